"""Finds what is wrong or odd about a study as a whole."""

import re
from collections import Counter, defaultdict

import numpy as np

from ci_explain.errors import InputError, abbreviated_list
from ci_explain.notices import Notice
from ci_explain.study.reading.levels import number_key
from ci_explain.study.reading.non_units import AGGREGATE
from ci_explain.study.reading.table import TableReader
from ci_explain.study.spec import Spec
from ci_explain.study.units import Study, Units
from ci_explain.tables.cells import cell_text, match_key, quoted

MAX_UNITS = 50_000

_ID_HEADING = re.compile(
    r"(.*[_ ]|record|patient|subject)?id|mrn|.*(nhs|patient|record)[_ ](no|number)"
)


def refuse_far_too_many(table: TableReader, spec: Spec) -> None:
    """Refuses a table with twice the limit of units in each period, judged by its first rows."""
    if spec.outcome.sum or spec.data.where or len(table.rows) < 2 * MAX_UNITS:
        return
    periods = table.cells(spec.data.period) if spec.data.period else [""] * len(table.rows)
    sizes = [count for period, count in Counter(periods).items() if period != ""]
    # With blank = "skip", a period that is mostly unrated may be small enough.
    if sizes and (min(sizes) < 2 * MAX_UNITS or (len(sizes) > 1 and spec.outcome.blank == "skip")):
        return
    first = table.only(table.rows[: 2 * MAX_UNITS + len(spec.data.exclude)])
    ids = first.labels(spec.unit.column) if spec.unit.column else first.rows
    outcomes = first.cells(spec.outcome.column or spec.criteria[0].column)
    rated = zip(ids, periods, outcomes, strict=False)
    units = {(unit, when) for unit, when, cell in rated if not table.is_gap(cell, spec.outcome)}
    if len(units) > 1.5 * MAX_UNITS + len(spec.data.exclude):
        raise _too_many(table, table.grid.counted(len(table.rows)))


def refuse_too_many(table: TableReader, spec: Spec) -> None:
    count = len(table.rows)
    if count > MAX_UNITS and spec.outcome.blank == "skip" and spec.outcome.column:
        count = len(table.rated_rows(spec.outcome))
    if count > MAX_UNITS:
        raise _too_many(table, f"{count:,} units")


def _too_many(table: TableReader, size: str) -> InputError:
    problem = (
        f"{table.grid.name} has {size}, and rules can be drawn from at most {MAX_UNITS:,} units."
    )
    mend = "Choose a sample with data.rows or data.where, then classify the rest."
    return InputError(table.notice(problem, mend))


def require_two_classes(table: TableReader, study: Study) -> None:
    """Refuses a study with fewer than two classes."""
    column, when = study.spec.outcome.column, _in_period(study.period)
    if study.spec.outcome.ratings and not study.has_two_classes:
        raise too_few_ratings(study)
    if not study.rated.any():
        mend = f"Rate some, or {'ask for another period' if when else 'check outcome.column'}."
        raise InputError(table.notice(f"no unit has an outcome{when}.", mend, column=column))
    low, high = (end[study.rated] for end in study.given())
    if len({*zip(low.tolist(), high.tolist(), strict=True)}) == 1:
        check = "outcome.cuts" if study.classes.cuts else "outcome.column and data.where"
        if study.spec.outcome.quantiles:
            check = "outcome.quantiles: tied scores share a class, so cuts may serve better"
        problem = (
            f"there is only one class{when}, {quoted(study.classes.values[low[0]])}, so there is "
            "nothing to explain. Rules need units of two or more classes."
        )
        raise InputError(table.notice(problem, f"Add some, or check {check}.", column=column))


def too_few_ratings(study: Study) -> InputError:
    problem = "Rules need rated units of two or more classes, and there are none yet."
    mend = f"Rate some more in {study.spec.outcome.ratings or 'the table'}."
    command_mend = f"{mend} `ci-explain suggest` says which."
    return InputError(Notice(problem, mend, setting="outcome.ratings", command_mend=command_mend))


def _in_period(period: str) -> str:
    return f" in {quoted(period)}" if period else ""


