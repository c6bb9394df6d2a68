"""Recognises a table with a row for each value, as databases export them, and widens it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ci_explain.arrays import Bools, Ints
from ci_explain.draft import words
from ci_explain.draft.inspection.description import ColumnDescription
from ci_explain.draft.inspection.levels import usual_order
from ci_explain.draft.inspection.outline import TableOutline
from ci_explain.draft.inspection.profile import ColumnProfile, profiles, with_rows
from ci_explain.draft.regression import spread_sample
from ci_explain.errors import InputError, abbreviated_list
from ci_explain.study.layouts.chronology import chronology
from ci_explain.tables.cells import Cell, Grid, match_key, quoted

YEARS_ACROSS = "Year"
"""The study calls the periods this, where each is a column."""
_MOST_YEARS = 10
_FEWEST_UNITS = 8
"""Fewer may be the levels of a criterion, unless a heading says that the table is long."""
_YEAR_HEADING = re.compile(
    r"(yr|y|x|(score|value)[ _]?)?(19|20)\d\d( ?\[yr\d{4}\]|-?[qsm]\d\d?)?", re.IGNORECASE
)
_VALUE = "^((obs(ervation)?|numeric|data|indicator) )?(values?|valor|valeur|valore|wert)$"
_NAMES = (
    "indicators?|indicador|indicateur|indikator|indicatore|indic|series|variable|criterion|metric",
    "indices|item|subject|measure|dimension|domain|pillar|component|attribute|element|question|key",
)
_UNITS = (
    "country|location|geo|ref area|reference area|area|economy|entity|territory|pais|pays|land|"
    "iso3?|feature|municipality|town|city|state|patient|id"
)
_WHOLE = re.compile(r"_?t|tot|total.*|all.*|both.*|overall|score|value|insgesamt|ensemble|.*total")
_REMARK = "flags?|status|notes?|footnotes?|comments?|sources?|decimals|update"


@dataclass(frozen=True)
class LongLayout:
    """Holds the settings of a long table, whose columns go by name, and its wide form."""

    name: str
    values: tuple[str, ...]
    """Several are years, side by side."""
    where: dict[str, tuple[str, ...]]
    doubts: list[str]
    table: TableOutline
    unit: str


def widen(table: TableOutline, *, unit: str, outcome: str) -> LongLayout | None:
    """Returns None for a table that has a row for each unit already."""
    is_export = bool(table.grid.unpacked)
    if not table.header or not (is_export or _may_be_long(table)):
        return None
    columns = profiles(table, table.rows)
    values = _periods_across(table, columns) or _value_columns(columns)
    if not values or (len(values) == 1 and match_key(outcome) == match_key(values[0].name)):
        return None
    dimensions = [
        c
        for c in columns
        if c not in values and (c.name in table.grid.unpacked or _is_dimension(c))
    ]
    given = columns[table.place_of(unit)] if unit else None
    unused = [c for c in _measures(columns) if c not in values and c not in dimensions]
    # Beside other measures, a "Value" is as likely to be the outcome of a wide table.
    is_plain = (
        len(values) == 1
        and values[0].called(f"{_VALUE}|^score$")
        and len(unused) < 2
        and not any(c.is_whole for c in unused)
    )
    axes = (
        _export_axes(columns[: len(table.grid.unpacked)], given, outcome)
        if is_export
        else _axes(dimensions, given, outcome, needs_heading=not is_plain)
    )
    if not axes:
        return None
    ids, names = axes
    labelled = [row for k, row in enumerate(table.rows) if ids.spelled[k] and names.spelled[k]]
    if len(labelled) < len(table.rows):  # The blanks of a total would pass for a period or a level.
        return widen(replace(table, rows=labelled), unit=unit, outcome=outcome)
    _refuse_namesakes(table, [ids, names, *values])
    others = [column for column in dimensions if column is not ids and column is not names]
    period = _period(others, [ids, names]) if len(values) == 1 else None
    keys = [ids, names, *([period] if period else [])]
    kept, where, doubts = _one_value_each(keys, others)
    if (
        not (is_export or names.called("|".join(_NAMES)))
        and _count(*keys) < len(kept)
        and not _keeps_totals(where)
    ):
        return None
    if unused:
        left = abbreviated_list([quoted(column.name) for column in unused], 3)
        doubts.append(f'The values are taken from "{values[-1].name}", and none from {left}.')
    if period:
        kept &= _up_to_last_full(period, values[0], kept, where, doubts)
    elif len(values) > 1:
        values = _recent_years(with_rows(values, np.flatnonzero(kept).tolist()), doubts)
        values = [columns[column.place] for column in values]
    rest = [c for c in columns if c.name and c not in (*keys, *values) and c.name not in where]
    wide = _wide(table, keys, values, rest, np.flatnonzero(kept))
    return LongLayout(names.name, tuple(c.name for c in values), where, doubts, wide, ids.name)


def _refuse_namesakes(table: TableOutline, used: Sequence[ColumnProfile]) -> None:
    for column in used:
        if table.names.count(column.name) > 1:
            raise InputError(
                f'{table.grid.name} has several columns called "{column.name}". Rename all but one.'
            )


def _keeps_totals(where: dict[str, tuple[str, ...]]) -> bool:
    return bool(where) and all(_WHOLE.fullmatch(match_key(kept[0])) for kept in where.values())


def _may_be_long(table: TableOutline) -> bool:
    """Judges by the headings and a sample, which spares a large wide table the rest."""
    headings = list(map(words.plain_words, table.names))
    across = sum(bool(_YEAR_HEADING.fullmatch(name)) for name in table.names)
    pattern = "|".join([_VALUE, "^score$", *_NAMES])
    if len(headings) - across > 60 or not any(words.has_word(pattern, own) for own in headings):
        return False
    return bool(_value_columns(profiles(table, spread_sample(table.rows))))


def _periods_across(table: TableOutline, columns: Sequence[ColumnProfile]) -> list[ColumnProfile]:
    """Returns the columns after the packed ones, in Eurostat's TSV layout."""
    across = columns[len(table.grid.unpacked) :] if table.grid.unpacked else []
    dated = [column for column in across if re.match(r"(19|20)\d\d", column.name)]
    return _oldest_first(dated)


