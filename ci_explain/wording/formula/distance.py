"""The distance to the next class or rank, and the ways to close it, in words."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ci_explain.facts.formula.distance import ClassLine, Distance, Way
from ci_explain.facts.rounding import exact_places, round_keeping_order
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.formula.points import score_points_text
from ci_explain.wording.measures import CriterionWording
from ci_explain.wording.unit.sections import ComparisonText
from ci_explain.wording.vocabulary import Vocabulary

NEAR_STEPS = 2
"""A score within this many steps of its last decimal from a cut is said to be near it."""


class DistanceWording:
    """`nodes` holds the words for each criterion and part."""

    def __init__(self, words: Vocabulary, nodes: Mapping[int, CriterionWording]) -> None:
        self.words, self.say, self.nodes = words, words.say, nodes
        self._cuts = [(words.classes.sign * cut, False) for cut in words.classes.cuts]

    def margins(self, facts: UnitFacts) -> Iterator[str]:
        """Yields, for the first lines, that the next class is near, or how far the one below is."""
        if not (facts.formula and self.words.classes.named):
            return
        above, below = facts.formula.next, facts.formula.below
        if above and self._is_near(facts, above.line):
            yield self._told(facts, above.line, "near.short")
        elif below:
            yield self._told(facts, below, "near.clear" if self._is_near(facts, below) else "clear")

    def _is_near(self, facts: UnitFacts, line: ClassLine) -> bool:
        assert facts.formula
        merit = self.words.classes.sign * facts.formula.score
        furthest = max(abs(end - merit) for end in line.between or [line.at])
        return furthest <= (NEAR_STEPS + 0.01) * 10.0**-self.words.outcome.places

    def __call__(self, facts: UnitFacts) -> ComparisonText | None:
        if not (facts.formula and (distance := facts.formula.next)):
            return None
        say = self.say
        if self.words.classes.named:
            outcome = self.words.class_name(distance.line.outcome)
            heading = say("distance.heading", outcome=outcome)
            gap = self._to_the_class(facts, distance.line)
        else:
            heading, gap = say("distance.heading_rank"), self._to_the_rank(facts, distance.line)
        sentence, listed = self._ways(distance, facts.drags)
        return ComparisonText(
            heading=heading,
            text=say.sentences([gap, sentence]),
            changes=tuple(say("route.change", **self._values(way)) for way in listed),
            caution=say("distance.caution") if distance.ways or listed else "",
        )

    def _points(self, facts: UnitFacts, line: ClassLine) -> tuple[float, str]:
        """Returns the distance as the printed score gives it, so that a reader's sum agrees."""
        assert facts.formula
        words, merit = self.words, self.words.classes.sign * facts.formula.score
        nearby = self._cuts
        score, places = round_keeping_order(merit, words.outcome.places, nearby)
        at, at_places = line.at, exact_places(line.at)
        if not self._cuts:
            at, at_places = round_keeping_order(line.at, words.outcome.places, nearby)
        places = max(places, at_places)
        exact = not line.between and (facts.origin == "given" or facts.formula.exact)
        points = round(abs(at - score), places)
        return points, score_points_text(
            words, points, exact=exact, places=places if exact else None
        )

    def _told(self, facts: UnitFacts, line: ClassLine, key: str) -> str:
        points, text = self._points(facts, line)
        outcome = self.words.class_name(line.outcome)
        return self.say(f"distance.{key if points else 'on_the_cut'}", points=text, outcome=outcome)

    def _to_the_class(self, facts: UnitFacts, line: ClassLine) -> str:
        words, outcome = self.words, self.words.class_name(line.outcome)
        key, cut = "at" if words.classes.sign > 0 else "below", words.cut_text(line.at)
        if self._is_near(facts, line):
            return self.say(f"distance.starts.{key}", outcome=outcome, cut=cut)
        points = self._points(facts, line)[1]
        return self.say(f"distance.short_of.{key}", outcome=outcome, points=points, cut=cut)

    def _to_the_rank(self, facts: UnitFacts, line: ClassLine) -> str:
        words, study = self.words, self.words.fitted.study
        rows = np.flatnonzero(words.classes.sign * study.exact_scores == line.at).tolist()
        other = words.name_of(rows[0]) if len(rows) == 1 and study.units.ids else ""
        number, points = self._points(facts, line)
        if not number:
            places = words.outcome.places
            step = score_points_text(words, 10.0**-places, exact=True, places=places)
            points = self.say("distance.under", points=step)
        if other:
            return self.say("distance.behind_unit", points=points, other=other)
        return self.say("distance.behind_score", points=points)

    def _ways(self, distance: Distance, drags: Sequence[int]) -> tuple[str, list[Way]]:
        """Returns a sentence on how to close the gap, and the changes that it announces."""
        say, certainty = self.say, "exact" if distance.exact else "about"
        near = [way for way in distance.ways if not way.is_far]
        # One place is a small prize, for which the easiest way is enough.
        if len(near) > 1 and self.words.classes.named:
            return say(f"distance.{certainty}.any"), near
        if distance.ways:
            # A reader expects the way to lie where the unit is held back.
            way = min(near or distance.ways, key=lambda way: way.node not in drags)
            values = self._values(way) | {"label": self.nodes[way.node].brief.label.inline}
            return say(f"distance.{certainty}.{'one' if near else 'leap'}_way", **values), []
        if distance.joint and not any(way.is_far for way in distance.joint):
            return say(f"distance.{certainty}.joint"), list(distance.joint)
        has_fixed = any(criterion.fixed for criterion in self.words.fitted.spec.nodes)
        return say("distance.far_but_for_fixed" if has_fixed else "distance.far"), []

    def _values(self, way: Way) -> dict[str, str]:
        criterion = self.nodes[way.node]
        return {
            "label": criterion.label.heading,
            "new": criterion.quote(criterion.value(way.end)),
            "old": criterion.quote(criterion.value(way.start, [(way.end, False)])),
        }
