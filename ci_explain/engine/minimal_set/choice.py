"""The minimal set: one cover for each kind and class, all within one budget."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.engine.cones import count_meeting, highest_levels, meets
from ci_explain.engine.induction.pareto import pareto_front, ranks_of
from ci_explain.engine.minimal_set.budget import Budget
from ci_explain.engine.minimal_set.cover import best_cover
from ci_explain.engine.minimal_set.large_cover import MAX_CELLS, large_cover
from ci_explain.engine.minimal_set.reduction import reduce_cover
from ci_explain.engine.minimal_set.sparse_sets import SparseSets
from ci_explain.engine.rules import Rules, distinct_positions
from ci_explain.progress import step, track

PROVABLE_UNITS = 300
RULES_PER_UNIT = 4
"""Past both of these limits, a proof is out of reach, unless each rule takes few units."""
FEW_UNITS = 10
"""Where rules take at most so many on average, as among noisy classes, reduction leaves little."""
MAX_PAIRS = 2_000_000
MAX_BITS = 1_000_000_000
"""Reduction holds a bit for each rule and unit."""


class Candidates(NamedTuple):
    """Holds the sorted rules of one kind, and the units' values as oriented for that kind."""

    rules: Rules
    support: Ints
    allowed: Bools
    values: Floats
    level: Ints | None = None
    """The levels of the units, if the rules were drawn from these."""


class MinimalSet(NamedTuple):
    rows: Ints
    lower_bound: int


class _CoverProblem(NamedTuple):
    """Holds what the minimal set must cover for one kind and class."""

    side: int
    rows: Ints
    """The allowed rules for the class."""
    values: Floats
    """The units whose highest class by the allowed rules is this one."""


def minimal_set(sides: Sequence[Candidates], effort: float) -> list[MinimalSet]:
    """Chooses, for each kind, the fewest allowed rules that take each unit as far as all do."""
    classes = [each for side, own in enumerate(sides) for each in _cover_problems(side, own)]
    # Small covers go first. They seldom use up their share, and the rest is passed on.
    classes.sort(key=lambda each: len(each.values))
    waiting = sum(len(each.values) for each in classes)
    budget = Budget.total_budget(effort, waiting)
    chosen: list[list[int]] = [[] for _ in sides]
    bounds = [0 for _ in sides]
    for side, rows, values in track(classes, "Choosing the fewest rules"):
        rules, share = sides[side].rules.take(rows), budget.share(len(values) / waiting)
        cover, bound = _cover(rules, sides[side].support[rows], values, share, effort)
        chosen[side] += rows[cover].tolist()
        bounds[side] += bound
        waiting -= len(values)
    return [
        MinimalSet(np.array(sorted(rows), np.int64), bound)
        for rows, bound in zip(chosen, bounds, strict=True)
    ]


@step("Finding how far rules take each unit")
def _cover_problems(side: int, candidates: Candidates) -> list[_CoverProblem]:
    rows = np.flatnonzero(candidates.allowed)
    rules = candidates.rules.take(rows)
    # In this order the table's own order of rows cannot matter.
    units = distinct_positions(candidates.values)
    values = candidates.values[units]
    at_most = None if candidates.level is None else candidates.level[units]
    reached = highest_levels(rules, values, at_most)
    order = np.argsort(reached, kind="stable")
    values, reached = values[order], reached[order]
    levels = np.flatnonzero(np.bincount(reached)[1:]) + 1
    ends = [levels, levels + 1]
    runs = zip(*rules.level.searchsorted(ends), *reached.searchsorted(ends), strict=True)
    return [
        _CoverProblem(side, rows[first:last], values[start:stop])
        for first, last, start, stop in runs
    ]


def _cover(
    rules: Rules, support: Ints, values: Floats, budget: Budget, effort: float
) -> tuple[list[int], int]:
    if len(values) == 1:
        return [int(meets(rules, values).argmax())], 1
    many = len(values) > PROVABLE_UNITS * max(effort, 1)
    many &= len(rules) > RULES_PER_UNIT * len(values)
    if not many and len(rules) * len(values) <= MAX_CELLS:
        return best_cover(SparseSets.of_rules(rules, values), rules.size, support, budget)
    if sets := _sparse_problem(rules, values):
        reduced = reduce_cover(sets, keep_preferred=False)
        if prod(reduced.core.shape) <= MAX_CELLS:
            return best_cover(sets, rules.size, support, budget, reduced)
    return large_cover(rules, support, values, budget)


def _sparse_problem(rules: Rules, values: Floats) -> SparseSets | None:
    """Returns the problem of covering the lowest units, if each rule takes only a few of them.

    The other units meet whatever rule a unit below them meets.
    """
    lowest = values[pareto_front(ranks_of(values))]
    if len(rules) * len(lowest) > MAX_BITS:
        return None
    counts = count_meeting(rules, lowest)
    if counts.sum() > min(FEW_UNITS * np.count_nonzero(counts), MAX_PAIRS):
        return None
    return SparseSets.of_rules(rules, lowest)
