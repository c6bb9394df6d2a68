"""The rules that units meet on one side, each with what it would cost the reader.

Costs are in shares of the study's units. The first is the slack: the share that lies between a
rule's bound and the unit. The others say how much slack each flaw is as bad as.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from math import comb, inf
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.engine.cones import ones, slices
from ci_explain.facts.reasons.cone_index import CandidateRule, ConeIndex
from ci_explain.facts.reasons.evidence_cost import EvidenceCost

LEAD_CONDITIONS = 3
SEARCH_WORDS = 20_000
"""The 64-bit words of unit sets that one unit's search may take. It limits the criteria."""
FEWEST_SEARCHED, MOST_SEARCHED = 6, 20
WORDS_AT_ONCE = 20_000
"""Units are searched together as far as their sets of units stay in the processor's cache."""
WORDS_OF_COUNTS = 4
"""What a rule takes in place of its set of units, where those are counted by strata."""
MOST_CANDIDATES = 60

CONDITION = 0.015
UNROUNDNESS = 0.006
OFF_THE_POINT = 0.03
"""A criterion costs this much times its distance in standing from the most fitting one."""
NAMES_THE_POINT = -0.015
CONTRARY = 0.8
"""The cost of a criterion on which the unit's standing speaks for the other side."""

# Where there is a formula, a criterion's standing is its share of the largest gap in points.
IDLE_SHARE = -0.07
SURE_DRIVER_SHARE = 0.55
NO_DRIVER = 0.5
NOT_THE_LARGEST_DRIVER = 0.06


class ReasonGoals(NamedTuple):
    """What one side of an explanation has to show, with a row for each unit."""

    positions: Ints
    """On each criterion, the position of the highest threshold that the unit reaches."""
    standing: Floats
    """The unit's standing on each criterion, larger where that speaks more for this side."""
    step: Ints
    """The step of the outcome bounds that the reasons should reach."""
    by_points: Bools
    """Whether `standing` comes from a formula."""

    def take(self, units: Ints | list[int]) -> "ReasonGoals":
        return ReasonGoals._make(each[units] for each in self)


class RankedCandidates(NamedTuple):
    """For each unit, the best rule on each of the best sets of criteria, cheapest first."""

    cost: Floats
    """It is infinite where a unit has no further candidate."""
    criteria: Ints
    """A row of criteria for each candidate. A short rule repeats its last criterion."""
    positions: Ints
    step: Ints

    def put(self, units: Ints, others: "RankedCandidates") -> None:
        for own, other in zip(self, others, strict=True):
            own[units, : other.shape[1]] = other

    def candidates(self, units: Ints, ranks: Ints | int = 0) -> dict[int, CandidateRule]:
        """Returns the candidate at each of these places that has one, by its position in them."""
        found = {}
        chosen = zip(*(each[units, ranks].tolist() for each in self), strict=True)
        for k, (cost, criteria, positions, step) in enumerate(chosen):
            if cost < inf:
                size = criteria.index(criteria[-1]) + 1
                found[k] = CandidateRule(tuple(criteria[:size]), tuple(positions[:size]), step)
        return found


class _Batch(NamedTuple):
    """Units that are searched together. Each has a row of its criteria, the best first."""

    criteria: Ints
    positions: Ints
    distance: Floats
    """How far each criterion's standing is from that of the one that best makes the point."""
    contrary: Bools
    step: Ints
    """The goal of each unit."""
    by_points: Bools


