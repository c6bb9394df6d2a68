"""A unit's reasons: a lead on each side, on different criteria, and a second where it is needed."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Rule
from ci_explain.facts.formula.scoring import DRIVER_SHARE, shares_of_the_largest
from ci_explain.facts.reasons.cone_index import CandidateRule, ConeIndex
from ci_explain.facts.reasons.evidence_cost import TOO_FEW_UNITS
from ci_explain.facts.reasons.reason import PRIVATE_DIGITS, Reason, Sides
from ci_explain.facts.reasons.rule_book import RuleBookChoice
from ci_explain.facts.reasons.search import (
    IDLE_SHARE,
    CandidateSearch,
    RankedCandidates,
    ReasonGoals,
)
from ci_explain.facts.rounding import floor_to_digits
from ci_explain.fitting.fitted import FittedStudy

SHARED_CRITERION = 0.5
"""The cost of giving one criterion as the reason both ways."""
LOOSE_SHARE = 0.15
"""With more exceptions to the pattern than this, a lead reason wants a second."""
LEAD_CONDITIONS, SECOND_CONDITIONS = 3, 5
TELLING_SHARE = 0.8
"""A rule that more of the units meet, or might meet, adds nothing to a formula's points."""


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

    def for_units(
        self,
        values: Floats,
        *,
        standing: Floats,
        outcomes: tuple[Ints, Ints],
        points: Floats | None = None,
        book: RuleBookChoice | None = None,
    ) -> list[Sides]:
        """Returns, for each unit and kind, the reasons why it is within that end of its outcome.

        With a formula, `points` are the gaps in points, as units by kinds by criteria. A rule from
        the `book` may replace any reason.
        """
        goals = [self._goals(kind, values, standing, outcomes[kind]) for kind in Kind]
        if points is not None:
            goals = [_led_by_points(goals[kind], points[:, kind]) for kind in Kind]
        ranked = [self._lead_candidates(kind, goals[kind]) for kind in Kind]
        sides, telling = [], []
        for kind, ranks in zip(Kind, _cheapest_pairs(*ranked), strict=True):
            leads = ranked[kind].candidates(np.arange(len(values)), ranks)
            found = self._reasons_of_kind(kind, goals[kind], leads)
            if book:
                found = [
                    tuple([book.in_place_of(reason, own) for reason in reasons])
                    for reasons, own in zip(found, (kind.sign * values).tolist(), strict=True)
                ]
            sides.append(found)
            telling.append(self._bearing_out_the_points(kind, found, goals[kind]))
        pairs = zip(zip(*telling, strict=True), zip(*sides, strict=True), strict=True)
        return [told if any(told) else every for told, every in pairs]

    def _bearing_out_the_points(
        self, kind: Kind, found: list[tuple[Reason, ...]], goals: ReasonGoals
    ) -> list[tuple[Reason, ...]]:
        """For a score, the formula's points speak alone where no rule tells of its drivers."""
        if self.searches[kind].graded:
            return found
        count, by_points = self.cones[kind].count, goals.by_points.tolist()
        return [
            () if led and reasons and not tells_of_drivers(reasons[0], shares, count) else reasons
            for reasons, shares, led in zip(found, goals.standing.tolist(), by_points, strict=True)
        ]

    def exact_floor(self, values: Floats, *, standing: Floats, outcome: int) -> Reason | None:
        """Returns a short at-least rule for `outcome` with no exception to the pattern, if any."""
        kind = Kind.AT_LEAST
        goal = self._goals(kind, values[None], standing[None], np.array([outcome]))
        ranked = self.searches[kind].rank(goal, reaching=True, exact=True)
        return self._widened(kind, ranked.candidates(np.arange(1))).get(0)

    def reaching(
        self, kind: Kind, values: Floats, *, standing: Floats, end: int
    ) -> Iterator[Reason]:
        """Yields every reason that a unit could be given for one end of its outcome, best first."""
        goal = self._goals(kind, values[None], standing[None], np.array([end]))
        for exact in (True, False):
            ranked = self.searches[kind].rank(goal, reaching=True, exact=exact)
            candidates = ranked.candidates(np.zeros(1, int), np.arange(ranked.cost.size))
            yield from self._widened(kind, candidates).values()
            yield from self.cones[kind].reasons(list(candidates.values()))
        yield from self._long_reasons(kind, goal, [0] if goal.step[0] else []).values()

    def _goals(self, kind: Kind, values: Floats, standing: Floats, ends: Ints) -> ReasonGoals:
        cones = self.cones[kind]
        steps = cones.bounds.goal_of[kind.mirror(ends, self.classes)]
        # A bound that every unit is within says nothing.
        steps[cones.given_below[steps] == 0] = 0
        by_points = np.zeros(len(steps), bool)
        return ReasonGoals(cones.highest_reached(values), kind.sign * standing, steps, by_points)

    def _lead_candidates(self, kind: Kind, goals: ReasonGoals) -> RankedCandidates:
        """Ranks the leads, using contrary criteria only where no other rule has enough units."""
        ranked = self.searches[kind].rank(goals, contrary_too=False)
        unsupported = np.flatnonzero((goals.step > 0) & (ranked.cost[:, 0] >= TOO_FEW_UNITS))
        ranked.put(unsupported, self.searches[kind].rank(goals.take(unsupported)))
        return ranked

    def _reasons_of_kind(
        self, kind: Kind, goals: ReasonGoals, leads: dict[int, CandidateRule]
    ) -> list[tuple[Reason, ...]]:
        """Returns each unit's lead, and a second reason where the lead is loose or stops short."""
        search, steps = self.searches[kind], goals.step.tolist()
        firsts, loose = self._widened(kind, leads), []
        short = [k for k, step in enumerate(steps) if step and k not in leads]
        if search.graded:
            short += [k for k, lead in leads.items() if lead.step < steps[k]]
            loose = [
                k
                for k, lead in leads.items()
                if lead.step == steps[k]
                and firsts[k].pattern_misses / firsts[k].support > LOOSE_SHARE
            ]
        long = self._long_reasons(kind, goals, loose + short)
        seconds = {k: each for k, each in long.items() if k in leads and self._is_readable(each)}
        # Where no short rule is exact, the long one is the whole story.
        loose = [k for k in loose if k in seconds]
        costs = search.rank(goals.take(loose), exact=True).cost[:, 0].tolist()
        for k, cost in zip(loose, costs, strict=True):
            if cost >= TOO_FEW_UNITS:
                del firsts[k]
        short = [k for k in short if k not in seconds]
        closer = search.rank(goals.take(short), reaching=True).candidates(np.arange(len(short)))
        seconds |= {k: long[k] for k in short if k in long}
        seconds |= self._widened(kind, {short[k]: rule for k, rule in closer.items()})
        for k in seconds.keys() & firsts.keys():
            if self._is_idle_beside(firsts[k], seconds[k]):
                del firsts[k]
        return [tuple(filter(None, (firsts.get(k), seconds.get(k)))) for k in range(len(steps))]

    def _widened(self, kind: Kind, rules: Mapping[int, CandidateRule]) -> dict[int, Reason]:
        return dict(zip(rules, self.cones[kind].widened(list(rules.values())), strict=True))

    def _long_reasons(
        self, kind: Kind, goals: ReasonGoals, units: Iterable[int]
    ) -> dict[int, Reason]:
        rules = {k: rule for k in units if (rule := self.searches[kind].long_rule(goals, k))}
        counted = zip(rules.items(), self.cones[kind].reasons(list(rules.values())), strict=True)
        reasons = self._widened(kind, dict(pair for pair, reason in counted if reason.support))
        return {k: reason for k, reason in reasons.items() if 2 * reason.hits >= reason.support}

    def _is_idle_beside(self, lead: Reason, closer: Reason) -> bool:
        """Returns whether a lead explains little, while a short second rule has its criteria."""
        covers = lead.criteria <= closer.criteria and len(closer.conditions) <= LEAD_CONDITIONS
        return covers and lead.explains_little(self.cones[lead.kind].count)

    def _is_readable(self, reason: Reason) -> bool:
        enough = reason.support >= self.searches[reason.kind].enough
        return enough and len(reason.conditions) <= SECOND_CONDITIONS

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


