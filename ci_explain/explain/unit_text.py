"""A unit's explanation in words: the verdict, the reasons, and what the rules leave open."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ci_explain.explain.account import Account
from ci_explain.explain.catalog import Rule
from ci_explain.explain.caveats import caveats
from ci_explain.explain.rounding import Mark
from ci_explain.explain.rule_text import RuleWording, Statement, fits
from ci_explain.explain.terms import OUTCOME, Terms


@dataclass(frozen=True)
class Reason:
    id: str
    statement: Statement
    evidence: str


@dataclass(frozen=True)
class Section:
    heading: str
    reasons: tuple[Reason, ...]


@dataclass(frozen=True)
class Explanation:
    name: str
    verdict: str
    context: tuple[str, ...]
    sections: tuple[Section, ...]
    caveat_heading: str
    caveats: tuple[str, ...]

    @property
    def text(self) -> str:
        blocks = [" ".join([self.verdict, *self.context])]
        for section in self.sections:
            reasons = (f"{r.statement.lines}\n[{r.evidence}]" for r in section.reasons)
            blocks.append("\n".join([f"{section.heading}.", *reasons]))
        if self.caveats:
            blocks.append(f"{self.caveat_heading}.\n{' '.join(self.caveats)}")
        return "\n\n".join(blocks)


class Values:
    """One unit's numbers, each with the digits that everything printed near it calls for."""

    def __init__(self, terms: Terms, account: Account) -> None:
        self.terms, self.account = terms, account
        self.marks: defaultdict[int, list[Mark]] = defaultdict(list)
        self.mind(account.reasons, soft=False)
        if not terms.classes.named:
            for kind, end in enumerate((account.worst, account.best)):
                self.marks[OUTCOME].append((terms.score_bound(kind, end), True))
            for kind, bound in enumerate(account.bounds):
                if bound.rivals:
                    theirs = terms.model.table.high if kind else terms.model.table.low
                    scores = map(terms.score, (account.outcome[kind], theirs[bound.rivals.first]))
                    self.marks[OUTCOME] += terms.apart(*scores)

    def mind(self, rules: Iterable[Rule], soft: bool) -> None:
        for rule in rules:
            for criterion, _, shown in rule.conditions:
                self.marks[criterion].append((shown, soft))
            if not self.terms.classes.named:
                self.marks[OUTCOME].append((self.terms.score_bound(rule.kind, rule.outcome), True))

    def __getitem__(self, j: int) -> str:
        return self.terms.value(j, float(self.account.values[j]), self.marks[j])


