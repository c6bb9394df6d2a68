"""Where a unit stands among the others on each criterion, and which criteria stand out."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.study.reader import Study

GAP_DISTANCE = 0.3
"""The difference in standing that is assumed where a value is missing."""
MOST_NAMED = 3
EVEN = 0.2
"""If a unit's standings lie within this of one another, none stands out."""
MIDDLING = 0.1
NEAR_THE_END = 0.3
"""A further strength or weakness lies within this part of the unit's spread from the first."""


class Place(NamedTuple):
    """A unit's place among the study's units that have a value on one criterion."""

    criterion: int
    ahead: int
    behind: int
    total: int

    @property
    def tied(self) -> int:
        """Returns the number of units with the same value. A unit of the study is one of them."""
        return self.total - self.ahead - self.behind


@dataclass(frozen=True)
class Highlights:
    """The criteria on which a unit does best and worst, compared with the others."""

    strengths: tuple[Place, ...] = ()
    weaknesses: tuple[Place, ...] = ()
    even: tuple[Place, ...] = ()
    """The unit's best and worst place, if no criterion stands out."""
    quarter: Literal["", "low", "high"] = ""
    """The quarter in which all its places lie, if no criterion stands out."""
    extreme: Literal["", "worst", "best"] = ""
    """Whether it is last or first on every criterion, if none stands out."""


class Standings:
    """The values of each criterion in order, for finding where any unit stands among them."""

    def __init__(self, columns: Iterable[Floats]) -> None:
        # One value is found in such an array several times as fast as in NumPy's.
        self._sorted = [array("d", np.sort(own[~np.isnan(own)]).tolist()) for own in columns]

    @classmethod
    def of_study(cls, study: Study) -> Self:
        """Ranks among the study's units; but a summed scale's items among their own levels."""
        if study.spec.outcome.sum:
            return cls(np.array(criterion.steps, float) for criterion in study.spec.criteria)
        return cls(study.units.values.T)

    def percentiles(self, values: Floats) -> Floats:
        """Returns the standing of each value: its mid-rank from 0 to 1, or NaN for a gap."""
        ranks = [
            (known.searchsorted(column) + known.searchsorted(column, "right")) / (2 * len(known))
            if len(known)
            else np.full(len(column), np.nan)
            for known, column in zip(map(np.asarray, self._sorted), values.T, strict=True)
        ]
        return np.where(np.isnan(values), np.nan, np.stack(ranks, axis=1))

    def place(self, j: int, value: float) -> Place:
        known, value = self._sorted[j], float(value)
        behind = bisect_left(known, value) if value == value else len(known)
        return Place(j, len(known) - bisect_right(known, value, behind), behind, len(known))

    def places(self, values: Floats) -> list[Place]:
        """Returns a unit's place on each criterion on which it has a value."""
        return [self.place(j, own) for j, own in enumerate(values.tolist()) if own == own]

    def highlights(self, values: Floats, standing: Floats | None = None) -> Highlights:
        """Returns what stands out in a unit. Its `standing` is worked out if it is not given."""
        if standing is None:
            every = self.places(values)
            known = {
                j: (total - ahead + behind) / (2 * total)
                for j, ahead, behind, total in every
                if total
            }
        else:
            known = {j: own for j, own in enumerate(standing.tolist()) if own == own}
        if len(known) < 2:
            return Highlights()
        best_first, worst_first = (
            sorted(known, key=known.__getitem__, reverse=down) for down in (True, False)
        )
        high, low = known[best_first[0]], known[worst_first[0]]
        if high - low <= EVEN:
            places = {j: self.place(j, values[j]) for j in known}
            ends = places[best_first[0]], places[worst_first[0]]
            every = list(places.values())
            return Highlights(even=ends, quarter=_quarter(every), extreme=_extreme(every))
        near = NEAR_THE_END * (high - low)
        # Only the first may be merely relative.
        strong = [
            j for j in best_first[1:MOST_NAMED] if known[j] >= max(high - near, 0.5 + MIDDLING)
        ]
        weak = [j for j in worst_first[1:MOST_NAMED] if known[j] <= min(low + near, 0.5 - MIDDLING)]
        return Highlights(
            strengths=tuple(self.place(j, values[j]) for j in [best_first[0], *strong]),
            weaknesses=tuple(self.place(j, values[j]) for j in [worst_first[0], *weak]),
        )


def standing_distances(standings: Floats, own: Floats) -> Floats:
    """Returns how far each unit lies from one, as the mean difference of their standings."""
    return np.asarray(np.nan_to_num(np.abs(standings - own), nan=GAP_DISTANCE).mean(axis=1))


def _quarter(places: list[Place]) -> Literal["", "low", "high"]:
    if all(4 * place.ahead >= 3 * place.total for place in places):
        return "low"
    return "high" if all(4 * place.behind >= 3 * place.total for place in places) else ""


def _extreme(places: list[Place]) -> Literal["", "worst", "best"]:
    if all(place.ahead and not place.behind for place in places):
        return "worst"
    return "best" if all(place.behind and not place.ahead for place in places) else ""
