import re

import numpy as np
import pytest

import ci_explain
from ci_explain.analysis import Analysis
from ci_explain.render.results.records import unit_record
from tests.formula.indexes import FORMULA, NAMES, by_hand, study, table, undeclared
from tests.helpers import ROOT


def records(settings, frame):
    explainer = Analysis.from_settings(settings, frame, "study", ROOT).explainer()
    return {facts.id: unit_record(explainer, facts) for facts in explainer.known.of()}


def printed_changes(text):
    found = re.findall(r"- (\w+): ([\d.,]+) instead of", text)
    alone = re.findall(r"(?:to take|is far:) (\w+) \D*from [\d.,]+ to \D*([\d.,]*\d)", text)
    found += [(label.capitalize(), value) for label, value in alone]
    return [(label, float(value.replace(",", ""))) for label, value in found]


@pytest.mark.parametrize("lower", [False, True])
@pytest.mark.parametrize("mean", ["arithmetic", "geometric"])
@pytest.mark.parametrize("seed", range(3))
def test_each_printed_way_reaches_the_next_class_by_the_declared_formula(seed, mean, lower):
    frame, settings = table(seed, mean=mean), study(formula={"mean": mean})
    if lower:
        frame["Index"] = (100 - frame["Index"]).round(2)
        outcome = {"better": "lower", "cuts": [40, 55]}
        settings = study(outcome=outcome, formula={"mean": mean, "times": -100, "plus": 100})

    def class_of(row):
        score = by_hand(row, mean)
        above = np.searchsorted(
            [40, 55] if lower else [45, 60], 100 - score if lower else score, "right"
        )
        return 2 - above if lower else above

    kinds = set()
    for row, unit in zip(frame.to_dict("records"), records(settings, frame).values(), strict=True):
        assert bool(unit["next"]) == (unit["likely"] != "High")
        if not (distance := unit["next"]):
            continue
        changes, ways = printed_changes(unit["text"]), distance["ways"] or distance["joint"]
        recorded = [(way["criterion"], way["to"]) for way in ways]
        # The text leaves out a way that is far, unless it has no other.
        assert changes == [each for each in recorded if each in changes] and len(ways) <= 3
        assert changes or (not distance["ways"] and "No single change" in unit["text"])
        assert distance["ways"] or changes in ([], recorded)
        for together in (
            [[each] for each in recorded] if distance["ways"] else [recorded][: len(ways)]
        ):
            assert class_of(row | dict(together)) >= NAMES.index(distance["outcome"])
        assert all(frame[label].min() <= value <= frame[label].max() for label, value in changes)
        kinds.add(bool(distance["ways"]))
    assert True in kinds


def test_no_way_uses_a_fixed_criterion():
    settings = study()
    settings["criteria"] = [
        each | {"fixed": each["column"] == "Health"} for each in study()["criteria"]
    ]
    distances = [unit["next"] for unit in records(settings, table()).values() if unit["next"]]
    used = {way["criterion"] for each in distances for way in each["ways"] + each["joint"]}
    assert used == {"Income", "Crime"}
    assert any(each["joint"] for each in distances)


def drivers(units):
    return {
        name: [[(d["criterion"], round(d["points"], 3)) for d in unit[side]] for side in SIDES]
        for name, unit in units.items()
    }


SIDES = "lifted_by", "held_back_by"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("declared", [True, False])
def test_drivers_depend_on_neither_the_order_of_rows_nor_the_units_of_measure(seed, declared):
    frame, settings = table(seed), study() if declared else undeclared()
    expected = drivers(records(settings, frame))
    assert all(any(sides) for sides in expected.values())
    assert drivers(records(settings, frame.sample(frac=1, random_state=seed))) == expected
    factors = {"Health": 12, "Income": 0.001, "Crime": 100}
    if declared:
        parts = [
            each | {"goalposts": [end * factors[each["column"]] for end in each["goalposts"]]}
            for each in FORMULA["parts"]
        ]
        settings = study(formula={"parts": parts})
    rescaled = frame.assign(**{column: frame[column] * by for column, by in factors.items()})
    assert drivers(records(settings, rescaled)) == expected


@pytest.mark.parametrize("seed", range(3))
def test_a_gap_is_what_the_mean_of_those_just_above_would_add_and_the_lead_reason_names_a_driver(
    seed,
):
    frame = table(seed, count=80)
    units = records(study(outcome={"cuts": None, "scale": None}), frame)
    for row in frame.to_dict("records"):
        above = frame[frame["Index"] > row["Index"]].nsmallest(8, "Index")
        if not len(above) or frame["Index"].isin(above["Index"]).sum() > len(above):
            continue
        means = above[["Health", "Crime"]].mean().to_dict()
        means["Income"] = np.exp(np.log(above["Income"]).mean())
        gaps = {c: by_hand(row | {c: mean}) - by_hand(row) for c, mean in means.items()}
        expected = {c: gap for c, gap in gaps.items() if gap >= max(gaps.values()) / 2}
        unit = units[row["Town"]]
        assert {d["criterion"]: d["points"] for d in unit["held_back_by"]} == pytest.approx(
            expected, rel=1e-4
        )
        for reason in (each for each in unit["reasons"] if each["kind"] == "at-most"):
            assert {each["criterion"] for each in reason["conditions"]} & set(expected)


def test_noise_gets_no_formula_and_the_same_reasons_as_when_one_is_forbidden():
    frame = table()
    frame["Index"] += np.random.default_rng(0).normal(0, 5, len(frame)).round(2)
    forbidden = undeclared() | {"formula": {"recover": False}}
    first, second = (ci_explain.fit(each, frame).units() for each in (undeclared(), forbidden))
    assert first.equals(second) and "held_back_by" not in first
