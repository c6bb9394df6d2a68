"""Alerts, blank forms, visits, and that a sheet is about one patient alone."""

import html
import re

import pytest

import ci_explain
from tests.helpers import ROOT, contents, example_path, run, run_json
from tests.summed.scales import Item, Scale, even_scale, points_item

ALERT = "Please talk to the nurse today."
BANDS = {"Mild": 0, "Moderate": 4, "Severe": 8}
RELEASE_1 = ["--templates", ROOT / "tests/promises/release-1/templates"]
JANUARY, MARCH = "2025-01-10", "2025-03-10"


@pytest.fixture
def scale():
    scale = even_scale(4, range(4), BANDS)
    scale.items[3].settings["alert"] = {"from": 2, "text": ALERT}
    return scale


def sheets(study, folder, *options):
    run("report", study, "-o", folder, "--format", "html,markdown", *options)
    return {name: page.decode() for name, page in contents(folder / "units").items()}


def visible(page):
    return html.unescape(re.sub(r"(?s)<(style|script|head)\b.*?</\1>|<[^>]+>", " ", page))


def test_an_alert_stands_first_from_its_points_on_whatever_the_total(scale, tmp_path):
    patients = {f"P{points}": [0, 0, 0, points] for points in range(4)} | {"P9": [3, 3, 3, 1]}
    study = scale.write(tmp_path, patients)
    for command in (["explain", study], ["classify", study, tmp_path / "patients.csv"]):
        units = run_json(*command)["units"]
        assert [unit["id"] for unit in units if unit["alerts"]] == ["P2", "P3"]
        first = [u["id"] for u in units if u["text"].startswith(f"Patient {u['id']}\n\n{ALERT}")]
        assert first == ["P2", "P3"]
    for form in ("text", "markdown"):
        text = run("explain", study, "P2", "--format", form).stdout
        assert text.index(ALERT) < text.index("Rating: Mild (2 of 12)")


def test_an_alert_comes_before_the_total_on_a_sheet(scale, tmp_path):
    study = scale.write(tmp_path, {"P1": [0, 0, 0, 2], "P2": [3, 3, 3, 1]})
    pages = sheets(study, tmp_path / "out")
    for text in (pages["p1.md"], visible(pages["p1.html"])):
        assert text.index(ALERT) < text.index("Mild")
    assert ALERT not in pages["p2.md"] + pages["p2.html"]


def test_templates_with_no_slot_for_an_alert_show_it_next_to_the_verdict(scale, tmp_path):
    pages = sheets(scale.write(tmp_path, {"P1": [0, 0, 0, 2]}), tmp_path / "out", *RELEASE_1)
    for text in (pages["p1.md"], visible(pages["p1.html"])):
        assert text.index(ALERT) < text.index("Totals run from")


def test_an_alert_that_could_not_be_checked_says_so(scale, tmp_path):
    (unit,) = run_json("explain", scale.write(tmp_path, {"P1": [0, 0, 0, None]}))["units"]
    assert unit["text"].lower().startswith("patient p1\n\nnothing is recorded for item 4")
    assert not unit["alerts"]


@pytest.mark.parametrize("options", [[], RELEASE_1], ids=["own", "release-1"])
def test_a_patient_with_no_item_gets_a_sheet_with_no_rating(scale, tmp_path, options):
    study = scale.write(tmp_path, {"P1": [1, 1, 1, 1], "P2": [None] * 4, "P3": [0, 0, 0, 0]})
    pages = sheets(study, tmp_path / "out", *options)
    new = run_json("classify", study, tmp_path / "patients.csv")["units"][1]
    for text in (pages["p2.md"], visible(pages["p2.html"]), new["text"]):
        assert "No item is recorded for Patient P2" in text and "Rating:" not in text
    assert (new["worst"], new["best"], new["reasons"]) == ("Severe", "Mild", [])


@pytest.mark.parametrize("seed", range(6))
def test_a_sheet_is_the_same_whoever_else_is_in_the_file(tmp_path, seed):
    """Two patients, one with an earlier visit: each alone, and then among others."""
    scale = Scale.random(seed)
    if seed >= 4:
        scale.bands = {}
    forms = list(scale.patients(seed, 23).values())
    own = {
        "a1": {("A1", JANUARY): forms.pop(), ("A1", MARCH): forms.pop()},
        "b1": {("B1", MARCH): forms.pop()},
    }
    others = {(f"P{n // 2}", f"2025-0{2 + n % 2 * 2}-01"): form for n, form in enumerate(forms)}
    everyone = scale.write(tmp_path / "all", visits=others | own["a1"] | own["b1"])
    together = sheets(everyone, tmp_path / "all" / "out", "--unit", "A1", "B1")
    for slug, visits in own.items():
        alone = sheets(scale.write(tmp_path / slug, visits=visits), tmp_path / slug / "out")
        assert alone[f"{slug}.md"] == together[f"{slug}.md"]
        assert visible(alone[f"{slug}.html"]) == visible(together[f"{slug}.html"])


