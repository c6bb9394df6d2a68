"""Weighs each column as the outcome: by how the others explain it, and by who testifies for it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.draft import words
from ci_explain.draft.index.restating import (
    classes_of_neighbours,
    is_copy,
    is_cut_from,
    own_ranks,
    ranked_by,
    subject_of,
)
from ci_explain.draft.inspection.levels import known_order, positions
from ci_explain.draft.inspection.profile import A_RANK, MOST_LEVELS, ColumnProfile, with_rows
from ci_explain.draft.regression import Explained, explained_by_ranks, spread_sample, standard_ranks
from ci_explain.draft.tree.pillars import ParentLinks
from ci_explain.errors import InputError
from ci_explain.notices import Notice
from ci_explain.study.agreement import rank_agreement

_SHORTLIST = 24
_CLOSE = 0.15
"""A column this near to the best in merit is named as another possibility."""
_ENOUGH_ROWS = 15
"""With fewer rows, the values count for less and less against the headings."""


@dataclass(frozen=True)
class OutcomeOption:
    column: ColumnProfile
    values: Floats
    share: float
    """The other columns explain this share of it."""
    merit: float
    is_vouched_for: bool
    """A rank column, its heading or a formula marks it as a result."""


def possible_outcomes(columns: Sequence[ColumnProfile], origin: str) -> list[ColumnProfile]:
    fit = [column for column in columns if not column.unfit]
    usable = [*fit, *own_ranks(columns, [column for column in fit if column.is_numeric])]
    if len(usable) < 2:
        unfit = [f'"{column.name}": {column.unfit}' for column in columns if column.unfit]
        why = f" ({'; '.join(unfit[:5])})" if unfit else ""
        problem = (
            f"{origin}: no outcome and criteria were found{why}. The table needs a column with "
            "each unit's class or score, and one or more criteria."
        )
        raise InputError(outcome_notice(problem, "Name the first"))
    return sorted(usable, key=lambda column: column.place)


def outcome_notice(problem: str, request: str, column: str = "") -> Notice:
    """Makes a notice whose mend is to name the outcome. `request` opens that mend."""
    return Notice(
        problem,
        f"{request} as the outcome.",
        column=column,
        setting="outcome.column",
        command_mend=f"{request} with --outcome.",
    )


def weigh_outcomes(
    usable: Sequence[ColumnProfile], columns: Sequence[ColumnProfile], tree: ParentLinks
) -> list[OutcomeOption]:
    """Returns the best options among the `usable` columns first. `columns` has the ranks too."""
    rows = spread_sample(range(len(usable[0].cells)))
    ranks = with_rows([c for c in columns if c.unfit == A_RANK and c.is_numeric], rows)
    # What lies deep in a tree is not the outcome, and adds nothing to what its pillar explains.
    sample = with_rows([column for column in usable if len(tree.above(column.place)) < 2], rows)
    cut = {classes.place for classes, _ in classes_of_neighbours(sample) if classes.is_numeric}
    sample = [column for column in sample if column.place not in cut]
    by_rank = _rank_testimony(sample, ranks)
    testimony = _heading_testimony(sample) + _tree_testimony(sample, tree) + by_rank
    numbers = list(map(_as_numbers, sample))
    ranked = [list(map(standard_ranks, own)) for own in numbers]
    fits = {}
    for k in _shortlist(ranked, testimony):
        others = [one for j, own in enumerate(ranked) if j != k for one in own]
        values = numbers[k][0] if len(numbers[k]) == 1 else _level_scores(sample[k], others)
        fits[k] = values, explained_by_ranks(values, others)
    broadest = max(fit.on_average for _, fit in fits.values()) or 1
    trust = min(1, len(rows) / _ENOUGH_ROWS) ** 2
    options = []
    for k, (values, fit) in fits.items():
        column = sample[k]
        share = min(1, fit.jointly / _ceiling(column))
        evidence = 0.7 * share + 0.25 * _teamwork(fit) + 0.25 * share * fit.on_average / broadest
        is_headed = column.is_only_result or column.described(words.OVERALL)
        is_vouched_for = bool(by_rank[k]) or is_headed or column.place in tree.roots
        merit = trust * evidence + testimony[k]
        options.append(OutcomeOption(column, values, share, merit, is_vouched_for))
    return sorted(options, key=lambda option: -option.merit)


def classes_cut_from(
    score: ColumnProfile, columns: Sequence[ColumnProfile]
) -> ColumnProfile | None:
    """Returns the classes that a publisher names, since those are what its readers ask about."""
    named = (c for c in columns if not c.is_numeric and 2 < len(c.levels) <= MOST_LEVELS)
    return next((c for c in named if score.is_numeric and is_cut_from(c, score)), None)


def _rank_testimony(columns: Sequence[ColumnProfile], ranks: Sequence[ColumnProfile]) -> Floats:
    """Credits the column that a rank ranks, and most where the rank names no subject."""
    points = np.zeros(len(columns))
    scores = [column for column in columns if column.is_numeric and column.unfit != A_RANK]
    ranked = [(rank, score) for rank in ranks if (score := ranked_by(rank, scores))]
    overall = {score for rank, score in ranked if not subject_of(rank) or len(ranked) == 1}
    every = {score for _, score in ranked}
    for score in every:
        points[columns.index(score)] = 0.7 / len(overall) if score in overall else 0.5 / len(every)
    return points


def _tree_testimony(columns: Sequence[ColumnProfile], tree: ParentLinks) -> Floats:
    """Credits the top of a tree, the more so the more columns it is made of."""
    points = np.zeros(len(columns))
    deep = sum(len(tree.above(part)) > 1 for part in tree.links)
    for k, column in enumerate(columns):
        top = [column.place, *tree.above(column.place)][-1]
        if (size := len(list(tree.below(top)))) > 2:
            points[k] = size / (len(columns) + deep) * (0.7 if top == column.place else -0.3)
    return points


def _heading_testimony(columns: Sequence[ColumnProfile]) -> Floats:
    """Credits a column for what it is called and where it stands."""
    points = np.zeros(len(columns))
    for pattern, worth in (
        (words.OVERALL, 0.3),
        (words.CLASS, 0.25),
        (words.SCORE, 0.25),
        (words.INDEX, 0.25),
        (f"{words.TOTAL}|status", 0.15),
    ):
        # A word that many headings share singles out none of them.
        named = np.array(
            [c.described(pattern) and not re.match(r"\d+\.\d", c.name) for c in columns]
        )
        points = np.maximum(points, named * worth / max(named.sum(), 1))
    has_score = any(column.called(words.SCORE) for column in columns)
    for k, column in enumerate(columns):
        if column.is_only_result and not (column.is_rank and has_score):
            points[k] = 0.5
        if column.is_head_count or column.called("relative|vs"):
            points[k] = -0.4
    ends_in_class = not columns[-1].is_numeric and any(column.is_numeric for column in columns)
    points[0] += 0.08
    points[-1] += 0.25 if ends_in_class else 0.15
    return points


def _teamwork(fit: Explained) -> float:
    """Returns how much the columns explain of what the best leaves. An index has several parts."""
    return max(0, (fit.jointly - fit.by_best) / (1 - fit.by_best))


def _ceiling(column: ColumnProfile) -> float:
    """Returns the most that a sum can explain, since it cannot follow the steps of few classes."""
    counts = np.bincount(column.level_numbers[column.level_numbers >= 0])
    return max(0.75, 1 - float(((counts / max(counts.sum(), 1)) ** 3).sum()))


def _as_numbers(column: ColumnProfile) -> list[Floats]:
    """Returns its values or, for levels in no known order, a column of 0 and 1 for each."""
    if column.is_numeric or not column.levels:
        return [column.numbers]
    if order := known_order(column):
        return [positions(column, order)]
    return [(column.level_numbers == k).astype(float) for k in range(len(column.levels))]


def _shortlist(ranked: Sequence[list[Floats]], testimony: Floats) -> list[int]:
    """Picks, in a wide table, the columns with testimony and those that move with the rest."""
    table = np.column_stack([own[0] for own in ranked])
    ties = ((table.T @ table) ** 2).sum(axis=0)
    promise = testimony + 0.3 * ties / (ties.max() or 1)
    return list(np.argsort(-promise, kind="stable")[:_SHORTLIST])


def _level_scores(column: ColumnProfile, others: Sequence[Floats]) -> Floats:
    """Numbers the levels along the line on which the other columns set them most apart."""
    if not others:
        return positions(column, column.levels)
    table = np.column_stack(others)
    groups = [table[column.level_numbers == k] for k in range(len(column.levels))]
    means = np.array([group.mean(axis=0) for group in groups])
    weights = np.sqrt([[len(group)] for group in groups])
    line = np.linalg.svd(means * weights, full_matrices=False).Vh[0]
    return np.asarray(np.append(means @ line, np.nan)[column.level_numbers])


def outcome_doubt(name: str, best: OutcomeOption, rest: Sequence[OutcomeOption]) -> Notice | None:
    """Names a rival that is nearly as good, or says that the best explains little."""
    rivals = [other for other in rest if abs(rank_agreement(other.values, best.values)) < 0.9]
    close = [
        f'"{other.column.name}" may be it'
        for other in [*rest[:1], *rivals[:1]]
        if other.merit > best.merit - _CLOSE and not is_copy(other.values, best.values)
    ]
    if best.share < 0.4 and len(best.values) >= _ENOUGH_ROWS:
        close.append("the other columns explain little of it, and another may be it")
    if not close:
        return None
    return outcome_notice(
        f'"{name}" is taken as the outcome, but {close[0]}.', "If so, name it", name
    )
