"""Every column of a study's table, used or not, with the part that it plays."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ci_explain.caching import cached_property
from ci_explain.draft import words
from ci_explain.draft.inspection.description import ColumnDescription, file_descriptions
from ci_explain.draft.inspection.levels import known_order
from ci_explain.draft.inspection.outline import outline_of
from ci_explain.draft.inspection.profile import ColumnProfile
from ci_explain.errors import InputError
from ci_explain.notices import Notice
from ci_explain.study.measures import Better
from ci_explain.study.reading.headers import open_study_table
from ci_explain.study.spec import Spec
from ci_explain.tables.cells import Grid, match_key
from ci_explain.tables.headings import full_names
from ci_explain.tables.numbers import proven_marks
from ci_explain.tables.sources import open_table

ROLES = ("criterion", "outcome", "unit", "name", "group", "period", "unused")
"""The parts that a column can be given. A study may also have a "score" or a "total"."""
BINS = 12
MOST_LEVELS = 30
FIRST_ROWS = 5
_LONG_FRACTION = re.compile(r"^(-?\d+\.0*\d{3})\d{2,}$")


@dataclass(frozen=True)
class TableColumn:
    name: str
    role: str
    profile: ColumnProfile
    """It has no cells if the study names a column that the table lacks."""

    @property
    def first_cells(self) -> list[str]:
        """Long fractions are cut short."""
        return [_LONG_FRACTION.sub(r"\1", text) for text in self.profile.spelled[:FIRST_ROWS]]

    @property
    def gaps(self) -> int:
        return len(self.profile.cells) - len(self.profile.known)

    @cached_property
    def histogram(self) -> list[int]:
        """How many cells fall in each range of numbers, or have each level. Names have none."""
        profile = self.profile
        if profile.is_numeric and len(profile.known_numbers):
            distinct, counts = np.unique(profile.known_numbers, return_counts=True)
            if len(distinct) > BINS:
                counts, _ = np.histogram(profile.known_numbers, BINS)
            return list(map(int, counts))
        if len(profile.levels) > BINS:
            return []
        by_level = Counter(map(match_key, profile.known))
        return [by_level[match_key(level)] for level in known_order(profile) or profile.levels]

    @property
    def likely_direction(self) -> Better:
        """The direction that its heading suggests, with no regard to any outcome."""
        if said := self.profile.description.better:
            return "lower" if said == "lower" else "higher"
        return "lower" if self.profile.described(words.HARM) else "higher"

    def first_settings(self, *, summed: bool = False) -> dict[str, object]:
        """Returns the settings with which it can serve as a criterion or as the outcome."""
        profile, named = self.profile, {"column": self.name}
        if profile.is_numeric and not summed:
            return {**named, "better": self.likely_direction}
        if not 2 <= len(profile.levels) <= MOST_LEVELS:
            problem = f'"{self.name}" holds neither numbers nor 2 to {MOST_LEVELS} levels.'
            raise InputError(Notice(problem, "Choose another column.", column=self.name))
        if profile.is_numeric:
            codes = np.unique(profile.known_numbers).tolist()
            return {**named, "codes": list(map(plain_number, codes))}
        return {**named, "scale": known_order(profile) or profile.levels}


def plain_number(number: float) -> float:
    """Returns a whole number as an integer, which a study writes with no point."""
    return int(number) if number.is_integer() else number


def roles_of(spec: Spec) -> dict[str, str]:
    """Returns the part of each column that the study uses. Where it has two, the greater."""
    roles = {
        **dict.fromkeys([*spec.translated_columns, spec.unit.name], "name"),
        **dict.fromkeys((each.column for each in spec.stratifiers), "group"),
        **dict.fromkeys(spec.unit.groups, "group"),
        **dict.fromkeys((criterion.column for criterion in spec.nodes), "criterion"),
        **dict.fromkeys((each.total for each in (spec.outcome, *spec.subscales)), "total"),
        spec.outcome.score: "score",
        spec.outcome.column: "outcome",
        spec.data.period: "period",
        spec.unit.column: "unit",
    }
    return {column: role for column, role in roles.items() if column}


def table_columns(spec: Spec, table: Path) -> list[TableColumn]:
    """Lists the columns in the table's order, also where the study cannot be read from it."""
    roles = roles_of(spec)
    try:
        reader = open_study_table(spec, table)
        grid, rows, layout = reader.grid, reader.rows, reader.layout
        names = list(spec.data.columns or _names(grid, layout.header))
        for name, place in layout.columns.items():
            names[place : place + 1] = [name]
    except InputError:
        outline = outline_of(open_table(table, spec.data)[0])
        grid, rows = outline.grid, outline.rows
        names = list(spec.data.columns or outline.names)
        for name in roles:
            if name not in names and (found := outline.find(name)) is not None:
                names[found : found + 1] = [name]
    counts, decimal, said = Counter(names), _decimal(spec, grid, rows), file_descriptions(grid)
    columns = []
    for name in dict.fromkeys([*names, *roles]):
        if name in roles or (name and counts[name] == 1):
            place = names.index(name) if counts[name] else -1
            cells = [grid.cell(row, place) for row in rows] if counts[name] else []
            description = said.get(name) or ColumnDescription()
            profile = ColumnProfile(place, name, cells, decimal, description)
            columns.append(TableColumn(name, roles.get(name, "unused"), profile))
    return [column for column in columns if column.role != "unused" or column.profile.known]


def _names(grid: Grid, header: range) -> list[str]:
    """The study's columns may need fewer rows of the header than tell all columns apart."""
    with suppress(InputError):
        if header.start in (outline := outline_of(grid)).header:
            return outline.names
    return full_names(grid, header)


def _decimal(spec: Spec, grid: Grid, rows: Sequence[int]) -> str:
    marks = proven_marks(cell for row in rows[:500] for cell in grid.rows[row])
    return spec.data.decimal or ("," if marks == {","} else ".")
