"""What the clinical settings refuse, and what they say of a patient and of a change."""

import pandas as pd
import pytest

import ci_explain
from ci_explain import InputError
from tests.helpers import contents, example, example_path, merged, run, run_json

ITEMS = [{"column": name, "codes": [0, 1, 2, 3]} for name in "abcd"]
STUDY = {
    "title": "Scale",
    "unit": {"column": "id", "singular": "patient"},
    "outcome": {"sum": True, "better": "lower", "bands": {"Low": 0, "High": 6}},
    "criteria": ITEMS,
}
BY_SEX = {"column": "sex", "bands": {"F": {"Low": 0, "High": 3}, "M": {"Low": 0, "High": 4}}}
HALVES = [
    {"name": "Mood", "items": ["a", "b"], "bands": {"Low": 0, "High": 3}},
    {"name": "Worry", "items": ["c", "d"], "bands": {"Low": 0, "High": 3}},
]
PULSE = {"column": "a", "cuts": [41, 91], "codes": [3, 0, 3], "valid": [20, 250]}


def fitted(rows, columns="abcd", **changes):
    frame = pd.DataFrame(rows, columns=list(columns))
    frame["id"] = [f"P{k + 1}" for k in range(len(rows))]
    return ci_explain.fit(merged(STUDY, **changes), frame)


def compared(before, now, **changes):
    frame = pd.DataFrame([before, now], columns=list("abcd")).assign(id="P1", visit=[1, 2])
    edition = ci_explain.fit(merged(STUDY, data={"period": "visit"}, **changes), frame)
    return edition.compare().iloc[0]


def first_item(**settings):
    return {"criteria": [ITEMS[0] | settings, *ITEMS[1:]]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (first_item(raises={"from": 3, "to": "Urgent"}), '"Urgent", which is no class'),
        (first_item(raises={"from": 3, "to": "Low"}), "the best"),
        (first_item(raises={"from": 4, "to": "High"}), "at its worst points"),
        (first_item(raises={"up_to": 1, "to": "High"}), "raises = { from = 3"),
        (first_item(raises=3), 'raises of criterion "a" must be written as'),
        (first_item(alert={"up_to": -1, "text": "Look."}), "would never show"),
        (first_item(valid=[0, 3]), "Remove valid"),
        (first_item(**PULSE | {"valid": [250, 20]}), "the lowest value and the highest"),
        (first_item(cuts_by={"column": "sex", "cuts": {"F": [1], "M": [2]}}), 'for "F": has cuts'),
        (first_item(cuts_by={"column": "sex", "cuts": [1, 2]}), "must be written as"),
        ({"outcome": {"scale": ["High", "Middle", "Low"]}}, 'lists "Middle" in scale'),
        ({"outcome": {"bands_by": BY_SEX}}, "Remove bands"),
        ({"outcome": {"bands": None, "bands_by": BY_SEX | {"column": "a"}}}, "is an item"),
        ({"outcome": {"times": 0}}, "outcome.times must be greater than 0"),
        ({"subscales": [{"name": "Mood", "items": ["a", "e"]}]}, 'item "e", which is no criterion'),
        ({"subscales": [HALVES[0], HALVES[0]]}, "stands twice"),
        ({"subscales": HALVES[:1], "outcome": {"bands": None}}, '"c" is in no subscale'),
        ({"subscales": [HALVES[0] | {"bands": {"Low": 0, "High": 7}}]}, 'subscale "Mood" leave'),
        ({"subscales": [HALVES[0] | {"band": 1}]}, 'unknown key band of subscale "Mood"'),
    ],
)
def test_a_bad_setting_is_named(changes, words):
    with pytest.raises(InputError) as error:
        fitted([[0, 0, 0, 0]], **changes)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("cell", "column", "words"),
    [
        ("999", "spo2", "999 is outside the valid range, 40 to 100"),
        ("3", "spo2_scale", "is not among the groups"),
    ],
)
def test_a_bad_cell_is_refused_with_its_row_and_column(tmp_path, cell, column, words):
    table = pd.read_csv(example_path("news2", "ward.csv"), dtype=str).iloc[[1, 5]]
    table.loc[5, column] = cell
    table.to_csv(tmp_path / "new.csv", index=False)
    with pytest.raises(InputError) as error:
        example("news2").classify(tmp_path / "new.csv")
    (fault,) = error.value.faults
    assert (fault.row, fault.column) == (3, column) and words in fault


