"""What `init` proposes for a table, as frozen data. A column is given by its place, from 0.

A `doubt` is a sentence on why a guess may be wrong. It is written beside the line and told aloud.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from ci_explain.draft.languages.texts import Noun

WEAK = 0.2
"""A rank correlation below this says little about a direction."""


@dataclass(frozen=True)
class Periods:
    """The column of a table that stacks several years."""

    place: int
    latest: str
    """The last that has outcomes."""
    kept: tuple[str, ...]
    """All up to that one, if the table goes on beyond it."""
    only_latest: bool = False
    doubt: str = ""


@dataclass(frozen=True)
class LongLayout:
    """A table with a row for each value. Its columns go by name, since the plan's are others."""

    name: str
    values: tuple[str, ...]
    """Several are years, side by side."""
    where: tuple[tuple[str, tuple[str, ...]], ...]
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class Rows:
    span: range | None
    """As the file numbers them. None where every row under the header is a unit."""
    count: int
    """Of the units in one period."""
    periods: Periods | None
    exclude: tuple[str, ...]
    suspects: tuple[str, ...]
    """Units that stay in, though their values look like a total or a mean."""
    doubt: str


@dataclass(frozen=True)
class Notation:
    """What the reader must be told about the cells."""

    missing: tuple[str, ...]
    decimal: str
    """Empty where the file shows it, or no number depends on it."""


@dataclass(frozen=True)
class Unit:
    place: int | None
    name_place: int | None
    singular: str
    confidential: bool
    doubt: str
    groups: tuple[int, ...] = ()
    nouns: Mapping[str, Noun] = field(default_factory=dict)
    """In place of `singular`, by language, where the sheets are not in English alone."""
    noun_doubt: str = ""


class Told(Enum):
    """What tells which end of a column is the good one."""

    NOT = ""
    HEADING = "its heading"
    OTHER_HEADINGS = "the headings"
    DICTIONARY = "the dictionary"
    FILE = "the file"


class Basis(Enum):
    """Why a column is taken for a part of another."""

    SUM = auto()
    GEOMETRIC = auto()
    COPY = auto()
    DICTIONARY = auto()
    NUMBERING = auto()
    LIKELY = auto()


@dataclass(frozen=True)
class Link:
    parent: int
    basis: Basis
    weight: float | None = None
    """Where a formula gives the parent exactly."""

    @property
    def is_sure(self) -> bool:
        return self.basis not in (Basis.NUMBERING, Basis.LIKELY)


@dataclass(frozen=True)
class Measure:
    """A column with either a direction or a scale."""

    place: int
    better: str = ""
    scale: tuple[str, ...] = ()
    prefix: str = ""
    suffix: str = ""
    label: str = ""
    label_doubt: str = ""


@dataclass(frozen=True)
class Outcome:
    measure: Measure
    guessed: bool
    told: Told
    blanks: int
    blank: str
    """What becomes of the rows with no outcome: "assign" or "skip"."""
    doubt: str


@dataclass(frozen=True)
class Criterion:
    measure: Measure
    agreement: float = 0.0
    """Its rank correlation with what it explains: numbers as they are, or classes, worst first."""
    told: Told = Told.NOT
    doubt: str = ""
    is_order_guessed: bool = False
    """Whether nothing but the outcome puts its levels in order."""
    link: Link | None = None
    is_part: bool = False
    """Whether its link leads to another criterion, and not to the outcome or its score."""


@dataclass(frozen=True)
class LeftOut:
    place: int
    name: str
    reason: str
    unsure: bool
    """Whether the user may well want it back."""


@dataclass(frozen=True)
class Plan:
    title: str
    names: tuple[str, ...]
    """One for each column, as the study spells it."""
    own_names: bool
    """Whether the study must list the names, since no header gives them."""
    rows: Rows
    notation: Notation
    unit: Unit
    outcome: Outcome
    criteria: tuple[Criterion, ...]
    left_out: tuple[LeftOut, ...]
    long: LongLayout | None = None
    languages: tuple[str, ...] = ()


@dataclass(frozen=True)
class Source:
    """Where the table is."""

    path: str
    encoding: str
    sheet: str
    """Empty where the file has only one."""
    doubt: str
