"""The study's words for a unit and for its outcome, in every form that the phrases need."""

from collections.abc import Mapping
from typing import Any

from ci_explain.errors import InputError
from ci_explain.language.grammar import english
from ci_explain.language.phrase_file import is_by_gender, slot_fault
from ci_explain.language.phrases import Phrases
from ci_explain.language.slots import Slots, fill
from ci_explain.notices import Notice
from ci_explain.study.spec import Unit


def speak_of(say: Phrases, unit: Unit, family: str) -> None:
    """Gives `say` its gender and its common slots. `family` is a key of [noun]."""
    noun = _unit_noun(say, unit) if say.book.is_translated else _english_noun(say, unit)
    say.gender = noun.pop("gender", "")
    say.common = noun
    say.common["rating"] = say(f"noun.{family}")
    forms = say.book.table("noun_forms")
    patterns = forms.get("score", {}) if family == "rank" else {}
    patterns = patterns | forms.get(family, {}) | _agreement(say, say.gender)
    joins = list(say.book.table("joins").values())
    for name, pattern in patterns.items():
        if name in say.common:
            continue
        if fault := slot_fault(name, pattern, say.common, counting=()):
            origin = say.book.files[0].origin
            raise InputError(Notice(f"the form {fault.problem}", fault.mend, file=origin))
        say.common[name] = fill(pattern, Slots(say.common), joins=joins, counting=_no_counting)
    is_person = unit.gender == "person" or english.is_person(noun["singular"], say)
    for name in ("it", "its"):
        say.common.setdefault(name, say(f"unit.{name}{'_person' * is_person}"))


def _no_counting(name: str, form: str) -> str:
    raise AssertionError("slot_fault refuses these")


def _english_noun(say: Phrases, unit: Unit) -> dict[str, str]:
    """Returns the singular and the plural. One that the study omits follows by spelling."""
    if not (unit.singular or unit.plural):
        return {"singular": say("unit.singular"), "plural": say("unit.plural")}
    return {
        "singular": unit.singular or english.singular_of(unit.plural),
        "plural": unit.plural or english.plural_of(unit.singular),
    }


def _unit_noun(say: Phrases, unit: Unit) -> dict[str, str]:
    """Returns a noun of the language's file, or the study's own if it comes with all its forms."""
    nouns = say.book.table("nouns")
    plain = {"singular": say("unit.singular"), "plural": say("unit.plural")}
    general = _look_up(nouns, **plain) or plain
    if not (word := unit.singular or unit.plural):
        return dict(general)
    own = _look_up(nouns, singular=unit.singular, plural=unit.plural) or {
        name: form for name in ("singular", "plural") if (form := getattr(unit, name))
    }
    own = own | unit.forms | ({"gender": unit.gender} if unit.gender else {})
    gender = own.get("gender") or general.get("gender", "")
    given = {*own, *_agreement(say, gender), "gender"}
    if lacking := [name for name in general if name not in given]:
        keys = {f"unit.{name}" if name in plain else "unit.forms" for name in lacking}
        problem = (
            f'In "{say.language}", "{word}" lacks some forms ({", ".join(lacking)}), so '
            f'"{general["singular"]}" is printed instead.'
        )
        _add_notice(
            say, Notice(problem, f"Give them in {' and '.join(sorted(keys))}.", setting=min(keys))
        )
        return dict(general)
    if "gender" not in own and _has_genders(say):
        problem = f'In "{say.language}", "{word}" is taken to be {gender}.'
        _add_notice(say, Notice(problem, "Set unit.gender.", setting="unit.gender"))
    return own | {"gender": gender}


def _look_up(nouns: Mapping[str, Any], *, singular: str, plural: str) -> dict[str, str]:
    """Finds a noun by its English name, which may stand for another's, or by its own word."""
    found = nouns.get((singular or english.singular_of(plural)).lower())
    found = nouns.get(found) if isinstance(found, str) else found
    if isinstance(found, dict):
        return found
    form, word = ("singular", singular) if singular else ("plural", plural)
    entries = (entry for entry in nouns.values() if isinstance(entry, dict))
    return next((entry for entry in entries if entry.get(form, "").lower() == word.lower()), {})


def _agreement(say: Phrases, gender: str) -> dict[str, str]:
    """Returns the patterns for all nouns, overlaid by a gender's. A person is also masculine."""
    table = say.book.table("agreement")
    patterns = {name: entry for name, entry in table.items() if isinstance(entry, str)}
    for name in ["masculine", gender] if gender == "person" or gender not in table else [gender]:
        patterns |= table.get(name, {})
    return patterns


def _has_genders(say: Phrases) -> bool:
    entries = (entry for file in say.book.files for entry in file.entries.values())
    by_gender = any(isinstance(entry, dict) for entry in say.book.table("agreement").values())
    return by_gender or any(map(is_by_gender, entries))


def _add_notice(say: Phrases, notice: Notice) -> None:
    if notice not in say.notices:
        say.notices.append(notice)
