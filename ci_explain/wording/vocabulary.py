"""The parts of a sentence: values, conditions, outcomes and names, in the study's own words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from ci_explain.caching import cached_property
from ci_explain.engine.rules import Kind
from ci_explain.facts.memo import memoized
from ci_explain.facts.precision import criteria_are_scores, criterion_places, outcome_places
from ci_explain.facts.ranks import holds_ranks, outcome_is_rank
from ci_explain.facts.reasons.bounds import is_graded
from ci_explain.facts.reasons.reason import PRIVATE_DIGITS, Reason
from ci_explain.facts.rounding import (
    NearbyNumber,
    floor_above,
    floor_to_digits,
)
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.language.grammar import english
from ci_explain.language.grammar.labels import Label, labels_of
from ci_explain.language.grammar.nouns import speak_of
from ci_explain.language.phrases import Phrases
from ci_explain.language.slots import amount, capital, name_with
from ci_explain.notices import Notice
from ci_explain.places.countries import Country, are_named_in_another_language, country_named
from ci_explain.places.grammar import grammar_of
from ci_explain.study.languages.codes import base_of
from ci_explain.study.measures import Outcome
from ci_explain.wording.measures import MeasureWording, criterion_wording
from ci_explain.wording.periods import PeriodWording

if TYPE_CHECKING:
    from ci_explain.facts.units.unit import UnitFacts

_CODE = re.compile(r"[\w./#-]*\d[\w./#-]*|[A-Za-z]")


class Vocabulary:
    """The names, values and outcomes of one study, in the language of one phrase book."""

    def __init__(
        self, fitted: FittedStudy, say: Phrases, outcome_label: Label | None = None
    ) -> None:
        self.fitted, self.say = fitted, say
        spec, self.classes = fitted.spec, fitted.study.classes
        self.top, self.shows_cuts = len(self.classes) - 1, fitted.study.shows_cuts
        self.confidential, self.graded = spec.unit.confidential, is_graded(fitted.study)
        self.family = "class" if self.classes.named else "total" if spec.outcome.sum else "score"
        is_rank = self.family == "score" and self.outcome_is_rank
        speak_of(say, spec.unit, "rank" if is_rank else self.family)
        if spec.outcome.sum:
            say.tell_if_replaced("verdict.class", by="total.verdict", where="for a summed scale")
        self.periods = PeriodWording(say, spec.data.period_order)
        if self._has_foreign_names and (notice := _names_notice(say)) not in say.notices:
            say.notices.append(notice)
        self.singular = say.common["singular"]
        say.common["rated"] = say(
            "verb.rated_or_assigned" if fitted.assigned.any() else "verb.rated"
        )
        self.low_is_best = _low_is_best(spec.outcome, say)
        better, worse = ("lower", "higher") if self.low_is_best else ("better", "worse")
        say.common |= {"or_better": say(f"beyond.{better}"), "or_worse": say(f"beyond.{worse}")}
        are_scores = criteria_are_scores(fitted.study)
        *labels, own_label = labels_of([*spec.criteria, spec.outcome], say, are_scores=are_scores)
        decimals = criterion_places(fitted.study)
        columns = fitted.study.units.values.T
        self.criteria = [
            criterion_wording(
                criterion, column, label=label, places=places, say=say, summed=spec.outcome.sum
            )
            for criterion, column, label, places in zip(
                spec.criteria, columns, labels, decimals, strict=True
            )
        ]
        self.outcome = MeasureWording(
            spec.outcome,
            label=outcome_label or own_label,
            places=outcome_places(fitted.study),
            say=say,
        )

    def for_study(self, fitted: FittedStudy, outcome_label: Label | None = None) -> Vocabulary:
        """Returns the vocabulary of a pillar or an earlier period, in the same language."""
        return Vocabulary(fitted, copy(self.say), outcome_label)

    @cached_property
    def class_names(self) -> list[str]:
        """Returns the names as they stand alone, in a table or on a scale."""
        names = self.outcome.levels
        coded = all(name.isdecimal() or _is_a_letter(name) for name in names)
        return [self.say("frame.class", value=name) if coded else name for name in names]

    @memoized
    def class_name(self, position: int) -> str:
        """Returns the name as it stands in a sentence."""
        name = self.class_names[position]
        return self.say("frame.named" if name[0].isupper() else "frame.quoted", value=name)

    @cached_property
    def topic(self) -> str:
        """Returns words that name the outcome, as " for happiness", unless they add nothing."""
        label = self.outcome.label
        generic = label.heading.lower() in ["", *self.say.recognised("words.generic")]
        return "" if generic else self.say("verdict.topic", label=label.inline)

    def score_with_label(self, text: str) -> str:
        """Joins the score's label to a value or a limit, as the words that follow "has"."""
        if self.outcome.label.frame == "frame.of" or self.outcome.settings.phrase:
            return self.outcome.with_label(text)
        return self.say("frame.score", value=text, topic=self.topic)

    def score(self, position: int) -> float:
        """Returns the oriented score of a class."""
        return self.classes.sign * float(self.classes.values[position])

    def cut_text(self, cut: float) -> str:
        """Returns an oriented cut. One that was found between the classes is an estimate."""
        if self.fitted.spec.finds_cuts:
            return self.say("frame.about", value=self.outcome.briefly(cut))
        return self.outcome.exactly(cut)

    def score_bound(self, kind: Kind, position: int) -> float:
        """Returns a class's score, rounded outwards but not as far as the next that occurs."""
        sign, beyond = kind.sign, position - int(kind.sign)
        below = sign * self.score(beyond) if 0 <= beyond <= self.top else -np.inf
        return sign * floor_above(sign * self.score(position), below, self.outcome.places)

    def printed_bound(self, reason: Reason) -> float:
        """Returns the oriented score that a reason concludes, as it is printed."""
        return (
            self.score_bound(reason.kind, reason.outcome) if reason.bound is None else reason.bound
        )

    def bound(self, kind: Kind, position: int) -> str:
        """Returns the class or score that a rule concludes."""
        if self.classes.named:
            return self.class_name(position)
        return self.outcome.exactly(self.score_bound(kind, position))

    def ends(self, low: int, high: int, nearby: Iterable[NearbyNumber] = ()) -> tuple[str, str]:
        """Returns the ends of an outcome: classes worst first, and scores ascending."""
        if self.classes.named:
            return self.class_name(low), self.class_name(high)
        if low == high:
            text = self.outcome.value(self.score(low), nearby)
            return text, text
        scores = [self.score(low), self.score(high)][:: self.classes.sign]
        nearby = [*nearby, *self.midpoint(*scores)]
        return self.outcome.value(scores[0], nearby), self.outcome.value(scores[1], nearby)

    @staticmethod
    def midpoint(first: float, second: float) -> list[NearbyNumber]:
        """Returns the nearby number that keeps two different values from printing alike."""
        return [((first + second) / 2, False)] if first != second else []

    def outcome_text(
        self, low: int, high: int, nearby: Iterable[NearbyNumber] = (), alone: bool = False
    ) -> str:
        """Returns a class, a score or a range of either, to stand in a sentence or `alone`."""
        first, last = self.ends(low, high, nearby)
        if alone and self.classes.named:
            first, last = self.class_names[low], self.class_names[high]
        return self.span(first, last)

    @cached_property
    def outcome_is_rank(self) -> bool:
        """Returns whether the score is the publisher's rank, beside which no other is printed."""
        return outcome_is_rank(self.fitted.study)

    @cached_property
    def rank_criteria(self) -> set[int]:
        """Returns the criteria, and after them their parts, whose values are ranks already."""
        spec, units = self.fitted.spec, self.fitted.study.units
        pairs = zip([*spec.criteria, *spec.parts], [*units.values.T, *units.parts.T], strict=False)
        return {
            j
            for j, (criterion, column) in enumerate(pairs)
            if not criterion.steps and holds_ranks(criterion, criterion.sign * column)
        }

    @cached_property
    def lower_is_better(self) -> set[int]:
        """Returns the criteria, and after them their parts, on which less is better."""
        return {j for j, criterion in enumerate(self.fitted.spec.nodes) if criterion.sign < 0}

    @property
    def hides_scores(self) -> bool:
        """Returns whether a score that is not the unit's own would give away another's."""
        return self.confidential and not self.graded

    def outcome_by_rules(
        self, low: int, high: int, nearby: Iterable[NearbyNumber] = (), alone: bool = False
    ) -> str:
        """Returns an outcome that rules give. Its ends are other units', so may be rounded."""
        if not self.hides_scores:
            return self.outcome_text(low, high, nearby, alone)
        return self.span(*self.outer_ends(low, high))

    def outcome_of(self, row: int, nearby: Iterable[NearbyNumber] = (), alone: bool = False) -> str:
        """Returns the outcome of one of the study's units."""
        table = self.fitted.table
        return self.outcome_text(int(table.low[row]), int(table.high[row]), nearby, alone)

    def gives_ranks(self, facts: UnitFacts) -> bool:
        """Returns whether a unit may be ranked. A new one is not among those counted."""
        return facts.origin != "new" and not self.confidential

    def outer_ends(self, low: int, high: int) -> tuple[str, str]:
        """Returns a range's ends, rounded outwards: classes worst first, scores ascending."""
        ends = [self.bound(kind, end) for kind, end in zip(Kind, (low, high), strict=True)]
        if self.hides_scores:
            oriented = np.array([self.score(low), -self.score(high)])
            ends = list(
                map(self.outcome.briefly, floor_to_digits(oriented, PRIVATE_DIGITS) * [1, -1])
            )
        first, last = ends if self.classes.named else ends[:: self.classes.sign]
        return first, last

    def tone(self, share: float) -> float:
        """Returns a shade from 0, the palest, to 1: by merit, or on a summed scale by total."""
        return 1 - share if self.fitted.spec.outcome.sum and self.classes.sign < 0 else share

    def estimate(self, position: int) -> str:
        """Returns the one class or score that a unit's values point to."""
        if self.hides_scores:
            return self.outcome.briefly(float(f"{self.score(position):.{PRIVATE_DIGITS}g}"))
        return self.outcome_text(position, position)

    def span(self, first: str, last: str) -> str:
        return first if first == last else self.say("frame.range", first=first, last=last)

    @cached_property
    def _repeated(self) -> set[str]:
        return {name for name, count in Counter(self.fitted.study.units.names).items() if count > 1}

    @memoized
    def name(self, unit: str, name: str) -> str:
        """Returns a unit's name, which takes its article when it is put into a phrase."""
        bare = self._bare_name(unit, name)
        if self._countries and (country := self._countries.get(unit) or country_named(name)):
            grammar = grammar_of(country, name, self.say.language)
            # Otherwise the few names that are spelt alike would stand out: "Denmark et la France".
            article = "" if self._has_foreign_names else grammar.article
            return name_with(bare, article, grammar.gender, grammar.plural)
        is_english = self.say.language.startswith("en")
        return name_with(bare, english.article_of_institution(name) if is_english else "")

    def _bare_name(self, unit: str, name: str) -> str:
        """A code such as a22 reads as "Patient a22"."""
        if not unit:
            return self.say("unit.unnamed")
        if name != unit:
            return self.say("unit.namesake", name=name, id=unit) if name in self._repeated else name
        coded = _CODE.fullmatch(name)
        if coded and not name.casefold().startswith(self.singular.casefold()):
            return self.say("unit.coded", noun=capital(self.singular), id=name)
        return name

    @cached_property
    def _countries(self) -> dict[str, Country | None]:
        study = self.fitted.study
        return dict(zip(study.units.ids, study.countries, strict=False))

    @cached_property
    def _has_foreign_names(self) -> bool:
        """Whether the units are countries, named in another language than the sentences'."""
        names, language = self.fitted.study.units.names, base_of(self.say.language)
        return bool(
            self.say.book.is_translated
            and self._countries
            and are_named_in_another_language(names, language)
        )

    @cached_property
    def _vague(self) -> set[str]:
        lists = ("words.yes", "words.no", "words.vague")
        return {word for key in lists for word in self.say.recognised(key)}

    @memoized
    def group_name(self, column: int, name: str) -> str:
        """Returns a group's name in a sentence. A code such as 3 reads as "Region 3"."""
        is_code = re.fullmatch(r"[\d.]+", name) or _is_a_letter(name)
        if not (is_code or name.lower() in self._vague):
            return name
        label = self.fitted.spec.unit.groups[column].replace("_", " ")
        return self.say("group.coded", label=label, name=name)

    def name_of(self, row: int) -> str:
        units = self.fitted.study.units
        return self.name(units.ids[row], units.names[row])

    def by_name(self, rows: Iterable[int]) -> list[int]:
        return sorted(rows, key=lambda row: self.say.sort_key(self.name_of(row)))

    def counted(self, count: int) -> str:
        return amount(self.say("unit.counted", count), count)


def _names_notice(say: Phrases) -> Notice:
    code = base_of(say.language)
    return Notice(
        f"The countries' names are not in {code}, so they are printed as the table has them.",
        f'Add a column of names in that language, and set unit.name.{code} = "COLUMN".',
        setting="unit.name",
    )


def _low_is_best(outcome: Outcome, say: Phrases) -> bool:
    """Returns whether the classes run from one such as "Very high" up to one such as "Low"."""
    names = outcome.level_names()
    return bool(
        names and say.mentions(names[0], "words.high") and say.mentions(names[-1], "words.low")
    )


def _is_a_letter(name: str) -> bool:
    """Returns whether a name is one letter. A Chinese character, which has no case, is a word."""
    return len(name) == 1 and name.lower() != name.upper()
