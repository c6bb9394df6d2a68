"""Groups of units, such as regions, and a unit's place in its own."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.facts.memo import memoized
from ci_explain.facts.ranks import Rank, rank_among
from ci_explain.facts.reasons.reason import ENOUGH_UNITS
from ci_explain.facts.standing import Highlights, Standings
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.tables.cells import match_key


@dataclass(frozen=True)
class Group:
    column: int
    name: str
    rows: Ints
    values: Floats

    @property
    def is_compared(self) -> bool:
        """Returns whether its members are compared with one another on each criterion."""
        return self.column == 0 and len(self.rows) >= ENOUGH_UNITS

    @cached_property
    def standings(self) -> Standings:
        return Standings(self.values.T)


@dataclass(frozen=True)
class GroupPlace:
    group: Group
    better: int
    """The number of members whose outcome is wholly better than the unit's."""
    rank: Rank | None
    """The unit's rank among the members that have a score."""
    highlights: Highlights
    """Empty, but for a group of the first column that is large enough to compare with."""


class Groups:
    def __init__(self, fitted: FittedStudy) -> None:
        self.fitted, units = fitted, fitted.study.units
        fewest = ENOUGH_UNITS if fitted.spec.unit.confidential else 1
        self.by_name: list[dict[str, Group]] = []
        for column, names in enumerate(units.groups):
            members = defaultdict(list)
            for row, name in enumerate(names):
                members[name].append(row)
            self.by_name.append(
                {
                    match_key(name): Group(column, name, np.array(rows), units.values[rows])
                    for name, rows in sorted(members.items())
                    if name and len(rows) >= fewest
                }
            )

    def containing(self, facts: UnitFacts) -> list[Group]:
        """Returns the unit's groups. A confidential study's small groups are left out."""
        found = (
            named.get(match_key(name))
            for named, name in zip(self.by_name, facts.groups, strict=False)
        )
        return [group for group in found if group]

    def first(self, facts: UnitFacts) -> Group | None:
        return next((group for group in self.containing(facts) if group.column == 0), None)

    def places(self, facts: UnitFacts) -> list[GroupPlace]:
        """Returns the unit's place in each group. On a summed scale, it is compared with no one."""
        if facts.tally or not facts.groups:
            return []
        return [self._place(facts, group) for group in self.containing(facts)]

    def _place(self, facts: UnitFacts, group: Group) -> GroupPlace:
        highlights = group.standings.highlights(facts.values) if group.is_compared else Highlights()
        scores, outcomes = self._in_order(group.column, match_key(group.name))
        sign = self.fitted.study.classes.sign
        rank = rank_among(scores, sign * facts.score[0]) if facts.rank else None
        better = len(outcomes) - int(outcomes.searchsorted(facts.outcome[1], "right"))
        return GroupPlace(group, better=better, rank=rank, highlights=highlights)

    @memoized
    def _in_order(self, column: int, key: str) -> tuple[Floats, Ints]:
        """Returns a group's oriented scores, and the lower ends of its outcomes, ascending."""
        study, rows = self.fitted.study, self.by_name[column][key].rows
        low, high = study.classes.sign * study.units.scores[rows].T
        return np.sort(low[low == high]), np.sort(self.fitted.table.low[rows]).astype(np.int64)
