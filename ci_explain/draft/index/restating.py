"""Finds the columns that say again what another says: its rank, its classes or a copy."""

from collections.abc import Sequence

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.draft import words
from ci_explain.draft.inspection.levels import ordered_values
from ci_explain.draft.inspection.profile import MOST_LEVELS, ColumnProfile
from ci_explain.draft.regression import spread_sample
from ci_explain.study.agreement import mid_ranks, rank_agreement

_SAME_ORDER = 0.98


def is_copy(first: Floats, second: Floats) -> bool:
    """Tells whether two columns put the units in all but the same order, or in its reverse."""
    rows = spread_sample(range(len(first))) if len(first) > 2000 else slice(None)
    return abs(rank_agreement(first[rows], second[rows])) > _SAME_ORDER


def ranked_by(rank: ColumnProfile, scores: Sequence[ColumnProfile]) -> ColumnProfile | None:
    """Returns the score whose order the rank follows most closely, if it follows any."""
    nearest = sorted(scores, key=lambda score: abs(score.place - rank.place))
    # Of very many ranks, each stands beside its score.
    agreements = {c: abs(rank_agreement(rank.numbers, c.numbers)) for c in nearest[:60]}
    best = max(agreements, key=lambda score: round(agreements[score], 3), default=None)
    return best if best and agreements[best] > _SAME_ORDER else None


def own_ranks(
    columns: Sequence[ColumnProfile], scores: Sequence[ColumnProfile]
) -> list[ColumnProfile]:
    """Returns the ranks that are not those of one of the `scores`."""

    def is_own(rank: ColumnProfile) -> bool:
        nearest_first = sorted(scores, key=lambda score: abs(score.place - rank.place))
        return not any(is_copy(rank.numbers, score.numbers) for score in nearest_first)

    return [column for column in columns if column.is_rank and is_own(column)]


def subject_of(column: ColumnProfile) -> str:
    """Returns "health" for "Health rank 2024", and "" for "Overall rank"."""
    return words.without_words(
        rf"{words.RANK}|{words.SCORE}|{words.OVERALL}|world|\d+", column.words
    )


def restates_outcome(column: ColumnProfile, outcome: ColumnProfile, values: Floats) -> bool:
    """Tells whether the column is the outcome, whose numbers are `values`, in another form."""
    if column.description.is_certain:
        return False
    is_headed_so = column.described(f"{words.RESULT}|{words.BAND}")
    if len(outcome.levels) <= MOST_LEVELS and column.is_numeric:
        is_headed_so = column.is_only_result
    return _restates(ordered_values(column, values), values, is_headed_so=is_headed_so)


def classes_of_neighbours(
    columns: Sequence[ColumnProfile],
) -> list[tuple[ColumnProfile, ColumnProfile]]:
    """Pairs each decile or grade with the score that it is cut from."""
    pairs = []
    for k, column in enumerate(columns):
        if len(column.levels) > MOST_LEVELS and not column.called(words.BAND):
            continue
        for score in columns[max(0, k - 2) : k + 3]:
            is_finer = score.is_numeric and len(score.levels) > max(MOST_LEVELS, len(column.levels))
            if is_finer and is_cut_from(column, score):
                pairs.append((column, score))
                break
    return pairs


def rescaled_copies(columns: Sequence[ColumnProfile]) -> list[tuple[ColumnProfile, ColumnProfile]]:
    """Pairs each score with an earlier one that puts the units in the very same order."""
    first: dict[bytes, ColumnProfile] = {}
    scores = (c for c in columns if c.is_numeric and len(c.levels) > MOST_LEVELS)
    pairs = ((c, first.setdefault(mid_ranks(c.numbers[:2000]).tobytes(), c)) for c in scores)
    return [(column, earlier) for column, earlier in pairs if column is not earlier]


def is_cut_from(classes: ColumnProfile, score: ColumnProfile) -> bool:
    is_headed_so = classes.described(f"{words.CLASS}|{words.BAND}")
    if classes.is_numeric and not is_headed_so:
        return False
    values = ordered_values(classes, score.numbers)
    return _restates(values, score.numbers, is_headed_so=is_headed_so)


def _restates(column: Floats, outcome: Floats, *, is_headed_so: bool) -> bool:
    """Tells whether one column is the other, rescaled or cut into classes.

    Where the heading suggests it, fewer rows suffice, and a few may fall across a cut by rounding.
    """
    rows = spread_sample(np.flatnonzero(~np.isnan(column + outcome)).tolist())
    column, outcome = column[rows], outcome[rows]
    agreement = rank_agreement(column, outcome)
    if len(rows) < (10 if is_headed_so else 20) or abs(agreement) < 0.5:
        return False
    column = np.sign(agreement) * column
    coarser, finer = sorted([len(set(column)), len(set(outcome))])
    order = np.sign(column[:, None] - column) * np.sign(outcome[:, None] - outcome)
    against, along = int((order < 0).sum()), int((order > 0).sum())
    if is_headed_so:
        return against <= along / 1000 and (finer >= 2 * coarser or coarser > 7)
    pairs = len(set(zip(column.tolist(), outcome.tolist(), strict=True)))
    return not against and coarser >= 3 and finer > MOST_LEVELS and pairs < finer + coarser
