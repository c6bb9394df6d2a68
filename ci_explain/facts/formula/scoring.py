"""A study's formula, applied to units. Values and merits are oriented: larger is better."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.rules import Kind
from ci_explain.facts.reasons.reason import ENOUGH_UNITS, PRIVATE_DIGITS
from ci_explain.facts.rounding import floor_to_digits
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.formula.peers import Outcomes, Peers
from ci_explain.formula.terms import Formula, Response
from ci_explain.study.formulas.numbers import column_of_numbers, numbers_of, rounded_like

DRIVER_SHARE = 0.5
"""A driver has at least this share of the largest gap."""


class Driver(NamedTuple):
    criterion: int
    points: float


class Drivers(NamedTuple):
    """The criteria that most set a unit apart from the nearest units on one side, largest first."""

    criteria: tuple[Driver, ...] = ()
    peers: int = 0


NO_DRIVERS = Drivers(), Drivers()


class Gaps(NamedTuple):
    """For one side, what each criterion is worth against the nearest units there."""

    points: Floats
    """Units by criteria. It is positive where the criterion sets the unit apart from them."""
    peers: Ints


def drivers_of(points: Floats, peers: Ints) -> list[Drivers]:
    """Picks each unit's drivers from the points that its criteria are worth. Some may be NaN."""
    shares = shares_of_the_largest(points)
    order, counts = np.argsort(-shares, kind="stable"), (shares >= DRIVER_SHARE).sum(axis=1)
    columns = order, np.take_along_axis(points, order, 1), counts, peers
    return [
        Drivers(tuple(map(Driver, criteria[:count], own)), others)
        for criteria, own, count, others in zip(*(each.tolist() for each in columns), strict=True)
    ]


def shares_of_the_largest(points: Floats) -> Floats:
    """Divides each unit's points by its largest. All its shares are 0 if none is positive."""
    points = np.nan_to_num(points)
    largest = points.max(axis=1, keepdims=True)
    return np.asarray((points / np.where(largest > 0, largest, np.inf)).round(9))


