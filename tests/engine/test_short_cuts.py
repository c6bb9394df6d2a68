"""The ways taken for large tables give what those for small ones do."""

import numpy as np
import pytest

from ci_explain.engine import cones
from ci_explain.engine.cones import Columns, Cones, count_support, highest_levels, meets
from ci_explain.engine.induction import lattice, pareto
from ci_explain.engine.induction.search import rules_that_fit
from ci_explain.engine.minimal_set import sparse_sets
from ci_explain.engine.minimal_set.sparse_sets import SparseSets


@pytest.fixture
def noisy():
    rng = np.random.default_rng(0)
    values = rng.integers(0, 6, (120, 4)).astype(float)
    level = (values.mean(axis=1) + rng.normal(size=120) / 3).clip(0, 4).astype(int)
    values[rng.random(values.shape) < 0.02] = np.nan
    return values, level


def test_small_blocks_and_bands_give_what_the_whole_matrix_does(noisy, monkeypatch):
    values, level = noisy
    rules, exact = (rules_that_fit(values, level, confidence).rules for confidence in (0.8, 1))
    met, met_exact = meets(rules, values), meets(exact, values)
    for name, size in {"UNIT_BLOCK": 64, "RULE_BLOCK": 5, "RULE_BAND": 7}.items():
        monkeypatch.setattr(cones, name, size)
    monkeypatch.setattr(sparse_sets, "SMALL_MATRIX", 0)
    assert len(rules) > len(exact) > 14
    assert np.array_equal(count_support(rules, values, level), met.sum(axis=1))
    highest = (met_exact * exact.level[:, None]).max(axis=0)
    assert np.array_equal(highest_levels(exact, values), highest)
    assert np.array_equal(highest_levels(exact, values, at_most=level), highest)
    sets = SparseSets.of_rules(rules, values)
    assert np.array_equal([sets.rows, sets.elements], np.nonzero(met))


def test_the_pareto_front_is_the_same_in_batches(monkeypatch):
    ranks = np.random.default_rng(0).integers(0, 9, (150, 4))
    front = [not (ranks[:row] <= ranks[row]).all(axis=1).any() for row in range(len(ranks))]
    monkeypatch.setattr(pareto, "ROWS_AT_ONCE", 8)
    assert pareto.pareto_front(ranks).tolist() == front and sum(front) > 16


def test_rules_are_the_same_with_a_step_for_each_base_unit(noisy, monkeypatch):
    values, level = noisy
    together = lattice.all_rules(values, level, 4)
    monkeypatch.setattr(lattice, "LONG_ROW", 0)
    apart = lattice.all_rules(values, level, 4)
    assert len(together) > 10
    np.testing.assert_equal(vars(apart), vars(together))


def test_columns_find_the_units_that_the_index_does():
    values = np.random.default_rng(0).integers(0, 6, (70, 3)).astype(float)
    values[::9, 1] = np.nan
    rules = np.array([[0, 2], [1, -1]]), np.array([[2, 3.5], [1, -np.inf]])
    assert np.array_equal(Columns(values).of(*rules), Cones(values).of(*rules))
