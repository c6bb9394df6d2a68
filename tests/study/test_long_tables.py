"""A table with a row for each value reads as its wide form does."""

import numpy as np
import pandas as pd
import pytest

from ci_explain.errors import InputError
from ci_explain.study.reader import StudyTable, read_new_units, read_study
from tests.study.test_periods import index

LONG = {"name": "Indicator", "value": "Value"}
TABLE = """\
Town,Sex,Indicator,Value,Rating
Ash,All,Jobs,9,High
Birch,All,Jobs,2,Low
Ash,All,Smog,1,High
Birch,All,Smog,5,
Ash,All,Rain,wet,High
"""


def long(**data):
    return index(data={"long": LONG, "period": None} | data)


def under_header(row):
    return TABLE.replace("\n", f"\n{row}\n", 1)


def wide_table(seed):
    random = np.random.default_rng(seed)
    rows = [(f"T{k}", year, "NS"[k % 2]) for k in range(8) for year in ("2021", "2022", "2023")]
    frame = pd.DataFrame(rows, columns=["Town", "Year", "Region"])
    frame[["Jobs", "Smog", "Dust"]] = random.integers(0, 400, (len(frame), 3)) / 4
    frame[["Smog", "Dust"]] = frame[["Smog", "Dust"]].mask(random.random((len(frame), 2)) < 0.2)
    frame["Rating"] = np.where(frame["Jobs"] > 50, "High", "Low")
    return frame.drop(index=random.choice(len(frame), 3))


def assert_same(first, second):
    first, second = (units.take(np.argsort(units.ids)) for units in (first, second))
    np.testing.assert_equal(vars(first), vars(second))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", ["rating named", "rating a column", "years across"])
def test_a_long_table_gives_the_same_study_as_its_wide_form(file, seed, form):
    wide = wide_table(seed)
    keys = ["Town", "Year", "Region"] + ["Rating"] * (form == "rating a column")
    table = wide.melt(keys, var_name="Indicator", value_name="Value").assign(Sex="All")
    table = pd.concat([table.dropna() if seed % 2 else table, table.assign(Sex="Men", Value=0)])
    data = {"long": LONG, "where": {"Sex": "All"}}
    if form == "years across":
        lines = ["Town", "Region", "Sex", "Indicator"]
        table = table.pivot(index=lines, columns="Year", values="Value").reset_index()
        data["long"] = LONG | {"value": ["2021", "2022", "2023"]}
    path = file(table.sample(frac=1, random_state=seed).to_csv(index=False) + "\nSource: us\n")
    criteria = [
        *index().model_dump()["criteria"],
        {"column": "Dust", "better": "lower", "parent": "Smog"},
    ]
    settings = {"criteria": criteria, "unit": {"groups": ["Region"]}}
    as_wide, as_long = index(**settings), index(data=data, **settings)
    for read in (read_study, lambda *given: StudyTable(*given).read_earlier()):
        expected, found = read(as_wide, wide), read(as_long, path)
        assert (found.period, found.periods) == (expected.period, expected.periods)
        assert_same(found.units, expected.units)
    expected = read_new_units(as_wide, wide, period="2023")[0]
    assert_same(read_new_units(as_long, path)[0], expected)
    assert_same(read_new_units(as_long, table)[0], expected)
    assert_same(read_new_units(as_long, file(wide.to_csv(index=False)))[0], expected)


def test_one_year_of_several_across(file):
    table = file(
        "Town,Indicator,2020,2021,Rating\nA,Jobs,1,2,Low\nA,Smog,3,..,Low\nB,jobs,5,6,High\n"
    )
    study = read_study(long(long=LONG | {"value": 2020}), table)
    np.testing.assert_equal(study.units.values, [[1, -3], [5, np.nan]])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (
            TABLE.replace("Smog,5", "Smog,thick"),
            'row 5, column "Value": for "Smog", "thick" is not',
        ),
        (TABLE.replace("2,Low", "2,Lo"), 'row 3, column "Rating": "Lo" is not on the scale'),
        (
            TABLE.replace("5,\n", "5,High\n"),
            'row 5, column "Rating": "Birch" has "High" here, but "Low" in row 3',
        ),
        (
            TABLE + "Ash,Men,Jobs,8,High\n",
            'rows 2, 7: "Ash" has two values for "Jobs". Column "Sex" tells',
        ),
        (TABLE + "Ash,Men,Jobs,8,High\n", 'as { Sex = "All" }'),
        (TABLE + "Ash,All,Jobs,8,High\n", "No column tells the rows apart"),
        (TABLE + ",All,Jobs,8,High\n", 'row 7, column "Town": the cell is empty'),
        (TABLE + "Elm,All,,8,High\n", 'row 7, column "Indicator": the cell is empty'),
        (TABLE + ",,,8,\n", 'row 7, column "Town": the cell is empty'),
        (TABLE.replace("All", "Total") + ",Total,Jobs,8,\n", 'row 7, column "Town": the cell is'),
        (under_header(",All,Rating,High,"), 'row 2, column "Town": the cell is empty'),
        (under_header("Ash,All,,wet,"), 'row 2, column "Indicator": the cell is empty'),
        (TABLE + "Elm, West,All,Jobs,8,High\n", "Put quotes around"),
        (
            TABLE.replace("Smog", "Smoke"),
            'no row has "Smog" in column "Indicator", and no column has that name. Did you mean',
        ),
    ],
)
def test_faults_name_the_rows_of_the_file(file, table, words):
    with pytest.raises(InputError) as error:
        read_study(long(), file(table))
    assert words in str(error.value)


def test_a_unit_with_no_value_is_skipped_by_its_real_rows(file):
    study = read_study(long(), file(TABLE + "Elm,All,Rain,dry,Low\nElm,All,Jobs,,Low\n"))
    assert study.units.ids == ["Ash", "Birch"]
    assert "skipped 2 rows with no value on any criterion (rows 7, 8)" in study.notices[0]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE + "Total,,,17,\n", "of totals or averages (row 7)"),
        (TABLE + ",,Average,4.25,\n", "of totals or averages (row 7)"),
        (TABLE + ",Grand total,,17\n", "of totals or averages (row 7)"),
        (TABLE + ",Total,Jobs,11,\n", "of totals or averages (row 7)"),
        (TABLE.replace("Birch", "Ash Total,,,9,\nBirch", 1), "of totals or averages (row 3)"),
        (under_header(",,,(per cent),"), "of header text (row 2)"),
        (under_header("Unit,,,%,"), "of header text (row 2)"),
        (under_header(",,,2023,"), "of header text (row 2)"),
        (TABLE + ",,,* provisional,\n", "with no value (row 7)"),
        (TABLE + "Elm,,,..,\n", "with no value (row 7)"),
    ],
)
def test_totals_units_and_notes_are_skipped_with_a_notice(file, table, words):
    study = read_study(long(), file(table))
    new_units, notices = read_new_units(long(), file(table))
    assert f"skipped 1 row {words}" in study.notices[0]
    assert f"skipped 1 row {words}" in notices[0]
    assert study.units.values.tolist() == new_units.values.tolist() == [[9, -1], [2, -5]]


def test_a_long_table_read_as_wide_points_to_the_setting(file):
    with pytest.raises(InputError, match="a row for each value"):
        read_study(long(long=None), file(TABLE))
