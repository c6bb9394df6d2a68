"""Finds which column holds each item of a built-in scale."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import median

from ci_explain.draft.inspection.outline import TableOutline
from ci_explain.draft.inspection.profile import ColumnProfile, profiles
from ci_explain.draft.regression import spread_sample
from ci_explain.draft.scales.answers import could_hold
from ci_explain.draft.scales.definition import ItemDefinition, ScaleDefinition, built_in_scales
from ci_explain.draft.scales.totals import neighbouring_columns, numbered_columns
from ci_explain.draft.units.visits import NO_ITEM
from ci_explain.draft.words import has_word
from ci_explain.errors import InputError, quoted_names
from ci_explain.notices import Notice

_Found = dict[int, ColumnProfile]
"""The keys are the items' positions, from 0."""


@dataclass(frozen=True)
class ItemMatch:
    columns: tuple[ColumnProfile, ...]
    """Each item has one."""
    basis: str
    """It completes "matched by"."""
    is_sure: bool
    """It is true if the headings show that these are the items of this scale."""
    doubt: str

    @property
    def doubts(self) -> list[Notice]:
        first = self.columns[0].name
        return [Notice(self.doubt, column=first, setting="criteria.column")] if self.doubt else []


def match_items(columns: Sequence[ColumnProfile], scale: ScaleDefinition, origin: str) -> ItemMatch:
    """Goes by words in the headings, else by their numbers, else by a run of the right length."""
    free = [column for column in columns if not is_of_another_scale(column, scale)]
    _refuse_other_version(free, scale, origin)
    _refuse_longer_form(free, scale, origin)
    worded, doubt = _by_words(free, scale)
    if len(worded) == len(scale.items):
        return ItemMatch(_in_order(worded), "its heading", is_sure=True, doubt=doubt)
    series = _numbered_series(free, scale)
    if whole := [found for found in series if len(found) == len(scale.items)]:
        is_sure, doubt = _is_named(whole[0], scale), _numbering_doubt(whole, scale)
        return ItemMatch(_in_order(whole[0]), "its number", is_sure=is_sure, doubt=doubt)
    found = worded | (series[0] if series else {})
    if len({column.place for column in found.values()}) == len(scale.items):
        return _guessed(found, "its heading or number")
    runs = (
        []
        if series or not scale.by_position
        else [run for run in _runs(free, scale) if _agrees(run, scale)]
    )
    if len(runs) == 1:
        return _guessed(runs[0], "its position")
    # Headings that are right, over cells that are not: reading them will tell which.
    unread, doubt = _by_words(free, scale, whatever_they_hold=True)
    if len(unread) == len(scale.items):
        return ItemMatch(_in_order(unread | worded), "its heading", is_sure=False, doubt=doubt)
    raise InputError(_unmatched(unread | found, scale, origin))


def match_in_any_language(
    columns: Sequence[ColumnProfile],
    english: ScaleDefinition,
    translated: ScaleDefinition,
    origin: str,
) -> ItemMatch:
    """Another language overrules the English only where that is a guess, and it is none."""
    if translated is english:
        return match_items(columns, english, origin)
    matches, faults = [], []
    for scale in (english, translated):
        try:
            matches.append(match_items(columns, scale, origin))
        except InputError as error:
            faults.append(error)
    if not matches:
        raise faults[-1]
    return max(matches, key=lambda match: match.is_sure)


def _refuse_other_version(
    columns: Sequence[ColumnProfile], scale: ScaleDefinition, origin: str
) -> None:
    """Refuses "phq8_1" and so on for PHQ-9: a ninth such column is not its ninth question."""
    family, _, own = scale.name.partition("-")
    found = {c: re.search(rf"\b{family} ?(\d+) \w", c.words) for c in columns if own.isdigit()}
    versions = {int(version[1]) for version in found.values() if version}
    named = [column for column in columns if column.called(scale.called)]
    # In "phq1_before" and "phq2_before", the numbers are those of items.
    if (
        0 < len(versions) <= 2
        and int(own) not in versions
        and 2 * sum(map(bool, found.values())) > len(named)
    ):
        first = next(column for column, version in found.items() if version)
        problem = (
            f'{origin}: "{first.name}" is an item of {family}-{min(versions)}, which is another '
            f"scale than {scale.name}."
        )
        mend = "Draft it with no built-in scale, and have its total in a column."
        command_mend = "Leave out --scale, and have its total in a column."
        if (other := f"{family}-{min(versions)}") in built_in_scales():
            mend, command_mend = "Choose that scale.", f"Use --scale {other}."
        raise InputError(
            Notice(problem, mend, file=origin, column=first.name, command_mend=command_mend)
        )


