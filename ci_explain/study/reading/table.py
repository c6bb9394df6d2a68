"""Reads the study's columns of a table as numbers, levels or labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.caching import cached_property
from ci_explain.errors import abbreviated_list, counted, raise_faults
from ci_explain.notices import Notice, as_notice
from ci_explain.study.faults import setting_in
from ci_explain.study.layouts.wide_grid import WideGrid
from ci_explain.study.measures import Criterion, Measure
from ci_explain.study.reading.levels import LevelScale, matches_any, number_key
from ci_explain.study.reading.odd_numbers import missing_codes, outliers
from ci_explain.tables.cells import (
    MISSING,
    Cell,
    Grid,
    cell_text,
    error_fault,
    is_error,
    match_key,
    parse_truth,
    quoted,
)
from ci_explain.tables.header import Layout, column_key
from ci_explain.tables.numbers import (
    has_flag,
    parse_number,
    proven_marks,
    read_bare_numbers,
    read_numbers,
)
from ci_explain.tables.settings import Data

_BETWEEN = re.compile(r"\s+to\s+|\s*\.\.+\s*|\s*[–—]\s*|(?<=[^\seE(])\s*-\s*", re.IGNORECASE)


@dataclass
class TableReader:
    """Reads the columns of some rows, and gathers the faults so that they are told at once."""

    layout: Layout
    rows: list[int]
    data: Data
    fallback_decimal: str = ""
    faults: list[tuple[int, Notice]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    emptied: set[int] = field(default_factory=set)
    """Rows that must stay in their place although they are no units. They read as blank."""
    unanswered: set[int] = field(default_factory=set)
    """The rows of a summed scale's patients who answered no item."""
    all_rows: list[int] = field(default_factory=list)
    """The rows before a period was chosen, or those of other forms were set aside."""

    @property
    def grid(self) -> Grid:
        return self.layout.grid

    def only(self, rows: Sequence[int]) -> "TableReader":
        """Returns a reader of just these rows, with no faults or notices yet."""
        all_rows = self.all_rows or self.rows
        return replace(self, rows=list(rows), all_rows=all_rows, faults=[], notices=[])

    def has(self, column: str) -> bool:
        return column in self.layout.columns

    def heading(self, place: int) -> str:
        """Returns what the table calls a column, whether or not the study uses it."""
        if self.data.columns:
            return "".join(self.data.columns[place : place + 1])
        cells = (self.grid.label(row, place) for row in self.layout.header)
        return " ".join(dict.fromkeys(filter(None, cells)))

    def place_of(self, *names: str) -> int | None:
        """Finds the first column with one of these headings, whether or not the study uses it."""
        keys = set(map(column_key, names))
        return next(
            (j for j in range(self.layout.width) if column_key(self.heading(j)) in keys), None
        )

    def cells(self, column: str) -> list[Cell]:
        cell, place = self.grid.cell, self.layout.columns[column]
        return ["" if row in self.emptied else cell(row, place) for row in self.rows]

    def labels(self, column: str) -> list[str]:
        """Returns the cells as a spreadsheet displays them, for a column of ids or names."""
        grid, place = self.grid, self.layout.columns[column]
        cells = (grid.labels.get((row, place)) or grid.cell(row, place) for row in self.rows)
        return list(map(cache(cell_text), cells))

    def is_gap(self, cell: Cell, measure: Measure) -> bool:
        marks = (*self.data.missing, *measure.missing)
        return match_key(cell) in MISSING or matches_any(cell, marks)

    def rated_rows(self, outcome: Measure) -> list[int]:
        """Returns the rows whose outcome is no gap. A table of new units has none."""
        if not self.has(outcome.column):
            return []
        scale, cells = LevelScale(outcome), self.cells(outcome.column)
        gaps = {c for c in set(cells) if self.is_gap(c, outcome) and scale.find(c) is None}
        return [row for row, cell in zip(self.rows, cells, strict=True) if cell not in gaps]

    def row_name(self, row: int, column: str) -> str:
        """Names the row of the file that holds a cell, as "row 7"."""
        return self.grid.place(row, column).removeprefix(f"{self.grid.name}, ").partition(",")[0]

    def notice(
        self, problem: str, mend: str = "", row: int | None = None, column: str = ""
    ) -> Notice:
        """Makes a notice about this table. `problem` may be a notice that lacks its place."""
        given = as_notice(problem)
        mend = mend or given.mend
        setting = given.setting or setting_in(mend)
        return self.grid.notice(given.problem, mend, row=row, column=column, setting=setting)

    def warn(self, problem: str, mend: str = "", row: int | None = None, column: str = "") -> None:
        self.notices.append(self.notice(problem, mend, row, column))

    def add_fault(self, problem: str, mend: str, row: int, column: str = "") -> None:
        self.faults.append((row, self.notice(problem, mend, row, column)))

    def stop_on_faults(self) -> None:
        raise_faults([fault for _, fault in sorted(self.faults, key=lambda pair: pair[0])])

    def skip(self, rows: Sequence[int], why: str) -> None:
        """Leaves out some rows, with a notice that says why."""
        if gone := set(rows):
            self.rows = [row for row in self.rows if row not in gone]
            grid, rows = self.grid, sorted(gone)
            count = len(grid.file_rows(rows) if isinstance(grid, WideGrid) else rows)
            self.warn(f"skipped {grid.counted(count)} {why} ({grid.numbered(rows)}).")

    def refuse_errors(self, column: str) -> None:
        """Adds a fault for each spreadsheet error, which would pass for a word in such a column."""
        for row, cell in zip(self.rows, self.cells(column), strict=True):
            if is_error(cell) and cell not in self.data.missing:
                self.add_fault(error_fault(cell), "", row, column)

    def read(self, measure: Measure, as_levels: bool, ranges: bool = False) -> Floats:
        """Returns each cell's lower and upper end, as rows by two. Only `ranges` can differ."""
        cells = self.cells(measure.column)
        could_be_bare = not (as_levels or self.data.missing or measure.missing)
        if could_be_bare and (bare := read_bare_numbers(cells, self.data.decimal)):
            self._warn_of_odd_numbers(measure, cells, bare)
            return np.repeat([bare[cell] for cell in cells], 2).reshape(-1, 2)
        scale = LevelScale(measure, self.data.missing) if as_levels else None
        if not scale:
            cells = self._truths_as_numbers(cells, measure)
        ends: dict[Cell, tuple[Cell, Cell]] = {}
        for cell in dict.fromkeys(cells):
            if scale and scale.find(cell) is not None:
                ends[cell] = cell, cell
            elif not self.is_gap(cell, measure):
                ends[cell] = (ranges and _range_ends(cell, scale)) or (cell, cell)
        parts = [part for cell in cells if cell in ends for part in ends[cell]]
        values, faults = (
            scale.read(parts) if scale else read_numbers(parts, self.data.decimal, self._file_mark)
        )
        for row, cell in zip(self.rows, cells, strict=True) if faults else ():
            if bad := [faults[part] for part in ends.get(cell, ()) if part in faults]:
                self.add_fault(bad[0], "", row, measure.column)
        if not scale:
            self._warn_of_odd_numbers(measure, cells, values)
            self._warn_of_real_gaps(measure, cells, values)
            self._warn_of_flags(measure.column, cells)
        pairs = {cell: [values.get(part, np.nan) for part in two] for cell, two in ends.items()}
        gap = [np.nan, np.nan]
        return np.sort(np.array([pairs.get(cell, gap) for cell in cells]).reshape(-1, 2))

    def _truths_as_numbers(self, cells: list[Cell], measure: Measure) -> list[Cell]:
        """Counts TRUE and FALSE as 1 and 0, in a column that holds no other number."""
        numbers: dict[Cell, float] = {}
        for cell in dict.fromkeys(cells):
            if self.is_gap(cell, measure):
                continue
            if (number := parse_truth(cell)) is not None:
                numbers[cell] = number
            elif match_key(cell) not in ("0", "1"):
                return cells
        return [numbers.get(cell, cell) for cell in cells]

    def _warn_of_flags(self, column: str, cells: list[Cell]) -> None:
        flagged = set(filter(has_flag, set(cells)))
        if shown := [
            f"{quoted(cell)} in {self.row_name(row, column)}"
            for row, cell in zip(self.rows, cells, strict=True)
            if cell in flagged
        ]:
            which = f"{counted(len(shown), 'cell')} ({abbreviated_list(shown, 3)})"
            mend = "If these marks mean something else, such as a unit, retype the cells."
            self.warn(f"set aside the status flag of {which}.", mend, column=column)

    def _warn_of_odd_numbers(
        self, measure: Measure, cells: list[Cell], values: dict[Cell, float]
    ) -> None:
        if isinstance(measure, Criterion) and measure.valid:
            return
        column = measure.column
        numbers = [values[cell] for cell in cells if cell in values]
        codes = missing_codes(numbers)
        mend = "add it to data.missing, or to missing for this column alone."
        doubts = dict.fromkeys(codes, ("may mean no value.", f"If so, {mend}"))
        far = "lies far from the column's other values.", f"Check it; if it means no value, {mend}"
        doubts |= dict.fromkeys(outliers([n for n in numbers if n not in codes]), far)
        # An end of a range is no cell of its own.
        distinct = [cell for cell in dict.fromkeys(cells) if cell in values]
        found = [(cell, doubts.pop(values[cell])) for cell in distinct if values[cell] in doubts]
        negative = "was read as negative.", "If not meant so, remove the brackets."
        found += [(c, negative) for c in distinct if type(c) is str and c.startswith("(")][:1]
        for cell, (problem, mend) in found:
            self.warn(f"{quoted(cell)} {problem}", mend, self.rows[cells.index(cell)], column)

    def _warn_of_real_gaps(
        self, measure: Measure, cells: list[Cell], values: dict[Cell, float]
    ) -> None:
        """Warns where a missing mark that is meant for another column may be a real value here."""
        if not values or not any(map(number_key, self.data.missing)):
            return
        low, high = min(values.values()), max(values.values())
        for cell in dict.fromkeys(cells):
            if cell in values or matches_any(cell, measure.missing):
                continue
            if (number := number_key(cell)) and low < float(number[1:]) < high:
                problem = (
                    f"{quoted(cell)} was read as missing, as data.missing says, yet it lies among "
                    "the column's values."
                )
                mend = "If it is one, give the mark as missing only to the criteria that use it."
                self.warn(problem, mend, self.rows[cells.index(cell)], measure.column)
                return

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Returns the decimal marks that the study's columns prove, or else any column."""
        whole = self.only(self.all_rows or self.rows)
        period = self.data.period
        used = proven_marks(c for n in self.layout.columns if n != period for c in whole.cells(n))
        return used or proven_marks(c for row in whole.rows for c in self.grid.rows[row])

    def _file_mark(self, cell: Cell) -> str:
        if len(self._decimal_marks) == 1:
            return next(iter(self._decimal_marks))
        if self.fallback_decimal:
            return self.fallback_decimal
        # With no decimal comma in sight, a point is in doubt only where semicolons hint at one.
        plain = not self._decimal_marks and "." in str(cell) and self.grid.separator != ";"
        return "." if plain else ""


def _range_ends(cell: Cell, scale: LevelScale | None) -> tuple[Cell, Cell] | None:
    if not isinstance(cell, str) or (not scale and parse_number(cell)):
        return None
    for mark in _BETWEEN.finditer(cell):
        low, high = cell[: mark.start()], cell[mark.end() :]
        if scale:
            if scale.find(low) is not None and scale.find(high) is not None:
                return low, high
        elif (first := parse_number(low)) and (last := parse_number(high)):
            # "2020-01" is a date, not a range.
            falls = (first.point or first.comma or 0) > (last.point or last.comma or 0)
            if mark[0].strip() != "-" or not falls:
                return low, high
    return None
