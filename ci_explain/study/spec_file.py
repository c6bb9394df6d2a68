"""Reads TOML that people typed, and words its errors in their terms."""

import os
import re
import tomllib
from collections.abc import Mapping
from datetime import date, time
from pathlib import Path
from typing import Any, get_args, get_type_hints

import numpy as np
from pydantic_core import ErrorDetails, ValidationError

from ci_explain.errors import InputError, did_you_mean, raise_faults
from ci_explain.notices import Notice
from ci_explain.sections import Section
from ci_explain.study.faults import settings_fault
from ci_explain.study.languages.choice import Choice
from ci_explain.study.languages.written import (
    language_tables,
    languages_named,
    normalised_settings,
    own_language,
)
from ci_explain.study.spec import Spec
from ci_explain.tables.cells import to_cell
from ci_explain.tables.delimited import decode

_EXAMPLES = {
    "alert": '{ from = 1, text = "..." }',
    "bands": "{ Low = 0, High = 10 }",
    "bands_by": '{ column = "sex", bands = { F = { Low = 0, High = 3 }, M = { ... } } }',
    "cuts_by": '{ column = "scale", cuts = { A = [92], B = [88] }, codes = { A = [1, 0], ... } }',
    "raises": '{ from = 3, to = "High" }',
    "long": '{ name = "Indicator", value = "Value" }',
}


