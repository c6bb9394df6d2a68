"""Findings that name units: who leads and trails and why, and who is nearest to a better class."""

from collections.abc import Iterator

import numpy as np

from ci_explain.engine.rules import Kind
from ci_explain.facts.index import notable
from ci_explain.facts.rounding import exact_places, round_keeping_order
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.formula.points import score_points_text
from ci_explain.wording.ranks import is_commonplace, named_criterion
from ci_explain.wording.unit.caveats import abbreviated_names, outcome_clause
from ci_explain.wording.unit.explanation import UnitWording
from ci_explain.wording.unit.values import PrintedValues
from ci_explain.wording.vocabulary import Vocabulary

NAMED = 3


def singles_out(words: Vocabulary) -> bool:
    """Returns whether findings may name units. Rows without names, and patients, are not named."""
    spec = words.fitted.spec
    return bool(spec.unit.column) and not (spec.unit.confidential or spec.outcome.sum)


class Headlines:
    """Each method yields the sentences of one finding, the quotable one first."""

    def __init__(self, wording: UnitWording) -> None:
        self.wording, self.known = wording, wording.known
        self.words, self.say = wording.words, wording.say

    def end(self, way: int) -> Iterator[str]:
        """Tells who leads if `way` is 1, and who comes last if it is -1."""
        words, say, end = self.words, self.say, notable.extreme_units(self.known, way)
        side, facts = "best" if way > 0 else "worst", self.known.unit(end.rows[0])
        if facts.origin != "given":
            return
        count, outcome = len(end.rows), self._outcome(facts)
        by = "class" if not facts.rank else "rank" if words.outcome_is_rank else "score"
        few = count <= NAMED
        units = self._names(end.rows) if few else words.counted(count)
        key = "listed" if way < 0 and by == "score" and words.fitted.study.left_out else by
        yield say(f"headline.{side}.{key}", count, units=units, outcome=outcome)
        if count == 1:
            yield from self._why(facts, way)
            if by == "score" and 0 < len(end.runners_up) <= NAMED:
                yield say(
                    f"headline.{side}.next",
                    len(end.runners_up),
                    units=self._names(end.runners_up),
                    outcome=self._outcome(self.known.unit(end.runners_up[0]), beside=facts),
                )
        elif not few and not facts.rank and end.standout is not None:
            yield say(f"headline.{side}.standout", unit=words.name_of(end.standout))
            yield from self._why(self.known.unit(end.standout), way)

    def _names(self, rows: tuple[int, ...]) -> str:
        return abbreviated_names(self.words, self.words.by_name(rows), NAMED)

    def _outcome(self, facts: UnitFacts, beside: UnitFacts | None = None) -> str:
        """Returns the score if there is one, or else the class."""
        words, sign = self.words, self.words.classes.sign
        if beside:
            nearby = words.midpoint(sign * facts.score[0], sign * beside.score[0])
            return words.outcome.value(sign * facts.score[0], nearby)
        return self.wording.verdicts.score_behind(facts) or PrintedValues(words, facts).outcome()

    def _why(self, facts: UnitFacts, way: int) -> Iterator[str]:
        """Names the unit's two drivers, or its two best or worst places if in that half."""
        assert facts.row is not None
        side, kind = ("best", Kind.AT_LEAST) if way > 0 else ("worst", Kind.AT_MOST)
        key, drivers = "drivers", [driver.criterion for driver in facts.drivers(kind)]
        places = [self.known.standings.place(j, facts.values[j]) for j in drivers]
        if not places:
            own = way * self.known.standing[facts.row]
            order = [j for j in np.argsort(-own, kind="stable").tolist() if own[j] > way / 2]
            found = (self.known.standings.place(j, facts.values[j]) for j in order)
            key, places = "why", [place for place in found if not is_commonplace(place)]
        if texts := [named_criterion(self.words, facts, place) for place in places[:2]]:
            yield self.say(f"headline.{side}.{key}", criteria=self.say.join(texts))

    def nearest(self) -> Iterator[str]:
        words, say = self.words, self.say
        miss = notable.nearest_to_a_better_class(self.known)
        if not miss or len(miss.rows) > NAMED:
            return
        row, count = miss.rows[0], len(miss.rows)
        facts = self.known.unit(row)
        if miss.other is None:
            classes = sorted({int(words.fitted.table.high[each]) + 1 for each in miss.rows})
            yield say("headline.nearest_units", count, units=self._names(miss.rows))
            yield say(
                "headline.short" if len(classes) == 1 else "headline.short_of_the_next",
                count,
                points=self._shortfall(facts),
                outcome=words.class_name(classes[0]),
            )
            return
        criterion = words.criteria[miss.criterion]
        own, theirs = words.fitted.table.values[[row, miss.other], miss.criterion].tolist()
        nearby = words.midpoint(own, theirs)
        outcome = words.class_name(facts.outcome[0])
        yield say("headline.close", unit=words.name_of(row), outcome=outcome)
        yield say(
            "headline.trails",
            other=words.name_of(miss.other),
            outcome=outcome_clause(words, miss.other, []),
            label=criterion.label.inline,
            theirs=criterion.quote(criterion.value(theirs, nearby)),
            own=criterion.quote(criterion.value(own, nearby)),
        )

    def _shortfall(self, facts: UnitFacts) -> str:
        """Returns the distance from the printed score to the cut, as a reader would work it out."""
        words, sign = self.words, self.words.classes.sign
        cuts = sorted(sign * cut for cut in words.classes.cuts)
        cut, nearby = cuts[facts.outcome[1]], [(each, False) for each in cuts]
        score, places = round_keeping_order(sign * facts.score[0], words.outcome.places, nearby)
        if words.fitted.spec.finds_cuts:
            return score_points_text(words, cut - score, exact=False)
        places = max(places, exact_places(cut))
        return score_points_text(words, round(cut - score, places), exact=True, places=places)
