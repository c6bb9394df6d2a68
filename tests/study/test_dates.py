"""The one reader of dates and periods."""

from datetime import datetime, timedelta

import pytest

from ci_explain.study.layouts.chronology import are_dates, chronology
from ci_explain.study.layouts.dates import date_readings

DAYS = """\
2026-02-03|2026/2/3|03.02.2026|3. 2. 2026|3/2/26|20260203|03022026|3022026|03FEB2026|3-Feb-26
Tuesday, February 3rd, 2026|mar. 3 févr. 2026|3 de febrero de 2026|3. Februar 2026|3 февраля 2026 г.
2026年2月3日|٠٣/٠٢/٢٠٢٦|3 فبراير 2026|Visit 2 (03/02/2026)|2026-02-03 to 2026-03-01|'2026-02-03"""
TIMES = """\
2026-02-03 21:05|2026-02-03T21:05:00.000|3/2/2026 9:05 PM|3/2/2026, 9:05:00 p. m.|03.02.2026 21.05
03FEB2026:21:05:00|3 février 2026 à 21h05|03.02.2026 21:05 Uhr|2026/2/3 下午9:05|21:05 03/02/2026
Tue Feb 3 21:05:00 2026|20260203T210500|03/02/2026 21:05 IST|2026-02-03 21:05 Europe/Paris
Feb 3, 2026 at 9:05pm|03/02/2026 - 21:05|2026-02-03-21:05"""


@pytest.mark.parametrize("text", DAYS.replace("\n", "|").split("|"))
def test_a_day_is_read_in_its_usual_spellings(text):
    assert date_readings(text).get("day-first")[:2] == (datetime(2026, 2, 3), "day")


@pytest.mark.parametrize("text", TIMES.replace("\n", "|").split("|"))
def test_a_time_is_read_in_its_usual_spellings(text):
    assert date_readings(text).get("day-first")[:2] == (datetime(2026, 2, 3, 21, 5), "time")


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("2026-02-03T21:05:00Z", 0),
        ("2026-02-03 21:05:00+05:30", 5.5),
        ("2026-02-03 21:05:00-08", -8),
        ("2026-02-03 21:05:00 -0500 EST", -5),
        ("2026/02/03 9:05:00 PM GMT+1", 1),
        ("03/02/2026 21:05 CET", 1),
        ("Tue Feb 03 2026 21:05:00 GMT+0100 (Central European Standard Time)", 1),
        ("Tue Feb 3 21:05:00 EST 2026", -5),
        ("2026-02-03T21:05+01:00[Europe/Paris]", 1),
    ],
)
def test_zones_and_offsets_are_read(text, hours):
    date = date_readings(text).get("day-first")
    assert (date.start, date.offset) == (datetime(2026, 2, 3, 21, 5), timedelta(hours=hours))


@pytest.mark.parametrize(
    "periods",
    [
        ["15/01/2026 09:05 CET", "03/02/2026 09:05 CET"],
        ["15/01/2026 09:05 BRT", "03/02/2026 09:05 BRST"],
        ["2026-01-11T10:00+02:00", "2026-01-11T09:00Z", "2026-01-11T05:00-05:00"],
        ["25/10/2026 02:30 CEST", "25/10/2026 02:10 CET"],
        ["1/13/2026 12:30 AM", "1/13/2026 9 AM", "1/13/2026 12:10 PM", "1/13/2026 1:00 PM"],
        ["déc. 2023", "janv. 2024", "août 2024"],
        ["Dec-23", "Jan-24", "Feb-24"],
        ["Oct-Dec 2023", "Jan-Mar 2024", "Apr-Jun 2024"],
        ["4Q2020", "Q1-21", "2021 Q2"],
        ["2020-S2", "2021-S1"],
        ["2020-W53", "2021-W02", "2021-W10"],
        ["2010-11", "2011-12", "2012-13"],
        ["2019 [YR2019]", "FY2020", "2021"],
        ["15012026", "3022026"],
    ],
    ids=lambda periods: periods[0],
)
def test_dates_are_ordered_whatever_the_rows(periods):
    found = chronology(periods[::-1])
    assert are_dates(periods)
    assert (found.periods, found.fault, found.doubt) == (periods, None, None)


@pytest.mark.parametrize(
    ("periods", "words"),
    [
        (["15/01/2026 09:05 nachm.", "03/02/2026 09:05 vorm."], "is not a whole date"),
        (["15-Jan", "03-Feb"], "is not a whole date"),
        (["15/01", "03/02"], "is not a whole date"),
        (["2026-01-15", "Baseline", "Week 6"], "is not a date like the others"),
        (["2026-01-15", "2026"], "is not a date like the others"),
        (["2026-01-15", "46056"], "is not a date like the others"),
        (["2026-01-15", "2026-02-30"], "is not a date like the others"),
        (["15/01/2026", "01/16/2026"], "is not a date like the others"),
        (["2026-01-15 09:00 IST", "2026-01-15 08:00 CST"], "could be before or after"),
        (["Jan 2026", "2026-01-15"], "could be before or after"),
        (["Jan 15", "Feb 03"], "could be before or after"),
    ],
)
def test_what_looks_like_a_date_is_never_sorted_as_text(periods, words):
    assert words in chronology(periods).fault


def test_the_whole_column_decides_the_order_of_day_and_month():
    assert chronology(["03/04/2024", "04/03/2024", "04/13/2024"]).periods[0] == "03/04/2024"
    assert chronology(["03/04/2024", "04/03/2024", "13/04/2024"]).periods[0] == "04/03/2024"
    assert chronology(["2024-03-04", "2024-04-03"]).date_orders == []
    open_both_ways = chronology(["03/04/2024", "04/03/2024"])
    assert open_both_ways.date_orders == ["month-first", "day-first"]
    assert open_both_ways.fault.setting == "data.period_order"


def test_two_spellings_of_a_date_are_one_period():
    found = chronology(["13/2/2024", "2024-02-13", "", "14/02/2024", "n/a"])
    assert found.of_cells == ["13/2/2024", "13/2/2024", "", "14/02/2024", ""]
    assert found.periods == ["13/2/2024", "14/02/2024"]


@pytest.mark.parametrize("cells", [[], [""], [1.0, 2.0], ["Wave 1"], [2020.0, 57.5], ["May"]])
def test_other_columns_are_no_dates(cells):
    assert not are_dates(cells)


def test_a_word_that_is_a_month_elsewhere_makes_no_date():
    assert chronology(["Set 10", "Set 2"]).periods == ["Set 2", "Set 10"]
    assert chronology(["2 weeks ago", "today"]).fault is None