class Scoring:
    """Its methods take units by the study's criteria, followed by their parts."""

    def __init__(self, fitted: FittedStudy, formula: Formula) -> None:
        study = fitted.study
        self.formula, self.study, self.sign = formula, study, study.classes.sign
        self.nodes, self.columns = study.spec.nodes, list(formula.root.weights())
        self._by_ratio = formula.root.by_ratio()
        self._columns_under: dict[int, list[int]] = {}
        for column in self.columns:
            self._columns_under.setdefault(study.spec.top_criterion_of(column), []).append(column)
        values = study.units.node_values
        numbers = numbers_of(self.nodes, values)
        self._typical = np.ma.masked_invalid(numbers).mean(axis=0).filled(np.nan)
        merit = self.merits(values)
        self._peers = Peers(
            self._comparable(numbers),
            merit=np.nan_to_num(merit, nan=np.fmin.reduce(merit)),
            low=fitted.table.low,
            high=fitted.table.high,
        )
        self._noise = 1e-9 * float(np.fmax.reduce(merit) - np.fmin.reduce(merit))

    @classmethod
    def of_study(cls, fitted: FittedStudy) -> "Scoring | None":
        return cls(fitted, formula) if (formula := fitted.study.formula) else None

    def scores(self, values: Floats) -> Floats:
        """Returns the scores, which are not oriented, or NaN where there is none."""
        return self.formula.scores(numbers_of(self.nodes, values))

    def as_published(self, scores: Floats) -> Floats:
        return rounded_like(scores, self.study.exact_scores)

    def merits(self, values: Floats) -> Floats:
        """Returns oriented scores. Where gaps leave none, typical values stand in for them."""
        return self.sign * self.formula.root.evaluate(self._filled(values))

    def _filled(self, values: Floats) -> Floats:
        numbers = numbers_of(self.nodes, values)
        if not np.isnan(numbers).any():
            return numbers
        unscored: Bools = np.isnan(self.formula.scores(numbers))
        return np.where(np.isnan(numbers) & unscored[:, None], self._typical, numbers)

    def responses(self, values: Floats) -> dict[int, Callable[[Floats], Floats]]:
        """Returns, for each column, a function from other values there to the units' merits."""
        responses = self.formula.root.responses(self._filled(values))
        return {j: partial(self._respond, j, response) for j, response in responses.items()}

    def _respond(self, column: int, response: Response, tried: Floats) -> Floats:
        return self.sign * response(column_of_numbers(self.nodes[column], tried))

    @np.errstate(all="ignore")
    def _comparable(self, numbers: Floats) -> Floats:
        """Takes logarithms where the formula counts ratios, so that means there are geometric."""
        numbers = numbers.copy()
        numbers[:, self._by_ratio] = np.log(numbers[:, self._by_ratio])
        return numbers

    def gaps(self, values: Floats, kind: Kind, outcomes: Ints) -> Gaps:
        """Returns each unit's lead over those just below, or for at-most its gap to those above."""
        return self._gaps(self._peers, values, kind, outcomes)

    def gaps_by_score(self, values: Floats, kind: Kind, scores: Floats) -> Gaps:
        """Returns the same against the units with the nearest scores, whatever their class."""
        return self._gaps(self._peers_by_score, values, kind, self.sign * scores)

    @cached_property
    def _peers_by_score(self) -> Peers:
        values, scores = self.study.units.node_values, self.sign * self.study.exact_scores
        scored = ~np.isnan(scores)
        numbers = self._comparable(numbers_of(self.nodes, values[scored]))
        merit = np.nan_to_num(self.merits(values[scored]))  # It orders scores that round alike.
        return Peers(numbers, merit=merit, low=scores[scored], high=scores[scored])

    def _gaps(self, among: Peers, values: Floats, kind: Kind, outcomes: Outcomes) -> Gaps:
        confidential = self.study.spec.unit.confidential
        means, peers = among.beyond(
            outcomes, -kind.sign, fewest=ENOUGH_UNITS if confidential else 1
        )
        means[:, self._by_ratio] = np.exp(means[:, self._by_ratio])
        if confidential:
            means = floor_to_digits(means, PRIVATE_DIGITS)
        points = -kind.sign * self.effects(values, np.where(np.isnan(values), np.nan, means))
        return Gaps(self.without_noise(points), peers)

    def without_noise(self, points: Floats) -> Floats:
        return np.where(np.abs(points) <= self._noise, 0, points)

    def effects(self, values: Floats, others: Floats) -> Floats:
        """Returns, as units by criteria, the merit gained by taking the `others` numbers there.

        It is 0 for a criterion that the formula leaves out, and NaN where there is nothing to take.
        """
        root, numbers = self.formula.root, self._filled(values)
        own, responses = root.evaluate(numbers), root.responses(numbers)
        effects = np.zeros((len(values), len(self.study.spec.criteria)))
        for criterion, columns in self._columns_under.items():
            if len(columns) == 1:
                changed = responses[columns[0]](others[:, columns[0]])
            else:
                taken = np.isin(np.arange(len(self.nodes)), columns) & ~np.isnan(others)
                changed = root.evaluate(np.where(taken, others, numbers))
            effects[:, criterion] = self.sign * (changed - own)
        return np.where(np.isfinite(effects), effects, np.nan)

    def sway(self) -> Floats:
        """Returns for each criterion the mean points between a unit's value and the usual one."""
        values = self.study.units.node_values
        numbers = numbers_of(self.nodes, values)
        known = (column[~np.isnan(column)] for column in numbers.T)
        usual = np.array([np.median(each) if len(each) else np.nan for each in known])
        effects = self.effects(values, np.where(np.isnan(values), np.nan, usual))
        return np.asarray(np.ma.masked_invalid(np.abs(effects)).mean(axis=0).filled(0))

    def spreads(self, values: Floats) -> Floats:
        """Returns, as units by columns, how much the values differ among units of like merit."""
        spreads = self._peers.spreads(np.nan_to_num(self.merits(values)))
        # A spread of logarithms is a share of the unit's own value.
        spreads[:, self._by_ratio] *= np.abs(numbers_of(self.nodes, values))[:, self._by_ratio]
        return spreads
