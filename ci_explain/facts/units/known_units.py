"""The facts behind the outcomes of the study's own units."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.evidence import Evidence
from ci_explain.engine.rules import Kind, Rules, Table
from ci_explain.errors import InputError
from ci_explain.facts.audit.audit import Audit
from ci_explain.facts.catalog import Catalog, Rule
from ci_explain.facts.conflicts import Twins, rivals_of, twins_by_values
from ci_explain.facts.formula.by_row import FormulaByRow
from ci_explain.facts.formula.scoring import Scoring
from ci_explain.facts.memo import memoized
from ci_explain.facts.ranks import ScoreRanks, outcome_is_rank
from ci_explain.facts.reasons.bounds import is_graded
from ci_explain.facts.reasons.choice import Leads, Reasons
from ci_explain.facts.reasons.leads import LeadsByRow
from ci_explain.facts.reasons.reason import Reason
from ci_explain.facts.reasons.rule_book import RuleBookChoice
from ci_explain.facts.standing import Highlights, Standings
from ci_explain.facts.units.groups import Groups
from ci_explain.facts.units.pillars import PillarTree
from ci_explain.facts.units.tally import ItemPoints, Tallies, TalliesByRow
from ci_explain.facts.units.unit import (
    ALL_FACTS,
    NO_BOUND,
    Needs,
    RevisedRules,
    RuleBound,
    UnitFacts,
    find_units,
)
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.notices import Notice


class KnownUnits:
    """The source of facts on the study's own units, with the searches that they share."""

    def __init__(self, fitted: FittedStudy) -> None:
        self.fitted = fitted
        self.catalog = Catalog(fitted)
        self.rule_book = RuleBookChoice(self.catalog)
        self.standings = Standings.of_study(fitted.study)
        self.top = fitted.rule_base.classes - 1
        self.graded = is_graded(fitted.study)
        self.by_the_book = fitted.by_the_book
        self.audit = Audit(fitted.study)
        self.items = ItemPoints(fitted.spec)
        self.tallies = Tallies(self.catalog) if fitted.spec.outcome.sum else None

    @cached_property
    def order(self) -> Ints:
        """Returns a number for each unit that breaks ties whatever the order of the rows."""
        units, table = self.fitted.study.units, self.fitted.table
        if units.ids and not self.fitted.spec.unit.confidential:
            return np.argsort(np.argsort(units.ids, kind="stable"))
        return np.argsort(np.lexsort((table.low, table.high, *table.values.T)))

    @cached_property
    def tallied(self) -> TalliesByRow | None:
        return TalliesByRow(self.tallies, self.fitted.study.units) if self.tallies else None

    @cached_property
    def reasons(self) -> Reasons:
        return Reasons(self.fitted)

    @cached_property
    def _leads(self) -> LeadsByRow:
        values = self.fitted.study.units.values
        points = self.by_formula.points if self.by_formula else None
        return LeadsByRow(
            self.reasons, values, standing=self.standing, outcome_of=self._goal, points=points
        )

    @cached_property
    def scoring(self) -> Scoring | None:
        return Scoring.of_study(self.fitted)

    @cached_property
    def by_formula(self) -> FormulaByRow | None:
        if not self.scoring:
            return None
        study, table = self.fitted.study, self.fitted.table
        outcomes = table.low, table.high
        return FormulaByRow(self.scoring, study.units.node_values, outcomes, study.exact_scores)

    @cached_property
    def pillars(self) -> PillarTree | None:
        return PillarTree(self.fitted) if self.fitted.spec.parts else None

    @cached_property
    def groups(self) -> Groups:
        return Groups(self.fitted)

    @cached_property
    def standing(self) -> Floats:
        return self.standings.percentiles(self.fitted.table.values)

    @cached_property
    def _by_column(self) -> Table:
        """The table laid out for comparing one unit with all others."""
        table = self.fitted.table
        low, high = (end.astype(np.int32) for end in (table.low, table.high))
        return Table(np.asfortranarray(table.values), low, high, table.classes)

    @cached_property
    def twins_by_values(self) -> dict[bytes, Twins]:
        fitted = self.fitted
        quiet = fitted.spec.outcome.sum or fitted.pattern.consistent
        return {} if quiet else twins_by_values(fitted.table)

    @cached_property
    def ranks(self) -> ScoreRanks:
        return ScoreRanks(self.fitted.study, published=outcome_is_rank(self.fitted.study))

    def of(self, wanted: Sequence[str] = ()) -> Iterator[UnitFacts]:
        return map(self.unit, self.rows(wanted))

    def rows(self, wanted: Sequence[str] = ()) -> Sequence[int]:
        units = self.fitted.study.units
        if not units.ids:
            origin = self.fitted.study.origin
            raise InputError(
                Notice(
                    f"{origin} is an edition of a confidential study, so it holds no ids and "
                    "explains new units only.",
                    "Give a table of new units.",
                    file=origin,
                    command_mend="Use `classify`, or `report --new`.",
                )
            )
        return find_units(units, wanted)

    def unit(
        self, row: int, revised: RevisedRules | None = None, *, needs: Needs = ALL_FACTS
    ) -> UnitFacts:
        fitted, units = self.fitted, self.fitted.study.units
        values, standing = units.values[row], self.standing[row]
        ranges = revised.known_ranges if revised else fitted.ranges
        worst, best = (int(end[row]) for end in ranges)
        floor = ceiling = NO_BOUND
        if needs.rules:
            floor = self._bound(row, Kind.AT_LEAST, worst, revised)
            ceiling = self._bound(row, Kind.AT_MOST, best, revised)
        low, high = units.scores[row].tolist()
        highlights = self.standings.highlights(values, standing)
        reasons: tuple[tuple[Reason, ...], ...] = ((), ())
        if needs.reasons:
            reasons = self.reasons_of(
                values,
                goal=self._goal(row),
                bounds=(floor, ceiling),
                leads=lambda: self._leads[row],
            )
        formula = self.by_formula[row] if needs.formula and self.by_formula else None
        by_points = formula and formula.drivers[Kind.AT_MOST].criteria
        ceilings = () if by_points else reasons[Kind.AT_MOST]
        tally = self.tallied[row] if self.tallied else None
        return UnitFacts(
            id=units.ids[row] if units.ids else "",
            name=units.names[row] if units.ids else "",
            values=values,
            measured=units.measured[row],
            parts=units.parts[row],
            groups=tuple(column[row] for column in units.groups),
            period=units.periods[row] if units.periods else "",
            missed_visit=units.missed_visit(row),
            alerts=tally.alerts if tally else self.items.alerts(values),
            tally=tally,
            score=(low, high),
            origin="assigned" if fitted.assigned[row] else "given",
            row=row,
            outcome=self._outcome(row),
            worst=worst,
            best=best,
            likely=self._likely(row),
            rank=self.ranks.rank(low, high),
            highlights=highlights,
            twins=self.twins(values),
            bounds=(floor, ceiling),
            reasons=reasons,
            as_weak_yet_better=self._as_weak_yet_better(row, highlights, ceilings),
            formula=formula,
            joint=revised is not None,
        )

    def _outcome(self, row: int) -> tuple[int, int]:
        return int(self.fitted.table.low[row]), int(self.fitted.table.high[row])

    def _likely(self, row: int) -> int:
        if self.tallies:
            return sum(self._outcome(row)) // 2
        return int(self.fitted.pattern.likely[row])

    def _goal(self, row: int) -> tuple[int, int]:
        """Returns the classes that a unit's reasons are to reach on each side."""
        (low, high), likely = self._outcome(row), self._likely(row)
        if self.tallies:
            return low, high
        if self.graded and self.fitted.pattern.exceptions[row]:
            return likely, likely
        # A bound on a measured score must not leave out the score that the sheet prints.
        return min(likely, low), max(likely, high)

    def _as_weak_yet_better(
        self, row: int, highlights: Highlights, ceilings: Sequence[Reason]
    ) -> int:
        if self.by_the_book or self.tallies or not ceilings or not highlights.weaknesses:
            return 0
        table, j = self._by_column, highlights.weaknesses[0].criterion
        if any(j in reason.criteria for reason in ceilings):
            return 0
        as_weak = table.values[:, j] <= table.values[row, j]
        return int(np.count_nonzero(as_weak & (table.low > table.high[row])))

    def twins(self, values: Floats) -> Twins | None:
        found = self.twins_by_values
        return found.get((values + 0.0).tobytes()) if found else None

    def reasons_of(
        self,
        values: Floats,
        *,
        goal: tuple[int, int],
        bounds: Sequence[RuleBound],
        leads: Callable[[], Leads],
    ) -> tuple[tuple[Reason, ...], ...]:
        """Returns a unit's reasons of each kind. It calls `leads` only if they are searched."""
        if self.tallies and not (self.by_the_book and self.fitted.exhaustive):
            return self.tallies.reasons(values, goal)
        if self.by_the_book:
            return tuple(tuple(filter(None, map(self.as_reason, b.deciding))) for b in bounds)
        book = partial(self.rule_book.like, values) if self.graded else None
        return tuple(self.reasons.from_leads(leads(), book))

    @cached_property
    def rounds_rules(self) -> bool:
        """Returns whether the exact rules would give away values that are confidential."""
        spec = self.fitted.spec
        measured = not (self.graded and all(criterion.steps for criterion in spec.criteria))
        return spec.unit.confidential and not spec.outcome.sum and measured

    @memoized
    def safe_rule(self, rule: Rule) -> Rule:
        """Returns the rule as a report may print it: in a confidential study, loosened."""
        if not self.rounds_rules:
            return rule
        loose = self.reasons.loosened(rule)
        counts = np.array([[loose.support], [loose.hits], [loose.with_gaps], [loose.eligible]])
        support, hits, with_gaps, eligible = counts
        evidence = Evidence(support, hits, with_gaps, eligible, total=len(self.fitted.table.low))
        return replace(
            rule,
            level=rule.kind.mirror(loose.outcome, self.top + 1),
            outcome=loose.outcome,
            bound=loose.bound,
            conditions=loose.conditions,
            support=loose.support,
            hits=loose.hits,
            with_gaps=loose.with_gaps,
            eligible=loose.eligible,
            confidence=loose.hits / loose.support,
            measures=tuple(np.concatenate(evidence.measures()).tolist()),
        )

    def as_reason(self, rule: Rule) -> Reason | None:
        """Returns a rule as a sheet gives it, or None if loosening leaves it too little to say."""
        if not self.rounds_rules:
            return Reason.of_rule(rule)
        loose = self.reasons.loosened(rule)
        pairs = zip(loose.conditions, rule.conditions, strict=True)
        if loose.bound is None and all(ours.shown == its.shown for ours, its in pairs):
            return replace(loose, rule=rule)
        says_something = rule.kind.mirror(loose.outcome, self.top + 1) > 0
        return loose if says_something and 2 * loose.hits >= loose.support else None

    @cached_property
    def _minimal(self) -> list[Rules]:
        return [rule_set.rules.take(rule_set.minimal) for rule_set in self.catalog.rule_sets]

    def met(self, kind: Kind, values: Floats) -> tuple[Ints, Ints]:
        """Returns the rows of the exact rules, and of the approximate ones, that a unit meets."""
        rule_set = self.fitted.rule_base.rule_sets[kind]
        rows = rule_set.rules.met_by(kind.sign * values)
        split = rows.searchsorted(len(rule_set.exact))
        return rows[:split], rows[split:]

    def _bound(self, row: int, kind: Kind, end: int, revised: RevisedRules | None) -> RuleBound:
        fitted, rules = self.fitted, self.catalog.rule_sets[kind].rules
        reached = kind.mirror(end, self.top + 1)
        own = kind.mirror(int((fitted.table.low, fitted.table.high)[kind][row]), self.top + 1)
        values = fitted.study.units.values[row]
        if revised or self.by_the_book:
            met, approximate = self.met(kind, values)
            usable = met[revised.kept[kind][met]] if revised else met
            listed = usable[(revised.minimal if revised else self.catalog.is_minimal)[kind][usable]]
            bound = RuleBound(
                listed.astype(np.int32), met=len(met), set_aside=len(met) - len(usable)
            )
        else:
            # The rules that it meets may be very many, and nothing is said of those beyond these.
            rule_set, oriented = self.catalog.rule_sets[kind], kind.sign * values
            listed = rule_set.minimal[self._minimal[kind].met_by(oriented)].astype(np.int32)
            listed.sort(kind="stable")  # It is quick where they are in order already.
            bound = RuleBound(listed=listed, met=len(listed), set_aside=0)
        if reached < own and fitted.rule_base.table and self._needs_rivals(row, kind):
            rivals = rivals_of(self._by_column, row, kind, self.order, sure=not self.by_the_book)
            bound = replace(bound, rivals=rivals)
        if not self.by_the_book:
            return bound
        deciding = self.rule_book.choose(kind, listed, usable)
        level = rules.level[approximate]
        if len(closer := approximate[(level > reached) & (level <= own)]):
            best = np.lexsort((-closer, rules.confidence[closer], rules.level[closer]))[-1]
            deciding = [*deciding[:1], int(closer[best])]
        furthest = int(rules.level[met[-1]]) if len(met) else 0
        return replace(
            bound,
            deciding=tuple(self.catalog.get(kind, deciding)),
            needs_longer_rule=furthest < (bound.rivals.level if bound.rivals else own),
            needs_weaker_rule=rules.level[listed].max(initial=0) < reached,
        )

    def _needs_rivals(self, row: int, kind: Kind) -> bool:
        """Returns whether rivals must show why a range is wide, or why a unit is an exception."""
        if self.by_the_book:
            return True
        table, likely = self.fitted.table, self.fitted.pattern.likely[row]
        return bool(likely < table.low[row] if kind is Kind.AT_LEAST else likely > table.high[row])