def tells_of_drivers(lead: Reason, shares: list[float], units: int) -> bool:
    """Returns whether a rule adds to a formula's points, given their shares of the largest gap."""
    if lead.support + lead.with_gaps > TELLING_SHARE * units or 2 * lead.gap_misses > lead.support:
        return False
    own = [shares[j] for j in lead.criteria]
    return max(own) >= DRIVER_SHARE and min(own) >= IDLE_SHARE


def _led_by_points(goals: ReasonGoals, points: Floats) -> ReasonGoals:
    """Puts each criterion's share of the largest gap, if there is one, in place of its standing."""
    shares = shares_of_the_largest(points)
    led = shares.max(axis=1) > 0
    standing = np.where(led[:, None], shares.clip(min=-1), goals.standing)
    return goals._replace(standing=standing, by_points=led)


def _cheapest_pairs(floors: RankedCandidates, ceilings: RankedCandidates) -> Ints:
    """Returns the ranks of each unit's cheapest pair of leads. Sharing a criterion adds a cost."""
    ranks = np.zeros((len(Kind), len(floors.cost)), int)
    shared = (floors.criteria[:, 0, :, None] == ceilings.criteria[:, 0, None]).any(axis=(1, 2))
    (units,) = np.nonzero(shared & np.isfinite(floors.cost[:, 0] + ceilings.cost[:, 0]))
    if len(units):
        every = np.arange(1 + max(floors.criteria.max(), ceilings.criteria.max()))
        up, down = (
            (side.criteria[units, ..., None] == every).any(axis=2).astype(np.float32)
            for side in (floors, ceilings)
        )
        cost = floors.cost[units, :, None] + ceilings.cost[units, None]
        cost += SHARED_CRITERION * (up @ down.swapaxes(1, 2) > 0)
        ranks[:, units] = np.divmod(cost.reshape(len(units), -1).argmin(axis=1), cost.shape[2])
    return ranks
