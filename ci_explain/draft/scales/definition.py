"""The built-in scales. Each is one file in `definitions/`, and its name is the file's.

Patterns are regular expressions for text in lower case, without accents or punctuation.
"""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from ci_explain.draft.languages.texts import with_borrowed_items, with_shared_answers
from ci_explain.errors import InputError, did_you_mean
from ci_explain.sections import (
    Section,
    model_validator,
    setting,
)
from ci_explain.study.measures import Better
from ci_explain.tables.cells import match_key

NEVER = "(?!)"


class AnswerDefinition(Section):
    points: int
    name: str
    also: str = NEVER
    """This pattern matches the whole of its other usual spellings."""
    other_names: tuple[str, ...] = ()
    other_words: frozenset[str] = frozenset()
    """These are the plain words of all its spellings in the other languages of a draft."""

    @property
    def names(self) -> tuple[str, ...]:
        """The English comes last."""
        return (*self.other_names, self.name)


class ItemDefinition(Section):
    label: str
    words: str
    """This pattern matches words that the heading of its column may have."""
    unless: str = NEVER
    """This pattern matches words that make it the heading of something else."""
    answers: tuple[AnswerDefinition, ...] = ()
    """Their points rise. The file may give them once for all items. A measurement has none."""
    suffix: str = ""
    settings: dict[str, Any] = {}
    """These go into the study as they are, such as the cuts and codes of a measurement."""
    cuts_by: dict[str, Any] = {}
    """As in a study, with the label of an item, or of the scale's groups, for each column."""
    alert: dict[str, int | str] = {}

    @property
    def points(self) -> range:
        return range(self.answers[0].points, self.answers[-1].points + 1)


class GroupsDefinition(Section):
    """Describes a column by which bands or cuts differ."""

    label: str
    words: str
    cells: dict[str, str]
    """Each group has a pattern that matches the whole of its usual spellings."""
    bands: dict[str, dict[str, int]] = {}
    if_absent: str = ""
    """This is the doubt where a table lacks the column. Without it, such a table is refused."""


class SubscaleDefinition(Section):
    items: tuple[int, ...]
    """They are numbered from 1."""
    bands: dict[str, int]


class ScaleDefinition(Section):
    name: str
    title: str
    credit: str
    note: str
    checked_against: tuple[str, ...] = setting(min_length=2)
    singular: str
    label: str
    better: Better
    bands: dict[str, int] = {}
    classes: tuple[str, ...] = ()
    """They run from the worst, and are given only if some class has no band."""
    times: int = 1
    meaningful_change: int = 0
    groups: GroupsDefinition | None = None
    subscales: dict[str, SubscaleDefinition] = {}
    items: tuple[ItemDefinition, ...]
    called: str
    """This pattern matches its name in a heading."""
    numbered: bool = False
    """It is true if everyone numbers its items in this order."""
    by_position: bool = True
    """It is false where columns may not be taken for its items by their order alone."""
    may_shift: bool = True
    """It is false where a form lists some answers from most points down, so 1 need not mean 0."""
    doubt: str = ""
    """Every draft of it says this."""
    shortens: str = ""
    """This names the scale whose settings it takes, with all its items but the last."""
    unscored: str = ""
    """This pattern matches the heading of a last question that adds no points, if it has one."""
    untested: str = NEVER
    """This pattern matches the whole of a cell that says an item could not be tested."""
    preferred: str = NEVER
    """Where a row holds the items several times, this pattern matches the headings to take."""

    @property
    def totals(self) -> range:
        """The sums of the items' points, before any multiplier."""
        points = [item.settings.get("codes") or item.points for item in self.items]
        return range(sum(map(min, points)), sum(map(max, points)) + 1)

    @property
    def is_a_chart(self) -> bool:
        """Whether some items are measurements."""
        return not all(item.answers for item in self.items)

    @property
    def class_names(self) -> list[str]:
        by_group = self.groups.bands.values() if self.groups else ()
        tables = [self.bands, *by_group, *(each.bands for each in self.subscales.values())]
        return list(dict.fromkeys([*(name for own in tables for name in own), *self.classes]))

    @model_validator(mode="before")
    @classmethod
    def _share_answers(cls, given: dict[str, Any]) -> dict[str, Any]:
        return with_shared_answers(given)


@cache
def built_in_scales() -> dict[str, ScaleDefinition]:
    """Returns them by name, in alphabetical order."""
    folder = files("ci_explain.draft.scales") / "definitions"
    texts = {
        file.name.removesuffix(".toml"): tomllib.loads(file.read_text("utf-8"))
        for file in folder.iterdir()
        if file.name.endswith(".toml")
    }
    whole = with_borrowed_items(texts)
    return {name: ScaleDefinition(name=name, **whole[name]) for name in sorted(whole)}


def scale_named(name: str) -> ScaleDefinition:
    """Case, spaces and hyphens do not matter."""
    scales = built_in_scales()
    for scale in scales.values():
        if match_key(name).replace("-", "").replace("_", "") == scale.name.replace("-", ""):
            return scale
    raise InputError(
        f'--scale "{name}" is not built in.{did_you_mean(name, scales)} Choose from '
        f"{', '.join(scales)}; or leave --scale out, and have the total in a column."
    )
