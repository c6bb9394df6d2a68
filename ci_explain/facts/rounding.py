"""Short numbers that leave every comparison true."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.engine.cones import Columns, Cones, ones

DIGITS = 3

NearbyNumber = tuple[float, bool]
"""A number that is printed near a value, and whether the value may round onto it."""


def shorten_thresholds(
    criteria: Ints, thresholds: Floats, numeric: Bools, cones: Sequence[Cones | Columns]
) -> Floats:
    """Rounds each threshold down as far as leaves its rule with exactly the same units."""

    def count(rows: Ints, trial: Floats) -> Ints:
        return np.asarray(sum(ones(block.of(criteria[rows], trial)) for block in cones))

    shown = thresholds.copy()
    support = count(np.arange(len(shown)), shown)
    for slot in range(shown.shape[1]):
        rows = np.flatnonzero((criteria[:, slot] >= 0) & numeric[criteria[:, slot]])
        for digits in range(DIGITS, 12):
            lower = floor_to_digits(shown[rows, slot], digits)
            changed = lower != shown[rows, slot]
            rows, lower = rows[changed], lower[changed]
            if not len(rows):
                break
            trial = shown[rows]
            trial[:, slot] = lower
            same = (count(rows, trial) == support[rows]) & (lower < shown[rows, slot])
            shown[rows[same], slot] = lower[same]
            rows = rows[~same]
    return shown


def floor_to_digits(numbers: Floats, digits: int) -> Floats:
    """Rounds each number down to so many significant digits."""
    places = digits - 1 - np.floor(np.log10(np.where(numbers == 0, 1, np.abs(numbers))))
    up, down = 10.0 ** places.clip(min=0), 10.0 ** (-places).clip(min=0)
    return np.asarray(np.floor(numbers * up / down * (1 + 1e-14 * np.sign(numbers))) * down / up)


def significant_digits(number: float) -> int:
    """Returns how many significant digits it takes to write the number."""
    return len(f"{abs(number):.11e}".split("e")[0].replace(".", "").rstrip("0"))


def floor_to_places(number: float, places: int) -> float:
    nearest = round(number, places)
    return nearest if nearest <= number else round(nearest - 10.0**-places, places)


def floor_above(number: float, below: float, places: int) -> float:
    """Rounds `number` down, with as many decimals from `places` on as keep it above `below`."""
    while (short := floor_to_places(number, places)) <= below:
        places += 1
    return short


def significant_places(number: float) -> int:
    """Returns the decimal place of the number's third significant digit."""
    return DIGITS - 1 - (math.floor(math.log10(abs(number))) if number else 0)


def exact_places(number: float) -> int:
    """Returns how many decimals it takes to write the number, up to twelve significant digits."""
    if number % 1 == 0:
        return 0
    digits, power = f"{number:.11e}".split("e")
    return max(0, len(digits.rstrip("0").split(".")[1]) - int(power))


def usual_places(column: Floats) -> int:
    """Returns the decimals that show three digits of a column, or four if that is exact."""
    sizes = np.abs(column[~np.isnan(column) & (column != 0)])
    if not len(sizes):
        return 0
    # np.quantile would load numpy.ma, which is slow to import.
    typical = np.interp(0.7 * (len(sizes) - 1), np.arange(len(sizes)), np.sort(sizes))
    places = max(0, significant_places(float(typical)))
    return next((k for k in range(places + 2) if (sizes.round(k) == sizes).all()), places)


def distinguishing_places(scores: Floats) -> int:
    """Returns the usual decimals for the scores, or up to two more to tell them apart."""
    distinct, usual = np.unique(scores), usual_places(scores)
    told_apart = [len(np.unique(distinct.round(usual + more))) for more in range(3)]
    return usual + next(k for k, n in enumerate(told_apart) if n >= 0.95 * told_apart[-1])


def round_steps(low: float, high: float, most: int) -> list[float]:
    """Returns up to `most` even, round steps, as edges from at most `low` to above `high`."""
    places = 2 - math.floor(math.log10(high - low))
    sizes = (size * 10.0**-places for size in (10, 20, 50, 100, 200))
    step = next(size for size in sizes if (high - low) / size <= most - 2)
    first = math.floor(low / step) - 1
    edges = [round((first + k) * step, places) + 0.0 for k in range(most + 3)]
    return edges[bisect_right(edges, low) - 1 : bisect_right(edges, high) + 1]


def round_keeping_order(
    number: float, places: int, nearby: Iterable[NearbyNumber] = ()
) -> tuple[float, int]:
    """Rounds `number` so that it stays on its own side of zero and of each nearby number.

    Returns the rounded number and its decimals, which are `places` or more.
    """
    nearby = (0.0, False), *nearby
    while True:
        # The nudge rounds halves away from zero, as spreadsheets do.
        short = round(number * (1 + 1e-14), places)
        is_close = abs(short - number) <= 1e-11 * abs(number)
        if short == number or (is_close and places >= exact_places(number)):
            return number, places
        for other, may_equal in nearby:
            is_kept = (short > other) == (number > other) and (short < other) == (number < other)
            if not (is_kept or (may_equal and short == other)):
                break
        else:
            return short, places
        places += 1
