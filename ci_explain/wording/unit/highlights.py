"""A unit's strengths and weaknesses, as ranks that can be checked."""

from collections.abc import Iterator, Sequence

from ci_explain.caching import cached_property
from ci_explain.engine.rules import Kind
from ci_explain.facts.standing import Highlights, Place, Standings
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.ranks import is_commonplace, telling_rank, with_details
from ci_explain.wording.unit.values import PrintedValues

MOST_NAMED = 2
MIDDLING_FROM = 0.4
"""A place with a larger share of the units ahead of it is no strength."""
NO_HIGHLIGHTS = Highlights()


def named_highlights(facts: UnitFacts) -> Highlights:
    """Returns the highlights worth naming. A value that none is behind is no strength."""
    strengths = _not_used_against(facts.highlights.strengths, facts, Kind.AT_MOST)
    weaknesses = _not_used_against(facts.highlights.weaknesses, facts, Kind.AT_LEAST)
    return Highlights(
        strengths=tuple(p for p in strengths if p.behind and not is_commonplace(p)),
        weaknesses=tuple(p for p in weaknesses if p.ahead and not is_commonplace(p)),
    )


def _not_used_against(places: Sequence[Place], facts: UnitFacts, against: Kind) -> list[Place]:
    """Returns the first place, and those others that no reason uses for the opposite point."""
    used = {j for reason in facts.reasons[against] for j in reason.criteria}
    return [*places[:1], *(place for place in places[1:] if place.criterion not in used)]


def _is_in_the_other_half(kind: Kind, place: Place) -> bool:
    """Returns whether a place is in the lower half, or last. For at-most, it is the reverse."""
    before, after = (place.ahead, place.behind)[:: kind.sign]
    return 2 * before >= place.total or bool(before and not after)


def _is_middling(place: Place) -> bool:
    return MIDDLING_FROM < place.ahead / place.total < 0.5


def _ranks_agree(kind: Kind, places: Sequence[Place], every: Sequence[Place]) -> bool:
    """Returns whether these places are the best, or the worst, by their printed ranks too.

    A standing counts a tie at its middle, and a rank at its top, so the two can differ.
    """

    sign = kind.sign
    last = max(sign * place.ahead / max(place.total, 1) for place in places)
    before_it = [place for place in every if sign * place.ahead / max(place.total, 1) < last]
    return all(place in places or is_commonplace(place) for place in before_it)


class HighlightWording:
    """The sentences on where one unit stands, criterion by criterion."""

    def __init__(self, values: PrintedValues, standings: Standings) -> None:
        self.words, self.say, self.facts = values.words, values.words.say, values.facts
        self._values, self._standings = values, standings
        self._named = NO_HIGHLIGHTS if self.facts.has_drivers else named_highlights(self.facts)

    def place(self, j: int) -> Place:
        return self._standings.place(j, self.facts.values[j])

    @cached_property
    def _every_place(self) -> list[Place]:
        return self._standings.places(self.facts.values)

    def places(self, kind: Kind) -> tuple[Place, ...]:
        """Returns the strengths or, for at-most, the weaknesses. A formula has drivers instead."""
        return (self._named.strengths, self._named.weaknesses)[kind][:MOST_NAMED]

    def named(self, places: Sequence[Place]) -> list[str]:
        """Returns each label with the value and rank. The number ranked is not repeated."""
        texts, totals = [], set()
        for place in places:
            criterion = self.words.criteria[place.criterion]
            rank = telling_rank(self.words, self.facts, place, total=place.total not in totals)
            if rank:
                totals.add(place.total)
            value = criterion.quote(self._values[place.criterion])
            texts.append(with_details(self.say, criterion.label.inline, value=value, rank=rank))
        return texts

    def sentence(self, kind: Kind, places: Sequence[Place], name: str) -> str:
        """Says where the unit is strongest or weakest, or that even there it is not."""
        say, facts = self.say, self.facts
        side = ("strong", "weak")[kind]
        own = (facts.highlights.strengths, facts.highlights.weaknesses)[kind]
        every = self._every_place
        is_furthest = tuple(places) == own[: len(places)]
        key = "most" if is_furthest and _ranks_agree(kind, places, every) else "some"
        if is_furthest and all(_is_in_the_other_half(kind, place) for place in every):
            key, places = "relative_known" if facts.gaps else "relative", places[:1]
        named = self.named(places)
        return say.first_that_fits(
            say(f"highlights.{side}.{key}", unit=name, criteria=say.join(named[:count]))
            for count in range(len(named), 0, -1)
        )

    def _least_strong(self, place: Place) -> Iterator[str]:
        """Names the worst place of a unit that is strong everywhere, if no other equals it."""
        others = [each for each in self._every_place if each != place]
        if all(each.ahead * place.total < place.ahead * each.total for each in others):
            yield self.say("highlights.least_strong", criterion=self.named([place])[0])

    def paragraph(self, kinds: Sequence[Kind], name: str) -> Iterator[str]:
        """Yields the highlights of these sides, or that there are none."""
        facts, found = self.facts, self.facts.highlights
        if found.even and not facts.has_drivers:
            known = "known." if facts.gaps else ""
            # First or last place is a rank, which a confidential sheet does not give.
            if found.extreme and not self.words.confidential:
                yield self.say(f"highlights.{known}all_{found.extreme}", unit=name)
            elif found.quarter:
                yield self.say(f"highlights.{known}even_{found.quarter}", unit=name)
                if found.quarter == "high" and Kind.AT_MOST in kinds:
                    yield from self._least_strong(found.even[1])
            elif len(kinds) == len(Kind):  # Beside reasons that are told, it would add nothing.
                yield self.say("highlights.even", unit=name)
        for kind in kinds:
            places = self.places(kind)
            # A best that is merely average would pass for praise.
            if places and not (kind is Kind.AT_LEAST and _is_middling(places[0])):
                yield self.sentence(kind, places, name)
                name = self.say.pronoun_for(name)
