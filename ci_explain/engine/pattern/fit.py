"""The pattern of a table, and its rules."""

from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.cones import count_support, highest_levels
from ci_explain.engine.induction.search import rules_that_fit
from ci_explain.engine.pattern.nearest import nearest_outcomes
from ci_explain.engine.placement.vote import least_excluded_class, weight_against
from ci_explain.engine.rules import ExactRules, Kind, Table
from ci_explain.progress import step


@dataclass(frozen=True)
class Pattern:
    """Holds the outcomes nearest to a table's that respect dominance, and their rules.

    `given` are the table's own exact rules, which are the pattern's if nothing is moved.
    """

    table: Table
    given: ExactRules
    max_conditions: int | None = None

    @classmethod
    def of_table(cls, table: Table, max_conditions: int | None) -> "Pattern":
        """Makes the pattern of a table whose rules are not drawn yet. It needs no minimal set."""
        return cls(table, _exact_rules(table, max_conditions), max_conditions)

    @cached_property
    def median(self) -> int:
        return median_class(self.table)

    @cached_property
    def _complete(self) -> Bools:
        return np.asarray(~np.isnan(self.table.values).any(axis=1))

    @cached_property
    def nearest(self) -> Table:
        """The table with the pattern's outcomes.

        A unit with gaps is left as it is, and so is a range that the pattern lies in.
        """
        return _moved_to(self.table, self._nearest_outcomes)

    @cached_property
    def _nearest_outcomes(self) -> Ints:
        table = self.table
        outcomes: Ints = np.clip(self.median, table.low, table.high).astype(np.int64)
        outcomes[self._complete] = nearest_outcomes(table.take(self._complete), self.median)
        return outcomes

    @cached_property
    def consistent(self) -> bool:
        return bool(np.array_equal(self.nearest.low, self.table.low))

    @cached_property
    def likely(self) -> Ints:
        """One class for each unit. One with gaps keeps its own unless the rules exclude it."""
        likely, gappy = self._nearest_outcomes.copy(), ~self._complete
        if gappy.any() and not self.consistent:
            floor, ceiling = (
                kind.mirror(
                    highest_levels(rules, kind.sign * self.table.values[gappy]), self.table.classes
                )
                for kind, rules in zip(Kind, self.rules.by_kind, strict=True)
            )
            own = likely[gappy]
            likely[gappy] = np.where(floor <= ceiling, np.clip(own, floor, ceiling), own)
        return likely

    @cached_property
    def exceptions(self) -> Bools:
        """The units whose likely class lies outside their outcome."""
        return np.asarray((self.likely < self.table.low) | (self.likely > self.table.high))

    @cached_property
    def smoothed(self) -> Table:
        """The table with each exception moved to its likely class."""
        return _moved_to(self.table, self.likely)

    @cached_property
    def _source(self) -> Table:
        """The units that rules are drawn from: the complete ones, unless those are the fewer."""
        if self.consistent or self._complete.mean() < 0.5:
            return self.nearest
        return self.nearest.take(self._complete)

    @cached_property
    def rules(self) -> ExactRules:
        if self.consistent:
            return self.given
        return _exact_rules(self._source, self.max_conditions)

    @cached_property
    @step("Counting the units that meet each rule")
    def _support(self) -> list[Ints]:
        return [
            count_support(self.rules.by_kind[kind], *self._source.oriented_for(kind))
            for kind in Kind
        ]

    def weight_against(self, values: Floats) -> Ints:
        """Returns, as classes by units, the weight of the rules that exclude each class."""
        return weight_against(self.rules, values, self._support)

    def place(self, values: Floats, worst: Ints, best: Ints) -> Ints:
        """Returns the likely class of each new unit, within its range."""
        found = least_excluded_class(self.rules, values, support=self._support, median=self.median)
        return np.clip(found, worst, best)


def median_class(table: Table) -> int:
    ends = np.sort(np.concatenate([table.low, table.high]))
    return int(ends[len(table.low) - 1])


def _moved_to(table: Table, outcomes: Ints) -> Table:
    outside = (outcomes < table.low) | (outcomes > table.high)
    low, high = (np.where(outside, outcomes, end) for end in (table.low, table.high))
    return Table(table.values, low, high, table.classes)


def _exact_rules(table: Table, max_conditions: int | None) -> ExactRules:
    floors, ceilings = (
        rules_that_fit(*table.oriented_for(kind), max_conditions=max_conditions).rules
        for kind in Kind
    )
    return ExactRules((floors, ceilings), table.classes)
