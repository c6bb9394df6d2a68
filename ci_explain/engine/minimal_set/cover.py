"""One set cover: the fewest sets, then the most preferred among covers of that size.

Each means is tried only where the cheaper ones before it fall short: reduction, a greedy cover,
local search, exact search, and OR-Tools. What reduction leaves is a matrix of sets by elements.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ci_explain.arrays import Bools, Ints
from ci_explain.engine.minimal_set.budget import Budget
from ci_explain.engine.minimal_set.exact_search import CostLimit, SearchResult, search
from ci_explain.engine.minimal_set.local_search import disjoint_elements, greedy_cover, shrink_cover
from ci_explain.engine.minimal_set.prices import (
    SET_COST,
    Incidence,
    Prices,
    fewest_possible,
    find_prices,
    shortlist,
)
from ci_explain.engine.minimal_set.reduction import ReducedCover, reduce_cover
from ci_explain.engine.minimal_set.sparse_sets import SparseSets

SHORTLIST_PER_ELEMENT = 10
"""The local search moves among this many sets for each element."""
PATIENCE = 80
"""The local search takes this many steps for each set of the greedy cover, more in a long one."""
LONG_COVER = 40
SMALL_SET = 6
BRIEF_PATIENCE = 10
"""A long cover whose sets are small on average goes to the solver after so many steps for each."""
FEW_SETS = 12
"""The exact search is for covers of up to this many, or twice that where the bound is close."""
RELAXATION_FACTOR = 1.03
"""The linear relaxation lies within about this factor of the prices' bound."""
FEW_PAIRS = 3000
"""In a model so small, the solver soon closes a gap of a set or two."""
AMPLE_STEPS = 30_000
"""With these to spend, the solver is tried also where the bound is far off."""
STEPS_PER_SOLVER_SECOND = 25_000
PAIRS_PER_STEP = 20
"""Putting this many pairs of set and element into the solver's model costs one step."""
PREFERENCE_SETS = 2000
LIMIT_GROWTH = 1.06
"""The cheapest cover is sought under a limit that grows so, since a tight one is soon searched."""


def best_cover(
    sets: SparseSets,
    conditions: Ints,
    support: Ints,
    budget: Budget,
    reduced: ReducedCover | None = None,
) -> tuple[list[int], int]:
    """Returns the chosen sets and a lower bound on their number.

    The sets come in order of preference: fewer conditions, then more support, then a fixed order.
    `reduced` is their reduction, if the caller has made it.
    """
    whole = np.flatnonzero(sets.sizes == sets.shape[1])
    if len(whole):
        return [int(whole[0])], 1
    forced, rows, core = reduced or reduce_cover(sets, keep_preferred=False)
    cover, bound = _smallest_cover(core, budget)
    chosen = _with_preferred_sets(sets, forced + rows[cover].tolist())
    bound += len(forced)
    if len(chosen) == bound:
        shortfall = support.max() - support
        cost = conditions * (int(support.max()) * len(chosen) + 1) + shortfall
        chosen = _most_preferred(sets, cost, chosen, budget)
    return sorted(chosen), bound


def spend_on_price_rounds(pairs: Incidence, budget: Budget) -> int:
    """Returns how many rounds `find_prices` may take, and charges them to the budget.

    More elements get more rounds, up to a fifth of the budget.
    """
    steps_a_round = 0.5 + len(pairs.holders) / 8000
    rounds = int(np.clip(budget.left / 5 / steps_a_round, 10, 10 + 5 * np.sqrt(pairs.shape[1])))
    budget.spend(rounds * steps_a_round)
    return rounds


def _smallest_cover(core: SparseSets, budget: Budget) -> tuple[list[int], int]:
    """Returns the smallest cover that the budget finds, and a lower bound on its size."""
    sets = core.matrix()
    cover, bound = greedy_cover(sets), disjoint_elements(sets)
    if len(cover) == bound:
        return cover, bound
    pairs = Incidence(core)
    prices = find_prices(pairs, spend_on_price_rounds(pairs, budget))
    bound = max(bound, fewest_possible(prices))
    listed = shortlist(pairs, prices, SHORTLIST_PER_ELEMENT)

    def shrunk(cover: list[int], steps: float, part: float) -> list[int]:
        rows = np.concatenate([cover, listed[~np.isin(listed, cover)]])
        start = list(range(len(cover)))
        smaller = shrink_cover(sets[rows], start, bound, steps, budget.share(part))
        return list(rows[smaller].tolist())

    patience = PATIENCE * len(cover) * max(1, len(cover) / LONG_COVER) * budget.effort
    # A short cover is sooner mended by the exact search, and one of many small sets by the solver.
    for_solver = len(cover) > LONG_COVER and core.sizes.mean() <= SMALL_SET
    first_steps = min(patience, BRIEF_PATIENCE * len(cover) if for_solver else len(cover) ** 3 / 2)
    cover = shrunk(cover, steps=first_steps, part=0.8)
    for prove in (_prove_by_search, partial(_prove_by_solver, suits_it=for_solver)):
        if len(cover) > bound and budget.share_for_proof().left > 0:
            smaller, finished = prove(sets, prices, len(cover) - 1, budget)
            cover = smaller or cover
            bound = len(cover) if finished else bound
    return shrunk(cover, steps=patience - first_steps, part=1), bound


