"""An index as a tree: the reasons for each pillar's value, and where a unit's reasons lead.

A node is a position among the criteria followed by their parts.
"""

from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.rules import Kind
from ci_explain.facts.formula.by_row import FormulaByRow
from ci_explain.facts.formula.scoring import Scoring
from ci_explain.facts.memo import memoized
from ci_explain.facts.precision import decimal_places
from ci_explain.facts.reasons.choice import Reasons
from ci_explain.facts.reasons.reason import Reason, Sides
from ci_explain.facts.standing import Standings
from ci_explain.facts.units.unit import UNITS_IN_A_BLOCK, UnitFacts
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.fitting.pillar import Pillar, pillar_of

STRONG = 0.75


@dataclass(frozen=True)
class PillarStep:
    """One step down the tree."""

    parent: int
    part: int
    reason: Reason | None
    """The reason that names the part among the parent's parts. An only part has none."""
    points: float | None = None
    """What the part costs the parent, where a formula tells."""


@dataclass(frozen=True)
class PillarPath:
    """The way from a criterion that holds a unit back, down to the part that lies behind it."""

    start: int
    steps: tuple[PillarStep, ...]
    weakest: int | None
    """The indicator below the start on which the unit stands worst, if the steps lead elsewhere."""


class PillarReasons:
    """The reasons for the value of one parent, drawn from its parts."""

    def __init__(self, pillar: Pillar) -> None:
        self.pillar, classes = pillar, pillar.study.classes
        self.standings = Standings(pillar.table.values.T)
        positions = np.arange(len(classes), dtype=float)
        self._levels = (
            positions if classes.named else classes.sign * np.array(classes.values, float)
        )

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self.pillar)

    @cached_property
    def scoring(self) -> Scoring | None:
        return Scoring.of_study(self.pillar)

    def _classes_around(self, value: float) -> tuple[int, int]:
        """A value between two of the study rounds outwards."""
        floor = max(int(self._levels.searchsorted(value, "right")) - 1, 0)
        return floor, min(int(self._levels.searchsorted(value)), len(self._levels) - 1)

    @cached_property
    def _known_rows(self) -> dict[tuple[float, bytes], int]:
        """The row of each of the study's own units. They are much quicker worked out together."""
        table = self.pillar.table
        parts = map(np.ndarray.tobytes, table.values)
        keys = zip(self._levels[table.low].tolist(), parts, strict=True)
        return {key: row for row, key in enumerate(keys)}

    @cached_property
    def _known_points(self) -> Floats:
        assert self.scoring
        table = self.pillar.table
        return FormulaByRow(self.scoring, table.values, (table.low, table.high)).points

    def points_of(self, value: float, parts: bytes) -> Floats | None:
        """Returns a unit's leads and gaps as kinds by parts, if the parent has a formula."""
        if not self.scoring:
            return None
        if (row := self._known_rows.get((value, parts))) is not None:
            return np.asarray(self._known_points[row])
        floor, ceiling = np.array(self._classes_around(value))[:, None]
        by_row = FormulaByRow(self.scoring, np.frombuffer(parts)[None], (floor, ceiling))
        return np.asarray(by_row.points[0])

    @memoized
    def reasons_of(self, value: float, parts: bytes) -> Sides:
        """Returns the reasons of each kind."""
        if (row := self._known_rows.get((value, parts))) is not None:
            block, position = divmod(row, UNITS_IN_A_BLOCK)
            return self._reasons_of_block(block)[position]
        floor, ceiling = np.array(self._classes_around(value))[:, None]
        points = self.points_of(value, parts)
        points = None if points is None else points[None]
        return self._reasons_for(np.frombuffer(parts)[None], (floor, ceiling), points)[0]

    @memoized
    def _reasons_of_block(self, block: int) -> list[Sides]:
        table, start = self.pillar.table, block * UNITS_IN_A_BLOCK
        rows = slice(start, start + UNITS_IN_A_BLOCK)
        points = self._known_points[rows] if self.scoring else None
        return self._reasons_for(table.values[rows], (table.low[rows], table.low[rows]), points)

    def _reasons_for(
        self, values: Floats, outcomes: tuple[Ints, Ints], points: Floats | None
    ) -> list[Sides]:
        standing = self.standings.percentiles(values)
        return self._reasons.for_units(values, standing=standing, outcomes=outcomes, points=points)