def toml_text(content: bytes, origin: Path | str) -> str:
    """Decodes a file of TOML, with plain line ends."""
    text, _ = decode(content, str(origin), mend="Save it as UTF-8.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Text pasted from a web page brings no-break spaces, which TOML allows only inside quotes.
    return re.sub(r"(?m)^[\w.\- \xa0]*=[ \xa0]*", lambda key: key[0].replace("\xa0", " "), text)


def parse_toml(content: bytes, origin: Path | str, mend: str = "") -> dict[str, Any]:
    text = toml_text(content, origin)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if "\\" in text and ("escape" in str(error).lower() or "hex" in str(error)):
            mend = "In a path, write / in place of \\."
        elif any(mark in text for mark in ("= “", "= ‘", "[“")):
            mend = 'Put text in straight quotes (").'
        mend = mend or "Mend that line: text needs quotes, and a key may stand only once."
        line = re.search(r"at line (\d+)", str(error))
        problem, row = f"{origin} is not valid TOML: {error}.", int(line[1]) if line else None
        raise InputError(Notice(problem, mend, file=str(origin), row=row)) from None
    except (RecursionError, ValueError):
        problem = f"{origin} holds a number too long or brackets too deep to read."
        raise InputError(Notice(problem, "Remove that line.", file=str(origin))) from None


def parse_spec(settings: Mapping[str, Any], origin: str) -> Spec:
    try:
        written = normalised_settings(_as_plain_data(settings), origin)
    except RecursionError:
        raise InputError(
            Notice(f"{origin} is nested too deeply to be a study.", file=origin)
        ) from None
    specs, faults = [], dict[tuple[str, str], list[str]]()
    languages = list(dict.fromkeys([own_language(written), *languages_named(written)]))
    for language in languages:
        chosen = Choice(written, language).settings
        try:
            specs.append(Spec.model_validate(chosen))
        except ValidationError as error:
            problems = sorted(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
            for fault in {(_describe(p, chosen), _setting_key(p["loc"])): 0 for p in problems}:
                faults.setdefault(fault, []).append(language)
    # A fault that every language has is none of a translation.
    raise_faults(
        [
            settings_fault(
                origin,
                message if where == languages else f"{origin}, in {', '.join(where)}: {message}",
                key,
            )
            for (message, key), where in faults.items()
        ]
    )
    if language_tables(written):
        specs[0].keep_languages(written, specs[1:])
    return specs[0]


def _setting_key(path: tuple[int | str, ...]) -> str:
    """Returns a key such as "outcome.cuts" or "criteria.codes"."""
    return ".".join([part for part in path if isinstance(part, str)][:2])


def _as_plain_data(value: Any) -> Any:
    """Paths, dates and the types of NumPy and pandas, as plain text, numbers and lists."""
    if isinstance(value, Mapping):
        return {_plain_key(key): _as_plain_data(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.datetime64):
        return _as_plain_data(value.astype("datetime64[us]").item())
    if isinstance(value, date | time | np.floating):
        return to_cell(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1:
        return [_as_plain_data(item) for item in value]
    return value


def _plain_key(key: Any) -> Any:
    return key if isinstance(key, tuple) else _as_plain_data(key)


def _describe(problem: ErrorDetails, settings: Mapping[str, Any]) -> str:
    path, kind = problem["loc"], problem["type"]
    key = _setting_name(path, settings)
    if kind == "extra_forbidden":
        return f"unknown key {key}.{_unknown_key_hint(path)}"
    if kind == "missing":
        what = {"outcome": "an [outcome] section", "criteria": "a [[criteria]] section for each"}
        return f"{key} is missing. Add {what.get(key, 'it')}."
    if kind == "value_error":
        return f"{key} {problem['ctx']['error']}".strip()
    if path == ("criteria",):
        return (
            "criteria must be a list. Start each criterion with [[criteria]], in double brackets."
        )
    if kind in ("model_type", "dict_type") and path[-1:] and path[-1] in _EXAMPLES:
        return f"{key} must be written as {_EXAMPLES[str(path[-1])]}, not {problem['input']!r}."
    if kind in ("model_type", "dict_type") and "cuts_by" not in path:
        return f"{key} must be a section with keys of its own, not {problem['input']!r}."
    if "cuts_by" in path:
        return f"{_setting_name(path[:3], settings)} must be written as {_EXAMPLES['cuts_by']}."
    if path[:2] == ("outcome", "quantiles"):
        return "outcome.quantiles must be a number of classes, or shares such as [0.25, 0.75]."
    demand = problem["msg"].replace("Input should", "must").replace("String should", "must")
    return f"{key} {demand}, not {problem['input']!r}."


def _setting_name(path: tuple[int | str, ...], settings: Mapping[str, Any]) -> str:
    names = [part for part in path if isinstance(part, str)]
    if path[:2] == ("formula", "parts") and len(path) > 2:
        return _formula_part_name(path, settings)
    if path[0:1] not in [("criteria",), ("subscales",)] or not path[1:] or isinstance(path[1], str):
        return ".".join(names)
    noun, key = ("criterion", "column") if path[0] == "criteria" else ("subscale", "name")
    entry = list(settings[names[0]])[path[1]]
    called = entry.get(key) if isinstance(entry, Mapping) else None
    which = f'{noun} "{called}"' if called else f"{noun} {path[1] + 1}"
    return f"{'.'.join(names[1:])} of {which}" if names[1:] else which


def _formula_part_name(path: tuple[int | str, ...], settings: Mapping[str, Any]) -> str:
    """Names a part by its column, or else by its place, as "formula part 2.1"."""
    part, places, rest = settings["formula"], list[str](), list(path[1:])
    while rest[:1] == ["parts"] and len(rest) > 1 and isinstance(rest[1], int):
        part, places, rest = part["parts"][rest[1]], [*places, str(rest[1] + 1)], rest[2:]
    column = part.get("column") if isinstance(part, Mapping) else None
    which = f'formula part "{column}"' if column else f"formula part {'.'.join(places)}"
    return f"{rest[0]} of {which}" if rest else which


def _sections() -> dict[str, type[Section]]:
    found: dict[str, type[Section]] = {"": Spec}
    types = get_type_hints(Spec)
    for name in Spec.model_fields:
        for kind in (types[name], *get_args(types[name])):
            if isinstance(kind, type) and issubclass(kind, Section):
                found[name] = kind
    return found


def _unknown_key_hint(path: tuple[int | str, ...]) -> str:
    sections, key = _sections(), str(path[-1])
    if len(path) > 2 and path[-2] in _EXAMPLES:
        return f" Write {path[-2]} = {_EXAMPLES[str(path[-2])]}."
    known = sections[str(path[0]) if len(path) > 1 else ""].model_fields
    for name, section in sections.items() if path[0] != "formula" or len(path) < 3 else ():
        if key in section.model_fields:
            return f" It belongs under [{name}]." if name else " Move it above the first section."
    return did_you_mean(key, known) or f" The keys here are {', '.join(known)}."
