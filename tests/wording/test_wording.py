import re

import pandas as pd
import pytest

import ci_explain
from tests.helpers import (
    BLANK_INDEX,
    TOWNS,
    example,
    example_path,
    numbers_input,
    numbers_study,
    run,
    towns,
    variation,
)


@pytest.mark.parametrize(
    ("study", "unit"),
    [
        ("hdi", "Switzerland"),
        ("hdi", "Brazil"),
        ("hdi", "Somalia"),
        ("gcs", "a2"),
        ("stocks", "A2"),
        ("hotels", "a7"),
        ("hotels", "a10"),
        ("pisa", "S2"),
    ],
)
def test_examples(snapshot, study, unit):
    assert str(example(study).explain(unit)) == snapshot


@pytest.mark.parametrize(("study", "flags"), [("gcs", []), ("stocks", ["--joint"])])
def test_new_units(snapshot, study, flags):
    text = run("classify", example_path(study), example_path(study, "new.csv"), *flags).stdout
    assert text.split("\n\n\n")[-2:] == snapshot


BOOK = {"reasons": "rule-book"}
OUTLIER = "Fir,1300,3,Good,Low\n"
IRREGULAR = {
    "given range": (TOWNS.replace("Medium", "Medium to High"), {}, "Birch"),
    "violation from below": (TOWNS + OUTLIER, {}, "Ash"),
    "violation from above": (TOWNS + OUTLIER, {}, "Fir"),
    "confidential violation": (TOWNS + OUTLIER, {"unit": {"confidential": True}}, "Fir"),
    "approximate rule": (TOWNS + OUTLIER, {"method": {"confidence": 0.6}}, "Ash"),
    "own gap": (TOWNS + "Fir,,,Fair,Medium\n", {}, "Fir"),
    "another's gap": (TOWNS + "Fir,,3,,Low\n", {}, "Ash"),
    "too little support": (
        TOWNS + "Fir,400,9.5,Good,Medium\n",
        {"method": {"min_support": 0.9}},
        "Fir",
    ),
}


@pytest.mark.parametrize("name", IRREGULAR)
def test_irregular_units(snapshot, tmp_path, name):
    table, changes, unit = IRREGULAR[name]
    assert run("explain", towns(tmp_path, table, report=BOOK, **changes), unit).stdout == snapshot


@pytest.mark.parametrize("name", [name for name in IRREGULAR if "method" not in IRREGULAR[name][1]])
def test_irregular_units_for_the_reader(snapshot, tmp_path, name):
    table, changes, unit = IRREGULAR[name]
    assert run("explain", towns(tmp_path, table, **changes), unit).stdout == snapshot


def test_a_new_unit_on_which_rules_disagree_and_one_that_none_reaches(snapshot, tmp_path):
    new = pd.DataFrame(
        {
            "Town": ["Fir", "Gum"],
            "Income": [1300, 800],
            "Crime": [9, None],
            "Schools": ["Good", None],
        }
    )
    result = ci_explain.fit(towns(tmp_path)).classify(new)
    assert result.set_aside.tolist() == [2, 0]
    assert result.text.tolist() == snapshot


def test_a_limit_on_conditions_is_given_as_the_cause():
    edition = numbers_study(
        [[1, 2], [2, 1], [2, 2]], [1, 1, 2], method={"max_conditions": 1}, report=BOOK
    )
    assert "more than one condition" in edition.explain("u2x")


