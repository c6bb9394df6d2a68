"""A rule in words."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Condition, Rule
from ci_explain.facts.memo import memoized
from ci_explain.facts.reasons.reason import Reason
from ci_explain.facts.rounding import round_keeping_order
from ci_explain.language.grammar.marks import Marks
from ci_explain.wording.vocabulary import Vocabulary

MAX_INLINE = 3
MOST_CLASSES_LISTED = 4
CLASS_RULES = ("rule.all.class", "rule.most.class", "rule.any.class")
NEARLY_ALL = 0.9
"""A rule that holds this often needs no contrast, unless its outcome is common anyway."""


@dataclass(frozen=True)
class Statement:
    """A sentence or two, and the list they announce, if any."""

    text: str
    items: tuple[str, ...] = ()
    marks: Marks = field(kw_only=True)

    def preceded_by(self, *sentences: str) -> "Statement":
        """Returns the statement with other sentences before it."""
        return replace(self, text=self.marks.space.join(filter(None, [*sentences, self.text])))

    @property
    def flat(self) -> str:
        """Returns the statement and its list on one line."""
        if not self.items:
            return self.text
        marks = self.marks
        return self.text + marks.space + marks.semicolon.join(self.items) + marks.stop

    @property
    def lines(self) -> str:
        return "\n- ".join([self.text, *self.items])


class RuleText(NamedTuple):
    id: str
    statement: Statement
    conditions: tuple[str, ...]
    evidence: str
    """Sentences that qualify the statement, if it needs any."""
    heading: str
    summary: str
    """The outcome in a few words, as "High or better"."""


class RuleWording:
    def __init__(self, words: Vocabulary) -> None:
        self.words, self.say = words, words.say
        self.summed = words.fitted.spec.outcome.sum

    @memoized
    def __call__(self, rule: Rule | Reason) -> RuleText:
        return self.make(rule) if isinstance(rule, Rule) else self._word(rule)

    def make(self, rule: Rule) -> RuleText:
        """Words a rule. Unlike a call of the object, it does not keep the text."""
        return self._word(Reason.of_rule(rule))

    @memoized
    def led_by(self, reason: Reason, main: frozenset[int]) -> RuleText:
        """Words a unit's reason with short labels, and sets its `main` criteria before the rest."""
        return self._word(reason, main, brief=True)

    @memoized
    def for_units_alike(self, reason: Reason) -> RuleText:
        """Words a reason whose one condition is the very value that has just been given."""
        return self._word(reason, alike=True)

    def _word(
        self,
        reason: Reason,
        main: frozenset[int] = frozenset(),
        *,
        brief: bool = False,
        alike: bool = False,
    ) -> RuleText:
        form, slots = self._shared_form(reason.kind, reason.outcome, reason.bound, brief)
        basis = "any" if self.summed else "all" if reason.hits == reason.support else "most"
        key = f"rule.{basis}.{form}"
        if self._rules_out_one_end(reason):
            key = f"rule.{basis}.class.{'other_than' if basis == 'most' else 'not_best'}"
            slots = slots | {"best": self.words.class_name((0, self.words.top)[reason.kind])}
        conditions = self.conditions(reason, main, brief=brief)
        # A summed scale's rules hold for anyone, so they count no one.
        count = None if self.summed else reason.hits
        slots = slots if self.summed else slots | {"total": self.say.number(reason.support)}
        free = self._other_items_clause(reason) if self.summed else ""
        summary = self.say(f"summary.{form}", **slots)
        like = self.say("which.alike", units=self.say.number(reason.support)) if alike else ""
        approximate = reason.rule and not reason.rule.exact
        heading = "heading.approximate" if approximate else f"heading.{form}"
        bound = {"outcome": self.words.class_name(reason.outcome)} if "class" in form else {}
        return RuleText(
            id=reason.id,
            statement=self.statement(
                conditions,
                lambda which: self.say(key, count, which=like or which, whatever=free, **slots),
                units=1 if self.summed else reason.support,
                is_led=len(main) == 1 and not self._has_a_share(reason),
            ),
            conditions=conditions,
            evidence=self.say.sentences(self._evidence(reason)),
            heading=self.say(heading, **slots | bound),
            summary=summary,
        )

    def _rules_out_one_end(self, reason: Reason) -> bool:
        """Returns whether Low is best and the rule is plainest as "not rated Very high"."""
        words = self.words
        if not (words.low_is_best and words.family == "class" and words.top > 2):
            return False
        is_next_to_the_end = reason.kind.mirror(reason.outcome, words.top + 1) == 1
        return is_next_to_the_end and not self.say.is_reworded("beyond.", *CLASS_RULES)

    @memoized
    def _shared_form(
        self, kind: Kind, outcome: int, bound: float | None, brief: bool
    ) -> tuple[str, dict[str, str]]:
        return self.form(kind, outcome, bound, brief=brief)

    def summary(self, kind: Kind, outcome: int, bound: float | None = None) -> str:
        """Returns an outcome with those beyond it, as "High or better"."""
        form, slots = self.form(kind, outcome, bound)
        return self.say(f"summary.{form}", **slots)

    def _has_a_share(self, reason: Reason) -> bool:
        """A label such as "people with no toilet" would tangle with "combine ... with"."""
        criteria = self.words.criteria
        return any(criteria[j].brief.label.frame == "frame.share" for j in reason.criteria)

    def in_reading_order(self, rule: Reason, main: Collection[int] = ()) -> list[Condition]:
        """Returns the `main` conditions first, and else those that start with a number."""
        criteria = self.words.criteria
        return sorted(
            rule.conditions,
            key=lambda c: (
                c.criterion not in main,
                criteria[c.criterion].label.frame == "frame.of",
            ),
        )

    def conditions(
        self, rule: Reason, main: Collection[int] = (), *, brief: bool = False
    ) -> tuple[str, ...]:
        ordered = self.in_reading_order(rule, main)
        return tuple(self._condition(rule.kind, j, shown, brief) for j, _, shown in ordered)

    @memoized
    def _condition(self, kind: Kind, j: int, threshold: float, brief: bool) -> str:
        criterion = self.words.criteria[j].brief if brief else self.words.criteria[j]
        return criterion.with_label(criterion.limit(kind, threshold))

    def statement(
        self,
        conditions: tuple[str, ...],
        sentence: Callable[[str], str],
        *,
        units: int,
        is_led: bool = False,
    ) -> Statement:
        """Puts the conditions into the sentence, or after it as a list if they are too long.

        `sentence` takes the clause that holds the conditions or announces their list. That clause
        describes so many `units`, and in some languages agrees with them. If it `is_led`, the
        first condition is the driver, and the rule merely needs the others.
        """
        say, number = self.say, self.say.number(units)
        if len(conditions) <= MAX_INLINE:
            if is_led and len(conditions) > 1 and not say.is_reworded("which.inline"):
                main, others = conditions[0], say.all_of(conditions[1:])
                which = say("which.combined", units, main=main, others=others, units=number)
            else:
                which = say("which.inline", conditions=say.all_of(conditions), units=number)
            if say.fits(text := sentence(which)):
                return Statement(text, marks=say.marks)
        text = self.announce(len(conditions), sentence, units=units)
        return Statement(text, conditions, marks=say.marks)

    def announce(self, count: int, sentence: Callable[[str], str], *, units: int) -> str:
        say = self.say
        which = say("which.listed", count, number=say.small(count), units=say.number(units))
        return self.before_a_list(sentence(which))

    def before_a_list(self, sentence: str) -> str:
        return self.say("which.announce", sentence=sentence.removesuffix(self.say.marks.stop))

    def form(
        self, kind: Kind, outcome: int, bound: float | None = None, *, brief: bool = False
    ) -> tuple[str, dict[str, str]]:
        """Returns the phrase key that suits a rule's outcome or round `bound`, and its slots."""
        words, top = self.words, self.words.top
        slots = {
            "outcome": words.bound(kind, outcome) if bound is None else words.outcome.briefly(bound)
        }
        extreme = bound is None and outcome == (top if kind is Kind.AT_LEAST else 0)
        if words.family != "class":
            if extreme:
                slots["outcome"] = words.outcome_text(outcome, outcome)
                return f"{words.family}.{'best' if kind is Kind.AT_LEAST else 'worst'}", slots
            way = "at_least" if words.outcome.rises(kind) else "at_most"
            limit = self.say(f"limit.{way}", value=slots["outcome"])
            slots["score"] = words.score_with_label(limit)
            if brief and not words.outcome.settings.phrase:  # The verdict has given the label.
                short = self.say("frame.score", value=limit, topic="")
                slots["score"] = min(slots["score"], short, key=len)
            return f"{words.family}.{way}", slots
        if extreme:
            return "class.exactly", slots
        if words.low_is_best and not self.say.is_reworded("beyond.lower", "beyond.higher"):
            slots |= self._classes_by_name(kind, outcome)
        if kind is Kind.AT_LEAST:
            return "class.or_better", slots
        slots["best"] = words.class_name(top)
        return "class.not_best" if outcome == top - 1 else "class.no_better", slots

    def _classes_by_name(self, kind: Kind, outcome: int) -> dict[str, str]:
        """Returns slots that name the classes beyond, as "Low or higher" could pass for better."""
        say, end = self.say, self.words.top + 1 if kind is Kind.AT_LEAST else -1
        *first, last = map(self.words.class_name, range(outcome, end, kind.sign))
        beyond = "or_better" if kind is Kind.AT_LEAST else "or_worse"
        if len(first) >= MOST_CLASSES_LISTED:
            return {beyond: say("beyond.through", outcome=last)}
        listed = reduce(lambda before, name: say("beyond.listed", first=before, next=name), first)
        return {"outcome": listed, beyond: say("beyond.named", outcome=last)}

    def _other_items_clause(self, rule: Reason) -> str:
        used = {condition.criterion for condition in rule.conditions}
        others = [c.label.inline for j, c in enumerate(self.words.criteria) if j not in used]
        if len(others) > 2:
            return self.say("rule.whatever_else")
        return self.say("rule.whatever", criteria=self.say.join(others)) if others else ""

    def _evidence(self, reason: Reason) -> Iterator[str]:
        say, others = self.say, len(self.words.fitted.study.units) - reason.support
        if not self.summed:
            elsewhere, share = reason.eligible - reason.hits, reason.hits / reason.support
            if share < 1 < others and (share < NEARLY_ALL or 2 * elsewhere > share * others):
                is_weak = reason.explains_little(others + reason.support)
                key = "like_shares" if is_weak else "shares"
                own, rest = _percent(reason.hits, reason.support), _percent(elsewhere, others)
                shares = {"percent": say.exact(own), "others": say.exact(rest)}
                yield say(f"evidence.{key}", number=say.number(others), **shares)
            yield from self._gaps(reason)
        if reason.rule and self.words.fitted.by_the_book:
            yield say("evidence.rule", id=reason.id)

    def _gaps(self, reason: Reason) -> Iterator[str]:
        """Tells of the units that might meet the rule, unless none of them could contradict it."""
        say, gaps, misses = self.say, reason.with_gaps, reason.gap_misses
        if misses == gaps > 0:
            yield say("evidence.all_could_contradict", gaps, number=say.small(gaps))
        elif misses:
            slots = {"gaps": say.small(gaps), "number": say.small(misses)}
            yield say("evidence.some_could_contradict", misses, **slots)
        elif gaps and reason.rule and not reason.rule.exact:
            yield say("evidence.lack_the_data", gaps, number=say.small(gaps))


def _percent(count: int, total: int) -> float:
    """Returns a whole percentage, with decimals only where it would pass for none or all."""
    return round_keeping_order(100 * count / total, 0, [(0, False), (100, False)])[0]
