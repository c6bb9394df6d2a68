"""What `init` proposes for a summed scale, as frozen data. A column is given by its place.

A `doubt` is a sentence on why a guess may be wrong. It is written beside the line and told aloud.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ci_explain.draft.languages.texts import Worded
from ci_explain.draft.plan import Unit


@dataclass(frozen=True)
class Level:
    points: int
    cell: str
    """As the file spells it."""
    name: str = ""


@dataclass(frozen=True)
class SummedItem:
    place: int
    levels: tuple[Level, ...]
    """By rising points."""
    missing: tuple[str, ...]
    column_remark: str = ""
    levels_remark: str = ""
    """What the user should confirm about each."""
    label: Worded = ""
    alert: Mapping[str, int | Worded] = field(default_factory=dict)
    answer_names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By language, in place of the names of `levels`."""


@dataclass(frozen=True)
class Total:
    """The column that the sum is checked against."""

    place: int
    missing: tuple[str, ...]


@dataclass(frozen=True)
class Sum:
    items: tuple[SummedItem, ...]
    total: Total | None
    label: Worded
    better: str
    bands: Mapping[str, int]
    better_remark: str = ""
    bands_remark: str = ""
    doubts: tuple[str, ...] = ()
    band_names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By language, where there are several."""


@dataclass(frozen=True)
class Visits:
    """Whose each row is, and of when."""

    unit: Unit
    period: int | None = None
    date_order: str = ""
    """For dates that do not show it: "day-first" or "month-first"."""
    doubt: str = ""


@dataclass(frozen=True)
class SumPlan:
    title: Worded
    visits: Visits
    sum: Sum
    source: Worded = ""
    note: Worded = ""
    languages: tuple[str, ...] = ()
