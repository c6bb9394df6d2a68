"""The texts that `init` itself writes for the reader, in each language but English."""

import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from ci_explain.language.book import languages_of
from ci_explain.language.templates import load_templates
from ci_explain.notices import Notice
from ci_explain.sections import (
    Section,
    field_validator,
    model_validator,
)
from ci_explain.study.languages.codes import ENGLISH, base_of


class AnswerTexts(Section):
    name: str
    also: tuple[str, ...] = ()
    """These are its other usual spellings. Case, accents and punctuation do not matter."""


class ItemTexts(Section):
    label: str
    stems: tuple[str, ...] = ()
    """The heading of its column may hold any of these, also inside a word."""
    suffix: str = ""
    answers: tuple[AnswerTexts, ...] = ()
    """Their points rise. The file may give them once for all items."""
    alert: str = ""


class ScaleTexts(Section):
    title: str
    credit: str
    note: str
    label: str
    bands: dict[str, str]
    """The keys are their English names."""
    subscales: dict[str, str] = {}
    shortens: str = ""
    items: tuple[ItemTexts, ...]

    @model_validator(mode="before")
    @classmethod
    def _share_answers(cls, given: dict[str, Any]) -> dict[str, Any]:
        return with_shared_answers(given)


class UnitNoun(Section):
    """Holds a noun as a study has it under `[unit]`."""

    singular: str
    plural: str = ""
    gender: str = ""
    forms: dict[str, str] = {}


class DraftTexts(Section):
    total: str
    """This labels a sum that has no other."""
    no_answer: tuple[str, ...] = ()
    """A cell may say these in place of an answer. None may be an answer to any item."""
    headings: dict[str, tuple[str, ...]] = {}
    """Each key is the English for these headings, in which a * stands for any letters."""
    nouns: dict[str, UnitNoun] = {}
    """The scales need these, and the phrase book lacks them. The keys are English."""
    scales: dict[str, ScaleTexts]

    @field_validator("scales", mode="before")
    @classmethod
    def _borrow_items(cls, given: dict[str, Any]) -> dict[str, Any]:
        return with_borrowed_items(given)


def with_borrowed_items(scales: dict[str, Any]) -> dict[str, Any]:
    """A scale that shortens another takes what it lacks from that, less the last item."""

    def whole(own: dict[str, Any]) -> dict[str, Any]:
        longer = scales.get(own.get("shortens", ""))
        return {**longer, "items": longer["items"][:-1], **own} if longer else own

    return {name: whole(own) for name, own in scales.items()}


def with_shared_answers(scale: dict[str, Any]) -> dict[str, Any]:
    """The answers of a scale go to each item that has none of its own."""
    rest = {key: value for key, value in scale.items() if key != "answers"}
    if "answers" not in scale:
        return rest
    return rest | {"items": [{"answers": scale["answers"]} | item for item in scale["items"]]}


@cache
def texts_in(language: str) -> DraftTexts | None:
    """`language` has no region."""
    file = files("ci_explain.draft.languages") / f"{language}.toml"
    return DraftTexts(**tomllib.loads(file.read_text("utf-8"))) if file.is_file() else None


def known_texts(languages: Sequence[str]) -> dict[str, DraftTexts]:
    """Returns the texts of the languages that have a file."""
    return {code: texts for code in without_regions(languages) if (texts := texts_in(code))}


def without_regions(languages: Sequence[str]) -> list[str]:
    """Returns those that a draft needs texts in: English, if none is asked for."""
    return list(dict.fromkeys(map(base_of, languages))) or [ENGLISH]


def is_english(languages: Sequence[str]) -> bool:
    return without_regions(languages) == [ENGLISH]


def language_doubts(languages: Sequence[str]) -> list[Notice]:
    shipped = [ENGLISH] if is_english(languages) else languages_of(load_templates())
    return [
        Notice(
            f'No sentences are built in for "{code}".',
            f"Sheets need languages/{code}.toml in a folder of templates.",
            setting="language",
            command_mend=f"Sheets need languages/{code}.toml in a folder of --templates.",
        )
        for code in without_regions(languages)
        if code not in shipped
    ]
