"""Units as plain records, for JSON, CSV and DataFrames."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Rule
from ci_explain.facts.memo import memoized
from ci_explain.facts.reasons.reason import PRIVATE_DIGITS, Reason
from ci_explain.facts.rounding import floor_to_digits
from ci_explain.facts.standing import Place
from ci_explain.facts.units.tally import Tally
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.render.results.fields import ALL_FIELDS, Fields
from ci_explain.render.results.formula_records import (
    FORMULA_COLUMNS,
    flat_formula_record,
    unit_formula_record,
)
from ci_explain.render.results.json_values import as_in_the_file, json_value
from ci_explain.render.results.lines import Record
from ci_explain.study.reader import Study
from ci_explain.wording.explainer import Explainer
from ci_explain.wording.structure.pillars import NodeText, PillarWording
from ci_explain.wording.unit.explanation import UnitText
from ci_explain.wording.vocabulary import Vocabulary

UNIT_COLUMNS = (
    *("id", "name", "status", "given_worst", "given_best", "assigned_worst", "assigned_best"),
    *("worst", "best", "rules", "set_aside", "text"),
    *("likely", "rank", "strengths", "weaknesses"),
)
SUBSCALE_COLUMNS = ("total_low", "total_high", "worst", "best")


def unit_columns(study: Study, *, change: bool = False) -> list[str]:
    spec = study.spec
    totals = ["total_low", "total_high"] if spec.outcome.sum else []
    alerts = ["alerts"] if any(criterion.alert for criterion in spec.criteria) else []
    by_formula = FORMULA_COLUMNS if study.formula else ()
    totals += [f"{each.name}_{field}" for each in spec.subscales for field in SUBSCALE_COLUMNS]
    return [*UNIT_COLUMNS, *totals, *alerts, *(["change"] if change else []), *by_formula]


def every_rule_met(explainer: Explainer, facts: UnitFacts) -> list[Rule]:
    catalog = explainer.catalog
    met = (np.concatenate(explainer.known.met(kind, facts.values)) for kind in Kind)
    pairs = zip(Kind, met, strict=True)
    rules = catalog.by_id(rule for kind, rows in pairs for rule in catalog.get(kind, rows))
    return list(map(explainer.known.safe_rule, rules))


def result_record(words: Vocabulary, facts: UnitFacts, own: Collection[int]) -> Record:
    """Returns the range that rules support and the likely outcome.

    A confidential score is rounded as on a sheet, unless its class is among the unit's `own`.
    """
    likely = words.classes.values[facts.likely]
    if words.hides_scores and facts.likely not in own:
        likely = float(f"{likely:.{PRIVATE_DIGITS}g}")
    return _range_record(words, (facts.worst, facts.best), own) | {"likely": json_value(likely)}


def _range_record(words: Vocabulary, ends: tuple[int, int], own: Collection[int]) -> Record:
    worst, best = words.classes.values[ends[0]], words.classes.values[ends[1]]
    if words.hides_scores and ends[0] not in own:
        worst = _rounded_outwards(words, Kind.AT_LEAST, ends[0])
    if words.hides_scores and ends[1] not in own:
        best = _rounded_outwards(words, Kind.AT_MOST, ends[1])
    return {"worst": json_value(worst), "best": json_value(best)}


def _rounded_outwards(words: Vocabulary, kind: Kind, end: int) -> float:
    (outwards,) = floor_to_digits(np.array([kind.sign * words.score(end)]), PRIVATE_DIGITS)
    return words.classes.sign * kind.sign * float(outwards)


def unit_record(
    explainer: Explainer,
    facts: UnitFacts,
    all_rules: bool = False,
    fields: Fields = ALL_FIELDS,
    worded: UnitText | None = None,
) -> Record:
    """Returns a unit's record. Costly values that are not among the `fields` are left empty."""
    own = facts.outcome if facts.origin == "given" else ()
    stated = None if facts.origin == "new" else _range_record(explainer.words, facts.outcome, own)
    result = result_record(explainer.words, facts, own)
    study, (floor, ceiling) = explainer.fitted.study, facts.bounds
    criteria = study.spec.criteria
    if worded is None and fields.needs.reasons:
        worded = explainer.unit(facts)
    text, ids = worded.text if worded else "", list[str]()
    if fields.has("rules"):
        ids = explainer.catalog.ids(Kind.AT_LEAST, floor.listed)
        ids += explainer.catalog.ids(Kind.AT_MOST, ceiling.listed)
    if all_rules and fields.has("rules", "text") and (rules := every_rule_met(explainer, facts)):
        ids = [rule.id for rule in rules]
        marks = explainer.say.marks
        lines = (f"{rule.id}{marks.colon}{explainer.rule(rule).statement.flat}" for rule in rules)
        text = "\n".join([text, "", explainer.say("ui.all_rules") + marks.stop, *lines])
    return {
        "id": facts.id or None,
        "name": facts.name or None,
        "status": "reclassified" if facts.joint and facts.origin != "new" else facts.origin,
        "given": stated if facts.origin == "given" else None,
        "assigned": stated if facts.origin == "assigned" else None,
        "worst": result["worst"],
        "best": result["best"],
        "rules": ids,
        "set_aside": floor.set_aside + ceiling.set_aside,
        "text": text,
        "likely": result["likely"],
        "rank": facts.rank.place if facts.rank else None,
        "strengths": _columns_of(explainer, facts.highlights.strengths),
        "weaknesses": _columns_of(explainer, facts.highlights.weaknesses),
        "reasons": _reason_records(explainer, facts, worded)
        if worded and fields.has("reasons")
        else [],
        "alerts": [
            {"criterion": criterion.column, "text": criterion.alert.text}
            for criterion in map(criteria.__getitem__, facts.alerts)
            if criterion.alert
        ],
        **unit_formula_record(study, facts),
        **(_tally_record(explainer, worded, facts.tally) if facts.tally else {}),
        **({"period": facts.period} if facts.period else {}),
        **(
            {"groups": _groups_record(explainer, facts, worded)}
            if facts.groups and fields.has("groups")
            else {}
        ),
        **({"change": explainer.moves.of(facts).direction} if explainer.moves else {}),
    }


