import io

import openpyxl
import pandas as pd
import pytest

from ci_explain.render.office import workbook
from ci_explain.render.office.workbook import AnnexSheet, Number, workbook_of
from tests.helpers import TOWNS, example, example_path, run, towns
from tests.office.reading import records, worksheets


def packed(*tables):
    made = workbook_of(tables, title="T", language="en", right_to_left=False, paper="A4")
    return openpyxl.load_workbook(io.BytesIO(made))


def test_it_has_five_sheets_with_frozen_headers_and_filters(tmp_path):
    assert example("towns").report(tmp_path, formats="xlsx") == tmp_path / "index.xlsx"
    book = openpyxl.load_workbook(tmp_path / "index.xlsx")
    assert book.sheetnames == ["Ranking", "Reasons", "Values", "Rules", "Notes"]
    for sheet in book:
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
    rows = {
        name: [row for row in records(own) if row.get("Town") == "Acornwick"]
        for name, own in worksheets(tmp_path).items()
    }
    wanted = {"Rank": 30, "Rating": "Fair", "Score": 45.1, "Change": 0, "Region": "Hills"}
    assert wanted.items() <= rows["Ranking"][0].items()
    assert rows["Values"][0]["Health"] == 52.3 and rows["Values"][0]["Public transport"] > 0
    assert rows["Reasons"][0]["Text"].startswith("Acornwick is rated Fair")
    ratings = {row["Rating"] for row in records(worksheets(tmp_path)["Ranking"])}
    assert ratings == {"Weak", "Fair", "Good", "Excellent"}
    assert not (tmp_path / "units").exists()


def test_values_are_those_of_the_file(tmp_path):
    study = towns(tmp_path, TOWNS.replace("700,8.5", "700,"))
    run("report", study, "-o", tmp_path, "--format", "xlsx")
    values = worksheets(tmp_path)["Values"]
    assert ("Birch", 900.25, 4.5, "Fair") in values and ("Elm", 700, None, "Fair") in values


def test_new_units_take_the_place_of_the_known(tmp_path):
    new = example_path("hotels", "new.csv")
    example("hotels").report(tmp_path, formats="xlsx", new=new)
    assert len(worksheets(tmp_path)["Values"]) == len(new.read_text().splitlines())


def test_arabic_sheets_run_from_right_to_left(tmp_path):
    run("report", towns(tmp_path), "-o", tmp_path, "--format", "xlsx", "--language", "ar")
    book = openpyxl.load_workbook(tmp_path / "index.xlsx")
    assert [sheet.sheet_view.rightToLeft for sheet in book] == [True] * 5


@pytest.mark.parametrize("text", ["=1+1", "{=A1}", "@x", "007", "https://a.example", "<r><t>&</r>"])
def test_text_stays_text(text):
    sheet = packed(AnnexSheet("A", [text], [[text]])).active
    for cell in (sheet["A1"], sheet["A2"]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)
        assert cell.quotePrefix == (text[0] in "=@")


def test_control_characters_are_spelt_out_and_a_long_cell_is_cut_with_a_notice(monkeypatch):
    monkeypatch.setattr(workbook, "notify", (heard := []).append)
    sheet = packed(AnnexSheet("A", ["a\x00\uffff"], [["😀" * 20_000]])).active
    assert sheet["A1"].value == "a\\u0000\ufffd"
    assert sheet["A2"].value == "😀" * 16_383 + "…"
    assert "1 cell" in str(heard[0])


def test_sheets_get_names_that_excel_takes():
    names = ["'a/b: [c]?'", "x" * 40, "X" * 40, "", "History", "y" * 30 + "'"]
    book = packed(*(AnnexSheet(name, ["A"], []) for name in names))
    assert book.sheetnames == [
        "a b c",
        "x" * 30 + "…",
        "X" * 26 + "… 2",
        "2",
        "History 2",
        "y" * 30,
    ]


def test_rows_beyond_excels_last_go_on_in_another_sheet(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    book = packed(AnnexSheet("A", ["N"], [[Number(k)] for k in range(3)]))
    assert [list(sheet.values) for sheet in book] == [[("N",), (0,), (1,)], [("N",), (2,)]]


def test_each_subscale_has_a_column_in_which_a_range_stays_text(tmp_path):
    items = [f"dass{k + 1}" for k in range(21)]
    rows = [["id", *items], ["a", *"1" * 21], ["b", "1", "", *"1" * 19]]
    (tmp_path / "t.csv").write_text("\n".join(map(",".join, rows)))
    run("init", tmp_path / "t.csv", "--scale", "dass-21", "-o", study := tmp_path / "s.toml")
    study.write_text(study.read_text().replace("confidential = true", ""))
    run("report", study, "-o", tmp_path, "--format", "xlsx")
    results = records(worksheets(tmp_path)["Results"])
    assert [(row["Stress"], row["Anxiety"]) for row in results] == [(14, 14), (14, "12 to 18")]
    listed, sheets = pd.read_csv(tmp_path / "rules.csv"), worksheets(tmp_path)
    assert list(listed["subscale"].unique()) == ["Depression", "Anxiety", "Stress"]
    rules = [(row["Rule"], row["Total"].split(":")[0]) for row in records(sheets["Rules"])]
    assert rules == list(zip(listed["id"], listed["subscale"], strict=True))
    assert "with up to 3 conditions" in str(records(sheets["Notes"]))
