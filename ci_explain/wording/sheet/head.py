"""The large figures at the top of a sheet: its outcome, score, ranks and change."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from ci_explain.facts.change.moves import EarlierUnit
from ci_explain.facts.ranks import Rank
from ci_explain.facts.units.groups import GroupPlace
from ci_explain.facts.units.tally import Tally
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.ranks import rank_sentence, rank_text
from ci_explain.wording.sheet.context import change_text, comparable_before, since_heading
from ci_explain.wording.structure.groups import group_places
from ci_explain.wording.unit.explanation import UnitText, UnitWording
from ci_explain.wording.unit.values import PrintedValues

MOST_GROUPS = 2
LONGEST_LABEL = 24
WIDEST_LABEL = 12


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str = ""

    @property
    def width(self) -> float:
        """Returns an ample width in rems. WeasyPrint spends a tenth of a sheet on finding it."""
        small = min(0.83 * max(_ems(self.label), _ems(self.note)), WIDEST_LABEL)
        return round(max(2 * _ems(self.value), small), 1)


@dataclass(frozen=True)
class SheetHead:
    figures: tuple[KeyFigure, ...]
    standing: tuple[str, ...]
    """The sentences that follow the verdict, without those that a figure says already."""
    totals: tuple[str, ...] = ()
    """The figures' totals as a sentence has them, where Chinese adds words to "7 / 27"."""

    def repeats(self, sentence: str) -> bool:
        """Returns whether a sentence has no word that the figures lack."""
        figures = (f"{each.label} {each.value} {each.note}" for each in self.figures)
        shown = " ".join([*figures, *self.totals])
        return set(re.findall(r"\w+", sentence)) <= set(re.findall(r"\w+", shown))


class HeadWording:
    def __init__(self, wording: UnitWording) -> None:
        self.wording, self.words, self.say = wording, wording.words, wording.say

    def __call__(self, facts: UnitFacts, values: PrintedValues, text: UnitText) -> SheetHead:
        words = self.words
        if facts.tally and facts.tally.is_blank:
            return SheetHead((), text.standing)
        figures, places = list(self._outcome(facts, values)), list[GroupPlace]()
        if facts.rank and self._is_ranked(facts):
            figures.append(self._rank(self.say("ui.rank"), facts.rank))
            for place in self.wording.known.groups.places(facts)[:MOST_GROUPS]:
                if place.rank and place.rank.total > 1:
                    group = words.group_name(place.group.column, place.group.name)
                    figures.append(self._rank(self.say("head.in_group", group=group), place.rank))
                    places.append(place)
        if figures and (before := comparable_before(self.wording, facts)):
            figures += self._change(facts, before)
        said = set(group_places(words, facts, places))
        if facts.rank and self._is_ranked(facts):
            said.add(rank_sentence(self.say, "standing.rank", facts.rank, unit=text.name))
        standing = tuple(each for each in text.standing if each not in said)
        return SheetHead(tuple(figures), standing, tuple(self._totals_in_words(facts.tally)))

    def _is_ranked(self, facts: UnitFacts) -> bool:
        """Returns whether a rank tells more than the outcome. One among a few grades does not."""
        words = self.words
        shared_grade = words.graded and not words.classes.named and facts.rank
        if shared_grade and shared_grade.tied > max(3, shared_grade.total / 10):
            return False
        return facts.origin == "given" and words.gives_ranks(facts) and not words.outcome_is_rank

    def _outcome(self, facts: UnitFacts, values: PrintedValues) -> Iterator[KeyFigure]:
        words, say, verdicts = self.words, self.say, self.wording.verdicts
        named, label = words.classes.named, say("ui.rank" if self._is_a_rank else "ui.rating")
        if (
            words.topic
            and not self._is_a_rank
            and (named or not facts.tally)
            and len(words.outcome.label.heading) <= LONGEST_LABEL
        ):
            label = words.outcome.label.heading
        if verdicts.is_estimate(facts):
            label = label if verdicts.is_certain(facts) else say("head.likely")
            if named:
                yield KeyFigure(label, words.class_names[facts.likely])
            if facts.by_its_score:
                score = verdicts.computed_score(facts)
                yield KeyFigure(say("head.score") if named else label, score)
            elif not named:
                yield KeyFigure(label, words.estimate(facts.likely))
        elif facts.tally:
            yield from self._totals(facts.tally)
        elif facts.origin == "given":
            yield KeyFigure(label, values.outcome(alone=True))
            if score := verdicts.score_behind(facts):
                yield KeyFigure(say("ui.rank" if words.outcome_is_rank else "head.score"), score)
        elif facts.outcome != (0, words.top):
            yield KeyFigure(say("head.assigned"), values.outcome(alone=True))

    def _totals(self, tally: Tally) -> Iterator[KeyFigure]:
        """Yields a band and its total; or, beside subscales, one figure for each total."""
        say, totals = self.say, self.wording.totals
        assert totals
        for total, own in zip(totals.shown, tally.shown, strict=True):
            band, bands = total.band(own.outcome), total.bands
            most = say("head.out_of", total=bands.total(bands.whole[1]))
            if own.is_blank:
                yield KeyFigure(total.title, say("items.gap"))
            elif not band:
                yield KeyFigure(total.title, bands.span(own.total), most)
            elif tally.subscales:
                yield KeyFigure(total.title, band, total.out_of(own))
            else:
                yield KeyFigure(total.title, band)
                yield KeyFigure(say("ui.total"), bands.span(own.total), most)

    def _totals_in_words(self, tally: Tally | None) -> Iterator[str]:
        if tally and (totals := self.wording.totals):
            for total, own in zip(totals.shown, tally.shown, strict=True):
                if not own.is_blank:
                    yield total.out_of(own)

    @property
    def _is_a_rank(self) -> bool:
        return self.words.outcome_is_rank and not self.words.classes.named

    def _rank(self, label: str, rank: Rank) -> KeyFigure:
        of_all = self.say("head.out_of", total=self.say.number(rank.total))
        return KeyFigure(label, rank_text(self.say, rank, total=False), of_all)

    def _change(self, facts: UnitFacts, before: EarlierUnit) -> Iterator[KeyFigure]:
        words, say, changes = self.words, self.say, self.wording.changes
        (old, old_end), (new, new_end) = before.score, facts.score
        given = not before.assigned and (facts.origin == "given" or facts.tally)
        if not (changes and given and old == old_end and new == new_end):
            return
        if (
            not words.fitted.study.has_scores
            or words.outcome_is_rank
            or words.fitted.spec.subscales
        ):
            return
        amount = change_text(say, old, new, words.outcome.places)
        note = ""
        if self._is_ranked(facts) and (gained := changes.moves.places_gained(facts)):
            note = say("head.places_up" if gained > 0 else "head.places_down", abs(gained))
            if gained * words.classes.sign * (new - old) < 0:
                note = say("head.but", places=note)
        elif old != new:
            note = say("head.was", before=words.outcome.value(words.classes.sign * old))
        yield KeyFigure(since_heading(self.wording, facts, before), amount, note)


def _ems(text: str) -> float:
    """Returns about the width of a text, in ems."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw%":
            return 1.0
        if letter in " .,ijlt":
            return 0.3
        return 0.53 if letter.isascii() and not letter.isupper() else 0.65

    return sum(map(width, text))