def _refuse_longer_form(
    columns: Sequence[ColumnProfile], scale: ScaleDefinition, origin: str
) -> None:
    """Refuses to drop the last item of a longer scale, which may be the one with the alert."""
    if not (longer := built_in_scales().get(scale.shortens)):
        return
    last = next((c for c in columns if _is_headed(c, longer.items[-1])), None)
    with suppress(InputError):
        last = match_items(columns, longer, origin).columns[-1]
    if last:
        problem = (
            f'{origin}: "{last.name}" may be the last item of {longer.name}, '
            f'"{longer.items[-1].label}", which {scale.name} would leave out.'
        )
        mend = f"Choose {longer.name}, or remove that column."
        raise InputError(Notice(problem, mend, file=origin, column=last.name))


def likely_scales(columns: Sequence[ColumnProfile]) -> list[ScaleDefinition]:
    """Returns the built-in scales whose items the headings name."""
    likely = []
    for scale in built_in_scales().values():
        if scale.is_a_chart:
            is_whole = all(len(headed_columns(columns, item)) == 1 for item in scale.items)
            likely += [scale] if is_whole else []
        elif _headings_may_name(scale, columns):
            with suppress(InputError):
                likely += [scale] if match_items(columns, scale, origin="").is_sure else []
    return likely


def _headings_may_name(scale: ScaleDefinition, columns: Sequence[ColumnProfile]) -> bool:
    """Tells whether a match could be sure. Unlike the match, this reads no cell."""
    return sum(column.called(scale.called) for column in columns) >= len(scale.items) or all(
        any(_is_headed(column, item) for column in columns) for item in scale.items
    )


def scale_suggestions(table: TableOutline) -> list[Notice]:
    return list(map(suggestion_of, likely_scales(profiles(table, spread_sample(table.rows)))))


def suggestion_of(scale: ScaleDefinition) -> Notice:
    gains = "labels, bands and alert" if any(i.alert for i in scale.items) else "labels and bands"
    return Notice(
        f"The items look like those of {scale.name}.",
        f"For its {gains}, choose that built-in scale.",
        command_mend=f"For its {gains}, add --scale {scale.name}.",
    )


def is_of_another_scale(column: ColumnProfile, scale: ScaleDefinition) -> bool:
    named = any(column.called(other.called) for other in built_in_scales().values())
    return named and not column.called(scale.called)


def _in_order(found: _Found) -> tuple[ColumnProfile, ...]:
    return tuple(found[position] for position in sorted(found))


def _guessed(found: _Found, basis: str) -> ItemMatch:
    return ItemMatch(_in_order(found), basis, is_sure=False, doubt=_by_position(_in_order(found)))


def _names(columns: Sequence[ColumnProfile]) -> str:
    return quoted_names([column.name for column in columns], 4)


def _is_headed(column: ColumnProfile, item: ItemDefinition) -> bool:
    """Looks at the heading and at the label. Digits may touch the words, as in "tone5"."""
    texts = [re.sub(r"\s*\d+\s*", " ", own).strip() for own in (column.words, column.label_words)]
    return any(has_word(item.words, text) and not has_word(item.unless, text) for text in texts)


def headed_columns(columns: Sequence[ColumnProfile], item: ItemDefinition) -> list[ColumnProfile]:
    """Returns the columns whose heading names a sign on a chart. Digits count, as in "SpO2"."""
    return [c for c in columns if c.described(item.words) and not c.described(item.unless)]


def _by_words(
    columns: Sequence[ColumnProfile], scale: ScaleDefinition, *, whatever_they_hold: bool = False
) -> tuple[_Found, str]:
    options = {}
    for position, item in enumerate(scale.items):
        headed = [column for column in columns if _is_headed(column, item)]
        fit = [c for c in headed if whatever_they_hold or could_hold(c, item, scale)]
        options[position] = [column for column in fit if column.called(scale.called)] or fit
    found: _Found = {}
    passed_over: list[ColumnProfile] = []
    for position in sorted(options, key=lambda position: len(options[position])):
        taken = [column.place for column in found.values()]
        sure = [found[other].place for other in found if len(options[other]) == 1]
        left = [column for column in options[position] if column.place not in taken]
        # Of several, the one among the other items; or the first, as of a first visit.
        left.sort(key=lambda column: abs(column.place - median(sure or [0])))
        left.sort(key=lambda column: not column.called(scale.preferred))
        if left:
            found[position] = left[0]
            passed_over += left[1:]
    taken = [column.place for column in found.values()]
    rivals = [column for column in passed_over if column.place not in taken]
    return found, _rival_doubt(_in_order(found), rivals)


