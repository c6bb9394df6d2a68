"""The rows and columns of a table of answers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ci_explain.draft.guess.rows import named_aggregates
from ci_explain.draft.inspection.outline import Outline
from ci_explain.draft.inspection.profile import Profile, profiles
from ci_explain.draft.languages.headings import glossed
from ci_explain.tables.cells import Cell


@dataclass(frozen=True)
class Responses:
    table: Outline
    rows: list[int]
    columns: list[Profile]
    aggregates: tuple[str, ...]
    """The rows that were set aside for being called "Total" or the like."""

    def place_of(self, column: Profile, cell: Cell) -> str:
        """Where the cell first stands, for a message."""
        return self.table.grid.place(self.rows[column.cells.index(cell)], column.name)


def responses_of(table: Outline, languages: Sequence[str]) -> Responses:
    """Someone who answered nothing has a row too, though it holds no number."""
    grid, with_data = table.grid, set(table.rows)
    start = table.header[-1] + 1 if table.header else table.rows[0]
    rows = [
        row
        for row in range(start, len(grid.rows))
        if row in with_data or len(grid.rows[row]) - grid.rows[row].count("") > 1
    ]
    first = profiles(table, rows)[0]
    aggregates = named_aggregates(first)
    rows = [row for row, name in zip(rows, first.spelled, strict=True) if name not in aggregates]
    return Responses(table, rows, glossed(profiles(table, rows), languages), tuple(aggregates))


def neighbours(columns: Sequence[Profile]) -> list[list[Profile]]:
    """The columns, split wherever another stands between them."""
    runs = groupby(enumerate(columns), key=lambda pair: pair[1].place - pair[0])
    return [[column for _, column in run] for _, run in runs]


def numbered_columns(columns: Sequence[Profile]) -> list[dict[int, Profile]]:
    """Each series of headings that differ in a number, by that number."""
    series: dict[tuple[str, str | None], list[tuple[int, Profile]]] = {}
    for column in columns:
        for number in re.finditer(r"\d{1,4}", column.words):
            before, after = column.words[: number.start()], column.words[number.end() :]
            # Words that follow the number are either shared, or the item's own.
            for key in ((before.strip(), after), (before.strip(), None)):
                series.setdefault(key, []).append((int(number[0]), column))
    distinct = {
        tuple(column.place for _, column in members): dict(members)
        for members in series.values()
        if len(dict(members)) == len(members) > 1
    }
    return list(distinct.values())
