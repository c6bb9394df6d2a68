"""Rules as plain records, and what `rules` prints of them as text, JSON or CSV."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ci_explain.engine.cones import base_units, meets
from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Condition, Rule
from ci_explain.render.results.json_values import as_in_the_file, json_value
from ci_explain.render.results.lines import Record, csv_lines, json_lines
from ci_explain.study.reader import Study
from ci_explain.wording.rule_explainer import RuleExplainer
from ci_explain.wording.vocabulary import Vocabulary

RULE_COLUMNS = (
    *("id", "kind", "outcome", "conditions", "support", "support_with_gaps", "confidence"),
    *("relative_support", "confirmation_s", "confirmation_n", "minimal", "text"),
)


def rule_columns(study: Study, *, units: bool) -> list[str]:
    subscale = ["subscale"] if study.spec.subscales else []
    return [*RULE_COLUMNS, *subscale, *(["base", "units"] if units else [])]


def listed_rule_records(
    explainer: RuleExplainer, *, all_rules: bool, units: bool
) -> Iterator[Record]:
    catalogs = [own.catalog for own in (explainer, *explainer.subscales)]
    lists = [own.everything() if all_rules else own.minimal for own in catalogs]
    return records_by_total(explainer, lists, units)


def records_by_total(
    explainer: RuleExplainer, lists: Iterable[Iterable[Rule]], units: bool
) -> Iterator[Record]:
    """`lists` holds the study's rules, and then each subscale's, which get ids such as S2-L7."""
    totals = [explainer, *explainer.subscales]
    for number, (own, rules) in enumerate(zip(totals, lists, strict=True)):
        name = explainer.fitted.spec.subscales[number - 1].name if number else None
        for record in rule_records(own, rules, units):
            if name:
                record["id"] = listed_id(number, record["id"])
                record["text"] = own.say("total.titled", label=name, text=record["text"])
            yield record | {"subscale": name} if explainer.subscales else record


def listed_id(subscale_number: int, rule_id: str) -> str:
    """Subscales count from 1, and 0 stands for the study itself."""
    return f"S{subscale_number}-{rule_id}" if subscale_number else rule_id


def rule_record(explainer: RuleExplainer, rule: Rule) -> Record:
    relative, s, n = map(json_value, rule.measures)
    classes = explainer.words.classes
    outcome = classes.values[rule.outcome] if rule.bound is None else classes.sign * rule.bound
    return {
        "id": rule.id,
        "kind": rule.kind.key,
        "outcome": json_value(outcome),
        "conditions": [
            condition_record(explainer.words, rule.kind, each) for each in rule.conditions
        ],
        "support": rule.support,
        "support_with_gaps": rule.with_gaps,
        "confidence": rule.confidence,
        "relative_support": float(relative),
        "confirmation_s": float(s),
        "confirmation_n": float(n),
        "minimal": rule.minimal,
        "text": explainer.rule.make(rule).statement.flat,
    }


def condition_record(words: Vocabulary, kind: Kind, condition: Condition) -> Record:
    j, *numbers = condition
    criterion = words.fitted.spec.criteria[j]
    threshold, shown = (as_in_the_file(criterion, number) for number in numbers)
    op = ">=" if words.criteria[j].rises(kind) else "<="
    return {"criterion": criterion.column, "op": op, "threshold": threshold, "shown": shown}


def rule_records(explainer: RuleExplainer, rules: Iterable[Rule], units: bool) -> Iterator[Record]:
    """Yields a record for each rule. `units` adds its base unit and the units that meet it."""
    if not units:
        yield from (rule_record(explainer, rule) for rule in rules)
        return
    for rule, base, met in rules_with_units(explainer, rules):
        yield rule_record(explainer, rule) | {"base": base, "units": met}


def rules_with_units(
    explainer: RuleExplainer, rules: Iterable[Rule]
) -> Iterator[tuple[Rule, str | None, list[str]]]:
    """Yields each rule, the id of its base unit, and the ids of the units that meet it."""
    known, rest = explainer.fitted.study.units, iter(rules)
    while batch := list(islice(rest, 512)):
        for kind, rule_set in zip(Kind, explainer.catalog.rule_sets, strict=True):
            chosen = [rule for rule in batch if rule.kind == kind]
            arrays = rule_set.rules.take(np.array([rule.row for rule in chosen], int))
            values = kind.sign * known.values[: len(known.ids)]
            for rule, base, met in zip(
                chosen, base_units(arrays, values), meets(arrays, values), strict=True
            ):
                ids = [known.ids[row] for row in met.nonzero()[0]]
                yield rule, known.ids[base] if base >= 0 else None, ids


def rules_output(
    explainer: RuleExplainer, form: str, all_rules: bool, units: bool
) -> Iterator[str]:
    fitted = explainer.fitted
    shown = [*[explainer] * fitted.spec.shows_total, *explainer.subscales]
    items = listed_rule_records(explainer, all_rules=all_rules, units=units)
    if form == "json":
        head = {
            "proven_minimal": fitted.rule_base.proven,
            "lower_bound": sum(
                s.lower_bound for own in shown for s in own.fitted.rule_base.rule_sets
            ),
            "exhaustive": all(own.fitted.exhaustive for own in shown),
            "fingerprint": fitted.fingerprint,
        }
        yield from json_lines(head, "rules", items)
    elif form == "csv":
        yield from csv_lines(rule_columns(fitted.study, units=units), items)
    else:
        for item in items:
            yield f"{item['id']:<4} {item['text']}\n"
            if item.get("units"):
                yield f"     {explainer.say.marks.semicolon.join(item['units'])}\n"