def _rival_doubt(chosen: Sequence[ColumnProfile], rivals: Sequence[ColumnProfile]) -> str:
    if not rivals:
        return ""
    return (
        f"The draft sums {_names(chosen)}, though {_names(rivals)} could be items too. "
        "To take those, change the criteria's columns."
    )


def _numbered_series(columns: Sequence[ColumnProfile], scale: ScaleDefinition) -> list[_Found]:
    """Returns the series that number most of the items and little else, likeliest first."""
    count = len(scale.items)
    found = []
    for series in numbered_columns(columns):
        by_position = _from_zero(series, count)
        items = {k: column for k, column in by_position.items() if 0 <= k < count}
        too_long = max(by_position) >= count + bool(scale.unscored) or min(by_position) < 0
        if too_long or 2 * len(items) <= count or not _agrees(items, scale):
            continue
        fit = all(could_hold(column, scale.items[k], scale) for k, column in items.items())
        if fit or (scale.numbered and _is_named(items, scale)):
            found.append(items)
    return sorted(found, key=lambda items: (not _is_named(items, scale), -len(items)))


def _from_zero(series: dict[int, ColumnProfile], count: int) -> _Found:
    """Items are numbered 1, 2, 3; or 010, 020, 030; or 91, 92, 93 after the "9" of a name."""
    if all(number % 10 == 0 for number in series):
        return {number // 10 - 1: column for number, column in series.items()}
    if all(number > 10 and str(number).startswith(str(count)) for number in series):
        return {int(str(number)[len(str(count)) :]) - 1: c for number, c in series.items()}
    return {number - 1: column for number, column in series.items()}


def _is_named(found: _Found, scale: ScaleDefinition) -> bool:
    return all(column.called(scale.called) for column in found.values())


def _numbering_doubt(whole: Sequence[_Found], scale: ScaleDefinition) -> str:
    chosen, named = _in_order(whole[0]), _is_named(whole[0], scale)
    rivals = [
        column
        for found in whole[1:]
        if _is_named(found, scale) == named
        for column in found.values()
        if column not in chosen
    ]
    doubt = "" if named and scale.numbered else _by_position(chosen)
    return f"{doubt} {_rival_doubt(chosen, rivals)}".strip()


def _by_position(columns: Sequence[ColumnProfile]) -> str:
    return (
        f'It is a guess that "{columns[0].name}" to "{columns[-1].name}" are the scale\'s items '
        "in its order. Check each column against its label."
    )


def _agrees(found: _Found, scale: ScaleDefinition) -> bool:
    """Tells whether no heading speaks of another question than the one it is taken for."""
    every = [item for other in built_in_scales().values() for item in other.items]

    def is_other(column: ColumnProfile) -> bool:
        unscored = scale.unscored and column.called(scale.unscored)
        items = scale.items if column.called(scale.called) else every
        return bool(unscored) or any(_is_headed(column, item) for item in items)

    return all(_is_headed(c, scale.items[k]) or not is_other(c) for k, c in found.items())


def _runs(columns: Sequence[ColumnProfile], scale: ScaleDefinition) -> Iterator[_Found]:
    """Yields neighbouring columns of answers, as many as the scale has questions."""
    count = len(scale.items)
    fit = [
        column
        for column in columns
        if column.known
        and not column.called(NO_ITEM)
        and any(could_hold(column, item, scale) for item in scale.items)
    ]
    for run in neighbouring_columns(fit):
        pairs = zip(run, scale.items, strict=False)
        if count <= len(run) <= count + bool(scale.unscored) and all(
            could_hold(column, item, scale) for column, item in pairs
        ):
            yield dict(enumerate(run[:count]))


def _unmatched(found: _Found, scale: ScaleDefinition, origin: str) -> str:
    count = len(scale.items)
    if 2 * len(found) <= count:
        labels = ", ".join(f'"{item.label}"' for item in scale.items)
        numbers = f"{scale.name}_1 to {scale.name}_{count}, or " if scale.numbered else ""
        return (
            f"{origin}: the {count} items of {scale.name} were not found. It needs a column for "
            f"each, with its points or answers. Head them {numbers}{labels}."
        )
    lacking = [(k + 1, item.label) for k, item in enumerate(scale.items) if k not in found]
    items = " or ".join(f'item {number}, "{label}"' for number, label in lacking)
    return (
        f"{origin} has no column for {items}, of {scale.name}. Give the column that heading; "
        "if the item was never asked, add it with empty cells."
    )