class UnitWording:
    def __init__(self, terms: Terms) -> None:
        self.terms, self.say, self.model = terms, terms.say, terms.model
        self.rules = RuleWording(terms)
        table = self.model.table
        single = (table.low == table.high) & ~self.model.assigned
        self._at_class = np.bincount(table.low[single], minlength=table.classes)
        self._ranked = bool(single.all()) and not self.model.spec.unit.confidential
        self._generic = terms.labels[OUTCOME].inline.lower() in [
            "",
            *self.say.words("words.generic"),
        ]

    def __call__(self, account: Account, values: Values | None = None) -> Explanation:
        values = values or Values(self.terms, account)
        name = self.terms.name(account.id, account.name)
        sections = tuple(
            Section(
                self.rules(bound.reasons[0]).heading,
                tuple(self._reason(account, name, rule, values) for rule in bound.reasons),
            )
            for bound in account.bounds
            if bound.reasons
        )
        return Explanation(
            name,
            self._verdict(account, name, values),
            tuple(self._context(account, name)),
            sections,
            self.say("heading.caveats"),
            tuple(caveats(self.terms, account, name, values.marks[OUTCOME])),
        )

    def _verdict(self, account: Account, name: str, values: Values) -> str:
        terms, say, (low, high) = self.terms, self.say, account.outcome
        label = terms.labels[OUTCOME]
        topic = "" if self._generic else say("verdict.topic", label=label.inline)
        outcome = terms.outcome(low, high, values.marks[OUTCOME])
        slots = {"unit": name, "outcome": outcome, "topic": topic}
        if account.origin != "given" and not self.model.spec.outcome.sum:
            if (low, high) == (0, terms.top):
                return say("verdict.unplaced", unit=name)
            if not terms.classes.named:
                return say("verdict.placed_score", unit=name, score=self._score(outcome))
            return say("verdict.placed" if low == high else "verdict.placed_range", **slots)
        if not terms.classes.named:
            if terms.family == "total":
                return say("verdict.total", **slots)
            return say("verdict.score", unit=name, score=self._score(outcome))
        key = "verdict.class" if low == high else "verdict.class_range"
        return say(key, basis=self._basis(account), **slots)

    def _score(self, text: str) -> str:
        label = self.terms.labels[OUTCOME]
        if label.frame == "frame.of" or self.model.spec.outcome.phrase:
            return self.terms.having(OUTCOME, text)
        topic = "" if self._generic else self.say("verdict.topic", label=label.inline)
        return self.say("verdict.a_score", value=text, topic=topic)

    def _basis(self, account: Account) -> str:
        """The score or total from which a class was cut."""
        terms, sign = self.terms, self.terms.classes.sign
        if not terms.classes.cuts:
            return ""
        marks = [(sign * cut, False) for cut in terms.classes.cuts]
        marks += terms.apart(*(sign * score for score in account.score))
        first, last = (terms.value(OUTCOME, sign * score, marks) for score in account.score)
        text = first if first == last else self.say("frame.range", first=first, last=last)
        key = "verdict.from_total" if self.model.spec.outcome.sum else "verdict.from_score"
        return self.say(key, value=text)

    def _context(self, account: Account, name: str) -> Iterable[str]:
        say, (low, high), count = self.say, account.outcome, len(self.model.study.units)
        summed = self.model.spec.outcome.sum
        if account.origin == "assigned":
            yield say("context.assigned", int(self.model.study.rated.sum()), unit=name)
        elif account.origin == "new" and not summed:
            yield say("context.new", count, unit=name)
        if low != high:
            if account.origin == "given" and not summed:
                yield say("context.given_range")
            return
        if self.terms.classes.named and low in (0, self.terms.top):
            key = "context.best" if low else "context.worst"
            yield say(key, outcome=self.terms.class_name(low))
        if account.origin != "given" or summed or not self._ranked:
            return
        equals = int(self._at_class[low])
        if self.terms.classes.named:
            yield say("context.class", equals, unit=name, total=say.number(count))
        else:
            place = say.ordinal(int(self._at_class[low + 1 :].sum()) + 1)
            way = say("context.lower_is_better") if self.terms.classes.sign < 0 else ""
            yield say("context.rank", equals, unit=name, place=place, total=say.number(count))
            yield from filter(None, [way])

    def _reason(self, account: Account, name: str, rule: Rule, values: Values) -> Reason:
        terms, say, worded = self.terms, self.say, self.rules(rule)
        statement, evidence = worded.statement, worded.evidence
        if rule.support == 1 and account.row is not None and not self.rules.summed:
            statement = self.rules.state(
                worded.conditions, lambda which: say("reason.only", unit=name, which=which)
            )
            evidence = say("evidence.alone", id=rule.id, summary=worded.summary)
        own = [(j, terms.quote(j, values[j])) for j, _, _ in rule.conditions]
        facts = say(
            "reason.facts", unit=name, values=say.join([terms.having(*pair) for pair in own])
        )
        if statement.items or not fits(facts):
            if not statement.items:
                return Reason(rule.id, statement, evidence)
            items = (
                say("reason.item", condition=condition, value=value)
                for condition, (_, value) in zip(statement.items, own, strict=True)
            )
            statement = Statement(statement.text, tuple(items))
        else:
            statement = Statement(f"{facts} {statement.text}")
        if not rule.exact or not terms.classes.named:
            first = account.bounds[rule.kind].reasons[0]
            if rule is not first:
                key = "reason.closer" if rule.exact else "reason.likely"
                lead = say(key, summary=worded.summary)
                statement = Statement(f"{lead} {statement.text}", statement.items)
        return Reason(rule.id, statement, evidence)
