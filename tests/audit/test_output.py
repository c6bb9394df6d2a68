"""What the audit says: as a command, as a chapter, and on a sheet."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import ci_explain
from tests.audit.studies import by_column, by_id, declared, leaves, random_values
from tests.helpers import example, example_path, numbers_input, numbers_study, run, run_json, towns

CLASSES = {"scale": ["Low", "High"], "cuts": [55]}
LOPSIDED = [[100, 0], *([v, v] for v in (10, 46, 48, 49, 51, 52, 54, 90))]


def said(audit):
    json.dumps(audit, allow_nan=False)
    return " ".join([*audit["findings"], audit["scope"]])


def test_the_command_the_api_and_a_saved_edition_agree(tmp_path):
    printed = run_json("audit", example_path("towns"))
    assert printed == {"format": 1} | example("towns").audit()
    example("towns").save(tmp_path / "edition.json")
    assert run_json("audit", tmp_path / "edition.json") == printed


def test_the_order_of_the_rows_changes_nothing():
    values = random_values(30, 3).round()
    study, frame = numbers_input(values, (values @ [0.5, 0.3, 0.2]).round())
    first, second = (ci_explain.fit(study, each).audit() for each in (frame, frame[::-1]))
    assert first["trials"]
    assert first | {"units": by_id(first)} == second | {"units": by_id(second)}


@pytest.mark.parametrize("form", ["text", "markdown"])
def test_the_command_gives_its_findings_and_every_unit(form):
    printed, audit = run("audit", example_path("towns"), "--format", form), example("towns").audit()
    assert audit["findings"][0] in printed.stdout
    for unit in audit["units"]:
        assert re.search(
            rf"{unit['name']}[ |]+{unit['rank']}[ |]+{unit['rank_low']}", printed.stdout
        )


def test_another_language_has_the_same_figures():
    english, arabic = example("hdi").audit(), example("hdi").audit(language="ar")
    assert english["criteria"] == arabic["criteria"]
    assert by_id(arabic)["Norway"]["name"] != "Norway"


def test_few_units_and_no_formula_are_stated(tmp_path):
    audit = run_json("audit", towns(tmp_path))
    assert "No formula is known" in said(audit)
    assert "No correlations are given" in said(audit)
    assert "The reasons could not be tested" in said(audit)
    assert {unit["rank_low"] for unit in audit["units"]} == {None}


def test_two_units_are_too_few_for_any_check():
    text = said(declared([[1, 2], [3, 4]], leaves(1, 1)).audit())
    assert "Too few units have a score" in text
    assert "too few values of c0 and c1" in text


def test_a_constant_column_is_named_and_has_no_moments():
    values = np.column_stack([np.arange(12.0), np.full(12, 0.1)])
    audit = declared(values, leaves(1, 1)).audit()
    found = by_column(audit)["c1"]
    assert (found["skewness"], found["correlation"], found["flags"]) == (None, None, ["constant"])
    assert (found["variance_share"], found["rank_shift"]) == (0, 0)
    assert "All known values of c1 are the same" in said(audit)
    assert "Some correlations are not given" in said(audit)


def test_a_zero_in_a_geometric_mean_stays_last_until_it_is_left_out():
    audit = declared([[0, 9], [2, 2], [3, 3]], leaves(1, 1), mean="geometric").audit()
    assert (by_id(audit)["u0x"]["rank_low"], by_id(audit)["u0x"]["rank_high"]) == (3, 3)
    assert by_column(audit)["c0"]["rank_shift"] == pytest.approx(4 / 3, abs=1e-6)


def test_a_mean_stands_in_for_a_gap_that_a_recovered_formula_cannot_take():
    values = random_values(30, 3)
    scores = values.sum(axis=1)
    values[0, 0] = np.nan
    audit = numbers_study(values, scores).audit()
    unit = by_id(audit)["u0x"]
    assert unit["rank_low"] <= unit["rank"] <= unit["rank_high"]
    assert "One unit lacks a value that the formula needs" in said(audit)


def test_a_summed_scale_has_no_trials():
    audit = example("phq9").audit()
    assert (audit["trials"], audit["reasons"], audit["units"]) == (None, None, [])
    assert "A summed scale has no weights to vary" in said(audit)
    assert "criteri" not in run("audit", example_path("phq9")).stdout.lower()


def test_a_confidential_study_names_no_one_and_gives_a_sheet_no_rank(tmp_path):
    values = [*LOPSIDED, [20, 20], [5000, 30]]
    edition = declared(values, leaves(1, 1), CLASSES, unit={"confidential": True})
    assert "In c0, one value is extreme" in said(edition.audit())
    assert not re.search(r"u\d+x", json.dumps(edition.audit()))
    index = edition.report(tmp_path, formats="markdown", units="u0x", jobs=1)
    assert not re.search(r"u\d+x", index.read_text("utf-8"))
    (sheet,) = (path.read_text("utf-8") for path in tmp_path.glob("units/*.md"))
    assert "was rated High" in sheet
    assert "ranked" not in sheet


def test_only_a_unit_in_doubt_gets_the_line_and_names_stay_text(tmp_path):
    study, frame = numbers_input(
        LOPSIDED, 0, outcome={"column": None, **CLASSES}, formula={"parts": leaves(1, 1)}
    )
    frame.loc[0, "id"] = "<b>Odd"
    index = ci_explain.fit(study, frame).report(tmp_path, formats="html", jobs=1)
    sheets = " ".join(path.read_text("utf-8") for path in tmp_path.glob("units/*.html"))
    (line,) = re.findall(r"In trials that varied.*?</p>", sheets)
    assert re.search(r"&lt;b&gt;Odd mostly ranked from 2nd to 8th, and was rated High 1\d%", line)
    chapter = re.search(r'<section id="audit">.*?</section>', index.read_text("utf-8"), re.S)[0]
    assert chapter.count("<rect") == len(LOPSIDED)
    assert "<title>&lt;b&gt;Odd: 5th (2 to 8)</title>" in chapter
    assert "<b>Odd" not in chapter


def test_an_item_is_compared_with_its_own_subscale():
    rising, other = [0, 1, 2] * 4, [0] * 6 + [2] * 6
    frame = pd.DataFrame({"a": rising, "b": rising, "c": other, "d": rising})
    study = {
        "title": "Two scales",
        "outcome": {"sum": True, "better": "lower"},
        "criteria": [{"column": column, "codes": [0, 1, 2]} for column in frame],
        "subscales": [{"name": "One", "items": ["a", "b"]}, {"name": "Two", "items": ["c", "d"]}],
    }
    audit = ci_explain.fit(study, frame).audit()
    assert [(each["first"], each["second"]) for each in audit["correlations"]] == [("a", "b")]
    # c and d are uncorrelated, with variances of 1 and 2/3.
    assert by_column(audit)["d"]["correlation"] == pytest.approx(0.4**0.5, abs=1e-6)
