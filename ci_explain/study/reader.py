"""Reads a study's table, or a table of new units, into arrays."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ci_explain.errors import InputError
from ci_explain.notices import Notice
from ci_explain.study.aggregates import warn_of_aggregate
from ci_explain.study.formulas.checks import formula_notices
from ci_explain.study.layouts.periods import PeriodChooser, periods_of_rows, refuse_without_periods
from ci_explain.study.layouts.wide_grid import WideGrid
from ci_explain.study.ratings import with_ratings
from ci_explain.study.reading import checks
from ci_explain.study.reading.headers import open_new_table, open_study_table
from ci_explain.study.reading.labels import with_labels
from ci_explain.study.reading.table import TableReader
from ci_explain.study.reading.values import read_unit_values
from ci_explain.study.rows import warn_outside_where
from ci_explain.study.spec import Spec
from ci_explain.study.units import Study, Units, classes_of
from ci_explain.tables.cells import quoted
from ci_explain.tables.sources import Source, is_path

__all__ = ["Study", "StudyTable", "Units", "read_new_units", "read_study"]


def read_study(spec: Spec, source: Source, *, period: str = "") -> Study:
    return StudyTable(spec, source).read(period=period)


class StudyTable:
    """Parses a study's table once, and reads any number of periods from it."""

    def __init__(self, spec: Spec, source: Source, ratings: Path | None = None) -> None:
        self._ratings = ratings
        self._spec, self._table = spec, open_study_table(spec, source)
        self._periods = PeriodChooser(self._table, spec) if spec.data.period else None
        checks.warn_of_doubtful_ids(self._table, spec)

    def read(self, *, period: str = "", being_rated: bool = False) -> Study:
        """Reads the period asked for, or else the latest; in a summed scale, each patient's own.

        A study with `outcome.ratings` need not have two classes yet, if it is `being_rated`.
        """
        spec, periods = self._spec, self._periods
        refuse_without_periods(spec, period)
        table = self._table.only(periods.rows(period) if periods else self._table.rows)
        table.notices += self._table.notices
        table.notices += periods.notices(table.rows, period) if periods else []
        table.notices += checks.doubtful_points(spec)
        if spec.outcome.sum:
            return self._study(table, periods.missed_visits(table.rows, period) if periods else [])
        checks.refuse_too_many(table, spec)
        study = self._study(table, [])
        if being_rated and spec.outcome.ratings and not study.has_two_classes:
            return study
        checks.require_two_classes(table, study)
        return replace(study, notices=(*study.notices, *formula_notices(table, study)))

    def read_earlier(self, *, period: str = "", since: str = "") -> Study | None:
        """Reads what to compare `read(period)` with. It may have one class only, or no outcomes.

        Its notices are those about its own rows.
        """
        refuse_without_periods(self._spec, period or since)
        rows = self._periods.rows_before(period, since) if self._periods else []
        return self._study(self._table.only(rows), []) if rows else None

    def read_history(self, *, period: str = "") -> tuple[list[Units], list[Notice]]:
        """Reads `read(period)` and all before it, oldest first. Patients' visits come as one.

        A period or a patient with a fault is left out, with a notice.
        """
        spec, periods = self._spec, self._periods
        if not periods or len(periods.order) < 3:
            return [], []
        history, faults = [], list[Notice]()
        for rows in periods.rows_up_to(period):
            table = self._table.only(rows)
            units = self._rated_units(table)
            faults += [fault for _, fault in table.faults]
            faulty, table.faults = {row for row, _ in table.faults}, []
            if faulty and not spec.outcome.sum:
                continue
            try:
                units = with_labels(units, table, spec, [periods.of_row[row] for row in rows])
            except InputError as error:
                faults += error.faults
                continue
            doubtful = {unit for unit, row in zip(units.ids, rows, strict=True) if row in faulty}
            history.append(units.take([k for k, u in enumerate(units.ids) if u not in doubtful]))
        what = "patient" if spec.outcome.sum else "period"
        return history, [Notice(f"Trends leave out a {what} with a fault. {f}") for f in faults[:1]]

    def _rated_units(self, table: TableReader) -> Units:
        """Ratings name no period, so they are of the one that is read by default."""
        spec, units = self._spec, read_unit_values(table, self._spec, rated=True)
        if not self._ratings or (self._periods and table.rows != self._periods.rows("")):
            return units
        numbers = [str(k + 1) for k in range(len(units))]
        ids = table.labels(spec.unit.column) if spec.unit.column else numbers
        return with_ratings(units, ids, spec.outcome, self._ratings)

    def _study(self, table: TableReader, missed_visits: list[str]) -> Study:
        spec, outcome, count = self._spec, self._spec.outcome, len(table.rows)
        units = self._rated_units(table)
        blank = np.isnan(units.outcomes[:, 0])
        if outcome.blank == "skip" and blank.any() and not table.faults and not blank.all():
            table.skip(np.array(table.rows)[blank].tolist(), "with no outcome")
            units = units.take(~blank)
        periods = [self._periods.of_row[row] for row in table.rows] if self._periods else []
        units = replace(with_labels(units, table, spec, periods), missed_visits=missed_visits)
        period = periods[0] if len(set(periods)) == 1 else ""
        checks.warn_of_unanswered_rows(table)
        if not outcome.sum:
            warn_of_aggregate(table, spec, units)
        checks.warn_of_named_aggregates(table, units)
        checks.warn_of_empty_criteria(table, spec, units, period)
        return Study(
            spec,
            classes_of(spec, units),
            units,
            origin=table.grid.name,
            notices=tuple(table.notices),
            left_out=count - len(units),
            period=period,
            periods=self._periods.order if self._periods else (),
        )


def read_new_units(spec: Spec, source: Source, *, period: str = "") -> tuple[Units, list[Notice]]:
    """Chooses periods as in a study, but a wide DataFrame keeps all rows unless one is asked."""
    refuse_without_periods(spec, period)
    every_row = not (is_path(source) or period)
    table = open_new_table(spec, source, every_row=every_row)
    periods, missed_visits = periods_of_rows(table, spec), []
    if period and not any(periods):
        problem = f"{table.grid.name} has no periods, so {quoted(period)} cannot be chosen."
        mend = f'Add the column "{spec.data.period}", or ask for no period.'
        raise InputError(table.notice(problem, mend))
    checks.warn_of_doubtful_ids(table, spec)
    if any(periods) and (not every_row or isinstance(table.grid, WideGrid)):
        whole, chooser = table, PeriodChooser(table, spec)
        table = whole.only(chooser.rows(period))
        table.notices += [*whole.notices, *chooser.notices(table.rows, period)]
        periods = [chooser.of_row[row] for row in table.rows]
        missed_visits = chooser.missed_visits(table.rows, period)
    units = with_labels(read_unit_values(table, spec, rated=False), table, spec, periods)
    warn_outside_where(table, spec)
    checks.warn_of_unanswered_rows(table)
    return replace(units, missed_visits=missed_visits), table.notices
