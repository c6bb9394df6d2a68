"""The texts that `init` itself writes for the reader, in each language but English."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from pydantic import Field, model_validator

from ci_explain.study.languages.codes import ENGLISH, base_of
from ci_explain.tables.settings import Section

Worded = str | Mapping[str, str]
"""A plain text, or a table by language."""


class AnswerTexts(Section):
    name: str
    also: tuple[str, ...] = ()
    """Its other usual spellings. Case, accents and punctuation do not matter."""


class ItemTexts(Section):
    label: str
    stems: tuple[str, ...] = ()
    """The heading of its column may hold any of these, also inside a word."""
    answers: tuple[AnswerTexts, ...]
    """By rising points. The file may give them once for all items."""
    alert: str = ""


class ScaleTexts(Section):
    title: str
    credit: str
    note: str
    label: str
    bands: dict[str, str]
    """By their English names."""
    items: tuple[ItemTexts, ...]

    @model_validator(mode="before")
    @classmethod
    def _share_answers(cls, given: dict[str, Any]) -> dict[str, Any]:
        return with_shared_answers(given)


class Noun(Section):
    """As a study has it under `[unit]`."""

    singular: str
    plural: str = ""
    gender: str = ""
    forms: dict[str, str] = Field(default_factory=dict)


class Texts(Section):
    total: str
    """The label of a sum that has no other."""
    no_answer: tuple[str, ...] = ()
    """What a cell may say in place of an answer. None may be an answer to any item."""
    headings: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """Of the columns beside the items, by an English heading. A * stands for any letters."""
    nouns: dict[str, Noun] = Field(default_factory=dict)
    """Those that the scales need and the phrase book lacks, by their English names."""
    scales: dict[str, ScaleTexts]


def with_shared_answers(scale: dict[str, Any]) -> dict[str, Any]:
    """The answers of a scale go to each item that has none of its own."""
    rest = {key: value for key, value in scale.items() if key != "answers"}
    if "answers" not in scale:
        return rest
    return rest | {"items": [{"answers": scale["answers"]} | item for item in scale["items"]]}


@cache
def texts_in(language: str) -> Texts | None:
    """`language` has no region."""
    file = files("ci_explain.draft.languages") / f"{language}.toml"
    return Texts(**tomllib.loads(file.read_text("utf-8"))) if file.is_file() else None


def known_texts(languages: Sequence[str]) -> dict[str, Texts]:
    """Of those that have a file."""
    return {code: texts for code in without_regions(languages) if (texts := texts_in(code))}


def without_regions(languages: Sequence[str]) -> list[str]:
    """Those that a draft needs texts in: English, if none is asked for."""
    return list(dict.fromkeys(map(base_of, languages))) or [ENGLISH]


def is_english(languages: Sequence[str]) -> bool:
    return without_regions(languages) == [ENGLISH]


def worded(by_language: Mapping[str, str]) -> Worded:
    """One language needs no table."""
    return by_language if len(by_language) > 1 else next(iter(by_language.values()))
