"""A unit's reasons: a lead on each side, on different criteria, and a second where it is needed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Rule
from ci_explain.facts.reasons.cone_index import VACUOUS_SHARE, ConeIndex, Sketch
from ci_explain.facts.reasons.evidence_cost import THIN
from ci_explain.facts.reasons.reason import PRIVATE_DIGITS, Reason
from ci_explain.facts.reasons.search import Aim, Options, Search
from ci_explain.facts.rounding import DIGITS, digits_of, floor_digits
from ci_explain.fitting.fitted import FittedStudy

SHARED_CRITERION = 0.5
"""The cost of giving one criterion as the reason both ways."""
LOOSE_SHARE = 0.15
"""With more exceptions to the pattern than this, a lead reason wants a second."""
SECOND_CONDITIONS = 5
AS_BROAD = 0.8
"""A rule of the rule book is as good as a reason if it has this share of its support."""


Leads = list[tuple[Aim, Sketch | None]]
"""For each kind: what one unit's reasons have to show, and the rule that they start from."""


class Reasons:
    def __init__(self, fitted: FittedStudy) -> None:
        self.classes, self.spec = fitted.table.classes, fitted.spec
        self.cones = [ConeIndex(fitted, kind) for kind in Kind]
        self.searches = [Search(cones, self.spec.method.max_conditions) for cones in self.cones]

    def of(
        self, values: Floats, *, standing: Floats, outcome: tuple[int, int]
    ) -> list[tuple[Reason, ...]]:
        """For each kind, why a unit is within that end of `outcome`."""
        (leads,) = self.leads(values[None], standing=standing[None], outcomes=[outcome])
        return self.from_leads(leads)

    def leads(
        self, values: Floats, *, standing: Floats, outcomes: Sequence[tuple[int, int]]
    ) -> list[Leads]:
        """The first half of `of`, for several units."""
        aims = [
            self._aims(kind, values, standing, [ends[kind] for ends in outcomes]) for kind in Kind
        ]
        options = [self._lead_options(kind, aims[kind]) for kind in Kind]
        units = zip(zip(*aims, strict=True), zip(*options, strict=True), strict=True)
        return [list(zip(own, _apart(sides), strict=True)) for own, sides in units]

    def from_leads(
        self, leads: Leads, book: Sequence[Sequence[Rule]] = ((), ())
    ) -> list[tuple[Reason, ...]]:
        """The second half. `book` are rules that the unit meets."""
        return [
            tuple(self._from_book(reason, book[kind]) for reason in self._side(kind, aim, lead))
            for kind, (aim, lead) in zip(Kind, leads, strict=True)
        ]

    def exact_floor(self, values: Floats, *, standing: Floats, outcome: int) -> Reason | None:
        """A short at-least rule for `outcome`, with no exception to the pattern."""
        kind = Kind.AT_LEAST
        cones, aim = self.cones[kind], self._aim(kind, values, standing, outcome)
        options = self.searches[kind].options(aim, reaching=True, exact=True)
        return cones.reason(cones.widened(options.sketch(0))) if len(options) else None

    def reaching(
        self, kind: Kind, values: Floats, *, standing: Floats, end: int
    ) -> Iterator[Reason]:
        """Every reason that a unit could be given for one end of its outcome, the best first."""
        cones, aim = self.cones[kind], self._aim(kind, values, standing, end)
        for exact in (True, False):
            options = self.searches[kind].options(aim, reaching=True, exact=exact)
            sketches = list(map(options.sketch, range(len(options))))
            yield from (cones.reason(cones.widened(sketch)) for sketch in sketches)
            yield from map(cones.reason, sketches)
        if aim.step and (long := self._long(kind, aim)):
            yield long

    def _aim(self, kind: Kind, values: Floats, standing: Floats, end: int) -> Aim:
        return self._aims(kind, values[None], standing[None], [end])[0]

    def _aims(self, kind: Kind, values: Floats, standing: Floats, ends: list[int]) -> list[Aim]:
        cones = self.cones[kind]
        steps = cones.bounds.aim_of[kind.mirror(np.array(ends), self.classes)]
        # A bound that every unit is within says nothing.
        steps[cones.given_below[steps] == 0] = 0
        return list(map(Aim, cones.rungs_of(values), kind.sign * standing, steps.tolist()))

    def _lead_options(self, kind: Kind, aims: Sequence[Aim]) -> list[Options]:
        """A misplaced criterion comes in only where the others give no rule that enough meet."""
        search = self.searches[kind]
        options = search.options_of_each(aims, misplaced_too=False)
        thin = [
            k
            for k, own in enumerate(options)
            if aims[k].step and not (len(own) and own.cost[0] < THIN)
        ]
        wider = search.options_of_each([aims[k] for k in thin], misplaced_too=True)
        for k, own in zip(thin, wider, strict=True):
            options[k] = own
        return options

    def _side(self, kind: Kind, aim: Aim, lead: Sketch | None) -> list[Reason]:
        cones, search = self.cones[kind], self.searches[kind]
        reasons = [cones.reason(cones.widened(lead))] if lead else []
        if not aim.step or (lead and not search.graded):
            return reasons
        if lead and lead.step == aim.step:
            loose = cones.pattern_misses(cones.widened(lead)) > LOOSE_SHARE
            closer = self._long(kind, aim) if loose else None
            if not (closer and self._is_telling(closer)):
                return reasons
            # Where no short rule is exact, the long one is the whole story.
            short = search.options(aim, exact=True)
            return [*reasons, closer] if len(short) and short.cost[0] < THIN else [closer]
        closer = self._long(kind, aim)
        if not (lead and closer and self._is_telling(closer)):
            short = search.options(aim, reaching=True)
            closer = cones.reason(cones.widened(short.sketch(0))) if len(short) else closer
        return [*reasons, closer] if closer else reasons

    def _long(self, kind: Kind, aim: Aim) -> Reason | None:
        cones, sketch = self.cones[kind], self.searches[kind].long_rule(aim)
        if not sketch or not cones.reason(sketch).support:
            return None
        reason = cones.reason(cones.widened(sketch))
        return reason if 2 * reason.hits >= reason.support else None

    def _is_telling(self, reason: Reason) -> bool:
        enough = reason.support >= self.searches[reason.kind].enough
        return enough and len(reason.conditions) <= SECOND_CONDITIONS

    def _from_book(self, reason: Reason, book: Sequence[Rule]) -> Reason:
        """A rule of the rule book in its place, if one says the same as well."""
        digits = PRIVATE_DIGITS if self.spec.unit.confidential else DIGITS
        fewest = max(AS_BROAD * reason.support, self.searches[reason.kind].enough)
        most = VACUOUS_SHARE * self.cones[reason.kind].count
        own, size = {c.criterion: c.shown for c in reason.conditions}, len(reason.conditions)
        for rule in book if reason.bound is None else ():
            if rule.outcome != reason.outcome or len(rule.conditions) != size:
                continue
            printed = {c.criterion: c.shown for c in rule.conditions}
            as_good = printed.keys() == own.keys() and fewest <= rule.support <= most
            short = as_good and all(digits_of(shown) <= digits for shown in printed.values())
            if printed == own or short:
                return Reason.of_rule(rule)
        return reason

    def made_private(self, rule: Rule) -> Reason | None:
        """A rule with its thresholds loosened to round ones, if it still mostly holds."""
        kind, cones = rule.kind, self.cones[rule.kind]
        thresholds = {
            j: kind.sign * shown
            if self.spec.criteria[j].scale
            else float(floor_digits(np.array(kind.sign * shown), PRIVATE_DIGITS))
            for j, _, shown in rule.conditions
        }
        step = int(cones.bounds.step_of[rule.level])
        reason = cones.counted(thresholds, step)
        same = all(kind.sign * thresholds[j] == shown for j, _, shown in rule.conditions)
        if same and reason.bound is None:
            return replace(reason, rule=rule)
        return reason if step and 2 * reason.hits >= reason.support else None


def _apart(options: Sequence[Options]) -> list[Sketch | None]:
    """The cheapest pair of leads, where sharing a criterion has its cost."""
    floors, ceilings = options
    if not len(floors) or not len(ceilings):
        return [side.sketch(0) if len(side) else None for side in options]
    first = second = 0
    if set(floors.criteria[0].tolist()) & set(ceilings.criteria[0].tolist()):
        same = floors.criteria[:, None, :, None] == ceilings.criteria[:, None, :]
        cost = floors.cost[:, None] + ceilings.cost
        cost += SHARED_CRITERION * same.any(axis=(2, 3))
        first, second = divmod(int(cost.argmin()), cost.shape[1])
    return [floors.sketch(first), ceilings.sketch(second)]
