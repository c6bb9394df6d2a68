import json
import shutil

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import ci_explain
from ci_explain import files
from ci_explain.fitting.saved import _checksum
from tests.helpers import (
    ROOT,
    TOWNS,
    contents,
    example_path,
    numbers_study,
    refusal,
    run,
    run_json,
    tables,
    towns,
)

FIXTURE = ROOT / "tests/promises/release-1/editions/towns.json"


@pytest.mark.parametrize("name", ["stocks", "hotels", "gcs", "pisa"])
def test_an_edition_gives_its_studys_results_without_the_table(tmp_path, name):
    shutil.copytree(example_path(name, ""), tmp_path / "study")
    edition = tmp_path / "edition.json"
    run("fit", tmp_path / "study" / "study.toml", "-o", edition)
    shutil.rmtree(tmp_path / "study")
    study, new = example_path(name), example_path(name, "new.csv")
    for command, *rest in (["rules", "--all"], ["classify", new], ["classify", new, "--joint"]):
        assert run_json(command, edition, *rest) == run_json(command, study, *rest)
    options = ["--format", "html,markdown", *(["--new", new] if name in ("gcs", "pisa") else [])]
    options += ["--unit", "A1", "A2"] if name == "stocks" else []
    run("report", study, "-o", tmp_path / "a", *options)
    run("report", edition, "-o", tmp_path / "b", *options)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_a_confidential_edition_holds_no_names_and_no_row_order(tmp_path):
    header, *rows = TOWNS.splitlines()
    settings = {"unit": {"confidential": True}, "data": {"exclude": ["Birch"]}}
    for name, order in (("a.json", rows), ("b.json", rows[::-1])):
        run("fit", towns(tmp_path, "\n".join([header, *order]), **settings), "-o", tmp_path / name)
    text = (tmp_path / "a.json").read_text()
    assert text == (tmp_path / "b.json").read_text()
    assert not [row for row in rows if row.split(",")[0] in text]
    assert "new units only" in refusal("explain", tmp_path / "a.json")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace("1200.5", "1200.6"), "checksum"),
        (lambda text: text.replace('"format": 1', '"format": 4'), "Upgrade"),
        (lambda text: '{"format": 1, "rules": []}', "not a saved edition"),
        (lambda text: "", "damaged"),
    ],
)
def test_a_damaged_or_newer_edition_is_refused(tmp_path, damage, words):
    (tmp_path / "e.json").write_text(damage(FIXTURE.read_text("utf-8")), "utf-8")
    assert words in refusal("rules", tmp_path / "e.json")


def test_reformatting_does_no_harm(tmp_path):
    pretty = json.dumps(json.loads(FIXTURE.read_bytes()), indent=2, sort_keys=True)
    (tmp_path / "e.json").write_text(pretty, "utf-8-sig", newline="\r\n")
    assert run_json("rules", tmp_path / "e.json") == run_json("rules", FIXTURE)


def test_fit_replaces_only_an_edition(tmp_path):
    study = towns(tmp_path)
    assert "not a saved edition" in refusal("fit", study, "-o", tmp_path / "towns.csv")
    assert (tmp_path / "towns.csv").read_text() == TOWNS
    shutil.copy(FIXTURE, tmp_path / "e.json")
    run("fit", study, "-o", tmp_path / "e.json")
    assert len(ci_explain.load(tmp_path / "e.json").units()) == 5


def test_format_1_keeps_opening(snapshot):
    """The fixture stands for users' files. Never write it again."""
    edition = ci_explain.load(FIXTURE)
    assert edition.rules(all=True).drop(columns="text").to_csv(index=False) == snapshot
    assert edition.units().loc[:, :"set_aside"].to_csv(index=False) == snapshot


def test_an_edition_over_the_size_limit_of_tables_loads_and_is_replaced(tmp_path, monkeypatch):
    edition, path = ci_explain.fit(towns(tmp_path, note="long " * 100_000)), tmp_path / "e.json"
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 400_000)
    edition.save(path)
    edition.save(path)
    assert path.stat().st_size > files.MAX_FILE_BYTES
    assert ci_explain.load(path).units().equals(edition.units())
    run("rules", path)


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (["ids"], ["Ash"]),
        (["names", 0], None),
        (["classes"], []),
        (["values", 0, 2], 7),
        (["outcomes", 0], [9, 9]),
        (["at-least", "minimal"], [99]),
        (["at-least", "rules", 0, 0], 5),
        (["at-least", "rules", 0, 3, 0], -5),
    ],
)
def test_an_edition_that_does_not_hold_together_is_refused_despite_its_checksum(
    tmp_path, keys, value
):
    part = document = json.loads(FIXTURE.read_bytes())
    for key in keys[:-1]:
        part = part[key]
    part[keys[-1]] = value
    del document["checksum"]
    (tmp_path / "e.json").write_text(json.dumps(document | {"checksum": _checksum(document)}))
    assert "damaged" in refusal("explain", tmp_path / "e.json")


@given(
    table=tables(),
    blank=st.sets(st.integers(2, 9)),
    method=st.sampled_from([{}, {"confidence": 0.6}, {"max_conditions": 1}, {"min_support": 0.6}]),
    outcome=st.sampled_from([{}, {"better": "lower"}, {"scale": ["0", "1", "2", "3"]}]),
)
def test_whatever_is_saved_loads(tmp_path_factory, table, blank, method, outcome):
    ends = enumerate(zip(table.low, table.high, strict=True))
    outcomes = ["" if row in blank else f"{low} to {high}" for row, (low, high) in ends]
    assume(table.low[0] != table.low[1] and not np.isnan(table.values[:2]).all(axis=1).any())
    edition = numbers_study(table.values, outcomes, lower=[1], method=method, outcome=outcome)
    path = tmp_path_factory.mktemp("saved") / "e.json"
    edition.save(path)
    assert ci_explain.load(path).rules(all=True).equals(edition.rules(all=True))
