"""The figures of a sheet, counted again from the table."""

import re

import numpy as np
import pandas as pd
import pytest

from ci_explain.analysis import Analysis
from ci_explain.analysis.comparing import moves_since_last_period
from tests.helpers import BLANK_INDEX, example_path, run

TOWNS = pd.read_csv(example_path("towns", "towns.csv"))
PILLARS = 4


def sheets_of(analysis, units=()):
    explainer = analysis.explainer(moves=moves_since_last_period(analysis))
    return {facts.id: explainer.sheet(facts) for facts in explainer.known.of(units)}


def number(text):
    found = float(re.search(r"\d[\d,]*\.?\d*", text)[0].replace(",", ""))
    return -found if "↓" in text else found


def panel(table, tmp_path, period="", **changes):
    """An index of two criteria whose score is their sum."""
    settings = {
        "title": "Panel",
        "data": {"period": "year"},
        "unit": {"column": "id"} | changes.pop("unit", {}),
        "outcome": {"column": "score", "better": "higher"} | changes.pop("outcome", {}),
        "criteria": [{"column": name, "better": "higher"} for name in "ab"],
    }
    table.to_csv(tmp_path / "panel.csv", index=False)
    return Analysis.from_settings(
        settings, tmp_path / "panel.csv", "panel", tmp_path, period=period
    )


def years(count, units=8):
    random = np.random.default_rng(3)
    rows = [(f"u{k}", 2000 + year) for year in range(count) for k in range(units)]
    table = pd.DataFrame(rows, columns=["id", "year"])
    table[["a", "b"]] = random.integers(100, 999, (len(table), 2))
    return table.assign(score=table.a + table.b)


@pytest.fixture(scope="module")
def towns():
    return sheets_of(Analysis.open(example_path("towns")))


def test_a_trend_has_each_years_score_average_and_ranks(towns):
    with_a_trend = {town: sheet.trends[0] for town, sheet in towns.items() if sheet.trends}
    counts = TOWNS[TOWNS.Town.isin(towns)].Town.value_counts()
    assert set(with_a_trend) == set(counts[counts == 3].index) != set(towns)
    for town, trend in with_a_trend.items():
        for k, year in enumerate(trend.periods.cells):
            all_towns = TOWNS[TOWNS.Year == int(year)].set_index("Town")
            own = all_towns.Score[town]
            region = all_towns.Score[all_towns.Region == all_towns.Region[town]]
            ranks = [1 + (scores > own).sum() for scores in (all_towns.Score, region)]
            printed = [number(row.cells[k]) for row in trend.rows]
            assert printed == pytest.approx([own, region.mean(), *ranks], abs=0.0501)
        own = TOWNS[TOWNS.Town == town]
        for small in trend.criteria:
            assert [number(small.first), number(small.last)] == own[small.label].iloc[::2].tolist()
        assert len(trend.criteria) == PILLARS


def test_the_profile_and_the_tree_have_each_value_change_average_and_rank(towns):
    now, before = (TOWNS[TOWNS.Year == year].set_index("Town") for year in (2024, 2023))
    for town, sheet in towns.items():
        region = now[now.Region == now.Region[town]]
        assert len(sheet.branches) == 29
        for row in (*sheet.profile.lines, *sheet.branches):
            if np.isnan(own := now[row.label][town]):
                continue
            assert number(row.value) == own
            assert number(row.rank) == 1 + (now[row.label] > own).sum()
            assert number(row.average) == pytest.approx(region[row.label].mean(), abs=0.0501)
            if np.isnan(old := before[row.label].get(town, np.nan)):
                assert row.change == ""
            else:
                assert number(row.change) == pytest.approx(own - old)


def test_the_large_figures_are_the_towns_own(towns):
    now, before = (TOWNS[TOWNS.Year == year].set_index("Town") for year in (2024, 2023))
    for town in now.index.intersection(before.index):
        rating, *figures = (figure.value for figure in towns[town].head.figures)
        own, region = now.Score[town], now.Score[now.Region == now.Region[town]]
        ranks = [1 + (scores > own).sum() for scores in (now.Score, region)]
        assert rating == now.Rating[town]
        assert list(map(number, figures)) == pytest.approx([own, *ranks, own - before.Score[town]])


def test_points_are_the_differences_from_the_mean_of_those_just_above(tmp_path):
    table = years(1, units=40).drop_duplicates("score").set_index("id")
    for unit, sheet in sheets_of(panel(table.reset_index(), tmp_path)).items():
        others = table[table.score > table.score[unit]].nsmallest(5, "score")
        if others.empty:
            others = table.drop(unit).nlargest(5, "score")
            assert "5 units just behind" in sheet.gains.heading
        assert len(sheet.gains.bars) == 2
        for bar in sheet.gains.bars:
            column, points = table[bar.label.lower()], float(bar.gained or "-" + bar.lost)
            assert points == pytest.approx(column[unit] - others[column.name].mean(), abs=0.501)


