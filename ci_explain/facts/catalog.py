"""Rules as facts: an id, the conditions as printed, and the evidence."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.cones import RULE_BLOCK, UNIT_BLOCK, Columns, Cones, slices
from ci_explain.engine.rule_base import strong_enough
from ci_explain.engine.rules import Kind
from ci_explain.facts.rounding import shorten_thresholds
from ci_explain.fitting.fitted import FittedStudy, settings_of

FEW_RULES = 20
"""So few are dealt with one by one sooner than through an index."""


class Condition(NamedTuple):
    """A limit on one criterion. Its numbers are oriented, so that larger is better."""

    criterion: int
    threshold: float
    shown: float
    """The threshold as it is printed: shorter, but met by the same units."""


class Rule(NamedTuple):
    """A rule of the rule base, with its id and the counts of the units that meet it."""

    id: str
    kind: Kind
    row: int
    """Its position in the rule set of its kind."""
    level: int
    """Its outcome, counted from the best class for an at-most rule."""
    outcome: int
    conditions: tuple[Condition, ...]
    support: int
    hits: int
    with_gaps: int
    eligible: int
    confidence: float
    measures: tuple[float, float, float]
    """Its relative support, and the confirmation measures S and N."""
    minimal: bool
    bound: float | None = None
    """A round score, oriented, that stands for its outcome where that is another unit's score."""

    @property
    def exact(self) -> bool:
        return self.confidence == 1


class Catalog:
    """The rules of a fitted study. Each `Rule` is made when it is first asked for."""

    def __init__(self, fitted: FittedStudy) -> None:
        self.fitted = fitted
        self.rule_sets = fitted.rule_base.rule_sets
        self._made: tuple[dict[int, Rule], dict[int, Rule]] = ({}, {})

    @cached_property
    def minimal(self) -> list[Rule]:
        return [rule for kind in Kind for rule in self.get(kind, self.rule_sets[kind].minimal)]

    @cached_property
    def is_minimal(self) -> list[Bools]:
        return [
            np.isin(np.arange(len(rule_set.rules)), rule_set.minimal) for rule_set in self.rule_sets
        ]

    @cached_property
    def is_strong(self) -> list[Bools]:
        settings = settings_of(self.fitted.spec)
        return [
            strong_enough(rule_set.rules, rule_set.evidence, settings)
            for rule_set in self.rule_sets
        ]

    @cached_property
    def order(self) -> list[Ints]:
        """Returns the rows of each kind in the order of their ids, the minimal set first."""
        return [np.argsort(~chosen, kind="stable") for chosen in self.is_minimal]

    @cached_property
    def _numbers(self) -> list[Ints]:
        return [np.argsort(order) + 1 for order in self.order]

    @cached_property
    def _cones(self) -> list[list[Cones]]:
        values = self.fitted.study.units.values
        parts = list(slices(len(values), UNIT_BLOCK))
        return [[Cones(kind.sign * values[part]) for part in parts] for kind in Kind]

    @cached_property
    def _columns(self) -> list[Columns]:
        return [Columns(kind.sign * self.fitted.study.units.values) for kind in Kind]

    @cached_property
    def _minimal_ids(self) -> list[NDArray[np.object_]]:
        """Returns the ids of the minimal set, which every unit's record draws on."""
        return [
            np.array([f"{kind.letter}{k + 1}" for k in range(len(rule_set.minimal))], object)
            for kind, rule_set in zip(Kind, self.rule_sets, strict=True)
        ]

    def ids(self, kind: Kind, rows: Ints) -> list[str]:
        numbers, shared = self._numbers[kind].take(rows), self._minimal_ids[kind]
        if len(rows) > FEW_RULES and numbers.max() <= len(shared):
            names: list[str] = shared.take(numbers - 1).tolist()
            return names
        letter = kind.letter
        return [f"{letter}{number}" for number in numbers.tolist()]

    @cached_property
    def _quoted_ids(self) -> list[NDArray[np.bytes_]]:
        return [np.array([f'"{name}", ' for name in ids], "S") for ids in self._minimal_ids]

    def quoted_ids(self, rows: Sequence[Ints]) -> str:
        """Returns the ids of each kind's rows as `"L1", "M4"`, quickly even for thousands."""
        parts = []
        for kind, own in zip(Kind, rows, strict=True):
            numbers, shared = self._numbers[kind].take(own), self._quoted_ids[kind]
            if numbers.max(initial=0) <= len(shared):
                parts.append(shared.take(numbers - 1).tobytes().translate(None, b"\0").decode())
            else:
                parts += [f'"{name}", ' for name in self.ids(kind, own)]
        return "".join(parts).removesuffix(", ")

    def by_id(self, rules: Iterable[Rule]) -> list[Rule]:
        return sorted(set(rules), key=lambda rule: (rule.kind, self._numbers[rule.kind][rule.row]))

    def get(self, kind: Kind, rows: Ints | list[int]) -> list[Rule]:
        made, rows = self._made[kind], np.asarray(rows, np.int64).tolist()
        if missing := [row for row in rows if row not in made]:
            made.update((rule.row, rule) for rule in self.stream(kind, np.array(missing)))
        return [made[row] for row in rows]

    def everything(self) -> Iterator[Rule]:
        for kind in Kind:
            yield from self.stream(kind, self.order[kind])

    def stream(self, kind: Kind, rows: Ints) -> Iterator[Rule]:
        """Yields the rules at these rows. Unlike `get`, it does not keep them."""
        rule_set, top = self.rule_sets[kind], self.fitted.rule_base.classes - 1
        for part in slices(len(rows), RULE_BLOCK):
            rules, evidence = rule_set.rules.take(rows[part]), rule_set.evidence.take(rows[part])
            longest = slice(int(rules.size.max()))
            criteria, thresholds = rules.criteria[:, longest], rules.thresholds[:, longest]
            shown = self._shown(kind, criteria, thresholds)
            counts = np.stack(
                [evidence.support, evidence.hits, evidence.with_gaps], axis=1
            ).tolist()
            measures = np.stack(evidence.measures(), axis=1).tolist()
            used, exact = criteria.tolist(), (kind.sign * thresholds + 0.0).tolist()
            short = (kind.sign * shown + 0.0).tolist()
            for k, name in enumerate(self.ids(kind, rows[part])):
                row, level = int(rows[part][k]), int(rules.level[k])
                support, hits, with_gaps = counts[k]
                yield Rule(
                    id=name,
                    kind=kind,
                    row=row,
                    level=level,
                    outcome=kind.mirror(level, top + 1),
                    conditions=tuple(map(Condition, used[k][: rules.size[k]], exact[k], short[k])),
                    support=support,
                    hits=hits,
                    with_gaps=with_gaps,
                    eligible=int(evidence.eligible[k]),
                    confidence=float(rules.confidence[k]),
                    measures=tuple(measures[k]),
                    minimal=bool(self.is_minimal[kind][row]),
                )

    def _shown(self, kind: Kind, criteria: Ints, thresholds: Floats) -> Floats:
        numeric = np.array([not (c.scale or c.in_points) for c in self.fitted.spec.criteria])
        if not numeric.any():
            return thresholds
        if len(criteria) <= FEW_RULES:
            return shorten_thresholds(criteria, thresholds, numeric, [self._columns[kind]])
        return shorten_thresholds(criteria, thresholds, numeric, self._cones[kind])
