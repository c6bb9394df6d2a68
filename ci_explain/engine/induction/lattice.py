"""All exact rules, by one superset-minimum transform for each base unit.

For a base unit, f(P) is the worst level among the units at least as good on the criteria P.
(P, f(P)) is a candidate exactly when dropping any one criterion lowers f.
"""

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.engine.cones import slices
from ci_explain.engine.induction.pareto import minimal_rules, pareto_front, ranks_of
from ci_explain.engine.rules import MAX_RULES, Rules, TooManyRules, distinct_positions
from ci_explain.progress import track

MAX_CRITERIA = 20
GOLDEN_RATIO = (1 + 5**0.5) / 2
LONG_ROW = 1000
"""With more units to compare, each base unit is worth a step of its own."""
MANY_UNITS = 1000


def all_rules(values: Floats, level: Ints, longest: int) -> Rules:
    """Finds every minimal exact rule of at most `longest` conditions."""
    search = _Lattice(values, level)
    bases = search.bases
    if not len(bases):
        return Rules.join([])
    found, by_size = [], np.zeros(values.shape[1] + 1)
    for rows in track(list(slices(len(bases), search.batch)), "Finding rules"):
        subset, base, reached = search.candidates(rows)
        size = np.bitwise_count(subset)
        short = size <= longest
        found.append((subset[short], base[short] + rows.start, reached[short]))
        by_size += np.bincount(size[short], minlength=len(by_size))
        expected = by_size.cumsum() * len(bases) / rows.stop
        if expected[-1] > MAX_RULES:
            raise TooManyRules(length_that_fits(expected))

    subset, base, reached = (np.concatenate(part) for part in zip(*found, strict=True))
    size = np.bitwise_count(subset)
    parts = []
    for length in np.flatnonzero(np.bincount(size)):
        chosen = size == length
        criteria = _criteria_of_subsets(subset[chosen], int(length))
        parts.append(minimal_rules(bases, base[chosen], criteria, reached[chosen]))
    return Rules.join(parts)


def length_that_fits(expected: Floats) -> int:
    """Returns a rule length that leaves room to spare, given the candidates up to each length."""
    return int((expected <= MAX_RULES / 4).sum()) - 1


def expected_candidates(values: Floats, level: Ints, sample: int) -> Floats:
    """Estimates, for each length from 0, how many candidates have at most that many conditions."""
    search = _Lattice(values, level, prune=False)
    sample = min(sample, len(search.bases))
    if not sample:
        return np.zeros(values.shape[1] + 1)
    sizes = np.bitwise_count(search.candidates(slice(sample))[0])
    up_to = np.bincount(sizes, minlength=values.shape[1] + 1).cumsum()
    return np.asarray(up_to * (len(search.bases) / sample))


class _Lattice:
    """Holds the base units, and the other units that may limit their rules, as ranks."""

    def __init__(self, values: Floats, level: Ints, prune: bool = True) -> None:
        bases = np.flatnonzero(level > 0)[distinct_positions(values[level > 0])]
        # Spread evenly, so that the first batch foretells the number of candidates.
        bases = bases[np.argsort(np.arange(len(bases)) * GOLDEN_RATIO % 1)]
        self.bases = values[bases] + 0.0
        subsets, top = 2 ** values.shape[1], int(level.max(initial=0))
        level = level.astype(np.min_scalar_type(top))
        self._base_levels, below_top = level[bases], level < top
        ranks = ranks_of(np.concatenate([self.bases, values[below_top]]))
        self._base_ranks, others = ranks[: len(bases)], ranks[len(bases) :]
        others[others < 0] = len(ranks)
        levels = level[below_top]
        if prune and len(levels) > max(MANY_UNITS, subsets):
            limiting = _limiting_units(others, levels)
            others, levels = others[limiting], levels[limiting]
        falling = np.argsort(levels, kind="stable")[::-1]
        self._others, self._levels = others[falling].T.copy(), levels[falling]
        self.batch = max(64, 2**19 // max(subsets, len(levels)))

    def candidates(self, rows: slice) -> tuple[Ints, Ints, Ints]:
        """Returns the subset, the base unit among `rows`, and the level of each candidate."""
        bases = self._base_ranks[rows]
        worst = _worst_levels(bases, self._base_levels[rows], self._others, self._levels)
        return _candidates(bases, worst)


def _limiting_units(ranks: Ints, levels: Ints) -> Ints:
    """Leaves out each unit for which another is as good on everything and at no higher level."""
    order = np.lexsort((-ranks.sum(axis=1), levels))
    return order[pareto_front(-ranks[order])]


def _worst_levels(bases: Ints, own: Ints, others: Ints, levels: Ints) -> Ints:
    """Returns, by subset and base, the worst level of the units as good on just that subset.

    No entry is above the base's `own` level. The other units come by falling level.
    """
    count, width = bases.shape
    worst = np.tile(own, 1 << width)
    if len(levels) <= LONG_ROW:
        cells = _as_good_on(others, bases).astype(np.intp) * count + np.arange(count)[:, None]
        np.minimum.at(worst, cells.ravel(), np.tile(levels, count))
        return worst
    by_base = worst.reshape(-1, count).T
    first_lower = len(levels) - levels[::-1].searchsorted(own)
    for start in set(first_lower.tolist()):
        alike = np.flatnonzero(first_lower == start)
        for base, subsets in zip(alike, _as_good_on(others[:, start:], bases[alike]), strict=True):
            # Where an index repeats, the last value stays, which is the lowest level.
            by_base[base][subsets.astype(np.intp)] = levels[start:]
    return worst


def _as_good_on(others: Ints, bases: Ints) -> Ints:
    """Returns, by base and other unit, the subset of criteria on which the other is as good."""
    width, count = others.shape
    subsets = np.zeros((len(bases), count), np.min_scalar_type(2**width - 1))
    for j in reversed(range(width)):
        subsets += subsets
        subsets |= (others[j] >= bases[:, j, None]).view(np.uint8)
    return subsets


def _candidates(bases: Ints, worst: Ints) -> tuple[Ints, Ints, Ints]:
    count, width = bases.shape
    for j in range(width):
        halves = worst.reshape(-1, 2, count << j)
        np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
    worst[:count] = 0
    shorter = np.zeros_like(worst)
    for j in range(width):
        with_j = shorter.reshape(-1, 2, count << j)[:, 1]
        np.maximum(with_j, worst.reshape(-1, 2, count << j)[:, 0], out=with_j)
    cell = np.flatnonzero(worst > shorter)
    subset, base = np.divmod(cell, count)
    # A base unit's gap excludes nobody, yet would stand alone where no unit has the worst level.
    gaps = ((bases < 0) << np.arange(width)).sum(axis=1)
    known = subset & gaps[base] == 0
    return subset[known].astype(np.int32), base[known].astype(np.int32), worst[cell[known]]


def _criteria_of_subsets(subsets: Ints, size: int) -> Ints:
    criteria = np.empty((len(subsets), size), np.int16)
    for slot in range(size):
        lowest = subsets & -subsets
        criteria[:, slot] = np.bitwise_count(lowest - 1)
        subsets = subsets ^ lowest
    return criteria
