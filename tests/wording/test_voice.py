"""Names, pronouns and labels read as an editor would write them."""

import re

import pandas as pd
import pytest

import ci_explain
from ci_explain.language.grammar.english import article_of_institution
from ci_explain.language.phrases import Phrases
from ci_explain.language.slots import name_with
from ci_explain.language.templates import Templates, load_templates
from tests.helpers import example, example_path, numbers_study, run

DEFAULTS = load_templates().defaults


def phrases(own, language="en", name="phrases.toml"):
    return Phrases(Templates(DEFAULTS, {name: own.encode()}), language)


def test_a_name_takes_its_article_in_a_sentence_and_none_in_a_record():
    units = example("hdi").units().set_index("name")
    text = units.text["United States"]
    assert text.startswith("The United States is rated")
    assert all(paragraph.count("United States") <= 1 for paragraph in text.split("\n"))
    assert units.text["Nigeria"].startswith("Nigeria is rated")


@pytest.mark.parametrize(
    ("name", "article"),
    [
        ("University of Oxford", "the "),
        ("National University of Singapore", "the "),
        ("California Institute of Technology", "the "),
        ("Harvard University", ""),
        ("Delft University of Technology", ""),
        ("The University of Tokyo", ""),
        ("Bank of America", ""),
    ],
)
def test_an_institution_takes_the_where_its_name_tells(name, article):
    assert article_of_institution(name) == article


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (name_with("Nigéria", "le ", "masculine"), "Le Nigéria est classé ; le score du Nigéria"),
        (name_with("Inde", "l’", "feminine"), "L’Inde est classée ; le score de l’Inde"),
        (
            name_with("Fidji", "les ", "feminine", True),
            "Les Fidji sont classées ; le score des Fidji",
        ),
        (name_with("Le Mans"), "Le Mans est classé ; le score de Le Mans"),
    ],
)
def test_a_phrase_agrees_with_a_name_and_contracts_its_article(name, words):
    own = """
    verdict.unplaced = "{unit} {unit:rated} ; le score de {unit}"
    counting.rated.masculine = { one = "est classé", other = "sont classés" }
    counting.rated.feminine = { one = "est classée", other = "sont classées" }
    """
    assert phrases(own, "fr", "languages/fr.toml")("verdict.unplaced", unit=name) == words


def test_french_puts_a_currency_sign_last_and_counts_a_fraction_as_singular():
    say = phrases("", "fr")
    assert say.measured(say.number(20000), prefix="$", suffix="") == "20\u202f000\xa0$"
    assert say("formula.points", 0.5, points="0,5") == "0,5 point"


def test_a_person_is_never_called_it():
    values = [[k, (k * 7) % 20] for k in range(20)]
    edition = numbers_study(values, [k // 7 for k in range(20)], unit={"singular": "student"})
    text = " ".join(edition.units().text)
    assert "What holds this student back" in text and not re.search(r"\b[Ii]ts?\b", text)


def test_a_short_label_follows_the_full_one_in_each_language():
    label = {"en": "Life expectancy at birth", "es": "Esperanza de vida al nacer"}
    short = {"en": "Life expectancy", "es": "Longevidad"}
    criteria = [{"column": "c0", "better": "higher", "label": label, "short": short}]
    values = [[50.5 + k] for k in range(20)]
    edition = numbers_study(values, [k // 10 for k in range(20)], criteria=criteria)
    for language in label:
        text = str(edition.explain("u1x", language=language)).lower()
        assert text.count(label[language].lower()) == 1
        assert short[language].lower() in text.partition(label[language].lower())[2]


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["income", "teaching", "research"], "on income"),
        (["Goal 1 score", "Goal 2 score", "Goal 3 score"], "on Goal 1 "),
    ],
)
def test_marks_out_of_a_hundred_are_no_amounts(labels, words):
    criteria = [{"column": f"c{j}", "better": "higher", "label": x} for j, x in enumerate(labels)]
    values = [[5 * k + 2, 95 - k, 90 - 2 * k] for k in range(20)]
    edition = numbers_study(values, [k // 10 for k in range(20)], criteria=criteria)
    assert words in " ".join(edition.rules().text)


def test_a_rank_is_never_called_a_score():
    frame = pd.DataFrame({"Position": range(1, 21), "Skill": range(40, 20, -1)})
    study = {
        "title": "League",
        "outcome": {"column": "Position", "better": "lower"},
        "criteria": [{"column": "Skill", "better": "higher"}],
    }
    edition = ci_explain.fit(study, frame)
    text = " ".join([*edition.units().text, *edition.rules().text])
    assert "has a rank of 3" in text and not re.search("score|point", text)


def test_the_commonest_outcome_among_identical_units_is_no_exception():
    """Those with less do better, so the pattern lifts the twins, most of whom are rated 1."""
    values, outcomes = [[2]] * 5 + [[1]] * 9, [1, 1, 1, 2, 2] + [2] * 9
    text = str(numbers_study(values, outcomes).explain("u0x"))
    assert "with exactly these values most often get this score" in text
    assert "exception" not in text


def test_a_publishers_own_verdict_and_headings_stay_in_use(tmp_path):
    own = 'verdict.score = "{unit}: {score}!"\nheading.score.at_most = "Capped at {outcome}"'
    (tmp_path / "phrases.toml").write_text(own)
    text = run("explain", example_path("hotels"), "a7", "--templates", tmp_path).stdout
    assert text.startswith("Site a7: a score of") and "What holds it back" not in text
