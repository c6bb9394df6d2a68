"""A reason: a rule as a sheet prints it, with counts taken from the printed thresholds."""

from typing import NamedTuple

from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Condition, Rule

ENOUGH_UNITS = 5
"""A rule that fewer units meet is an anecdote."""
LITTLE_CONTRAST = 0.85
PRIVATE_DIGITS = 2
"""A threshold with more would give away the value of the unit that it was taken from."""
VACUOUS_SHARE = 0.9
"""A rule that more of the units meet says little about any of them."""


def enough_units(units: int) -> int:
    """Returns how many of a study's units a reason should rest on."""
    return min(ENOUGH_UNITS, max(2, units // 5))


class Reason(NamedTuple):
    """A rule that explains one side of a unit's outcome, and the counts that support it."""

    kind: Kind
    outcome: int
    """The furthest class that its bound allows."""
    bound: float | None
    """The round score that it concludes, oriented. None where it concludes the class itself."""
    conditions: tuple[Condition, ...]
    support: int
    hits: int
    with_gaps: int
    eligible: int
    """The number of all units whose outcome is within the bound."""
    rule: Rule | None = None
    """The rule of the rule book that it is, if any."""
    gap_misses: int = 0
    """The number of the units `with_gaps` whose outcome is outside the bound."""
    pattern_misses: int = 0
    """The number of its units that the pattern puts outside the bound, if it was searched for."""

    @classmethod
    def of_rule(cls, rule: Rule) -> "Reason":
        return cls(
            kind=rule.kind,
            outcome=rule.outcome,
            bound=rule.bound,
            conditions=rule.conditions,
            support=rule.support,
            hits=rule.hits,
            with_gaps=rule.with_gaps,
            eligible=rule.eligible,
            rule=rule,
        )

    def explains_little(self, units: int) -> bool:
        """Returns whether it has exceptions, and its outcome is nearly as common without it."""
        others, share = units - self.support, self.hits / self.support
        return share < 1 and self.eligible - self.hits > LITTLE_CONTRAST * share * others

    @property
    def id(self) -> str:
        return self.rule.id if self.rule else ""

    @property
    def criteria(self) -> set[int]:
        return {condition.criterion for condition in self.conditions}


Sides = tuple[tuple[Reason, ...], ...]
"""A unit's reasons of each kind, the lead first."""
