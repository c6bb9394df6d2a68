"""The rules that one unit meets on one side, each with what it would cost the reader.

Costs are in shares of the study's units. The first is the slack: the share that lies between a
rule's bound and the unit. The others say how much slack each flaw is as bad as.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import comb

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.engine.cones import ones, slices
from ci_explain.facts.reasons.cone_index import ConeIndex, Sketch
from ci_explain.facts.reasons.evidence_cost import EvidenceCost

LEAD_CONDITIONS = 3
SEARCH_WORDS = 20_000
FEWEST_SEARCHED, MOST_SEARCHED = 6, 20
WORDS_AT_ONCE = 20_000
"""Units are searched together as far as their sets of units stay in the processor's cache."""
MOST_OPTIONS = 60

CONDITION = 0.015
FUSS = 0.006
OFF_THE_POINT = 0.03
"""For each criterion, times its distance in standing from the one that best makes the point."""
NAMES_THE_POINT = -0.015
MISPLACED = 0.8


@dataclass(frozen=True)
class Aim:
    """What one side of a unit's explanation has to show."""

    rungs: Ints
    merit: Floats
    """Its standing on each criterion, larger where that speaks more for this side."""
    step: int


@dataclass(frozen=True)
class Options:
    """The best rule on each of the best sets of criteria, cheapest first."""

    cost: Floats
    criteria: Ints
    """Options by slots. A short rule repeats its last criterion."""
    rungs: Ints
    step: Ints

    def __len__(self) -> int:
        return len(self.cost)

    def sketch(self, row: int) -> Sketch:
        rungs = dict(zip(self.criteria[row].tolist(), self.rungs[row].tolist(), strict=True))
        return Sketch(tuple(rungs), tuple(rungs.values()), int(self.step[row]))


_NO_OPTIONS = Options(np.zeros(0), np.zeros((0, 1), int), np.zeros((0, 1), int), np.zeros(0, int))


@dataclass(frozen=True)
class _Batch:
    """Units by the criteria searched for each, best first."""

    criteria: Ints
    rungs: Ints
    distance: Floats
    """In standing, from the criterion that best makes the point."""
    misplaced: Bools
    step: Ints
    """One for each unit."""


