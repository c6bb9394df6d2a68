import datetime
import io
import json
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from ci_explain.errors import InputError
from ci_explain.study.reader import read_study
from ci_explain.study.spec_file import parse_spec
from ci_explain.tables.cells import ColumnNote, cell_text
from ci_explain.tables.datasets import readstat, statistical
from ci_explain.tables.settings import Data
from ci_explain.tables.sources import open_table
from tests.helpers import TOWNS, refusal, run, run_json, towns

OFTEN = {0: "Not at all", 1: "Some days", 2: "Most days"}
TOWN_LABELS = {
    "Schools": {1: "Poor", 2: "Fair", 3: "Good"},
    "Rating": {10: "Low", 20: "Medium", 30: "High"},
}


@pytest.fixture(params=[pyreadstat.write_dta, pyreadstat.write_sav], ids=["stata", "spss"])
def write(request):
    return request.param


@pytest.fixture(autouse=True)
def in_this_process(request, monkeypatch):
    """Starting a process for each file is slow, so only the tests that ask for one do."""

    def load(content, *, suffix, encoding, most_cells):
        dataset = readstat._read(content, suffix, encoding, most_cells)
        return json.loads(json.dumps(dataset))

    if "own_process" not in request.fixturenames:
        monkeypatch.setattr(statistical, "load", load)


@pytest.fixture
def own_process():
    """Files are read as the product reads them: in a process that may fail or crash."""


def coded_towns():
    frame = pd.read_csv(io.StringIO(TOWNS))
    for name, labels in TOWN_LABELS.items():
        frame[name] = frame[name].map({label: code for code, label in labels.items()})
    return frame


def read(path, data=None, **criterion):
    """The values of column x, and the notices."""
    spec = {
        "title": "X",
        "data": data or {},
        "outcome": {"column": "y", "better": "higher"},
        "criteria": [{"column": "x", **criterion}, {"column": "z", "better": "higher"}],
    }
    study = read_study(parse_spec(spec, "the study"), path)
    values = [None if np.isnan(value) else value for value in study.units.values[:, 0]]
    return values, " ".join(study.notices)


def survey(write, folder, values, labels=None, **options):
    frame = pd.DataFrame({"x": values, "y": range(len(values)), "z": 1})
    write(frame, folder / "survey", variable_value_labels={"x": labels or {}}, **options)
    return folder / "survey"


def grid(path, **data):
    return open_table(path, Data(**data))[0]


def column(path, **data):
    return [cell_text(row[0]) for row in grid(path, **data).rows[1:]]


@pytest.mark.usefixtures("own_process")
def test_a_study_and_new_units_read_as_from_csv_whatever_the_file_is_called(write, tmp_path):
    study = towns(tmp_path)
    commands = [("rules", study), ("explain", study), ("classify", study, tmp_path / "towns.csv")]
    expected = [run_json(*words) for words in commands]
    write(coded_towns(), tmp_path / "towns.csv", variable_value_labels=TOWN_LABELS)
    assert [run_json(*words) for words in commands] == expected


def test_init_drafts_a_study_of_every_row(write, tmp_path):
    write(coded_towns(), tmp_path / "towns", variable_value_labels=TOWN_LABELS)
    run("init", tmp_path / "towns", "-o", tmp_path / "study.toml", "--outcome", "Rating")
    units = run_json("explain", tmp_path / "study.toml")["units"]
    assert sorted(unit["id"] for unit in units) == ["Ash", "Birch", "Cedar", "Dale", "Elm"]


@pytest.mark.parametrize(
    "criterion",
    [{"scale": list(OFTEN.values())}, {"scale": [0, 1, 2]}, {"better": "higher"}],
    ids=["labels", "codes", "number"],
)
def test_a_labelled_column_serves_as_labels_codes_or_numbers(write, tmp_path, criterion):
    assert read(survey(write, tmp_path, [2, 0, 1], OFTEN), **criterion) == ([2, 0, 1], "")


@pytest.mark.parametrize("kept", [["Not at all", "Most days"], [0, 2]])
def test_where_takes_labels_or_codes(write, tmp_path, kept):
    path = survey(write, tmp_path, [2, 0, 1], OFTEN)
    assert read(path, {"where": {"x": kept}}, better="higher")[0] == [2, 0]


def test_one_label_on_several_codes_keeps_each_number(write, tmp_path):
    path = survey(write, tmp_path, [1, 2, 3], {1: "Low", 2: "Low", 3: "High"})
    assert read(path, better="higher")[0] == [1, 2, 3]
    assert read(path, scale=["Low", "High"])[0] == [0, 0, 1]
    assert grid(path).notes["x"] == ColumnNote(levels=("Low", "High"))


