"""Reasons from the rule book, as the paper gives them."""

from collections import defaultdict

from ci_explain.arrays import Bools, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Catalog
from ci_explain.facts.memo import memoized
from ci_explain.facts.reasons.reason import PRIVATE_DIGITS, VACUOUS_SHARE, Reason, enough_units
from ci_explain.facts.rounding import DIGITS, significant_digits

SECOND_CHOICES = 6
SECOND_CONDITIONS = 3
BROAD_CONDITIONS = 2
BROAD_SHARE = 0.05
BROAD_UNITS = 3
AS_BROAD = 0.8
"""A rule of the rule book is as good as a reason if it has this share of its support."""

_Listed = tuple[int, int, list[tuple[int, float]]]
"""A rule's support, its row and its conditions, oriented for its kind."""


class RuleBookChoice:
    def __init__(self, catalog: Catalog) -> None:
        self.catalog, self.fitted = catalog, catalog.fitted

    @cached_property
    def broad(self) -> list[Bools] | None:
        """Flags the short rules that many units meet. Only a score needs them."""
        study = self.fitted.study
        if study.classes.named or study.spec.outcome.sum:
            return None
        enough = max(BROAD_UNITS, BROAD_SHARE * len(study.units))
        return [
            strong
            & (rule_set.rules.size <= BROAD_CONDITIONS)
            & (rule_set.evidence.support >= enough)
            for rule_set, strong in zip(
                self.fitted.rule_base.rule_sets, self.catalog.is_strong, strict=True
            )
        ]

    @cached_property
    def _by_shape(self) -> dict[tuple[Kind, int, frozenset[int]], list[_Listed]]:
        """The minimal set, by its rules' kind, outcome and criteria."""
        found, classes = defaultdict(list), self.fitted.rule_base.classes
        for kind, rule_set in zip(Kind, self.catalog.rule_sets, strict=True):
            rows, rules = rule_set.minimal, rule_set.rules.take(rule_set.minimal)
            outcomes, supports = kind.mirror(rules.level, classes), rule_set.evidence.support[rows]
            columns = rows, outcomes, supports, rules.criteria, rules.thresholds
            for row, outcome, support, criteria, thresholds in zip(
                *(each.tolist() for each in columns), strict=True
            ):
                conditions = [(j, t) for j, t in zip(criteria, thresholds, strict=True) if j >= 0]
                found[kind, outcome, frozenset(criteria) - {-1}].append((support, row, conditions))
        return dict(found)

    def in_place_of(self, reason: Reason, oriented: list[float]) -> Reason:
        """Returns a minimal-set rule that a unit meets and that says as much, or the reason."""
        for _, row, conditions in self._alike(reason):
            if all(oriented[j] >= t for j, t in conditions) and (own := self._as_good(reason, row)):
                return own
        return reason

    @memoized
    def _alike(self, reason: Reason) -> list[_Listed]:
        """Returns the rules with a reason's outcome and criteria, and nearly as many units."""
        shape, fewest = frozenset(reason.criteria), AS_BROAD * reason.support
        listed = self._by_shape.get((reason.kind, reason.outcome, shape), [])
        return [rule for rule in listed if rule[0] >= fewest]

    @memoized
    def _as_good(self, reason: Reason, row: int) -> Reason | None:
        """Returns a rule as a reason, if it prints the same thresholds or others as short."""
        (rule,), units = self.catalog.get(reason.kind, [row]), len(self.fitted.study.units)
        digits = PRIVATE_DIGITS if self.fitted.spec.unit.confidential else DIGITS
        own, printed = ({j: shown for j, _, shown in each.conditions} for each in (reason, rule))
        short = all(significant_digits(shown) <= digits for shown in printed.values())
        as_good = short and enough_units(units) <= rule.support <= VACUOUS_SHARE * units
        return Reason.of_rule(rule) if as_good or printed == own else None

    def choose(self, kind: Kind, preferred: Ints, usable: Ints) -> list[int]:
        """Returns up to two rules: the `preferred` that reach furthest, or a broad one first."""
        rules = self.fitted.rule_base.rule_sets[kind].rules
        level, deciding = rules.level, _furthest(preferred, rules.level)
        if not self.broad:
            # A second reason earns its place if it is short and brings in another criterion.
            used = [{*rules.criteria[row].tolist(), -1} for row in deciding[:SECOND_CHOICES]]
            seconds = (row for row, own in zip(deciding, used, strict=False) if own - used[0])
            return (
                deciding[:1] + [row for row in seconds if rules.size[row] <= SECOND_CONDITIONS][:1]
            )
        broad = _furthest(usable[self.broad[kind][usable]], level)
        if not broad or not deciding or level[broad[0]] < level[deciding[0]]:
            return broad[:1] + deciding[:1]
        return ([row for row in deciding if row in broad] or broad)[:1]


def _furthest(rows: Ints, level: Ints) -> list[int]:
    return list(rows[level[rows] == level[rows[-1]]].tolist()) if len(rows) else []
