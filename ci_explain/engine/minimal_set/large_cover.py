"""A cover among more rules than a matrix can hold: from a shortlist, with a bound for them all.

Prices are found on the shortlist. The rules that are worth most at those prices join it, and so
on for a few rounds.
"""

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.engine.cones import UNIT_BLOCK, blocks, meets, ones, pack, unpack
from ci_explain.engine.minimal_set.budget import Budget
from ci_explain.engine.minimal_set.cover import (
    best_cover,
    spend_on_price_rounds,
    swap_for_preferred,
)
from ci_explain.engine.minimal_set.prices import SET_COST, Incidence, PriceTable, find_prices
from ci_explain.engine.minimal_set.sparse_sets import SparseSets
from ci_explain.engine.rules import Rules

MAX_CELLS = 40_000_000
"""A matrix of rules by units may have this many cells."""
RULES_PER_ROUND = 10_000
MAX_ROUNDS = 3
RULES_AT_ONCE = 128
SHORTLIST_PER_UNIT = 16
"""This many rules join the shortlist for each unit."""


def large_cover(
    rules: Rules, support: Ints, values: Floats, budget: Budget
) -> tuple[list[int], int]:
    """Returns the rules chosen to cover these units, and a lower bound on their number."""
    prices: Ints = np.ones(len(values), np.int64)
    listed: Ints = np.zeros(0, np.int64)
    for to_come in reversed(range(min(2 + len(rules) // RULES_PER_ROUND, MAX_ROUNDS))):
        fresh, _ = _best_for_each_unit(rules, values, prices)
        listed = _within_memory(fresh, listed, len(values))
        pairs = Incidence(SparseSets.of_rules(rules.take(listed), values))
        # Only the last prices give the bound. Rough ones do for the shortlist.
        share = budget.share(0.08 if to_come else 0.5)
        prices = find_prices(pairs, spend_on_price_rounds(pairs, share)).of_elements
    fresh, highest = _best_for_each_unit(rules, values, prices)
    # Scaled so, the prices are within the cost of every rule, listed or not.
    bound = -(-int((prices * SET_COST // highest.clip(min=SET_COST)).sum()) // SET_COST)

    listed = _within_memory(fresh, listed, len(values))
    shortlist = rules.take(listed)
    cover, _ = best_cover(
        SparseSets.of_rules(shortlist, values), shortlist.size, support[listed], budget
    )
    return _with_shorter_rules(rules, values, listed[cover]), bound


def _best_for_each_unit(rules: Rules, values: Floats, prices: Ints) -> tuple[Ints, Ints]:
    """Returns each rule's best place in any unit's ranking by worth, and each unit's top worth."""
    worth, all_one = np.zeros(len(rules), np.int64), (prices == 1).all()
    tables = [PriceTable(prices[at : at + UNIT_BLOCK]) for at in range(0, len(values), UNIT_BLOCK)]
    for rows, units, bits in blocks(rules, values):
        worth[rows] += ones(bits) if all_one else tables[units.start // UNIT_BLOCK].worth(bits)
    order = np.argsort(-worth, kind="stable")

    place = np.full(len(rules), SHORTLIST_PER_UNIT)
    seen, highest = np.zeros((2, len(values)), np.int64)
    for rows, units, bits in blocks(rules, values, order=order):
        useful = np.arange(len(bits))
        # Most units have their fill after a few rules, and the rest need not be read for them.
        while len(useful):
            wanting = seen[units] < SHORTLIST_PER_UNIT
            useful = useful[(bits[useful] & pack(wanting)).any(axis=1)]
            next_up, useful = useful[:RULES_AT_ONCE], useful[RULES_AT_ONCE:]
            met: Bools = unpack(bits[next_up], len(wanting)).compress(wanting, axis=1)
            column, row = np.divmod(np.flatnonzero(met.T), max(len(met), 1))
            unit, rule = units.start + np.flatnonzero(wanting)[column], order[rows][next_up[row]]
            ahead = seen[unit] + np.arange(len(unit)) - unit.searchsorted(unit)
            np.minimum.at(place, rule, ahead)
            highest[unit[ahead == 0]] = worth[rule[ahead == 0]]
            seen += np.bincount(unit, minlength=len(seen))
    return place, highest


def _within_memory(place: Ints, listed: Ints, units: int) -> Ints:
    """Returns the new shortlist. It holds the best rule of each unit, so it covers them all."""
    place = place.copy()
    place[listed] = place[listed].clip(max=1)
    affordable = (
        np.bincount(place, minlength=SHORTLIST_PER_UNIT)[:SHORTLIST_PER_UNIT].cumsum() * units
        <= MAX_CELLS
    )
    return np.flatnonzero(place < max(affordable.sum(), 1))


def _with_shorter_rules(rules: Rules, values: Floats, cover: Ints) -> list[int]:
    """Swaps rules of the cover for shorter ones, which the shortlist may have missed."""
    pool = np.union1d(np.arange(min(len(rules), MAX_CELLS // 2 // len(values))), cover)
    rules = rules.take(pool)

    def members(row: int) -> Ints:
        return np.flatnonzero(meets(rules.take(slice(row, row + 1)), values))

    def first_to_hold(*units: int) -> int:
        return int(rules.flags_met_by(values[list(units)].min(axis=0)).argmax())

    start = pool.searchsorted(cover).tolist()
    return list(pool[swap_for_preferred(start, members, first_to_hold)].tolist())
