"""The columns by which bands or cuts differ, such as sex, and the cases that their groups make."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from ci_explain.study.measures import Criterion, Outcome
from ci_explain.study.reading.levels import LevelScale, value_key

MAX_CASES = 256

Case = Mapping[str, str]
"""A group for each column, spelled by `value_key`."""


class Stratifier(NamedTuple):
    """A column whose groups have their own bands or cuts."""

    column: str
    groups: list[str]
    item: int | None = None
    """The criterion that has this column, if it also counts in the total."""

    def find(self, group: str) -> str:
        """Returns a group as the study spells it, or "" if it has no such group."""
        return next((own for own in self.groups if value_key(own) == value_key(group)), "")


def stratifiers_of(outcomes: Sequence[Outcome], criteria: Sequence[Criterion]) -> list[Stratifier]:
    """Raises a ValueError where the settings do not agree on a column's groups.

    The groups of an item's column are in the order of its steps.
    """
    tables = [*(o.bands_by for o in outcomes), *(c.cuts_by for c in criteria)]
    found: dict[str, Stratifier] = {}
    for column, groups in (pair for table in tables if table for pair in table.groups()):
        keys = set(map(value_key, groups))
        if len(keys - {""}) < max(len(groups), 2):
            raise ValueError(f'"{column}" needs two or more groups, each with a name of its own.')
        first = found.setdefault(column, _stratifier(column, groups, criteria))
        if keys != set(map(value_key, first.groups)):
            raise ValueError(
                f'"{column}" has the groups {", ".join(first.groups)} in one place, and '
                f"{', '.join(groups)} in another. List the same groups everywhere."
            )
    if prod(len(each.groups) for each in found.values()) > MAX_CASES:
        raise ValueError(f"bands_by and cuts_by make over {MAX_CASES} cases. Use fewer groups.")
    return list(found.values())


def _stratifier(column: str, groups: list[str], criteria: Sequence[Criterion]) -> Stratifier:
    item = next((j for j, each in enumerate(criteria) if each.column == column), None)
    if item is None:
        return Stratifier(column, groups)
    criterion = criteria[item]
    by_step = {LevelScale(criterion).find(group): group for group in groups}
    steps = range(len(criterion.steps))
    if not criterion.has_listed_cells or len(groups) != len(steps) or set(by_step) != set(steps):
        raise ValueError(
            f'"{column}" is an item, so its groups must be its levels or points, each once. '
            "For a measurement, add a column that names the groups."
        )
    return Stratifier(column, [by_step[step] for step in steps], item)


def cases_of(stratifiers: Sequence[Stratifier]) -> Iterator[Case]:
    """Yields every way to choose a group of each column. With no column, that is one way."""
    for groups in product(*(each.groups for each in stratifiers)):
        yield {each.column: value_key(g) for each, g in zip(stratifiers, groups, strict=True)}


def bands_in(outcome: Outcome, case: Case) -> dict[str, float]:
    if not (by := outcome.bands_by):
        return outcome.bands
    return next(bands for group, bands in by.bands.items() if value_key(group) == case[by.column])


def cuts_in(item: Criterion, case: Case) -> tuple[list[float], list[float]]:
    """Returns the cuts and codes of a measurement."""
    if not (by := item.cuts_by):
        return item.cuts, item.codes
    own = [case[column] for column in by.column]
    return next(
        ranges for path, ranges in by.ranges.items() if [*map(value_key, path)] == own[: len(path)]
    )
