"""How far units are from the next class or rank, and the ways to close that distance."""

from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.facts.formula.scoring import Scoring
from ci_explain.facts.precision import decimal_places
from ci_explain.facts.reasons.reason import PRIVATE_DIGITS
from ci_explain.facts.rounding import floor_to_digits
from ci_explain.formula.ways import Reach, least_joint_changes, least_sufficient
from ci_explain.study.formulas.numbers import step_of

MOST_WAYS = 3
FAR = 2.5
"""A change of more than this many deviations among similar units is beyond ordinary reach."""


class Way(NamedTuple):
    """A change of one criterion or part, in oriented values."""

    node: int
    start: float
    end: float
    is_far: bool = False


class ClassLine(NamedTuple):
    """Where a neighbouring class begins, or the next score. It is oriented."""

    outcome: int
    at: float
    points: float
    """Its distance from the unit's score."""
    between: tuple[float, float] | None = None
    """For a cut that was found and not declared, the two scores between which it must lie."""


class Distance(NamedTuple):
    line: ClassLine
    exact: bool
    ways: tuple[Way, ...]
    """Each is enough alone. The easiest is first."""
    joint: tuple[Way, ...]
    """Where there is no single way, changes that are enough together."""


class Distances:
    """The distances of several units, whose `scores` are as published or as the formula has them.

    `exact` marks those whose score the formula gives, and `classes` holds each unit's own.
    """

    def __init__(
        self, scoring: Scoring, values: Floats, *, scores: Floats, classes: Ints, exact: Bools
    ) -> None:
        self._scoring, self._study, self._values = scoring, scoring.study, values
        self._merit, self._exact, sign = scoring.sign * scores, exact, scoring.sign
        known = self._study.exact_scores
        self._known = np.unique(sign * known[~np.isnan(known)])
        if self._study.classes.named:
            self._lines = np.sort(sign * np.array(self._study.classes.cuts, float))
            self._next = classes
            self._applies = (self._study.classes.of(scores) == classes) & self._study.shows_cuts
        else:
            self._lines = self._known
            self._next = self._lines.searchsorted(self._merit, "right")
            self._applies = ~np.isnan(scores) & (not self._study.spec.unit.confidential)

    def to_the_next(self, rows: Ints) -> list[Distance | None]:
        own = rows[self._applies[rows] & (self._next[rows] < len(self._lines))]
        if not len(own):
            return [None] * len(rows)
        lines = self._lines_of(own, self._next[own], outcome_beyond=self._study.classes.named)
        ends, effort = (each[own] for each in self._single_ways)
        easiest = np.argsort(effort.round(9), kind="stable")[:, :MOST_WAYS]
        ways = self._ways(own, easiest, np.take_along_axis(ends, easiest, 1))
        stuck = own[np.isnan(ends).all(axis=1)]
        joint = dict(zip(stuck.tolist(), self._joint_ways(stuck), strict=True))
        units = zip(own.tolist(), lines, self._exact[own].tolist(), ways, strict=True)
        found = {
            row: Distance(line, exact and not line.between, single, joint.get(row, ()))
            for row, line, exact, single in units
        }
        return list(map(found.get, rows.tolist()))

    def _ways(self, rows: Ints, nodes: Ints, ends: Floats) -> list[tuple[Way, ...]]:
        """Takes a row of nodes and their new values for each unit. NaN stands for no way."""
        cells = rows[:, None], nodes
        starts = self._values[cells]
        has_levels = np.array([bool(node.steps) for node in self._scoring.nodes])
        is_far = (ends - starts > FAR * self._spreads[cells]) & ~has_levels[nodes]
        return [
            tuple([way for way in map(Way, *own) if way.end == way.end])
            for own in zip(*(each.tolist() for each in (nodes, starts, ends, is_far)), strict=True)
        ]

    def _joint_ways(self, rows: Ints) -> list[tuple[Way, ...]]:
        if not len(rows) or len(self._reaches) < 2:
            return [()] * len(rows)
        nodes, ends = least_joint_changes(
            self._values[rows],
            self._reaches,
            spreads=self._spreads[rows],
            merit=self._scoring.merits,
            targets=self._targets[rows],
        )
        return self._ways(rows, nodes, ends)

    def to_the_class_below(self, rows: Ints) -> list[ClassLine | None]:
        own = rows[self._applies[rows] & (self._next[rows] > 0) & self._study.classes.named]
        found = dict(zip(own.tolist(), self._lines_of(own, self._next[own] - 1), strict=True))
        return list(map(found.get, rows.tolist()))

    def _lines_of(
        self, rows: Ints, lines: Ints, *, outcome_beyond: bool = False
    ) -> list[ClassLine]:
        places = self._lines[lines]
        columns = lines, places, np.abs(places - self._merit[rows])
        return [
            ClassLine(
                k + outcome_beyond,
                at,
                float(f"{points:.10g}"),
                self._around[k] if self._around else None,
            )
            for k, at, points in zip(*(each.tolist() for each in columns), strict=True)
        ]

    @cached_property
    def _around(self) -> list[tuple[float, float]]:
        if not self._study.spec.finds_cuts:
            return []
        # A score on a cut belongs to the higher scores, which are the worse where lower is better.
        firsts = self._known.searchsorted(
            self._lines, "left" if self._scoring.sign > 0 else "right"
        )
        return [(float(self._known[k - 1]), float(self._known[k])) for k in firsts]

    @cached_property
    def _targets(self) -> Floats:
        """The merit, by the formula, that takes each unit over its line."""
        study, lines = self._study, self._lines
        if self._around:
            lines = np.array([first_beyond for _, first_beyond in self._around])
        elif study.classes.named and self._scoring.sign < 0:
            # The score must come out below the cut, also once it is rounded.
            lines = lines + np.maximum(step_of(study.exact_scores), 1e-9 * np.abs(lines) + 1e-12)
        lines = np.append(lines, np.nan).take(self._next, mode="clip")
        computed = self._scoring.merits(self._values)
        # Where the formula misses the published score, it must still add the points that lack.
        from_published = computed + lines - self._merit
        if self._scoring.formula.source == "declared":
            from_published = np.maximum(from_published, lines)
        return np.where(self._exact & (computed < lines), lines, from_published)

    @cached_property
    def _reaches(self) -> dict[int, Reach]:
        spec, values, reaches = self._study.spec, self._study.units.node_values, {}
        for j in self._scoring.columns:
            criterion, known = spec.nodes[j], values[:, j]
            if criterion.fixed or spec.criteria[spec.top_criterion_of(j)].fixed:
                continue
            best = np.fmax.reduce(known)
            if spec.unit.confidential and not criterion.steps:
                best = floor_to_digits(np.array(best), PRIVATE_DIGITS)
            reaches[j] = Reach(
                self._within_goalposts(j, float(best)),
                decimal_places(criterion, known),
                tuple(criterion.steps),
            )
        return reaches

    def _within_goalposts(self, column: int, value: float) -> float:
        criterion, paths = self._study.spec.nodes[column], self._scoring.formula.root.paths()
        goalposts = next(leaf.goalposts for *_, leaf in paths if leaf.column == column)
        if not goalposts or criterion.scale:
            return value
        return min(value, max(criterion.sign * end for end in goalposts))

    @cached_property
    def _spreads(self) -> Floats:
        return self._scoring.spreads(self._values)

    @cached_property
    def _single_ways(self) -> tuple[Floats, Floats]:
        """Units by columns: the value that is enough, and how large a change that is."""
        responses, ends = self._scoring.responses(self._values), np.full(self._values.shape, np.nan)
        for j, reach in self._reaches.items():
            ends[:, j] = least_sufficient(self._values[:, j], reach, responses[j], self._targets)
        return ends, (ends - self._values) / np.where(self._spreads > 0, self._spreads, 1e-200)
