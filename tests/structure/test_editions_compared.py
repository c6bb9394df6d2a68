"""Comparing studies, editions and periods: from the command, in reports and from Python."""

import pandas as pd
import pytest

import ci_explain
from tests.helpers import BLANK_INDEX, EXAMPLES, example_path, refusal, run, run_json
from tests.structure.indexes import two_years, write, year

TOWNS = example_path("towns")


def by_id(*words):
    return {unit["id"]: unit for unit in run_json("compare", *words)["units"]}


@pytest.mark.parametrize("study", sorted(EXAMPLES.glob("*/*.toml")), ids=lambda p: p.parent.name)
def test_a_study_compared_with_itself_has_no_change(study):
    found = run_json("compare", study, study)
    assert found["units"] and "has changed" in found["findings"][0]
    for unit in found["units"]:
        assert (unit["change"], unit["cause"], unit["crossed"]) == ("same", None, [])
        assert unit["before"] == unit["after"]
        assert not any(word in unit["text"] for word in ("improved", "lost ground", "went"))


@pytest.mark.parametrize("outcome", ["classes", "cuts", "risk"])
def test_saved_editions_give_the_moves_that_their_periods_do(tmp_path, outcome):
    study = write(tmp_path, two_years(0, gaps=0.05), outcome)
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    run("fit", study, "--period", 2023, "-o", old)
    run("fit", study, "-o", new)
    assert by_id(old, new) == by_id(old, study) == by_id(study)
    assert {unit["change"] for unit in by_id(new, new).values()} == {"same"}
    assert run("compare", old, new).stdout.count("published separately") == 1
    assert "published separately" not in run("compare", study).stdout


def test_units_that_came_went_or_changed_their_name_are_all_listed(tmp_path):
    frame = two_years(1, drift=0.5)
    for town, which, name in [
        ("T0", 2023, "Noodleham"),
        ("T0", 2024, "Noodleham upon Sea"),
        ("T3", 2023, "OTTER  quay"),
        ("T3", 2024, "Otter Quay"),
    ]:
        frame.loc[(frame["Town"] == town) & (frame["Year"] == which), "Town"] = name
    frame = frame.query("not (Town == 'T1' and Year == 2023 or Town == 'T2' and Year == 2024)")
    units = by_id(write(tmp_path, frame))
    odd = {
        k: (u["change"], u["renamed"]) for k, u in units.items() if u["change"] in ("new", "gone")
    }
    assert odd == {
        "Noodleham upon Sea": ("new", "Noodleham"),
        "Noodleham": ("gone", "Noodleham upon Sea"),
        "T1": ("new", None),
        "T2": ("gone", None),
    }
    assert len(units) == 41
    assert units["T1"]["before"] is None and units["T2"]["after"] is None
    assert "It may be Noodleham" in units["Noodleham upon Sea"]["text"]


@pytest.mark.parametrize(
    ("outcome", "criteria", "cause"),
    [
        ("classes", [{"column": "Income", "better": "higher"}], "criteria"),
        ("cuts", None, "scale"),
        ("score", None, "scale"),
    ],
)
def test_unlike_editions_trace_no_move_to_the_values(tmp_path, outcome, criteria, cause):
    frame = two_years(2)
    old = write(tmp_path / "old", year(frame, 2023), outcome, criteria=criteria)
    for unit in by_id(old, write(tmp_path / "new", year(frame, 2024))).values():
        assert (unit["cause"], unit["crossed"]) == (cause, [])
        assert f"different {cause}" in unit["text"] and "crossed" not in unit["text"]
        assert (unit["change"] is None) == (outcome == "score")


def test_what_cannot_be_compared_is_refused(tmp_path):
    frame = two_years(0)
    old = write(tmp_path / "old", year(frame, 2023))
    other = write(tmp_path / "other", year(frame, 2024).assign(Town=lambda f: "X" + f["Town"]))
    assert "no unit in common" in refusal("compare", old, other)
    assert "no periods" in refusal("compare", old)
    assert "2024" in refusal("compare", TOWNS, "--since", 1999)
    assert "no earlier period" in refusal("compare", TOWNS, "--period", 2022)
    assert "2024" in refusal("compare", TOWNS, "--since", 2024, "--period", 2023)
    repeated = write(tmp_path / "twice", pd.concat([frame, frame.tail(1).assign(Remark="?")]))
    assert "T39" in refusal("compare", repeated)


def sheet(folder, *options, town="Puddlecombe", with_index=False):
    options += () if with_index else ("--templates", BLANK_INDEX)
    run("report", TOWNS, "-o", folder, "--format", "markdown", "--unit", town, *options)
    return (folder / "units" / f"{town.lower()}.md").read_text("utf-8")


def test_a_report_tells_the_change_unless_told_not_to(tmp_path):
    assert "rose from Fair in 2023 to Good in 2024" in sheet(tmp_path / "usual", with_index=True)
    assert "Drizzlecote slipped most" in (tmp_path / "usual" / "index.md").read_text("utf-8")
    assert "rose from Fair in 2022 to Good in 2024" in sheet(tmp_path / "since", "--since", 2022)
    assert "2023" not in sheet(tmp_path / "plain", "--no-change")
    earlier = sheet(tmp_path / "earlier", "--period", 2023)
    assert "the same rating in 2022: Fair" in earlier and "2024" not in earlier
    assert "the same rating" not in sheet(tmp_path / "first", "--period", 2022, with_index=True)
    assert "is new" in sheet(tmp_path / "new", town="Quillhaven")


def test_python_says_what_the_commands_do(tmp_path):
    old, new = ci_explain.fit(TOWNS, period=2022), ci_explain.fit(TOWNS)
    texts = [unit["text"] for unit in by_id(TOWNS, "--since", 2022).values()]
    old.save(tmp_path / "old.json")
    for k, since in enumerate([2022, "2022", old, tmp_path / "old.json"]):
        assert list(new.compare(since)["text"]) == texts
        new.report(
            tmp_path / f"{k}",
            formats="markdown",
            units="Puddlecombe",
            since=since,
            templates=BLANK_INDEX,
        )
        text = (tmp_path / f"{k}" / "units" / "puddlecombe.md").read_text("utf-8")
        assert "rose from Fair in 2022" in text
    assert new.compare().attrs["findings"] == run_json("compare", TOWNS)["findings"]
    (told,) = run_json("explain", TOWNS, "Oatmarsh", "--period", 2022)["units"]
    assert old.explain("Oatmarsh") == told["text"]
