"""The tree finder, on invented indexes and on columns that form none."""

import numpy as np
import pytest

from ci_explain.draft.tree.finder import find_tree, parents_in
from tests.draft.trees import ORDERS, invent


def parents(frame):
    found = parents_in(find_tree(frame.to_numpy(float)))
    return {frame.columns[part]: frame.columns[parent] for part, parent in found.items()}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("seed", "kind"),
    list(
        enumerate(
            [
                {},
                {"geometric": 1, "digits": 1},
                {"geometric": 0.5, "digits": 0},
                {"gaps": 0.15},
                {"parts": (1, 3)},
                {"parts": (1, 3), "geometric": 0.4, "gaps": 0.08, "digits": 1},
                {"rows": 20, "depth": 2},
            ]
        )
    ),
    ids=str,
)
def test_an_invented_tree_is_recovered(seed, kind, order):
    index = invent(seed, **kind)
    assert parents(index.in_order(order)) == index.parents


def test_the_weights_and_the_kind_of_mean_are_recovered():
    parts = np.random.default_rng(0).uniform(10, 90, (50, 4))
    table = np.column_stack([parts[:, :2] @ [0.7, 0.3], parts[:, 2:].prod(axis=1) ** 0.5, parts])
    mean, geometric = sorted(find_tree(table.round(2)), key=lambda formula: formula.parent)
    assert (mean.parts, mean.geometric, np.round(mean.weights, 2).tolist()) == (
        (2, 3),
        False,
        [0.7, 0.3],
    )
    assert (geometric.parts, geometric.geometric) == ((4, 5), True)


def test_a_few_rows_worked_out_by_hand_and_gaps_in_parents_do_no_harm():
    index = invent(1, depth=2)
    index.frame.loc[[3, 50], "n1"] += 9
    holes = np.random.default_rng(0).random(index.frame.shape) < 0.05
    assert parents(index.in_order(ORDERS[0]).mask(holes)) == index.parents


def test_a_stranger_among_the_parts_is_none_of_them():
    index = invent(2, depth=2)
    index.frame.insert(3, "Income", index.frame["n"] + np.random.default_rng(0).normal(0, 5, 120))
    assert parents(index.frame) == {k: v for k, v in index.parents.items() if k != "Income"}


def test_the_mean_of_the_known_parts_is_found_though_no_row_has_them_all():
    random = np.random.default_rng(0)
    parts = random.uniform(10, 90, (100, 6))
    parts[np.arange(100), random.integers(6, size=100)] = np.nan
    (mean,) = find_tree(np.column_stack([np.nanmean(parts, axis=1), parts]).round(1))
    assert (mean.parent, mean.parts) == (0, (1, 2, 3, 4, 5, 6))


@pytest.mark.parametrize("seed", range(12))
def test_random_columns_give_no_tree(seed):
    random = np.random.default_rng(seed)
    rows, columns = random.integers(5, 200), random.integers(2, 40)
    together = random.choice([0, 1, 3, 6]) * random.normal(size=(rows, 1))
    table = together + random.normal(size=(rows, columns))
    table = [table, np.exp(table / 2), 50 + 5 * table][seed % 3].round(random.integers(3))
    table[random.random(table.shape) < random.choice([0, 0.1])] = np.nan
    assert find_tree(table) == []


def test_two_equal_columns_are_no_tree():
    assert find_tree(np.random.default_rng(0).normal(size=(40, 3))[:, [0, 0, 1, 2]]) == []


@pytest.mark.parametrize("seed", range(4))
def test_columns_in_no_order_still_give_their_tree(seed):
    index = invent(seed, rows=170, parts=(3, 4), geometric=0.3 * (seed % 2))
    assert parents(index.frame.sample(frac=1, axis=1, random_state=seed)) == index.parents


def test_a_side_index_takes_no_part_from_a_pillar():
    index = invent(0, depth=2, parts=(3, 3))
    frame = index.in_order(ORDERS[0])
    assert parents(frame.assign(Side=(frame["n11"] + frame["n33"]) / 2)) == index.parents
