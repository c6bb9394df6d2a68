"""The facts behind one unit's outcome."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.cones import slices
from ci_explain.engine.placement.joint import Revision
from ci_explain.engine.rules import Kind
from ci_explain.errors import did_you_mean, raise_faults
from ci_explain.facts.catalog import Rule
from ci_explain.facts.conflicts import Rivals, Twins
from ci_explain.facts.formula.by_row import FormulaFacts
from ci_explain.facts.formula.scoring import Driver
from ci_explain.facts.ranks import Rank
from ci_explain.facts.reasons.reason import Reason, Sides
from ci_explain.facts.standing import Highlights
from ci_explain.facts.units.tally import Tally
from ci_explain.notices import Notice
from ci_explain.study.reader import Units
from ci_explain.tables.cells import cell_text, match_key

UNITS_IN_A_BLOCK = 256

SLIGHT_GAIN = 0.1
"""A criterion that gains under this share of the largest gain is no lift."""


class RuleBound(NamedTuple):
    """What the exact rules of one kind say about a unit."""

    listed: Ints
    """The rows of the minimal-set rules it meets; for a new unit, of those that decide it."""
    met: int
    """How many rules it meets. Where no rule decides its reasons, only those listed count."""
    set_aside: int
    deciding: tuple[Rule, ...] = ()
    """The rule book's reasons, where the sheet or a list of rules needs them."""
    rivals: Rivals | None = None
    needs_longer_rule: bool = False
    needs_weaker_rule: bool = False


NO_BOUND = RuleBound(np.zeros(0, np.int32), met=0, set_aside=0)
NO_REASONS: Sides = ((), ())


class Needs(NamedTuple):
    """Which of a unit's costly facts are wanted. The others are left empty."""

    rules: bool = True
    formula: bool = True
    reasons: bool = True
    """They rest on the other two."""


ALL_FACTS = Needs()


@dataclass(frozen=True)
class UnitFacts:
    """All that is true of one unit. Values are oriented, and classes count from the worst."""

    id: str
    name: str
    values: Floats
    measured: Floats
    """For a criterion that is turned into points, the measurement."""
    parts: Floats
    groups: tuple[str, ...]
    period: str
    missed_visit: str
    """The period of a later visit that has no answers, if there is one."""
    alerts: tuple[int, ...]
    score: tuple[float, float]
    origin: Literal["given", "assigned", "new"]
    row: int | None
    """Its row among the study's units. A new unit has none."""
    outcome: tuple[int, int]
    """Its worst and best class, as given or assigned. For a new unit, that is its range."""
    worst: int
    best: int
    likely: int
    rank: Rank | None
    highlights: Highlights
    twins: Twins | None
    """The study's units with the very same values, if their outcomes differ."""
    bounds: tuple[RuleBound, RuleBound]
    reasons: Sides
    as_weak_yet_better: int = 0
    """If no reason names its first weakness, how many are as weak there yet rated better."""
    tally: Tally | None = None
    """Its points, if the outcome is a sum."""
    formula: FormulaFacts | None = None
    by_its_score: bool = False
    """Whether a new unit's likely outcome is the one that the formula's score gives."""
    joint: bool = False
    relaxed: bool = False
    near_misses: tuple[Rule, ...] = ()
    """Minimal-set rules that a new unit meets as printed, but not exactly."""
    unseen: tuple[int, ...] = ()
    """Criteria on which a new unit lies beyond every unit of the study."""

    @property
    def all_reasons(self) -> list[Reason]:
        return [*self.reasons[0], *self.reasons[1]]

    @property
    def leads(self) -> list[Reason]:
        return [side[0] for side in self.reasons if side]

    def drivers(self, kind: Kind) -> tuple[Driver, ...]:
        """Returns what lifts the unit or, for at-most, holds it back. It takes a formula."""
        return self.formula.drivers[kind].criteria if self.formula else ()

    @cached_property
    def drags(self) -> list[int]:
        """Returns the criteria that hold the unit back, the worst first. It takes a formula."""
        drivers = self.formula.drivers_or_nearest(Kind.AT_MOST).criteria if self.formula else ()
        return [driver.criterion for driver in drivers]

    @cached_property
    def lifts(self) -> list[int]:
        """Returns the criteria that lift the unit and do not hold it back, the best first."""
        drivers = self.formula.drivers_or_nearest(Kind.AT_LEAST).criteria if self.formula else ()
        if not (self.formula and drivers):
            return []
        gains, least = self.formula.gains(Kind.AT_LEAST), SLIGHT_GAIN * drivers[0].points
        lifts = [j for j, gain in enumerate(gains) if gain >= least and j not in self.drags]
        return sorted(lifts, key=lambda j: -round(gains[j] / least, 8))

    @property
    def has_drivers(self) -> bool:
        return bool(self.drivers(Kind.AT_LEAST) or self.drivers(Kind.AT_MOST))

    @property
    def is_exception(self) -> bool:
        return not self.outcome[0] <= self.likely <= self.outcome[1]

    @property
    def cited(self) -> list[Rule]:
        """Returns the rules whose ids are given for the unit."""
        deciding = [rule for bound in self.bounds for rule in bound.deciding]
        return [*deciding, *(reason.rule for reason in self.all_reasons if reason.rule)]

    @cached_property
    def gaps(self) -> list[int]:
        return [j for j, value in enumerate(self.values.tolist()) if value != value]


@dataclass(frozen=True)
class RevisedRules:
    """A joint revision, as flags on the rules."""

    revision: Revision
    kept: list[Bools]
    minimal: list[Bools]
    known_ranges: tuple[Ints, Ints]


def in_blocks(rows: Sequence[int]) -> Iterator[Sequence[int]]:
    """Yields the rows in blocks, whose facts are worked out together."""
    return (rows[part] for part in slices(len(rows), UNITS_IN_A_BLOCK))


def find_units(units: Units, wanted: Sequence[str]) -> Sequence[int]:
    """Returns the rows of the units asked for by id or name, or all rows if none is."""
    if not wanted:
        return range(len(units))
    rows, faults = [], []
    for word in wanted:
        for same, names in (
            (cell_text, units.ids),
            (match_key, units.ids),
            (match_key, units.names),
        ):
            if found := [row for row, name in enumerate(names) if same(name) == same(word)]:
                break
        if len(found) == 1:
            rows += found
        elif found:
            ids = " or ".join(f'"{units.ids[row]}"' for row in found)
            faults.append(Notice(f'"{word}" fits several units.', f"Give its exact id: {ids}."))
        else:
            hint = did_you_mean(word, [*units.ids, *units.names]).strip()
            mend = hint or f'Give an id, as "{units.ids[0]}".'
            faults.append(Notice(f'There is no unit "{word}".', mend))
    raise_faults(faults)
    return list(dict.fromkeys(rows))
