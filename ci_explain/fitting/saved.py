"""Saved editions: a fitted study as versioned JSON. docs/editions.md describes the format."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.engine.evidence import count_evidence
from ci_explain.engine.rule_base import RuleBase, RuleSet
from ci_explain.engine.rules import Kind, Rules, Table
from ci_explain.errors import InputError
from ci_explain.files import write_file
from ci_explain.fitting.anonymous import anonymise
from ci_explain.fitting.edition_file import KIND, starts_as_edition
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.fitting.soundness import (
    FORMULAS,
    check_formulas,
    check_given,
    check_outcomes,
    check_rules,
    check_types,
    check_units,
    require,
)
from ci_explain.fitting.summed import scale_of, summed_rule_base
from ci_explain.notices import Notice
from ci_explain.places.atlas import Atlas
from ci_explain.study.languages.translating import with_all_languages
from ci_explain.study.measures import Criterion
from ci_explain.study.outcomes import Classes
from ci_explain.study.reader import Study, Units
from ci_explain.study.spec import Spec
from ci_explain.study.spec_file import parse_spec
from ci_explain.study.units import classes_of

FORMAT = 3


class _FittedWithStoredRules(FittedStudy):
    """An edition whose file held its rules. Those of a summed scale are then saved again too."""


def save_edition(fitted: FittedStudy, path: Path) -> None:
    if path.exists() and not starts_as_edition(path):
        problem = f"{path} exists and is not a saved edition."
        raise InputError(Notice(problem, "Choose another name.", file=str(path)))
    document = _document(fitted)
    document["checksum"] = _checksum(document)
    lines = (f"{_dump(key)}: {_dump(value)}" for key, value in document.items())
    write_file(path, ("{\n" + ",\n".join(lines) + "\n}\n").encode())


def parse_edition(content: bytes, origin: Path) -> FittedStudy:
    try:
        document = json.loads(content)
        if not isinstance(document, dict) or document.get("kind") != KIND:
            raise InputError(
                Notice(
                    f"{origin} is not a saved edition.",
                    "Choose a file that was saved as an edition.",
                    file=str(origin),
                    command_mend="`ci-explain fit` makes one.",
                )
            )
        if document["format"] > FORMAT:
            problem = (
                f"{origin} has format {document['format']}, from a newer ci-explain. "
                f"This one reads formats up to {FORMAT}."
            )
            raise InputError(Notice(problem, "Upgrade ci-explain.", file=str(origin)))
        if document.pop("checksum") != _checksum(document):
            raise _damaged(origin, "or was edited: its checksum is wrong")
        if document["format"] == 1:
            document = _from_format_1(document)
        if document["format"] == 2:
            document = _from_format_2(document)
        check_types(_dump(document))
        return _fitted(document, str(origin))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        raise _damaged(origin, "and cannot be read as an edition") from None


def _damaged(origin: Path, how: str) -> InputError:
    return InputError(
        Notice(
            f"{origin} is damaged {how}.",
            "Restore it from a copy, or save it again from its study.",
            file=str(origin),
            command_mend="Restore it from a copy, or make it again with `ci-explain fit`.",
        )
    )


def _from_format_1(document: dict[str, Any]) -> dict[str, Any]:
    """Adds what format 1 lacks: parts, measurements, groups and periods. It always has rules."""
    require(all(kind.key in document for kind in Kind), "rules")
    added = {key: list[Any]() for key in ("parts", "measured", "groups", "periods", "unit_periods")}
    return document | added | {"format": 2, "period": ""}


def _from_format_2(document: dict[str, Any]) -> dict[str, Any]:
    """Gives an edition of format 2 no formula, so that it answers as it did."""
    return document | {"format": 3, "formulas": {}, "given_classes": []}


def _dump(value: Any, sort_keys: bool = False) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), sort_keys=sort_keys)


def _checksum(document: dict[str, Any]) -> str:
    return hashlib.sha256(_dump(document, sort_keys=True).encode()).hexdigest()


def _with_nulls(numbers: Floats) -> list[Any]:
    return list(np.where(np.isnan(numbers), np.array(None), numbers + 0.0).tolist())


def _signs(criteria: list[Criterion]) -> Floats:
    return np.array([criterion.sign for criterion in criteria], float)


def _document(fitted: FittedStudy) -> dict[str, Any]:
    spec, table = fitted.spec, fitted.table
    study = anonymise(fitted.study) if spec.unit.confidential else fitted.study
    outcomes = np.stack([table.low, table.high], axis=1)
    order = _row_order(study.units, outcomes)
    units = study.units.take(order)
    has_rules = not spec.outcome.sum or isinstance(fitted, _FittedWithStoredRules)
    has_cuts = any(criterion.is_measured for criterion in spec.criteria)
    return {
        "kind": KIND,
        "format": FORMAT,
        "study": _settings(study.spec),
        "logo": fitted.logo,
        "classes": study.classes.values,
        "cuts": study.classes.cuts,
        "left_out": study.left_out,
        "period": study.period,
        "periods": list(study.periods),
        "ids": units.ids,
        "names": units.names,
        "groups": units.groups,
        **({"translations": units.translations} if units.translations else {}),
        **({"codes": units.codes} if units.codes else {}),
        **({"shapes": study.shapes.geometries()} if study.shapes else {}),
        "unit_periods": units.periods,
        **({"missed_visits": units.missed_visits} if units.missed_visits else {}),
        **({"strata": units.strata} if units.strata else {}),
        "values": _with_nulls(units.values * _signs(spec.criteria)),
        "parts": _with_nulls(units.parts * _signs(spec.parts)) if spec.parts else [],
        "measured": _with_nulls(units.measured) if has_cuts else [],
        "given": _with_nulls(units.scores),
        "given_classes": _with_nulls(units.given_classes),
        "outcomes": outcomes[order].tolist(),
        "formulas": FORMULAS.dump_python(fitted.study.formulas, mode="json", exclude_defaults=True),
        **({"searched_up_to": longest} if (longest := fitted.rule_base.searched_up_to) else {}),
        **{kind.key: _rule_set_document(fitted, kind) for kind in Kind if has_rules},
    }


def _row_order(units: Units, outcomes: Ints) -> Ints:
    """Returns the order in which to save units. Without ids, it must not tell who is who."""
    if units.ids:
        return np.arange(len(units))
    groups = [np.unique(column, return_inverse=True)[1] for column in units.groups]
    return np.lexsort([*groups, *units.parts.T, *units.values.T, *units.scores.T, *outcomes.T])


def _settings(spec: Spec) -> dict[str, Any]:
    """Returns the settings to save: all but those that locate files or pick rows of one file."""
    local = ("data.path", "data.rows", "data.exclude", "report.logo", "report.map.shapes")
    return with_all_languages(spec, spec.model_dump(exclude_defaults=True, exclude=local))


def _rule_set_document(fitted: FittedStudy, kind: Kind) -> dict[str, Any]:
    rule_set = fitted.rule_base.rule_sets[kind]
    rules = rule_set.rules
    thresholds = rules.thresholds * kind.sign * _signs(fitted.spec.criteria)[rules.criteria] + 0.0
    outcome = kind.mirror(rules.level, fitted.rule_base.classes)
    parts = (outcome, rules.confidence, rules.size, rules.criteria, thresholds)
    rows = zip(*(part.tolist() for part in parts), strict=True)
    return {
        "minimal": rule_set.minimal.tolist(),
        "lower_bound": rule_set.lower_bound,
        "rules": [[to, sure, used[:size], limits[:size]] for to, sure, size, used, limits in rows],
    }


def _fitted(document: dict[str, Any], origin: str) -> FittedStudy:
    study = _study(document, origin)
    check_units(study)
    check_formulas(study)
    low, high = np.array(document["outcomes"], np.int64).T
    table = Table(study.units.values, low, high, len(study.classes))
    check_outcomes(study, table)
    if study.spec.outcome.sum and not any(kind.key in document for kind in Kind):
        return FittedStudy(study, summed_rule_base(study), document["logo"])
    fitted = _FittedWithStoredRules(study, _rule_base(document, study, table), document["logo"])
    check_rules(fitted)
    return fitted


def _study(document: dict[str, Any], origin: str) -> Study:
    spec = _spec(document["study"], origin)
    units = Units(
        ids=document["ids"],
        names=document["names"],
        values=_oriented(document["values"], spec.criteria),
        scores=np.array(document["given"], float),
        given_classes=np.array(document["given_classes"], float),
        parts=_oriented(document["parts"], spec.parts),
        measured=np.array(document["measured"], float),
        groups=document["groups"],
        periods=document["unit_periods"],
        translations=document.get("translations", {}),
        codes=document.get("codes", []),
        strata=document.get("strata", {}),
        missed_visits=document.get("missed_visits", []),
    )
    check_given(spec, units)
    sign = classes_of(spec, units).sign if spec.outcome.score else spec.outcome.sign
    return Study(
        spec,
        Classes(document["classes"], document["cuts"], sign),
        units,
        origin=origin,
        left_out=document["left_out"],
        period=document["period"],
        periods=tuple(document["periods"]),
        known_formulas=FORMULAS.validate_python(document["formulas"]),
        shapes=Atlas.from_geometries(document["shapes"]) if document.get("shapes") else None,
    )


def _spec(settings: Any, origin: str) -> Spec:
    require(isinstance(settings, dict), "study")
    try:
        return parse_spec(settings, origin)
    except InputError:
        raise ValueError("study") from None


def _oriented(rows: list[Any], criteria: list[Criterion]) -> Floats:
    require(all(len(row) == len(criteria) for row in rows), "values")
    return np.asarray(np.array(rows, float) * _signs(criteria) + 0.0)


def _rule_base(document: dict[str, Any], study: Study, table: Table) -> RuleBase:
    spec, classes = study.spec, study.classes
    scale = scale_of(study) if spec.outcome.sum else None
    rule_sets = []
    for kind in Kind:
        rules = _rules(document[kind.key]["rules"], kind.sign * _signs(spec.criteria))
        rules = replace(rules, level=kind.mirror(rules.level, len(classes)))
        evidence = (
            count_evidence(rules, *table.oriented_for(kind))
            if scale is None
            else scale.weigh(rules, kind)
        )
        minimal = np.array(document[kind.key]["minimal"], np.int64)
        rule_sets.append(RuleSet(rules, evidence, minimal, document[kind.key]["lower_bound"]))
    return RuleBase(
        (rule_sets[0], rule_sets[1]),
        len(classes),
        table if scale is None else None,
        searched_up_to=document.get("searched_up_to"),
    )


def _rules(rows: list[Any], signs: Floats) -> Rules:
    require(all(len(row[2]) == len(row[3]) > 0 for row in rows), "rules")
    size = np.array([len(row[2]) for row in rows], int)
    used = np.arange(size.max(initial=1)) < size[:, None]
    criteria, thresholds = np.full(used.shape, -1, np.int16), np.full(used.shape, -np.inf)
    criteria[used] = [j for row in rows for j in row[2]]
    thresholds[used] = np.array([t for row in rows for t in row[3]]) * signs[criteria[used]]
    level = np.array([row[0] for row in rows], np.int32)
    return Rules(criteria, thresholds, level, np.array([row[1] for row in rows], float))
