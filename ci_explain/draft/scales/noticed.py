"""Reads a table as a summed scale, where one of its columns adds up others."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ci_explain.draft import words
from ci_explain.draft.index.direction import BETTER, OutcomeDirection, outcome_direction
from ci_explain.draft.index.outcome import outcome_notice
from ci_explain.draft.inspection.dictionary import with_dictionary
from ci_explain.draft.inspection.opening import Hints
from ci_explain.draft.inspection.outline import TableOutline
from ci_explain.draft.inspection.profile import ColumnProfile, profiles
from ci_explain.draft.languages.texts import texts_in, without_regions
from ci_explain.draft.plan import Plan, PlanSection
from ci_explain.draft.regression import spread_sample
from ci_explain.draft.scales.candidate import (
    Responses,
    responses_of,
    set_points,
    set_respondents,
    set_total,
)
from ci_explain.draft.scales.matching import likely_scales, suggestion_of
from ci_explain.draft.scales.totals import FoundSum, ScoredItem, agreeing_rows, find_sums
from ci_explain.draft.units.settings import set_title
from ci_explain.errors import quoted_names
from ci_explain.notices import Notice

_CLASS = f"{words.CLASS}|band|level|status|interpretation|result|risk"
_MOST_BANDS = 8
_ROWS_FOR_UNHEADED_BANDS = 20


@dataclass(frozen=True)
class _SeenBands:
    column: ColumnProfile
    totals: dict[str, tuple[int, int]]
    """Each class has its lowest and highest total. They rise."""


@dataclass(frozen=True)
class NoticedSum:
    table: TableOutline
    languages: tuple[str, ...]
    responses: Responses
    found: FoundSum
    bands: _SeenBands | None
    other_totals: list[str]
    subscales: Sequence[tuple[FoundSum, _SeenBands | None]] = ()
    """Where no column holds their grand total, `found` is the first of them."""
    merit: float = 2.0

    @property
    def _has_grand_total(self) -> bool:
        return all(self.found is not own for own, _ in self.subscales)

    def fill(self, plan: Plan, fault: str) -> None:
        found, bands, outcome = self.found, self.bands, plan.outcome
        sums = [found, *(own for own, _ in self.subscales)]
        by_place = {item.column.place: item for own in sums[::-1] for item in own.items}
        items = [by_place[place] for place in sorted(by_place)]
        columns, bands = [item.column for item in items], bands if self._has_grand_total else None
        likely = likely_scales(columns)
        set_title(plan, self.table, self.languages)
        plan.doubts += self.table.dictionary_doubts
        for doubt in (*self._doubts(), *map(suggestion_of, likely)):
            plan.top.comment(plan.doubt(doubt))
        noun = likely[0].singular if likely else ""
        names = set_respondents(
            plan,
            self.responses,
            columns,
            found.total,
            languages=self.languages,
            noun=noun,
            also_used=[own.total for own, _ in self.subscales],
        )
        texts = {code: texts_in(code) for code in without_regions(self.languages)}
        label = {code: own.total if own else "Total score" for code, own in texts.items()}
        outcome.set_text("label", bands.column.name.replace("_", " ") if bands else label)
        set_total(plan, found.total if self._has_grand_total else None, names, found.span)
        outcome.set("times", found.times if found.times > 1 else 0, "As the total shows.")
        if likely:
            sign = 1 if likely[0].better == "higher" else -1
            direction = OutcomeDirection(sign, f"CONFIRM: going by {likely[0].title}.", None)
        else:
            twins = [bands.column] if bands else []
            title = words.plain_words(self.table.title)
            direction = outcome_direction(
                found.total, found.total.numbers, twins=twins, criteria=[], title=title
            )
        outcome.set(
            "better", BETTER[direction.sign], plan.doubt(direction.doubt) or direction.remark
        )
        if self._has_grand_total:
            _set_bands(plan, outcome, found, bands)
        for item in items:
            section = plan.add_section("[[criteria]]")
            section.set("column", names[item.column.place])
            _set_item(section, item, BETTER[direction.sign])
        for own, own_bands in self.subscales:
            section = plan.add_section("[[subscales]]")
            section.set("name", own.total.name.replace("_", " "), "CONFIRM: as sheets call it.")
            section.set("items", [names[column.place] for column in own.columns])
            section.set("total", names[own.total.place], "Checked against its items.")
            section.set("times", own.times if own.times != found.times else 0)
            _set_bands(plan, section, own, own_bands)

    def _doubts(self) -> list[Notice]:
        found = self.found
        equal, compared = agreeing_rows(found.total.numbers, found.sums)
        turned = [item.column.name for item in found.items if item.is_reversed]
        problem = (
            f'"{found.total.name}" adds up {quoted_names([c.name for c in found.columns], 4)} in '
            f"{equal:,} of the {compared:,} rows that have them all, so the draft is a sum."
        )
        problem += f" It counts {quoted_names(turned)} in reverse." if turned else ""
        mend = "Each item's answers go by its cells: check them against the form."
        doubts = [Notice(problem, mend, column=found.total.name, setting="criteria.codes")]
        if totals := [own.total.name for own, _ in self.subscales]:
            problem = f"{quoted_names(totals)} each add up some items, so they are subscales."
            mend = "Check that they all run the same way. A grand total is shown if it has bands."
            doubts.append(Notice(problem, mend, column=totals[0], setting="subscales"))
        if self.other_totals:
            problem = f"The file also sums {quoted_names(self.other_totals)}."
            doubts.append(
                outcome_notice(problem, "To draft such a total, name it", self.other_totals[0])
            )
        return doubts


def _set_bands(plan: Plan, section: PlanSection, found: FoundSum, bands: _SeenBands | None) -> None:
    if not bands:
        section.comment("To explain bands instead of each total, give the lowest total of each:")
        section.offer("bands", {"Low": 0, "High": 10})
        return
    totals, name = bands.totals, bands.column.name
    lowest = found.times * len(found.items) * min(min(i.points.values()) for i in found.items)
    starts = {band: low for band, (low, _) in totals.items()} | {next(iter(totals)): lowest}
    remark = f'CONFIRM: the lowest total of each, going by "{name}".'
    if edges := [
        f'"{band}" may start anywhere from {below[1] + 1} to {own[0]}'
        for (_, below), (band, own) in pairwise(totals.items())
        if own[0] > below[1] + 1
    ]:
        problem = f"The rows do not show every band's edge: {'; '.join(edges)}."
        remark = plan.doubt(Notice(problem, column=name, setting="outcome.bands"))
    section.set("bands", starts, remark)


def _set_item(section: PlanSection, item: ScoredItem, better: str) -> None:
    said, numbers = item.column.description, sorted(item.points)
    section.set("label", said.label)
    if item.is_reversed and [item.points[number] for number in numbers] == numbers[::-1]:
        section.set("codes", numbers, "CONFIRM: every answer's number.")
        section.set("reversed", True, "As the total shows.")
    else:
        cells = {points: str(number) for number, points in item.points.items()}
        set_points(section, cells, better, "CONFIRM: every answer's points.")
    section.set(
        "names", {cell: name for cell, name in said.names.items() if cell in map(str, numbers)}
    )
    section.set("missing", item.missing, "CONFIRM: these mean no answer.")


def noticed_sum(table: TableOutline, hints: Hints) -> NoticedSum | None:
    """Returns None if no column is a sum of items, or if the table's outcome is something else."""
    is_declared = any(note.role == "decision" for note in table.grid.notes.values())
    # In a long table, the outcome is named in a cell.
    are_headings = all(table.find(name) is not None for name in (hints.unit, hints.outcome) if name)
    # A look at a sample spares most tables a look at every row.
    if is_declared or not are_headings or not find_sums(profiles(table, spread_sample(table.rows))):
        return None
    table = with_dictionary(table)
    responses = responses_of(table, hints.unit, hints.languages)
    columns = responses.free
    outcome = responses.columns[table.place_of(hints.outcome)] if hints.outcome else None
    every = [(found, _bands(found, columns, outcome)) for found in find_sums(columns)]
    accounted = [
        c for found, bands in every for c in (found.total, *found.columns, bands and bands.column)
    ]
    result = f"{words.CLASS}|{words.SCORE}|{words.OVERALL}"
    has_rival = any(len(c.levels) > 1 and c.called(result) and c not in accounted for c in columns)
    if outcome is None and (subscales := _subscales(every)):
        covered = {column for own, _ in subscales for column in own.columns}
        grand = next((pair for pair in every if covered <= set(pair[0].columns)), None)
        stems = {re.sub(r"\d", "", column.words).strip().partition(" ")[0] for column in covered}
        if (grand or len(stems) == 1) and not has_rival:
            return NoticedSum(
                table, hints.languages, responses, *(grand or subscales[0]), [], subscales
            )
    for found, bands in every:
        is_wanted = outcome is found.total or (bands and outcome in (None, bands.column))
        if is_wanted or (outcome is None and (not has_rival or likely_scales(found.columns))):
            others = (
                [] if outcome else [other.total.name for other, _ in every if other is not found]
            )
            return NoticedSum(table, hints.languages, responses, found, bands, others)
    return None


