"""A language is one file: what it may hold, and how it lies over the others."""

import gc
import weakref

import pytest

from ci_explain.errors import InputError
from ci_explain.language.grammar.nouns import speak_of
from ci_explain.language.phrases import Phrases
from ci_explain.language.templates import Templates, load_templates
from ci_explain.study.spec import Unit

DEFAULTS = load_templates().defaults
ITALIAN = """
language = "it"
unit = { singular = "unità", plural = "unità" }
ui.findings = "Risultati"
noun.class = "classe"
group.alone = { masculine = "È {the_only} in {group}.", feminine = "È proprio {the_only} in {group}." }
standing.in_group = "{place} su {total:of}, prima di {group}."
counting.of = { one = "{count} solo {singular}", other = "{count} {plural}" }
joins.di = { word = "di ", becomes = "d’", before = ["a", "e"], unless = ["ai"] }
[nouns]
unit = { gender = "feminine", singular = "unità", plural = "unità" }
country = { gender = "masculine", singular = "paese", plural = "paesi" }
nation = "country"
[agreement]
masculine.the_only = "l’unico {singular}"
feminine.the_only = "l’unica {singular}"
"""  # noqa: E501


def phrases(language, files, **unit):
    overrides = {name: text.encode() for name, text in files.items()}
    say = Phrases(Templates(DEFAULTS, overrides), language)
    speak_of(say, Unit(**unit), "class")
    return say


def italian(more="", **unit):
    return phrases("it", {"languages/it.toml": more + ITALIAN}, **unit)


def test_a_missing_phrase_is_english_with_one_notice():
    say = italian()
    assert (say("ui.findings"), say("ui.contents")) == ("Risultati", "Contents")
    assert say.exact(-1234.5) == "-1.234,5" and say.join("abc") == "a, b e c"
    (notice,) = say.notices
    assert "it.toml lacks" in notice and "ordinal" in notice


@pytest.mark.parametrize(
    ("unit", "sentence"),
    [
        ({}, "È proprio l’unica unità in X."),
        ({"singular": "Country", "plural": "countries"}, "È l’unico paese in X."),
        ({"plural": "nations"}, "È l’unico paese in X."),
        ({"singular": "paese"}, "È l’unico paese in X."),
        ({"singular": "rione", "plural": "rioni", "gender": "person"}, "È l’unico rione in X."),
        ({"singular": "paese", "forms": {"the_only": "il solo paese"}}, "È il solo paese in X."),
    ],
)
def test_a_phrase_agrees_with_the_unit_noun(unit, sentence):
    say = italian(**unit)
    assert say("group.alone", group="X") == sentence and len(say.notices) == 1


@pytest.mark.parametrize(
    ("unit", "noun", "mend"),
    [
        ({"singular": "rione"}, "unità", "Give them in unit.plural."),
        ({"singular": "valle", "plural": "valli"}, "valle", "Set unit.gender."),
    ],
)
def test_a_noun_that_lacks_a_form_gets_a_notice(unit, noun, mend):
    say = italian(**unit)
    speak_of(say, Unit(**unit), "score")
    assert say.common["singular"] == noun
    assert len(say.notices) == 2 and say.notices[1].endswith(mend)


@pytest.mark.parametrize(
    ("total", "group", "sentence"),
    [
        (1, "Roma", "1 su 1 solo paese, prima di Roma."),
        (2000, "Asti", "1 su 2.000 paesi, prima d’Asti."),
        (2, "Aia", "1 su 2 paesi, prima di Aia."),
    ],
)
def test_a_second_number_and_a_vowel_change_the_words_before_them(total, group, sentence):
    say = italian(singular="country")
    assert say("standing.in_group", 1, place=1, total=say.number(total), group=group) == sentence


