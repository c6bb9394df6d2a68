"""Least squares for all of drafting: how well, and which way, some columns explain another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.study.agreement import mid_ranks

MOST_ROWS = 600
"""A sample of this size tells a share to within a few hundredths."""
_PENALTIES = (0.003, 0.03, 0.3, 3.0)
_COPY = 0.99
_CLEAR = 2.5
"""A weight is clear if it lies this many standard errors from 0."""


@dataclass(frozen=True)
class Explained:
    """Holds shares of a column's variance, from 0 to 1."""

    jointly: float = 0.0
    by_best: float = 0.0
    """The one column that explains most explains this share."""
    on_average: float = 0.0


def spread_sample(rows: Sequence[int]) -> list[int]:
    """Returns all of the rows, or a sample that is spread over them and the same each time."""
    if len(rows) <= MOST_ROWS:
        return list(rows)
    chosen = np.random.default_rng(0).choice(len(rows), MOST_ROWS, replace=False)
    return [rows[k] for k in np.sort(chosen).tolist()]


def standard_ranks(values: Floats) -> Floats:
    """Returns ranks with mean 0 and variance 1. A gap stands at the mean."""
    ranks = mid_ranks(values)
    if np.isnan(ranks).all():
        return np.zeros(len(values))
    centred = np.nan_to_num(ranks - np.nanmean(ranks))
    return np.asarray(centred / (centred.std() or 1))


def explained(target: Floats, others: Sequence[Floats]) -> Explained:
    """Works in ranks, so that scales do not matter. A mere copy of the target is passed over."""
    rows = spread_sample(np.flatnonzero(~np.isnan(target)).tolist())
    return explained_by_ranks(target[rows], [standard_ranks(other[rows]) for other in others])


def explained_by_ranks(target: Floats, ranks: Sequence[Floats]) -> Explained:
    """Does as `explained` for columns of `standard_ranks`, which many targets can then share."""
    rows = np.flatnonzero(~np.isnan(target))
    if len(rows) < 3 or not ranks:
        return Explained()
    goal, table = standard_ranks(target[rows]), np.column_stack(ranks)[rows]
    table = (table - table.mean(axis=0)) / table.std(axis=0).clip(min=1e-9)
    agreement = goal @ table / len(rows)
    apart = np.abs(agreement) < _COPY
    if not goal.any() or not apart.any():
        return Explained()
    shares = agreement[apart] ** 2
    return Explained(
        jointly=_predicted_share(goal, table[:, apart]),
        by_best=float(shares.max()),
        on_average=float(shares.mean()),
    )


def _predicted_share(goal: Floats, table: Floats) -> float:
    """Predicts each row from the others by ridge regression, since many columns fit anything."""
    count = len(goal)
    sizes, axes = np.linalg.eigh(table.T @ table)
    components = table @ axes
    errors = []
    for penalty in _PENALTIES:
        weighted = components / (sizes + penalty * count)
        leverage = (weighted * components).sum(axis=1) + 1 / count
        missed = goal - weighted @ (components.T @ goal)
        errors.append(float(np.mean((missed / (1 - leverage)) ** 2)))
    return max(0.0, 1 - min(errors))


@dataclass(frozen=True)
class LinearFit:
    slopes: Floats
    certainty: Floats
    """It holds each slope over its standard error."""
    missed: Floats
    unexplained: float
    """This share of the goal's spread is left, allowing for the number of slopes."""


def least_squares(goal: Floats, table: Floats, ridge: float = 1e-10) -> LinearFit:
    """Fits a centred goal by centred columns, which must be fewer than the rows by two."""
    sizes, size = np.linalg.norm(table, axis=0), float(np.linalg.norm(goal)) or 1.0
    sizes[sizes == 0] = 1
    scaled = table / sizes
    inverse = np.linalg.inv(scaled.T @ scaled + ridge * np.eye(table.shape[1]))
    slopes = inverse @ scaled.T @ goal / size
    missed = goal / size - scaled @ slopes
    unexplained = float(np.sqrt(missed @ missed * len(goal) / (len(goal) - len(slopes) - 1)))
    errors = max(unexplained, 1e-3) * np.sqrt(np.abs(inverse.diagonal()) / len(goal))
    return LinearFit(slopes * size / sizes, slopes / errors, missed * size, unexplained)


