"""The one criterion that most lifts each unit, and the one that most holds it back."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.facts.standing import Place
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.unit import UnitFacts

MainCriteria = tuple[int | None, int | None]
"""What lifts a unit and what holds it back. They are never the same, and either may be None."""


def main_criteria(
    known: KnownUnits, listed: Sequence[UnitFacts], *, ignored: Callable[[Place], bool]
) -> Iterator[MainCriteria]:
    """Yields each unit's largest drivers, or without a formula its best and worst standing.

    A standing does not count where its place is `ignored`.
    """
    standing = known.standings.percentiles(np.array([facts.values for facts in listed]))
    for facts, own in zip(listed, standing, strict=True):
        yield _by_points(facts) if facts.has_drivers else _by_standing(known, facts, own, ignored)


def _by_points(facts: UnitFacts) -> MainCriteria:
    return next(iter(facts.lifts), None), next(iter(facts.drags), None)


def _by_standing(
    known: KnownUnits, facts: UnitFacts, standing: Floats, ignored: Callable[[Place], bool]
) -> MainCriteria:
    """A value that no unit is behind is no strength, and one that none beats is no weakness."""
    own = {j: each for j, each in enumerate(standing.tolist()) if each == each}

    def furthest(way: int) -> Place | None:
        order = sorted(own, key=lambda j: -way * own[j])
        places = (known.standings.place(j, facts.values[j]) for j in order)
        return next((place for place in places if not ignored(place)), None)

    best, worst = furthest(1), furthest(-1)
    if not (best and worst) or own[best.criterion] == own[worst.criterion]:
        return None, None
    return best.criterion if best.behind else None, worst.criterion if worst.ahead else None
