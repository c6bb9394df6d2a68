"""The audit's figures, against values worked out by hand or by other means."""

import numpy as np
import pandas as pd
import pytest

import ci_explain
from ci_explain.engine.rules import Kind, Table
from ci_explain.facts.audit.reasons import share_holding
from ci_explain.facts.audit.trials import ranks_by_row
from ci_explain.facts.catalog import Condition
from ci_explain.facts.reasons.reason import Reason
from tests.audit.studies import by_column, by_id, declared, leaves, random_values
from tests.helpers import example, numbers_input, numbers_study


def test_skewness_and_kurtosis_are_adjusted_for_sample_size():
    # The deviations are -1, -1, -1, -1 and 4, and the variance is 5. Skewness is
    # 5/12 * 60/5^1.5 = sqrt(5), and kurtosis is 30/24 * 260/25 - 3*16/6 = 5.
    values = [[0, 1], [0, 2], [0, 3], [0, 4], [5, 5]]
    found = by_column(numbers_study(values, [1, 2, 3, 4, 5], lower=[0]).audit())
    assert (found["c0"]["skewness"], found["c0"]["kurtosis"]) == pytest.approx((5**0.5, 5))
    assert (found["c0"]["flags"], found["c0"]["outliers"]) == (["outliers"], ["u4x"])
    assert (found["c1"]["skewness"], found["c1"]["kurtosis"]) == pytest.approx((0, -1.2))
    assert found["c1"]["flags"] == []


def test_heavy_tails_on_both_sides_are_no_flag():
    column = [-100, *range(18), 118]
    found = by_column(numbers_study([[v] for v in column], range(20)).audit())["c0"]
    assert found["kurtosis"] > 3.5
    assert found["flags"] == []


def test_only_the_units_that_cause_the_flag_are_named():
    column = [*range(28), 300, 400]
    audit = numbers_study([[v] for v in column], range(30)).audit()
    assert by_column(audit)["c0"]["outliers"] == ["u28x", "u29x"]
    assert "the extreme values are those of Unit u28x and Unit u29x" in " ".join(audit["findings"])


def test_coverage_is_flagged_below_its_thresholds_and_not_at_them():
    values = np.repeat(np.arange(20.0)[:, None], 3, axis=1)
    values[:7, 1] = values[6:14, 2] = np.nan
    audit = numbers_study(values, range(20)).audit()
    criteria = [(c["coverage"], "coverage" in c["flags"]) for c in audit["criteria"]]
    assert criteria == [(1, False), (0.65, False), (0.6, True)]
    assert [unit["id"] for unit in audit["units"] if unit["flags"]] == ["u6x"]


def test_correlations_follow_the_direction_of_each_criterion():
    rising = np.arange(12.0)
    values = np.column_stack([rising, -rising, -rising, [1, 0, 0, 1] * 3])
    audit = numbers_study(values, rising, lower=[1]).audit()
    assert {tuple(each.values()) for each in audit["correlations"]} == {
        ("c0", "c1", 1, "alike"),
        ("c0", "c2", -1, "opposed"),
        ("c1", "c2", -1, "opposed"),
        ("c2", None, -1, "weak"),
        ("c3", None, 0, "weak"),
    }


def test_ties_share_the_better_rank():
    assert ranks_by_row(np.array([[5.0, 9, 5, 1], [2, 2, 2, 3]])).tolist() == [
        [2, 1, 2, 4],
        [2, 2, 2, 1],
    ]


def test_weight_share_of_variance_and_rank_shift():
    # The columns are uncorrelated, with variances of 1 and 16 and weights of 3/4 and 1/4. So
    # their points have variances of 9/16 and 16/16. The scores rank 4, 3, 2, 1. Without c0 the
    # ranks are 3, 3, 1, 1, and without c1 they are 3, 1, 3, 1.
    found = by_column(declared([[0, 0], [2, 0], [0, 8], [2, 8]], leaves(3, 1)).audit())
    figures = [(c["weight"], c["variance_share"], c["rank_shift"]) for c in found.values()]
    assert figures == [(0.75, 0.36, 0.5), (0.25, 0.64, 1.0)]


def test_intervals_and_class_shares():
    # u0x scores 100w, where w = a / (a + b), and a and b are uniform from 0.75 to 1.25. It reaches
    # 55 where a > 11b/9: a triangle with sides of 1/3 and 3/11, in a square of 1/4, or 2/11.
    values = [[100, 0], [49, 49], [51, 51], [90, 90], [10, 10]]
    outcome = {"scale": ["Low", "High"], "cuts": [55]}
    found = by_id(declared(values, leaves(1, 1), outcome=outcome).audit())
    ranks = [(u["rank"], u["rank_low"], u["rank_high"]) for u in found.values()]
    assert ranks == [(3, 2, 4), (4, 3, 4), (2, 2, 3), (1, 1, 1), (5, 5, 5)]
    assert found["u0x"]["class_share"] == pytest.approx(9 / 11, abs=0.03)
    assert [u["class_share"] for u in found.values()][1:] == [1, 1, 1, 1]
    assert found["u0x"]["flags"] == ["class"]


