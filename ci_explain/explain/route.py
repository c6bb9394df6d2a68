"""Small changes that would take a unit to the next class.

A changed unit must meet an at-least rule for that class and no at-most rule below it. Then no
rule is left to outvote it, and classified as a new unit it reaches the class.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ci_explain.engine.arrays import AT_LEAST, AT_MOST, Floats, Ints, Rules
from ci_explain.explain.account import Account, Accounts
from ci_explain.explain.catalog import Rule
from ci_explain.explain.neighbours import GAP_DISTANCE, Neighbours
from ci_explain.explain.rounding import floor_at, significant_places

STARTS = 4
COST_OF_A_CHANGE = 0.03


@dataclass(frozen=True)
class Route:
    target: int
    changes: tuple[tuple[int, float], ...]
    """Criterion and new value."""


class Routes:
    def __init__(self, accounts: Accounts, neighbours: Neighbours, places: Sequence[int]) -> None:
        self.accounts, self.neighbours, self.places = accounts, neighbours, places
        self.model = accounts.model
        self.up, self.down = (side.exact for side in self.model.theory.sides)
        self.width = len(places)
        self.highest = np.fmax.reduce(self.model.table.values, axis=0)
        self.printed = self._dense_shown(accounts.catalog.minimal)

    def _dense(self, rules: Rules, rows: Ints) -> Floats:
        """Rules by criteria, with -inf where a rule has no condition."""
        dense = np.full((len(rows), self.width + 1), -np.inf)
        np.put_along_axis(dense, rules.criteria[rows].astype(int), rules.thresholds[rows], axis=1)
        return dense[:, :-1]

    def _dense_shown(self, rules: Sequence[Rule]) -> tuple[Ints, Floats]:
        ceilings = [rule for rule in rules if rule.kind == AT_MOST and rule.exact]
        dense = np.full((len(ceilings), self.width), np.inf)
        for row, rule in enumerate(ceilings):
            for condition in rule.conditions:
                dense[row, condition.criterion] = condition.shown
        return np.array([rule.outcome for rule in ceilings], int), dense

    def find(self, account: Account) -> Route | None:
        target, unit = account.outcome[1] + 1, account.values
        if target > self.accounts.top:
            return None
        # Only a rule that the unit meets, or might if its gaps were filled, can stand in its way.
        rows = self.down.met_by(-np.nan_to_num(unit, nan=-np.inf))
        rows = rows[self.down.level[rows] > self.accounts.top - target]
        # A reader holds the route against the rules as printed, which are a little wider.
        printed = [d[to < target] for to, d in (self.printed, self._dense_shown(account.reasons))]
        ceilings = np.concatenate([-self._dense(self.down, rows), *printed])
        ceilings = ceilings[~(unit > ceilings).any(axis=1)]
        ends = [self._shrink(unit, start, target, ceilings) for start in self._starts(unit, target)]
        found = [end for end in ends if end is not None]
        if not found:
            return None
        best = found[int(self._cost(unit, self.neighbours.rank(np.array(found))).argmin())]
        changed = np.flatnonzero(~np.isnan(best) & (best != unit)).tolist()
        return Route(target, tuple((j, float(best[j])) for j in changed)) if changed else None

    def _rise(self, unit: Floats, ranks: Floats) -> Floats:
        rise = (ranks - self.neighbours.rank(unit[None])).clip(min=0)
        return np.where(np.isnan(ranks), 0, np.nan_to_num(rise, nan=GAP_DISTANCE))

    def _cost(self, unit: Floats, ranks: Floats) -> Floats:
        rise = self._rise(unit, ranks)
        return np.asarray((rise + COST_OF_A_CHANGE * (rise > 0)).sum(axis=1).round(12))

    def _starts(self, unit: Floats, target: int) -> Floats:
        """The unit raised to nearby units of that class or, in a summed scale, to a rule."""
        if self.model.theory.table is None:
            floors = self._dense(self.up, np.flatnonzero(self.up.level >= target))
            starts = np.fmax(unit, np.where(np.isinf(floors), np.nan, floors))
            cost = self._cost(unit, self.neighbours.rank(starts))
            return starts[np.argsort(cost, kind="stable")[:1]]
        rows = np.flatnonzero(self.model.ranges[AT_LEAST] >= target)
        near = self.neighbours.nearest(self._cost(unit, self.neighbours.ranks), rows, STARTS)
        models = self.model.table.values[near]
        # Where the nearby unit has a gap, only the best value is sure to be as good.
        return np.fmax(unit, np.where(np.isnan(models) & ~np.isnan(unit), self.highest, models))

    def _shrink(self, unit: Floats, start: Floats, target: int, ceilings: Floats) -> Floats | None:
        """Lower each raised value as far as the others allow, the largest rise first."""
        rows = self.up.met_by(start)
        floors = self._dense(self.up, rows[self.up.level[rows] >= target])
        end = start.copy()
        passed = (end >= floors) | np.isinf(floors)
        caught = (end <= ceilings) | np.isinf(ceilings)
        if not len(floors) or caught.all(axis=1).any():
            return None
        rise = self._rise(unit, self.neighbours.rank(start[None]))[0]
        for j in np.argsort(-rise, kind="stable").tolist():
            if np.isnan(end[j]) or end[j] == unit[j]:
                continue
            passed[:, j] = caught[:, j] = True
            floor = floors[passed.all(axis=1), j].min()
            ceiling = ceilings[caught.all(axis=1), j].max(initial=-np.inf)
            stays = np.isinf(floor) if np.isnan(unit[j]) else floor <= unit[j] > ceiling
            end[j] = unit[j] if stays else self._round_up(j, floor, ceiling, start[j])
            passed[:, j] = (end[j] >= floors[:, j]) | np.isinf(floors[:, j])
            caught[:, j] = (end[j] <= ceilings[:, j]) | np.isinf(ceilings[:, j])
        return end

    def _round_up(self, j: int, floor: float, ceiling: float, fallback: float) -> float:
        """The lowest round value that is at least `floor` and above `ceiling`."""
        floor, ceiling = float(floor), float(ceiling)
        places = min(self.places[j], max(significant_places(max(floor, ceiling)), -12))
        value = -floor_at(-floor, places) if floor > ceiling else floor_at(ceiling, places)
        if value <= ceiling:
            value = round(value + 10.0**-places, places)
        return value + 0.0 if ceiling < value <= max(self.highest[j], fallback) else float(fallback)
