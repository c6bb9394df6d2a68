"""A cover problem as pairs of set and element, which stay few where a matrix would be huge."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ci_explain.arrays import Bits, Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.cones import blocks, meets, positions_of_ones
from ci_explain.engine.rules import Rules

SMALL_MATRIX = 100_000


@dataclass(frozen=True)
class SparseSets:
    """Set `rows[k]` holds `elements[k]`. The pairs are sorted by row."""

    rows: Ints
    elements: Ints
    shape: tuple[int, int]
    """The numbers of sets and of elements."""

    @classmethod
    def of(cls, matrix: Bools) -> Self:
        count, width = matrix.shape
        return cls(*np.divmod(np.flatnonzero(matrix), width), (count, width))

    @classmethod
    def of_rules(cls, rules: Rules, values: Floats) -> Self:
        """Makes a set of each rule, which holds the units that meet it."""
        if len(rules) * len(values) < SMALL_MATRIX:
            return cls.of(meets(rules, values))
        found = []
        for rows, units, bits in blocks(rules, values):
            row, unit = positions_of_ones(bits)
            found.append((rows.start + row, units.start + unit))
        row, unit = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(row, kind="stable")
        return cls(row.take(order), unit.take(order), (len(rules), len(values)))

    def __len__(self) -> int:
        return self.shape[0]

    @cached_property
    def sizes(self) -> Ints:
        """The number of elements in each set."""
        return np.bincount(self.rows, minlength=len(self))

    @cached_property
    def starts(self) -> Ints:
        """The position of each set's first pair, and then the number of pairs."""
        return np.concatenate([[0], self.sizes.cumsum()])

    @cached_property
    def times_held(self) -> Ints:
        """The number of sets that hold each element."""
        return np.bincount(self.elements, minlength=self.shape[1])

    def members(self, row: int) -> Ints:
        return self.elements[self.starts[row] : self.starts[row + 1]]

    def take(self, rows: Ints) -> "SparseSets":
        """Returns these sets, in this order."""
        sizes = self.sizes[rows]
        shifts = np.repeat(self.starts[rows] - sizes.cumsum() + sizes, sizes)
        elements = self.elements.take(shifts + np.arange(len(shifts)))
        return SparseSets(np.arange(len(rows)).repeat(sizes), elements, (len(rows), self.shape[1]))

    def within(self, kept: Bools) -> "SparseSets":
        """Returns all the sets, with only the elements that are marked."""
        pairs = np.flatnonzero(kept.take(self.elements))
        elements = (kept.cumsum() - 1).take(self.elements.take(pairs))
        return SparseSets(self.rows.take(pairs), elements, (len(self), int(kept.sum())))

    def transposed(self) -> "SparseSets":
        """Returns, for each element, the sets that hold it."""
        # NumPy sorts numbers of 16 bits by counting, which is much the fastest.
        order = np.argsort(self.elements.astype(np.min_scalar_type(self.shape[1])), kind="stable")
        return SparseSets(self.elements.take(order), self.rows.take(order), self.shape[::-1])

    def holders(self) -> Bits:
        """Returns, for each element, the bit set of the sets that hold it."""
        words = -(-len(self) // 64)
        bits = np.zeros(self.shape[1] * words, np.uint64)
        own_bit = np.uint64(1) << (self.rows & 63).astype(np.uint64)
        np.add.at(bits, self.elements * words + (self.rows >> 6), own_bit)
        return bits.reshape(self.shape[1], words)

    def matrix(self) -> Bools:
        matrix = np.zeros(self.shape, bool)
        matrix[self.rows, self.elements] = True
        return matrix
