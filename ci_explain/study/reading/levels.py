"""Finds the level, or the points, that a cell stands for."""

import re
from collections import Counter
from collections.abc import Sequence

from ci_explain.errors import abbreviated_list, did_you_mean
from ci_explain.notices import Notice
from ci_explain.study.measures import Criterion, Measure
from ci_explain.tables.cells import (
    Cell,
    LabelledValue,
    cell_text,
    error_fault,
    is_error,
    match_key,
    quoted,
)
from ci_explain.tables.numbers import parse_number

_NUMBER_AND_NAME = ["{0}-{1}", "{0}={1}", "{0}:{1}", "{0},{1}", "{0}.{1}", "({0}){1}", "{1}({0})"]


def number_key(cell: Cell) -> str:
    """Returns one spelling for 2, "2.0" and "2,0", and "" for anything but a plain number."""
    found = parse_number(cell)
    if not found or found.prefix or found.suffix or found.flag:
        return ""
    if not found.mark and found.point != found.comma:
        return ""
    return f"={found.comma if found.point is None else found.point!r}"


def value_key(cell: Cell) -> str:
    """Returns one spelling for equal numbers, and for texts that differ in case or spacing."""
    return number_key(cell) or match_key(cell)


def matches_any(cell: Cell, marks: Sequence[str]) -> bool:
    """Tells whether a mark names the cell. A labelled value answers to its code and its label."""
    return bool(marks) and not {value_key(cell), match_key(cell)}.isdisjoint(map(value_key, marks))


class LevelScale:
    """Looks up a level by its spelling, its name in any language or its code; or points."""

    def __init__(self, measure: Measure, missing: Sequence[str] = ()) -> None:
        self._measure = measure
        spellings: list[Sequence[Cell]] = [*_level_names(measure), measure.scale]
        if isinstance(measure, Criterion) and measure.in_points:
            if set(measure.points) == {0, 1}:
                spellings.insert(0, [str(bool(points)) for points in measure.points])
            spellings.append(measure.points)
        elif isinstance(measure, Criterion):
            spellings.insert(0, _unambiguous_codes(measure, [*missing, *measure.missing]))
        self._positions = {
            found: position
            for key in (number_key, match_key)
            for levels in spellings
            for position, level in enumerate(levels)
            if (found := key(level))
        }

    def find(self, cell: Cell) -> int | None:
        if isinstance(cell, LabelledValue):
            by_label = self.find(str(cell))
            return self.find(cell.code) if by_label is None else by_label
        return self._positions.get(match_key(cell), self._positions.get(number_key(cell)))

    def read(self, cells: Sequence[Cell]) -> tuple[dict[Cell, float], dict[Cell, str]]:
        """Returns the position of each cell that is a level, and the fault of each other one."""
        positions = {cell: self.find(cell) for cell in set(cells)}
        by_label = {
            cell: self.find(str(cell)) for cell in positions if isinstance(cell, LabelledValue)
        }
        # Where the file numbers its levels otherwise than the study, only labels can be trusted.
        if any(at not in (None, self.find(cell.code)) for cell, at in by_label.items()):
            positions.update(by_label.items())
        faults = {c: _not_a_level(c, self._measure) for c, at in positions.items() if at is None}
        return {cell: float(at) for cell, at in positions.items() if at is not None}, faults


def _unambiguous_codes(criterion: Criterion, missing: Sequence[str]) -> list[Cell]:
    """Returns each level's code, unless levels share it or it could be taken for another level."""
    codes = criterion.codes
    own: list[Cell] = [code if codes.count(code) == 1 else "" for code in codes]
    if not codes or not any(map(number_key, criterion.scale)):
        return own
    for level, code in zip(criterion.scale, codes, strict=True):
        number = number_key(level) or number_key("".join(re.findall(r"\d+", level)[:1]))
        if number not in ("", number_key(code)):
            return []
    return ["" if matches_any(code, missing) else code for code in own]


def _level_names(measure: Measure) -> list[list[str]]:
    """Lists the names in all languages, less any that stands for different levels in two."""
    lists = [names for each in (measure, *measure.translations) for names in _name_forms(each)]
    if not measure.translations:
        return lists
    pairs = {(match_key(name), k) for names in lists for k, name in enumerate(names)}
    meanings = Counter(name for name, _ in pairs)
    return [[name if meanings[match_key(name)] == 1 else "" for name in names] for names in lists]


def _name_forms(measure: Measure) -> list[list[str]]:
    """Lists the names alone and, where the levels are numbers, as forms print the two together."""
    if isinstance(measure, Criterion) and measure.in_points:
        named = [(cell_text(points), measure.name_of_points(points)) for points in measure.points]
    elif measure.names and all(map(number_key, measure.scale)):
        named = list(zip(measure.scale, measure.level_names(), strict=True))
    else:
        return [measure.level_names()]
    forms = [*_NUMBER_AND_NAME, "{1}"]
    return [[form.format(number, name) if name else "" for number, name in named] for form in forms]


def _not_a_level(cell: Cell, measure: Measure) -> str:
    if is_error(cell):
        return error_fault(cell)
    if isinstance(measure, Criterion) and measure.in_points:
        return _not_points(cell, measure)
    codes = measure.codes if isinstance(measure, Criterion) else []
    if number_key(cell) in {number_key(code) for code in codes if codes.count(code) > 1}:
        mend = "Write the level's name instead."
        return Notice(f"{quoted(cell)} is the code of several levels.", mend)
    levels = abbreviated_list([f'"{level}"' for level in measure.scale], 10)
    hint = did_you_mean(cell_text(cell), measure.scale)
    mend = "Correct it, or add it to scale or to data.missing."
    if number_key(cell):
        mend += f" For this column alone, set missing = [{cell_text(cell)}]."
    return Notice(f"{quoted(cell)} is not on the scale ({levels}).{hint}", mend)


def _not_points(cell: Cell, criterion: Criterion) -> Notice:
    allowed = abbreviated_list([cell_text(points) for points in sorted(criterion.points)], 12)
    problem = f"{quoted(cell)} is not among the points of this item ({allowed})."
    if number := number_key(cell):
        mend, mark = "add it to codes", cell_text(float(number[1:]))
    else:
        problem += did_you_mean(cell_text(cell), criterion.names.values())
        mark = quoted(cell)
        mend = f"give its points in names, as {{ {cell_text(min(criterion.points))} = {mark} }},"
    otherwise = f"or, if it means no answer, set missing = [{mark}] on this criterion."
    return Notice(problem, f"Correct it, {mend} {otherwise}", setting="criteria.missing")
