"""One file of phrases: what it holds, and what is wrong with it."""

import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from string import Formatter
from typing import Any

from pydantic_core import SchemaValidator, ValidationError

from ci_explain.errors import InputError, did_you_mean
from ci_explain.language.grammar import plurals
from ci_explain.language.slots import Join
from ci_explain.notices import Notice
from ci_explain.sections import validator_of
from ci_explain.study.spec_file import parse_toml

GENDERS = ("masculine", "feminine", "neuter", "person")
COMMON_SLOTS = frozenset(
    ["singular", "plural", "it", "its", "rated", "rating", "or_better", "or_worse"]
)
SPARE_SLOTS = {
    "count": ("trust.unproven", "standing.rank", "standing.in_group"),
    "place": ("standing.rank", "standing.in_group"),
    "total": ("standing.rank", "standing.in_group"),
    "other": ("comparison.widest", "comparison.leads"),
    "units": ("which.inline", "which.listed", "which.combined", "which.alike"),
    "summary": ("reason.rests_alone", "reason.only_listed"),
    "unit": (
        *("exception.", "formula.lifts.also", "formula.holds_back.also", "standing.", "trail."),
        *("caveat.unseen", "caveat.undecided", "caveat.near_miss", "caveat.weaker_rule"),
        *("caveat.outvoted", "comparison.better", "formula.lifts.trails"),
    ),
}
"""Slots that English has no use for, and the starts of the keys for which they are filled."""
COUNTING, MEASURES = "counting.", "measures."
"""The tables of phrases whose keys each language chooses."""

_CHOICES = {
    "writing.direction": ("ltr", "rtl"),
    "writing.length_in": ("words", "characters"),
    "writing.sort_by": ("letters", "pinyin"),
}
_TABLES: dict[str, tuple[SchemaValidator, str]] = {
    "nouns": (
        validator_of(dict[str, str | dict[str, str]]),
        'country = { gender = "masculine", singular = "país", plural = "países" }',
    ),
    "agreement": (validator_of(dict[str, str | dict[str, str]]), 'feminine.the = "la {singular}"'),
    "noun_forms": (validator_of(dict[str, dict[str, str]]), 'class.ratings = "categorías"'),
    "joins": (
        validator_of(dict[str, Join]),
        'and = { word = "y ", becomes = "e ", before = ["i", "hi"], unless = ["hie"] }',
    ),
}
"""The tables whose keys each language chooses, with an example of an entry."""


@dataclass(frozen=True)
class PhraseFile:
    origin: str
    entries: Mapping[str, Any]
    """By dotted key: text, its forms by gender and by count, a list of words, or a number."""
    tables: Mapping[str, Mapping[str, Any]]
    is_shipped: bool = False

    def without(self, keys: Collection[str]) -> "PhraseFile":
        return replace(self, entries={k: e for k, e in self.entries.items() if k not in keys})


@lru_cache(maxsize=16)
def read_shipped_phrases(content: bytes, name: str) -> PhraseFile:
    """Parses one of the package's own files once. A user's file is never kept."""
    return replace(read_phrases(content, f"the default {name}"), is_shipped=True)


def read_phrases(content: bytes, origin: str) -> PhraseFile:
    given, tables = parse_toml(content, origin), {}
    for name, (shape, example) in _TABLES.items():
        try:
            tables[name] = shape.validate_python(given.pop(name, {}))
        except ValidationError as error:
            place = ".".join(map(str, [name, *error.errors()[0]["loc"][:1]]))
            raise InputError(
                Notice(
                    f'"{place}" is not as expected.',
                    f"An entry of [{name}] reads: {example}",
                    file=origin,
                )
            ) from None
    return PhraseFile(origin, dict(_flatten(given)), tables)


def as_toml(entries: Mapping[str, Any]) -> str:
    """Writes a line for each phrase. Its key is quoted whole, so it clashes with no [table]."""
    text = partial(json.dumps, ensure_ascii=False)
    lines = []
    for key, entry in entries.items():
        if isinstance(entry, dict):
            lines += [f"{text(key)}.{text(form)} = {text(each)}\n" for form, each in entry.items()]
        else:
            lines.append(f"{text(key)} = {text(entry)}\n")
    return "".join(lines)


