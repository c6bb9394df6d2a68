"""A summed scale: its items, its totals, and how many combinations of steps give each."""

from dataclasses import dataclass
from math import prod
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.evidence import Evidence
from ci_explain.engine.rules import Kind, Rules
from ci_explain.totals import TOTAL_DECIMALS, count_totals

HAIR = 0.5 * 10.0**-TOTAL_DECIMALS


class ScaleItem(NamedTuple):
    """Holds an item's values and their points. Both are oriented, and neither falls."""

    steps: Floats
    """The values that a unit can have."""
    points: Floats
    capped_steps: int = 0
    """At so many of its first steps, a unit's class is at most `cap`, whatever the total."""
    cap: int = 0


class OrientedScale(NamedTuple):
    """Holds a scale as one kind of rule sees it: each step gains points, and a level needs some."""

    steps: list[Floats]
    gains: list[Floats]
    """For each item and step, the points above its first step."""
    needs: Floats
    """For each level, a hair less than the lowest total gain that is within it."""

    def level_of(self, gains: Floats) -> Ints:
        return np.searchsorted(self.needs, gains) - 1


class CappedLevel(NamedTuple):
    """Holds what one level asks where items cap the class. Thresholds are keyed by item."""

    required: dict[int, float]
    """No total reaches the level without all of these."""
    sufficient: dict[int, float]
    """Each of these reaches it alone."""
    rest: OrientedScale
    """The steps between the two, on which the level is number 1 and the total decides."""


@dataclass(frozen=True)
class SummedScale:
    """Where bands differ by group, a level is reached only if it is in every group."""

    items: tuple[ScaleItem, ...]
    totals: Floats
    """Each total that can occur, oriented and ascending."""
    counts: Ints
    """The combinations that give each total."""
    classes: Ints
    """The class of each total, in a row for each group."""

    @cached_property
    def combinations(self) -> int:
        return prod(len(item.steps) for item in self.items)

    @cached_property
    def levels(self) -> int:
        return int(self.classes.max()) + 1

    @cached_property
    def sides(self) -> tuple[OrientedScale, OrientedScale]:
        return self._side(Kind.AT_LEAST), self._side(Kind.AT_MOST)

    def _side(self, kind: Kind) -> OrientedScale:
        way = kind.sign
        points = [way * item.points[::way] for item in self.items]
        totals = np.append(way * self.totals[::way], np.inf)
        reached = kind.mirror(self.classes, self.levels).min(axis=0)[::way]
        return OrientedScale(
            steps=[way * item.steps[::way] for item in self.items],
            gains=[each - each[0] for each in points],
            needs=totals[reached.searchsorted(np.arange(self.levels))] - totals[0] - HAIR,
        )

    @cached_property
    def capped(self) -> list[list[CappedLevel]]:
        """Returns each level of each kind, or nothing if no item caps the class."""
        if not any(item.capped_steps for item in self.items):
            return []
        return [[self._capped(kind, level) for level in range(self.levels)] for kind in Kind]

    def _capped(self, kind: Kind, level: int) -> CappedLevel:
        side, outcome = self.sides[kind], kind.mirror(level, self.levels)
        required, sufficient, kept = {}, {}, []
        for j, item in enumerate(self.items):
            first, stop = 0, len(item.steps)
            if item.capped_steps and kind is Kind.AT_LEAST and item.cap < outcome:
                first = item.capped_steps
                required[j] = float(side.steps[j][first])
            elif item.capped_steps and kind is Kind.AT_MOST and item.cap <= outcome:
                stop -= item.capped_steps
                sufficient[j] = float(side.steps[j][stop])
            kept.append((side.steps[j][first:stop], side.gains[j][first:stop]))
        need = side.needs[level] - sum(gains[0] for _, gains in kept)
        rest = OrientedScale(
            steps=[steps for steps, _ in kept],
            gains=[gains - gains[0] for _, gains in kept],
            needs=np.array([min(need, -HAIR), need]),
        )
        return CappedLevel(required, sufficient, rest)

    def weigh(self, rules: Rules, kind: Kind) -> Evidence:
        """Returns the evidence for rules, counted over all combinations of answers."""
        support = np.full(len(rules), self.combinations, self.counts.dtype)
        for j, steps in enumerate(self.sides[kind].steps):
            rows, slots = np.nonzero(rules.criteria == j)
            allowed = len(steps) - steps.searchsorted(rules.thresholds[rows, slots])
            support[rows] = support[rows] // len(steps) * allowed.astype(support.dtype)
        eligible = self.within[kind][rules.level]
        return Evidence(support, support, np.zeros(len(rules), int), eligible, self.combinations)

    @cached_property
    def within(self) -> list[Ints]:
        """For each kind and level, the combinations at that level or beyond."""
        if self.capped:
            by_kind = [list(map(self._count_within, levels)) for levels in self.capped]
            return [np.array(each, self.counts.dtype) for each in by_kind]
        found = []
        for kind, side in zip(Kind, self.sides, strict=True):
            totals, counts = kind.sign * self.totals[:: kind.sign], self.counts[:: kind.sign]
            beyond = np.append(counts[::-1].cumsum()[::-1], 0)
            found.append(beyond[(totals - totals[0]).searchsorted(side.needs)])
        return found

    def _count_within(self, level: CappedLevel) -> int:
        gains, counts = count_totals(level.rest.gains)
        by_one_item = self.combinations - int(counts.sum()) if level.sufficient else 0
        return by_one_item + int(counts[gains > level.rest.needs[1]].sum())
