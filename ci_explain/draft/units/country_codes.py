"""Finds the column of ISO codes that places the units on the world map."""

from collections.abc import Sequence

from ci_explain.draft.inspection.profile import ColumnProfile
from ci_explain.draft.plan import Plan
from ci_explain.draft.units.roster import Roster
from ci_explain.places.countries import Country, countries_among, country_named

_LEAST_SHARE_NAMED = 0.25
"""If fewer have their country's name, the units may be capitals, each with a country's code."""


def find_country_codes(roster: Roster, unused: Sequence[ColumnProfile]) -> ColumnProfile | None:
    """Returns the column that places most units, if it agrees with every name that is known.

    A code outranks a name on the map, and the codes of sport or of trade look like ISO's.
    """
    placed = {c: found for c in unused if roster.ids and (found := _countries_coded(c))}
    by_name = _countries_named(roster) if placed else []
    agreeing = [
        column
        for column, found in placed.items()
        if all(
            named is None or named == coded or not cell
            for named, coded, cell in zip(by_name, found, column.spelled, strict=True)
        )
    ]
    return min(agreeing, key=lambda column: placed[column].count(None), default=None)


def set_country_codes(plan: Plan, roster: Roster, name: str) -> None:
    by_name = _countries_named(roster)
    if len(by_name) - by_name.count(None) >= _LEAST_SHARE_NAMED * len(by_name):
        plan.unit.set("code", name, "These codes place the countries on the map.")
    else:
        plan.unit.offer("code", name, "CONFIRM: if the units are countries, this gives a map.")


def _countries_coded(column: ColumnProfile) -> list[Country | None]:
    """Any small number is some country's code, so numbers count only under such a heading."""
    if column.is_numeric:
        is_headed = column.called(r"iso ?\d*n?|m ?49")
        return countries_among(column.spelled, [], column.spelled) if is_headed else []
    are_codes = sum(len(level) <= 3 for level in column.levels) > len(column.levels) / 2
    return countries_among(column.spelled, []) if are_codes else []


def _countries_named(roster: Roster) -> list[Country | None]:
    names = roster.names or roster.ids
    return list(map(country_named, names.spelled)) if names else []
