"""Drafts a study: lists the ways to read a file, weighs them, writes the best and reads it back."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ci_explain.draft import words
from ci_explain.draft.index.candidate import IndexCandidate
from ci_explain.draft.inspection.opening import Hints, open_tables
from ci_explain.draft.inspection.outline import TableOutline
from ci_explain.draft.languages.texts import language_doubts
from ci_explain.draft.plan import DraftCandidate, Plan
from ci_explain.draft.result import Draft, path_from
from ci_explain.draft.scales.built_in import BuiltInCandidate
from ci_explain.draft.scales.chart import ChartCandidate
from ci_explain.draft.scales.definition import scale_named
from ci_explain.draft.scales.matching import scale_suggestions
from ci_explain.draft.scales.noticed import noticed_sum
from ci_explain.draft.writer import study_text
from ci_explain.errors import InputError, counted, quoted_names
from ci_explain.notices import Notice, as_notice
from ci_explain.progress import check_cancelled
from ci_explain.study.formulas.declared import settings_of_term
from ci_explain.study.reader import Study, read_study
from ci_explain.study.spec import Spec
from ci_explain.study.spec_file import parse_spec, parse_toml
from ci_explain.tables.sources import Source, is_path

_CLOSE = 0.15
"""A sheet this near to the best in merit is named as another possibility."""


def make_draft(source: Source, hints: Hints) -> Draft:
    tables = open_tables(source, hints)
    (best, _), *rivals = _best_first(_candidates(tables, hints))
    doubt = None if hints.sheet else _sheet_doubt(best, rivals)
    try:
        return _written(best, source, hints, doubt)
    except InputError as error:
        if isinstance(best, IndexCandidate) and (suggestions := scale_suggestions(best.table)):
            raise InputError(*error.faults, *suggestions) from None
        raise


def _candidates(tables: Sequence[TableOutline], hints: Hints) -> list[DraftCandidate]:
    """Returns a reading of each table that has one, or else raises the fault of the first."""
    scale = scale_named(hints.scale) if hints.scale else None
    if scale and hints.outcome:
        problem = "A built-in scale sets the outcome itself."
        raise InputError(Notice(problem, "Name no outcome.", command_mend="Leave out --outcome."))
    found: list[DraftCandidate] = []
    errors = []
    for table in tables:
        check_cancelled()
        try:
            if scale:
                kind = ChartCandidate if scale.is_a_chart else BuiltInCandidate
                found.append(kind(table, hints, scale))
            else:
                found.append(noticed_sum(table, hints) or IndexCandidate(table, hints))
        except InputError as error:
            errors.append(error)
    if not found:
        raise InputError(*errors[0].faults, *([] if scale else scale_suggestions(tables[0])))
    return found


def _best_first(candidates: Sequence[DraftCandidate]) -> list[tuple[DraftCandidate, float]]:
    """Returns each candidate with how far it falls short of the best."""
    if len(candidates) == 1:
        return [(candidates[0], 0.0)]
    merits = np.array([each.merit + _table_merit(each.table) for each in candidates])
    merits -= 0.5 * np.array(list(_are_superseded([each.table for each in candidates])))
    return [(candidates[k], merits.max() - merits[k]) for k in np.argsort(-merits, kind="stable")]


def _table_merit(table: TableOutline) -> float:
    """Weighs a table by its size and by the name of its sheet."""
    name = words.plain_words(table.grid.sheet)
    return float(
        0.2 * np.log10(min(len(table.rows), 300))
        + 0.1 * np.log10(min(len(table.names), 30))
        + 0.15 * words.has_word(words.MAIN_SHEET, name)
        - 0.4 * words.has_word(words.SIDE_SHEET, name)
        - 0.2 * table.is_transposed
        - 2.0 * table.grid.hidden
    )


def _are_superseded(tables: Sequence[TableOutline]) -> Iterator[bool]:
    """Tells of each table whether a sheet with a later year in its name has its columns."""
    years = [max(re.findall(r"(?:19|20)\d\d", table.grid.sheet), default="") for table in tables]
    stems = [re.sub(r"[\d\W_]", "", table.grid.sheet) for table in tables]
    columns = [{re.sub(r"\d", "", name) for name in table.names} for table in tables]
    for own, year in enumerate(years):
        yield bool(year) and any(
            stems[k] == stems[own] or 2 * len(columns[k] & columns[own]) > len(columns[own]) + 2
            for k, later in enumerate(years)
            if later > year
        )


def _sheet_doubt(
    best: DraftCandidate, rivals: Sequence[tuple[DraftCandidate, float]]
) -> Notice | None:
    grid = best.table.grid
    close = [rival.table.grid.sheet for rival, lag in rivals if lag < _CLOSE]
    close = list(dict.fromkeys(sheet for sheet in close if sheet != grid.sheet))
    if not close and not grid.hidden:
        return None
    why = "which is hidden" if grid.hidden else f"but {quoted_names(close)} would do as well"
    return Notice(
        f'The draft reads the sheet "{grid.sheet}", {why}.',
        "Choose another sheet if that is wrong.",
        sheet=grid.sheet,
        setting="data.sheet",
        command_mend="Choose another with --sheet.",
    )


def _written(
    best: DraftCandidate, source: Source, hints: Hints, doubt: Notice | None, fault: str = ""
) -> Draft:
    """Writes the candidate and reads it back. If that fails, the candidate may try once more."""
    plan, table = Plan(), best.table
    if is_path(source):
        plan.data.set("path", path_from(Path(), Path(source)))
    plan.data.set("encoding", hints.encoding)
    if table.has_other_sheets:
        plan.data.set("sheet", table.grid.sheet, plan.doubt(doubt))
    plan.data.set("transposed", table.is_transposed, "CONFIRM: each unit is a column.")
    best.fill(plan, fault)
    origin = f"the draft for {source}" if is_path(source) else "the draft"
    spec = parse_spec(parse_toml(study_text(plan).encode(), origin), origin)
    try:
        study = read_study(spec, source) if plan.unread_units is None else None
    except InputError as error:
        if fault or not spec.data.period or spec.outcome.sum or spec.unit.confidential:
            raise
        return _written(best, source, hints, doubt, error.faults[0])
    if study:
        _offer_recovered_formula(plan, study)
    return Draft(
        text=study_text(plan),
        doubts=(*plan.doubts, *language_doubts(hints.languages)),
        notices=tuple(map(as_notice, study.notices if study else ())),
        summary=_summary(spec, len(study.units) if study else plan.unread_units or 0),
        _table=Path(source).absolute() if is_path(source) else None,
    )


def _offer_recovered_formula(plan: Plan, study: Study) -> None:
    if not (formula := study.formula) or formula.source != "recovered":
        return
    how = "every score, but for rounding" if formula.exact else "the scores closely"
    section = plan.add_section()
    section.comment(f"These weights were inferred, and give {how}.")
    section.comment("They are used as an estimate. If they are the index's own, declare them:")
    section.comment("[formula]")
    for key, value in settings_of_term(formula.root, [c.column for c in study.spec.nodes]).items():
        section.offer(key, value)


def _summary(spec: Spec, unit_count: int) -> str:
    outcome = spec.outcome
    criteria = counted(len(spec.criteria), "criterion", "criteria")
    if spec.parts:
        criteria += f", with {counted(len(spec.parts), 'part')} below"
    best = f'"{outcome.level_names()[-1]}" as best' if outcome.scale else ""
    return (
        f'The draft explains "{outcome.column or outcome.label}" for '
        f"{counted(unit_count, 'unit')} by {criteria}. "
        f"It takes {best or f'a {outcome.better} score as better'}."
    )
