"""Dates, years, percentages, joint ranks and countries read as each language writes them."""

import pytest

from ci_explain.facts.ranks import Rank
from ci_explain.language.phrases import Phrases
from ci_explain.language.templates import load_templates
from ci_explain.wording.periods import PeriodWording
from ci_explain.wording.ranks import rank_text
from tests.helpers import example, example_path, run, run_json, variation

TEMPLATES = load_templates()
LANGUAGES = ["en", "fr", "es", "ru", "zh", "ar"]


def periods(language="en", *order):
    return PeriodWording(Phrases(TEMPLATES, language), order)


def reworded(folder, phrases):
    (folder / "languages").mkdir()
    (folder / "languages/fr.toml").write_text(phrases, "utf-8")
    return Phrases(load_templates(folder), "fr")


@pytest.mark.parametrize(
    ("language", "full", "short"),
    [
        ("en", "1 February 2025", "1\xa0Feb 2025"),
        ("en-US", "February 1, 2025", "Feb\xa01, 2025"),
        ("fr", "1er février 2025", "1er\xa0févr. 2025"),
        ("es", "1 de febrero de 2025", "1\xa0feb 2025"),
        ("ru", "1 февраля 2025\xa0г.", "1\xa0февр. 2025\xa0г."),
        ("zh", "2025年2月1日", "2025/2/1"),
        ("ar", "1 فبراير 2025", "1\xa0فبراير 2025"),
    ],
)
def test_a_whole_date_has_its_month_as_a_word(language, full, short):
    words = periods(language)
    for typed in ("2025-02-01", "2025/2/1", "1 Feb 2025", "February 1, 2025"):
        assert (words.in_full(typed), words.in_short(typed)) == (full, short)


@pytest.mark.parametrize(
    ("typed", "time"),
    [
        ("2025-03-04 06:00:00", "06:00"),
        ("2025-03-04 6:05 PM", "18:05"),
        ("2025-03-04T06:00:30.250Z", "06:00:30.25 UTC"),
        ("2025-03-04T23:30-05:00", "23:30 UTC-05:00"),
    ],
)
def test_a_time_of_day_survives(typed, time):
    assert periods().when(typed) == f"on 4 March 2025 at {time}"


@pytest.mark.parametrize("language", LANGUAGES)
def test_different_visits_never_print_alike(language):
    ends = ["", " 00:00", " 12:00", " 00:00:10", " 00:00:00.1", " 00:00:00.0000001", " (2)"]
    ends += [" 00:00Z", " 00:00+01:00", " 00:00-01:00", " 00:00 CET", " am", " pm"]
    visits = [day + end for day in ("2025-03-01", "2024-03-01", "2025-01-03") for end in ends]
    words = periods(language)
    for form in (words.in_full, words.in_short):
        assert len(set(map(form, visits))) == len(visits)


@pytest.mark.parametrize(
    "typed",
    ["Week 3 2025", "Set 2 2025", "2011-12", "2025-02-30", "Visit 2 (2025-03-04)", "3/4/25"],
)
def test_any_other_period_stays_as_typed(typed):
    assert periods("fr", "day-first").in_full(typed) == typed


def test_only_the_study_says_whether_the_day_comes_first():
    assert periods().in_full("03/04/2025") == "03/04/2025"
    assert periods("en", "day-first").in_full("03/04/2025") == "3 April 2025"
    assert periods("en", "month-first").in_full("03/04/2025") == "4 March 2025"


def test_days_take_an_article_and_years_none():
    french, days = periods("fr"), ("2025-01-13", "2025-02-10")
    assert french.between("trend.heading", *days) == "Du 13 janvier 2025 au 10 février 2025"
    assert french.between("trend.heading", "2020", "2022") == "De 2020 à 2022"
    assert periods("es").since(days[0]) == "desde el 13 de enero de 2025"


def test_a_publishers_wording_also_serves_for_days_and_joint_ranks(tmp_path):
    say = reworded(tmp_path, 'change.since = "après : {period}"\nrank.of = "{place}/{total}"')
    assert PeriodWording(say).since("2025-01-13") == "après : 13 janvier 2025"
    assert rank_text(say, Rank(7, 2, 166)).endswith("æquo/166")


def test_an_abbreviation_at_the_end_of_a_sentence_has_one_dot():
    words = periods("ru")
    assert words.say("ranking.places", since=words.since("2025-01-13")).endswith("2025\xa0г.")


def test_an_arabic_comma_keeps_the_time_from_changing_places_with_the_year():
    assert periods("ar").in_short("2025-03-04 06:00").endswith("2025، 06:00")


def test_a_chinese_year_is_marked_once():
    words = periods("zh")
    assert words.between("trend.heading", "2020", "2022") == "从2020年到2022年"
    assert words.since("2020") == words.since_heading("2020") == "与2020年相比"
    assert words.when("2020") == words.beside("指数", "2020") == "2020年"
    assert words.beside("指数2020", "2020") == "2020"


def test_records_keep_the_date_of_the_table():
    (unit,) = run_json("explain", example_path("phq9"), "P03")["units"]
    assert unit["period"].startswith("2025-")
    text = run("compare", example_path("phq9")).stdout
    assert "on 10 February 2025" in text and "2025-" not in text


@pytest.mark.parametrize(
    ("language", "space"),
    [("en", ""), ("fr", "\xa0"), ("es", "\xa0"), ("es-MX", ""), ("ru", "\xa0"), ("zh", "")],
)
def test_a_suffix_and_a_phrase_space_the_percent_sign_alike(language, space):
    say = Phrases(TEMPLATES, language)
    assert say.measured("5", prefix="", suffix="% GDP") == f"5{space}% GDP"
    assert say.measured("5", prefix="", suffix=" %") == f"5{space or ' '}%"
    assert say("book.share", percent="5") == f"5{space}%"


def test_a_joint_rank_in_spanish():
    assert rank_text(Phrases(TEMPLATES, "es"), Rank(7, 2, 166)) == "puesto 7 de 166, en empate"


def test_no_country_takes_an_article_where_the_names_are_in_another_language(caplog):
    assert "La France " in example("hdi").explain("France", language="fr")
    assert "countries' names" not in caplog.text
    text = variation("hdi", unit={"name": None}).explain("France", language="fr")
    assert "France" in text and "la france" not in text.lower()
    assert "unit.name.fr" in caplog.text


def test_the_chinese_example_does_not_call_hong_kong_a_country():
    text = example("hdi").explain("Hong Kong, China (SAR)", language="zh")
    assert text.count("国家") == text.count("国家或地区") > 0
