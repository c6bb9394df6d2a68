"""What lifts a unit and what holds it back: the answer first, then the rule that bears it out."""

from collections.abc import Collection, Iterator
from itertools import takewhile

from ci_explain.engine.rules import Kind
from ci_explain.facts.reasons.reason import Reason
from ci_explain.facts.standing import Place, Standings
from ci_explain.wording.formula.drivers import SIDES, driver_sentences, named_drivers
from ci_explain.wording.formula.peer_groups import PeerGroupWording
from ci_explain.wording.ranks import telling_rank
from ci_explain.wording.rule_text import RuleText, RuleWording, Statement
from ci_explain.wording.unit.highlights import HighlightWording
from ci_explain.wording.unit.sections import ReasonSection, ReasonText, remark
from ci_explain.wording.unit.values import PrintedValues

KINDS = tuple(Kind)
"""Going through the enumeration itself is slow."""


class ReasonWording:
    """The sections of one unit's explanation."""

    def __init__(
        self,
        rules: RuleWording,
        values: PrintedValues,
        standings: Standings,
        peers: PeerGroupWording,
    ) -> None:
        self.rules, self.words, self.say, self._peers = rules, rules.words, rules.say, peers
        self.facts, self.values, self._standings = values.facts, values, standings
        self.name = self.words.name(self.facts.id, self.facts.name)
        self.highlights = HighlightWording(values, standings)
        self._is_plain = bool(self.words.fitted.by_the_book or rules.summed)
        """Such rules were not chosen to tell what stands out, so no criterion leads them."""

    def sections(self) -> Iterator[ReasonSection]:
        for kind, reasons in zip(KINDS, self.facts.reasons, strict=True):
            if reasons:
                rest = (self._further(reason, reasons[0]) for reason in reasons[1:])
                yield ReasonSection(self._heading(kind), (self._lead(reasons[0]), *rest))
            elif named := named_drivers(self.facts, kind):
                points = driver_sentences(self.highlights, self._peers, kind, named, self.name)
                heading = self.say(f"formula.{SIDES[kind]}.heading")
                yield ReasonSection(heading, (remark(self.say, *points),), False)

    def other_highlights(self) -> Iterator[str]:
        """Yields the strengths and weaknesses that no section tells."""
        untold = [kind for kind in KINDS if self._is_plain or not self.facts.reasons[kind]]
        return self.highlights.paragraph(untold, self.name)

    def _heading(self, kind: Kind) -> str:
        facts, words = self.facts, self.words
        if facts.drivers(kind) or not (
            self._is_plain or self.say.is_reworded("heading.class", "heading.score")
        ):
            return self.say(f"formula.{SIDES[kind]}.heading")
        lead = facts.reasons[kind][0]
        worded = self.rules(lead)
        if lead.rule and not lead.rule.exact:
            return worded.heading
        if kind.sign * (lead.outcome - facts.outcome[kind]) > 0:
            return self.say("heading.points_to", summary=worded.summary)
        exact = lead.bound is None or lead.bound == words.score(lead.outcome)
        pins = exact and (lead.outcome,) * 2 == facts.outcome
        if pins and not words.classes.named and 0 < lead.outcome < words.top:
            return self.say(f"heading.no_{'lower' if words.outcome.rises(kind) else 'higher'}")
        return worded.heading

    def _lead(self, reason: Reason) -> ReasonText:
        facts, kind, highlights = self.facts, reason.kind, self.highlights
        if facts.drivers(kind):
            named = named_drivers(facts, kind)
            points = driver_sentences(highlights, self._peers, kind, named, self.name)
            return self._text(reason, [*points], named)
        if self._is_plain:
            return self._text(reason, [self._own_values(reason, reason.criteria)])
        places = highlights.places(kind)
        if leading := list(takewhile(lambda place: place.criterion in reason.criteria, places)):
            opening = highlights.sentence(kind, leading, self.name)
            return self._text(reason, [opening], {place.criterion for place in leading})
        main = self._most_selective(reason)
        own = highlights.place(main.criterion)
        # Where no unit is beyond its own value, nothing can stand out more.
        furthest = self._furthest(kind) if (own.ahead, own.behind)[kind] else ""
        name = self.say.pronoun_for(self.name) if furthest else self.name
        held = self._own_values(reason, [main.criterion], name)
        return self._text(reason, [furthest, held], {main.criterion} if held else ())

    def _most_selective(self, reason: Reason) -> Place:
        """Returns the place of the threshold that leaves out the most units."""
        places = (self._standings.place(j, shown) for j, _, shown in reason.conditions)
        return max(places, key=lambda p: (p.behind, p.ahead)[reason.kind] / p.total)

    def _furthest(self, kind: Kind) -> str:
        """Names the first strength or weakness, which the rule does not rest on."""
        if not (places := self.highlights.places(kind)[:1]):
            return ""
        sentences = [self.highlights.sentence(kind, places, self.name)]
        others = self.facts.as_weak_yet_better
        if kind is Kind.AT_MOST and others and places[0] == self.facts.highlights.weaknesses[0]:
            sentences.append(self.say("reason.not_alone", others))
        return self.say.sentences(sentences)

    def _further(self, reason: Reason, lead: Reason) -> ReasonText:
        return self._text(reason, [self._own_values(reason, reason.criteria - lead.criteria)])

    def _own_values(self, reason: Reason, wanted: Collection[int], name: str | None = None) -> str:
        """Gives the unit's values on these criteria, unless the rule's list will show them."""
        words, say, facts = self.words, self.say, self.facts
        conditions = [c for c in self.rules.in_reading_order(reason) if c.criterion in wanted]
        if not conditions:
            return ""
        if self.rules(reason).statement.items and len(conditions) == len(reason.conditions):
            return ""
        criteria = [words.criteria[j] for j, _, _ in conditions]
        held = say.all_of([words.criteria[j].with_label(self._own(j)) for j, _, _ in conditions])
        if len(conditions) == 1 and not self._is_plain:
            place = self.highlights.place(conditions[0].criterion)
            if rank := telling_rank(words, facts, place):
                held = say("pillar.named", label=held, value=rank)
        scores = all(
            each.label.frame == "frame.on" and not each.settings.phrase for each in criteria
        )
        name = self.name if name is None else name
        text = say("reason.scores" if scores else "reason.facts", unit=name, values=held)
        return text if say.fits(text) else ""

    def _own(self, j: int) -> str:
        return self.words.criteria[j].quote(self.values[j])

    def _text(self, reason: Reason, opening: list[str], main: Collection[int] = ()) -> ReasonText:
        """Puts the rule after its opening. `main` holds the criteria that the opening has named."""
        say, rules = self.say, self.rules
        leading = frozenset(main) & reason.criteria
        worded = rules(reason) if self._is_plain else rules.led_by(reason, leading)
        if (
            leading
            and len(worded.conditions) == 1
            and opening[-1].endswith(say.marks.space + worded.conditions[0] + say.marks.stop)
        ):
            worded = rules.for_units_alike(reason)
        text, items = worded.statement.text, worded.statement.items
        if reason.support == 1 and self.facts.row is not None and not rules.summed:
            text = self._met_by_this_unit_alone(reason, worded)
        if items:
            pairs = zip(items, rules.in_reading_order(reason, leading), strict=True)
            items = tuple(
                say("reason.item", condition=item, value=self._own(condition.criterion))
                for item, condition in pairs
            )
            statement = Statement(say.sentences([*opening, text]), items, marks=say.marks)
            return ReasonText(reason.id, statement, worded.evidence)
        text = say.sentences([*opening, text, worded.evidence])
        return ReasonText(reason.id, Statement(text, marks=say.marks), "")

    def _met_by_this_unit_alone(self, reason: Reason, worded: RuleText) -> str:
        say, conditions, summary = self.say, worded.conditions, worded.summary
        if worded.statement.items:
            slots = {"unit": self.name, "summary": summary}
            return self.rules.announce(
                len(conditions),
                lambda which: say("reason.only_listed", which=which, **slots),
                units=1,
            )
        key = "reason.only_known" if reason.with_gaps else "reason.only"
        only = say(key, conditions=say.all_of(conditions))
        return say.sentences([only, say("reason.rests_alone", summary=summary)])