def nested_ranks(values, weights):
    """Ranks by a mean of two means, each of three columns, in which gaps are passed over."""
    inner = [
        np.nansum(values[:, own] * weights[own], axis=1)
        / (~np.isnan(values[:, own]) @ weights[own])
        for own in (slice(0, 3), slice(3, 6))
    ]
    return pd.Series(-(weights[6:] @ inner)).rank(method="min").to_numpy()


def assert_like_a_plain_simulation(audit, values, weights):
    own, factors = nested_ranks(values, weights), np.random.default_rng(1).random((1500, 8))
    drawn = [nested_ranks(values, weights * (0.75 + each / 2)) for each in factors]
    units, criteria = pd.DataFrame(audit["units"]), by_column(audit)
    assert units["rank"].tolist() == own.tolist()
    misses = np.abs(np.quantile(drawn, [0.05, 0.95], axis=0).T - units[["rank_low", "rank_high"]])
    assert misses.to_numpy().max() <= 2
    assert misses.to_numpy().mean() < 0.25
    for j in range(6):
        without = nested_ranks(values, np.where(np.arange(8) == j, 0, weights))
        assert criteria[f"c{j}"]["rank_shift"] == pytest.approx(np.abs(without - own).mean())


def test_a_declared_tree_has_its_weights_varied_at_each_level():
    values, weights = random_values(40, 6), np.array([1, 2, 3, 1, 1, 1, 2, 1.0])
    values[[3, 9], [0, 4]] = np.nan
    parts = leaves(1, 2, 3, 1, 1, 1)
    audit = declared(values, [{"parts": parts[:3], "weight": 2}, {"parts": parts[3:]}]).audit()
    assert_like_a_plain_simulation(audit, values, weights)
    assert by_column(audit)["c2"]["weight"] == pytest.approx(1 / 3, abs=1e-6)


def with_pillars(values, second):
    first = values[:, :3] @ [0.2, 0.3, 0.5]
    study, frame = numbers_input(
        np.column_stack([values, first, second]), 0.6 * first + 0.4 * second
    )
    for j in range(6):
        study["criteria"][j]["parent"] = f"c{6 + j // 3}"
    return ci_explain.fit(study, frame).audit()


def test_the_recovered_formulas_of_an_index_and_its_pillars_are_varied_together():
    values = random_values(40, 6)
    audit = with_pillars(values, values[:, 3:].mean(axis=1))
    assert_like_a_plain_simulation(audit, values, np.array([0.2, 0.3, 0.5, 1, 1, 1, 0.6, 0.4]))
    weights = [by_column(audit)[column]["weight"] for column in ("c0", "c6")]
    assert weights == pytest.approx([0.12, 0.6])


def test_a_pillar_with_no_formula_is_said_not_to_be_varied_within():
    values = random_values(40, 6)
    audit = with_pillars(values, values[:, 3:].min(axis=1))
    assert audit["trials"]["not_varied_within"] == ["c7"]
    assert "The weights within c7 are not known" in audit["scope"]
    assert by_column(audit)["c3"]["rank_shift"] is None


def test_a_unit_of_measure_changes_nothing_in_a_recovered_sum():
    values = random_values(40, 2)
    study = {"outcome": {"scale": ["Low", "High"], "cuts": [50], "better": "higher"}}
    first, second = (
        numbers_study(values * [1, times] + [0, plus], values.mean(axis=1), **study).audit()
        for times, plus in ((1000, 0), (0.01, 500))
    )
    assert first["units"] == second["units"]
    assert by_column(first)["c1"]["weight"] == pytest.approx(0.5, abs=0.03)
    assert np.mean([unit["class_share"] for unit in first["units"]]) > 0.95


def test_classes_by_quantile_keep_their_sizes():
    # Other weights move all scores by more than lies between them, but change no unit's place.
    values = [[100 + k, k] for k in range(10)]
    outcome = {"scale": ["Low", "High"], "quantiles": 2}
    audit = declared(values, leaves(1, 1), outcome=outcome).audit()
    assert {unit["class_share"] for unit in audit["units"]} == {1}


@pytest.mark.parametrize(("kind", "share"), [(Kind.AT_LEAST, 2 / 3), (Kind.AT_MOST, 1 / 2)])
def test_a_reason_is_counted_on_the_units_that_meet_it(kind, share):
    classes = np.array([0, 2, 0, 1, 0])
    units = Table(np.array([[1.0], [2], [3], [4], [np.nan]]), classes, classes, 3)
    reason = Reason(kind, 1, None, (Condition(0, 2.0, 2.0),), 1, 1, 0, 1)
    assert share_holding(reason, units, example("hdi")._fitted.study) == share


def test_reasons_for_noise_hold_less_often_on_units_that_they_were_not_drawn_from():
    values = random_values(100, 4)
    by_chance = numbers_study(values[:, :3], values[:, 3].round()).audit()["reasons"]
    by_rule = numbers_study(values[:, :3], (values[:, 0] > 50) + 1).audit()["reasons"]
    assert by_chance["held_out"] < by_chance["own"] - 0.03
    assert by_rule["held_out"] > 0.95