def test_labels_that_are_numbers_are_the_values(write, tmp_path):
    path = survey(write, tmp_path, [1, 2, 3], {1: "0", 2: "1", 3: "2.5"})
    assert read(path, better="higher")[0] == [0, 1, 2.5]


@pytest.mark.parametrize(
    "label", ["Refused", "99. Don’t know", "DK/NA", "No sabe / No contesta", "Weiß nicht"]
)
def test_a_label_that_means_no_answer_is_missing_with_a_notice(write, tmp_path, label):
    values, notices = read(survey(write, tmp_path, [98, 99, 41], {99: label}), better="higher")
    assert values == [98, None, 41]
    assert (
        f'"x": read 1 cell as missing, since the label means no answer: 99 ("{label}")' in notices
    )


def test_no_answer_is_no_level_unless_it_stands_between_levels(write, tmp_path):
    path = survey(write, tmp_path, [0, 3, 2], OFTEN | {3: "Don't know"})
    assert read(path, better="higher")[0] == [0, None, 2]
    assert grid(path).notes["x"].levels == tuple(OFTEN.values())
    path = survey(write, tmp_path, [1, 2, 3], {1: "No", 2: "Don't know", 3: "Yes"})
    assert read(path, scale=["No", "Don't know", "Yes"]) == ([0, 1, 2], "")


@pytest.mark.parametrize(
    ("values", "labels"),
    [([86, 89, 88], {89: "Kieltäytyi"}), ([0, 9, 2], OFTEN | {9: "Kieltäytyi"})],
)
def test_any_other_odd_label_is_pointed_out(write, tmp_path, values, labels):
    path = survey(write, tmp_path, values, labels)
    found, notices = read(path, better="higher")
    assert found == values
    assert f'kept the labelled {values[1]} ("Kieltäytyi")' in notices
    for mark in (values[1], "Kieltäytyi"):
        assert read(path, better="higher", missing=[mark])[0] == [values[0], None, values[2]]


@pytest.mark.parametrize("codes", [range(1, 10), range(-3, 4), [1.0, 2.0, 1e17]])
def test_the_ends_of_a_labelled_scale_are_not_doubted(tmp_path, codes):
    path = survey(pyreadstat.write_sav, tmp_path, list(codes), {c: f"Level {c}" for c in codes})
    values, notices = read(path, better="higher")
    assert values == list(codes)
    assert "labelled" not in notices


def test_columns_outside_the_study_give_no_notices(write, tmp_path):
    assert grid(survey(write, tmp_path, [30, 99, 41], {99: "Refused"})).notices == ()


@pytest.mark.usefixtures("own_process")
def test_missing_values_that_spss_declares(tmp_path):
    declared = {"x": [{"lo": -np.inf, "hi": -1}, 7]}
    path = survey(pyreadstat.write_sav, tmp_path, [3, -5, 7, 8, None], missing_ranges=declared)
    values, notices = read(path, better="higher")
    assert values == [3, None, None, 8, None]
    assert "read 2 cells as missing, as the file declares: -5, 7." in notices


def test_text_in_spss_has_labels_and_missing_values_too(tmp_path):
    labels, declared = {"s": "Small", "l": "Large"}, {"x": ["q"]}
    path = survey(pyreadstat.write_sav, tmp_path, list("lqs"), labels, missing_ranges=declared)
    assert read(path, scale=["Small", "Large"])[0] == [1, None, 0]


def test_extended_missing_values_of_stata(tmp_path):
    values, labels = [2.5, "a", "z", None, 4.0], {"a": "Moved away"}
    path = survey(
        pyreadstat.write_dta, tmp_path, values, labels, missing_user_values={"x": ["a", "z"]}
    )
    values, notices = read(path, better="higher")
    assert values == [2.5, None, None, None, 4]
    assert 'as the file declares: .a ("Moved away"), .z.' in notices


def test_notes_hold_what_the_file_says(write, tmp_path):
    path = survey(write, tmp_path, [2, 0], OFTEN, column_labels={"x": "Poor sleep"})
    note = ColumnNote(label="Poor sleep", levels=tuple(OFTEN.values()), codes=(0, 1, 2))
    assert grid(path).notes == {"x": note}


