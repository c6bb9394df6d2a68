"""How well a formula gives the published scores."""

from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Bools, Floats
from ci_explain.formula.terms import Term

MOSTLY = 0.9
FEWEST_STEPS = 30
"""A column with fewer steps than this from end to end holds counts or grades, which are exact."""


@dataclass(frozen=True)
class Published:
    """A table's numbers and scores, with the step to which each seems to have been rounded."""

    numbers: Floats
    scores: Floats
    number_steps: Floats
    score_step: float


def rounding_step(column: Floats) -> float:
    """Returns the power of ten that the column is rounded to, or 0 if it is not rounded."""
    known = column[~np.isnan(column)]
    for digits in range(-6, 7):
        scaled = known * 10.0**digits
        whole = scaled.round()
        if (np.abs(scaled - whole) <= 1e-9 * np.abs(whole)).all():
            return 10.0**-digits
    return 0.0


def r_squared(published: Floats, computed: Floats) -> float:
    both = np.isfinite(published) & np.isfinite(computed)
    published, computed = published[both], computed[both]
    if len(published) < 2 or not np.ptp(published):
        return 0.0
    return float(1 - ((published - computed) ** 2).mean() / published.var())


def beyond_rounding(root: Term, table: Published, *, leeway: float = 1.0) -> Bools:
    """Marks the units whose published score the formula misses by more than rounding explains.

    The values may have been rounded after the score was computed. That is allowed for only where
    the rounding of the scores alone does not explain most units.
    """
    computed = root.evaluate(table.numbers)
    missed = np.abs(computed - table.scores)
    tried = ~np.isnan(missed)
    allowed = leeway * table.score_step / 2 + 1e-9 * np.abs(table.scores)
    if (missed <= allowed).sum() < MOSTLY * tried.sum():
        for column, respond in root.responses(table.numbers).items():
            own, step = table.numbers[:, column], table.number_steps[column]
            if np.fmax.reduce(own) - np.fmin.reduce(own) >= FEWEST_STEPS * step:
                shifts = [np.abs(respond(own + way * step / 2) - computed) for way in (-1, 1)]
                allowed = allowed + leeway * np.nan_to_num(np.fmax(*shifts))
    return np.asarray(missed > allowed)