def partial_agreements(target: Floats, others: Sequence[Floats]) -> Floats:
    """Returns each column's correlation with the target while the rest are held still.

    Columns that stand in for each other blur that, so for them only the clearest is held still.
    It is 0 where it is not clear, or where the columns explain little of the target.
    """
    rows = spread_sample(np.flatnonzero(~np.isnan(target)).tolist())
    if len(rows) < len(others) + 9 or len(others) < 2:
        return np.zeros(len(others))
    values = np.column_stack([target, *others])[rows]
    forms = [
        np.column_stack([form(column) for column in values.T])
        for form in (standard_ranks, _centred, _logarithms)
    ]
    partial, unexplained = _clear_partials(forms, list(range(1, values.shape[1])))
    if unexplained > 0.65 or not partial.any():
        return np.zeros(len(others))
    clearest = int(np.abs(partial).argmax())
    for k in np.flatnonzero(partial == 0).tolist():
        partial[k] = _clear_partials(forms, [k + 1, clearest + 1])[0][0]
    return partial


def _clear_partials(forms: Sequence[Floats], columns: list[int]) -> tuple[Floats, float]:
    """Fits the first column by these, in whichever form leaves least unexplained."""
    fits = (least_squares(form[:, 0], form[:, columns], ridge=1e-4) for form in forms)
    fit = min(fits, key=lambda fit: fit.unexplained)
    partial = fit.certainty / np.sqrt(fit.certainty**2 + len(fit.missed) - len(columns) - 1)
    return np.where(np.abs(fit.certainty) > _CLEAR, partial, 0), fit.unexplained


def _centred(values: Floats) -> Floats:
    known = values[~np.isnan(values)]
    return np.nan_to_num(values - (known.mean() if len(known) else 0))


def _logarithms(values: Floats) -> Floats:
    """Returns centred logarithms, in which a ratio is a difference, if the sign never varies."""
    signs = np.unique(np.sign(values[~np.isnan(values)])).tolist()
    return _centred(signs[0] * np.log(np.abs(values)) if signs in ([1], [-1]) else values)


def idle_columns(target: Floats, others: Sequence[Floats]) -> list[int]:
    """Returns the columns that a sum with any signs does without, if it is all but exact."""
    values = np.column_stack([target, *others])[spread_sample(range(len(target)))]
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) < 2 * len(others) + 15:
        return []
    values -= values.mean(axis=0)
    fit = least_squares(values[:, 0], values[:, 1:])
    idle = np.abs(fit.certainty) < _CLEAR
    # Columns that stand in for each other all look idle, so the fit is tried without them.
    is_exact = (~idle).sum() > 1 and least_squares(
        values[:, 0], values[:, 1:][:, ~idle]
    ).unexplained < 0.02
    return np.flatnonzero(idle).tolist() if is_exact else []


def trimmed_weights(goal: Floats, table: Floats, wrong: float) -> Floats:
    """Returns the columns' weights, dropping in turn up to the share `wrong` of the worst rows."""
    kept = np.arange(len(table))
    for share in (wrong / 3, wrong * 2 / 3, wrong, wrong):
        own, rest = goal - goal[kept].mean(), table - table[kept].mean(axis=0)
        weights = least_squares(own[kept], rest[kept], ridge=1e-8).slopes
        order = np.argsort(np.abs(own - rest @ weights), kind="stable")
        kept = order[: max(len(table) - max(1, int(share * len(table))), table.shape[1] + 2)]
    return weights
