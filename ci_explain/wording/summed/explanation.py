"""A patient's explanation: the grand total and each subscale, in the order of their reading."""

from collections.abc import Iterator

from ci_explain.facts.units.tally import Tallies, Tally
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.rule_text import RuleWording
from ci_explain.wording.summed.answers import AnswerWording
from ci_explain.wording.summed.total import TotalWording
from ci_explain.wording.unit.sections import ReasonSection, ReasonText, remark
from ci_explain.wording.vocabulary import Vocabulary


class SummedWording:
    def __init__(self, words: Vocabulary, tallies: Tallies) -> None:
        self.words, self.say = words, words.say
        self.grand = TotalWording(words)
        self.subscales = [TotalWording(words.for_study(each.fitted)) for each in tallies.subscales]
        self.shown = [self.grand] * words.fitted.spec.shows_total + self.subscales
        """The words for each total in `Tally.shown`."""
        self._rules = [RuleWording(each.words) for each in self.subscales]

    def verdict(self, tally: Tally, name: str) -> str:
        if tally.is_blank:
            return self.say("total.nothing", unit=name)
        return self.say.sentences(map(TotalWording.verdict, self.shown, tally.shown))

    def outcome(self, tally: Tally) -> str:
        """Returns the result of each total on one line, for a table."""
        if not self.subscales:
            return self.grand.result(tally)
        return self.say.marks.semicolon.join(
            self.say("total.titled", label=total.title, text=total.result(own))
            for total, own in zip(self.shown, tally.shown, strict=True)
        )

    def standing(self, facts: UnitFacts, tally: Tally) -> Iterator[str]:
        if facts.missed_visit:
            period, later = map(self.words.periods.in_full, (facts.period, facts.missed_visit))
            yield self.say("total.missed_visit", period=period, later=later)
        if tally.is_shown:
            yield from self.grand.qualifiers(tally)

    def highlights(self, tally: Tally) -> Iterator[str]:
        answers = AnswerWording(self.grand)
        if tally.is_shown:
            yield from self.grand.place(tally)
            yield from answers.main_items(tally)
        else:
            yield self.say(f"total.{self.grand.way}.subscales")
        yield from answers.by_group(tally)

    def main_items(self, tally: Tally) -> Iterator[str]:
        return AnswerWording(self.grand).main_items(tally)

    def gaps(self, tally: Tally) -> Iterator[str]:
        """Yields what missing items leave open. A subscale says so in its own section."""
        answers = AnswerWording(self.grand)
        return answers.gaps(tally) if tally.is_shown else iter(())

    def sections(self, tally: Tally) -> list[ReasonSection]:
        """Returns a section for each subscale, headed by its verdict."""
        if tally.is_blank:
            return []
        return [self._section(k, own) for k, own in enumerate(tally.subscales)]

    def _section(self, k: int, tally: Tally) -> ReasonSection:
        total, say = self.subscales[k], self.say
        answers = AnswerWording(total)
        sentences = [*total.qualifiers(tally), *total.place(tally), *answers.main_items(tally)]
        sentences += [say("total.no_item")] if tally.is_blank else answers.gaps(tally)
        rules = [ReasonText("", self._rules[k](each).statement, "") for each in tally.reasons]
        heading = say("total.titled", label=total.title, text=total.result(tally))
        return ReasonSection(heading, (remark(say, *sentences), *rules), has_rules=False)