def _size_limit(prices: Prices, most: int) -> CostLimit:
    return CostLimit(np.full(len(prices.waste), SET_COST), prices, most * SET_COST)


def _prove_by_search(sets: Bools, prices: Prices, most: int, budget: Budget) -> SearchResult:
    promising = most * SET_COST - prices.total < SET_COST
    if most > FEW_SETS * (2 if promising else 1):
        return SearchResult(None, finished=False)
    share = budget.share_for_proof() if promising else budget.share(0.7)
    return search(sets, [_size_limit(prices, most)], most_sets=most, budget=share)


def _prove_by_solver(
    sets: Bools, prices: Prices, most: int, budget: Budget, *, suits_it: bool
) -> SearchResult:
    close = most * SET_COST - prices.total < 2 * SET_COST and np.count_nonzero(sets) <= FEW_PAIRS
    promising = suits_it or close or most * SET_COST <= RELAXATION_FACTOR * prices.total
    if not promising and budget.left < AMPLE_STEPS:
        return SearchResult(None, finished=False)
    share = budget.share_for_proof() if promising else budget.share(0.7)
    return _solve(sets, np.ones(len(sets), int), _size_limit(prices, most), share)


def _solve(sets: Bools, cost: Ints, count: CostLimit, budget: Budget) -> SearchResult:
    from ci_explain.engine.solver import cheapest_cover

    rows = np.flatnonzero(count.prices.waste <= count.most - count.prices.total)
    building = np.count_nonzero(sets[rows]) / PAIRS_PER_STEP
    if building > budget.left / 2:
        return SearchResult(None, finished=False)
    work = (budget.left - building) / STEPS_PER_SOLVER_SECOND
    cover, finished, used = cheapest_cover(sets[rows], cost[rows], count.most // SET_COST, work)
    budget.spend(building + used * STEPS_PER_SOLVER_SECOND)
    return SearchResult(None if cover is None else rows[cover].tolist(), finished)


def _with_preferred_sets(sets: SparseSets, chosen: list[int]) -> list[int]:
    by_element = sets.transposed()

    def first_to_hold(*elements: int) -> int:
        first, *others = (by_element.members(element).tolist() for element in elements)
        return int(min(set(first).intersection(*others)))

    return swap_for_preferred(chosen, sets.members, first_to_hold)


def swap_for_preferred(
    chosen: list[int], members: Callable[[int], Ints], first_to_hold: Callable[..., int]
) -> list[int]:
    """Replaces each set by the first one that covers what it alone covers, until none moves."""
    members, first_to_hold = cache(members), cache(first_to_hold)
    times = np.bincount(np.concatenate([members(row) for row in chosen]))
    before: list[int] = []
    while chosen != before:
        before, chosen = chosen, []
        for row in sorted(before, reverse=True):
            own = members(row)
            times[own] -= 1
            if left := own[times.take(own) == 0].tolist():
                chosen.append(first_to_hold(*left))
                times[members(chosen[-1])] += 1
        chosen.sort()
    return chosen


def _most_preferred(sets: SparseSets, cost: Ints, chosen: list[int], budget: Budget) -> list[int]:
    """Returns the cheapest cover that the budget finds, of the same size as `chosen`."""
    pool = np.array(sorted({*range(min(len(sets), PREFERENCE_SETS)), *chosen}))
    kept, rows, core = reduce_cover(sets.take(pool), keep_preferred=True)
    forced: list[int] = pool[kept].tolist()
    rows, most = pool[rows], len(chosen) - len(forced)
    if not len(rows):
        return forced
    if budget.left <= 0:
        return chosen
    pairs, matrix = Incidence(core), core.matrix()
    rounds = spend_on_price_rounds(pairs, budget)
    count = _size_limit(find_prices(pairs, rounds), most)
    # The order of the sets breaks the last ties.
    parts = len(rows) * most
    exact_cost = cost[rows] * parts + np.arange(len(rows))

    def better(cover: list[int] | None) -> list[int]:
        if cover is None:
            return chosen
        found = _with_preferred_sets(sets, forced + rows[cover].tolist())
        return min(found, chosen, key=lambda option: int(cost[option].sum()))

    if most > FEW_SETS:
        return better(_solve(matrix, exact_cost, count, budget).cover)
    prices = find_prices(pairs, rounds, exact_cost)
    limit, so_far = prices.total, int(cost[chosen].sum() - cost[forced].sum() + 1) * parts
    while limit < so_far and budget.left > 0:
        limit = int(limit * LIMIT_GROWTH) + 1 if limit * LIMIT_GROWTH**1.5 < so_far else so_far
        limits = [count, CostLimit(exact_cost, prices, limit)]
        if cover := search(matrix, limits, most_sets=most, budget=budget).cover:
            return better(cover)
    return chosen
