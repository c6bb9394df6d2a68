"""The units that a unit is measured against: those just above it, just below it, and around it."""

import numpy as np

from ci_explain.arrays import Floats, Ints

FEWEST_PEERS, PEERS_SHARE = 5, 0.1

Outcomes = Ints | Floats


class Peers:
    """Means and spreads of runs of units in order of merit, whatever the order of their rows.

    `low` and `high` are the ends of each unit's outcome, which is a class or an oriented score.
    `merit` is larger for a better unit, and orders the units with the same outcome.
    """

    def __init__(self, numbers: Floats, *, merit: Floats, low: Outcomes, high: Outcomes) -> None:
        self.size = max(FEWEST_PEERS, int(PEERS_SHARE * len(numbers)))
        self._numbers, self._low, self._high = numbers, low, high
        # Rounding keeps float noise, which depends on the units of measure, from breaking ties.
        self._unit_of_merit = float(np.abs(merit).max()) * 1e-10 or 1.0
        self._merit = np.round(merit / self._unit_of_merit)
        self._runs = {way: self._in_order(way) for way in (1, -1)}
        order = np.lexsort((*numbers.T, self._merit))
        self._ascending = self._merit[order]
        centred = numbers[order] - self._runs[1][1].means(np.array([0]), np.array([len(order)]))
        self._centred, self._squares = _RunningMeans(centred), _RunningMeans(centred**2)

    def _in_order(self, way: int) -> tuple[Outcomes, "_RunningMeans"]:
        classes = way * (self._low if way > 0 else self._high)
        order = np.lexsort((*self._numbers.T, way * self._merit, classes))
        return classes[order], _RunningMeans(self._numbers[order])

    def beyond(self, outcomes: Outcomes, way: int, *, fewest: int = 1) -> tuple[Floats, Ints]:
        """Returns the mean numbers of the nearest units with a better outcome, and their count.

        With a `way` of -1, they are the nearest with a worse one. A mean of under `fewest` is NaN.
        """
        classes, running = self._runs[way]
        start = classes.searchsorted(way * outcomes, "right")
        stop = np.minimum(start + self.size, len(classes))
        return running.means(start, stop, fewest), stop - start

    def spreads(self, merit: Floats) -> Floats:
        """Returns each column's standard deviation among the units nearest to each merit.

        Where those are all alike, it is the deviation among all units.
        """
        count = len(self._ascending)
        middle = self._ascending.searchsorted(np.round(merit / self._unit_of_merit))
        start = (middle - self.size).clip(0, max(count - 2 * self.size, 0))
        near = self._deviation(start, np.minimum(start + 2 * self.size, count))
        overall = self._deviation(np.array([0]), np.array([count]))
        return np.where(near > 1e-3 * overall, near, overall)

    def _deviation(self, start: Ints, stop: Ints) -> Floats:
        variance = self._squares.means(start, stop) - self._centred.means(start, stop) ** 2
        return np.asarray(np.sqrt(variance.clip(min=0)))


class _RunningMeans:
    def __init__(self, numbers: Floats) -> None:
        known = np.isfinite(numbers)
        self._sums = np.pad(np.where(known, numbers, 0).cumsum(axis=0), ((1, 0), (0, 0)))
        self._counts = np.pad(known.cumsum(axis=0), ((1, 0), (0, 0)))

    def means(self, start: Ints, stop: Ints, fewest: int = 1) -> Floats:
        counts = self._counts[stop] - self._counts[start]
        means = (self._sums[stop] - self._sums[start]) / counts.clip(min=1)
        return np.where(counts >= fewest, means, np.nan)