def test_an_ordinal_variable_is_ordered_but_has_no_direction(tmp_path):
    path = survey(pyreadstat.write_sav, tmp_path, [2, 0], OFTEN, variable_measure={"x": "ordinal"})
    note = grid(path).notes["x"]
    assert note.is_ordered
    assert not note.is_certain


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_each_version_of_stata_with_narrow_floats(tmp_path, version):
    frame = pd.read_csv(io.StringIO(TOWNS)).astype({"Crime": "float32", "Schools": "category"})
    frame.loc[0, "Crime"] = np.float32(3.1)
    frame.to_stata(tmp_path / "towns.dta", version=version, write_index=False)
    assert [row[2] for row in grid(tmp_path / "towns.dta").rows[1:3]] == [3.1, 4.5]
    expected = run_json("rules", towns(tmp_path, TOWNS.replace("3.5", "3.1")))
    assert run_json("rules", towns(tmp_path, None, data={"path": "towns.dta"})) == expected


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("td", "1959-08-01"),
        ("tc", "1959-08-01 09:30:00"),
        ("tw", "1959-W31"),
        ("tm", "1959-08"),
        ("tq", "1959-Q3"),
        ("th", "1959-H2"),
        ("ty", "1959"),
    ],
)
def test_dates_of_stata(tmp_path, step, expected):
    frame = pd.DataFrame({"day": pd.to_datetime(["1959-08-01 09:30", None])})
    frame.to_stata(tmp_path / "days", convert_dates={"day": step}, write_index=False)
    assert column(tmp_path / "days") == [expected, ""]


def test_dates_of_compressed_spss(tmp_path):
    days = [datetime.date(2021, 3, 31), None]
    assert column(survey(pyreadstat.write_sav, tmp_path, days, compress=True)) == ["2021-03-31", ""]


@pytest.mark.usefixtures("own_process")
def test_old_stata_files_state_no_encoding(tmp_path):
    path = tmp_path / "old.dta"
    pd.DataFrame({"name": ["XXXXX"]}).to_stata(path, version=114, write_index=False)
    plain = path.read_bytes()
    path.write_bytes(plain.replace(b"XXXXX", "Côte".encode()))
    assert (column(path), grid(path).notices) == (["Côte"], ())
    path.write_bytes(plain.replace(b"XXXXX", "Côtes".encode("cp1252")))
    assert column(path) == column(path, encoding="latin_1") == ["Côtes"]
    assert "Windows-1252" in grid(path).notices[0]
    with pytest.raises(InputError, match="Name its encoding"):
        grid(path, encoding="utf-8")
    path.write_bytes(plain.replace(b"XXXXX", "Томск".encode("cp1251")))
    assert column(path, encoding="windows-1251") == ["Томск"]


def test_the_first_unit_is_row_1(write, tmp_path):
    frame = coded_towns()
    frame.loc[1, "Schools"] = 4
    write(frame, tmp_path / "towns.csv", variable_value_labels=TOWN_LABELS)
    assert 'row 2, column "Schools": "4" is not on' in refusal("check", towns(tmp_path, None))
    units = run_json("explain", towns(tmp_path, None, data={"rows": "3-5"}))["units"]
    assert sorted(unit["id"] for unit in units) == ["Cedar", "Dale", "Elm"]


@pytest.mark.parametrize("share", [0.2, 0.6, 0.9])
@pytest.mark.usefixtures("own_process")
def test_a_file_that_is_cut_short_is_refused(write, tmp_path, share):
    path = survey(write, tmp_path, list(range(400)))
    content = path.read_bytes()
    path.write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match="damaged or cut short"):
        grid(path)


@pytest.mark.usefixtures("own_process")
def test_a_file_that_crashes_the_library_is_refused(tmp_path):
    path = tmp_path / "towns.sav"
    pyreadstat.write_sav(coded_towns(), path, variable_value_labels=TOWN_LABELS)
    # The labelled numbers get the display format of text.
    path.write_bytes(path.read_bytes().replace(b"\x05\x00SCHOOLS", b"\x01\x00SCHOOLS"))
    with pytest.raises(InputError, match="damaged or cut short"):
        grid(path)


@pytest.mark.usefixtures("own_process")
def test_too_many_cells_are_refused_unread(tmp_path):
    path = survey(pyreadstat.write_sav, tmp_path, [1, 2])
    content = path.read_bytes()
    path.write_bytes(content[:80] + (20_000_000).to_bytes(4, sys.byteorder) + content[84:])
    with pytest.raises(InputError, match="limit"):
        grid(path)


def test_a_misspelt_label_is_not_taken_by_a_code_that_means_another_level(tmp_path):
    labels = {code + 1: label for code, label in OFTEN.items()}
    path = survey(pyreadstat.write_sav, tmp_path, [1, 2, 3], labels)
    with pytest.raises(InputError, match='"Some days" is not on the scale'):
        read(path, scale=["Not at all", "Several days", "Most days"], codes=[0, 1, 2])