def _oldest_first(columns: Sequence[ColumnProfile]) -> list[ColumnProfile]:
    found = chronology([column.name for column in columns])
    places = dict(zip(columns, map(found.periods.index, found.of_cells), strict=True))
    return sorted(columns, key=places.__getitem__)


def _value_columns(columns: Sequence[ColumnProfile]) -> list[ColumnProfile]:
    if years := [column for column in columns if _YEAR_HEADING.fullmatch(column.name)]:
        return _oldest_first(years)
    if named := [column for column in columns if column.called(_VALUE) and column.known]:
        return [next((column for column in named if column.is_numeric), named[0])]
    measures = _measures(columns)
    scores = [column for column in measures if column.called(f"^({words.SCORE})$")]
    return measures if len(measures) == 1 else scores[:1] if len(measures) <= 3 else []


def _measures(columns: Sequence[ColumnProfile]) -> list[ColumnProfile]:
    return [c for c in columns if c.is_numeric and not c.unfit and not c.called(words.CODE)]


def _is_dimension(column: ColumnProfile) -> bool:
    is_code = column.is_whole and (
        column.called(f"{words.CODE}|{_UNITS}") or min(map(len, column.levels)) > 3
    )
    is_label = not column.is_numeric or is_code or column.is_period
    repeats = 1 < len(set(column.spelled)) <= len(column.cells) / 1.5
    return bool(column.name) and is_label and repeats and not column.called(words.RANK)


def _axes(
    dimensions: Sequence[ColumnProfile],
    given: ColumnProfile | None,
    outcome: str,
    *,
    needs_heading: bool,
) -> tuple[ColumnProfile, ColumnProfile] | None:
    """Returns the columns of the units and of the indicators. Each unit has most indicators."""
    filled = [c for c in dimensions if not c.is_dated and len(c.known) > 0.9 * len(c.cells)]

    def signs(names: ColumnProfile) -> tuple[bool, ...]:
        return match_key(outcome) in map(match_key, names.levels), *map(names.called, _NAMES)

    def promise(names: ColumnProfile) -> tuple[object, ...]:
        return signs(names), not names.called(_UNITS), len(names.levels), _wordiness(names)

    texts = [c for c in filled if c is not given and not c.is_numeric and not c.called(_REMARK)]
    for names in sorted(texts, key=promise, reverse=True):
        if not any(signs(names)) and (needs_heading or _is_ladder(names)):
            continue
        fewest = 3 if signs(names)[1] else _FEWEST_UNITS
        crossing = [
            column
            for column in ([given] if given else filled)
            if len(column.levels) >= fewest and _cross(column, names)
        ]
        if crossing:
            ids = max(crossing, key=lambda column: (column.called(_UNITS), len(column.levels)))
            twins = [c for c in crossing if _count(c, ids) == len(c.levels) == len(ids.levels)]
            return max(twins, key=_wordiness, default=ids), names
    return None