def test_units_that_lose_their_explanation_are_reported(caplog, tmp_path):
    edition = variation("hdi", method={"min_support": 0.5, "min_confirmation": 0.5})
    rules = edition.rules()
    assert rules.relative_support.min() >= 0.5 <= rules.confirmation_s.min()
    assert "a deciding rule: " in caplog.text
    index = edition.report(tmp_path, formats="markdown", units="Brazil")
    assert "less exact explanation for" in index.read_text("utf-8")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"label": "GNI per capita", "prefix": "$"}, "with GNI per capita of at least $2 "),
        ({"label": "Life expectancy", "suffix": " years"}, "a life expectancy of at least 2 years"),
        ({"label": "Age", "suffix": " years", "better": "lower"}, "an age of at most 1 year "),
        ({"label": "Mean years of schooling"}, "with at least 2 mean years of schooling "),
        ({"label": "Number of beds"}, "with at least 2 beds "),
        ({"label": "Number of beds", "better": "lower"}, "with at most 1 for number of beds "),
        ({"label": "Homes without water", "suffix": "%"}, "at least 2% of homes without water "),
        ({"label": "% people with a car"}, "with at least 2% of people with a car "),
        ({"label": "Exports in goods", "suffix": "%"}, "with exports in goods of at least 2% "),
        ({"label": "Unit cost"}, "with a unit cost of"),
        ({"label": "SDG score"}, "with an SDG score of"),
        ({"label": "Hourly wage"}, "with an hourly wage of"),
        ({"label": "hf_score"}, "with at least 2 for hf_score "),
        ({"label": "LACK OF COPING CAPACITY"}, "with at least 2 for LACK OF COPING CAPACITY "),
        ({"label": "SAT score"}, "with at least 2 for SAT score "),
        ({"label": "UN index"}, "with at least 2 for UN index "),
        ({"label": "Gini index"}, "with a Gini index of"),
        ({"label": "Goal 1 score"}, "with a Goal 1 score of"),
        ({"label": "Human Rights"}, "with at least 2 for Human Rights "),
        ({"label": "pH"}, "with at least 2 for pH "),
        ({"label": "{x} & {0}"}, "with at least 2 for {x} & {0} "),
        ({"phrase": "{value} stars"}, "with at least 2 stars "),
    ],
)
def test_labels_read_naturally(settings, words):
    criterion = {"column": "c0", "better": "higher"} | settings
    outcomes = [1, 2] if criterion["better"] == "higher" else [2, 1]
    assert words in numbers_study([[1], [2]], outcomes, criteria=[criterion]).rules().text[0]


@pytest.mark.parametrize(
    ("label", "verdict"),
    [
        ("RISK", "with a score of 2 for RISK."),
        ("OVERALL", "with a score of 2."),
        ("hf score", "with a score of 2 for hf score."),
        ("HDI", "with an HDI of 2."),
        ("GPI", "with a GPI of 2."),
    ],
)
def test_an_outcome_takes_an_article_only_where_its_spelling_tells_which(label, verdict):
    edition = numbers_study([[1], [2]], [1, 2], outcome={"label": label})
    assert verdict in str(edition.explain("u1x"))


def test_no_level_is_better_than_the_best_or_worse_than_the_worst():
    text = " ".join(example("gcs").rules().text)
    assert "“Obeys commands”" in text and "“None”" in text
    for words in (
        "“Obeys commands” or better",
        "“None” or worse",
        "Mild or better",
        "Severe or worse",
    ):
        assert words not in text


def test_assigned_outcomes_are_never_passed_off_as_given():
    units = example("stocks").units()
    assigned = units[units.status == "assigned"]
    assert len(assigned) == 41 and assigned.given_worst.isna().all()
    assert assigned.text.str.startswith("The rules ").all()
    assert example("stocks").rules().text.str.contains("rated or assigned").all()


@pytest.mark.parametrize("study", ["hotels", "pisa"])
def test_index_reports(snapshot, tmp_path, study):
    assert example(study).report(tmp_path, formats=["markdown"]).read_text("utf-8") == snapshot


def test_a_score_with_many_rules_is_summarised_by_band(tmp_path):
    values = [[k, (k * 7) % 60] for k in range(60)]
    edition = numbers_study(values, [a + b / 100 for a, b in values])
    report = edition.report(tmp_path, formats=["html"]).read_text("utf-8")
    assert report.count("<summary>Scores of") == 10
    assert len(set(re.findall(r">([LM]\d+)<", report))) == len(edition.rules())
    assert set(edition.rules().id) <= set(pd.read_csv(tmp_path / "rules.csv").id)


def test_a_new_unit_between_a_printed_and_an_exact_threshold_is_told_so():
    edition = numbers_study([[9000], [10849]], [1, 2], report=BOOK)
    assert "at least 10,800" in edition.rules().text[0]
    near, far = edition.classify(pd.DataFrame({"id": ["N", "F"], "c0": [10820, 0.1]})).text
    assert "narrowly misses rule L1" in near and "at least 10,849" in near
    assert "lies beyond every unit of the study" in far and "beyond" not in near


def test_units_left_out_for_having_no_outcome_are_mentioned(tmp_path):
    report = variation("stocks", outcome={"blank": "skip"}).report(tmp_path, formats="markdown")
    assert "Another 41 have no rating and are left out" in report.read_text("utf-8")


def test_a_new_patients_total_is_exact_whatever_the_length_of_the_rules():
    outcome = {"cuts": None, "scale": None}
    edition = variation("gcs", outcome=outcome, method={"max_conditions": 2})
    a22 = edition.classify(example_path("gcs", "new.csv")).iloc[0]
    assert (a22.worst, a22.best) == (11, 11) and "Severity: 11 of 15." in a22.text


