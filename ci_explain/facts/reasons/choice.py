"""A unit's reasons: a lead on each side, on different criteria, and a second where it is needed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Rule
from ci_explain.facts.formula.scoring import DRIVER_SHARE
from ci_explain.facts.reasons.cone_index import VACUOUS_SHARE, CandidateRule, ConeIndex
from ci_explain.facts.reasons.evidence_cost import TOO_FEW_UNITS
from ci_explain.facts.reasons.reason import PRIVATE_DIGITS, Reason
from ci_explain.facts.reasons.search import (
    IDLE_SHARE,
    CandidateSearch,
    RankedCandidates,
    ReasonGoal,
)
from ci_explain.facts.rounding import DIGITS, floor_to_digits, significant_digits
from ci_explain.fitting.fitted import FittedStudy

SHARED_CRITERION = 0.5
"""The cost of giving one criterion as the reason both ways."""
LOOSE_SHARE = 0.15
"""With more exceptions to the pattern than this, a lead reason wants a second."""
SECOND_CONDITIONS = 5
TELLING_SHARE = 0.8
"""A rule that more of the units meet, or might meet, adds nothing to a formula's points."""
AS_BROAD = 0.8
"""A rule of the rule book is as good as a reason if it has this share of its support."""


Leads = list[tuple[ReasonGoal, CandidateRule | None]]
"""For each kind, what a unit's reasons have to show, and the rule that they start from."""
Book = Callable[[Reason, float], Sequence[Rule]]
"""Gives the rules that a unit meets with a reason's outcome and criteria, and so much support."""


