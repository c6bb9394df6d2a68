"""The settings by which an item alerts or escalates, and by which groups are scored apart."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

from ci_explain.sections import (
    Section,
    Validator,
    model_validator,
    setting,
)
from ci_explain.tables.cells import cell_text
from ci_explain.tables.numbers import is_workable
from ci_explain.tables.settings import Text, Texts


def _workable(number: float) -> float:
    if not is_workable(number):
        raise ValueError(
            f"has {cell_text(number)}, which is too large or too small to work with. Rescale it."
        )
    return number


Number = Annotated[float, Validator("after", _workable)]
"""Bounded as the cells of a table are."""


class Trigger(Section):
    """Holds the points of an item from which, or up to which, something applies."""

    least: Number | None = setting(None, alias="from")
    up_to: Number | None = None

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if (self.least is None) == (self.up_to is None):
            raise ValueError("needs either from, for high points, or up_to, for low points.")
        return self

    def as_written(self) -> dict[str, Any]:
        rest = super().as_written()
        del rest["least"], rest["up_to"]
        return {self.key: self.points, **rest}

    @property
    def key(self) -> str:
        return "from" if self.up_to is None else "up_to"

    @property
    def points(self) -> float:
        return self.least or self.up_to or 0.0

    def met_by(self, points: Any) -> Any:
        """Tests a number of points, or an array of them. NaN meets nothing."""
        return points >= self.points if self.up_to is None else points <= self.points


class Alert(Trigger):
    """Holds a text for whoever has these points on an item."""

    text: str

    @model_validator(mode="after")
    def _worded(self) -> Self:
        if not self.text.strip():
            raise ValueError("has no text. Write what the reader must be told.")
        return self


class Escalation(Trigger):
    """Holds the best class left to whoever has these points on an item."""

    to: Text


class BandsByGroup(Section):
    column: Text = setting(min_length=1)
    bands: dict[Text, dict[Text, Number]]

    def groups(self) -> Iterator[tuple[str, list[str]]]:
        yield self.column, list(self.bands)


class CutsByGroup(Section):
    """Holds an item's cuts and codes for each group. A second column splits a group further."""

    column: Texts = setting(min_length=1, max_length=2)
    cuts: dict[Text, list[Number] | dict[Text, list[Number]]]
    codes: dict[Text, list[Number] | dict[Text, list[Number]]]

    @model_validator(mode="after")
    def _whole(self) -> Self:
        cuts, codes = _by_path(self.cuts), _by_path(self.codes)
        if len(set(self.column)) != max(map(len, cuts), default=0):
            raise ValueError(
                'needs one level of groups for each column, as in column = "scale" with '
                "cuts = { A = [92], B = [88] }."
            )
        if odd := [*cuts.keys() - codes.keys(), *codes.keys() - cuts.keys()]:
            raise ValueError(f'needs both cuts and codes for "{".".join(min(odd))}".')
        for path, own in cuts.items():
            if fault := fault_of_cuts(own, codes[path]):
                raise ValueError(f'for "{".".join(path)}": {fault}')
        return self

    def groups(self) -> Iterator[tuple[str, list[str]]]:
        """Yields a column with its groups, once for each table that lists them."""
        yield self.column[0], list(self.cuts)
        for inner in self.cuts.values():
            if isinstance(inner, dict):
                yield self.column[1], list(inner)

    @property
    def ranges(self) -> dict[tuple[str, ...], tuple[list[float], list[float]]]:
        """Returns the cuts and codes under each group, or pair of groups."""
        codes = _by_path(self.codes)
        return {path: (cuts, codes[path]) for path, cuts in _by_path(self.cuts).items()}


def _by_path(table: Mapping[str, Any]) -> dict[tuple[str, ...], list[float]]:
    found: dict[tuple[str, ...], list[float]] = {}
    for group, entry in table.items():
        inner = _by_path(entry) if isinstance(entry, dict) else {(): entry}
        found |= {(group, *path): numbers for path, numbers in inner.items()}
    return found


def fault_of_cuts(cuts: list[float], codes: list[float]) -> str:
    if len(codes) != len(cuts) + 1:
        return (
            f"has cuts that make {len(cuts) + 1} ranges, so it needs codes = [...] with "
            f"the points of each, from the lowest range up. It has {len(codes)}."
        )
    if any(low >= high for low, high in pairwise(cuts)):
        return "cuts must ascend. Each is the lowest value of the range above it."
    return ""
