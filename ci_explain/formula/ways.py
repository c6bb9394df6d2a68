"""The least changes that take a unit's score to a target."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property

MOST_JOINT = 3
JOINT_STEPS = 200
_MOST_STEPS = 2**50
_NOISE = 1e-13


@dataclass(frozen=True)
class Reach:
    """The values that one column may be asked to take. They are oriented: larger is better."""

    best: float
    places: int
    """A way is a number with these decimals, unless the column has `levels`."""
    levels: tuple[float, ...] = ()

    def step_of(self, values: Floats) -> Ints:
        """Returns the last step that is not above each value."""
        if self.levels:
            return np.searchsorted(self.levels, values, "right") - 1
        steps = np.floor((np.where(np.isnan(values), 0, values) * 10.0**self.places).round(6))
        return steps.clip(-_MOST_STEPS, _MOST_STEPS).astype(np.int64)

    def value_at(self, steps: Ints) -> Floats:
        if self.levels:
            return np.take(self.levels, steps, mode="clip")
        return steps / 10.0**self.places

    @cached_property
    def furthest(self) -> float:
        return float(self.value_at(self.step_of(np.array([self.best])))[0])


def least_sufficient(
    own: Floats, reach: Reach, merit: Callable[[Floats], Floats], targets: Floats
) -> Floats:
    """Returns for each unit the least printable value that reaches its target, or NaN.

    `merit` takes one value of this column for each unit, and gives their oriented scores.
    """

    def suffices(values: Floats) -> Bools:
        return merit(values) >= targets - _NOISE * np.abs(targets)

    short = reach.step_of(own)
    enough = np.full(len(own), reach.step_of(np.array([reach.best]))[0])
    possible = ~np.isnan(own) & (enough > short) & suffices(reach.value_at(enough))
    short = np.where(possible, short, enough - 1)
    least = _first_that_works(short, enough, lambda steps: suffices(reach.value_at(steps)))
    return np.where(possible, reach.value_at(least), np.nan)


def _first_that_works(short: Ints, enough: Ints, works: Callable[[Ints], Bools]) -> Ints:
    """Bisects, for each unit, between a step that falls short and one that is enough."""
    while (enough - short > 1).any():
        middle = np.where(enough - short > 1, (short + enough) // 2, enough)
        fine = works(middle)
        short, enough = np.where(fine, short, middle), np.where(fine, middle, enough)
    return enough


def least_joint_changes(
    own: Floats,
    reaches: dict[int, Reach],
    *,
    spreads: Floats,
    merit: Callable[[Floats], Floats],
    targets: Floats,
) -> tuple[Ints, Floats]:
    """Returns for each unit the fewest columns that reach its target together, and their values.

    Each column moves by the same multiple of its spread, the least that will do, or to its best.
    Values that are not needed, or of no use, are NaN. `merit` takes rows of values, and gives their
    oriented scores.
    """
    units, furthest = np.arange(len(own))[:, None], np.full(own.shape[1], np.nan)
    furthest[list(reaches)] = [reach.furthest for reach in reaches.values()]
    movable, alone = (furthest > own) & (spreads > 0), np.full(own.shape, np.nan)
    each, column = np.nonzero(movable)
    at_its_best = own[each]
    at_its_best[np.arange(len(each)), column] = furthest[column]
    alone[movable] = merit(at_its_best)
    by_gain = np.lexsort((-alone, ~movable))[:, :MOST_JOINT]
    rank = np.full(own.shape, MOST_JOINT)
    rank[units, by_gain] = np.arange(by_gain.shape[1])
    chosen = np.zeros(own.shape, bool)
    for count in range(MOST_JOINT, 1, -1):
        best = movable & (rank < count)
        works = (merit(np.where(best, furthest, own)) >= targets) & (best.sum(axis=1) == count)
        chosen[works] = best[works]
    longest = np.divide(furthest - own, spreads, out=np.zeros(own.shape), where=chosen).max(axis=1)

    def moved(steps: Ints) -> Floats:
        multiple = np.where(steps < JOINT_STEPS, steps * (longest / JOINT_STEPS), longest)
        wanted, tried = own + multiple[:, None] * spreads, own.copy()
        for j in np.flatnonzero(chosen.any(axis=0)).tolist():
            tried[:, j] = reaches[j].value_at(reaches[j].step_of(wanted[:, j]) + 1)
        return np.where(chosen, np.minimum(tried, furthest), own)

    enough = np.where(chosen.any(axis=1), JOINT_STEPS, 0)
    least = _first_that_works(np.full(len(own), -1), enough, lambda k: merit(moved(k)) >= targets)
    return by_gain, np.where(chosen, moved(least), np.nan)[units, by_gain]
