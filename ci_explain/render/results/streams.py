"""What the commands print of units, and rules as Markdown, piece by piece."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from ci_explain.errors import InputError
from ci_explain.facts.catalog import Rule
from ci_explain.facts.units.new_units import NewUnits
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.facts.validation import Validation
from ci_explain.notices import Notice, notify
from ci_explain.progress import track
from ci_explain.render.results import records
from ci_explain.render.results.fields import ALL_FIELDS, JSON_FIELDS, Fields
from ci_explain.render.results.formula_records import formula_record
from ci_explain.render.results.lines import JSON_FORMAT, csv_lines, json_document
from ci_explain.render.results.rules import rules_with_units
from ci_explain.render.results.unit_json import UnitJson
from ci_explain.render.results.validation import validation_record
from ci_explain.study.reader import Study
from ci_explain.wording.explainer import Explainer
from ci_explain.wording.unit.alerts import name_before_alerts
from ci_explain.wording.validation import validation_lines

if TYPE_CHECKING:
    from ci_explain.render.pages import Pages


def _pages(explainer: Explainer) -> "Pages":
    """Only Markdown needs the templates, whose library is slow to load."""
    from ci_explain.render.pages import Pages

    return Pages(explainer)


def rules_markdown(explainer: Explainer, all_rules: bool, units: bool) -> Iterator[str]:
    for own in [explainer] * explainer.fitted.spec.shows_total + explainer.subscales:
        rules = own.catalog.everything() if all_rules else own.catalog.minimal
        title = own.unit.totals.grand.title if own.unit.totals and explainer.subscales else ""
        yield _rules_markdown(own, list(rules), units, title)


def _rules_markdown(explainer: Explainer, rules: Sequence[Rule], units: bool, title: str) -> str:
    met_by = {}
    if units and explainer.fitted.study.units.ids:
        met_by = {rule.id: ids for rule, _, ids in rules_with_units(explainer, rules)}
        own = explainer.templates.overrides.get("rules.md")
        if own is not None and b"met_by" not in own and b"default/rules.md" not in own:
            file = explainer.templates.path("rules.md")
            problem = f"{file} does not print met_by, so --units adds nothing."
            notify(Notice(problem, "Compare it with the default.", file=file))
    return _pages(explainer).render(
        "rules.md",
        rules=map(explainer.rule.make, rules),
        met_by=met_by,
        subscale=title,
        met_by_heading=explainer.say("book.support"),
    )


def fields_for(form: str, asked: str | None, study: Study) -> Fields:
    if asked is not None and form not in ("json", "csv"):
        raise InputError(Notice(f"--format {form} has no fields.", "Add --format json or csv."))
    return Fields.chosen(asked, JSON_FIELDS if form == "json" else records.unit_columns(study))


def units_output(
    explainer: Explainer,
    form: str,
    rows: Sequence[int],
    *,
    new: NewUnits | None = None,
    all_rules: bool = False,
    fields: Fields = ALL_FIELDS,
    show_progress: bool,
) -> Iterator[str]:
    """Yields the explanations of these rows of the known units, or else of the `new` ones."""
    source, moved = (new, new.moved) if new else (explainer.known, [])
    label = "Placing" if new else "Explaining"
    if form == "json":
        head = {
            "formula": formula_record(explainer.fitted.study),
            "reclassified": [
                fields.of(records.unit_record_with_parts(explainer, f, False)) for f in moved
            ],
        }
        texts: Iterable[str] = UnitJson(explainer, source, all_rules, fields).texts(rows)
        texts = track(texts, label, len(rows)) if show_progress else texts
        return json_document(head, "units", texts)
    facts: Iterable[UnitFacts] = source.facts(rows, fields.needs)
    units = chain(track(facts, label, len(rows)) if show_progress else facts, moved)
    if form == "csv":
        flat = (
            records.flat_unit(records.unit_record(explainer, f, all_rules, fields)) for f in units
        )
        return csv_lines(fields.names or records.unit_columns(explainer.fitted.study), flat)
    as_prose = _units_as_markdown if form == "markdown" else _units_as_text
    return as_prose(explainer, units, all_rules, first_moved=len(rows))


def _units_as_markdown(
    explainer: Explainer, units: Iterable[UnitFacts], all_rules: bool, first_moved: int
) -> Iterator[str]:
    pages = _pages(explainer)
    for number, facts in enumerate(units):
        met = records.every_rule_met(explainer, facts) if all_rules else []
        slots = {"rules": list(map(explainer.rule, met)), "first_moved": number == first_moved}
        yield "\n" if number else ""
        yield pages.render("explain.md", explanation=explainer.unit(facts), **slots)


def _units_as_text(
    explainer: Explainer, units: Iterable[UnitFacts], all_rules: bool, first_moved: int
) -> Iterator[str]:
    only_text = Fields(("text",))
    for number, facts in enumerate(units):
        if number:
            yield "\n\n"
            if number == first_moved:
                yield f"{explainer.say('ui.moved')}{explainer.say.marks.colon.rstrip()}\n\n"
            yield name_before_alerts(explainer.words, facts)
        yield f"{records.unit_record(explainer, facts, all_rules, only_text)['text']}\n"


def validation_output(study: Study, found: Validation, form: str) -> Iterator[str]:
    if form == "json":
        record = {"format": JSON_FORMAT} | validation_record(study, found)
        yield json.dumps(record, ensure_ascii=False) + "\n"
    else:
        yield from (f"{line}\n" for line in validation_lines(study, found))
