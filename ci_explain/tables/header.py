"""Finding the study's columns in a table, under any title and across header rows."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ci_explain.errors import InputError, abbreviated_list, did_you_mean, raise_faults
from ci_explain.notices import Notice
from ci_explain.tables.cells import Cell, Grid, cell_text, match_key
from ci_explain.tables.headings import column_names, column_names_in_full
from ci_explain.tables.numbers import is_year, parse_number
from ci_explain.tables.settings import Data, row_spans

SEARCHED_ROWS = 200
TALLEST = 4
"""The most rows that a header may have."""


class Layout(NamedTuple):
    """Where a table has its header, and the study's columns by name."""

    grid: Grid
    columns: dict[str, int]
    header: range
    width: int


def locate(
    grids: Sequence[Grid],
    wanted: Sequence[str],
    data: Data,
    *,
    optional: Sequence[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> Layout:
    """Finds the one sheet and header with all `wanted` columns, and any `optional` ones there.

    A column that is not there by its name may be there by its alias.
    """
    if data.columns:
        return _layout_of_given_names(grids, wanted, optional, data.columns)
    aliases = aliases or {}
    spans = row_spans(data.rows)
    first = min((start for start, _ in spans), default=0)
    for names_in in (column_names, column_names_in_full):
        tried = [_best_header(g, wanted, aliases, first - g.offset, names_in) for g in grids]
        if whole := [attempt for attempt in tried if len(attempt[2]) == len(set(wanted))]:
            break
    visible = [attempt for attempt in whole if not attempt[0].hidden]
    if len(whole) > 1 and len(visible) == 1:
        grid, rows, found = visible[0]
        notice = grid.notice(
            f"{grid.name} was read. A hidden sheet has the same columns, and was not."
        )
        whole = [(replace(grid, notices=(*grid.notices, notice)), rows, found)]
    if len(whole) > 1:
        sheets = abbreviated_list([f'"{grid.sheet}"' for grid, _, _ in whole])
        raise _several_sheets(grids[0].origin, f"has these columns on several sheets: {sheets}")
    grid, rows, found = whole[0] if whole else max(tried, key=lambda attempt: len(attempt[2]))
    found = _columns_by_name(column_names_in_full(grid, rows), optional, aliases)
    found |= _columns_by_name(column_names(grid, rows), optional, aliases)
    found = _columns_by_name(names_in(grid, rows), wanted, aliases) | {
        name: places for name, places in found.items() if name not in wanted
    }
    if not whole:
        _refuse_late_header(grids, wanted, len(found))
        _refuse_missing(grid, rows, wanted, found)
    columns = {name: _single_column(grid, rows, name, places) for name, places in found.items()}
    _refuse_spanning_headings(grid, rows, columns)
    if rows.stop <= grid.header_rows:
        rows = range(grid.header_rows)
    return Layout(grid, columns, rows, max(len(grid.rows[row]) for row in rows))


def _refuse_spanning_headings(grid: Grid, rows: range, columns: dict[str, int]) -> None:
    for name, column in columns.items():
        for row in (row for row in rows if match_key(grid.cell(row, column)) == match_key(name)):
            under = [j for j in columns_under(grid, row, column)[1:] if j not in columns.values()]
            if under:
                options = [f'"{name} {cell_text(grid.cell(row + 1, j))}"' for j in (column, *under)]
                raise InputError(
                    grid.notice(
                        f'the heading "{name}" spans several columns.',
                        f"Name one of them in the study: {abbreviated_list(options)}.",
                        row=row,
                    )
                )


def _several_sheets(origin: str, problem: str) -> InputError:
    mend = "Choose one with data.sheet, or save it as a file of its own."
    return InputError(Notice(f"{origin} {problem}.", mend, file=origin, setting="data.sheet"))


def columns_under(grid: Grid, row: int, column: int) -> list[int]:
    """Returns the columns of numbers that a heading spans, each with a label in the row below."""
    found: list[int] = []
    while row + 2 < len(grid.rows):
        if found and any(grid.cell(above, column) != "" for above in {max(row - 1, 0), row}):
            break
        label = grid.cell(row + 1, column)
        body = range(row + 2, min(row + 22, len(grid.rows)))
        numbers = sum(parse_number(grid.cell(below, column)) is not None for below in body)
        if label == "" or (parse_number(label) and not is_year(label)) or numbers < len(body) / 3:
            break
        found.append(column)
        column += 1
    return found


def _layout_of_given_names(
    grids: Sequence[Grid], wanted: Sequence[str], optional: Sequence[str], names: list[str]
) -> Layout:
    if len(grids) > 1:
        raise _several_sheets(grids[0].origin, "has several sheets")
    places = {name: [j for j, other in enumerate(names) if other == name] for name in names}
    grid, found = grids[0], _columns_by_name(places, [*wanted, *optional], {})
    raise_faults(
        [
            grid.notice(
                f'data.columns must list "{name}" once.',
                did_you_mean(name, set(names) - {name}).strip(),
                setting="data.columns",
            )
            for name in wanted
            if len(found.get(name, [])) != 1
        ]
    )
    columns = {name: places[0] for name, places in found.items() if len(places) == 1}
    return Layout(grid, columns, range(1 - grid.offset), len(names))


def column_key(name: Cell) -> str:
    """Returns the key by which column names match: `match_key` without underscores."""
    return match_key(name).replace("_", "")


def _columns_by_name(
    names: Mapping[str, list[int]], wanted: Sequence[str], aliases: Mapping[str, str]
) -> dict[str, list[int]]:
    """Returns the columns of each name that is there. The exact spelling wins over any other."""
    by_key: defaultdict[str, list[int]] = defaultdict(list)
    for name, places in names.items():
        by_key[column_key(name)] += places
    found = {
        name: names.get(name)
        or by_key[column_key(name)]
        or by_key[column_key(aliases.get(name, name))]
        for name in wanted
    }
    return {name: places for name, places in found.items() if places}


def _best_header(
    grid: Grid,
    wanted: Sequence[str],
    aliases: Mapping[str, str],
    first_data_row: int,
    names_in: Callable[[Grid, range], dict[str, list[int]]],
) -> tuple[Grid, range, dict[str, list[int]]]:
    filled = next(row for row, cells in enumerate(grid.rows) if any(c != "" for c in cells))
    ends = list(range(filled + 1, min(len(grid.rows), filled + SEARCHED_ROWS) + 1))
    # Of several tables on one sheet, take the one just above the rows asked for.
    ends = [*range(min(first_data_row, len(grid.rows)), filled, -1)[:SEARCHED_ROWS], *ends]
    best: tuple[range, dict[str, list[int]]] = (range(filled, filled + 1), {})
    keys = {column_key(name) for name in (*wanted, *aliases.values())}
    openings = {key[:length] for key in keys for length in range(1, len(key) + 1)}

    @cache
    def opens_a_name(row: int) -> bool:
        return not openings.isdisjoint(map(column_key, grid.rows[row]))

    for end in ends:
        for start in range(end - 1, max(end - TALLEST, 0) - 1, -1):
            if not any(map(opens_a_name, range(start, end))):
                continue
            found = _columns_by_name(names_in(grid, range(start, end)), wanted, aliases)
            if len(found) > len(best[1]) or (found == best[1] and end - start < len(best[0])):
                best = range(start, end), found
        if len(best[1]) == len(set(wanted)) and (end > first_data_row or best[0].stop > end):
            break
    return grid, *best


def _refuse_late_header(grids: Sequence[Grid], wanted: Sequence[str], found: int) -> None:
    """Refuses a table in which a row beyond the searched ones has more of the `wanted` names."""
    keys = set(map(column_key, wanted))
    for grid in grids:
        for row in range(SEARCHED_ROWS, min(len(grid.rows), 25 * SEARCHED_ROWS)):
            if len(keys.intersection(map(column_key, grid.rows[row]))) > max(found, len(keys) / 2):
                raise InputError(
                    grid.notice(
                        f"this looks like the header, but only the first {SEARCHED_ROWS} rows are "
                        "searched for it.",
                        f'Set data.rows = "{row + grid.offset + 1}-", or delete the rows above it.',
                        row=row,
                        setting="data.rows",
                    )
                )


def _refuse_missing(
    grid: Grid, rows: range, wanted: Sequence[str], found: dict[str, list[int]]
) -> None:
    around = range(max(rows.start - 2, 0), rows.stop) if found else range(rows.start, rows.stop + 9)
    taken = {match_key(name) for name in found}
    cells = [cell for row in grid.rows[around.start : around.stop] for cell in row]
    others = [cell_text(c) for c in cells if isinstance(c, str) and match_key(c) not in taken and c]
    header = abbreviated_list(
        [f'"{cell_text(cell)}"' for cell in grid.rows[rows[-1]] if cell != ""], 12
    )
    if not found and not any(did_you_mean(name, others) for name in wanted):
        searched = f" in its first {SEARCHED_ROWS} rows" if len(grid.rows) > SEARCHED_ROWS else ""
        raise InputError(
            grid.notice(
                f'{grid.name} has none of the study\'s columns{searched}, such as "{wanted[0]}". '
                f"It starts with {header}.",
                "Check the file; if it has no header, name its columns in data.columns.",
                setting="data.columns",
            )
        )
    raise_faults(
        [
            Notice(
                f'{grid.name} has no column "{name}".',
                did_you_mean(name, others).strip()
                or f"Use a name from {grid.numbered([rows[-1]])}: {header}.",
                file=grid.origin,
                sheet=grid.sheet,
                column=name,
            )
            for name in dict.fromkeys(wanted)
            if name not in found
        ]
    )


def _single_column(grid: Grid, rows: range, name: str, places: list[int]) -> int:
    body = range(rows.stop, len(grid.rows))
    if len(set(places)) == 1:
        return places[0]
    contents = {tuple(grid.cell(row, place) for row in body): place for place in places}
    filled = [place for cells, place in contents.items() if any(cell != "" for cell in cells)]
    if len(filled) > 1:
        raise InputError(
            grid.notice(
                f'columns {abbreviated_list([j + 1 for j in filled])} are all called "{name}".',
                "Rename all but one; or, under a header of several rows, add the text above or "
                "below it to the name in the study.",
                row=rows[-1],
            )
        )
    return filled[0] if filled else places[0]
