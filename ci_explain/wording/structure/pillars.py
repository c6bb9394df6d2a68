"""The tree of an index in words: each pillar's reasons, and the path down from a unit's own."""

from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.facts.reasons.reason import Reason
from ci_explain.facts.units.pillars import PillarTree
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.language.grammar.labels import labels_of
from ci_explain.wording.measures import criterion_wording
from ci_explain.wording.ranks import place_text, telling_rank, with_details
from ci_explain.wording.rule_text import RuleWording
from ci_explain.wording.unit.sections import ReasonSection, ReasonText, remark
from ci_explain.wording.vocabulary import Vocabulary


@dataclass(frozen=True)
class NodeText:
    """A criterion or a part, for one unit."""

    node: int
    label: str
    value: str
    rank: str
    standing: float | None
    """The share of the units behind it, in per cent. A confidential sheet has none."""
    on_the_trail: bool
    reasons: tuple[ReasonText, ...]
    parts: tuple["NodeText", ...]


class PillarWording:
    def __init__(self, words: Vocabulary, pillars: PillarTree) -> None:
        self.words, self.say, self.pillars = words, words.say, pillars
        self.criteria = dict(enumerate(words.criteria))
        for parts in pillars.parts_of.values():
            # A part is often a score, for which "a gender gap of 40" would read backwards.
            settings = [pillars.criteria[node] for node in parts]
            labels = labels_of([*settings, words.fitted.spec.outcome], self.say, are_scores=True)
            for node, criterion, label in zip(parts, settings, labels, strict=False):
                self.criteria[node] = criterion_wording(
                    criterion,
                    pillars.columns[node],
                    label=label,
                    places=pillars.places[node],
                    say=self.say,
                )
        self.rules: dict[int, RuleWording] = {}
        for node, parent in pillars.parents.items():
            own = words.for_study(parent.pillar, self.criteria[node].label)
            own.criteria = [self.criteria[part] for part in pillars.parts_of[node]]
            self.rules[node] = RuleWording(own)

    def behind(self, facts: UnitFacts, name: str) -> ReasonSection | None:
        """Follows what holds a unit back down to an indicator. The tree has the rules."""
        if not (path := self.pillars.path(facts)):
            return None
        say, values = self.say, self.pillars.values_of(facts)
        start = self.criteria[path.start].brief.label.inline
        forks = [k for k, step in enumerate(path.steps) if step.reason or step.points]
        # Each choice among parts is named by the last only part below it.
        ends = [path.steps[k - 1].part for k in [*forks[1:], len(path.steps)]]
        first, *deeper = (self._named(part, facts, values) for part in ends[:2])
        key = "pillar.only_part"
        if forks:
            by_points = all(path.steps[k].points for k in forks[:2])
            key = "trail.by_points" if by_points else "trail.by_rules"
        slots = {"unit": name, "parent": start}
        longer = [say(f"{key}_through", through=first, part=part, **slots) for part in deeper]
        sentences = [say.first_that_fits([*longer, say(key, part=first, **slots)])]
        if path.weakest is not None:
            part = self._named(path.weakest, facts, values)
            sentences.append(say("trail.weakest", unit=name, part=part))
        return ReasonSection(say("pillar.heading", label=start), (remark(say, *sentences),))

    def _named(self, node: int, facts: UnitFacts, values: Floats) -> str:
        criterion = self.criteria[node]
        rank = telling_rank(self.words, facts, self.pillars.standings.place(node, values[node]))
        value = criterion.quote(self._value(node, values))
        if criterion.label.frame == "frame.on":  # A low score for "cost" is no low cost.
            value = self.say("frame.scored", value=value)
        return with_details(self.say, criterion.brief.label.inline, value=value, rank=rank)

    def _value(self, node: int, values: Floats) -> str:
        if np.isnan(values[node]):
            return self.say("sheet.no_value")
        reasons = self._reasons(node, values)
        scored = reasons and not self.rules[node].words.classes.named
        nearby = [(self.rules[node].words.printed_bound(r), True) for r in reasons if scored]
        return self.criteria[node].value(float(values[node]), nearby)

    def _rank(self, node: int, facts: UnitFacts, values: Floats) -> str:
        if np.isnan(values[node]) or not self.words.gives_ranks(facts):
            return ""
        return place_text(self.words, facts, self.pillars.standings.place(node, values[node]))

    def _standing(self, node: int, value: float) -> float:
        """Returns the share behind, of the units that differ, so that joint first is at the end."""
        place = self.pillars.standings.place(node, value)
        return (
            round(100 * place.behind / (place.ahead + place.behind), 1)
            if place.tied < place.total
            else 50.0
        )

    def _reasons(self, node: int, values: Floats) -> list[Reason]:
        sides = self.pillars.reasons(node, values) if node in self.pillars.parts_of else ()
        return [reason for side in sides for reason in side]

    def tree(self, facts: UnitFacts, name: str) -> tuple[NodeText, ...]:
        values, path = self.pillars.values_of(facts), self.pillars.path(facts)
        followed = {path.start, *(step.part for step in path.steps)} if path else set()

        def worded(node: int) -> NodeText:
            shown = not (self.words.confidential or np.isnan(values[node]))
            return NodeText(
                node=node,
                label=self.criteria[node].label.heading,
                value=self._value(node, values),
                rank=self._rank(node, facts, values),
                standing=self._standing(node, values[node]) if shown else None,
                on_the_trail=node in followed,
                reasons=tuple(
                    self._reason(node, r, values, name) for r in self._reasons(node, values)
                ),
                parts=tuple(map(worded, self.pillars.parts_of.get(node, []))),
            )

        return tuple(map(worded, range(self.pillars.top)))

    def _reason(self, node: int, reason: Reason, values: Floats, name: str) -> ReasonText:
        rules, parts = self.rules[node], self.pillars.parts_of[node]
        worded, used = rules(reason), (parts[c.criterion] for c in rules.in_reading_order(reason))
        held = [
            self.criteria[part].with_label(self.criteria[part].quote(self._value(part, values)))
            for part in used
        ]
        own = filter(
            self.say.fits, [self.say("reason.facts", unit=name, values=self.say.all_of(held))]
        )
        return ReasonText("", worded.statement.preceded_by(*own), worded.evidence)

    def account(self, node: NodeText, name: str) -> str:
        """Returns a parent's value and its reasons, as plain text."""
        criterion = self.criteria[node.node]
        if node.value == self.say("sheet.no_value"):
            return self.say("caveat.gap", 1, unit=name, criteria=criterion.label.inline)
        key = "pillar.value_with_rank" if node.rank else "pillar.value"
        lines = [
            self.say(
                key,
                unit=name,
                value=criterion.with_label(criterion.quote(node.value)),
                rank=node.rank,
            )
        ]
        if len(node.parts) == 1:
            only = self.criteria[node.parts[0].node].label.inline
            lines.append(self.say("pillar.only_part", parent=criterion.label.inline, part=only))
        return "\n".join([*lines, *(reason.text for reason in node.reasons)])
