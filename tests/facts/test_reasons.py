"""Reasons are short, round and to the point, and their JSON holds on the data."""

import re

import numpy as np
import pandas as pd
import pytest

import ci_explain
from ci_explain.facts.rounding import significant_digits
from tests.helpers import BLANK_INDEX, example, example_path, numbers_study, run_json, variation
from tests.wording.cases import NAMES, NUMBER, Case, number

SIGN = {"at-least": 1, "at-most": -1}


def records(edition, folder, new=None):
    edition.save(folder / "edition.json")
    if new is None:
        return run_json("explain", folder / "edition.json")["units"]
    new.to_csv(folder / "new.csv", index=False)
    return run_json("classify", folder / "edition.json", folder / "new.csv")["units"]


def ratings(seed, count=300):
    """Marks from 0 to 4 by people who weigh four marks, and do not always agree."""
    rng = np.random.default_rng(seed)
    values = rng.integers(0, 5, (count, 4))
    marks = values @ [0.35, 0.35, 0.2, 0.1] * 1.4 - 0.8 + rng.normal(size=count) * 0.5
    return values.astype(float), marks.round().clip(0, 4)


def scores(seed, count=120):
    rng = np.random.default_rng(seed)
    values = (60 + 9 * rng.normal(size=(count, 1)) + 11 * rng.normal(size=(count, 9))).round(3)
    return values, values.mean(axis=1).round(4)


def check_counts(reason, values, outcomes):
    met = np.ones(len(values), bool)
    for condition in reason["conditions"]:
        column = values[:, int(condition["criterion"][1])]
        met &= (
            column >= condition["shown"]
            if condition["op"] == ">="
            else column <= condition["shown"]
        )
    hits = met & (SIGN[reason["kind"]] * (outcomes - reason["outcome"]) >= 0)
    assert (reason["support"], reason["hits"]) == (met.sum(), hits.sum())
    assert 2 * reason["hits"] >= reason["support"]
    return met


def leads(unit):
    return {reason["kind"]: reason for reason in reversed(unit["reasons"])}


@pytest.mark.parametrize("seed", range(2))
def test_noisy_ratings_get_reasons_that_reach_the_likely_class(seed, tmp_path):
    values, marks = ratings(seed)
    units = records(numbers_study(values, marks, method={"effort": 0}), tmp_path)
    reached = []
    for row, unit in enumerate(units):
        for reason in unit["reasons"]:
            assert check_counts(reason, values, marks)[row] and reason["text"] in unit["text"]
        floor, ceiling = ([r["outcome"] for r in unit["reasons"] if r["kind"] == k] for k in SIGN)
        reached.append(max(floor, default=0) == min(ceiling, default=4) == unit["likely"])
        differs = re.search("is an exception|most often get this", unit["text"])
        assert bool(differs) == (unit["likely"] != marks[row])
        same = marks[(values == values[row]).all(axis=1)]
        told = re.search(r"Of the (\d+) units with exactly these values, (.*)", unit["text"])
        assert bool(told) == (len(set(same)) > 1)
        for count, mark in re.findall(r"(\w+) ha\w+ a score of (\d)", told[2]) if told else ():
            assert (same == int(mark)).sum() == int(count.replace("one", "1"))
    assert np.mean(reached) >= 0.98
    assert sum(unit["worst"] != unit["best"] for unit in units) > len(units) / 2


@pytest.mark.parametrize("seed", range(2))
def test_a_score_is_explained_by_what_stands_out_in_round_numbers(seed, tmp_path):
    values, totals = scores(seed)
    edition = numbers_study(values, totals, outcome={"decimals": 1}, formula={"recover": False})
    units = records(edition, tmp_path)
    standing = values.argsort(axis=0).argsort(axis=0)
    for row, unit in enumerate(units):
        assert unit["rank"] == (totals > totals[row]).sum() + 1
        assert len(leads(unit)) == len(unit["reasons"]) > 0
        used = []
        for reason in unit["reasons"]:
            assert check_counts(reason, values, totals)[row] and reason["support"] >= 5
            assert reason["outcome"] % 0.5 == 0 and len(reason["conditions"]) <= 3
            assert (
                not 0.05 < abs(reason["outcome"] - round(totals[row], 1)) < 0.25
                or reason["outcome"] % 1 == 0
            )
            for condition in reason["conditions"]:
                own = SIGN[reason["kind"]] * standing[row]
                assert (own > own[int(condition["criterion"][1])]).sum() < 6
                assert significant_digits(condition["shown"]) <= 3
                used.append(condition["criterion"])
        assert len(set(used)) == len(used)
        for key, end in (("strengths", max), ("weaknesses", min)):
            assert not unit[key] or standing[row, int(unit[key][0][1])] == end(standing[row])
    assert list(leads(units[totals.argmax()])) == ["at-least"]
    assert list(leads(units[totals.argmin()])) == ["at-most"]