class PillarTree:
    def __init__(self, fitted: FittedStudy) -> None:
        spec, units = fitted.spec, fitted.study.units
        self.criteria, self.top = spec.nodes, len(spec.criteria)
        self.columns = units.node_values.T
        self.places = list(map(decimal_places, self.criteria, self.columns))
        self.standings = Standings(self.columns)
        self.parts_of = {
            node: [self.top + position for position in positions]
            for node, criterion in enumerate(self.criteria)
            if (positions := spec.parts_of(criterion.column))
        }
        pillars = {
            node: pillar_of(
                fitted.study, self.criteria[node], self.columns[node], places=self.places[node]
            )
            for node, parts in self.parts_of.items()
        }
        self.parents = {node: PillarReasons(pillar) for node, pillar in pillars.items() if pillar}

    @staticmethod
    def values_of(facts: UnitFacts) -> Floats:
        return np.concatenate([facts.values, facts.parts])

    def reasons(self, node: int, values: Floats) -> Sides:
        """Returns, for each kind, why a parent has its value. An only part needs no reason."""
        parts = self.parts_of[node]
        if node not in self.parents or len(parts) == 1 or np.isnan(values[node]):
            return (), ()
        return self.parents[node].reasons_of(float(values[node]), values[parts].tobytes())

    def path(self, facts: UnitFacts) -> PillarPath | None:
        """Follows what holds a unit back down the tree. Returns None if it has no parts."""
        values = self.values_of(facts)
        standing = self.standings.percentiles(values[None])[0]
        for start in self._starts(facts, standing):
            if steps := self._steps(start, values, standing):
                end = standing[steps[-1].part]
                by_points = any(step.points for step in steps)
                weaker = [j for j in self._leaves(start) if standing[j] < end and not by_points]
                weakest = min(weaker, key=lambda leaf: standing[leaf], default=None)
                return PillarPath(start, steps=steps, weakest=weakest)
        return None

    def _starts(self, facts: UnitFacts, standing: Floats) -> list[int]:
        """Returns the criteria to follow in turn: its drivers, a reason's, or its weakest."""
        if drivers := facts.drivers(Kind.AT_MOST):
            return [driver.criterion for driver in drivers]
        if ceilings := facts.reasons[Kind.AT_MOST]:
            return sorted(sorted(ceilings[0].criteria), key=lambda j: standing[j])
        # With no reason to follow, a place in the top quarter holds no one back.
        weak = [j for j in range(self.top) if standing[j] <= STRONG]
        return sorted(weak, key=lambda j: standing[j])[:1]

    def _gaps(self, node: int, values: Floats) -> Floats | None:
        """Returns what each part costs a parent, or None where no formula tells."""
        if node not in self.parents or np.isnan(values[node]):
            return None
        parts = values[self.parts_of[node]].tobytes()
        points = self.parents[node].points_of(float(values[node]), parts)
        return None if points is None else np.nan_to_num(points[Kind.AT_MOST])

    def _leaves(self, node: int) -> list[int]:
        parts = self.parts_of.get(node, [])
        return [leaf for part in parts for leaf in self._leaves(part)] or [node]

    def _steps(self, node: int, values: Floats, standing: Floats) -> tuple[PillarStep, ...]:
        parts = self.parts_of.get(node, [])
        if len(parts) == 1 and not np.isnan(values[parts[0]]):
            step = PillarStep(node, parts[0], None)
        elif parts and (gaps := self._gaps(node, values)) is not None:
            if gaps[j := int(gaps.argmax())] <= 0:
                return ()
            naming = (
                each for each in self.reasons(node, values)[Kind.AT_MOST] if j in each.criteria
            )
            step = PillarStep(node, parts[j], next(naming, None), float(gaps[j]))
        elif parts and (ceilings := self.reasons(node, values)[Kind.AT_MOST]):
            named = (parts[j] for j in sorted(ceilings[0].criteria))
            step = PillarStep(node, min(named, key=lambda part: standing[part]), ceilings[0])
        else:
            return ()
        return step, *self._steps(step.part, values, standing)
