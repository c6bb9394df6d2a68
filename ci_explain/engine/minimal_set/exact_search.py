"""Every cover of a few sets, breadth first: quick on the small covers that most tables have.

A state is what is left to cover. It grows by each set that holds its rarest element, and ends
when the prices show that it cannot stay within a limit. Where the states of a layer are too many,
the most promising go on, and the search proves nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bits, Bools, Ints
from ci_explain.engine.cones import first_one, pack
from ci_explain.engine.minimal_set.budget import Budget
from ci_explain.engine.minimal_set.prices import Prices, PriceTable
from ci_explain.progress import check_cancelled

TRIES_PER_STEP = 1500
FEW_TO_COME = 3
STEPS_PER_LAYER = 5
TRIES_PER_STATE = 15
"""Keeping a state is as much work as this many tries."""
MAX_TRIES = 2_000_000
"""One layer takes at most this many tries, for the sake of memory."""


class CostLimit(NamedTuple):
    """No cover is wanted whose sets cost more than `most` in all."""

    cost: Ints
    prices: Prices
    most: int


class SearchResult(NamedTuple):
    cover: list[int] | None
    finished: bool


def search(
    sets: Bools, limits: Sequence[CostLimit], *, most_sets: int, budget: Budget
) -> SearchResult:
    """Finds, of the smallest covers within all limits, the cheapest by the last limit."""
    rows = np.flatnonzero(
        np.all([limit.prices.waste <= limit.most - limit.prices.total for limit in limits], axis=0)
    )
    if not sets[rows].any(axis=0).all():
        return SearchResult(None, finished=True)
    layers = _BreadthFirstSearch(sets, rows, limits)
    for to_come in range(most_sets, 0, -1):
        check_cancelled()
        affordable = min(budget.left / min(to_come, 3) * TRIES_PER_STEP, MAX_TRIES) / layers.words
        tries = layers.grow(max(int(affordable), TRIES_PER_STATE), after=to_come - 1)
        budget.spend(STEPS_PER_LAYER + tries * layers.words / TRIES_PER_STEP)
        if not len(layers.left):
            break
        if (cover := layers.cheapest_cover()) is not None:
            return SearchResult(rows[cover].tolist(), layers.complete)
    return SearchResult(None, layers.complete)


class _BreadthFirstSearch:
    def __init__(self, sets: Bools, rows: Ints, limits: Sequence[CostLimit]) -> None:
        by_rarity = np.argsort(sets[rows].sum(axis=0), kind="stable")
        sets = sets[rows].take(by_rarity, axis=1)
        self.outside = ~pack(sets)
        self.words = self.outside.shape[1]
        self.cost = [limit.cost[rows] for limit in limits]
        self.waste = [limit.prices.waste[rows] for limit in limits]
        # Each element's holders come by their waste, so a state can afford the first so many.
        by_waste = np.argsort(self.waste[-1], kind="stable")
        self.rising_waste, self.pairs = self.waste[-1][by_waste], np.flatnonzero(sets[by_waste].T)
        elements, ranks = np.divmod(self.pairs, len(rows))
        self.holders = by_waste[ranks]
        self.starts = elements.searchsorted(np.arange(sets.shape[1] + 1))
        # For each element, those that share no set with it.
        self.unrelated = np.bitwise_and.reduceat(self.outside[self.holders], self.starts[:-1])
        self.tables = [PriceTable(limit.prices.of_elements[by_rarity]) for limit in limits]

        self.left: Bits = pack(np.ones((1, sets.shape[1]), bool))
        self.unspent = [np.array([limit.most]) for limit in limits]
        self.slack = [np.array([limit.most - limit.prices.total]) for limit in limits]
        self.trail: list[tuple[Ints, Ints]] = []
        self.complete = True

    def grow(self, most_tries: int, *, after: int) -> int:
        """Adds a set to each state, with `after` more to come. Returns its work, in tries."""
        state, added, tries = self._moves(most_tries)
        left = self.left.take(state, axis=0) & self.outside.take(added, axis=0)
        if after <= FEW_TO_COME:
            fits = self._within_reach(left, after)
            state, added, left = state.take(fits), added.take(fits), left.take(fits, axis=0)
        slack = np.zeros(0, np.int64)
        for unspent, cost, table in zip(self.unspent, self.cost, self.tables, strict=True):
            slack = unspent.take(state) - cost.take(added) - table.worth(left)
            fits = np.flatnonzero(slack >= 0)
            state, added, slack = state.take(fits), added.take(fits), slack.take(fits)
            left = left.take(fits, axis=0)
        if len(slack) > (most_states := most_tries // TRIES_PER_STATE):
            self.complete = False
            best = np.flatnonzero(slack >= np.partition(slack, -most_states)[-most_states])
            state, added, left = state[best], added[best], left[best]
        self._move_on(state, added, left)
        return tries + TRIES_PER_STATE * len(state)

    def _within_reach(self, left: Bits, sets: int) -> Ints:
        """Keeps the states in which at most `sets` elements are seen to need a set each."""
        for _ in range(sets):
            left = left & self.unrelated.take(first_one(left), axis=0, mode="clip")
        return np.flatnonzero(~left.any(axis=1))

    def _moves(self, most_tries: int) -> tuple[Ints, Ints, int]:
        """Returns states, the sets that they can afford to add, and how many pairs were tried."""
        rarest = first_one(self.left)
        choices = self.starts[rarest + 1] - self.starts[rarest]
        states = np.arange(len(choices))
        if choices.sum() > most_tries:
            self.complete = False
            states = np.argsort(-self.slack[-1], kind="stable")
            states = states[: 1 + choices[states].cumsum().searchsorted(most_tries)]
        tries, rarest = int(choices[states].sum()), rarest[states]
        affordable = self.rising_waste.searchsorted(self.slack[-1][states], side="right")
        first = self.starts[rarest]
        choices = self.pairs.searchsorted(rarest * len(self.outside) + affordable) - first
        state = np.repeat(states, choices)
        offset = np.repeat(first - choices.cumsum() + choices, choices)
        added = self.holders.take(offset + np.arange(len(state)))
        for slack, waste in zip(self.slack[:-1], self.waste, strict=False):
            hopeful = np.flatnonzero(waste.take(added) <= slack.take(state))
            state, added = state.take(hopeful), added.take(hopeful)
        return state, added, tries

    def _move_on(self, state: Ints, added: Ints, left: Bits) -> None:
        # Of the ways to one state, the cheapest goes on. The state with nothing left comes first.
        earlier = state * len(self.outside) + added
        order = np.lexsort((earlier, self.cost[-1][added] - self.unspent[-1][state], *left.T))
        fresh = np.ones(len(order), bool)
        fresh[1:] = (left[order[1:]] != left[order[:-1]]).any(axis=1)
        kept = order[fresh]
        state, added, self.left = state[kept], added[kept], left[kept]
        self.unspent = [u[state] - c[added] for u, c in zip(self.unspent, self.cost, strict=True)]
        self.slack = [
            unspent - table.worth(self.left)
            for unspent, table in zip(self.unspent, self.tables, strict=True)
        ]
        self.trail.append((state, added))

    def cheapest_cover(self) -> list[int] | None:
        if self.left[0].any():
            return None
        cover, position = [], 0
        for state, added in reversed(self.trail):
            cover.append(int(added[position]))
            position = state[position]
        return cover