def _subscales(
    every: Sequence[tuple[FoundSum, _SeenBands | None]],
) -> list[tuple[FoundSum, _SeenBands | None]]:
    """Returns two or more sums that share no item, in the order of their totals; or none."""
    chosen, taken = [], set[ColumnProfile]()
    for found, bands in sorted(every, key=lambda pair: len(pair[0].items)):
        if taken.isdisjoint(found.columns):
            chosen.append((found, bands))
            taken.update(found.columns)
    return sorted(chosen, key=lambda pair: pair[0].total.place) if len(chosen) > 1 else []


def _bands(
    found: FoundSum, columns: Sequence[ColumnProfile], outcome: ColumnProfile | None
) -> _SeenBands | None:
    """Finds a column whose classes each take one stretch of totals."""
    right = found.total.numbers == found.sums
    options = []
    for column in columns:
        if column in (found.total, *found.columns) or not 1 < len(column.levels) <= _MOST_BANDS:
            continue
        rows = right & (column.level_numbers >= 0)
        totals = [found.sums[rows & (column.level_numbers == k)] for k in range(len(column.levels))]
        if not all(map(len, totals)) or len(np.unique(found.sums[rows])) == len(totals):
            continue
        ends = [(int(own.min()), int(own.max())) for own in totals]
        apart = all(below[1] < above[0] for below, above in pairwise(sorted(ends)))
        is_headed = column.called(_CLASS) or column is outcome
        if apart and (is_headed or rows.sum() >= _ROWS_FOR_UNHEADED_BANDS):
            seen = sorted(zip(column.levels, ends, strict=True), key=lambda pair: pair[1])
            options.append(_SeenBands(column, dict(seen)))
    return max(options, key=lambda own: (own.column is outcome, len(own.totals)), default=None)