def warn_of_named_aggregates(table: TableReader, units: Units) -> None:
    if found := [f'"{name}"' for name in units.names if AGGREGATE.fullmatch(match_key(name))]:
        mend = "Leave totals and regions out with data.exclude or data.rows."
        table.warn(f"{abbreviated_list(found)} may be an aggregate, yet counts as a unit.", mend)


def warn_of_empty_criteria(table: TableReader, spec: Spec, units: Units, period: str) -> None:
    columns = [*units.values.T, *units.parts.T]
    for criterion, values in zip([*spec.criteria, *spec.parts], columns, strict=True):
        if np.isnan(values).all():
            problem = f"has no values{_in_period(period)}, so no rule can use it."
            table.warn(
                f'{table.grid.name}: column "{criterion.column}" {problem}', column=criterion.column
            )


def warn_of_unanswered_rows(table: TableReader) -> None:
    if rows := [row for row in table.rows if row in table.unanswered]:
        problem = f"no item is answered in {table.grid.numbered(rows)}. Such a row is kept"
        table.warn(f"{problem}, with the whole range.", "If it is no unit, use data.rows.")


def warn_of_doubtful_ids(table: TableReader, spec: Spec) -> None:
    """Warns where the ids could lead to the wrong unit."""
    if not spec.unit.column:
        _warn_of_unused_ids(table, spec)
    elif spec.outcome.sum and spec.data.period:
        spellings = defaultdict(list)
        for unit in dict.fromkeys(table.labels(spec.unit.column)):
            spellings[re.sub(r"(?<!\d)0+(?=\d)|\.0$", "", match_key(unit))].append(quoted(unit))
        if alike := [" and ".join(ids) for ids in spellings.values() if len(ids) > 1]:
            problem = f"these ids look alike, yet count as different: {abbreviated_list(alike)}."
            mend = "If they are one, spell them alike, or an old visit will pass for the latest."
            table.warn(problem, mend, column=spec.unit.column)


def _warn_of_unused_ids(table: TableReader, spec: Spec) -> None:
    are_people = spec.outcome.sum or spec.unit.confidential
    columns = map(table.heading, range(table.layout.width)) if are_people else [spec.unit.name]
    column = next((name for name in columns if _ID_HEADING.fullmatch(name.casefold())), "")
    if table.has(spec.unit.name) and (
        are_people or all(map(number_key, table.labels(spec.unit.name)))
    ):
        column = spec.unit.name
    if column:
        table.warn(
            "the study numbers the rows and does not use these ids, so unit 1, and its sheet, is "
            "the first row, whoever that is.",
            f'Set unit.column = "{column}" and, if an id has several rows, data.period.',
            column=column,
        )


def doubtful_points(spec: Spec) -> list[Notice]:
    """Returns notices of settings that can be followed, but are seldom meant."""
    notices = []
    for item in spec.criteria:
        if item.alert and all(map(item.alert.met_by, item.points)):
            problem = (
                f'The alert of criterion "{item.column}" shows for every answer, since its points '
                f"run from {cell_text(min(item.points))} to {cell_text(max(item.points))}."
            )
            mend = f"Check alert.{item.alert.key} and its codes."
            notices.append(Notice(problem, mend, column=item.column, setting="criteria.alert"))
        numbers = list(map(number_key, item.scale if spec.outcome.sum and not item.codes else []))
        if numbers and all(numbers) and numbers != list(map(number_key, item.points)):
            problem = f'Criterion "{item.column}" adds 1, 2, ... to the sum'
            problem += ", not the numbers on its scale."
            mend = "Set its codes to count those."
            notices.append(Notice(problem, mend, column=item.column, setting="criteria.codes"))
    if spec.outcome.sum and spec.outcome.bands:
        lowest = round(spec.outcome.times * sum(min(item.points) for item in spec.criteria), 9)
        if lowest < min(spec.outcome.bands.values()):
            problem = f"Totals start at {cell_text(lowest)}, below the lowest band."
            mend = "Start a band there in outcome.bands, since such a total has no class."
            notices.append(Notice(problem, mend, setting="outcome.bands"))
    return notices
