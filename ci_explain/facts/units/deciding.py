"""The exact rules that decide the outcomes of new units.

A set of rules is an integer here, with a bit for each row. The rows ascend by level.
"""

from itertools import chain

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.engine.cones import meets
from ci_explain.engine.rules import MIN_RULES_TO_INDEX, Kind
from ci_explain.facts.catalog import Rule
from ci_explain.facts.memo import memoized
from ci_explain.facts.reasons.rule_book import RuleBookChoice
from ci_explain.facts.units.unit import RevisedRules, RuleBound


def _as_sets(flags: Bools) -> list[int]:
    """Makes a set of each row of flags."""
    octets = np.packbits(np.ascontiguousarray(np.atleast_2d(flags)), axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in octets]


def _as_set(flags: Bools) -> int:
    return _as_sets(flags)[0]


def _as_rows(rules: int) -> Ints:
    octets = np.frombuffer(rules.to_bytes(rules.bit_length() // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(octets, bitorder="little").view(np.bool_))


class DecidingRules:
    def __init__(self, book: RuleBookChoice, kind: Kind, revised: RevisedRules | None) -> None:
        self._book, self._kind, catalog = book, kind, book.catalog
        self._rules, self._classes = catalog.rule_sets[kind].exact, book.fitted.rule_base.classes
        self._starts = self._rules.level.searchsorted(np.arange(self._classes + 1)).tolist()
        self._kept = _as_set(revised.kept[kind]) if revised else None
        self._minimal = _as_set((revised.minimal if revised else catalog.is_minimal)[kind])
        self._strong = _as_set(catalog.is_strong[kind])
        self._broad = _as_set(book.broad[kind]) if book.broad else 0

    def bounds(self, values: Floats, ends: Ints) -> list[RuleBound]:
        """Returns what the rules say of units whose ranges have these ends."""
        rules, oriented = self._rules, self._kind.sign * values
        are_few = len(rules) < MIN_RULES_TO_INDEX
        flags = [meets(rules, oriented).T] if are_few else map(rules.flags_met_by, oriented)
        every_met = chain.from_iterable(map(_as_sets, flags))
        choose = self._shared_choice if are_few else self._choice
        levels, found = self._kind.mirror(ends, self._classes).tolist(), []
        for met, reached in zip(every_met, levels, strict=True):
            allowed = (1 << self._starts[reached + 1]) - 1 if self._kept is None else self._kept
            usable, count = met & allowed, met.bit_count()
            listed, deciding = choose(self._preferred(usable), usable & self._broad)
            found.append(RuleBound(listed, count, count - usable.bit_count(), deciding))
        return found

    def _preferred(self, usable: int) -> int:
        """Of the rules that reach furthest, returns the minimal set's, or else the first strong."""
        start = self._starts[self._rules.level[usable.bit_length() - 1]] if usable else 0
        furthest = usable >> start << start
        others = furthest & self._strong or furthest
        return furthest & self._minimal or others & -others

    def _choice(self, preferred: int, broad: int) -> tuple[Ints, tuple[Rule, ...]]:
        """Returns the rules that decide a unit, as their rows and as rules."""
        rows = self._book.choose(self._kind, _as_rows(preferred), _as_rows(broad))
        return np.array(rows, int), tuple(self._book.catalog.get(self._kind, rows))

    _shared_choice = memoized(_choice)
