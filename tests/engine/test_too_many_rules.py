"""A table whose rules cannot all be held is explained all the same, and says what is missing."""

import numpy as np

from ci_explain.engine import forecast, rule_base
from ci_explain.engine.induction import lattice
from tests.helpers import numbers_study, run_json


def nine_criteria(**method):
    values = np.random.default_rng(0).normal(size=(200, 9)).round(3)
    return numbers_study(values, (values.mean(axis=1) > 0).astype(float), method=method)


def test_the_limit_is_told_and_saved(monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(lattice, "MAX_RULES", 1700)
    nine_criteria(effort=0).save(tmp_path / "edition.json")
    assert "every rule of up to 1 condition," in caplog.text
    assert run_json("rules", tmp_path / "edition.json")["exhaustive"] is False
    units = run_json("explain", tmp_path / "edition.json")["units"]
    assert all(unit["given"] == {"worst": unit["worst"], "best": unit["best"]} for unit in units)


def test_a_long_run_says_so_first(monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(forecast, "LONG_SECONDS", 1)
    search = rule_base.minimal_set
    monkeypatch.setattr(rule_base, "minimal_set", lambda sides, effort: search(sides, effort=0))
    nine_criteria(effort=4).save(tmp_path / "edition.json")
    assert "set effort = 1 under" in caplog.text