def test_a_study_may_list_codes_that_are_text(tmp_path):
    path = survey(pyreadstat.write_sav, tmp_path, list("ls"), {"s": "Small", "l": "Large"})
    assert read(path, scale=["s", "l"])[0] == [1, 0]


def test_a_label_in_brackets_is_not_called_negative(tmp_path):
    path = survey(pyreadstat.write_sav, tmp_path, [0, 1], {0: "(0) No", 1: "(1) Yes"})
    assert read(path, better="higher") == ([0, 1], "")


def test_init_finds_a_long_table_whose_names_are_value_labels(tmp_path):
    wide = coded_towns().assign(Town=range(5), Schools=[9, 6, 2, 8, 5])
    long = wide.melt("Town", var_name="Indicator", value_name="Value")
    long["Indicator"], names = pd.factorize(long.Indicator)
    labels = {"Town": dict(enumerate(coded_towns().Town)), "Indicator": dict(enumerate(names))}
    pyreadstat.write_dta(long, tmp_path / "long.dta", variable_value_labels=labels)
    run("init", tmp_path / "long.dta", "-o", tmp_path / "study.toml")
    assert len(run_json("explain", tmp_path / "study.toml")["units"]) == 5


@pytest.mark.parametrize("version", [114, 117, 118])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_final_accent_is_kept_in_values_and_labels(tmp_path, version, encoding):
    path, raw = tmp_path / "old.dta", "Panamá".encode(encoding)
    filler = "X" * len(raw)
    frame = pd.DataFrame({"name": [filler], "region": pd.Categorical([filler])})
    frame.to_stata(path, version=version, write_index=False, variable_labels={"name": filler})
    path.write_bytes(path.read_bytes().replace(filler.encode(), raw))
    found = grid(path)
    assert [*map(cell_text, found.rows[1]), found.notes["name"].label] == ["Panamá"] * 3
    assert bool(found.notices) == (encoding == "cp1252")


@pytest.mark.parametrize("version", [5, 8])
def test_a_sas_transport_file_is_read_with_its_labels_zeros_and_dates(tmp_path, version):
    frame = pd.DataFrame({"SEQN": [7, 8], "DPQ010": [0, None], "DAY": [22370, 0], "SITE": "Bogotá"})
    pyreadstat.write_xport(
        frame,
        tmp_path / "DPQ.XPT",
        file_format_version=version,
        column_labels={"DPQ010": "Little interest"},
        variable_format={"DAY": "DATE9."},
    )
    found = grid(tmp_path / "DPQ.XPT")
    assert found.rows[1:] == [(7, 0, "2021-03-31", "Bogotá"), (8, "", "1960-01-01", "Bogotá")]
    assert found.notes["DPQ010"].label == "Little interest"


@pytest.mark.usefixtures("own_process")
def test_a_study_reads_a_sas_transport_file_unless_it_is_cut_short(tmp_path):
    expected, path = run_json("rules", towns(tmp_path)), tmp_path / "towns.xpt"
    pyreadstat.write_xport(pd.read_csv(io.StringIO(TOWNS)), path)
    study = towns(tmp_path, None, data={"path": path.name})
    assert run_json("rules", study) == expected
    path.write_bytes(path.read_bytes()[:-90])
    assert "damaged or cut short" in refusal("check", study)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_spss_keeps_a_final_accent_though_the_file_wrongly_states_utf_8(tmp_path, encoding):
    raw = "Panamá".encode(encoding)
    filler = "X" * len(raw)
    options = {"column_labels": {"x": filler}}
    path = survey(pyreadstat.write_sav, tmp_path, [filler, "a"], {"a": filler}, **options)
    path.write_bytes(path.read_bytes().replace(filler.encode(), raw))
    assert [*column(path), grid(path).notes["x"].label] == ["Panamá"] * 3
    assert bool(grid(path).notices) == (encoding == "cp1252")
    if encoding == "cp1252":
        with pytest.raises(InputError, match="Name its encoding"):
            grid(path, encoding="utf-8")


def test_spss_keeps_long_names_and_long_texts_in_any_script(tmp_path):
    frame = pd.DataFrame({"Население_города": ["я" * 400], "人口密度指数": ["à 東京 à"]})
    pyreadstat.write_sav(frame, tmp_path / "towns.sav")
    assert list(map(list, grid(tmp_path / "towns.sav").rows)) == [[*frame], [*frame.iloc[0]]]
