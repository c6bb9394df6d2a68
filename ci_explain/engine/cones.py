"""Which units meet which rules, computed on bit sets of units."""

from collections.abc import Iterator

import numpy as np

from ci_explain.arrays import Bits, Bools, Floats, Ints
from ci_explain.engine.rules import Rules
from ci_explain.progress import check_cancelled

UNIT_BLOCK = 2048
RULE_BLOCK = 4096
RULE_BAND = 16_384
"""So many rules of neighbouring levels are tried together, on the units that may reach them."""
MAX_DIRECT_COMPARISONS = 100_000
"""Fewer comparisons than this take less time than building an index."""


def pack(flags: Bools) -> Bits:
    """Packs the last axis of the flags into 64-bit words."""
    packed = np.packbits(flags, axis=-1, bitorder="little")
    words = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 8), np.uint8)
    words[..., : packed.shape[-1]] = packed
    return words.view(np.uint64)


def unpack(bits: Bits, count: int) -> Bools:
    octets = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=count, bitorder="little").view(np.bool_)


def ones(bits: Bits) -> Ints:
    """Counts the members of each bit set."""
    return np.asarray(np.add.reduce(np.bitwise_count(bits), axis=-1, dtype=np.int32), np.int64)


def first_one(bits: Bits) -> Ints:
    """Returns the position of the lowest set bit of each bit set. None may be empty."""
    if bits.shape[-1] == 1:
        return np.bitwise_count(~bits[..., 0] & (bits[..., 0] - np.uint64(1))).astype(np.intp)
    word = (bits != 0).argmax(axis=-1)
    value = bits.take(np.arange(0, bits.size, bits.shape[-1]).reshape(word.shape) + word)
    return np.asarray(word * 64 + np.bitwise_count(~value & (value - np.uint64(1))))


def cones_by_criterion(bases: Floats, values: Floats) -> Bits:
    """Returns, for each criterion and base unit, the units not known to be below it."""
    return np.stack([pack(~(values[:, j] < bases[:, j, None])) for j in range(values.shape[1])])


class Cones:
    """Indexes a block of units, to find those that meet a rule.

    With `gaps`, a missing value satisfies any condition.
    """

    def __init__(self, values: Floats, gaps: bool = False) -> None:
        self.count = len(values)
        self._steps: list[Floats] = []
        sets = []
        for column in values.T:
            steps, at_or_above = _units_at_or_above(column)
            self._steps.append(steps)
            sets.append(at_or_above | pack(np.isnan(column)) if gaps else at_or_above)
        self._starts = np.cumsum([0, *map(len, sets)])
        self._sets = np.concatenate([*sets, pack(np.ones((1, self.count), bool))])

    def of(self, criteria: Ints, thresholds: Floats) -> Bits:
        """Returns the units that satisfy each row of conditions."""
        return self.common(self.locate(criteria, thresholds))

    def locate(self, criteria: Ints, thresholds: Floats) -> Ints:
        """Returns, for each condition, the place where the index holds the units that meet it."""
        places = np.full(criteria.shape, -1)
        for j, steps in enumerate(self._steps):
            used = criteria == j
            places[used] = self._starts[j] + np.searchsorted(steps, thresholds[used])
        return places

    def common(self, places: Ints) -> Bits:
        """Returns the units that are in all the places of each row."""
        bits: Bits = self._sets.take(places[:, 0], axis=0)
        for slot in places.T[1:]:
            if slot.max(initial=-1) >= 0:
                bits &= self._sets.take(slot, axis=0)
        return bits


class Columns:
    """Finds the units that meet a few rules, with no index."""

    def __init__(self, values: Floats) -> None:
        self._columns = np.ascontiguousarray(values.T)

    def of(self, criteria: Ints, thresholds: Floats) -> Bits:
        met = np.ones((len(criteria), self._columns.shape[1]), bool)
        for row, slot in zip(*np.nonzero(criteria >= 0), strict=True):
            met[row] &= self._columns[criteria[row, slot]] >= thresholds[row, slot]
        return pack(met)


