"""Reads the cells of a built-in scale's items: as points, answers in words, or no answer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.draft.inspection.outline import TableOutline
from ci_explain.draft.inspection.profile import ColumnProfile
from ci_explain.draft.scales.candidate import Responses
from ci_explain.draft.scales.definition import ItemDefinition, ScaleDefinition
from ci_explain.draft.words import is_gap_mark, plain_words, says_no_answer
from ci_explain.errors import abbreviated_list, raise_faults
from ci_explain.tables.cells import Cell, cell_text, match_key, quoted
from ci_explain.tables.numbers import parse_number

# A number alone, before an answer or after it: "2", "E2", "2 - To pain", "To pain (+2)".
_NUMBERED = (
    re.compile(r"[EVM]?(?P<number>-?\d+)(?:[.,]0+)?(?P<text>)"),
    re.compile(r"[(\[]?[EVM]?(?P<number>-?\d{1,3})[-–—=:.,)\] ]+(?P<text>[^-–—=:.,)\]\d ].*)"),
    re.compile(r"(?P<text>.+?) ?(?:[(\[]|[-–=:] ?)\+?(?P<number>\d)(?: ?(?:points?|pts?))?[)\]]?"),
)
_SAS_ZERO = re.compile(r"^5\.\d+e-0?79$", re.IGNORECASE)
"""pandas makes this of the 0 in a SAS transport file, such as those of NHANES."""
_SIGNS = {">=": " at least ", "≥": " at least ", "<": " under ", ">": " over "}


@dataclass(frozen=True)
class CellMeaning:
    """With no field set, the cell is not understood."""

    points: int | None = None
    """They are set where its words tell them."""
    number: int | None = None
    """It is set where the cell has only a number, which may count from another start."""
    named: int | None = None
    """Words of another language give these points beside that number. A form may word its
    other answers in ways that are not known, so they show only from where its numbers count."""
    is_gap: bool = False


@dataclass(frozen=True)
class ItemCoding:
    """Tells how one column holds an item."""

    cells: dict[int, str]
    """Each number of points has the cell that gives it, as the file spells it."""
    missing: tuple[str, ...]
    points: Floats
    """Each row has its points, or NaN for a gap."""


def _words(text: str) -> str:
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    return plain_words(text.lower())


_words_of_built_in = cache(_words)
"""This is only for the scales' own answers, since no cell of a patient may be kept."""


def meaning_of(cell: Cell, item: ItemDefinition, scale: ScaleDefinition) -> CellMeaning:
    whole = _SAS_ZERO.sub("0", cell_text(cell))
    parts = next(filter(None, (pattern.fullmatch(whole) for pattern in _NUMBERED)), None)
    for words in map(_words, [whole, parts["text"]] if parts else [whole]):
        for answer in item.answers:
            if words == _words_of_built_in(answer.name) or re.fullmatch(answer.also, words):
                return CellMeaning(points=answer.points)
        if re.fullmatch(scale.untested, words) or says_no_answer(words):
            return CellMeaning(is_gap=True)
    if (points := _points_in_other_words(whole, item)) is not None:
        return CellMeaning(points=points)
    if not parts:
        return CellMeaning(is_gap=is_gap_mark(whole))
    number = int(parts["number"])
    if number not in item.points and is_gap_mark(str(number)):
        return CellMeaning(is_gap=True)
    return CellMeaning(number=number, named=_points_in_other_words(parts["text"], item))


def _points_in_other_words(text: str, item: ItemDefinition) -> int | None:
    words = _words(text)
    return next((answer.points for answer in item.answers if words in answer.other_words), None)


def with_every_answer(table: TableOutline, scale: ScaleDefinition) -> TableOutline:
    """A first row of answers in words has no number, and may have passed for part of the header."""

    def is_answered(row: int) -> bool:
        cells = table.grid.rows[row]
        found = [[meaning_of(cell, item, scale) for cell in cells] for item in scale.items]
        answered = sum(any(meaning.points is not None for meaning in own) for own in found)
        return 2 * answered > len(scale.items)

    first = next(filter(is_answered, table.header[1:]), None)
    if first is None:
        return table
    header = [row for row in table.header if row < first]
    names = [cell_text(table.grid.cell(header[-1], place)) for place in range(len(table.names))]
    return replace(
        table, header=header, rows=[*table.header[len(header) :], *table.rows], names=names
    )


def meanings(
    column: ColumnProfile, item: ItemDefinition, scale: ScaleDefinition
) -> dict[Cell, CellMeaning]:
    """Reads each cell and each code of the dictionary, whose choice for a code decides."""
    choices = dict(column.description.choices)
    found = {}
    for cell in dict.fromkeys([*column.known, *choices]):
        chosen = meaning_of(choices.get(cell_text(cell), ""), item, scale) if choices else None
        is_decided = chosen and (chosen.is_gap or chosen.points is not None)
        found[cell] = chosen if chosen and is_decided else meaning_of(cell, item, scale)
    return found


def could_hold(column: ColumnProfile, item: ItemDefinition, scale: ScaleDefinition) -> bool:
    """Tells whether most of its cells are answers to the item, in any coding."""
    if len(column.levels) > 4 * len(item.answers):
        return False
    near = range(item.points.start - 1, item.points.stop + 1)
    found = meanings(column, item, scale)
    good = {c for c, m in found.items() if m.is_gap or m.points is not None or m.number in near}
    return sum(cell in good for cell in column.known) >= 0.75 * len(column.known)