def test_new_units_get_a_likely_class_and_reasons_counted_on_the_study(tmp_path):
    (values, marks), (fresh, _) = ratings(0), ratings(1, 40)
    new = pd.DataFrame(fresh, columns=["c0", "c1", "c2", "c3"]).assign(id=range(40))
    units = records(numbers_study(values, marks, method={"effort": 0}), tmp_path, new)
    for own, unit in zip(fresh, units, strict=True):
        assert unit["worst"] <= unit["likely"] <= unit["best"] and unit["rank"] is None
        assert unit["reasons"] and f"a score of {unit['likely']}." in unit["text"].split("\n")[0]
        for reason in unit["reasons"]:
            check_counts(reason, values, marks)
            sign = SIGN[reason["kind"]]
            assert all(
                sign * (own[int(c["criterion"][1])] - c["shown"]) >= 0 for c in reason["conditions"]
            )


def test_a_reason_has_an_id_only_where_it_is_that_rule():
    study = example_path("hdi")
    book = {rule["id"]: rule for rule in run_json("rules", study)["rules"]}
    reasons = [reason for unit in run_json("explain", study)["units"] for reason in unit["reasons"]]

    def content(rule):
        return (
            rule["kind"],
            rule["outcome"],
            [(c["criterion"], c["shown"]) for c in rule["conditions"]],
        )

    ids = {repr(content(rule)): name for name, rule in book.items()}
    assert [reason["rule"] for reason in reasons] == [ids.get(repr(content(r))) for r in reasons]
    assert 0 < sum(reason["rule"] is None for reason in reasons) < len(reasons)


def test_the_rule_book_gives_the_papers_reasons(tmp_path):
    units = records(variation("hdi", report={"reasons": "rule-book"}), tmp_path)
    assert all(reason["rule"] in unit["rules"] for unit in units for reason in unit["reasons"])
    assert all(unit["reasons"] for unit in units)


def test_reasons_keep_to_max_conditions(tmp_path):
    units = records(numbers_study(*scores(0, 40), method={"max_conditions": 1}), tmp_path)
    assert {len(reason["conditions"]) for unit in units for reason in unit["reasons"]} == {1}


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_row_order_changes_no_sheet(seed, tmp_path):
    case = Case(seed)
    frame = case.frame.sample(frac=1, random_state=seed)
    sheets = case.sheets(tmp_path / "given", templates=BLANK_INDEX)
    case.edition = ci_explain.fit(case.study, frame)
    assert case.sheets(tmp_path / "shuffled", templates=BLANK_INDEX) == sheets


@pytest.mark.parametrize("reasons", ["telling", "rule-book"])
@pytest.mark.parametrize("kind", ["classes", "score", "quantiles", "new"])
def test_no_confidential_sheet_holds_another_units_value(tmp_path, kind, reasons):
    """Every value has four digits and ends in 7, so none can pass for a round threshold."""
    rng = np.random.default_rng(3)
    values = rng.permutation(np.arange(100, 1000))[:120].reshape(40, 3) / 10 + 0.07
    totals = (values.mean(axis=1) + rng.normal(size=40) * 4).round(2) + 0.003
    outcome, given = {"decimals": 3}, totals
    if kind == "classes":
        given = [NAMES[k] for k in totals.argsort().argsort() // 10]
        outcome = {"scale": NAMES, "better": None}
    elif kind == "quantiles":
        outcome |= {"scale": NAMES, "quantiles": 4}
    settings = {"unit": {"confidential": True}, "report": {"reasons": reasons}, "outcome": outcome}
    edition = numbers_study(
        values[: 30 if kind == "new" else 40], given[: 30 if kind == "new" else 40], **settings
    )
    new = pd.DataFrame(values, columns=["c0", "c1", "c2"]).assign(id=[f"u{k}x" for k in range(40)])
    new = new[30:] if kind == "new" else None
    edition.report(tmp_path, formats=["html", "markdown"], new=new, templates=BLANK_INDEX)
    routes = 0
    for path in (tmp_path / "units").iterdir():
        row, text = int(path.stem[1:-1]), path.read_text("utf-8")
        text = re.sub(r' (d|cx|cy|style)="[^"]*"|<style>.*</style>', "", text, flags=re.S)
        others = np.delete(np.column_stack([values, totals]), row, axis=0).round(6)
        assert not set(map(number, re.findall(NUMBER, text))) & set(others.ravel().tolist())
        limits = re.findall(rf"at (?:least|most) ({NUMBER})|: ({NUMBER}) instead", text)
        assert all(significant_digits(number(limit or new)) <= 2 for limit, new in limits)
        routes += "instead of" in text
    assert routes


def test_frames_and_csv_have_the_new_fields():
    brazil = example("hdi").units().set_index("id").loc["Brazil"]
    assert (brazil.likely, brazil["rank"]) == ("High", 89)
    assert brazil.strengths == ["Expected years of schooling"]
    assert brazil.weaknesses == ["Mean years of schooling"]


def test_a_lead_that_explains_little_gives_way_to_a_short_rule_with_its_criteria(tmp_path):
    values, marks = ratings(0)
    sides = [
        [reason for reason in unit["reasons"] if reason["kind"] == kind]
        for unit in records(numbers_study(values, marks, method={"effort": 0}), tmp_path)
        for kind in SIGN
    ]
    pairs = [side for side in sides if len(side) == 2]
    assert pairs
    for lead, second in pairs:
        own, theirs = ({c["criterion"] for c in r["conditions"]} for r in (lead, second))
        assert not ("too close to explain" in lead["text"] and own <= theirs and len(theirs) <= 3)
