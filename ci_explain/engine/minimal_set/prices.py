"""Prices for the elements, such that no set's elements are worth more than the set costs.

Their sum is a lower bound on the cost of any cover. They approach the dual of the linear
relaxation, and are whole numbers, so the bound holds however rough they are.
"""

from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bits, Floats, Ints
from ci_explain.engine.minimal_set.sparse_sets import SparseSets
from ci_explain.progress import check_cancelled

SET_COST = 2**30
"""The cost of a set, where sets are only counted."""
SMOOTHING = 0.8
"""The running mean that steadies the prices keeps this share of itself in each round."""
RESCALINGS = 6
SMALLEST_PRICE = 1e-30


class Incidence:
    """Sums over sets and over elements. Every set and every element must be in a pair."""

    def __init__(self, sets: SparseSets) -> None:
        by_element = sets.transposed()
        self.elements, self.row_starts = sets.elements.astype(np.intp), sets.starts[:-1]
        self.holders = by_element.elements.astype(np.intp)
        self.element_starts = by_element.starts[:-1]
        self.shape = sets.shape

    def in_sets(self, of_elements: Floats | Ints) -> Floats:
        """Returns, for each set, the sum over its elements."""
        return np.add.reduceat(of_elements.take(self.elements), self.row_starts)

    def in_holders(self, of_sets: Floats, combine: np.ufunc = np.add) -> Floats:
        """Returns, for each element, the sum or maximum over the sets that hold it."""
        return np.asarray(combine.reduceat(of_sets.take(self.holders), self.element_starts))


class Prices(NamedTuple):
    of_elements: Ints
    waste: Ints
    """For each set, its cost less its elements' worth. A cover costs the total and its waste."""

    @property
    def total(self) -> int:
        return int(self.of_elements.sum())


class PriceTable:
    """Looks up the worth of a bit set, from that of the 256 subsets of each eight elements."""

    def __init__(self, prices: Ints) -> None:
        eights = np.pad(prices, (0, -len(prices) % 8)).reshape(-1, 8)
        self._table = eights @ ((np.arange(256) >> np.arange(8)[:, None]) & 1)

    def worth(self, sets: Bits) -> Ints:
        octets = sets.view(np.uint8)
        worth: Ints = self._table[0].take(octets[:, 0])
        for position in range(1, len(self._table)):
            worth += self._table[position].take(octets[:, position])
        return worth


def find_prices(pairs: Incidence, rounds: int, cost: Ints | int = SET_COST) -> Prices:
    """Finds prices whose sum is near the highest possible.

    In each round, sets worth more than they cost gain a share, and elements that the shares cover
    more than once get cheaper.
    """

    def affordable(prices: Floats) -> Floats:
        return prices / pairs.in_holders(pairs.in_sets(prices) / cost, np.maximum)

    prices = steady = affordable(np.ones(pairs.shape[1]))
    shares = np.ones(pairs.shape[0])
    shares /= pairs.in_holders(shares).mean()
    for _ in range(rounds):
        check_cancelled()
        worth = pairs.in_sets(prices) / cost
        shares = np.maximum(shares * worth, SMALLEST_PRICE)
        # Looking one round ahead keeps the two from swinging.
        prices = np.maximum(prices / np.sqrt(pairs.in_holders(shares * worth)), SMALLEST_PRICE)
        steady = SMOOTHING * steady + (1 - SMOOTHING) * prices
    for _ in range(RESCALINGS):
        steady = affordable(steady)
    whole = (steady * (1 - 1e-9)).astype(np.int64)
    return Prices(whole, cost - pairs.in_sets(whole).astype(np.int64))


def fewest_possible(prices: Prices) -> int:
    return -(-prices.total // SET_COST)


def shortlist(pairs: Incidence, prices: Prices, each: int) -> Ints:
    """Returns the sets that are among the `each` least wasteful for some element."""
    order = np.argsort(prices.waste, kind="stable")
    rank = np.argsort(order)
    best = [
        np.sort(rank[rows])[:each] for rows in np.split(pairs.holders, pairs.element_starts[1:])
    ]
    return order[np.flatnonzero(np.bincount(np.concatenate(best)))]
