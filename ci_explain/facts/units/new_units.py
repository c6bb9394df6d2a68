"""The facts behind the outcomes of new units."""

from collections.abc import Iterator, Sequence

import numpy as np

from ci_explain.arrays import Bools, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.placement.joint import revise
from ci_explain.engine.placement.vote import vote
from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Rule
from ci_explain.facts.formula.by_row import FormulaByRow
from ci_explain.facts.formula.placing import ScoredUnits
from ci_explain.facts.units.deciding import DecidingRules
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.tally import TalliesByRow
from ci_explain.facts.units.unit import (
    ALL_FACTS,
    NO_BOUND,
    NO_REASONS,
    Needs,
    RevisedRules,
    UnitFacts,
    find_units,
    in_blocks,
)
from ci_explain.fitting.fitted import settings_of
from ci_explain.study.reader import Units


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

    def of(self, wanted: Sequence[str] = ()) -> Iterator[UnitFacts]:
        return self.facts(find_units(self.units, wanted))

    @cached_property
    def moved(self) -> list[UnitFacts]:
        """Returns the known units whose range the joint revision changed."""
        if not self.revised:
            return []
        changed = np.not_equal(self.revised.known_ranges, self.known.fitted.ranges).any(axis=0)
        return list(self.known.facts(np.flatnonzero(changed).tolist(), revised=self.revised))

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

    def facts(self, rows: Sequence[int], needs: Needs = ALL_FACTS) -> Iterator[UnitFacts]:
        for block in in_blocks(rows):
            yield from self._block(np.array(block), needs)

    def _block(self, rows: Ints, needs: Needs) -> list[UnitFacts]:
        known, units, count = self.known, self.units, len(rows)
        values, ranges = units.values[rows], (self.worst[rows], self.best[rows])
        standing = known.standings.percentiles(values)
        goals = self._goals[0][rows], self._goals[1][rows]
        bounds = [(NO_BOUND, NO_BOUND)] * count
        if needs.rules:
            floors, ceilings = (self._deciding[kind].bounds(values, ranges[kind]) for kind in Kind)
            bounds = list(zip(floors, ceilings, strict=True))
        by_formula = self._by_formula if needs.formula else None
        reasons = (
            known.reasons_of(
                values,
                standing=standing,
                goals=goals,
                bounds=bounds,
                points=by_formula.points_for_reasons[rows] if by_formula else None,
            )
            if needs.reasons
            else [NO_REASONS] * count
        )
        formulas = by_formula.facts(rows) if by_formula else [None] * count
        highlights = list(map(known.standings.highlights, values, standing))
        numbers = np.stack([rows, *ranges, self.likely[rows], *goals], axis=1).tolist()
        scored, beyond = self._scored[rows].tolist(), self._beyond_the_study[rows].tolist()
        found = []
        for k, (row, worst, best, likely, low, high) in enumerate(numbers):
            own, formula, (lifts, limits) = values[k], formulas[k], reasons[k]
            if scored[k]:
                # A reason must not contradict the outcome that the score gives.
                lifts = tuple([reason for reason in lifts if reason.outcome <= low])
                limits = tuple([reason for reason in limits if reason.outcome >= high])
            elif formula:
                # The rules leave no room for its score's outcome, so no distance from it is told.
                formula = formula._replace(next=None, below=None)
            tally = self._tallied[row] if self._tallied else None
            facts = UnitFacts(
                id=units.ids[row],
                name=units.names[row],
                values=own,
                measured=units.measured[row],
                parts=units.parts[row],
                groups=tuple([column[row] for column in units.groups]),
                period=units.periods[row] if units.periods else "",
                missed_visit=units.missed_visit(row),
                alerts=tally.alerts if tally else known.items.alerts(own),
                tally=tally,
                score=tuple(units.scores[row].tolist()),
                origin="new",
                row=None,
                outcome=(worst, best),
                worst=worst,
                best=best,
                likely=likely,
                rank=None,
                highlights=highlights[k],
                twins=known.twins(own),
                bounds=bounds[k],
                reasons=(lifts, limits),
                formula=formula,
                by_its_score=scored[k],
                joint=self.revised is not None,
                relaxed=bool(self.revised and self.revised.revision.relaxed[row]),
                near_misses=self._near_misses.get(row, ()),
                unseen=tuple([j for j, flag in enumerate(beyond[k]) if flag]),
            )
            found.append(facts)
        return found

    @cached_property
    def _deciding(self) -> list[DecidingRules]:
        return [DecidingRules(self.known.rule_book, kind, self.revised) for kind in Kind]