def _export_axes(
    dimensions: Sequence[ColumnProfile], given: ColumnProfile | None, outcome: str
) -> tuple[ColumnProfile, ColumnProfile] | None:
    """Of Eurostat's packed columns, the last names the units. Any that varies can name values."""
    ids = given or next((c for c in dimensions if c.name == "geo"), dimensions[-1])
    varying = [column for column in dimensions if column is not ids and len(column.levels) > 1]

    def promise(names: ColumnProfile) -> tuple[object, ...]:
        has_outcome = match_key(outcome) in map(match_key, names.levels)
        return has_outcome, *map(names.called, _NAMES), names.name != "unit", len(names.levels)

    return (ids, max(varying, key=promise)) if varying else None


def _wordiness(column: ColumnProfile) -> tuple[bool, bool, int]:
    """Tells a label from the code that stands for it."""
    text = "".join(column.levels)
    return not column.called(words.CODE), not text.isupper(), len(text)


def _is_ladder(column: ColumnProfile) -> bool:
    """Tells whether it holds a criterion's levels, such as "Low" and "High", and no names."""
    has_digits = any(re.search(r"\d", level) for level in column.levels)
    return not has_digits and usual_order(column.levels) is not None


def _cross(ids: ColumnProfile, names: ColumnProfile) -> bool:
    pairs = _count(ids, names)
    is_many = len(ids.levels) > 12 or not _is_ladder(ids)
    return is_many and pairs >= max(1.5 * len(ids.levels), 2.5 * len(names.levels))


def _cells(keys: Sequence[ColumnProfile]) -> Ints:
    """Gives each row a number, which it shares with those that agree with it in all `keys`."""
    cells = np.zeros(len(keys[0].cells), dtype=np.int64)
    for key in keys:
        spelled = np.unique(key.spelled, return_inverse=True)[1]
        cells = np.unique(cells * (spelled.max() + 1) + spelled, return_inverse=True)[1]
    return cells


def _count(*keys: ColumnProfile) -> int:
    return int(_cells(keys).max()) + 1


def _period(others: Sequence[ColumnProfile], keys: Sequence[ColumnProfile]) -> ColumnProfile | None:
    """Passes over a year that only tells when each unit's one value was taken."""
    filled = [c for c in others if c.is_period and len(c.known) == len(c.cells)]
    return next((column for column in filled if _count(*keys, column) > _count(*keys)), None)


def _one_value_each(
    keys: Sequence[ColumnProfile], others: Sequence[ColumnProfile]
) -> tuple[Bools, dict[str, tuple[str, ...]], list[str]]:
    """Chooses the rows where a value comes for men, for women and for all, or in several units."""
    cells = _cells(keys)
    kept = np.ones(len(cells), dtype=bool)
    where, doubts = {}, []
    unused = [column for column in others if not column.called(_REMARK)]

    def gain(column: ColumnProfile) -> int:
        both = cells[kept] * (len(column.levels) + 1) + column.level_numbers[kept]
        return len(np.unique(both)) - len(np.unique(cells[kept]))

    while unused and len(np.unique(cells[kept])) < kept.sum():
        column = max(unused, key=lambda c: (gain(c), -len(c.levels), _wordiness(c)))
        if not gain(column):
            break
        unused.remove(column)
        chosen = _levels_to_keep(column, cells, kept)
        passed = [quoted(column.levels[k]) for k in set(column.level_numbers[kept]) - {-1, *chosen}]
        where[column.name] = tuple(column.levels[k] if k >= 0 else "" for k in chosen)
        kept &= np.isin(column.level_numbers, chosen)
        doubts.append(
            f'Of "{column.name}", the draft keeps '
            f"{abbreviated_list(list(map(quoted, where[column.name])), 3)}"
            + (f", not {abbreviated_list(sorted(passed), 4)}." if passed else ".")
        )
    return kept, where, doubts


