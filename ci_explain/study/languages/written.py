"""Brings every table by language in a study's settings into one form.

They are not validated yet. Whatever else is malformed is left for the study's own checks.
"""

import copy
from collections.abc import Iterator
from typing import Any, NamedTuple

from ci_explain.errors import InputError, did_you_mean, raise_faults
from ci_explain.study.faults import settings_fault
from ci_explain.study.languages.codes import ENGLISH, as_code, not_a_code
from ci_explain.tables.cells import cell_text, match_key, to_cell
from ci_explain.tables.numbers import parse_number

Settings = dict[str, Any]

STUDY_TEXTS = ("title", "source", "note")
UNIT_TEXTS = ("singular", "plural", "gender", "forms", "name", "groups")
MEASURE_TEXTS = ("name", "label", "short", "phrase", "prefix", "suffix", "names", "alert")


class TextLocation(NamedTuple):
    """Points to a setting that may be a table by language."""

    holder: Any
    key: Any
    called: str


def own_language(settings: Settings) -> str:
    return as_code(settings.get("language")) or ENGLISH


def measures_of(settings: Settings) -> Iterator[tuple[Settings, str]]:
    """Yields the outcome, each criterion and each subscale, with what a message calls it."""
    if isinstance(outcome := settings.get("outcome"), dict):
        yield outcome, "the outcome"
    criteria = settings.get("criteria")
    for k, criterion in enumerate(criteria if isinstance(criteria, list) else []):
        if isinstance(criterion, dict):
            column = criterion.get("column")
            yield criterion, f'criterion "{column}"' if column else f"criterion {k + 1}"
    subscales = settings.get("subscales")
    for k, subscale in enumerate(subscales if isinstance(subscales, list) else []):
        if isinstance(subscale, dict):
            yield subscale, f"subscale {k + 1}"


def language_tables(settings: Settings) -> list[TextLocation]:
    """Returns every setting that is a table by language."""
    return [
        place for place in _text_locations(settings) if isinstance(place.holder[place.key], dict)
    ]


def plain_sentences(settings: Settings) -> list[str]:
    """Lists the note and alerts that have one text, which cannot suit every language."""
    places = (at for at in _text_locations(settings) if at.key in ("note", "text"))
    return [at.called for at in places if isinstance(at.holder[at.key], str) and at.holder[at.key]]


def _text_locations(settings: Settings) -> Iterator[TextLocation]:
    yield from (TextLocation(settings, key, key) for key in STUDY_TEXTS if key in settings)
    if isinstance(unit := settings.get("unit"), dict):
        yield from (TextLocation(unit, key, f"unit.{key}") for key in UNIT_TEXTS if key in unit)
        if isinstance(groups := unit.get("groups"), list):
            yield from (TextLocation(groups, k, "unit.groups") for k in range(len(groups)))
    for measure, called in measures_of(settings):
        for key in ("name", "label", "short", "phrase", "prefix", "suffix"):
            if key in measure:
                yield TextLocation(measure, key, f"{key} of {called}")
        if isinstance(names := measure.get("names"), dict):
            yield from (TextLocation(names, level, f"names of {called}") for level in names)
        if isinstance(alert := measure.get("alert"), dict) and "text" in alert:
            yield TextLocation(alert, "text", f"alert.text of {called}")


def languages_named(settings: Settings) -> list[str]:
    """Returns the languages that any table names."""
    return list(
        dict.fromkeys(code for at in language_tables(settings) for code in at.holder[at.key])
    )


def normalised_settings(given: Settings, origin: str) -> Settings:
    """Returns a copy with codes in their usual spelling, and each measure's `names` by level."""
    settings = copy.deepcopy(given)
    own, measures = own_language(settings), list(measures_of(settings))
    unit = settings.get("unit")
    if isinstance(unit, dict) and isinstance(unit.get("groups"), dict):
        unit["groups"] = [unit["groups"]]
    for measure, called in measures:
        on_scale = _take_names_off_the_scale(measure, origin, called)
        if isinstance(names := measure.get("names"), dict):
            measure["names"] = on_scale | _by_level(names, _levels_of(measure), own)
        elif on_scale:
            measure.setdefault("names", on_scale)
    if "names" in settings:
        _share_names(settings.pop("names"), [measure for measure, _ in measures], own, origin)
    faults = [
        settings_fault(origin, fault)
        for at in language_tables(settings)
        for fault in _table_faults(at)
    ]
    raise_faults(list(dict.fromkeys(faults)))
    for at in language_tables(settings):
        at.holder[at.key] = {as_code(code): text for code, text in at.holder[at.key].items()}
    return settings