class Reasons:
    """The search for reasons in one fitted study."""

    def __init__(self, fitted: FittedStudy) -> None:
        self._fitted, self.classes, self.spec = fitted, fitted.table.classes, fitted.spec
        self.cones = [ConeIndex(fitted, kind) for kind in Kind]
        self.searches = [
            CandidateSearch(cones, self.spec.method.max_conditions) for cones in self.cones
        ]

    def __reduce__(self) -> tuple[type, tuple[FittedStudy]]:
        """Leaves the indexes out of a pickle. They are large, and soon built again."""
        return type(self), (self._fitted,)

    def for_unit(
        self,
        values: Floats,
        *,
        standing: Floats,
        outcome: tuple[int, int],
        points: Floats | None = None,
    ) -> list[tuple[Reason, ...]]:
        """Returns, for each kind, the reasons why a unit is within that end of `outcome`."""
        (leads,) = self.find_leads(
            values[None],
            standing=standing[None],
            outcomes=[outcome],
            points=None if points is None else points[None],
        )
        return self.from_leads(leads)

    def find_leads(
        self,
        values: Floats,
        *,
        standing: Floats,
        outcomes: Sequence[tuple[int, int]],
        points: Floats | None = None,
    ) -> list[Leads]:
        """Returns the lead rules of several units, which are quicker to search together.

        With a formula, `points` are the gaps in points, as units by kinds by criteria.
        """
        goals = [
            self._goals(kind, values, standing, [ends[kind] for ends in outcomes]) for kind in Kind
        ]
        if points is not None:
            goals = [list(map(_led_by_points, goals[kind], points[:, kind])) for kind in Kind]
        ranked = [self._lead_candidates(kind, goals[kind]) for kind in Kind]
        units = zip(zip(*goals, strict=True), zip(*ranked, strict=True), strict=True)
        return [list(zip(own, _cheapest_pair(sides), strict=True)) for own, sides in units]

    def from_leads(self, leads: Leads, book: Book | None = None) -> list[tuple[Reason, ...]]:
        """Returns a unit's reasons. A rule from the `book` may replace each."""
        sides = [
            tuple(
                self._or_book_rule(reason, book) if book and reason.bound is None else reason
                for reason in self._reasons_of_kind(kind, goal, lead)
            )
            for kind, (goal, lead) in zip(Kind, leads, strict=True)
        ]
        telling = [
            side if side and self._bears_out_the_points(side[0], goal) else ()
            for side, (goal, _) in zip(sides, leads, strict=True)
        ]
        return telling if any(telling) else sides

    def _bears_out_the_points(self, lead: Reason, goal: ReasonGoal) -> bool:
        """For a score, the formula's points speak alone where no rule tells of its drivers."""
        if not goal.by_points or self.searches[lead.kind].graded:
            return True
        if lead.support + lead.with_gaps > TELLING_SHARE * self.cones[lead.kind].count:
            return False
        if 2 * lead.gap_misses > lead.support:
            return False
        shares = goal.standing[sorted(lead.criteria)]
        return bool(shares.max() >= DRIVER_SHARE and shares.min() >= IDLE_SHARE)

    def exact_floor(self, values: Floats, *, standing: Floats, outcome: int) -> Reason | None:
        """Returns a short at-least rule for `outcome` with no exception to the pattern, if any."""
        kind = Kind.AT_LEAST
        cones, goal = self.cones[kind], self._goal(kind, values, standing, outcome)
        ranked = self.searches[kind].rank(goal, reaching=True, exact=True)
        return cones.reason(cones.widened(ranked.candidate(0))) if len(ranked) else None

    def reaching(
        self, kind: Kind, values: Floats, *, standing: Floats, end: int
    ) -> Iterator[Reason]:
        """Yields every reason that a unit could be given for one end of its outcome, best first."""
        cones, goal = self.cones[kind], self._goal(kind, values, standing, end)
        for exact in (True, False):
            ranked = self.searches[kind].rank(goal, reaching=True, exact=exact)
            candidates = list(map(ranked.candidate, range(len(ranked))))
            yield from (cones.reason(cones.widened(candidate)) for candidate in candidates)
            yield from map(cones.reason, candidates)
        if goal.step and (long := self._long_reason(kind, goal)):
            yield long

    def _goal(self, kind: Kind, values: Floats, standing: Floats, end: int) -> ReasonGoal:
        return self._goals(kind, values[None], standing[None], [end])[0]

    def _goals(
        self, kind: Kind, values: Floats, standing: Floats, ends: list[int]
    ) -> list[ReasonGoal]:
        cones = self.cones[kind]
        steps = cones.bounds.goal_of[kind.mirror(np.array(ends), self.classes)]
        # A bound that every unit is within says nothing.
        steps[cones.given_below[steps] == 0] = 0
        return list(
            map(ReasonGoal, cones.highest_reached(values), kind.sign * standing, steps.tolist())
        )

    def _lead_candidates(self, kind: Kind, goals: Sequence[ReasonGoal]) -> list[RankedCandidates]:
        """Ranks the leads, using contrary criteria only where no other rule has enough units."""
        search = self.searches[kind]
        ranked = search.rank_for_each(goals, contrary_too=False)
        unsupported = [
            k
            for k, own in enumerate(ranked)
            if goals[k].step and not (len(own) and own.cost[0] < TOO_FEW_UNITS)
        ]
        wider = search.rank_for_each([goals[k] for k in unsupported], contrary_too=True)
        for k, own in zip(unsupported, wider, strict=True):
            ranked[k] = own
        return ranked

    def _reasons_of_kind(
        self, kind: Kind, goal: ReasonGoal, lead: CandidateRule | None
    ) -> list[Reason]:
        """Returns the lead, and a second reason where the lead is loose or stops short."""
        cones, search = self.cones[kind], self.searches[kind]
        reasons = [cones.reason(cones.widened(lead))] if lead else []
        if not goal.step or (lead and not search.graded):
            return reasons
        if lead and lead.step == goal.step:
            loose = cones.pattern_misses(cones.widened(lead)) > LOOSE_SHARE
            closer = self._long_reason(kind, goal) if loose else None
            if not (closer and self._is_readable(closer)):
                return reasons
            # Where no short rule is exact, the long one is the whole story.
            short = search.rank(goal, exact=True)
            return [*reasons, closer] if len(short) and short.cost[0] < TOO_FEW_UNITS else [closer]
        closer = self._long_reason(kind, goal)
        if not (lead and closer and self._is_readable(closer)):
            short = search.rank(goal, reaching=True)
            closer = cones.reason(cones.widened(short.candidate(0))) if len(short) else closer
        return [*reasons, closer] if closer else reasons

    def _long_reason(self, kind: Kind, goal: ReasonGoal) -> Reason | None:
        cones, candidate = self.cones[kind], self.searches[kind].long_rule(goal)
        if not candidate or not cones.reason(candidate).support:
            return None
        reason = cones.reason(cones.widened(candidate))
        return reason if 2 * reason.hits >= reason.support else None

    def _is_readable(self, reason: Reason) -> bool:
        enough = reason.support >= self.searches[reason.kind].enough
        return enough and len(reason.conditions) <= SECOND_CONDITIONS

    def _or_book_rule(self, reason: Reason, book: Book) -> Reason:
        """Returns a rule of the rule book that says the same as well, or else the reason."""
        digits = PRIVATE_DIGITS if self.spec.unit.confidential else DIGITS
        fewest = max(AS_BROAD * reason.support, self.searches[reason.kind].enough)
        most = VACUOUS_SHARE * self.cones[reason.kind].count
        for rule in book(reason, AS_BROAD * reason.support):
            own = {c.criterion: c.shown for c in reason.conditions}
            printed = {c.criterion: c.shown for c in rule.conditions}
            as_good = fewest <= rule.support <= most
            short = as_good and all(
                significant_digits(shown) <= digits for shown in printed.values()
            )
            if printed == own or short:
                return Reason.of_rule(rule)
        return reason

    def loosened(self, rule: Rule) -> Reason:
        """Returns the rule with numbers too round to give away a unit's value, counted anew.

        Every unit that meets the rule meets the loosened one, but so may some exceptions.
        """
        sign, cones = rule.kind.sign, self.cones[rule.kind]
        thresholds = {j: sign * shown for j, _, shown in rule.conditions}
        for j, threshold in thresholds.items():
            if not self.spec.criteria[j].steps:
                thresholds[j] = float(floor_to_digits(np.array(threshold), PRIVATE_DIGITS))
        return cones.reason_with(thresholds, int(cones.bounds.step_of[rule.level]))


def _led_by_points(goal: ReasonGoal, points: Floats) -> ReasonGoal:
    """Puts each criterion's share of the largest gap, if there is one, in place of its standing."""
    if not (largest := np.fmax.reduce(points)) > 0:
        return goal
    shares = (np.nan_to_num(points) / largest).round(9).clip(min=-1)
    return replace(goal, standing=shares, by_points=True)


def _cheapest_pair(ranked: Sequence[RankedCandidates]) -> list[CandidateRule | None]:
    """Returns the cheapest pair of leads, where sharing a criterion adds to the cost."""
    floors, ceilings = ranked
    if not len(floors) or not len(ceilings):
        return [side.candidate(0) if len(side) else None for side in ranked]
    first = second = 0
    if set(floors.criteria[0].tolist()) & set(ceilings.criteria[0].tolist()):
        same = floors.criteria[:, None, :, None] == ceilings.criteria[:, None, :]
        cost = floors.cost[:, None] + ceilings.cost
        cost += SHARED_CRITERION * same.any(axis=(2, 3))
        first, second = divmod(int(cost.argmin()), cost.shape[1])
    return [floors.candidate(first), ceilings.candidate(second)]
