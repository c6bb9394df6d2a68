"""The first sentences about a unit: its outcome, and what to make of that."""

from collections.abc import Iterator

import numpy as np

from ci_explain.facts.memo import memoized
from ci_explain.facts.reasons.reason import ENOUGH_UNITS
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.language.grammar import english
from ci_explain.wording.ranks import rank_sentence, rank_text
from ci_explain.wording.unit.values import PrintedValues
from ci_explain.wording.vocabulary import Vocabulary


class VerdictWording:
    def __init__(self, words: Vocabulary) -> None:
        self.words, self.say, self.fitted = words, words.say, words.fitted
        table = self.fitted.table
        single = (table.low == table.high) & ~self.fitted.assigned
        self._at_class = np.bincount(table.low[single], minlength=table.classes)
        self._is_declared = bool(self.fitted.spec.formula.parts) and not self.fitted.spec.finds_cuts
        self._ranked = bool(single.all()) and not words.confidential

    def is_estimate(self, facts: UnitFacts) -> bool:
        """Returns whether a new unit's verdict is its likely outcome, and not its whole range."""
        if facts.by_its_score:
            return True
        if facts.origin != "new" or facts.tally or self.fitted.by_the_book or not facts.all_reasons:
            return False
        return facts.worst != facts.best or not self.words.graded

    def verdict(self, facts: UnitFacts, name: str, values: PrintedValues) -> str:
        words, say, (low, high) = self.words, self.say, facts.outcome
        outcome = words.estimate(facts.likely) if self.is_estimate(facts) else values.outcome()
        topic = "" if english.echoes(outcome, words.outcome.label) else words.topic
        slots = {"unit": name, "outcome": outcome, "topic": topic}
        if facts.by_its_score:
            return self._by_its_score(facts, slots)
        if self.is_estimate(facts):
            if words.classes.named:
                return say("verdict.likely", **slots)
            return say(
                "verdict.likely_score",
                unit=name,
                score=words.score_with_label(self._about(outcome)),
            )
        if facts.origin != "given":
            if (low, high) == (0, words.top):
                return say("verdict.unplaced", unit=name)
            if not words.classes.named:
                return say("verdict.placed_score", unit=name, score=words.score_with_label(outcome))
            return say("verdict.placed" if low == high else "verdict.placed_range", **slots)
        if not words.classes.named:
            score = words.score_with_label(outcome)
            if facts.rank and self._leads_with_the_rank(facts):
                return say(
                    "verdict.ranked", unit=name, rank=rank_text(say, facts.rank), score=score
                )
            return say("verdict.score", unit=name, score=score)
        key = "verdict.class" if low == high else "verdict.class_range"
        return say(key, basis=self._basis(facts), **slots)

    def computed_score(self, facts: UnitFacts) -> str:
        """Returns the score that the formula gives a new unit."""
        assert facts.formula
        words, bounds = self.words, tuple[float, ...]()
        if not words.classes.named:
            bounds = tuple(map(words.printed_bound, facts.all_reasons))
        return self._computed_score(facts.formula.score, facts.formula.exact, bounds)

    @memoized
    def _computed_score(self, score: float, is_exact: bool, bounds: tuple[float, ...]) -> str:
        words, sign = self.words, self.words.classes.sign
        nearby = [(sign * cut, False) for cut in words.classes.cuts]
        text = words.outcome.value(sign * score, nearby + [(bound, True) for bound in bounds])
        return text if is_exact else self.say("frame.about", value=text)

    def is_certain(self, facts: UnitFacts) -> bool:
        """Returns whether a declared formula, with no guessed cut, gives a new unit's outcome."""
        return facts.by_its_score and self._is_declared

    def _by_its_score(self, facts: UnitFacts, slots: dict[str, str]) -> str:
        score, key = self.computed_score(facts), "declared" if self.is_certain(facts) else "likely"
        if self.words.classes.named:
            return self.say(f"formula.verdict.{key}_class", score=score, **slots)
        score = self.words.score_with_label(score)
        key = "formula.verdict.declared_score" if key == "declared" else "verdict.likely_score"
        return self.say(key, unit=slots["unit"], score=score)

    def score_behind(self, facts: UnitFacts) -> str:
        """Returns the score or total from which a class was cut, if there is one."""
        words, sign = self.words, self.words.classes.sign
        if not (words.classes.named and self.fitted.study.has_scores) or np.isnan(facts.score[0]):
            return ""
        nearby = [(sign * cut, False) for cut in words.classes.cuts]
        nearby += words.midpoint(*(sign * score for score in facts.score))
        return words.span(*(words.outcome.value(sign * score, nearby) for score in facts.score))

    def _basis(self, facts: UnitFacts) -> str:
        key = "verdict.from_rank" if self.words.outcome_is_rank else "verdict.from_score"
        return self.say(key, value=score) if (score := self.score_behind(facts)) else ""

    def _about(self, score: str) -> str:
        return score if self.words.graded else self.say("frame.about", value=score)

    def _has_a_telling_rank(self, facts: UnitFacts) -> bool:
        """A grade that others share is told by their number, and a publisher's rank needs none."""
        words = self.words
        if not (facts.rank and self._ranked) or words.outcome_is_rank:
            return False
        return words.classes.named or not words.graded or facts.rank.tied == 1

    def _leads_with_the_rank(self, facts: UnitFacts) -> bool:
        is_reworded = self.say.is_reworded("verdict.score")
        return self._has_a_telling_rank(facts) and not (self.words.classes.named or is_reworded)

    def context(self, facts: UnitFacts, name: str, values: PrintedValues) -> Iterator[str]:
        say, (low, high), classes = self.say, facts.outcome, self.words.classes
        if facts.origin == "given" and low == high and self._ranked:
            yield from self._standing(facts, name)
        elif classes.named and low == high and low in (0, self.words.top) and not facts.formula:
            yield say("context.best" if low else "context.worst")
        yield from self._origin_and_direction(facts.origin, low != high)
        if not self.fitted.by_the_book:
            yield from self._exception(facts, name, values)
        elif facts.origin == "given" and classes.named and (facts.worst, facts.best) != (low, high):
            yield say("context.unconfirmed")

    @memoized
    def _origin_and_direction(self, origin: str, is_range: bool) -> list[str]:
        say, study, classes, told = self.say, self.fitted.study, self.words.classes, []
        if origin == "assigned":
            told.append(say("context.assigned", int(study.rated.sum())))
        elif origin == "new":
            told.append(say("context.new", len(study.units)))
        elif is_range:
            told.append(say("context.given_range"))
        if not classes.named and self.words.outcome_is_rank:
            told.append(say("context.rank_1_best" if classes.sign < 0 else "context.rank_1_worst"))
        elif study.has_scores and classes.sign < 0 and not self.words.outcome_is_rank:
            told.append(say("context.lower_is_better"))
        return told

    def _standing(self, facts: UnitFacts, name: str) -> Iterator[str]:
        words, say, position = self.words, self.say, facts.outcome[0]
        equals, total = int(self._at_class[position]), say.number(len(self.fitted.study.units))
        if facts.rank and self._has_a_telling_rank(facts):
            if not self._leads_with_the_rank(facts):
                yield rank_sentence(say, "standing.rank", facts.rank, unit=name)
        elif words.classes.named or (words.graded and not words.outcome_is_rank):
            key = {0: "worst", words.top: "best"}.get(position, "shared")
            if key == "shared" and not words.classes.named:
                better = int(self._at_class[position + 1 :].sum())
                yield say("context.grade", better, equals=say.number(equals), total=total)
            elif key != "shared" and words.classes.named and self._is_told_in_two(key):
                yield say(f"context.{key}")
                yield say("standing.shared", equals, unit=name, total=total)
            else:
                yield say(f"standing.{key}", equals, unit=name, total=total)

    def _is_told_in_two(self, end: str) -> bool:
        """Returns whether the publisher has reworded a half of the sentence, and not the whole."""
        is_reworded = self.say.is_reworded
        halves = f"context.{end}", "standing.shared"
        return is_reworded(*halves) and not is_reworded(f"standing.{end}")

    def _exception(self, facts: UnitFacts, name: str, values: PrintedValues) -> Iterator[str]:
        if not facts.is_exception or facts.by_its_score:
            return
        words, likely = self.words, self.words.estimate(facts.likely)
        if likely == values.outcome():
            return
        outcome = likely if words.classes.named else self._about(likely)
        if self._is_the_commonest_among_twins(facts):
            yield self.say("exception.commonest", unit=name, outcome=outcome)
        else:
            way = "better" if facts.likely > facts.outcome[1] else "worse"
            family = "class" if words.classes.named else "score"
            yield self.say(f"exception.{way}_{family}", unit=name, outcome=outcome)
        if words.graded and facts.all_reasons:
            yield self.say("exception.reasons", unit=name)

    def _is_the_commonest_among_twins(self, facts: UnitFacts) -> bool:
        if not facts.twins or (self.words.confidential and facts.twins.count < ENOUGH_UNITS):
            return False
        (first, most), (_, next_most), *_ = facts.twins.spread
        return facts.outcome == (first, first) and most > next_most