def _table_faults(at: TextLocation) -> Iterator[str]:
    table, is_forms = at.holder[at.key], at.called == "unit.forms"
    example = '{ ru = { genitive = "..." } }' if is_forms else '{ en = "...", fr = "..." }'
    if not table and not is_forms:
        yield f"{at.called} is an empty table. Write {example}, or remove it."
    if is_forms and not all(isinstance(forms, dict) for forms in table.values()):
        yield f"unit.forms is a table by language. Write forms = {example}."
        return
    codes = list(map(as_code, table))
    for code, (key, text) in zip(codes, table.items(), strict=True):
        if not code:
            yield f"{at.called} is a table by language, and {not_a_code(key)}"
        elif codes.count(code) > 1:
            yield f"{at.called} has {code} twice. Keep one."
        elif not is_forms and not isinstance(text, str | int | float):
            yield f"{at.called} must be a text in {code}, not {text!r}."


def _as_level(level: Any) -> Any:
    return cell_text(to_cell(level)) if isinstance(level, int | float) else level


def _level_key(level: Any) -> object:
    """Returns one key for all spellings of a level, or of a number of points."""
    cell = to_cell(level)
    number = parse_number(cell)
    return number.point if number and number.point is not None else match_key(cell)


def _levels_of(measure: Settings) -> list[Any]:
    given = measure.get("scale") or measure.get("bands") or measure.get("codes")
    by_group = measure["bands_by"].get("bands") if isinstance(measure.get("bands_by"), dict) else {}
    if not given and by_group and isinstance(by_group, dict):
        given = {name: 0 for own in by_group.values() if isinstance(own, dict) for name in own}
    return list(given) if isinstance(given, list | dict) else []


def _take_names_off_the_scale(measure: Settings, origin: str, called: str) -> Settings:
    """Leaves a translated scale in its first language, and returns its levels' other names."""
    scale = measure.get("scale")
    if isinstance(scale, dict) and scale and all(isinstance(each, list) for each in scale.values()):
        if len(set(map(len, scale.values()))) > 1:
            counts = ", ".join(f"{len(levels)} in {code}" for code, levels in scale.items())
            message = f"scale of {called} must list the same levels in each language."
            raise InputError(settings_fault(origin, f"{message} It has {counts}."))
        scale = [dict(zip(scale, each, strict=True)) for each in zip(*scale.values(), strict=True)]
    if not isinstance(scale, list):
        return {}
    measure["scale"], names = list(scale), {}
    for k, level in enumerate(scale):
        if isinstance(level, dict) and isinstance(first := next(iter(level.values()), None), str):
            measure["scale"][k], names[first] = first, level
    return names


def _by_level(names: Settings, levels: list[Any], own: str) -> Settings:
    """Regroups { fr = { Low = "Faible" } } by level. A key that could be either is a level."""
    known = set(map(_level_key, levels))
    by_language = {
        key: entry
        for key, entry in names.items()
        if isinstance(entry, dict)
        and _level_key(key) not in known
        and (known & set(map(_level_key, entry)) or (as_code(key) and not all(map(as_code, entry))))
    }
    found = {_as_level(key): entry for key, entry in names.items() if key not in by_language}
    spellings = {_level_key(level): level for level in found}
    for language, entry in by_language.items():
        for given, name in entry.items():
            level = spellings.setdefault(_level_key(given), _as_level(given))
            table = found.get(level, {})
            found[level] = (table if isinstance(table, dict) else {own: table}) | {language: name}
    return found


def _share_names(shared: Any, measures: list[Settings], own: str, origin: str) -> None:
    """Gives a study's [names] to each measure that has those levels, and no names of its own."""
    if not isinstance(shared, dict):
        message = 'names must be a section, with lines such as Low.fr = "...".'
        raise InputError(settings_fault(origin, message, "names"))
    takers = [each for each in measures if "names" not in each and _has_named_levels(each)]
    levels = [level for measure in takers for level in _levels_of(measure)]
    names, used = _by_level(shared, levels, own), set()
    points = {key for key in map(_level_key, names) if isinstance(key, float)}
    for measure in takers:
        spellings = {_level_key(level): _as_level(level) for level in _levels_of(measure)}
        # Names for 0 to 3 points would be wrong for an item of 0 or 1.
        fitting = [
            level
            for level in names
            if _level_key(level) in spellings
            and (_level_key(level) not in points or points <= spellings.keys())
        ]
        if fitting:
            measure["names"] = {spellings[_level_key(k)]: copy.deepcopy(names[k]) for k in fitting}
        used.update(fitting)
    faults = []
    for level in (level for level in names if level not in used):
        problem = f'[names] has "{level}", which fits no outcome or criterion that lacks names'
        mend = did_you_mean(str(level), map(str, levels)) or " Correct it, or remove it."
        faults.append(settings_fault(origin, f"{problem} of its own.{mend}", "names"))
    raise_faults(faults)


def _has_named_levels(measure: Settings) -> bool:
    """Tells whether a measure's levels take names, as the points of a measurement do not."""
    is_measured = measure.get("cuts") or measure.get("cuts_by")
    return bool(measure.get("scale") or measure.get("bands") or not is_measured)
