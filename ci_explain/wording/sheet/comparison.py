"""The gap to a better outcome, in words."""

import numpy as np

from ci_explain.facts.reasons.reason import Reason
from ci_explain.facts.rounding import exact_places, round_keeping_order
from ci_explain.facts.units.comparison import Comparison
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.formula.points import score_points_text
from ci_explain.wording.rule_text import RuleWording
from ci_explain.wording.unit.caveats import outcome_clause
from ci_explain.wording.unit.sections import ComparisonText
from ci_explain.wording.unit.values import PrintedValues
from ci_explain.wording.vocabulary import Vocabulary


class ComparisonWording:
    def __init__(self, rules: RuleWording) -> None:
        self.rules, self.words, self.say = rules, rules.words, rules.say

    def __call__(
        self, values: PrintedValues, *, target: int, found: Comparison | None
    ) -> ComparisonText | None:
        words, facts = self.words, values.facts
        if words.classes.named:
            heading = self.say("route.heading", outcome=words.class_name(target))
        else:
            heading = self.say("route.heading_score")
        distance = distance_to(words, facts, target)
        if found and found.other is not None:
            return self._with_a_unit(values, found, other=found.other, distance=distance)
        if found and found.rule:
            text, changes = self._with_a_rule(values, found, found.rule)
            caution = self.say("route.caution_rules")
            return ComparisonText(heading, self.say.sentences([distance, text]), changes, caution)
        return ComparisonText(heading, distance, (), "") if distance else None

    def _with_a_unit(
        self, values: PrintedValues, found: Comparison, *, other: int, distance: str
    ) -> ComparisonText:
        words, say, facts = self.words, self.say, values.facts
        compared = len(facts.values) - len(facts.gaps)
        key = "mixed" if found.behind else "on_all" if found.ahead == compared else "on_most"
        sentence = say(
            f"comparison.better_where_known.{key}" if facts.gaps else f"comparison.better.{key}",
            found.ahead,
            other=words.name_of(other),
            unit=words.name(facts.id, facts.name),
            outcome=outcome_clause(words, other, []),
            number=say.small(found.ahead),
            worse=say.small(found.behind),
            total=say.small(compared),
        )
        whole = found.ahead == len(found.changes)
        key = "comparison.leads" if whole else "comparison.widest"
        largest = say(key, len(found.changes), other=words.name_of(other))
        if whole and not found.behind:
            sentence, largest = self.rules.before_a_list(sentence), ""
        changes = tuple(
            say(
                "comparison.change",
                label=(criterion := words.criteria[j]).label.heading,
                theirs=criterion.quote(criterion.value(value)),
                own=criterion.quote(values[j]),
            )
            for j, value in found.changes
        )
        return ComparisonText(
            heading=say("comparison.heading", other=words.name_of(other)),
            text=say.sentences([distance, sentence, largest]),
            changes=changes,
            caution="",
        )

    def _with_a_rule(
        self, values: PrintedValues, found: Comparison, rule: Reason
    ) -> tuple[str, tuple[str, ...]]:
        words, facts = self.words, values.facts
        name = words.name(facts.id, facts.name)
        short = self.say("comparison.falls_short", len(found.changes), unit=name)
        changes = tuple(
            self.say(
                "route.change",
                label=(criterion := words.criteria[j]).label.heading,
                new=criterion.quote(criterion.exactly(value)),
                old=criterion.quote(values[j]),
            )
            for j, value in found.changes
        )
        return self.say.sentences([self.rules(rule).statement.flat, short]), changes


def distance_to(words: Vocabulary, facts: UnitFacts, target: int) -> str:
    """Returns a sentence on how far the score, as printed, is from the cut, if there is one."""
    say, (low, high) = words.say, facts.score
    if not words.shows_cuts or low != high or words.classes.of(np.array(low)) >= target:
        return ""
    sign, cuts = words.classes.sign, [words.classes.sign * cut for cut in words.classes.cuts]
    cut = cuts[::sign][target - 1]
    score, places = round_keeping_order(
        sign * low, words.outcome.places, [(c, False) for c in cuts]
    )
    places = max(places, exact_places(cut))
    if words.fitted.spec.finds_cuts:
        points = score_points_text(words, cut - score, exact=False)
        slots = {"outcome": words.class_name(target), "cut": words.cut_text(cut)}
        return say(f"distance.short_of.{'at' if sign > 0 else 'below'}", points=points, **slots)
    key = "from" if sign > 0 else "below" if cut != score else "on_the_cut"
    return say(
        f"comparison.{key}",
        outcome=words.class_name(target),
        cut=words.outcome.exactly(cut),
        distance=say.number(cut - score, places),
    )
