"""The facts behind the outcomes of new units."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.placement.joint import revise
from ci_explain.engine.placement.vote import vote
from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Rule
from ci_explain.facts.formula.by_row import FormulaByRow
from ci_explain.facts.formula.placing import ScoredUnits
from ci_explain.facts.memo import memoized
from ci_explain.facts.reasons.leads import LeadsByRow
from ci_explain.facts.reasons.reason import Reason
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.tally import TalliesByRow
from ci_explain.facts.units.unit import (
    ALL_FACTS,
    NO_BOUND,
    Needs,
    RevisedRules,
    RuleBound,
    UnitFacts,
    find_units,
)
from ci_explain.fitting.fitted import settings_of
from ci_explain.study.reader import Units

SHARED_RULES = 200


class NewUnits:
    """The facts of new units, judged one by one or jointly."""

    def __init__(self, known: KnownUnits, units: Units, joint: bool) -> None:
        self.known, self.units = known, units
        fitted, rule_base = known.fitted, known.fitted.rule_base
        self.revised = None
        if joint:
            revision = revise(rule_base, units.values, settings_of(fitted.spec))
            kept, minimal = (
                [np.isin(np.arange(len(rule_base.rule_sets[k].rules)), rows[k]) for k in Kind]
                for rows in (revision.kept, revision.minimal)
            )
            # The total decides, also where the rules that would reach it are too many to list.
            ranges = fitted.ranges
            if not fitted.spec.outcome.sum:
                ranges = rule_base.ranges(fitted.study.units.values, revision.kept)
            self.revised = RevisedRules(revision, kept, minimal, ranges)
            self.worst, self.best = rule_base.ranges(units.values, revision.kept)
        else:
            self.worst, self.best = vote(rule_base.exact, units.values)
        if fitted.spec.outcome.sum:
            # The total decides, also where max_conditions keeps the rules from reaching it.
            self.worst, self.best = fitted.study.outcomes_of(units).T

    @cached_property
    def likely(self) -> Ints:
        fitted = self.known.fitted
        if fitted.spec.outcome.sum:
            return (self.worst + self.best) // 2
        by_rules = fitted.pattern.place(self.units.values, self.worst, self.best)
        return self._placed.likely(by_rules) if self._placed else by_rules

    @cached_property
    def _tallied(self) -> TalliesByRow | None:
        return TalliesByRow(self.known.tallies, self.units) if self.known.tallies else None

    @cached_property
    def _placed(self) -> ScoredUnits | None:
        study = self.known.fitted.study
        return ScoredUnits(study, self.units.node_values) if study.formula else None

    @cached_property
    def _scored(self) -> Bools:
        """Marks the units whose likely outcome is the one that their score gives."""
        if not self._placed:
            return np.zeros(len(self.units), bool)
        return np.asarray(self._placed.nearest == self.likely)

    @cached_property
    def _goals(self) -> tuple[Ints, Ints]:
        """The classes that reasons are to reach on each side. They enclose the formula's score."""
        if self.known.tallies:
            return self.worst, self.best
        if not self._placed:
            return self.likely, self.likely
        low, high = (np.where(self._scored, end, self.likely) for end in self._placed.around)
        return low, high

    @cached_property
    def _by_formula(self) -> FormulaByRow | None:
        scoring = self.known.scoring
        return FormulaByRow(scoring, self.units.node_values, self._goals) if scoring else None

    @cached_property
    def _standing(self) -> Floats:
        return self.known.standings.percentiles(self.units.values)

    @cached_property
    def _leads(self) -> LeadsByRow:
        reasons, values = self.known.reasons, self.units.values
        points = self._by_formula.points if self._by_formula else None
        return LeadsByRow(
            reasons, values, standing=self._standing, outcome_of=self._goal, points=points
        )

    def _goal(self, row: int) -> tuple[int, int]:
        low, high = self._goals
        return int(low[row]), int(high[row])

    def of(self, wanted: Sequence[str] = ()) -> Iterator[UnitFacts]:
        return map(self.unit, find_units(self.units, wanted))

    @cached_property
    def moved(self) -> list[UnitFacts]:
        """Returns the known units whose range the joint revision changed."""
        if not self.revised:
            return []
        changed = np.not_equal(self.revised.known_ranges, self.known.fitted.ranges).any(axis=0)
        return [self.known.unit(int(row), self.revised) for row in np.flatnonzero(changed)]

    @cached_property
    def _beyond_the_study(self) -> Bools:
        fitted, values = self.known.fitted, self.units.values
        low, high = (end.reduce(fitted.table.values, axis=0) for end in (np.fmin, np.fmax))
        numeric = [not (c.scale or c.in_points) for c in fitted.spec.criteria]
        return np.asarray(((values < low) | (values > high)) & numeric)

    @cached_property
    def _near_misses(self) -> dict[int, tuple[Rule, ...]]:
        found: dict[int, tuple[Rule, ...]] = {}
        if not self.known.by_the_book or self.known.fitted.spec.unit.confidential:
            return found
        for rule in self.known.catalog.minimal:
            if all(exact == shown for _, exact, shown in rule.conditions):
                continue
            criteria, *limits = map(np.array, zip(*rule.conditions, strict=True))
            oriented = rule.kind.sign * self.units.values[:, criteria]
            exact, printed = ((oriented >= rule.kind.sign * limit).all(axis=1) for limit in limits)
            closer = (
                rule.outcome > self.worst
                if rule.kind is Kind.AT_LEAST
                else rule.outcome < self.best
            )
            for row in np.flatnonzero(printed & ~exact & closer).tolist():
                found[row] = (*found.get(row, ()), rule)
        return found

    def unit(self, row: int, *, needs: Needs = ALL_FACTS) -> UnitFacts:
        units, worst, best = self.units, int(self.worst[row]), int(self.best[row])
        low, high = units.scores[row].tolist()
        values, standing, likely = units.values[row], self._standing[row], int(self.likely[row])
        floor = ceiling = NO_BOUND
        if needs.rules:
            floor = self._bound(values, Kind.AT_LEAST, worst)
            ceiling = self._bound(values, Kind.AT_MOST, self.known.top - best)
        tally = self._tallied[row] if self._tallied else None
        reasons: tuple[tuple[Reason, ...], ...] = ((), ())
        if needs.reasons:
            reasons = self.known.reasons_of(
                values,
                goal=self._goal(row),
                bounds=(floor, ceiling),
                leads=lambda: self._leads[row],
            )
        formula = self._by_formula[row] if needs.formula and self._by_formula else None
        if self._scored[row]:
            reasons = tuple(_within(side, self._goal(row)) for side in reasons)
        elif formula:
            # The rules leave no room for the outcome of its score, so no distance from it is told.
            formula = replace(formula, next=None, below=None)
        return UnitFacts(
            id=units.ids[row],
            name=units.names[row],
            values=values,
            measured=units.measured[row],
            parts=units.parts[row],
            groups=tuple(column[row] for column in units.groups),
            period=units.periods[row] if units.periods else "",
            missed_visit=units.missed_visit(row),
            alerts=tally.alerts if tally else self.known.items.alerts(values),
            tally=tally,
            score=(low, high),
            origin="new",
            row=None,
            outcome=(worst, best),
            worst=worst,
            best=best,
            likely=likely,
            rank=None,
            highlights=self.known.standings.highlights(values, standing),
            twins=self.known.twins(values),
            bounds=(floor, ceiling),
            reasons=reasons,
            formula=formula,
            by_its_score=bool(self._scored[row]),
            joint=self.revised is not None,
            relaxed=bool(self.revised and self.revised.revision.relaxed[row]),
            near_misses=self._near_misses.get(row, ()),
            unseen=tuple(j for j, flag in enumerate(self._beyond_the_study[row].tolist()) if flag),
        )

    def _bound(self, values: Floats, kind: Kind, reached: int) -> RuleBound:
        met, _ = self.known.met(kind, values)
        level = self.known.catalog.rule_sets[kind].rules.level
        if self.revised:
            usable = met[self.revised.kept[kind][met]]
            levels = level.take(usable)
        else:
            levels = level.take(met)  # They ascend.
            levels = levels[: levels.searchsorted(reached, "right")]
            usable = met[: len(levels)]
        deciding = usable[levels.searchsorted(levels[-1]) :] if len(usable) else usable
        weighed = usable if self.known.rule_book.prefers_broad else deciding
        if len(weighed) <= SHARED_RULES:
            listed, rules = self._shared_choice(kind, weighed.astype(np.int32).tobytes())
        else:
            listed, rules = self._choice(kind, weighed)
        return RuleBound(listed, len(met), len(met) - len(usable), rules)

    @memoized
    def _shared_choice(self, kind: Kind, usable: bytes) -> tuple[Ints, tuple[Rule, ...]]:
        return self._choice(kind, np.frombuffer(usable, np.int32))

    def _choice(self, kind: Kind, usable: Ints) -> tuple[Ints, tuple[Rule, ...]]:
        """Returns the rules that decide a unit, as their rows and as rules."""
        catalog = self.known.catalog
        level = catalog.rule_sets[kind].rules.level
        deciding = usable[level[usable] == level[usable].max(initial=0)]
        minimal = (self.revised.minimal if self.revised else catalog.is_minimal)[kind]
        preferred = deciding[minimal[deciding]]
        if not len(preferred):
            strong = deciding[catalog.is_strong[kind][deciding]]
            preferred = (strong if len(strong) else deciding)[:1]
        rows = self.known.rule_book.choose(kind, preferred, usable)
        return np.array(rows, int), tuple(catalog.get(kind, rows))


def _within(reasons: Sequence[Reason], ends: tuple[int, int]) -> tuple[Reason, ...]:
    """Leaves out the reasons that contradict an outcome."""
    return tuple(each for each in reasons if each.kind.sign * (each.outcome - ends[each.kind]) <= 0)