@pytest.mark.parametrize(
    ("cells", "settings"),
    [([0, 1], {"better": "higher"}), (["No", "Yes"], {"scale": ["No", "Yes"]})],
)
@pytest.mark.parametrize(
    ("label", "lacking"), [("Basement", "no basement"), ("Has a lift", "“no” for has a lift")]
)
def test_a_yes_or_no_criterion_is_had_or_lacked(cells, settings, label, lacking):
    study = {
        "title": "Houses",
        "outcome": {"column": "Price", "scale": ["Low", "High"]},
        "criteria": [{"column": label, **settings}],
    }
    edition = ci_explain.fit(study, pd.DataFrame({label: cells * 6, "Price": ["Low", "High"] * 6}))
    assert f"has {lacking}. All 6 units like that are rated Low." in edition.explain(1)
    assert f"All 6 units with “yes” for {label.lower()} are rated High." in list(
        edition.rules().text
    )


def test_a_confidential_report_gives_no_one_s_score(tmp_path):
    scores = [41.37, 52.91, 58.46, 63.28, 77.64, 88.13]
    edition = numbers_study([[k] for k in range(6)], scores, unit={"confidential": True})
    report = edition.report(tmp_path, formats="markdown").read_text("utf-8")
    before_the_annexes = report.split("## Annex")[0]
    assert "lie between 41 and 89" in report
    assert not [score for score in scores if f"{score}" in before_the_annexes]


def test_where_low_is_the_best_class_no_class_is_called_high_or_better():
    scale = ["Very high", "High", "Low", "Very low"]
    outcomes = [scale[k // 6] for k in range(24)]
    edition = numbers_study(
        [[-k] for k in range(24)], outcomes, [0], outcome={"scale": scale, "better": None}
    )
    text = " ".join(edition.rules().text)
    assert re.search(r"None of the 18 units [^.]* is rated Very high", text)
    assert "High or lower" not in text and "or better" not in text
    assert "rated Low or Very low" in text and "Low or lower" not in text


def test_a_place_that_most_share_is_no_good_rank(tmp_path):
    values = [[k, max(k - 16, 0)] for k in range(20)]
    numbers_study(values, [k // 7 for k in range(20)]).report(tmp_path, formats="markdown")
    sheet = (tmp_path / "units" / "u2x.md").read_text("utf-8")
    assert re.findall(r"\| (C\d)[^|]*\|.* \| ([\w\s()]*) \|\n", sheet) == [
        ("C1", "joint last (shared\u00a0by\u00a017)"),
        ("C0", "18th"),
    ]
    assert not re.search(r"(weak\w*|strong\w*) on c1", sheet)


def test_a_new_unit_is_not_last_among_units_that_it_is_not_one_of(tmp_path):
    values = [[k, max(k - 16, 0)] for k in range(20)]
    study, table = numbers_input(values, [k // 7 for k in range(20)])
    ci_explain.fit(study, table).report(tmp_path, formats="markdown", new=table[2:3])
    (sheet,) = (tmp_path / "units").glob("*.md")
    assert re.search(r"\| C1 \| 0 \|.* would be joint 4th", sheet.read_text("utf-8"))


def test_a_mover_s_sheet_leads_with_the_reason_that_it_newly_meets(tmp_path):
    edition = variation("towns", formula={"recover": False})
    movers = edition.compare().query("change in ('up', 'down')")
    edition.report(tmp_path, formats="markdown", units=list(movers.id), templates=BLANK_INDEX)
    for move in movers.itertuples():
        sheet = (tmp_path / "units" / f"{move.id.lower()}.md").read_text("utf-8")
        reasons, why = sheet.split("## Why its rating")
        assert "crossing" in why.replace("reaching", "crossing") and move.crossed
        assert all(f" {each['shown']} on " in reasons for each in move.crossed)


def test_a_tie_cannot_make_strongest_disagree_with_the_printed_ranks():
    """The last unit is joint 1st on c0, but so many tie there that it stands higher on c1."""
    values = [[min(k, 11), (k + 19) % 20, (k + 13) % 20] for k in range(20)]
    text = str(numbers_study(values, [k // 7 for k in range(20)]).explain("u19x"))
    assert "strong on c1" in text and "strongest" not in text


def test_a_unit_that_is_strong_everywhere_is_told_where_it_is_least_so():
    values = [[k, k, k] for k in range(19)] + [[19, 19, 16.5]]
    text = str(numbers_study(values, [k // 7 for k in range(20)]).explain("u19x"))
    assert "strongest quarter" in text and "does least well on c2 (16.5, 3rd of 20)" in text


def test_a_best_that_is_merely_average_is_not_called_strong():
    values = [[k, (k + 10) % 20] for k in range(20)]
    text = str(numbers_study(values, [k // 7 for k in range(20)]).explain("u0x"))
    assert "weakest on c0" in text and "strong" not in text
