"""What the sentences call a row, in each language of a draft."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from ci_explain.draft.guess.unit import PEOPLE
from ci_explain.draft.languages.texts import Noun, is_english, texts_in, without_regions
from ci_explain.draft.plan import Unit
from ci_explain.draft.words import plain_words
from ci_explain.language.book import languages_of, open_book
from ci_explain.language.english import plural_of, singular_of
from ci_explain.language.templates import load_templates
from ci_explain.study.languages.codes import ENGLISH

_GENERAL = "unit"


def unit_in(unit: Unit, languages: Sequence[str]) -> Unit:
    """A word whose forms are not known gives way to the language's word for "unit"."""
    if is_english(languages):
        return unit
    codes = without_regions(languages)
    name = _english_name(unit.singular, codes)
    english = Noun(singular=name, plural=plural_of(name))
    nouns = {code: _nouns(code).get(name) or _nouns(code).get(_GENERAL, english) for code in codes}
    lacking = [code for code in codes if code != ENGLISH and name not in _nouns(code)]
    doubt = (
        f'No word for "{name}" is built in for {", ".join(lacking)}. Under [unit], give what the '
        "sentences should call a row, with its plural and gender."
    )
    return replace(
        unit,
        nouns=nouns,
        noun_doubt=doubt if lacking else "",
        confidential=unit.confidential or name in PEOPLE,
    )


def _english_name(word: str, codes: Sequence[str]) -> str:
    """An unknown word passes for English."""
    if any(word in _nouns(code) for code in codes):
        return word
    for code in codes:
        for name, noun in _nouns(code).items():
            # The heading was cut down as an English plural would be: "pays" to "pay".
            forms = [noun.singular, singular_of(noun.singular), singular_of(noun.plural)]
            if plain_words(word) in map(plain_words, forms):
                return name
    return word


@cache
def _nouns(language: str) -> dict[str, Noun]:
    """By English name."""
    texts = texts_in(language)
    return _book_nouns(language) | (texts.nouns if texts else {})


def _book_nouns(language: str) -> dict[str, Noun]:
    """The phrase book finds the other forms of its own nouns by the singular."""
    templates = load_templates()
    if language == ENGLISH or language not in languages_of(templates):
        return {}
    table = open_book(templates, language).table("nouns")
    entries = {name: entry for name, entry in table.items() if isinstance(entry, dict)}
    entries |= {name: entries[other] for name, other in table.items() if isinstance(other, str)}
    return {
        name: Noun(singular=entry["singular"], plural=entry.get("plural", ""))
        for name, entry in entries.items()
    }