def _contrary(standing: Floats) -> Bools:
    """Flags, for each unit, the third of the criteria that speak least for this side."""
    known = (~np.isnan(standing)).sum(axis=1, keepdims=True)
    return np.asarray((standing[:, None] > standing[:, :, None]).sum(axis=2) >= known - known // 3)


@cache
def _subsets(count: int, longest: int) -> tuple[Ints, Bools, Ints]:
    """Lists the subsets of `count` criteria that have up to `longest` members, one in each row.

    Returns their members, flags for the slots that count, and for each slot the row of the subset
    without it, or -1.
    """
    sets = [s for size in range(1, longest + 1) for s in combinations(range(count), size)]
    row_of = {members: row for row, members in enumerate(sets)}
    slots = range(longest)
    return (
        np.array([[s[min(k, len(s) - 1)] for k in slots] for s in sets]),
        np.array([[k < len(s) for k in slots] for s in sets]),
        np.array(
            [[row_of.get(s[:k] + s[k + 1 :], -1) if s[k:] else -1 for k in slots] for s in sets]
        ),
    )


class CandidateSearch:
    def __init__(self, cones: ConeIndex, max_conditions: int | None) -> None:
        self.cones, self.graded = cones, cones.bounds.scores is None
        self.most_conditions = max_conditions or len(cones.thresholds)
        self._slots = min(LEAD_CONDITIONS, self.most_conditions)
        self._evidence = EvidenceCost(cones, self._slots)
        self.enough = self._evidence.enough
        words = cones.given_within.shape[1]
        self._words = WORDS_OF_COUNTS if self._evidence.strata else words
        sizes = range(FEWEST_SEARCHED, MOST_SEARCHED + 1)
        affordable = (k for k in sizes if comb(k, LEAD_CONDITIONS) * words <= SEARCH_WORDS)
        self._searched = max(affordable, default=FEWEST_SEARCHED)

    def rank(
        self,
        goals: ReasonGoals,
        *,
        contrary_too: bool = True,
        reaching: bool = False,
        exact: bool = False,
    ) -> RankedCandidates:
        """Returns the short rules that each unit meets, the cheapest first.

        With `reaching`, they go as far as the goal. With `exact`, they have no exception to the
        pattern.
        """
        sets = _subsets(min(self._searched, len(self.cones.thresholds)), self._slots)[0]
        shape = len(goals.step), min(len(sets), MOST_CANDIDATES)
        criteria, positions = np.zeros((2, *shape, self._slots), int)
        ranked = RankedCandidates(np.full(shape, inf), criteria, positions, np.zeros(shape, int))
        for units, batch in self._batches(goals, contrary_too) if len(goals.step) else ():
            ranked.put(units, self._cheapest(batch, reaching, exact))
        return ranked

    def _batches(self, goals: ReasonGoals, contrary_too: bool) -> Iterator[tuple[Ints, _Batch]]:
        """Yields batches of units that have equally many criteria to search."""
        positions, standing, step, by_points = goals
        contrary = np.where(by_points[:, None], standing < IDLE_SHARE, _contrary(standing))
        usable = (positions > 0) & (contrary_too | ~contrary) & (step[:, None] > 0)
        best_first = np.lexsort((-standing, ~usable))
        distance = np.fmax.reduce(standing, axis=1, keepdims=True) - standing
        counts = np.minimum(usable.sum(axis=1), self._searched)
        for count in set(counts.tolist()) - {0}:
            (alike,) = (counts == count).nonzero()
            words = len(_subsets(count, self._slots)[0]) * self._words
            for part in slices(len(alike), max(WORDS_AT_ONCE // words, 1)):
                units = alike[part]
                criteria = best_first[units, :count]
                cells = units[:, None], criteria
                batch = _Batch(
                    criteria=criteria,
                    positions=positions[cells],
                    distance=distance[cells],
                    contrary=contrary[cells],
                    step=step[units],
                    by_points=by_points[units],
                )
                yield units, batch

    def _costs(
        self,
        batch: _Batch,
        unroundness: Floats,
        flat_positions: Ints,
        *,
        reaching: bool,
        exact: bool,
    ) -> tuple[Floats, Ints]:
        """Returns the cost and the claimed step of each rule, by unit, set of criteria and try."""
        members, counts, shorter = _subsets(batch.criteria.shape[1], self._slots)
        goal = batch.step[:, None, None]
        by_slot = flat_positions.take(members.T, axis=1).swapaxes(0, 1)
        step, evidence, with_exceptions = self._evidence.costs(by_slot, goal)

        each = CONDITION + OFF_THE_POINT * batch.distance + CONTRARY * batch.contrary
        by_member = (each[:, :, None] + UNROUNDNESS * unroundness).take(members.T, axis=1)
        wording = (by_member * counts.T[:, :, None]).sum(axis=1)
        # A last row of zeros stands for the set with no criterion.
        steps = np.concatenate([step, np.zeros_like(step[:, :1])], axis=1)
        needed = step > steps.take(shorter.T, axis=1).max(axis=1)
        if reaching:
            needed &= step == goal
        nearest = batch.distance.take(members[:, 0], axis=1)
        off_the_drivers = NOT_THE_LARGEST_DRIVER * (nearest > 0)
        off_the_drivers += NO_DRIVER * (nearest > 1 - SURE_DRIVER_SHARE)
        wording += (off_the_drivers * batch.by_points[:, None])[:, :, None]
        cost = wording + evidence
        cost[nearest == 0] += NAMES_THE_POINT
        cost[~needed] = np.inf
        if exact or not self.graded:
            return cost, step
        nearly = wording + with_exceptions
        better = (nearly < cost) & (step < goal)
        return np.where(better, nearly, cost), np.where(better, goal, step)

    def _cheapest(self, batch: _Batch, reaching: bool, exact: bool) -> RankedCandidates:
        positions, unroundness, flat_positions = self.cones.thresholds_to_try(
            batch.criteria, batch.positions
        )
        cost, step = self._costs(batch, unroundness, flat_positions, reaching=reaching, exact=exact)
        unit, tries = np.arange(len(cost))[:, None], cost.argmin(axis=2)
        cheapest = cost[unit, np.arange(cost.shape[1]), tries].round(9)
        sets = cheapest.argsort(axis=1, kind="stable")[:, :MOST_CANDIDATES]
        cheapest, tries = cheapest[unit, sets], tries[unit, sets]
        members = _subsets(batch.criteria.shape[1], self._slots)[0].take(sets, axis=0)
        criteria, step = batch.criteria[unit[..., None], members], step[unit, sets, tries]
        positions = positions[unit[..., None], members, tries[..., None]]
        return RankedCandidates(cheapest, criteria, positions, step)

    def long_rule(self, goals: ReasonGoals, unit: int) -> CandidateRule | None:
        """Returns a rule with enough conditions to leave out each unit short of one's goal."""
        index, positions, step = self.cones, goals.positions[unit], int(goals.step[unit])
        usable = np.flatnonzero(positions > 0)
        usable = usable[np.argsort(-goals.standing[unit, usable], kind="stable")]
        short = index.pattern_below[step]
        if not len(usable) or not short:
            return None
        below = ~index.pattern_within[step] & index.pattern_within[0]
        fails = below & ~index.members(usable, positions[usable])
        chosen: list[int] = []
        left = fails
        while left.any() and len(chosen) < self.most_conditions:
            chosen.append(int(ones(left).argmax()))
            left = left & ~left[chosen[-1]]
        for row in sorted(chosen, reverse=True):
            others = [k for k in chosen if k != row]
            if others and not (fails[row] & ~np.bitwise_or.reduce(fails[others])).any():
                chosen.remove(row)
        criteria = usable[sorted(chosen)]
        rule = CandidateRule(tuple(criteria.tolist()), tuple(positions[criteria].tolist()), step)
        return rule if chosen else None