@pytest.mark.parametrize("seed", range(8))
def test_two_visits_are_compared_truly(tmp_path, seed):
    scale = Scale.random(seed)
    old, new = scale.patients(seed, 15, gaps=0.04), scale.patients(seed + 50, 15, gaps=0.04)
    visits = {(k, JANUARY): v for k, v in old.items()} | {(k, MARCH): v for k, v in new.items()}
    for unit in run_json("compare", scale.write(tmp_path, visits=visits))["units"]:
        first, last = (scale.points(each[unit["id"]]) for each in (old, new))
        was, now = ([scale.merit(scale.band(t)) for t in scale.totals(p)] for p in (first, last))
        change = "up" if min(now) > max(was) else "down" if max(now) < min(was) else "same"
        assert unit["change"] == change
        text = unit["text"]
        assert f"Patient {unit['id']}" in text
        if None in first + last:
            assert not re.search(r"(Up|Down) \d|is unchanged", text)
        else:
            shift = sum(last) - sum(first)
            total = re.search(r"from (\S+) \((\w+)\) on 10 January 2025", text)
            assert (float(total[1]), total[2]) == (sum(first), scale.band(sum(first)))
            told = re.search(r"(Up|Down) (\S+) points? from", text)
            assert shift == (float(told[2]) * (1 if told[1] == "Up" else -1) if told else 0)
        position = {item.column.lower(): j for j, item in enumerate(scale.items)}
        for way, listed in re.findall(r"The score went (up|down) on (.*?\))\.", text):
            for label in re.findall(r"(\w+) \(", listed):
                j = position[label.lower()]
                assert last[j] > first[j] if way == "up" else last[j] < first[j]


def test_compare_names_each_patient_and_hides_no_alert():
    units = run_json("compare", example_path("phq9"))["units"]
    assert all(f"Patient {unit['id']}" in unit["text"] for unit in units)
    opening = "Patient {id}\nThe answer to question 9"
    alerted = [unit["id"] for unit in units if unit["text"].startswith(opening.format(**unit))]
    assert alerted == ["P02", "P07"]


@pytest.mark.parametrize("command", ["explain", "compare"])
def test_an_alert_between_two_patients_says_whose_it_is(command):
    listed = run(command, example_path("phq9")).stdout
    assert re.findall(r"(.+)\n+The answer to question 9", listed) == ["Patient P02", "Patient P07"]


def test_a_blank_or_open_visit_is_not_called_unchanged(scale, tmp_path):
    visits = {
        ("P1", JANUARY): [1, 1, 1, 0],
        ("P1", MARCH): [None] * 4,
        ("P2", JANUARY): [1, 1, 1, 0],
        ("P2", MARCH): [1, 1, None, 0],
        ("P3", JANUARY): [3, 3, 3, 0],
        ("P3", MARCH): [0, 0, 0, 0],
    }
    study = scale.write(tmp_path, visits=visits)
    assert "unchanged" not in run("compare", study).stdout.lower()
    assert list(ci_explain.fit(study).compare()["change"]) == ["new", "same", "up"]


def reversed_item(**settings):
    column = {"column": "harm", "label": "Self-harm", "scale": [0, 1, 2, 3], "codes": [3, 2, 1, 0]}
    alert = {"alert": {"from": 1, "text": ALERT}}
    return Scale([points_item("mood", range(4)), Item(column | alert | settings, {})], "lower", {})


@pytest.mark.parametrize(
    ("settings", "answer"),
    [
        ({}, "3 points"),
        ({"names": {"0": "Every day"}}, "Every day"),
        ({"names": {"3": "Never"}}, "3 points"),
        ({"phrase": "{value} safe days"}, "3 points"),
    ],
)
def test_an_alert_gives_the_answers_name_or_its_points_never_its_code(tmp_path, settings, answer):
    study = reversed_item(**settings).write(tmp_path, {"P1": [2, 0]})
    assert run("explain", study).stdout.splitlines()[2] == f"{ALERT} (Self-harm: {answer})"


def test_a_reversed_item_is_told_in_points_and_its_code_stays_in_the_table(tmp_path):
    visits = {("P1", JANUARY): [2, 3], ("P1", MARCH): [2, 0]}
    sheet = sheets(reversed_item().write(tmp_path, visits=visits), tmp_path / "report")["p1.md"]
    assert "The score went up on self-harm (from 0 points to 3 points)." in sheet
    assert "| Self-harm | 0 | 3 of 3 |" in sheet and "“0”" not in sheet


@pytest.mark.parametrize("levels", [["Unresponsive", "Pain", "Alert"], [7, 8, 9]])
def test_a_level_that_changed_for_the_same_points_is_not_said_to_score_more(tmp_path, levels):
    mind = Item({"column": "mind", "scale": levels, "codes": [3, 3, 0]}, {})
    visits = {("A", JANUARY): [levels[1], 0], ("A", MARCH): [levels[0], 2]}
    study = Scale([mind, points_item("oxygen", [0, 2])], "lower", {}).write(tmp_path, visits=visits)
    assert run("compare", study).stdout.endswith(
        "The score went up on oxygen (from 0 points to 2 points). The level changed on mind "
        f"(from “{levels[1]}” to “{levels[0]}”), but the points did not.\n"
    )


def test_a_result_that_a_later_visit_without_answers_follows_says_so(scale, tmp_path):
    blank, may = [None] * 4, "2025-05-10"
    visits = {("P1", JANUARY): [3, 3, 3, 3], ("P1", MARCH): blank}
    visits |= {("P2", JANUARY): [3, 3, 3, 3], ("P2", MARCH): blank, ("P2", may): [1, 0, 0, 0]}
    study = scale.write(tmp_path, visits=visits)
    told = (
        "This result is from the last visit with answers (10 January 2025). "
        "A later visit (10 March 2025) has no answers."
    )
    for command in (["explain", study], ["classify", study, tmp_path / "patients.csv"]):
        first, second = (unit["text"] for unit in run_json(*command)["units"])
        assert ALERT in first and f"Rating: Severe (12 of 12). {told}" in first
        assert "A later visit" not in second
    for options in ([], RELEASE_1):
        pages = sheets(study, tmp_path / f"report{len(options)}", *options)
        assert told in visible(pages["p1.html"]) and told in pages["p1.md"]
    index = (tmp_path / "report0" / "index.md").read_text("utf-8")
    assert "For one patient, the latest visit has no answers, so an earlier one is used." in index
