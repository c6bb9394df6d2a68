"""Which text a study's tables give each language."""

import tomllib

import pytest

from ci_explain import InputError
from ci_explain.study.languages.choice import Choice
from ci_explain.study.languages.translating import spec_in
from ci_explain.study.spec_file import parse_spec
from tests.helpers import TOWN_STUDY, example_path

LEVELS = ["Low", "Medium", "High"]
FRENCH = ["Faible", "Moyen", "Élevé"]
ITEM = {"column": "a", "codes": [0, 1, 2]}


def spec(language="", /, **changes):
    parsed = parse_spec(TOWN_STUDY | changes, "study.toml")
    return spec_in(parsed, language) if language else parsed


def income(language, own="", **settings):
    criteria = [{"column": "Income", "better": "higher", **settings}]
    return spec(language, language=own, criteria=criteria).criteria[0]


@pytest.mark.parametrize(
    ("own", "table", "language", "chosen"),
    [
        ("", ["es", "es-MX"], "es-MX", "es-MX"),
        ("", ["en", "es-AR", "es"], "es-MX", "es"),
        ("", ["en", "zh-CN"], "zh", "zh-CN"),
        ("es", ["fr", "en", "es"], "ru", "es"),
        ("ar", ["fr", "en"], "ru", "en"),
        ("", ["fr", "es"], "ru", "fr"),
        ("", ["en", "ES_mx"], "es-MX", "ES_mx"),
    ],
)
def test_the_order_of_falling_back(own, table, language, chosen):
    assert spec(language, language=own, title={code: code for code in table}).title == chosen


def test_a_column_and_a_level_stand_for_the_study_s_own_language():
    assert [income(code, label={"fr": "Revenu"}).label for code in ("en", "ru", "fr")] == [
        "",
        "",
        "Revenu",
    ]
    assert income("ru", "es", label={"en": "Pay"}).label == ""
    assert income("ru", "es", label={"en": "Pay", "es": "Renta"}).label == "Renta"
    outcome = TOWN_STUDY["outcome"] | {"names": {"Low": {"fr": "Faible"}}}
    assert spec("es", outcome=outcome).outcome.level_names() == LEVELS


def test_prefix_and_suffix_come_from_one_language():
    dress = {"prefix": {"en": "$"}, "suffix": {"fr": " $", "ru": ""}}
    found = [income(code, **dress) for code in ("en", "fr", "ru", "es")]
    assert [(c.prefix, c.suffix) for c in found] == [("$", ""), ("", " $"), ("", ""), ("$", "")]


def test_a_phrase_never_stands_beside_a_label_of_another_language():
    label = {"en": "Pay", "fr": "Revenu"}
    plain = [
        income(code, label=label, phrase="pay of {value}").phrase for code in ("en", "fr", "es")
    ]
    assert plain == ["pay of {value}", "", "pay of {value}"]
    assert income("fr", "fr", label=label, phrase="pay of {value}").phrase == ""
    assert income("es", phrase={"en": "pay of {value}"}).phrase == ""


def test_grammar_never_falls_back():
    unit = {
        "singular": {"en": "town", "ru": "город"},
        "plural": {"en": "towns"},
        "gender": {"ru": "masculine"},
        "forms": {"ru": {"genitive": "города"}},
    }
    russian, french = (spec(code, language="ru", unit=unit).unit for code in ("ru", "fr"))
    assert (russian.plural, russian.gender, russian.forms) == ("", "masculine", unit["forms"]["ru"])
    assert (french.singular, french.gender, french.forms) == ("город", "", {})


def test_an_alert_is_never_lost():
    item = ITEM | {"better": "lower", "alert": {"from": 1, "text": {"fr": "Attention."}}}
    parsed = spec(criteria=[item])
    assert spec_in(parsed, "zh").criteria[0].alert.text == "Attention."
    assert Choice(parsed.written, "zh").lacking == ['the alert of criterion "a"']


