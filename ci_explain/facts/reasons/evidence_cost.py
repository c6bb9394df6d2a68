"""The part of a rule's cost that comes from the units that meet it. `search` has the rest."""

from math import prod
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.engine.cones import first_one, ones
from ci_explain.facts.reasons.cone_index import ConeIndex
from ci_explain.facts.reasons.reason import VACUOUS_SHARE, enough_units
from ci_explain.facts.reasons.strata import Strata

NARROWNESS = 0.004
"""The weight of the logarithm of the units within the bound, over those that meet the rule."""
NARROWNESS_OF_A_GRADE = 0.012
MISSES = 0.15
"""The weight of a rule's share of exceptions, over the share that guessing would have."""
BREAKS_THE_PATTERN = 0.07
PATTERN_MISSES = 0.6
STOPS_SHORT = 0.08
FAR_BOUND = 0.35
"""The weight of the part of a score's range that lies between the bound and the unit."""
VACUOUS = 0.6
TOO_FEW_UNITS = 0.9

REMEMBERED_FROM = 1000
"""With so many units on few levels, the same rules come up again and again."""
MOST_REMEMBERED = 4_000_000


class _Counts(NamedTuple):
    support: Ints
    step: Ints
    """The furthest step, up to the goal, that all of a rule's units are within in the pattern."""
    hits: Ints
    in_pattern: Ints
    """Its units within the goal in the pattern. This and the next are only for grades."""
    goal_hits: Ints


class EvidenceCost:
    def __init__(self, index: ConeIndex, slots: int) -> None:
        self.index, self.graded = index, index.bounds.scores is None
        self.enough = enough_units(index.count)
        self.strata = Strata(index) if Strata.suit(index) else None
        self._shape = (len(index.given_below), *[index.threshold_count] * slots)
        cells = prod(self._shape)
        few = cells <= MOST_REMEMBERED and index.count >= REMEMBERED_FROM
        self._seen = np.zeros(cells, bool) if few else None
        self._found = np.zeros((cells if few else 0, 3))
        scores = index.bounds.scores
        self._range = 1.0 if scores is None else max(float(np.ptp(scores)), 1e-300)

    def costs(self, flat_positions: Ints, goal: Ints) -> tuple[Ints, Floats, Floats]:
        """Returns the step that each rule reaches, its cost, and the cost of claiming the goal.

        A rule's thresholds lie along the first axis. Only for grades can a rule claim the goal
        although some of its units fall short of it; otherwise that cost is infinite.
        """
        if self._seen is None:
            return self._count(flat_positions, goal)
        goal = np.broadcast_to(goal, flat_positions.shape[1:])
        cells = np.ravel_multi_index((goal, *np.sort(flat_positions, axis=0)), self._shape)
        if (fresh := ~self._seen[cells]).any():
            self._found[cells[fresh]] = np.array(
                self._count(flat_positions[:, fresh], goal[fresh])
            ).T
            self._seen[cells] = True
        rows = self._found.take(cells, axis=0)
        return rows[..., 0].astype(np.int64), rows[..., 1], rows[..., 2]

    def _count(self, flat_positions: Ints, goal: Ints) -> tuple[Ints, Floats, Floats]:
        index, count = self.index, self._by_strata if self.strata else self._by_cones
        support, step, hits, in_pattern, goal_hits = count(flat_positions, goal)
        cost = self._cost(support, hits, step, goal)
        if not self.graded:
            return step, cost, np.full(cost.shape, np.inf)
        misses = 1 - in_pattern / np.maximum(support, 1)
        guessing = np.maximum(index.pattern_below[goal], 1) / index.count
        breach = BREAKS_THE_PATTERN + PATTERN_MISSES * misses / guessing
        return step, cost, breach + self._cost(support, goal_hits, goal, goal)

    def _by_cones(self, flat_positions: Ints, goal: Ints) -> _Counts:
        index, cones = self.index, self.index.cones(flat_positions)
        support = ones(cones)
        worst = index.pattern_step.take(first_one(cones), mode="clip")
        step = np.where(support > 0, np.minimum(worst, goal), 0)
        hits = support if index.consistent else ones(cones & index.given_within.take(step, axis=0))
        if not self.graded:
            return _Counts(support, step, hits, hits, hits)
        in_pattern = ones(cones & index.pattern_within[goal])
        goal_hits = in_pattern if index.consistent else ones(cones & index.given_within[goal])
        return _Counts(support, step, hits, in_pattern, goal_hits)

    def _by_strata(self, flat_positions: Ints, goal: Ints) -> _Counts:
        assert self.strata
        pattern, given = self.strata.counts(flat_positions)
        support = pattern[..., 0]
        worst = np.count_nonzero(pattern == pattern[..., :1], axis=-1) - 1
        step = np.where(support > 0, np.minimum(worst, goal), 0)
        hits, in_pattern, goal_hits = (
            np.take_along_axis(counts, at[..., None], axis=-1)[..., 0]
            for counts, at in ((given, step), (pattern, goal), (given, goal))
        )
        return _Counts(support, step, hits, in_pattern, goal_hits)

    def _cost(self, support: Ints, hits: Ints, step: Ints, goal: Ints) -> Floats:
        index, met = self.index, np.maximum(support, 1)
        misses, below = 1 - hits / met, index.pattern_below[step]
        guessing = np.maximum(index.given_below[step], 1) / index.count
        within = np.maximum(index.count - below, met)
        cost = (index.pattern_below[goal] - below) / index.count
        cost = cost + (NARROWNESS_OF_A_GRADE if self.graded else NARROWNESS) * np.log(within / met)
        cost += MISSES * misses / guessing
        cost += TOO_FEW_UNITS * (support < self.enough) + VACUOUS * (
            support > VACUOUS_SHARE * index.count
        )
        if (scores := index.bounds.scores) is None:
            cost += STOPS_SHORT * (step < goal)
        else:
            cost += FAR_BOUND * (scores[goal] - scores[step]) / self._range
        return np.where(misses < np.minimum(guessing, 0.5), cost, np.inf)
