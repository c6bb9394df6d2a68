"""Kinds of published table, each in several spellings, and what `init` must make of them."""

import numpy as np
import pandas as pd
import pytest

from tests.draft.drafted import KEYS, NAMESAKES, TREES, Drafted, index


@pytest.mark.parametrize("above", ["", "Town index\nYear,2023\n\n"])
@pytest.mark.parametrize("sparse", [1, 6])
@pytest.mark.parametrize("ids", [TREES, KEYS])
def test_first_units_with_many_gaps_are_units(tmp_path, above, sparse, ids):
    frame = index([f"Part {letter}" for letter in "ABCDEFGH"]).assign(Town=ids).astype(object)
    frame.iloc[:sparse, 2:8] = None
    drafted = Drafted(tmp_path, above + frame.to_csv(index=False))
    assert drafted.study.units.ids == list(map(str, ids))
    assert len(drafted.criteria) == 8


@pytest.mark.parametrize("heading", ["{0}", "{0} [YR{0}]", "Visitors {0}"])
def test_a_header_of_years_over_short_series(tmp_path, heading):
    years = [heading.format(year) for year in range(2008, 2024)]
    frame = index(years).drop(columns="Score").astype(object)
    frame.iloc[:3, 1:-4] = None
    frame.iloc[3, 2:] = None
    frame.insert(1, "Series", "Visitors")
    drafted = Drafted(tmp_path, frame)
    assert (drafted.study.units.ids, drafted.spec.outcome.column) == (TREES, years[-1])
    assert "The columns are years" in drafted.said


def test_a_header_of_item_numbers(tmp_path):
    assert list(Drafted(tmp_path, index("12345")).criteria) == list("12345")


def test_a_status_flag_costs_no_column_and_a_bound_is_told(tmp_path):
    frame = index(["Schools", "Parks", "Buses"]).astype(object)
    frame.loc[2, "Schools"], frame.loc[3, "Parks"], frame.loc[4, "Buses"] = "71 p", ": c", "<5"
    drafted = Drafted(tmp_path, frame.to_csv(index=False, sep="\t"))
    assert (len(drafted.study.units), list(drafted.criteria)) == (20, ["Schools", "Parks"])
    assert "status flag" in drafted.said
    assert '"Buses": cells that cannot be read as numbers, such as "<5" in row 6.' in drafted.said


def test_mistyped_cells_and_repeated_names_are_told_with_their_rows(tmp_path):
    frame = index(["Schools", "Parks", "Buses"]).astype(object)
    frame.loc[[1, 7], "Buses"], frame.loc[9, "Town"] = ["8.o", "4x4"], "Alder"
    said = Drafted(tmp_path, frame).said
    assert '"8.o" in row 3; "4x4" in row 9.' in said
    assert '"Town" has "Alder" in rows 2, 11.' in said


@pytest.mark.parametrize(
    ("key", "name", "year", "periods"),
    [
        ("CVE_MUN", "NOM_MUN", "AÑO", (2010, 2015)),
        ("Gemeinde-Nr.", "Gemeinde", "Stand", (2021, 2019, 2020)),
        ("Commune", "Libellé", "Trimestre", ("2023Q4", "2024Q1")),
        ("Kunta", "Nimi", "Wave", (9, 10)),
    ],
)
def test_stacked_periods_are_taken_one_at_a_time(tmp_path, key, name, year, periods):
    frames = [index(seed=k).assign(**{year: period}) for k, period in enumerate(periods)]
    frame = pd.concat(frames).assign(Town=NAMESAKES * len(periods)).rename(columns={"Town": name})
    frame.insert(0, key, KEYS * len(periods))
    drafted = Drafted(tmp_path, frame)
    assert (drafted.spec.data.period, len(drafted.study.units)) == (year, 20)
    assert f'read "{max(periods)}", the latest' in drafted.said
    assert (drafted.spec.unit.column, drafted.spec.unit.name) == (key, name)
    assert list(drafted.criteria) == ["Schools", "Parks"]


def test_years_that_stay_pooled_are_told(tmp_path):
    frame = index().drop(columns="Town").assign(Year=[2020, 2021] * 10)
    drafted = Drafted(tmp_path, frame)
    assert "pools their rows" in drafted.said and 'CONFIRM: "Year" has 2 values' in drafted.text


def test_the_year_of_each_units_survey_is_no_period(tmp_path):
    drafted = Drafted(tmp_path, index().assign(Year=[2018, 2019, 2020, 2021] * 5))
    assert len(drafted.study.units) == 20 and "pools" not in drafted.said


