"""The distance to the next class or rank, and the ways to close it, in words."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ci_explain.caching import cached_property
from ci_explain.facts.formula.distance import ClassLine, Distance, Way
from ci_explain.facts.memo import memoized
from ci_explain.facts.rounding import exact_places, round_keeping_order
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.formula.points import score_points_text
from ci_explain.wording.measures import CriterionWording
from ci_explain.wording.unit.sections import ComparisonText
from ci_explain.wording.vocabulary import Vocabulary

NEAR_STEPS = 2
"""A score within this many steps of its last decimal from a cut is said to be near it."""


class _Score(NamedTuple):
    """A unit's oriented score. Units that share it share the words for their distances."""

    merit: float
    is_exact: bool


class DistanceWording:
    """`nodes` holds the words for each criterion and part."""

    def __init__(self, words: Vocabulary, nodes: Mapping[int, CriterionWording]) -> None:
        self.words, self.say, self.nodes = words, words.say, nodes
        self._cuts = [(words.classes.sign * cut, False) for cut in words.classes.cuts]
        self._has_fixed = any(criterion.fixed for criterion in words.fitted.spec.nodes)

    def margins(self, facts: UnitFacts) -> tuple[str, ...]:
        """Says, for the first lines, that the next class is near, or how far the one below is."""
        if not (facts.formula and self.words.classes.named):
            return ()
        above, below = facts.formula.next, facts.formula.below
        return self._margins(self._score(facts), above.line if above else None, below)

    @memoized
    def _margins(
        self, score: _Score, above: ClassLine | None, below: ClassLine | None
    ) -> tuple[str, ...]:
        if above and self._is_near(score, above):
            return (self._told(score, above, "near.short"),)
        if not below:
            return ()
        return (self._told(score, below, "near.clear" if self._is_near(score, below) else "clear"),)

    def _score(self, facts: UnitFacts) -> _Score:
        assert facts.formula
        is_exact = facts.origin == "given" or facts.formula.exact
        return _Score(self.words.classes.sign * facts.formula.score, is_exact)

    def _is_near(self, score: _Score, line: ClassLine) -> bool:
        furthest = max(abs(end - score.merit) for end in line.between or [line.at])
        return furthest <= (NEAR_STEPS + 0.01) * 10.0**-self.words.outcome.places

    def __call__(self, facts: UnitFacts) -> ComparisonText | None:
        if not (facts.formula and (distance := facts.formula.next)):
            return None
        say, (heading, gap) = self.say, self._gap(self._score(facts), distance.line)
        sentence, listed = self._ways(distance, facts.drags)
        return ComparisonText(
            heading=heading,
            text=say.sentences([gap, sentence]),
            changes=tuple(say("route.change", **self._values(way)) for way in listed),
            caution=say("distance.caution") if distance.ways or listed else "",
        )

    @memoized
    def _gap(self, score: _Score, line: ClassLine) -> tuple[str, str]:
        """Returns the heading, and the sentence on the distance."""
        if not self.words.classes.named:
            return self.say("distance.heading_rank"), self._to_the_rank(score, line)
        heading = self.say("distance.heading", outcome=self.words.class_name(line.outcome))
        return heading, self._to_the_class(score, line)

    def _points(self, score: _Score, line: ClassLine) -> tuple[float, str]:
        """Returns the distance as the printed score gives it, so that a reader's sum agrees."""
        words, nearby = self.words, self._cuts
        printed, places = round_keeping_order(score.merit, words.outcome.places, nearby)
        at, at_places = line.at, exact_places(line.at)
        if not self._cuts:
            at, at_places = round_keeping_order(line.at, words.outcome.places, nearby)
        places = max(places, at_places)
        exact = not line.between and score.is_exact
        points = round(abs(at - printed), places)
        return points, score_points_text(
            words, points, exact=exact, places=places if exact else None
        )

    def _told(self, score: _Score, line: ClassLine, key: str) -> str:
        points, text = self._points(score, line)
        outcome = self.words.class_name(line.outcome)
        return self.say(f"distance.{key if points else 'on_the_cut'}", points=text, outcome=outcome)

    def _to_the_class(self, score: _Score, line: ClassLine) -> str:
        words, outcome = self.words, self.words.class_name(line.outcome)
        key, cut = "at" if words.classes.sign > 0 else "below", words.cut_text(line.at)
        if self._is_near(score, line):
            return self.say(f"distance.starts.{key}", outcome=outcome, cut=cut)
        points = self._points(score, line)[1]
        return self.say(f"distance.short_of.{key}", outcome=outcome, points=points, cut=cut)

    @cached_property
    def _only_row_with(self) -> dict[float, int | None]:
        """For each oriented score, the row of the unit to name, if no other shares it."""
        study, rows = self.words.fitted.study, dict[float, int | None]()
        for row, merit in enumerate((study.classes.sign * study.exact_scores).tolist()):
            rows[merit] = row if study.units.ids and merit not in rows else None
        return rows

    def _to_the_rank(self, score: _Score, line: ClassLine) -> str:
        words, row = self.words, self._only_row_with.get(line.at)
        other = "" if row is None else words.name_of(row)
        number, points = self._points(score, line)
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
        return say("distance.far_but_for_fixed" if self._has_fixed else "distance.far"), []

    def _values(self, way: Way) -> dict[str, str]:
        criterion = self.nodes[way.node]
        return {
            "label": criterion.label.heading,
            "new": criterion.quote(criterion.value(way.end)),
            "old": criterion.quote(criterion.value(way.start, [(way.end, False)])),
        }
