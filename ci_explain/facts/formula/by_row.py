"""All that a formula says of the rows of a table, worked out for all of them at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.rules import Kind
from ci_explain.facts.formula.distance import ClassLine, Distance, Distances
from ci_explain.facts.formula.scoring import (
    DRIVER_SHARE,
    NO_DRIVERS,
    Drivers,
    Gaps,
    Scoring,
    drivers_of,
    shares_of_the_largest,
)
from ci_explain.formula.recovery import missed_by
from ci_explain.study.formulas.numbers import published_table

FAR_OFF = 0.75
"""A formula that misses a unit by this many standard deviations says nothing about it."""


class NearestScores(NamedTuple):
    """How a unit with the best or the worst outcome compares with the units nearest in score.

    They lie towards that end of the ranking, unless the unit is the very first or last.
    """

    side: Kind
    """It is at-most where they are ahead of the unit, as for its drivers."""
    peers: int
    gains: Sequence[float]
    """The points that the unit gains on them with each criterion. A loss is negative."""
    drivers: tuple[Drivers, Drivers]
    """For each kind, the largest of those gains or losses."""


class FormulaFacts(NamedTuple):
    score: float
    """As published; for a new unit, as the formula gives it. It is NaN where there is none."""
    exact: bool
    """Whether the formula's figures hold for this unit as they are, and not just about."""
    drivers: tuple[Drivers, Drivers]
    """For each kind: what lifts the unit, and what holds it back."""
    next: Distance | None
    below: ClassLine | None
    points: Sequence[Sequence[float]] = ()
    """For each kind and criterion, its lead or its gap."""
    outcome: tuple[int, int] = (0, 0)
    """For each kind, the class beyond which lie the units that it is set against."""
    nearest_scores: NearestScores | None = None

    def drivers_or_nearest(self, kind: Kind) -> Drivers:
        """Returns a side's drivers or, if no unit lies there, those against the nearest scores."""
        own = self.drivers[kind]
        return self.nearest_scores.drivers[kind] if self.nearest_scores and not own.peers else own

    def gains(self, kind: Kind) -> list[float]:
        """Returns what each criterion gains the unit against the same units. It may be NaN."""
        if self.nearest_scores and not self.drivers[kind].peers:
            return list(self.nearest_scores.gains)
        return [kind.sign * points for points in self.points[kind]]

    @property
    def is_first(self) -> bool:
        """Returns whether no unit has a better score, so that it is set against those behind."""
        nearest = self.nearest_scores
        at_the_top = not self.drivers[Kind.AT_MOST].peers
        return bool(at_the_top and nearest and nearest.side is Kind.AT_LEAST)


class FormulaByRow:
    """`outcomes` are the two ends of each unit's outcome. New units have no `published` scores."""

    def __init__(
        self,
        scoring: Scoring,
        values: Floats,
        outcomes: tuple[Ints, Ints],
        published: Floats | None = None,
    ) -> None:
        self._scoring, self._values, self._outcomes = scoring, values, outcomes
        formula, computed = scoring.formula, scoring.scores(values)
        self._scores = scoring.as_published(computed) if published is None else published
        self._exact = ~np.isnan(computed) & (formula.source == "declared" or formula.exact)
        if published is not None and not formula.exact:
            self._exact &= ~missed_by(formula, published_table(scoring.nodes, values, published))
        spread = np.nanstd(scoring.study.exact_scores)
        self._far_off = ~self._exact & (np.abs(computed - self._scores) > FAR_OFF * spread)

    @cached_property
    def gaps(self) -> tuple[Gaps, Gaps]:
        leads, gaps = (self._scoring.gaps(self._values, k, self._outcomes[k]) for k in Kind)
        return leads, gaps

    @cached_property
    def _gaps_by_score(self) -> tuple[Gaps, Gaps]:
        scoring = self._scoring
        if not scoring.study.classes.named:
            return self.gaps
        leads, gaps = (scoring.gaps_by_score(self._values, k, self._scores) for k in Kind)
        return leads, gaps

    def _nearest_scores(self, rows: Ints) -> list[NearestScores | None]:
        has_below, has_above = (side.peers[rows] > 0 for side in self.gaps)
        at_an_end = ~(has_below & has_above) & ~np.isnan(self._scores[rows])
        if not at_an_end.any():
            return [None] * len(rows)
        own, ahead = rows[at_an_end], has_below[at_an_end]
        below, above = self._gaps_by_score
        # A confidential sheet must not tell that its unit is the first or the last.
        if not self._scoring.study.spec.unit.confidential:
            ahead ^= np.where(ahead, above.peers[own], below.peers[own]) == 0
        peers = np.where(ahead, above.peers[own], below.peers[own])
        gains = np.where(ahead[:, None], -above.points[own], below.points[own])
        sides = [Kind.AT_MOST if flag else Kind.AT_LEAST for flag in ahead.tolist()]
        drivers = zip(drivers_of(gains, peers), drivers_of(-gains, peers), strict=True)
        found = map(NearestScores, sides, peers.tolist(), gains.tolist(), drivers)
        return [next(found) if flag else None for flag in at_an_end.tolist()]

    @cached_property
    def points(self) -> Floats:
        """Units by kinds by criteria: the leads and gaps. They are 0 for a unit that is far off."""
        points = np.stack([side.points for side in self.gaps], axis=1)
        return np.where(self._far_off[:, None, None], 0, points)

    @cached_property
    def points_for_reasons(self) -> Floats:
        """Returns the `points`, but ranks a lead that is also a drag behind one that is not."""
        points = self.points.copy()
        leads, gaps = np.nan_to_num(points[:, 0]), points[:, 1]
        if (at_the_top := self.gaps[Kind.AT_MOST].peers == 0).any():
            gaps = np.where(at_the_top[:, None], self._gaps_by_score[Kind.AT_MOST].points, gaps)
        is_drag, is_lift = (shares_of_the_largest(side) >= DRIVER_SHARE for side in (gaps, leads))
        plain, largest = np.where(is_lift & ~is_drag, leads, 0), leads.max(axis=1)
        rows = np.flatnonzero(plain.any(axis=1))
        # Each driver stays one, so only the order among them changes.
        lowered = np.minimum(points[rows, 0], DRIVER_SHARE * largest[rows, None])
        points[rows, 0] = np.where(is_drag[rows], lowered, points[rows, 0])
        points[rows, 0, plain[rows].argmax(axis=1)] = largest[rows]
        return points

    @cached_property
    def _distances(self) -> Distances:
        low, high = self._outcomes
        single = (low == high) | (not self._scoring.study.classes.named)
        scores = np.where(single, self._scores, np.nan)
        return Distances(self._scoring, self._values, scores=scores, classes=low, exact=self._exact)

    def facts(self, rows: Ints) -> list[FormulaFacts]:
        close = rows[~self._far_off[rows]]
        wanted, nothing = self._scoring.study.spec.report.next_class, [None] * len(close)
        lifts, drags = (drivers_of(side.points[close], side.peers[close]) for side in self.gaps)
        found = map(
            FormulaFacts,
            self._scores[close].tolist(),
            self._exact[close].tolist(),
            zip(lifts, drags, strict=True),
            self._distances.to_the_next(close) if wanted else nothing,
            self._distances.to_the_class_below(close) if wanted else nothing,
            self.points[close].tolist(),
            zip(*(end[close].tolist() for end in self._outcomes), strict=True),
            self._nearest_scores(close),
        )
        return [
            FormulaFacts(score, False, NO_DRIVERS, None, None) if far_off else next(found)
            for score, far_off in zip(self._scores[rows].tolist(), self._far_off[rows], strict=True)
        ]