def _flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, entry in table.items():
        if isinstance(entry, dict) and not (_is_by_count(entry) or is_by_gender(entry)):
            yield from _flatten(entry, f"{prefix}{key}.")
        else:
            yield prefix + key, entry


def _is_by_count(entry: Any) -> bool:
    return isinstance(entry, dict) and bool(entry) and all(map(plurals.is_form, entry))


def is_by_gender(entry: Any) -> bool:
    return isinstance(entry, dict) and bool(entry) and all(name in GENDERS for name in entry)


def phrase_forms(entry: Any) -> list[Any]:
    """Lists every form of a phrase, by gender and by count."""
    if is_by_gender(entry):
        return [text for forms in entry.values() for text in phrase_forms(forms)]
    return list(entry.values()) if _is_by_count(entry) else [entry]


def slots_of(text: str) -> list[tuple[str, str]]:
    """Lists the name of each slot, without its capital, and the form that it asks for, if any."""
    return [
        (name[:1].lower() + name[1:] + (f"!{conversion}" if conversion else ""), form or "")
        for _, name, form, conversion in Formatter().parse(text)
        if name is not None
    ]


def phrase_faults(
    file: PhraseFile, english: PhraseFile, *, forms: Collection[str], counting: Collection[str]
) -> Iterator[Notice]:
    """Yields a fault for each phrase that has an unknown key or slot, or is of the wrong type.

    `forms` are the slots that the language adds, and `counting` the keys of [counting].
    """
    for key, entry in file.entries.items():
        is_open = key.startswith((COUNTING, MEASURES))
        default = {"other": "{count}{name}"} if is_open else english.entries.get(key)
        if default is None:
            hint = did_you_mean(key, english.entries).strip()
            yield Notice(f'there is no phrase "{key}".', hint, file=file.origin)
        elif problem := _type_problem(key, entry, default):
            yield Notice(problem, file=file.origin)
        elif isinstance(default, str | dict):
            own = {name for text in phrase_forms(default) for name, _ in slots_of(text)}
            own |= {"count"} if isinstance(default, dict) else set()
            own |= {name for name, starts in SPARE_SLOTS.items() if key.startswith(starts)}
            allowed = {*own, *COMMON_SLOTS, *forms}
            nested = () if key.startswith(COUNTING) else counting
            faults = (slot_fault(key, text, allowed, nested) for text in phrase_forms(entry))
            if fault := next(filter(None, faults), None):
                yield Notice(fault.problem, fault.mend, file=file.origin)


def _type_problem(key: str, entry: Any, default: Any) -> str:
    if key in _CHOICES:
        first, second = _CHOICES[key]
        return "" if entry in (first, second) else f'"{key}" must be "{first}" or "{second}".'
    if isinstance(default, int):
        return "" if isinstance(entry, int) else f'"{key}" must be a whole number.'
    is_list = isinstance(default, list)
    texts = entry if isinstance(entry, list) else phrase_forms(entry)
    if is_list != isinstance(entry, list) or not all(isinstance(text, str) for text in texts):
        return f'"{key}" must be {"a list of words" if is_list else "text"}.'
    return ""


def slot_fault(
    key: str, text: str, allowed: Collection[str], counting: Collection[str]
) -> Notice | None:
    """Returns the first fault in the slots of a text, if it has one."""
    try:
        slots = slots_of(text)
    except ValueError:
        mend = "Write {{ or }} for a brace that is not a slot."
        return Notice(f'"{key}" has a stray brace.', mend)
    for name, form in slots:
        if name not in allowed or (form and form not in counting):
            slot = f"{name}:{form}" if form else name
            hint = did_you_mean(form, counting) if name in allowed else did_you_mean(name, allowed)
            mend = f"{hint} Its slots: {', '.join(sorted(allowed))}.".strip()
            return Notice(f'"{key}" has no slot {{{slot}}}.', mend)
    return None
