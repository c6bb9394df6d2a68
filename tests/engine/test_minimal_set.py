import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ci_explain.engine.cones import meets
from ci_explain.engine.minimal_set import choice, cover, large_cover, reduction
from ci_explain.engine.minimal_set.budget import Budget
from ci_explain.engine.minimal_set.cover import best_cover
from ci_explain.engine.minimal_set.exact_search import CostLimit, search
from ci_explain.engine.minimal_set.prices import SET_COST, Incidence, fewest_possible, find_prices
from ci_explain.engine.minimal_set.reduction import reduce_cover
from ci_explain.engine.minimal_set.sparse_sets import SparseSets
from ci_explain.engine.rule_base import Settings, fit_table
from ci_explain.engine.rules import Kind, Table
from ci_explain.engine.solver import cheapest_cover
from tests.helpers import EXAMPLES, ROOT, tables


def smallest_covers(sets):
    for size in range(len(sets) + 1):
        options = map(list, combinations(range(len(sets)), size))
        if covers := [rows for rows in options if sets[rows].any(axis=0).all()]:
            return covers
    raise AssertionError("no cover")


@given(tables())
def test_it_gives_the_ranges_of_all_rules_and_is_as_small_as_brute_force_finds(table):
    rule_base = fit_table(table, Settings(confidence=0.7))
    worst, best = rule_base.ranges(table.values)
    chosen = tuple(rule_set.minimal for rule_set in rule_base.rule_sets)
    assert np.array_equal(rule_base.ranges(table.values, chosen), [worst, best])
    assert rule_base.proven
    for kind, reached in zip(Kind, [worst, table.classes - 1 - best], strict=True):
        rules = rule_base.rule_sets[kind].exact
        met = meets(rules, kind.sign * table.values)
        parts = (met[rules.level == t][:, reached == t] for t in set(reached.tolist()) - {0})
        assert len(chosen[kind]) == sum(len(smallest_covers(part)[0]) for part in parts)


@given(tables(), st.randoms(use_true_random=False))
def test_row_order_changes_nothing(table, random):
    order = np.array(random.sample(range(len(table.low)), len(table.low)))
    first, second = (fit_table(each, Settings(0.8)) for each in (table, table.take(order)))
    for one, other in zip(first.rule_sets, second.rule_sets, strict=True):
        assert np.array_equal(one.minimal, other.minimal)
        for part in ("criteria", "thresholds", "level", "confidence"):
            assert np.array_equal(getattr(one.rules, part), getattr(other.rules, part))


@pytest.mark.parametrize("few_sets", [0, cover.FEW_SETS], ids=["solver", "search"])
@pytest.mark.parametrize("seed", range(25))
def test_among_the_smallest_covers_fewer_conditions_then_more_support_win(
    seed, few_sets, monkeypatch
):
    monkeypatch.setattr(cover, "FEW_SETS", few_sets)
    rng = np.random.default_rng(seed)
    sets = rng.random((14, 16)) < 0.3
    sets = sets[:, sets.any(axis=0)]
    conditions, support = rng.integers(1, 4, 14), rng.integers(1, 30, 14)
    order = np.lexsort((-support, conditions))
    sets, conditions, support = sets[order], conditions[order], support[order]

    def merit(rows):
        return len(rows), conditions[rows].sum(), -support[rows].sum()

    chosen, bound = best_cover(SparseSets.of(sets), conditions, support, Budget(50_000))
    assert sets[chosen].any(axis=0).all()
    assert merit(chosen) == min(map(merit, smallest_covers(sets)))
    assert bound == len(chosen)


def test_without_a_budget_the_cover_is_whole_and_its_bound_honest():
    sets = np.random.default_rng(3).random((120, 60)) < 0.1
    ones = np.ones(len(sets), int)
    quick, bound = best_cover(SparseSets.of(sets), ones, ones, Budget(0))
    assert sets[quick].any(axis=0).all()
    assert bound < len(best_cover(SparseSets.of(sets), ones, ones, Budget(2000))[0]) <= len(quick)


def random_sets(seed, elements):
    sets = np.random.default_rng(seed).random((24, elements)) < 0.35
    return sets[:, sets.any(axis=0)]


def fewest_by_solver(sets):
    rows, finished, _ = cheapest_cover(sets, np.ones(len(sets), int), len(sets), work=10)
    assert finished
    return len(rows)


def search_within(sets, most, steps):
    limit = CostLimit(
        np.full(len(sets), SET_COST),
        find_prices(Incidence(SparseSets.of(sets)), 20),
        most * SET_COST,
    )
    return search(sets, [limit], most_sets=most, budget=Budget(steps))


