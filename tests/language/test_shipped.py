"""Each shipped language has every phrase, every slot, and every form of every noun."""

import pytest

from ci_explain.language.book import ENGLISH_ONLY, languages_of
from ci_explain.language.grammar.nouns import speak_of
from ci_explain.language.phrase_file import (
    COUNTING,
    is_by_gender,
    phrase_forms,
    read_phrases,
    slots_of,
)
from ci_explain.language.phrases import Phrases
from ci_explain.language.releases.released import unknown_keys
from ci_explain.language.templates import load_templates
from ci_explain.study.spec import Unit

TEMPLATES = load_templates()
ENGLISH = Phrases(TEMPLATES)
COUNTS = [0, 1, 2, 3, 11, 21, 101]
NOUNS = """
    country economy state region province district municipality city town school university
    hospital clinic company bank hotel stock fund product project household person patient child
    student employee customer respondent case
""".split()  # noqa: SIM905
WORDS = {"singular", "plural", "rating", "ratings", "noun", "it", "its"}
"""Slots for which a language has forms of its own."""
ON_ITS_OWN_SHEET = (
    *("caveat.", "comparison.", "exception.", "group.", "highlights."),
    *("peer.", "pillar.", "reason.", "rival.", "sheet."),
)
"""The verdict has named the unit, so these may say "this country"."""

each_language = pytest.mark.parametrize("language", languages_of(TEMPLATES)[1:])


def names_in(text):
    return {"count" if name == "number" else name for name, _ in slots_of(text)}


def phrases_of(say):
    return {key: e for key, e in say.book.files[0].entries.items() if isinstance(e, str | dict)}


def genders_of(say):
    nouns = say.book.table("nouns").values()
    return {noun.get("gender", "") for noun in nouns if isinstance(noun, dict)}


def lacking_slots(say):
    """Against the English for the same count."""
    for key in phrases_of(say).keys() & ENGLISH.book.english.entries.keys():
        spare = WORDS | ({"unit"} if key.startswith(ON_ITS_OWN_SHEET) else set())
        for gender in genders_of(say):
            say.gender = gender
            for count in COUNTS:
                wanted = names_in(ENGLISH._text(key, count)) - spare
                in_words = {"count", "points"} if key == "sheet.points" else {"count"}
                wanted -= in_words if count <= 2 else set()
                given = names_in(say._text(key, count))
                if key == "sheet.points" and "count" in given:
                    continue
                yield from (f"{key}: {{{name}}} for {count}" for name in wanted - given)


@each_language
def test_it_has_every_key(language):
    say = Phrases(TEMPLATES, language)
    assert say.notices == []
    written = read_phrases(TEMPLATES.defaults[f"languages/{language}.toml"], language)
    assert unknown_keys(written, say.book.english) == []
    assert not ENGLISH_ONLY & say.book.files[0].entries.keys()


@each_language
def test_it_has_every_slot(language):
    assert sorted(set(lacking_slots(Phrases(TEMPLATES, language)))) == []


@each_language
def test_no_count_or_gender_falls_back_on_english(language):
    say = Phrases(TEMPLATES, language)
    for key, entry in phrases_of(say).items():
        if is_by_gender(entry):
            assert "masculine" in entry, key
        for forms in entry.values() if is_by_gender(entry) else [entry]:
            assert isinstance(forms, str) or "other" in forms, key


@each_language
def test_every_common_noun_has_every_form(language):
    say = Phrases(TEMPLATES, language)
    slots = {
        key: {name for text in phrase_forms(entry) for name, _ in slots_of(text)}
        for key, entry in phrases_of(say).items()
    }
    filled = {"count", "units", "name", "rated", "or_better", "or_worse"}
    for entry in ENGLISH.book.english.entries.values():
        if isinstance(entry, str | dict):
            filled |= {name for text in phrase_forms(entry) for name, _ in slots_of(text)}
    filled -= {"singular", "plural", "rating", "ratings", "it", "its"}
    wanted = set().union(*slots.values()) - filled
    assert set(NOUNS) <= set(say.book.table("nouns"))
    for noun in ["", *say.book.table("nouns")]:
        for family in ("class", "score", "rank", "total"):
            speak_of(say, Unit(singular=noun), family)
            assert wanted - set(say.common) == set(), (noun, family)
            assert filled & set(say.common) == set(), "a form has the name of a slot"
    assert say.notices == []


@each_language
def test_every_way_of_counting_is_used(language):
    phrases = phrases_of(Phrases(TEMPLATES, language))
    used = {
        form for e in phrases.values() for text in phrase_forms(e) for _, form in slots_of(text)
    }
    assert {key.removeprefix(COUNTING) for key in phrases if key.startswith(COUNTING)} <= used