def _reason_records(explainer: Explainer, facts: UnitFacts, worded: UnitText) -> list[Record]:
    printed = [each for section in worded.sections if section.has_rules for each in section.reasons]
    return [
        _reason_record(explainer.words, reason) | {"text": each.statement.lines}
        for reason, each in zip(facts.all_reasons, printed, strict=True)
    ]


def unit_record_with_parts(
    explainer: Explainer,
    facts: UnitFacts,
    all_rules: bool,
    fields: Fields = ALL_FIELDS,
    worded: UnitText | None = None,
) -> Record:
    """Adds the tree of pillars, which JSON has room for and a table has not."""
    record = unit_record(explainer, facts, all_rules, fields, worded)
    record["parts"] = []
    if (pillars := explainer.unit.pillars) and fields.has("parts"):
        name = explainer.words.name(facts.id, facts.name)
        record["parts"] = _parts(pillars, pillars.tree(facts, name), facts=facts, name=name)
    return record


def _parts(
    wording: PillarWording, nodes: Sequence[NodeText], *, facts: UnitFacts, name: str
) -> list[Record]:
    pillars, found = wording.pillars, []
    values = pillars.values_of(facts)
    for each in (each for each in nodes if each.parts):
        criterion, value = pillars.criteria[each.node], float(values[each.node])
        reasons = (reason for side in pillars.reasons(each.node, values) for reason in side)
        found.append(
            {
                "criterion": criterion.column,
                "value": as_in_the_file(criterion, value) if value == value else None,
                "reasons": [
                    _reason_record(wording.rules[each.node].words, reason)
                    | {"text": worded.statement.lines}
                    for reason, worded in zip(reasons, each.reasons, strict=True)
                ],
                "text": wording.account(each, name),
                "parts": _parts(wording, each.parts, facts=facts, name=name),
            }
        )
    return found


def _groups_record(explainer: Explainer, facts: UnitFacts, worded: UnitText | None) -> list[Record]:
    columns = explainer.fitted.spec.unit.groups
    return [
        {
            "column": columns[place.group.column],
            "group": place.group.name,
            "size": len(place.group.rows),
            "rank": place.rank[0] if place.rank else None,
            "strengths": _columns_of(explainer, place.highlights.strengths),
            "weaknesses": _columns_of(explainer, place.highlights.weaknesses),
        }
        for place in (worded.in_groups if worded else explainer.known.groups.places(facts))
    ]


def _columns_of(explainer: Explainer, places: Sequence[Place]) -> list[str]:
    criteria = explainer.fitted.spec.criteria
    return [criteria[place.criterion].column for place in places]


def _total_record(tally: Tally) -> Record:
    return dict(zip(("low", "high"), map(json_value, tally.total), strict=True))


def _subscale_records(
    explainer: Explainer, worded: UnitText | None, tally: Tally
) -> Iterator[Record]:
    assert explainer.unit.totals
    names, totals = explainer.fitted.spec.subscales, explainer.unit.totals.subscales
    for k, own in enumerate(tally.subscales):
        words = totals[k].words
        yield {
            "name": names[k].name,
            "total": _total_record(own),
            **_range_record(words, own.outcome, own.outcome),
            "text": worded and (worded.verdict if tally.is_blank else worded.sections[k].text),
        }


def _tally_record(explainer: Explainer, worded: UnitText | None, tally: Tally) -> Record:
    items = zip(explainer.fitted.spec.criteria, tally.points, tally.measured.tolist(), strict=True)
    subscales = list(_subscale_records(explainer, worded, tally))
    return {
        "total": _total_record(tally),
        **({"subscales": subscales} if subscales else {}),
        "items": [
            {
                "criterion": criterion.column,
                "points": None if points is None else json_value(points),
                "measured": json_value(measured) if measured == measured else None,
            }
            for criterion, points, measured in items
        ],
    }


@memoized
def _reason_record(words: Vocabulary, reason: Reason) -> Record:
    outcome = words.classes.values[reason.outcome]
    if not words.classes.named:
        outcome = words.classes.sign * words.printed_bound(reason)
    conditions = [
        {
            "criterion": criterion.settings.column,
            "op": ">=" if criterion.rises(reason.kind) else "<=",
            "shown": as_in_the_file(criterion.settings, shown),
        }
        for j, _, shown in reason.conditions
        for criterion in [words.criteria[j]]
    ]
    return {
        "kind": reason.kind.key,
        "outcome": json_value(outcome),
        "support": reason.support,
        "hits": reason.hits,
        "rule": reason.id or None,
        "conditions": conditions,
    }


def flat_unit(record: Record) -> Record:
    ends = {
        f"{key}_{end}": record[key] and record[key][end]
        for key in ("given", "assigned")
        for end in ("worst", "best")
    }
    totals = {f"total_{end}": total for end, total in record.get("total", {}).items()}
    for own in record.get("subscales", []):
        cells = (*own["total"].values(), own["worst"], own["best"])
        totals |= {f"{own['name']}_{k}": c for k, c in zip(SUBSCALE_COLUMNS, cells, strict=True)}
    alerts = {"alerts": [alert["text"] for alert in record["alerts"]]}
    return record | ends | totals | alerts | flat_formula_record(record)