def test_a_studys_own_phrase_takes_joins_and_keeps_its_braces():
    say = italian()
    assert say.around("{x} di {value}", "almeno 3") == "{x} d’almeno 3"
    assert say.around("grandi {value}", "almeno 3") == "grandi almeno 3"


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('ui.finding = "x"', 'no phrase "ui.finding". Did you mean "ui.findings"'),
        ('ui.contents = "{the_onli}"', 'no slot {the_onli}. Did you mean "the_only"'),
        ('moves.unchanged = "{count:off}"', "no slot {count:off}"),
        ('writing.direction = "up"', 'must be "ltr" or "rtl"'),
        ('writing.longest_sentence = "x"', "must be a whole number"),
        ('joins.e = { word = "e " }', '"joins.e" is not as expected'),
        ('noun_forms.class.this = "{nothing}"', 'the form "this" has no slot {nothing}'),
    ],
)
def test_a_fault_names_its_file_and_key(more, message):
    with pytest.raises(InputError, match=r"it\.toml") as error:
        italian(more)
    assert message in str(error.value)


def test_only_a_number_takes_a_way_of_counting():
    say = italian('moves.came = "{units:of}"')
    with pytest.raises(InputError, match=r'in "moves.came", \{units\} is no number'):
        say("moves.came", 2, units="Oslo and Bergen")


def test_an_unknown_language_names_the_known_ones():
    with pytest.raises(InputError, match=r'"pt-BR". Choose from en.*add languages/pt.toml'):
        phrases("pt-BR", {})


def test_a_region_changes_the_numbers_only():
    say = phrases("it_CH", {"languages/it.toml": ITALIAN})
    assert (say.language, say("ui.findings"), say.exact(1.5)) == ("it-CH", "Risultati", "1.5")


@pytest.mark.parametrize(
    ("language", "own", "findings", "tag"),
    [
        ("", "en-US", "Mine", "en-US"),
        ("en", "en-US", "Mine", "en-US"),
        ("it", "en-US", "Risultati", "it"),
        ("it", "it-CH", "Mine", "it-CH"),
        ("en", "it", "Findings", "en-GB"),
    ],
)
def test_a_publishers_phrases_reword_their_own_language_only(language, own, findings, tag):
    reworded = f'language = "{own}"\nui.findings = "Mine"'
    say = phrases(language, {"phrases.toml": reworded, "languages/it.toml": ITALIAN})
    assert (say("ui.findings"), say.language) == (findings, tag)


def test_with_no_language_chosen_a_translated_phrases_file_lies_over_the_english():
    say = phrases("", {"phrases.toml": 'language = "fr"\nui.findings = "Résultats"'})
    assert (say("ui.findings"), say("ui.contents"), say.exact(1.5)) == (
        "Résultats",
        "Contents",
        "1,5",
    )
    assert say.notices == []


def test_a_new_language_is_no_stray_file_but_a_misplaced_one_is():
    files = dict.fromkeys(["languages/pt.toml", "languages/pt-BR.toml", "language/fr.toml"], b"")
    (notice,) = Templates(load_templates().defaults, files).strays()
    assert 'language/fr.toml is not used. Did you mean "languages/fr.toml"?' in notice


def test_a_region_with_no_numbers_of_its_own_takes_those_of_the_language():
    say = phrases("fr-US", {})
    assert say("ui.contents") == phrases("fr", {})("ui.contents") != "Contents"
    assert say.exact(0.5) == "0,5" and say.notices == []


@pytest.mark.parametrize("language", ["zh-Hant", "zh-TW", "zh-HK", "zh-Hant-TW"])
def test_asking_for_traditional_chinese_gets_a_notice(language):
    (notice,) = phrases(language, {}).notices
    assert "in Simplified script" in notice.problem and f"{language}.toml" in notice.mend


@pytest.mark.parametrize("language", ["zh", "zh-CN", "zh-Hans", "zh-SG", "es-MX", "ar-EG", "ru-KZ"])
def test_the_shipped_script_gets_no_notice(language):
    assert phrases(language, {}).notices == []


def test_a_faulty_phrase_is_data_with_its_file_and_mend():
    with pytest.raises(InputError) as caught:
        phrases("", {"phrases.toml": 'ui.finding = "x"\nui.contents = "{"'})
    unknown, stray = caught.value.faults
    assert unknown.file == stray.file and unknown.file.endswith("phrases.toml")
    assert unknown.mend == 'Did you mean "ui.findings"?' and "stray brace" in stray.problem


def test_a_users_phrases_are_not_kept_after_their_use():
    say = italian()
    say("group.alone", group="X")
    own_file = weakref.ref(say.book.files[0])
    del say
    gc.collect()
    assert own_file() is None
