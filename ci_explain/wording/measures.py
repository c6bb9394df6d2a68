"""A criterion or the outcome in words: its label, its values and limits on it."""

import math
import re
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.caching import cached_property
from ci_explain.engine.rules import Kind
from ci_explain.facts.memo import memoized
from ci_explain.facts.rounding import (
    NearbyNumber,
    exact_places,
    round_keeping_order,
    significant_places,
)
from ci_explain.language.grammar import english
from ci_explain.language.grammar.labels import Label, labels_of
from ci_explain.language.phrases import Phrases
from ci_explain.language.slots import amount
from ci_explain.study.measures import Criterion, Measure
from ci_explain.tables.cells import match_key


class MeasureWording:
    """The words for one column. Values come oriented, and are printed as the file has them."""

    def __init__(self, settings: Measure, *, label: Label, places: int, say: Phrases) -> None:
        self.settings, self.label, self.places, self.say = settings, label, places, say
        self.levels = settings.level_names()

    @memoized
    def _amount(self, value: float, places: int) -> str:
        number = self.settings.sign * value
        digits = self.say.number(abs(number), places)
        if suffix := self.settings.suffix or self.label.suffix:
            suffix = english.suffix_after(digits, suffix, self.say)
            suffix = self.say.agreeing_suffix(suffix, abs(number), places)
        minus = self.say.minus if number < 0 else ""
        return minus + self.say.measured(digits, prefix=self.settings.prefix, suffix=suffix)

    def exactly(self, value: float) -> str:
        """Returns the value in full, with at least the column's decimals."""
        return self._amount(value, max(exact_places(value), self.places))

    def briefly(self, value: float) -> str:
        """Returns a round value without trailing zeros."""
        return self._amount(value, exact_places(value))

    def value(self, value: float, nearby: Iterable[NearbyNumber] = ()) -> str:
        """Returns the value, rounded so that it stays on its own side of each nearby number."""
        return self._amount(*round_keeping_order(value, self.places, nearby))

    def with_label(self, text: str) -> str:
        """Joins the label to a value or a limit, as the words that follow "has" or "with"."""
        if phrase := self.settings.phrase:
            return self.say.around(phrase, text)
        return english.framed(self.label, text, self.say)

    def rises(self, kind: Kind) -> bool:
        """Returns whether a rule of this kind asks for the file's number to be high enough."""
        return kind.sign * self.settings.sign > 0


class CriterionWording(MeasureWording):
    """The words for a criterion. On a scale, a value is a position, printed as its level."""

    settings: Criterion

    @cached_property
    def brief(self) -> Self:
        """The same words with the criterion's `short` label, if it has one."""
        if not self.settings.short:
            return self
        brief, settings = (
            copy(self),
            self.settings.model_copy(update={"label": self.settings.short}),
        )
        is_score = self.label.frame == "frame.on"
        label = labels_of([settings, Measure()], self.say, are_scores=is_score)[0]
        brief.label = replace(label, suffix=self.label.suffix)
        return brief

    def exactly(self, value: float) -> str:
        if self.levels:
            return self.levels[int(value)]
        # Money keeps its cents.
        cents = self.settings.prefix and value % 1
        padded = min(self.places, significant_places(value)) if cents else 0
        return self._amount(value, max(exact_places(value), padded))

    def value(self, value: float, nearby: Iterable[NearbyNumber] = ()) -> str:
        return self.levels[int(value)] if self.levels else super().value(value, nearby)

    def points(self, value: float) -> float:
        settings = self.settings
        return settings.sign * value if settings.in_points else settings.points[int(value)]

    def answer(self, value: float, measured: float) -> str:
        """Returns what was recorded for an item, to stand beside its points."""
        return self.value(value)

    def answer_or_points(self, value: float, measured: float) -> str:
        """Returns the answer; but its points where it is a bare code, which could pass for them."""
        answer = self.answer(value, measured)
        is_code = math.isnan(measured) and (not answer or _is_numeral(answer))
        return points_text(self.say, self.points(value)) if is_code else answer

    def quote(self, text: str) -> str:
        return self.say("frame.quoted", value=text) if self.levels else text

    def limit(self, kind: Kind, threshold: float) -> str:
        text = self.quote(self.exactly(threshold))
        if not self.levels:
            return self.say("limit.at_least" if self.rises(kind) else "limit.at_most", value=text)
        if threshold == (len(self.levels) - 1 if kind is Kind.AT_LEAST else 0):
            return text
        return self.say(
            "limit.or_better" if kind is Kind.AT_LEAST else "limit.or_worse", value=text
        )


