import csv

import pandas as pd
import pytest

import ci_explain
from ci_explain.facts.reasons.choice import Reasons
from ci_explain.render.results.fields import JSON_FIELDS
from ci_explain.wording.unit.explanation import UnitWording
from tests.helpers import EXAMPLES, run, run_json

TOWNS = EXAMPLES / "towns" / "study.toml"
GCS = EXAMPLES / "gcs" / "sample.toml"


@pytest.mark.parametrize("study", [TOWNS, GCS])
def test_chosen_fields_are_those_of_the_whole_record(study):
    whole = run_json("explain", study)["units"]
    assert set(whole[0]) <= set(JSON_FIELDS)
    for names in (["likely", "id", "rank", "groups"], ["rules", "next", "score"], ["reasons"]):
        found = run_json("explain", study, "--fields", ",".join(names))["units"]
        assert found == [{name: unit[name] for name in names if name in unit} for unit in whole]


def test_each_column_alone_is_that_of_the_whole_table():
    edition = ci_explain.fit(EXAMPLES / "hdi" / "study.toml")
    new = pd.read_csv(EXAMPLES / "hdi" / "hdi.csv").iloc[::50, :5]
    whole = edition.classify(new)
    for column in whole:
        pd.testing.assert_frame_equal(edition.classify(new, fields=[column]), whole[[column]])


def test_fields_without_words_take_no_search_and_no_wording(monkeypatch):
    monkeypatch.delattr(Reasons, "for_units")
    monkeypatch.delattr(UnitWording, "__call__")
    output = run("explain", GCS, "--format", "csv", "--fields", "likely, id").stdout
    rows = list(csv.reader(output.splitlines()))
    assert rows[0] == ["likely", "id"] and len(rows) == 22
    assert list(ci_explain.fit(GCS).units(fields=["worst", "rules"])) == ["worst", "rules"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--format", "json", "--fields", "id,likly"], 'no field "likly". Did you mean "likely"'),
        (["--format", "csv", "--fields", "reasons"], 'no field "reasons"'),
        (["--format", "json", "--fields", ","], "The list of fields is empty. Choose from id,"),
        (["--fields", "id"], "--format text has no fields."),
    ],
)
def test_a_wrong_choice_is_refused(options, message):
    assert message in run("explain", GCS, *options, status=2).stderr


def test_json_lists_the_same_rules_as_a_table():
    table = ci_explain.fit(GCS).units()
    assert [unit["rules"] for unit in run_json("explain", GCS)["units"]] == list(table["rules"])
