import re

import pytest

import ci_explain
from tests.helpers import BLANK_INDEX, numbers_study, towns

AGES = [[30, 2], [35, 1], [70, 2], [75, 5], [72, 9], [60, 1]]
CLASSES = {"scale": ["Low", "High"], "better": None}


def gap(edition, folder, unit):
    edition.report(folder, formats=["markdown"], units=[unit], templates=BLANK_INDEX)
    sheet = (folder / "units" / f"{unit.lower()}.md").read_text("utf-8").replace("\\", "")
    found = re.search(r"## (Compared with|The gap to).*?(?=\n## |\n---)", sheet, re.S)
    return found[0] if found else ""


@pytest.mark.parametrize("confidential", [False, True])
def test_a_fixed_criterion_is_in_no_comparison(tmp_path, confidential):
    values = [[age + k / 10, exercise] for age, exercise in AGES for k in range(5)]
    ratings = [name for name in ["High", "High", "Low", "Low", "High", "Low"] for _ in range(5)]

    def changes(fixed):
        age = {"column": "c0", "better": "lower", "fixed": fixed}
        criteria, unit = [age, {"column": "c1", "better": "higher"}], {"confidential": confidential}
        edition = numbers_study(values, ratings, outcome=CLASSES, criteria=criteria, unit=unit)
        return re.findall(r"- (C\d)", gap(edition, tmp_path / str(fixed), "u25x"))

    assert "C0" in changes(False) and "C0" not in changes(True)


@pytest.mark.parametrize(
    ("better", "scores", "words"),
    [
        ("higher", [0.548, 0.61], "The score is 0.002 short of High, which starts at 0.550."),
        (
            "lower",
            [0.561, 0.41],
            "High takes a score below 0.550, and this one is 0.011 above that.",
        ),
        ("lower", [0.55, 0.412], "High takes a score below 0.550, and this one is exactly that."),
    ],
)
def test_the_distance_to_the_cut_comes_first(tmp_path, better, scores, words):
    outcome = {"scale": ["Low", "High"], "cuts": [0.55], "better": better}
    text = gap(numbers_study([[1], [2]], scores, outcome=outcome), tmp_path, "u0x")
    assert text.startswith(f"## Compared with Unit u1x\n\n{words} Unit u1x is rated High")


def test_a_unit_that_is_not_better_on_most_criteria_is_no_comparison(tmp_path):
    edition = numbers_study([[5] * 4, [9, 9, 4, 4]], ["Low", "High"], outcome=CLASSES)
    assert gap(edition, tmp_path, "u0x") == ""


def test_a_unit_that_needs_few_changes_is_preferred_to_a_nearer_one(tmp_path):
    values = [[5] * 5, [6] * 5, [9, 9, 9, 1, 1]]
    edition = numbers_study(values, ["Low", "High", "High"], outcome=CLASSES)
    assert "on three of the five criteria and worse on two" in gap(edition, tmp_path, "u0x")


def test_of_many_differences_three_are_named_and_none_that_would_print_as_zero(tmp_path):
    criteria = [{"column": f"c{j}", "better": "higher", "decimals": 0} for j in range(5)]
    values = [[5] * 5, [5.2, 7, 8, 9, 10]]
    edition = numbers_study(values, ["Low", "High"], outcome=CLASSES, criteria=criteria)
    text = gap(edition, tmp_path, "u0x")
    assert "on all five criteria." in text and "is furthest ahead, in rank, on these:" in text
    assert len(re.findall("- C[1-4]", text)) == text.count("\n- ") == 3


def test_a_confidential_route_that_under_five_units_meet_is_left_out(tmp_path):
    edition = ci_explain.fit(towns(tmp_path, unit={"confidential": True}))
    assert gap(edition, tmp_path / "out", "Birch") == ""