def test_of_many_periods_the_first_and_last_are_listed_and_all_are_drawn(tmp_path):
    table = years(32)
    (trend,) = sheets_of(panel(table, tmp_path), ["u1"])["u1"].trends
    own = table[table.id == "u1"].set_index("year").score
    listed = list(map(int, trend.periods.cells))
    assert (listed[0], listed[-1]) == (2000, 2031) and len(listed) <= 11
    assert list(map(number, trend.rows[0].cells)) == own[listed].tolist()
    assert np.corrcoef([low for low, _ in trend.line.heights], own)[0, 1] == pytest.approx(1)


def test_a_trend_ends_at_the_period_asked_for_and_keeps_a_gap(tmp_path):
    table = years(6).query("not (id == 'u1' and year == 2001)")
    (trend,) = sheets_of(panel(table, tmp_path, period="2003"), ["u1"])["u1"].trends
    assert trend.periods.cells == ("2000", "2001", "2002", "2003")
    assert [bool(cell) for cell in trend.rows[0].cells] == [True, False, True, True]
    assert trend.rows[1].cells[1]


def test_where_lower_is_better_ranks_count_from_the_lowest(tmp_path):
    table = years(3).assign(score=lambda t: 3000 - t.score)
    (trend,) = sheets_of(panel(table, tmp_path, outcome={"better": "lower"}), ["u1"])["u1"].trends
    ranks = table.groupby("year").score.rank(method="min")[table.id == "u1"]
    assert list(map(number, trend.rows[2].cells)) == ranks.tolist()
    assert list(map(number, trend.rows[0].cells)) == table.score[table.id == "u1"].tolist()


def test_an_early_period_with_a_fault_is_left_out_with_a_notice(tmp_path, caplog):
    table = years(5).astype({"a": object})
    table.loc[9, "a"] = "lots"
    (trend,) = sheets_of(panel(table, tmp_path), ["u2"])["u2"].trends
    assert trend.periods.cells == ("2000", "2002", "2003", "2004")
    assert "Trends leave out a period" in caplog.text and "lots" in caplog.text


def test_a_confidential_sheet_has_its_own_trend_and_no_figure_of_others(tmp_path):
    sheet = sheets_of(panel(years(4), tmp_path, unit={"confidential": True}), ["u1"])["u1"]
    (trend,) = sheet.trends
    assert [row.label for row in trend.rows] == ["Score"] and np.isnan(trend.line.average).all()
    assert sheet.columns.shown == ("value", "change")
    assert [figure.label for figure in sheet.head.figures] == ["Score", "Since 2002"]


def test_a_patients_visits_lie_in_their_bands():
    sheets = sheets_of(Analysis.open(example_path("phq9")))
    assert [patient for patient, sheet in sheets.items() if sheet.trends] == ["P03"]
    (trend,) = sheets["P03"].trends
    visits = pd.read_csv(example_path("phq9", "visits.csv")).query("patient_id == 'P03'")
    assert trend.periods.cells == ("13\xa0Jan 2025", "10\xa0Feb 2025", "10\xa0Mar 2025")
    assert list(map(number, trend.rows[0].cells)) == visits.phq9_total.tolist()
    drawn_in = [trend.bands[int((1 - low) * 5)].name for low, _ in trend.line.heights]
    assert drawn_in == ["Moderately severe", "Moderate", "Mild"]


def test_there_is_no_trend_without_change_or_from_an_edition(tmp_path):
    def has_a_trend(study, *options):
        own = ["--unit", "Acornwick", "--format", "markdown", "--templates", BLANK_INDEX]
        run("report", study, "-o", tmp_path / "out", *own, *options)
        return "From 2022 to 2024" in (tmp_path / "out/units/acornwick.md").read_text("utf-8")

    Analysis.open(example_path("towns")).save(tmp_path / "edition.json")
    assert has_a_trend(example_path("towns"))
    assert not has_a_trend(example_path("towns"), "--no-change")
    assert not has_a_trend(tmp_path / "edition.json")


def test_an_only_part_has_no_row_and_a_column_has_one_precision(tmp_path):
    table = years(1, units=12).assign(
        only=lambda t: t.a, x=lambda t: t.b / 10, y=lambda t: t.b % 90
    )
    table[["a", "b", "only"]] /= 10
    parents = {"a": "", "b": "", "only": "a", "x": "only", "y": "only"}
    criteria = [{"column": c, "better": "higher", "parent": p} for c, p in parents.items()]
    outcome = {"column": "score", "better": "higher"}
    settings = {"title": "Tree", "unit": {"column": "id"}, "outcome": outcome, "criteria": criteria}
    rows = sheets_of(Analysis.from_settings(settings, table, "tree", tmp_path))["u1"].branches
    assert [(row.label, row.depth) for row in rows] == [("A", 1), ("X", 2), ("Y", 2), ("B", 1)]
    assert all(re.fullmatch(r"\d+\.\d", row.value) for row in rows)