def test_a_table_without_the_column_of_groups_is_refused():
    with pytest.raises(InputError, match="sex"):
        fitted([[0, 0, 0, 0]], outcome={"bands": None, "bands_by": BY_SEX})


def test_a_single_item_raises_the_class_and_says_so():
    text = example("news2").explain("Bed 3")
    assert "Clinical risk: Low-medium (3 of 20)." in text
    assert "because of consciousness (New confusion). The total alone would be Low." in text


def test_a_blank_group_is_not_told_as_a_blank_measurement():
    text = example("news2").explain("Bed 8")
    assert "(90%) could score 0 to 3 points, since nothing is recorded for spo2 scale" in text


def test_a_measurement_that_swings_for_the_same_points_is_told():
    moves = example("news2").compare().set_index("id")
    assert "Breathing rate went from 7 a minute to 26 a minute" in moves.loc["Bed 5", "text"]
    assert "went from" not in moves.loc["Bed 1", "text"]


def test_a_band_that_denies_its_label_reads_none():
    outcome = {"label": "Injury risk", "bands": {"No risk": 0, "At risk": 6}}
    assert "Injury risk: none (1 of 12)." in fitted([[1, 0, 0, 0]], outcome=outcome).explain("P1")


@pytest.mark.parametrize(
    ("now", "change", "words"),
    [
        ([2, 2, 2, 1], "same", "less than the 3 points needed for a meaningful change"),
        ([2, 2, 2, 2], "down", "3 points or more counts as meaningful"),
        ([3, 2, 1, 0], "down", "Up 1 point from 5 (Low)"),
    ],
)
def test_a_slight_change_is_not_called_worse_unless_an_item_raises(now, change, words):
    raising = first_item(raises={"from": 3, "to": "High"})
    move = compared([2, 2, 1, 0], now, outcome={"meaningful_change": 3}, **raising)
    assert move["change"] == change and words in move["text"]
    assert ("less than" in move["text"]) == (change == "same")


@pytest.mark.parametrize(
    ("now", "change"), [([0, 0, 0, 0], "up"), ([3, 3, 3, 3], "down"), ([0, 0, 3, 3], None)]
)
def test_subscales_that_move_apart_are_neither_better_nor_worse(now, change):
    move = compared([3, 3, 0, 0], now, outcome={"bands": None}, subscales=HALVES)
    assert (move["change"] if pd.notna(move["change"]) else None) == change
    assert move["before"] == "Mood: High (6 of 6); Worry: Low (0 of 6)"


def test_subscales_reach_every_output_and_an_unbanded_grand_total_none(tmp_path):
    names = [own | {"name": {"en": own["name"], "fr": f"{own['name']}e"}} for own in HALVES]
    edition = fitted([[3, 2, 1, 1], [0] * 4], outcome={"bands": None, "times": 3}, subscales=names)
    first = edition.units().iloc[0]
    assert (first["Mood_total_low"], first["Worry_total_high"], first["Mood_worst"]) == (
        15,
        6,
        "High",
    )
    assert set(edition.rules()["subscale"]) == {"Mood", "Worry"}
    edition.save(tmp_path / "edition.json")
    french = run_json("explain", tmp_path / "edition.json", "--language", "fr")["units"][0]
    assert [own["name"] for own in french["subscales"]] == ["Moode", "Worrye"]
    run("report", tmp_path / "edition.json", "-o", tmp_path / "out", "--format", "html,markdown")
    pages = contents(tmp_path / "out")
    listed = run("rules", tmp_path / "edition.json", "--format", "csv").stdout
    assert pages["rules.csv"].decode("utf-8-sig").splitlines() == listed.splitlines()
    for name in ("units/p1.md", "units/p1.html"):
        assert b"Mood: High (15 of 18)" in pages[name]
    for name in ("units/p1.md", "units/p1.html", "index.md"):
        assert b"of 36" not in pages[name] and b" 21 " not in pages[name]
    assert edition.validate()["units"] == 2