def _levels_to_keep(column: ColumnProfile, cells: Ints, kept: Bools) -> list[int]:
    """Keeps the total, or else the fullest level; then any that only other indicators have."""
    held = {
        k: set(cells[kept & (column.level_numbers == k)].tolist())
        for k in np.unique(column.level_numbers[kept]).tolist()
    }

    def merit(k: int) -> tuple[bool, int]:
        return k < 0 or bool(_WHOLE.fullmatch(match_key(column.levels[k]))), len(held[k])

    chosen: list[int] = []
    covered: set[int] = set()
    for k in sorted(held, key=merit, reverse=True):
        if covered.isdisjoint(held[k]):
            chosen.append(k)
            covered |= held[k]
    return chosen


def _last_full(counts: Sequence[int]) -> int:
    """Databases open a year long before most of its values are in."""
    return max(k for k, count in enumerate(counts) if count >= 0.8 * max(counts))


def _up_to_last_full(
    period: ColumnProfile,
    value: ColumnProfile,
    kept: Bools,
    where: dict[str, tuple[str, ...]],
    doubts: list[str],
) -> Bools:
    filled = kept & (value.level_numbers >= 0)
    counts = Counter(np.array(period.spelled)[filled].tolist())
    levels = period.chronology.periods
    end = _last_full([counts[level] for level in levels]) + 1
    if end < len(levels):
        where[period.name] = tuple(levels[:end][-_MOST_YEARS:])
        doubts.append(_thin_years(levels[end - 1]))
        return np.isin(period.spelled, where[period.name])
    return kept


def _recent_years(years: Sequence[ColumnProfile], doubts: list[str]) -> list[ColumnProfile]:
    end = _last_full([len(year.known) for year in years]) + 1
    if any(year.known for year in years[end:]):
        doubts.append(_thin_years(years[end - 1].name))
    most = len(years[end - 1].known)
    return [year for year in years[:end][-_MOST_YEARS:] if 2 * len(year.known) >= most]


def _thin_years(last: str) -> str:
    return f"The draft ends with {last}, since later periods lack many values."


def _wide(
    table: TableOutline,
    keys: Sequence[ColumnProfile],
    values: Sequence[ColumnProfile],
    rest: Sequence[ColumnProfile],
    rows: Ints,
) -> TableOutline:
    """Returns a table with a row for each unit and period, and a column for each indicator."""
    ids, names, *period = keys
    shared = [ids, *period, *_attributes(rest, _cells([ids, *period]), rows)]
    kept = rows.tolist()
    indicators = list(dict.fromkeys(names.spelled[row] for row in kept))
    lines: dict[tuple[str, ...], dict[str, Cell]] = {}
    for value in values:
        for row in (row for row in kept if value.level_numbers[row] >= 0):
            key = (value.name, *(column.spelled[row] for column in (ids, *period)))
            if key not in lines:
                lines[key] = {YEARS_ACROSS: value.name} | {c.name: c.cells[row] for c in shared}
            lines[key][names.spelled[row]] = value.cells[row]
    if not lines:
        raise InputError(f'{table.grid.name} has no values in "{values[-1].name}". Add some.')
    across = [YEARS_ACROSS] if len(values) > 1 else []
    header = list(dict.fromkeys([*(column.name for column in shared), *across, *indicators]))
    cells = [[line.get(name, "") for name in header] for line in lines.values()]
    grid = Grid(
        table.grid.origin, [header, *cells], table.grid.sheet, table.grid.separator, offset=0
    )
    body, said = (
        list(range(1, len(grid.rows))),
        {**table.descriptions, **_percentages(names, rest, rows)},
    )
    return replace(table, grid=grid, header=[0], rows=body, names=header, descriptions=said)


def _attributes(columns: Sequence[ColumnProfile], units: Ints, rows: Ints) -> list[ColumnProfile]:
    """Returns the columns that say one thing of each unit, such as its region."""
    _, first, unit_numbers = np.unique(units[rows], return_index=True, return_inverse=True)
    held = ((column, column.level_numbers[rows]) for column in columns)
    return [c for c, own in held if np.ptp(own) and (own == own[first][unit_numbers]).all()]


def _percentages(
    names: ColumnProfile, rest: Sequence[ColumnProfile], rows: Ints
) -> dict[str, ColumnDescription]:
    notes = {}
    for column in (column for column in rest if column.called("^unit( of measure)?$")):
        for name, unit in {names.spelled[row]: column.spelled[row] for row in rows}.items():
            if re.match("%|percent", match_key(unit)):
                notes[name] = ColumnDescription(unit="%")
    return notes