class PointsWording(CriterionWording):
    """An item whose values are points, or whose levels are bare codes. It is told in points."""

    def exactly(self, value: float) -> str:
        return points_text(self.say, self.points(value))

    def briefly(self, value: float) -> str:
        return self.exactly(value)

    def value(self, value: float, nearby: Iterable[NearbyNumber] = ()) -> str:
        return self.exactly(value)

    def quote(self, text: str) -> str:
        return text

    def with_label(self, text: str) -> str:
        if self.settings.phrase and not self.settings.is_measured:
            return super().with_label(text)
        return self.say("frame.for", label=self.label.inline, value=text)

    def limit(self, kind: Kind, threshold: float) -> str:
        steps, points = (each[:: kind.sign] for each in (self.settings.steps, self.settings.points))
        if threshold == steps[-1]:
            return self.exactly(threshold)
        way = "at_least" if points[-1] > points[0] else "at_most"
        return self.say(f"limit.{way}", value=self.exactly(threshold))

    def answer(self, value: float, measured: float) -> str:
        """Returns the measurement, name or code that gave the points, if there is one."""
        if measured == measured:
            places = max(exact_places(measured), self.settings.decimals or 0)
            return self._amount(self.settings.sign * measured, places)
        if self.settings.in_points:
            return self.settings.name_of_points(self.points(value))
        same = self.levels == [f"{points:g}" for points in self.settings.points]
        return "" if same else self.levels[int(value)]


class YesNoWording(CriterionWording):
    """A criterion that is there or not. In a table it keeps the file's own spelling."""

    def limit(self, kind: Kind, threshold: float) -> str:
        return self.quote(self.exactly(threshold))

    def with_label(self, text: str) -> str:
        say, label = self.say, self.label
        answer = next((level for level in self.levels if self.quote(level) == text), text)
        if _means(answer, "no", say):
            if label.lacking:
                return say("frame.lacks", label=label.lacking)
            text = say("frame.no")
        elif _means(answer, "yes", say):
            text = say("frame.yes")
        return say("frame.for", label=label.inline, value=text)


def _is_numeral(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d+(?:\.\d+)?", text))


def _means(answer: str, way: str, say: Phrases) -> bool:
    return match_key(answer) in map(match_key, say.recognised(f"words.{way}"))


def points_text(say: Phrases, points: float) -> str:
    return amount(say("sheet.points", points, points=say.exact(points)), points)


def criterion_wording(
    criterion: Criterion,
    column: Floats,
    *,
    label: Label,
    places: int,
    say: Phrases,
    summed: bool = False,
) -> CriterionWording:
    """Returns the kind of wording that suits a criterion and its values."""
    kind = CriterionWording
    levels = criterion.level_names()
    # With a phrase of its own, a number is no code, as in "{value} falls".
    codes = all(map(_is_numeral, levels)) and not criterion.phrase
    if criterion.in_points or (
        summed and (codes or levels == [f"{p:g}" for p in criterion.points])
    ):
        kind = PointsWording
    elif not summed and _is_yes_or_no(criterion, column, say):
        kind = YesNoWording
    return kind(criterion, label=label, places=places, say=say)


def _is_yes_or_no(criterion: Criterion, column: Floats, say: Phrases) -> bool:
    if criterion.phrase or criterion.prefix or criterion.suffix or criterion.decimals:
        return False
    if not criterion.scale:
        return (
            set(np.abs(column[~np.isnan(column)]).tolist()) == {0, 1}
            and not (criterion.sign * column < 0).any()
        )
    answers = criterion.level_names()
    return len(answers) == 2 and all(
        any(_means(answer, way, say) for answer in answers) for way in ("no", "yes")
    )
