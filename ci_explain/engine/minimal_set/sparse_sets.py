"""A cover problem as the elements of each set, which stay few where a matrix would be huge."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np

from ci_explain.arrays import Bits, Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.cones import blocks, meets, ones
from ci_explain.engine.rules import Rules

SMALL_MATRIX = 100_000


@dataclass(frozen=True)
class SparseSets:
    """Holds the elements of one set after those of another, in 32 bits for the sake of memory."""

    sizes: Ints
    """The number of elements in each set."""
    elements: Ints
    width: int
    """The number of different elements."""

    @classmethod
    def of(cls, matrix: Bools) -> Self:
        elements = np.flatnonzero(matrix) % matrix.shape[1]
        return cls(matrix.sum(axis=1), elements.astype(np.int32), matrix.shape[1])

    @classmethod
    def of_rules(cls, rules: Rules, values: Floats) -> Self:
        """Makes a set of each rule, which holds the units that meet it."""
        if len(rules) * len(values) < SMALL_MATRIX:
            return cls.of(meets(rules, values))
        by_rows = defaultdict(list)
        for rows, _, bits in blocks(rules, values):
            by_rows[rows.start].append(bits)
        parts = [_ones_by_row(np.hstack(pieces)) for pieces in by_rows.values()]
        sizes, elements = map(np.concatenate, zip(*parts, strict=True))
        return cls(sizes, elements, len(values))

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), self.width

    @property
    def rows(self) -> Ints:
        """The set that holds each of `elements`."""
        return np.arange(len(self), dtype=np.int32).repeat(self.sizes)

    @cached_property
    def starts(self) -> Ints:
        """Where each set starts in `elements`, and then where the last one ends."""
        return np.concatenate([[0], self.sizes.cumsum()])

    @cached_property
    def times_held(self) -> Ints:
        """The number of sets that hold each element."""
        return np.bincount(self.elements, minlength=self.width)

    def members(self, row: int) -> Ints:
        return self.elements[self.starts[row] : self.starts[row + 1]].astype(np.intp)

    def take(self, rows: Ints) -> "SparseSets":
        """Returns these sets, in this order."""
        sizes = self.sizes[rows]
        positions = np.repeat(self.starts[rows] - sizes.cumsum() + sizes, sizes)
        positions += np.arange(len(positions))
        return SparseSets(sizes, self.elements.take(positions), self.width)

    def within(self, kept: Bools) -> "SparseSets":
        """Returns all the sets, with only the elements that are marked."""
        if kept.all():
            return self
        staying = np.flatnonzero(kept.take(self.elements))
        renumbered = (kept.cumsum(dtype=np.int32) - 1).take(self.elements.take(staying))
        return SparseSets(np.diff(staying.searchsorted(self.starts)), renumbered, int(kept.sum()))

    def transposed(self) -> "SparseSets":
        """Returns, for each element, the sets that hold it."""
        # NumPy sorts numbers of 16 bits by counting, which is much the fastest.
        order = np.argsort(self.elements.astype(np.min_scalar_type(self.width)), kind="stable")
        return SparseSets(self.times_held, self.rows.take(order), len(self))

    def holders(self) -> Bits:
        """Returns, for each element, the bit set of the sets that hold it."""
        rows, octets = self.rows, 8 * -(-len(self) // 64)
        bits = np.zeros(self.width * octets, np.uint8)
        own_bit = np.uint8(1) << (rows & 7).astype(np.uint8)
        np.add.at(bits, self.elements * np.intp(octets) + (rows >> 3), own_bit)
        return bits.view(np.uint64).reshape(self.width, -1)

    def matrix(self) -> Bools:
        matrix = np.zeros(self.shape, bool)
        matrix[self.rows, self.elements] = True
        return matrix


def _ones_by_row(bits: Bits) -> tuple[Ints, Ints]:
    """Returns the size of each bit set, and their members in turn. Empty bytes cost little."""
    octets = bits.view(np.uint8).ravel()
    filled = np.flatnonzero(octets != 0)
    found = np.flatnonzero(np.unpackbits(octets.take(filled), bitorder="little").view(np.bool_))
    first = (filled % (8 * bits.shape[1]) * 8).astype(np.int32)
    return ones(bits), first.take(found >> 3) + (found & 7).astype(np.int32)
