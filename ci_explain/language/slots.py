"""Filling the {slots} of a phrase."""

import re
from collections.abc import Callable, Mapping, Sequence
from string import Formatter
from typing import Any, NamedTuple, Self

from ci_explain.sections import Section, model_validator


class Amount(str):
    """Text that stands for a number, and keeps it, so that a noun or a verb can agree with it."""

    __slots__ = ("value",)
    value: float


def amount(text: str, value: float) -> Amount:
    made = Amount(text)
    made.value = value
    return made


class Name(str):
    """A unit's name. It is bare by itself, and brings its article into a sentence."""

    bare: str
    article: str
    gender: str
    plural: bool


class NameWithArticle(Name):
    """A name whose article is not empty."""


def name_with(bare: str, article: str = "", gender: str = "", plural: bool = False) -> Name:
    made = NameWithArticle(bare) if article else Name(bare)
    made.bare, made.article, made.gender, made.plural = bare, article, gender, plural
    return made


def with_article(text: str) -> str:
    """Returns a name as it stands in a sentence, and any other text as it is."""
    if not isinstance(text, NameWithArticle):
        return text
    made = name_with(text.article + text, "", text.gender, text.plural)
    made.bare = text.bare
    return made


def capital(text: str) -> str:
    """Capitalises the first letter, unless the first word has its own pattern, as pH has."""
    first_word = text.partition(" ")[0].partition("’")[0]
    return text[:1].upper() + text[1:] if first_word.islower() else text


class Phrase(NamedTuple):
    """The text of a phrase, and what a caller must know of its slots."""

    text: str
    names: frozenset[str]
    """The names of its slots as they are written, and also without a capital."""
    before_a_stop: tuple[str, ...]

    @classmethod
    def of(cls, text: str) -> Self:
        names = [name for _, name, _, _ in Formatter().parse(text) if name]
        before_a_stop = tuple(name for name in names if f"{{{name}}}." in text)
        return cls(text, frozenset([*names, *map(str.lower, names)]), before_a_stop)


class Slots(dict[str, Any]):
    """Holds the values of slots. Asked for a name with a capital, it capitalises the value."""

    def __missing__(self, name: str) -> str:
        return capital(self[name.lower()]) if name.lower() in self else ""


class Join(Section):
    """A word that changes before some sounds, as French "de" becomes "d’" before a vowel."""

    word: str
    becomes: str
    before: tuple[str, ...]
    unless: tuple[str, ...] = ()
    merges: bool = False
    """Whether it takes in what it stands before, as "de " and "le " become "du "."""

    @model_validator(mode="before")
    @classmethod
    def _ignore_other_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if key in cls.model_fields}

    def apply(self, text: str, following: str) -> tuple[str, str]:
        # An article that is part of a name has a capital, and stays: "de El Salvador".
        start = following if self.merges else following[:20].lower()
        found = next((each for each in self.before if start.startswith(each)), None)
        rest = text.removesuffix(self.word)
        if found is None or start.startswith(self.unless) or re.search(r"\w$", rest):
            return text, following
        return rest + self.becomes, following.removeprefix(found) if self.merges else following


def fill(
    text: str,
    slots: Mapping[str, Any],
    *,
    joins: Sequence[Join],
    counting: Callable[[str, str], str],
) -> str:
    """Fills the slots of a text. `counting` words a slot that names a form, as {total:of} does."""
    filled = []
    for plain, name, form, _ in Formatter().parse(text):
        if name is None:
            value = ""
        elif form:
            value = counting(name.lower(), form)
            value = capital(value) if name[0].isupper() else value
        else:
            value = str(slots[name])
        filled.append(joined(plain, value, joins))
    return "".join(filled)


def joined(text: str, following: str, joins: Sequence[Join]) -> str:
    """Returns `text` and `following` as they read together."""
    for join in joins:
        if text.endswith(join.word):
            text, following = join.apply(text, following)
    return text + following