@pytest.mark.parametrize(
    ("headings", "order", "width"),
    [
        (("CVE_ENT", "CVE_MUN", "NOM_MUN"), [0, 1, 2, 3, 4, 5], 5),
        (("Land", "Kreis", "Bezeichnung"), [0, 1, 2, 3, 4, 5], 4),
        (("UF", "Município", "Nome"), [2, 1, 0, 4, 5, 3], 4),
        (("Dept", "Code commune", "Libellé"), [2, 3, 4, 5, 0, 1], 4),
    ],
)
def test_a_numeric_code_is_the_id_and_no_criterion(tmp_path, headings, order, width):
    state, key, name = headings
    frame = index().assign(Town=NAMESAKES).rename(columns={"Town": name})
    frame.insert(0, key, [str(code).zfill(width) for code in KEYS])
    frame.insert(0, state, [code // 1000 for code in KEYS])
    drafted = Drafted(tmp_path, frame.iloc[:, order])
    assert (drafted.spec.unit.column, drafted.spec.unit.name) == (key, name)
    assert list(drafted.criteria) == ["Schools", "Parks"]


def test_whole_numbers_beside_the_names_stay_criteria(tmp_path):
    frame = index(["Income", "Code violations"])[["Town", "Income", "Code violations", "Score"]]
    frame["Income"] = frame["Income"] * 100 + np.arange(20)
    assert list(Drafted(tmp_path, frame).criteria) == ["Income", "Code violations"]


@pytest.mark.parametrize(
    ("heading", "years"),
    [("Year", range(2000, 2020)), ("Año", range(2020, 1980, -2)), ("Season", range(1925, 2025, 5))],
)
def test_years_can_be_the_units(tmp_path, heading, years):
    drafted = Drafted(tmp_path, index().assign(Town=years).rename(columns={"Town": heading}))
    assert (drafted.spec.unit.column, drafted.study.units.ids) == (heading, list(map(str, years)))


@pytest.mark.parametrize("outcome", ["OVERALL", "Wynik"])
@pytest.mark.parametrize("decoy", ["1.1b) Rules for Category A goods", "Total area", "Category"])
@pytest.mark.parametrize("place", [1, 3, 6])
def test_the_outcome_is_what_the_others_explain(tmp_path, outcome, decoy, place):
    frame = index(["Schools", "Parks", "Buses", "Clinics"])
    score = frame.pop("Score")
    frame.insert(2, decoy, np.random.default_rng(9).integers(0, 3, 20) * 50)
    frame.insert(place, outcome, score)
    assert Drafted(tmp_path, frame).spec.outcome.column == outcome


def test_an_outcome_that_nothing_singles_out_is_told_as_doubtful(tmp_path):
    drafted = Drafted(tmp_path, index(["Schools", "Parks", "Buses"]).drop(columns="Score"))
    assert "name it with --outcome" in drafted.said
    assert f'CONFIRM: "{drafted.spec.outcome.column}" is taken as the outcome' in drafted.text


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize(
    ("rank", "sizes"),
    [("{}_Rank", ["Total_population", "Working_population"]), ("Rang {}", ["Fläche", "Wohnungen"])],
)
def test_a_rank_is_explained_by_the_ranks_of_its_parts(tmp_path, rank, sizes, given):
    frame = index(["Income", "Health", "Crime"]).set_index("Town")
    frame = frame.rename(columns={"Score": "Overall"}).rank(method="first").astype(int)
    frame.columns = ranks = [rank.format(name) for name in frame.columns]
    size = np.random.default_rng(1).integers(500, 900, 20)
    frame.insert(0, sizes[0], size)
    frame.insert(1, sizes[1], size * 2 // 3 + np.arange(20) * 3)
    drafted = Drafted(tmp_path, frame.reset_index(), *(["--outcome", ranks[0]] if given else []))
    assert drafted.spec.outcome.column == ranks[0]
    assert drafted.criteria == dict.fromkeys(ranks[1:], "lower")
    assert f'Left out "{sizes[0]}", "{sizes[1]}"' in drafted.said


@pytest.mark.parametrize(
    ("heading", "better"),
    [
        ("Deprivation decile (where 1 is most deprived 10% of areas)", "higher"),
        ("Deprivation score (100 = least deprived)", "higher"),
        ("Poverty rank (1 = highest)", "higher"),
        ("Index (lower is better)", "lower"),
        ("Note (1=beste)", "lower"),
        ("Índice de pobreza (1 es el más marginado)", "higher"),
    ],
)
def test_a_heading_that_says_which_end_is_good_is_heeded(tmp_path, heading, better):
    drafted = Drafted(tmp_path, index().rename(columns={"Score": heading}), "--outcome", heading)
    assert {drafted.spec.outcome.better, *drafted.criteria.values()} == {better}
    assert "going by its heading" in drafted.text and "It is a guess" not in drafted.said


def test_the_headings_of_criteria_tell_the_outcomes_direction(tmp_path):
    drafted = Drafted(tmp_path, index(["Schools (1 = best)", "Parks (1 = best)"]))
    assert drafted.spec.outcome.better == "lower"


def test_a_heading_that_the_values_contradict_is_told(tmp_path):
    frame = index(["Schools", "Parks (1 = best)"]).rename(columns={"Score": "Score (1 = worst)"})
    drafted = Drafted(tmp_path, frame)
    assert drafted.criteria["Parks (1 = best)"] == "lower"
    assert "but the opposite goes with a better outcome" in drafted.said


def test_a_correlation_has_its_true_sign_where_lower_is_better(tmp_path):
    frame = index().rename(columns={"Score": "Risk score"})
    frame["Risk score"] += np.random.default_rng(1).normal(0, 5, 20).round(1)
    drafted = Drafted(tmp_path, frame)
    true = frame[["Risk score", "Schools"]].corr("spearman").iloc[0, 1]
    assert true > 0 and f"with a better outcome is {-true:.2f}" in drafted.text
    assert 'It is a guess that a lower "Risk score" is better' in drafted.said
    assert 'against criteria such as "Schools"' in drafted.said


def test_high_is_the_worst_class_of_a_harm_in_other_languages(tmp_path):
    frame = index()
    classes = pd.qcut(frame.pop("Score"), 4, labels=["Muy bajo", "Bajo", "Alto", "Muy alto"])
    drafted = Drafted(tmp_path, frame.assign(**{"Grado de marginación": classes}))
    assert drafted.spec.outcome.scale == ["Muy alto", "Alto", "Bajo", "Muy bajo"]


def test_a_national_row_is_marked_and_told(tmp_path):
    frame = index()
    frame["Grado"] = np.where(frame.pop("Score") > 50, "Alto", "Bajo")
    frame.loc[20] = ["Estados Unidos", 50, 50, "-"]
    drafted = Drafted(tmp_path, frame, "--outcome", "Grado")
    assert '"Estados Unidos" may be an aggregate' in drafted.said
    assert 'CONFIRM: "Estados Unidos" may be a total or mean' in drafted.text


def test_the_criteria_are_those_of_the_outcomes_year(tmp_path):
    old, new = (index(seed=year).set_index("Town").add_suffix(f"_{year}") for year in (2021, 2022))
    drafted = Drafted(tmp_path, old.join(new).reset_index(), "--outcome", "Score_2021")
    assert list(drafted.criteria) == ["Schools_2021", "Parks_2021"]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_taken_only_when_asked_for(tmp_path, state):
    with (tmp_path / "table").open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        index()[:12].to_excel(book, sheet_name="Now", index=False)
        index().to_excel(book, sheet_name="Old", index=False)
        book.sheets["Old"].sheet_state = state
    drafted = Drafted(tmp_path, None)
    assert drafted.spec.data.sheet == "Now"
    assert len(Drafted(tmp_path, None, "--sheet", "Old").study.units) == 20


def test_first_units_with_a_gap_in_the_first_column_of_numbers_are_units(tmp_path):
    frame = index([f"Part {letter}" for letter in "ABCDEFGH"]).drop(columns="Town").astype(object)
    frame = pd.concat([frame] * 3).iloc[:, ::-1].reset_index(drop=True)
    frame.iloc[:4, :5] = None
    assert len(Drafted(tmp_path, frame).study.units) == 60


@pytest.mark.parametrize("from_the_worst", [True, False])
@pytest.mark.parametrize("spelling", ["{}", "{}th"])
def test_a_rank_that_counts_from_the_worst_is_pointed_out(tmp_path, from_the_worst, spelling):
    frame = index()
    frame["Rank"] = frame["Score"].rank(method="min", ascending=not from_the_worst).astype(int)
    frame["Rank"] = frame["Rank"].map(spelling.format)
    worst = frame["Town"][frame["Score"].idxmax()]
    said = Drafted(tmp_path, frame.rename(columns={"Score": "Score (lower is better)"})).said
    assert (f'"{worst}" is 1st in the table, and comes last' in said) == from_the_worst
    assert ("counts from the worst" in said) == from_the_worst