def _misplaced(merit: Floats) -> Bools:
    """For each unit, the third of the criteria that speak least for this side."""
    known = (~np.isnan(merit)).sum(axis=1, keepdims=True)
    return np.asarray((merit[:, None] > merit[:, :, None]).sum(axis=2) >= known - known // 3)


@cache
def _subsets(count: int, longest: int) -> tuple[Ints, Bools, Ints]:
    """Sets by slots: their members; which slots count; and the set without each slot, or -1."""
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


class Search:
    def __init__(self, cones: ConeIndex, max_conditions: int | None) -> None:
        self.cones, self.graded = cones, cones.bounds.scores is None
        self.most_conditions = max_conditions or len(cones.ladders)
        self._slots = min(LEAD_CONDITIONS, self.most_conditions)
        self._evidence = EvidenceCost(cones, self._slots)
        self.enough = self._evidence.enough
        self._words = words = cones.given_within.shape[1]
        sizes = range(FEWEST_SEARCHED, MOST_SEARCHED + 1)
        affordable = (k for k in sizes if comb(k, LEAD_CONDITIONS) * words <= SEARCH_WORDS)
        self._searched = max(affordable, default=FEWEST_SEARCHED)

    def options(self, aim: Aim, *, reaching: bool = False, exact: bool = False) -> Options:
        """Short rules on any criteria. With `reaching`, only those that go as far as the aim.

        With `exact`, only those with no exception to the pattern.
        """
        return self.options_of_each([aim], misplaced_too=True, reaching=reaching, exact=exact)[0]

    def options_of_each(
        self,
        aims: Sequence[Aim],
        *,
        misplaced_too: bool,
        reaching: bool = False,
        exact: bool = False,
    ) -> list[Options]:
        found: dict[int, Options] = {}
        for units, batch in self._batches(aims, misplaced_too) if aims else ():
            found.update(zip(units, self._cheapest(batch, reaching, exact), strict=True))
        return [found.get(unit, _NO_OPTIONS) for unit in range(len(aims))]

    def _batches(
        self, aims: Sequence[Aim], misplaced_too: bool
    ) -> Iterator[tuple[list[int], _Batch]]:
        """Units with equally many criteria to search go together."""
        rungs, merit = np.array([aim.rungs for aim in aims]), np.array([aim.merit for aim in aims])
        step, misplaced = np.array([aim.step for aim in aims]), _misplaced(merit)
        usable = (rungs > 0) & (misplaced_too | ~misplaced) & (step[:, None] > 0)
        best_first = np.lexsort((-merit, ~usable))
        distance = np.fmax.reduce(merit, axis=1, keepdims=True) - merit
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
                    rungs=rungs[cells],
                    distance=distance[cells],
                    misplaced=misplaced[cells],
                    step=step[units],
                )
                yield units.tolist(), batch

    def _costs(
        self, batch: _Batch, fuss: Floats, places: Ints, *, reaching: bool, exact: bool
    ) -> tuple[Floats, Ints]:
        """Units by sets of criteria by tries: each rule's cost, and the step that it claims."""
        members, counts, shorter = _subsets(batch.criteria.shape[1], self._slots)
        aim, by_slot = batch.step[:, None, None], places.take(members.T, axis=1).swapaxes(0, 1)
        step, evidence, with_exceptions = self._evidence.of(by_slot, aim)

        each = CONDITION + OFF_THE_POINT * batch.distance + MISPLACED * batch.misplaced
        by_member = (each[:, :, None] + FUSS * fuss).take(members.T, axis=1)
        wording = (by_member * counts.T[:, :, None]).sum(axis=1)
        # A last row of zeros stands for the set with no criterion.
        steps = np.concatenate([step, np.zeros_like(step[:, :1])], axis=1)
        needed = step > steps.take(shorter.T, axis=1).max(axis=1)
        if reaching:
            needed &= step == aim
        cost = wording + evidence
        cost[batch.distance.take(members[:, 0], axis=1) == 0] += NAMES_THE_POINT
        cost[~needed] = np.inf
        if exact or not self.graded:
            return cost, step
        nearly = wording + with_exceptions
        better = (nearly < cost) & (step < aim)
        return np.where(better, nearly, cost), np.where(better, aim, step)

    def _cheapest(self, batch: _Batch, reaching: bool, exact: bool) -> list[Options]:
        rungs, fuss, places = self.cones.tried(batch.criteria, batch.rungs)
        cost, step = self._costs(batch, fuss, places, reaching=reaching, exact=exact)
        unit, tries = np.arange(len(cost))[:, None], cost.argmin(axis=2)
        cheapest = cost[unit, np.arange(cost.shape[1]), tries].round(9)
        sets = cheapest.argsort(axis=1, kind="stable")[:, :MOST_OPTIONS]
        cheapest, tries = cheapest[unit, sets], tries[unit, sets]
        members = _subsets(batch.criteria.shape[1], self._slots)[0].take(sets, axis=0)
        criteria, step = batch.criteria[unit[..., None], members], step[unit, sets, tries]
        rungs = rungs[unit[..., None], members, tries[..., None]]
        return [
            Options(cheapest[k, :count], criteria[k, :count], rungs[k, :count], step[k, :count])
            for k, count in enumerate(np.isfinite(cheapest).sum(axis=1).tolist())
        ]

    def long_rule(self, aim: Aim) -> Sketch | None:
        """As many conditions as it takes to leave out every unit that falls short of the aim."""
        index, usable = self.cones, np.flatnonzero(aim.rungs > 0)
        usable = usable[np.argsort(-aim.merit[usable], kind="stable")]
        short = index.pattern_below[aim.step]
        if not len(usable) or not short:
            return None
        below = ~index.pattern_within[aim.step] & index.pattern_within[0]
        fails = below & ~np.array([index.ladders[j].members[aim.rungs[j]] for j in usable])
        chosen: list[int] = []
        left = fails
        while left.any() and len(chosen) < self.most_conditions:
            chosen.append(int(ones(left).argmax()))
            left = left & ~left[chosen[-1]]
        for row in sorted(chosen, reverse=True):
            others = [k for k in chosen if k != row]
            if others and not (fails[row] & ~np.bitwise_or.reduce(fails[others])).any():
                chosen.remove(row)
        criteria = tuple(usable[sorted(chosen)].tolist())
        sketch = Sketch(criteria, tuple(int(aim.rungs[j]) for j in criteria), aim.step)
        return sketch if chosen else None