def numbers_in(columns: Sequence[ColumnProfile], scale: ScaleDefinition) -> list[set[int]]:
    """Returns, for each item, the numbers that its cells hold in place of words."""
    return [
        {m.number for m in meanings(column, item, scale).values() if m.number is not None}
        for column, item in zip(columns, scale.items, strict=True)
    ]


def shift_declared(columns: Sequence[ColumnProfile], scale: ScaleDefinition) -> int | None:
    """Returns how far the dictionary's codes lie above the points, if it lists every answer."""
    shifts = set()
    for column, item in zip(columns, scale.items, strict=True):
        codes = [int(code) for code in column.description.names if code.isdecimal()]
        shifts.add(min(codes) - item.points[0] if len(codes) == len(item.answers) else None)
    return shifts.pop() if len(shifts) == 1 else None


def shift_named(columns: Sequence[ColumnProfile], scale: ScaleDefinition) -> int | None:
    """Returns 1 where a cell is "1 - Nunca", for 0 points, or None unless all such cells agree."""
    shifts = {
        meaning.number - meaning.named
        for column, item in zip(columns, scale.items, strict=True)
        for meaning in meanings(column, item, scale).values()
        if meaning.number is not None and meaning.named is not None
    }
    return shifts.pop() if shifts in ({-1}, {0}, {1}) else None


def shift_shown(numbers: Sequence[set[int]], scale: ScaleDefinition) -> int:
    """Returns 1 where the cells count from one above the points, and -1 for one below."""
    pairs = [(held, item.points) for held, item in zip(numbers, scale.items, strict=True)]
    if any(points.stop in held for held, points in pairs):
        return 0 if any(points[0] in held for held, points in pairs) else 1
    below = all(points[0] - 1 in held and points[-1] not in held for held, points in pairs)
    return -1 if below else 0


def codings(
    responses: Responses, columns: Sequence[ColumnProfile], scale: ScaleDefinition, shift: int
) -> list[ItemCoding]:
    """Codes each item, and refuses a cell that is neither an answer nor a mark for none."""
    faults: list[str] = []
    found = []
    for column, item in zip(columns, scale.items, strict=True):
        points, gaps, strangers = _sorted_cells(column, item, scale, shift)
        levels, clashes = _levels(item, points, shift)
        clashes |= {cell: _stranger(cell, item, shift) for cell in strangers}
        for cell, (problem, mend) in clashes.items():
            row = responses.rows[column.cells.index(cell)] if cell in column.cells else None
            faults.append(responses.table.grid.notice(problem, mend, row=row, column=column.name))
        by_row = np.array([points.get(cell, np.nan) for cell in column.cells], dtype=float)
        found.append(ItemCoding(levels, tuple(dict.fromkeys(map(cell_text, gaps))), by_row))
    raise_faults(faults)
    return found


def _sorted_cells(
    column: ColumnProfile, item: ItemDefinition, scale: ScaleDefinition, shift: int
) -> tuple[dict[Cell, int], list[Cell], list[Cell]]:
    """Returns the answers with their points, the marks for no answer, and the rest."""
    points, gaps, strangers = {}, [], []
    for cell, meaning in meanings(column, item, scale).items():
        if meaning.points is not None:
            points[cell] = meaning.points
        elif meaning.named is not None and meaning.number != meaning.named + shift:
            strangers.append(cell)
        elif meaning.number is not None and meaning.number - shift in item.points:
            points[cell] = meaning.number - shift
        elif meaning.is_gap or meaning.number == 0:
            gaps.append(cell)
        else:
            strangers.append(cell)
    return points, gaps, strangers


def _stranger(cell: Cell, item: ItemDefinition, shift: int) -> tuple[str, str]:
    answers = abbreviated_list(
        [f'{answer.points + shift} or "{answer.names[0]}"' for answer in item.answers]
    )
    text = f'{quoted(cell)} is no answer for "{item.label}" ({answers}).'
    if not shift and cell_text(cell) == str(item.points.stop):
        text += f" If the answers are counted from {item.points[1]}, every item must be."
    return text, "Correct it, or empty the cell if it means no answer."


def _levels(
    item: ItemDefinition, points: dict[Cell, int], shift: int
) -> tuple[dict[int, str], dict[Cell, tuple[str, str]]]:
    """A study knows each answer by its names and one other spelling. A further one clashes."""
    levels, clashes = {}, {}
    for answer in item.answers:
        number = str(answer.points + shift)
        names = set(map(match_key, answer.names))
        cells = [c for c, p in points.items() if p == answer.points and match_key(c) not in names]
        others = [
            c for c in cells if shift or not re.fullmatch(rf"{number}([.,]0+)?", cell_text(c))
        ]
        spellings = {re.sub(r"[.,]0+$", "", match_key(cell)): cell for cell in others}
        first, *further = spellings.values() or [number]
        for cell in further:
            problem = f"{quoted(cell)} and {quoted(first)} are one answer."
            clashes[cell] = problem, "Spell them alike."
        levels[answer.points] = cell_text(first)
    if not shift and not all(map(parse_number, levels.values())):
        # On a scale of words alone, a cell may still hold the points.
        levels |= {a.points: a.names[0] for a in item.answers if levels[a.points] == str(a.points)}
    return levels, clashes
