"""Everything the engine finds in one table: all rules, their evidence and the minimal set."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.cones import highest_levels
from ci_explain.engine.evidence import Evidence, count_evidence
from ci_explain.engine.induction.search import rules_that_fit
from ci_explain.engine.minimal_set.choice import Candidates, MinimalSet, minimal_set
from ci_explain.engine.rules import ExactRules, Kind, Rules, Table
from ci_explain.progress import step


@dataclass(frozen=True)
class Settings:
    confidence: float = 1.0
    max_conditions: int | None = None
    min_support: float = 0.0
    min_confirmation: float = -1.0
    effort: float = 1.0


@dataclass(frozen=True)
class RuleSet:
    """Holds the rules of one kind: exact before approximate, by level, then by preference."""

    rules: Rules
    evidence: Evidence
    minimal: Ints
    """The rows of the rules that are in the minimal set."""
    lower_bound: int
    """No minimal set has fewer rules than this."""

    @cached_property
    def exact(self) -> Rules:
        count = int((self.rules.confidence == 1).sum())
        return self.rules if count == len(self.rules) else self.rules.take(slice(count))


@dataclass(frozen=True)
class RuleBase:
    """Holds the at-least and at-most rules, and in `table` the units they came from, if any."""

    rule_sets: tuple[RuleSet, RuleSet]
    classes: int
    table: Table | None
    listed_up_to: int | None = None
    """For a summed scale whose rules are too many: the most conditions of those that it holds."""
    searched_up_to: int | None = None
    """Where longer rules were added only as needed: up to how many conditions it holds them all."""

    @classmethod
    def without_rules(cls, table: Table) -> "RuleBase":
        rules, none = Rules.join([]), np.zeros(0, np.int64)
        rule_set = RuleSet(rules, Evidence(none, none, none, none, len(table.low)), none, 0)
        return cls((rule_set, rule_set), table.classes, table)

    @property
    def exact(self) -> ExactRules:
        floors, ceilings = self.rule_sets
        return ExactRules((floors.exact, ceilings.exact), self.classes)

    @property
    def proven(self) -> bool:
        return all(len(rule_set.minimal) == rule_set.lower_bound for rule_set in self.rule_sets)

    @step("Finding each unit's range")
    def ranges(self, values: Floats, rows: tuple[Ints, Ints] | None = None) -> tuple[Ints, Ints]:
        """Returns the worst and best class of each unit by all exact rules, or by some `rows`."""
        up, down = (
            highest_levels(
                rule_set.exact if rows is None else rule_set.rules.take(rows[kind]),
                kind.sign * values,
            )
            for kind, rule_set in zip(Kind, self.rule_sets, strict=True)
        )
        return up, self.classes - 1 - down


def fit_table(
    table: Table, settings: Settings, chosen: Sequence[MinimalSet] | None = None
) -> RuleBase:
    """Finds a table's rules, their evidence and the minimal set.

    `chosen` is the minimal set of each kind, if an earlier run on the same table found it.
    """
    found = [
        rules_that_fit(*table.oriented_for(kind), settings.confidence, settings.max_conditions)
        for kind in Kind
    ]
    lengths = [each.searched_up_to for each in found if each.searched_up_to is not None]
    weighed, sides = [], []
    for kind in Kind:
        values, level = table.oriented_for(kind)
        rules = found.pop(0).rules  # Taken out, so that only its sorted copy stays in memory.
        rules, evidence = sort_rules(rules, count_evidence(rules, values, level))
        allowed = strong_enough(rules, evidence, settings)
        weighed.append((rules, evidence))
        sides.append(Candidates(rules, evidence.support, allowed, values, level))
    chosen = chosen or minimal_set(sides, settings.effort)
    floors, ceilings = (RuleSet(*weighed[kind], *chosen[kind]) for kind in Kind)
    return RuleBase(
        (floors, ceilings), table.classes, table, searched_up_to=min(lengths, default=None)
    )


def strong_enough(rules: Rules, evidence: Evidence, settings: Settings) -> Bools:
    """Marks the rules that may enter the minimal set."""
    relative, s, _ = evidence.measures()
    strong = (relative >= settings.min_support) & (s >= settings.min_confirmation)
    return np.asarray(strong & (rules.confidence == 1))


@step("Sorting rules")
def sort_rules(rules: Rules, evidence: Evidence) -> tuple[Rules, Evidence]:
    """Puts rules and their evidence in the order that `RuleSet` describes."""
    fixed = (*rules.thresholds.T[::-1], *rules.criteria.T[::-1])
    # The counts of a long summed scale are Python's integers, which lexsort does not take.
    _, support = np.unique(evidence.support, return_inverse=True)
    order = np.lexsort((*fixed, -support, rules.size, rules.level, rules.confidence < 1))
    return rules.take(order), evidence.take(order)
