"""The engine's data: a table of units, and rules held as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.rule_index import RuleIndex

Position = TypeVar("Position", int, Ints)

MIN_RULES_TO_INDEX = 3000
MAX_RULES = 3_000_000
"""The most rules of one kind that a search holds, before the weaker ones are dropped."""
_EMPTY_SLOT = np.zeros(1)


class Kind(IntEnum):
    """Tells which way a rule bounds the outcome. It also indexes any pair that is by kind."""

    AT_LEAST = 0
    AT_MOST = 1

    def __init__(self, value: int) -> None:
        self.sign = -1 if value else 1
        """The factor that turns values into those in which this kind's rules are at-least rules."""

    @property
    def letter(self) -> str:
        """The letter that starts the id of a rule of this kind."""
        return "L" if self is Kind.AT_LEAST else "M"

    @property
    def key(self) -> str:
        """The name of this kind in JSON."""
        return "at-least" if self is Kind.AT_LEAST else "at-most"

    @property
    def other(self) -> "Kind":
        return Kind.AT_MOST if self is Kind.AT_LEAST else Kind.AT_LEAST

    def mirror(self, position: Position, classes: int) -> Position:
        """Turns a class into a level, which counts from the end that this kind bounds, or back."""
        return classes - 1 - position if self else position


class TooManyRules(Exception):
    """The search would exhaust memory or time. `conditions` is a rule length worth trying."""

    def __init__(self, conditions: int) -> None:
        super().__init__(conditions)
        self.conditions = max(conditions, 1)


@dataclass(frozen=True)
class Table:
    """Holds values as units by criteria, and each outcome as classes from `low` to `high`."""

    values: Floats
    low: Ints
    high: Ints
    classes: int

    def oriented_for(self, kind: Kind) -> tuple[Floats, Ints]:
        """Returns the values and levels in which rules of this kind are at-least rules."""
        if kind is Kind.AT_LEAST:
            return self.values, self.low
        return -self.values, self.classes - 1 - self.high

    def take(self, rows: Ints | Bools) -> "Table":
        return Table(self.values[rows], self.low[rows], self.high[rows], self.classes)


@dataclass(frozen=True)
class Rules:
    """Rule r: a unit at or above `thresholds[r]` on `criteria[r]` is at `level[r]` or above.

    Criteria ascend within a row. Short rules are padded with criterion -1 and threshold -inf.
    """

    criteria: Ints
    thresholds: Floats
    level: Ints
    confidence: Floats

    @classmethod
    def exact(cls, criteria: Ints, thresholds: Floats, level: Ints) -> Self:
        return cls(
            criteria.astype(np.int16), thresholds, level.astype(np.int32), np.ones(len(level))
        )

    @classmethod
    def dominating(cls, values: Floats, level: Ints) -> Self:
        """Makes, for each unit with complete values, the rule that its dominating units meet."""
        return cls.exact(np.tile(np.arange(values.shape[1]), (len(values), 1)), values, level)

    @classmethod
    def join(cls, parts: Sequence["Rules"]) -> Self:
        count = sum(map(len, parts))
        width = max((part.criteria.shape[1] for part in parts if len(part)), default=1)
        joined = cls(
            np.full((count, width), -1, np.int16),
            np.full((count, width), -np.inf),
            np.zeros(count, np.int32),
            np.ones(count),
        )
        start = 0
        for part in filter(len, parts):
            rows, slots = slice(start, start + len(part)), slice(part.criteria.shape[1])
            joined.criteria[rows, slots] = part.criteria
            joined.thresholds[rows, slots] = part.thresholds
            joined.level[rows] = part.level
            joined.confidence[rows] = part.confidence
            start += len(part)
        return joined

    def __len__(self) -> int:
        return len(self.level)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Leaves the indexes out of a pickle."""
        return type(self), (self.criteria, self.thresholds, self.level, self.confidence)

    def take(self, rows: Ints | Bools | slice) -> "Rules":
        return Rules(
            self.criteria[rows], self.thresholds[rows], self.level[rows], self.confidence[rows]
        )

    @cached_property
    def size(self) -> Ints:
        """The number of conditions of each rule."""
        return np.asarray((self.criteria >= 0).sum(axis=1))

    @cached_property
    def conditions(self) -> tuple[Ints, Floats, Ints]:
        """The distinct conditions, as criteria and thresholds, and which one each slot holds."""
        criteria, thresholds = [np.array([-1])], [np.array([-np.inf])]
        used, count = np.zeros(self.criteria.shape, np.int32), 1
        for j in range(self.criteria.max(initial=-1) + 1):
            slots = self.criteria == j
            distinct, position = np.unique(self.thresholds[slots], return_inverse=True)
            used[slots] = count + position
            criteria.append(np.full(len(distinct), j))
            thresholds.append(distinct)
            count += len(distinct)
        return np.concatenate(criteria), np.concatenate(thresholds), used

    @cached_property
    def _slots(self) -> tuple[Ints, Floats]:
        return self.criteria.T.astype(np.intp, order="C"), np.ascontiguousarray(self.thresholds.T)

    @cached_property
    def _index(self) -> RuleIndex:
        return RuleIndex(self.criteria, self.thresholds)

    def met_by(self, unit: Floats) -> Ints:
        """Returns the rows of the rules that one unit's known values satisfy."""
        return self.flags_met_by(unit).nonzero()[0]

    def flags_met_by(self, unit: Floats) -> Bools:
        if len(self) >= MIN_RULES_TO_INDEX:
            return self._index.met_by(unit)
        criteria, thresholds = self._slots
        padded = np.concatenate([unit, _EMPTY_SLOT])
        return np.asarray(np.logical_and.reduce(padded.take(criteria) >= thresholds))


class ExactRules(NamedTuple):
    """Holds all rules of both kinds that have no exception."""

    by_kind: tuple[Rules, Rules]
    classes: int


def distinct_rows(values: Floats) -> Floats:
    """Returns each row once, in an order that does not depend on the order given."""
    return values[distinct_positions(values)] + 0.0


def distinct_positions(values: Floats) -> Ints:
    """Returns the position of each of the `distinct_rows`."""
    rows = np.where(np.isnan(values), np.inf, values)
    order = np.lexsort(rows.T[::-1])
    rows, fresh = rows[order], np.ones(len(rows), bool)
    fresh[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    return order[fresh]
