"""The round thresholds that a reason may put on one criterion, and the units at or above each."""

from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Bits, Floats, Ints
from ci_explain.engine.cones import pack, slices
from ci_explain.facts.reasons.bounds import round_down
from ci_explain.facts.rounding import floor_to_digits, significant_digits

LOOSENINGS = (0.02, 0.04, 0.07, 0.11, 0.18, 0.3)
"""Thresholds are tried at a unit's own value, and lower by these shares of the units."""


@dataclass(frozen=True)
class RoundThresholds:
    """The thresholds of one criterion, ascending. Position 0 is no threshold, or a gap."""

    numbers: Floats
    unroundness: Floats
    """For each threshold, a cost from 0 for a number such as 50 to 1 for one such as 51.3."""
    reached: Ints
    """For each unit of the study, the position of the highest threshold that it reaches."""
    tries: Ints
    """For each position, the positions to try for a unit that reaches it."""


def members_of(reached: Ints, count: int) -> Bits:
    """Returns, for each of so many thresholds, the units that reach it."""
    parts = (np.arange(part.start, part.stop, dtype=np.int32) for part in slices(count, 256))
    return np.concatenate([pack(reached >= positions[:, None]) for positions in parts])


def round_thresholds(column: Floats, *, places: int, digits: int, levels: bool) -> RoundThresholds:
    """Returns thresholds of at most `places` decimals and `digits` significant digits."""
    known = np.unique(column[~np.isnan(column)])
    if levels:
        numbers, unroundness = known[1:], np.zeros(len(known[1:]))
    else:
        numbers = _round_numbers(known, places, digits)
        unroundness = np.array([_unroundness(number) for number in numbers.tolist()])
    thresholds, unroundness = np.append(-np.inf, numbers), np.append(0.0, unroundness)
    reached = np.where(np.isnan(column), 0, thresholds.searchsorted(column, "right") - 1)
    share_below = 1 - np.bincount(reached, minlength=len(unroundness))[::-1].cumsum()[::-1] / len(
        column
    )
    return RoundThresholds(
        thresholds, unroundness, reached.astype(np.int32), _tries(share_below, unroundness)
    )


def _round_numbers(known: Floats, places: int, digits: int) -> Floats:
    """Returns the round numbers at or just below the values, which some unit falls short of."""
    printed = round_down(known, 10.0**-places)
    fives = floor_to_digits(2 * printed, 1) / 2
    floors = [fives, *(floor_to_digits(printed, count) for count in range(1, digits + 1))]
    numbers = np.unique([float(f"{number:.12g}") for number in np.unique(floors).tolist()])
    fit = round_down(numbers, 10.0**-places) == numbers
    return np.asarray(numbers[fit & (numbers > known.min(initial=np.inf))] + 0.0)


def _unroundness(number: float) -> float:
    digits = significant_digits(number)
    if digits <= 1:
        return 0.0
    ends_in_five = f"{abs(number):.2e}"[digits] == "5"
    return (0.25 if digits == 2 else 1.0) * (0.6 if ends_in_five else 1)


def _tries(share_below: Floats, unroundness: Floats) -> Ints:
    """Returns for each position itself, then round thresholds further and further below it."""
    own, short = np.arange(len(unroundness)), np.flatnonzero(unroundness < 0.5)
    lower = [short.searchsorted(own, "right")]
    lower += [share_below[short].searchsorted(share_below - by, "right") for by in LOOSENINGS]
    tries = [own]
    for after in lower:
        tries.append(np.where(after > 1, short[after - 1], tries[-1]))
    return np.stack(tries, axis=1)
