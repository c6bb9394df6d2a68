"""How long `fit_table` will take, told before it starts, and the setting that would shorten it.

The figures are seconds on one core of the machine in docs/performance.md, right to within a
factor of about three. They only inform the user: no result depends on them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ci_explain.engine.induction import approximate, lattice, search, wide
from ci_explain.engine.minimal_set.budget import Budget
from ci_explain.engine.rule_base import Settings
from ci_explain.engine.rules import MAX_RULES, Kind, Table, distinct_rows

LONG_SECONDS = 10
WORTH_ADVISING = 0.5
"""A setting has to cut the time to this share."""
SHORTEST_ADVISED = 3
"""Rules of fewer conditions leave too many units with only a range."""
SAMPLED_UNITS = 16
SMALL_CELLS = 2e7
SMALL_UNITS = 3000

SECONDS_PER_CELL = 7e-9
SECONDS_PER_PAIR = 5e-9
SECONDS_PER_WORD = 2e-9
SECONDS_PER_RULE = 2e-5
SECONDS_PER_STEP = 4e-5


class Forecast(NamedTuple):
    seconds: float
    setting: tuple[str, float] | None = None
    """A field of `Settings`, and a value with which a long run takes at most half the time."""

    @property
    def long(self) -> bool:
        return self.seconds >= LONG_SECONDS


def forecast(table: Table, settings: Settings) -> Forecast:
    """Estimates the time of a fit. In a large table it samples a few base units."""
    model = _CostModel(table)
    seconds = model.seconds(settings)
    if seconds < LONG_SECONDS:
        return Forecast(seconds)
    # Those that change the results least come first.
    options: list[tuple[str, float]] = [("effort", 1), ("confidence", 1)]
    longest = settings.max_conditions or min(model.width, lattice.MAX_CRITERIA)
    options += [("max_conditions", k) for k in range(longest - 1, SHORTEST_ADVISED - 1, -1)]
    for name, value in options:
        changed = replace(settings, **{name: value})  # type: ignore[arg-type]
        if model.seconds(changed) <= WORTH_ADVISING * seconds and model.completes(changed):
            return Forecast(seconds, (name, value))
    return Forecast(seconds)


class _CostModel:
    def __init__(self, table: Table) -> None:
        self.units, self.width = table.values.shape
        self.levels = table.classes - 1
        self.candidates = np.zeros(self.width + 1)
        small = self.units << self.width < SMALL_CELLS and self.units < SMALL_UNITS
        if self.width <= lattice.MAX_CRITERIA and not small:
            self.candidates = lattice.expected_candidates(
                *table.oriented_for(Kind.AT_LEAST), SAMPLED_UNITS
            )
        # Most short candidates are outdone, and where units share values most are the same rule.
        kept = np.minimum(np.arange(self.width + 1) / 5, 1) ** 2
        distinct = (
            np.mean([len(distinct_rows(own[:, None])) for own in table.values.T]) / self.units
        )
        self.rules = (np.diff(self.candidates, prepend=0) * kept).cumsum() * np.sqrt(distinct)

    def completes(self, settings: Settings) -> bool:
        """Tells whether a search with these settings finds every rule up to their length."""
        if (longest := settings.max_conditions) is None:
            return True
        return self._length(settings) == min(longest, self.width)

    def _length(self, settings: Settings) -> int:
        shape, asked = (self.units, self.width), settings.max_conditions
        longest = search.searched_length(*shape, asked)
        if not search.is_exhaustive(self.width, asked):
            return longest
        if self.candidates[longest] > MAX_RULES:
            return search.cut_short_length(*shape, lattice.length_that_fits(self.candidates))
        refused = wide.short_work(*shape, longest) > wide.MAX_WORK
        if search.takes_too_long(*shape, asked) or (
            refused and not search.uses_lattice(*shape, longest)
        ):
            return search.cut_short_length(*shape, longest)
        return longest

    def seconds(self, settings: Settings) -> float:
        shape, longest = (self.units, self.width), self._length(settings)
        cut_short = longest < search.searched_length(*shape, settings.max_conditions)
        by_words = SECONDS_PER_WORD * wide.short_work(*shape, longest)
        per_kind = SECONDS_PER_PAIR * self.units**2 + SECONDS_PER_RULE * self.rules[longest]
        if search.uses_lattice(*shape, longest):
            by_cells = SECONDS_PER_CELL * (self.units << self.width)
            per_kind += min(by_cells, by_words) if cut_short else by_cells
        else:
            per_kind += by_words
        if settings.confidence < 1:
            in_reach = approximate.length_in_reach(*shape, self.levels, longest)
            per_kind += SECONDS_PER_WORD * approximate.approximate_work(
                *shape, self.levels, in_reach
            )
        # Small classes are proven at once, however much they might spend.
        searching = self.units >= 80 * (self.levels + 1)
        steps = Budget.total_budget(settings.effort, 2 * self.units).left if searching else 0
        return float(2 * per_kind + SECONDS_PER_STEP * steps)