@pytest.mark.parametrize(
    "settings",
    [
        {"scale": LEVELS, "names": {a: {"fr": b} for a, b in zip(LEVELS, FRENCH, strict=True)}},
        {"scale": LEVELS, "names": {"fr": dict(zip(LEVELS, FRENCH, strict=True))}},
        {"scale": [{"en": a, "fr": b} for a, b in zip(LEVELS, FRENCH, strict=True)]},
        {"scale": {"en": LEVELS, "fr": FRENCH}},
        {
            "better": "higher",
            "bands": {"High": 9, "Low": 0, "Medium": 5},
            "names": {"low": "Low", "fr": dict(zip(LEVELS, FRENCH, strict=True))},
        },
    ],
)
def test_each_way_to_name_levels(settings):
    for code, names in (("en", LEVELS), ("fr", FRENCH)):
        outcome = spec(code, outcome={"column": "Rating", **settings}).outcome
        assert (outcome.scale, outcome.level_names()) == (LEVELS, names)


def test_a_level_may_be_spelled_as_a_language():
    for names in ({"no": {"fr": "non"}}, {"fr": {"no": "non"}}):
        criteria = [{"column": "Bus", "scale": ["no", "yes"], "names": names}]
        assert spec("fr", criteria=criteria).criteria[0].level_names() == ["non", "yes"]


def test_shared_names_serve_only_what_they_fit():
    criteria = [
        ITEM,
        {"column": "own", "codes": [0, 1, 2], "names": {0: "None"}},
        {"column": "short", "codes": [0, 1]},
        {"column": "pulse", "cuts": [50, 90], "codes": [0, 1, 2]},
    ]
    names = {"fr": {0: "Jamais", 1: "Parfois", 2: "Souvent"}}
    found = spec("fr", outcome={"sum": True}, criteria=criteria, names=names).criteria
    assert [item.name_of_points(0) for item in found] == ["Jamais", "None", "", ""]
    assert spec("fr", names={"Poor": {"fr": "Mal"}}).criteria[2].level_names()[0] == "Mal"


def outcome_with(**settings):
    return {"outcome": TOWN_STUDY["outcome"] | settings}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"title": {"French": "Villes"}},
            'title is a table by language, and "French" is not a language code. Write "fr"',
        ),
        ({"title": {"sp": "Pueblos"}}, '"sp" is not a language code'),
        ({"title": {"fr": "a", "FR": "b"}}, "title has fr twice"),
        ({"title": {}}, "title is an empty table"),
        ({"title": {"fr": ["a"]}}, "title must be a text in fr"),
        ({"language": "español"}, 'language "español" is not a language code. Write "es"'),
        ({"unit": {"forms": {"genitive": "x"}}}, "unit.forms is a table by language"),
        ({"unit": {"gender": {"fr": "f"}}}, "study.toml, in fr: unit.gender must be"),
        (
            outcome_with(names={"fr": {"Low": "Bas", "High": "Bas"}}),
            'in fr: outcome names must give each level a name of its own. "Bas" stands twice',
        ),
        (outcome_with(names={"es": {"Low": "High"}}), "in es: outcome names must"),
        (
            outcome_with(names={"fr": {"Lwo": "Bas"}}),
            'in fr: outcome names has "Lwo", which is not on the scale. Did you mean "Low"',
        ),
        (outcome_with(names={"french": {"Low": "Bas"}}), 'Write "fr"'),
        (outcome_with(phrase={"es": "nota"}), "in es: outcome phrase must hold {value}"),
        (outcome_with(scale={"en": LEVELS, "fr": FRENCH[:2]}), "3 in en, 2 in fr"),
        (outcome_with(label={"fr": "Note"}, decimals=-1), "study.toml: outcome.decimals must"),
        (
            {"names": {"Por": {"fr": "Mal"}}},
            '[names] has "Por", which fits no outcome or criterion',
        ),
        ({"names": "x"}, "names must be a section"),
    ],
)
def test_a_fault_names_its_language(changes, words):
    with pytest.raises(InputError) as refusal:
        spec(**changes)
    assert words in str(refusal.value)


@pytest.mark.parametrize("name", ["hdi", "phq9"])
def test_the_examples_lack_nothing_in_six_languages(name):
    parsed = parse_spec(tomllib.loads(example_path(name).read_text("utf-8")), name)
    codes = ["en", "fr", "es", "ru", "zh", "ar"]
    assert [Choice(parsed.written, code).lacking for code in codes] == [[]] * 6
    assert len({spec_in(parsed, code).note for code in codes}) == 6
