"""A unit's values, each with its place among the others."""

import math
from dataclasses import dataclass

from ci_explain.engine.rules import Kind
from ci_explain.facts.standing import Highlights, Standings
from ci_explain.facts.units.groups import GroupPlace
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.formula.drivers import named_drivers
from ci_explain.wording.measures import PointsWording, points_text
from ci_explain.wording.ranks import place_text
from ci_explain.wording.sheet.axes import Axis, criterion_axes
from ci_explain.wording.sheet.columns import NO_MARK, Mark, rank_cell
from ci_explain.wording.sheet.context import UnitContext
from ci_explain.wording.unit.highlights import MIDDLING_FROM, named_highlights
from ci_explain.wording.unit.values import PrintedValues
from ci_explain.wording.vocabulary import Vocabulary


@dataclass(frozen=True)
class PlaceText:
    rank: str = ""
    mark: str = ""
    """Strength or weakness, in a word."""


@dataclass(frozen=True)
class ProfileRow:
    """A criterion, or the score. `at` and `thresholds` are oriented: larger is better."""

    axis: Axis
    label: str
    value: str
    at: tuple[float, ...]
    thresholds: tuple[tuple[Kind, float], ...]
    """The kind of each reason, and where it draws the line."""
    description: str
    points: str = ""
    """What the value is worth, where it is not itself in points."""
    limits: tuple[str, ...] = ()
    place: PlaceText = PlaceText()
    group_place: PlaceText = PlaceText()
    has_ends: bool = False
    """Whether the ends of its axis are numbers, and it has a value to set against them."""
    needs_ends: bool = False
    """Whether its strip shows no other units, and so says nothing without its ends."""
    change: str = ""
    average: str = ""
    rank: str = ""
    mark: Mark = NO_MARK
    direction: str = ""
    """The words "lower is better", where that is so and the heading does not say it of all."""


@dataclass(frozen=True)
class UnitProfile:
    heading: str
    lines: tuple[ProfileRow, ...]
    """The criteria, from the strongest to the weakest."""
    place_heading: str
    group_heading: str
    """Empty where no group is compared with."""
    shared_ends: tuple[str, ...]
    """The labels of the axis, if all criteria share one."""
    has_ends: bool
    """Whether some lines need the ends of their own axis."""


