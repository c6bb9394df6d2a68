"""A unit's place on the scale of outcomes."""

from dataclasses import dataclass

import numpy as np

from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.sheet.axes import score_axis
from ci_explain.wording.sheet.profile import ProfileRow
from ci_explain.wording.unit.explanation import UnitWording
from ci_explain.wording.unit.values import PrintedValues

STEPS_IN_A_LINE = 8
MOST_GRADES = 11


@dataclass(frozen=True)
class ScaleStep:
    """A class on the scale."""

    name: str
    span: str
    held: bool
    tone: float
    """Its shade, from 0 for the worst class to 1."""
    width: float
    """Its share of a line, in per cent."""
    pin: float | None = None
    """Where in the step the unit's score lies, in per cent."""


class ScaleWording:
    def __init__(self, wording: UnitWording) -> None:
        self.wording, self.words, self.say = wording, wording.words, wording.say
        self.classes = list(zip(self.words.class_names, self._spans(), strict=True))
        """Each named class, and the scores it spans."""
        self._steps = self.classes or self._grades()
        if self.words.low_is_best and self.classes and not any(span for _, span in self.classes):
            self._steps = list(zip(self.words.class_names, self._ends(), strict=True))
        self._axis = None if self._steps else score_axis(self.words)

    def _grades(self) -> list[tuple[str, str]]:
        """Returns a step for each score, if they are few and many units share them."""
        words = self.words
        if self.wording.totals or words.top >= MOST_GRADES or not self.wording.known.graded:
            return []
        return [(words.outcome_text(k, k), span) for k, span in enumerate(self._ends())]

    def _ends(self) -> list[str]:
        return [self.say("sheet.worst"), *[""] * (self.words.top - 1), self.say("sheet.best")]

    def _spans(self) -> list[str]:
        words, sign = self.words, self.words.classes.sign
        if totals := self.wording.totals:
            return list(map(totals.grand.span_of, range(len(words.class_names))))
        if not words.shows_cuts:
            return [""] * len(words.class_names)
        texts = [words.cut_text(sign * cut) for cut in words.classes.cuts]
        spans = [self.say("sheet.below", value=texts[0])]
        return [*spans, *(self.say("sheet.from", value=text) for text in texts)][::sign]

    def _verdict_classes(self, facts: UnitFacts) -> tuple[int, ...]:
        """Returns the ends of the outcome that the verdict names."""
        if facts.tally and not facts.tally.recorded:
            return ()
        return (facts.likely,) if self.wording.verdicts.is_estimate(facts) else facts.outcome

    def steps(self, facts: UnitFacts) -> tuple[ScaleStep, ...]:
        """Returns the classes worst first."""
        held = self._verdict_classes(facts)
        return tuple(
            ScaleStep(
                name=name,
                span=span,
                held=bool(held) and held[0] <= k <= held[-1],
                tone=self.words.tone(k / self.words.top),
                width=9999
                // min(len(self._steps), STEPS_IN_A_LINE if self.classes else MOST_GRADES)
                / 100,
                pin=self._pin(facts, k) if set(held) == {k} else None,
            )
            for k, (name, span) in enumerate(self._steps)
        )

    def _pin(self, facts: UnitFacts, position: int) -> float | None:
        """The outer classes end at the worst and the best score of the study."""
        words, study, sign = self.words, self.words.fitted.study, self.words.classes.sign
        score = facts.formula.score if facts.formula and facts.by_its_score else facts.score[0]
        if words.confidential or not words.shows_cuts or np.isnan(score):
            return None
        merits = sign * study.units.scores
        cuts = sorted(sign * cut for cut in words.classes.cuts)
        low, high = [np.nanmin(merits), *cuts, np.nanmax(merits)][position : position + 2]
        share = np.clip((sign * score - low) / (high - low), 0, 1) if high > low else 0.5
        return round(4 + 92 * float(share), 1)

    def score(self, facts: UnitFacts, values: PrintedValues) -> ProfileRow | None:
        if not self._axis or not self.words.fitted.spec.shows_total:
            return None
        words = self.words
        label = words.outcome.label.heading or self.say("ui.rating")
        estimate = self.wording.verdicts.is_estimate(facts)
        text = words.estimate(facts.likely) if estimate else values.outcome()
        if facts.by_its_score:
            text = self.wording.verdicts.computed_score(facts)
        return ProfileRow(
            axis=self._axis,
            label=label,
            value=text,
            at=tuple(map(words.score, dict.fromkeys(self._verdict_classes(facts)))),
            thresholds=(),
            description=self.say("sheet.strip", label=label, value=text),
        )
