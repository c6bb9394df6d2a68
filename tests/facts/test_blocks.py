"""Working out many units at once changes no unit's facts."""

import numpy as np
import pytest

from ci_explain.analysis import Analysis
from ci_explain.facts.reasons import cone_index, search
from ci_explain.facts.units import deciding, unit
from tests.helpers import example_path, numbers_study, run_json


@pytest.mark.parametrize("in_small_parts", [False, True])
@pytest.mark.parametrize("graded", [True, False])
def test_units_in_their_order_get_the_reasons_that_each_gets_alone(
    tmp_path, monkeypatch, graded, in_small_parts
):
    rng = np.random.default_rng(0)
    values = rng.normal(50, 15, (45, 5)).round(1)
    scores = (values.mean(axis=1) + rng.normal(size=45) * 3).round(2)
    values[rng.random(values.shape) < 0.1] = np.nan
    outcomes = scores // 8 if graded else scores
    numbers_study(values, outcomes, method={"effort": 0}).save(tmp_path / "edition.json")
    one_by_one, known = (Analysis.open(tmp_path / "edition.json").known for _ in range(2))
    alone = [one_by_one.unit(row).reasons for row in range(45)]
    if in_small_parts:
        monkeypatch.setattr(search, "WORDS_AT_ONCE", 100)
        monkeypatch.setattr(cone_index, "RULES_AT_ONCE", 3)
        monkeypatch.setattr(unit, "UNITS_IN_A_BLOCK", 20)
    assert [facts.reasons for facts in known.of()] == alone and all(map(any, alone))


def test_units_in_a_block_get_the_drivers_and_ways_that_each_gets_alone():
    known = Analysis.open(example_path("hdi")).known
    together = [facts.formula for facts in known.of()]
    assert str(together[::4]) == str([known.unit(row).formula for row in range(0, 193, 4)])
    assert any(each.next and each.next.joint for each in together[::4])


@pytest.mark.parametrize("joint", [[], ["--joint"]])
def test_few_rules_and_many_decide_new_units_alike(monkeypatch, joint):
    words = ["classify", example_path("pisa"), example_path("pisa", "new.csv"), *joint]
    as_few = run_json(*words)
    monkeypatch.setattr(deciding, "MIN_RULES_TO_INDEX", 0)
    monkeypatch.delattr(deciding, "meets")
    assert run_json(*words) == as_few and all(unit["rules"] for unit in as_few["units"])