class ProfileWording:
    def __init__(self, known: KnownUnits, words: Vocabulary) -> None:
        self.known, self.words, self.say = known, words, words.say
        self.axes = criterion_axes(words)
        self._all_lower = all(criterion.settings.sign < 0 for criterion in words.criteria)

    def __call__(
        self, facts: UnitFacts, values: PrintedValues, context: UnitContext
    ) -> tuple[tuple[ProfileRow, ...], UnitProfile]:
        """Returns the lines in the study's order, and the profile that they make."""
        words, say = self.words, self.say
        groups = (place for place in self.known.groups.places(facts) if place.group.is_compared)
        group = next(groups, None)
        standings = self.known.standings
        named = _marked_drivers(facts, standings) if facts.has_drivers else named_highlights(facts)
        lines = tuple(
            self._line(facts, j, values, named=named, group=group, context=context)
            for j in range(len(self.axes))
        )
        order = sorted(range(len(lines)), key=lambda j: self._weakness(j, float(facts.values[j])))
        # What costs most points need not rank worst, so "weakest" would contradict the marks.
        by_rank = "ranked_" if facts.has_drivers else ""
        ends = {axis.labels for axis in self.axes}
        named_levels = [bool(criterion.levels) for criterion in words.criteria]
        shared = len(ends) == 1 and not any(named_levels)
        return lines, UnitProfile(
            heading=say(f"profile.{by_rank}heading" + ("_lower" if self._all_lower else "")),
            lines=tuple(lines[j] for j in order),
            place_heading=say("profile.among_all"),
            group_heading=say("profile.in_group", group=words.group_name(0, group.group.name))
            if group
            else "",
            shared_ends=ends.pop() if shared else (),
            has_ends=not shared and not all(named_levels),
        )

    def _weakness(self, j: int, value: float) -> float:
        """Returns a sort key. A tie counts at its middle, as for strengths, and gaps go last."""
        if math.isnan(value):
            return math.inf
        place = self.known.standings.place(j, value)
        return (place.ahead - place.behind) / max(place.total, 1)

    def _line(
        self,
        facts: UnitFacts,
        j: int,
        values: PrintedValues,
        *,
        named: Highlights,
        group: GroupPlace | None,
        context: UnitContext,
    ) -> ProfileRow:
        say, criterion, at = self.say, self.words.criteria[j], float(facts.values[j])
        label = criterion.label.heading
        if math.isnan(at):
            text = say("sheet.no_value")
            description = say("sheet.strip", label=label, value=text)
            return ProfileRow(
                self.axes[j],
                label,
                text,
                at=(),
                thresholds=(),
                description=description,
                average=context.average(j, criterion),
            )
        points = self._points(facts, j)
        text = criterion.answer(at, facts.measured[j]) if points else values[j]
        used = [(r, c.shown) for r in facts.all_reasons for c in r.conditions if c.criterion == j]
        return ProfileRow(
            axis=self.axes[j],
            label=label,
            value=text,
            at=(at,),
            thresholds=tuple((reason.kind, shown) for reason, shown in used),
            description=say("sheet.strip", label=label, value=text),
            points=points,
            has_ends=not criterion.levels,
            needs_ends=not (criterion.levels or self.axes[j].counts),
            change=context.change(j, criterion, at),
            average=context.average(j, criterion),
            rank=rank_cell(self.words, facts, self.known.standings, j),
            mark=self._mark(j, named, by_points=facts.has_drivers),
            direction=say("profile.lower_is_better")
            if criterion.settings.sign < 0 and not self._all_lower
            else "",
            limits=tuple(
                dict.fromkeys(criterion.limit(reason.kind, shown) for reason, shown in used)
            ),
            place=self._place(facts, j, self.known.standings, named),
            group_place=self._place(facts, j, group.group.standings, group.highlights)
            if group
            else PlaceText(),
        )

    def _mark(self, j: int, named: Highlights, *, by_points: bool) -> Mark:
        """A strength that is middling or worse is only the unit's best, and so for a weakness."""
        for place in named.strengths:
            if place.criterion == j and all(each.criterion != j for each in named.weaknesses):
                key = "its_best" if place.ahead > MIDDLING_FROM * place.total else "strength"
                return Mark(self.say(f"columns.{'lifts' if by_points else key}"), "strong")
        for place in named.weaknesses:
            if place.criterion == j:
                key = "its_worst" if place.behind > MIDDLING_FROM * place.total else "weakness"
                return Mark(self.say(f"columns.{'holds_back' if by_points else key}"), "weak")
        return NO_MARK

    def _points(self, facts: UnitFacts, j: int) -> str:
        criterion, value = self.words.criteria[j], float(facts.values[j])
        if isinstance(criterion, PointsWording):
            return criterion.value(value) if criterion.answer(value, facts.measured[j]) else ""
        points = facts.tally.points[j] if facts.tally else None
        return "" if points is None else points_text(self.say, points)

    def _place(
        self, facts: UnitFacts, j: int, standings: Standings, found: Highlights
    ) -> PlaceText:
        if facts.tally:
            return PlaceText()
        say, place = self.say, standings.place(j, float(facts.values[j]))
        mark = ""
        if place in found.strengths:
            mark = say("profile.its_best" if 2 * place.ahead > place.total else "profile.strength")
        elif place in found.weaknesses:
            mark = say(
                "profile.its_worst" if 2 * place.behind > place.total else "profile.weakness"
            )
        if self.words.confidential or not place.total:
            return PlaceText(mark=mark)
        return PlaceText(place_text(self.words, facts, place), mark)


def _marked_drivers(facts: UnitFacts, standings: Standings) -> Highlights:
    """Returns the drivers that the text names, but no lift that also costs the unit much."""
    lifts, drags = (named_drivers(facts, kind) for kind in Kind)
    lifts = [j for j in lifts if j not in facts.drags]
    return Highlights(
        strengths=tuple(standings.place(j, facts.values[j]) for j in lifts),
        weaknesses=tuple(standings.place(j, facts.values[j]) for j in drags),
    )