@pytest.mark.parametrize(("seed", "elements"), [(0, 30), (1, 50), (2, 64), (3, 65), (4, 130)])
def test_search_prices_and_reduction_agree_with_the_solver(seed, elements):
    sets = random_sets(seed, elements)
    fewest = fewest_by_solver(sets)
    assert search_within(sets, fewest - 1, 1e6) == (None, True)
    rows, finished = search_within(sets, fewest + 1, 1e6)
    assert finished and len(rows) == fewest and sets[rows].any(axis=0).all()

    prices = find_prices(Incidence(SparseSets.of(sets)), 50)
    assert (sets @ prices.of_elements <= SET_COST).all() and 1 < fewest_possible(prices) <= fewest
    forced, _, core = reduce_cover(SparseSets.of(sets), keep_preferred=False)
    assert len(forced) + fewest_by_solver(core.matrix()) == fewest


def test_a_search_that_is_cut_short_claims_no_proof():
    sets = random_sets(2, 64)
    assert not search_within(sets, fewest_by_solver(sets), steps=1).finished


def graded_table(units, criteria, classes):
    values = np.random.default_rng(0).normal(size=(units, criteria)).round(2)
    level = np.argsort(np.argsort(values.sum(axis=1))) * classes // units
    return Table(values, level, level, classes)


def size_and_bound(rule_base):
    sets = rule_base.rule_sets
    return sum(len(each.minimal) for each in sets), sum(each.lower_bound for each in sets)


def test_a_cover_from_a_shortlist_is_whole_and_its_bound_holds_for_all_rules(monkeypatch):
    table = graded_table(120, 6, 3)
    proven = fit_table(table, Settings())
    for module in (choice, large_cover):
        monkeypatch.setattr(module, "MAX_CELLS", 500)
    rule_base, reversed_rows = (
        fit_table(each, Settings()) for each in (table, table.take(np.arange(120)[::-1]))
    )
    chosen = tuple(rule_set.minimal for rule_set in rule_base.rule_sets)
    assert np.array_equal(rule_base.ranges(table.values, chosen), proven.ranges(table.values))
    size, bound = size_and_bound(rule_base)
    assert proven.proven and bound <= size_and_bound(proven)[0] < size
    for rows, rule_set in zip(chosen, reversed_rows.rule_sets, strict=True):
        assert np.array_equal(rows, rule_set.minimal)


def test_noisy_classes_of_many_units_are_proven_without_a_shortlist(monkeypatch):
    table = graded_table(400, 4, 3)
    level = (table.low + np.random.default_rng(1).normal(size=400) / 2.5).round().clip(0, 2)
    table = Table(table.values, level.astype(int), level.astype(int), 3)
    as_small = fit_table(table, Settings())
    monkeypatch.setattr(choice, "PROVABLE_UNITS", 0)
    monkeypatch.setattr(choice, "RULES_PER_UNIT", 0)
    monkeypatch.delattr(choice, "large_cover")
    as_large = fit_table(table, Settings())
    chosen = tuple(rule_set.minimal for rule_set in as_large.rule_sets)
    assert np.array_equal(as_large.ranges(table.values, chosen), as_small.ranges(table.values))
    assert as_large.proven and size_and_bound(as_large) == size_and_bound(as_small)


def test_one_budget_bounds_all_the_classes_together(monkeypatch):
    whole = Budget(3000)
    monkeypatch.setattr(Budget, "total_budget", lambda effort, bounds: whole)
    assert not fit_table(graded_table(600, 7, 4), Settings()).proven
    assert -300 < whole.left < 1000


def test_the_hdi_is_proven_without_loading_a_slow_library():
    script = (
        "import sys, ci_explain.analysis as a, pathlib;"
        "fitted = a.Analysis.open(pathlib.Path(sys.argv[1])).fitted;"
        "assert fitted.rule_base.proven;"
        "assert not {'ortools', 'pandas', 'pydantic'} & set(sys.modules)"
    )
    subprocess.run(
        [sys.executable, "-c", script, EXAMPLES / "hdi/study.toml"], check=True, cwd=ROOT
    )


@pytest.mark.parametrize("keep_preferred", [False, True])
def test_reducing_in_batches_changes_nothing(keep_preferred, monkeypatch):
    sets = np.random.default_rng(0).random((300, 12)) < 0.25
    at_once = reduce_cover(SparseSets.of(sets), keep_preferred=keep_preferred)
    monkeypatch.setattr(reduction, "SMALLEST_BATCH", 7)
    rows = reduce_cover(SparseSets.of(sets), keep_preferred=keep_preferred).rows
    assert np.array_equal(rows, at_once.rows) and 0 < len(rows) < 200