def _units_at_or_above(column: Floats) -> tuple[Floats, Bits]:
    """Returns the distinct values, and the units at or above each, followed by an empty set."""
    known = np.flatnonzero(~np.isnan(column))
    steps, step_of = np.unique(column[known], return_inverse=True)
    on_step = np.zeros((len(steps) + 1, -(-len(column) // 64)), np.uint64)
    own_bit = np.uint64(1) << (known & 63).astype(np.uint64)
    np.add.at(on_step.ravel(), step_of * on_step.shape[1] + (known >> 6), own_bit)
    return steps, np.bitwise_or.accumulate(on_step[::-1])[::-1]


def slices(count: int, step: int) -> Iterator[slice]:
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def blocks(
    rules: Rules, values: Floats, gaps: bool = False, order: Ints | None = None
) -> Iterator[tuple[slice, slice, Bits]]:
    """Yields slices of rules and of units, and the bit set of those units that meets each rule.

    The pieces are of bounded size. With `order`, the slices are positions in that list of rules.
    """
    if not len(values):
        return
    criteria, thresholds, used = rules.conditions
    used = used if order is None else used.take(order, axis=0)
    for units in slices(len(values), UNIT_BLOCK):
        cones = Cones(values[units], gaps)
        places = cones.locate(criteria, thresholds)
        for rows in slices(len(used), RULE_BLOCK):
            check_cancelled()
            yield rows, units, cones.common(places.take(used[rows]))


def meets(rules: Rules, values: Floats) -> Bools:
    """Returns a matrix of rules by units that tells whether the unit meets the rule."""
    if rules.criteria.size * len(values) < MAX_DIRECT_COMPARISONS:
        padded = np.vstack([values.T, np.zeros(len(values))])
        return np.asarray((padded[rules.criteria] >= rules.thresholds[:, :, None]).all(axis=1))
    met = np.zeros((len(rules), len(values)), bool)
    for rows, units, bits in blocks(rules, values):
        met[rows, units] = unpack(bits, units.stop - units.start)
    return met


def count_meeting(rules: Rules, values: Floats, gaps: bool = False) -> Ints:
    counts = np.zeros(len(rules), np.int64)
    for rows, _, bits in blocks(rules, values, gaps):
        counts[rows] += ones(bits)
    return counts


def count_support(rules: Rules, values: Floats, level: Ints) -> Ints:
    """Counts the units that meet their own table's rules. None is below an exact rule's level."""
    least = np.where(rules.confidence < 1, 0, rules.level)
    order, rising = np.argsort(least, kind="stable"), np.argsort(level, kind="stable")
    least, counts = least[order], np.zeros(len(rules), np.int64)
    for part in slices(len(values), UNIT_BLOCK):
        units = rising[part]
        in_reach = order[: least.searchsorted(level[units[-1]], side="right")]
        for rows, _, bits in blocks(rules, values[units], order=in_reach):
            counts[in_reach[rows]] += ones(bits)
    return counts


def level_runs(level: Ints) -> Ints:
    """Returns the position at which each run of equal levels starts."""
    return np.flatnonzero(np.diff(level, prepend=-1))


def highest_levels(rules: Rules, values: Floats, at_most: Ints | None = None) -> Ints:
    """Returns, for each unit, the highest level among the rules that it meets, or 0.

    `at_most` saves work, where it is known that no unit meets a rule above this level.
    """
    reached = np.zeros(len(values), np.int64)
    order = np.argsort(rules.level, kind="stable")
    for band in reversed(list(slices(len(rules), RULE_BAND))):
        rows, waiting = order[band], reached == 0
        if at_most is not None:
            waiting &= at_most >= rules.level[rows[0]]
        reached[waiting] = _highest_of_ascending(rules.take(rows), values[waiting])
    return reached


def _highest_of_ascending(rules: Rules, values: Floats) -> Ints:
    level, reached = rules.level, np.zeros(len(values), np.int64)
    for rows, units, bits in blocks(rules, values):
        starts = level_runs(level[rows])
        by_level = np.bitwise_or.reduceat(bits, starts)
        so_far = np.bitwise_or.accumulate(by_level[::-1])[::-1]
        # Each unit is left only at the highest level that it meets.
        by_level[:-1] &= ~so_far[1:]
        run, word = np.nonzero(by_level)
        which, bit = np.nonzero(unpack(by_level[run, word, None], 64))
        reached[units.start + 64 * word[which] + bit] = level[rows][starts[run[which]]]
    return reached


def base_units(rules: Rules, values: Floats) -> Ints:
    """Returns, for each rule, the first unit that lies exactly on all its thresholds, or -1."""
    flipped = np.where(rules.criteria < 0, -np.inf, -rules.thresholds)
    mirror = Rules(rules.criteria, flipped, rules.level, rules.confidence)
    bases = np.full(len(rules), -1)
    for (rows, units, above), (_, _, below) in zip(
        blocks(rules, values), blocks(mirror, -values), strict=True
    ):
        on = above & below
        found = on.any(axis=1) & (bases[rows] < 0)
        bases[rows][found] = units.start + first_one(on[found])
    return bases
