"""What the sentences call a row, in each language of a draft."""

from collections.abc import Sequence
from functools import cache

from ci_explain.draft.languages.texts import UnitNoun, is_english, texts_in, without_regions
from ci_explain.draft.plan import Plan
from ci_explain.draft.words import plain_words
from ci_explain.language.book import languages_of, open_book
from ci_explain.language.grammar.english import plural_of, singular_of
from ci_explain.language.templates import load_templates
from ci_explain.notices import Notice
from ci_explain.study.languages.codes import ENGLISH


def english_name(word: str, languages: Sequence[str]) -> str:
    """Returns the English for a noun in one of the languages. An unknown one passes for English."""
    known = [] if is_english(languages) else list(map(_nouns, without_regions(languages)))
    for nouns in known if not any(word in nouns for nouns in known) else ():
        for name, noun in nouns.items():
            # The heading was cut down as an English plural would be: "pays" to "pay".
            forms = [noun.singular, singular_of(noun.singular), singular_of(noun.plural)]
            if plain_words(word) in map(plain_words, forms):
                return name
    return word


def set_nouns(plan: Plan, name: str, languages: Sequence[str]) -> None:
    """Sets each language's word for the English `name`, or else its word for "unit"."""
    codes, english = without_regions(languages), UnitNoun(singular=name, plural=plural_of(name))
    nouns = {code: _nouns(code).get(name) or _nouns(code).get("unit", english) for code in codes}
    remark = "CONFIRM: what the sentences call a row."
    if lacking := [code for code in codes if code != ENGLISH and name not in _nouns(code)]:
        problem = f'No word for "{name}" is built in for {", ".join(lacking)}.'
        mend = (
            "Under [unit], give what the sentences should call a row, with its plural and gender."
        )
        remark = plan.doubt(Notice(problem, mend, setting="unit.singular"))
    for key in UnitNoun.model_fields:
        for code, noun in nouns.items():
            is_plain = len(nouns) == 1 and key != "forms"
            plan.unit.set(key if is_plain else f"{key}.{code}", getattr(noun, key), remark)
            remark = ""


@cache
def _nouns(language: str) -> dict[str, UnitNoun]:
    """Returns the nouns of the phrase book and of the draft's own texts, by their English names."""
    if language == ENGLISH:
        return {}
    templates, texts = load_templates(), texts_in(language)
    is_shipped = language in languages_of(templates)
    table = open_book(templates, language).table("nouns") if is_shipped else {}
    entries = {name: entry for name, entry in table.items() if isinstance(entry, dict)}
    entries |= {name: entries[other] for name, other in table.items() if isinstance(other, str)}
    # The phrase book finds the other forms of its own nouns by the singular.
    return {
        name: UnitNoun(singular=entry["singular"], plural=entry.get("plural", ""))
        for name, entry in entries.items()
    } | (texts.nouns if texts else {})
