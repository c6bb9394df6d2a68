"""The facts behind the outcomes of the study's own units."""

from collections.abc import Iterator, Sequence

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
from ci_explain.facts.reasons.choice import Reasons
from ci_explain.facts.reasons.reason import Reason, Sides
from ci_explain.facts.reasons.rule_book import RuleBookChoice
from ci_explain.facts.standing import Highlights, Standings
from ci_explain.facts.units.groups import Groups
from ci_explain.facts.units.pillars import PillarTree
from ci_explain.facts.units.tally import ItemPoints, Tallies, TalliesByRow
from ci_explain.facts.units.unit import (
    ALL_FACTS,
    NO_BOUND,
    NO_REASONS,
    Needs,
    RevisedRules,
    RuleBound,
    UnitFacts,
    find_units,
    in_blocks,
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
        return self.facts(self.rows(wanted))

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

    def unit(self, row: int) -> UnitFacts:
        return next(self.facts([row]))

    def facts(
        self, rows: Sequence[int], needs: Needs = ALL_FACTS, revised: RevisedRules | None = None
    ) -> Iterator[UnitFacts]:
        for block in in_blocks(rows):
            yield from self._block(np.array(block), needs, revised)

    def _block(self, rows: Ints, needs: Needs, revised: RevisedRules | None) -> list[UnitFacts]:
        fitted, units, count = self.fitted, self.fitted.study.units, len(rows)
        values, standing = units.values[rows], self.standing[rows]
        ranges = [end[rows] for end in (revised.known_ranges if revised else fitted.ranges)]
        low, high = fitted.table.low[rows], fitted.table.high[rows]
        likely = (low + high) // 2 if self.tallies else fitted.pattern.likely[rows]
        bounds = [(NO_BOUND, NO_BOUND)] * count
        if needs.rules:
            floors, ceilings = (self._bounds(rows, kind, ranges[kind], revised) for kind in Kind)
            bounds = list(zip(floors, ceilings, strict=True))
        by_formula = self.by_formula if needs.formula else None
        reasons = (
            self.reasons_of(
                values,
                standing=standing,
                goals=self._goals(rows, likely),
                bounds=bounds,
                points=by_formula.points_for_reasons[rows] if by_formula else None,
            )
            if needs.reasons
            else [NO_REASONS] * count
        )
        formulas = by_formula.facts(rows) if by_formula else [None] * count
        highlights = list(map(self.standings.highlights, values, standing))
        numbers = np.stack([rows, low, high, *ranges, likely], axis=1).tolist()
        found = []
        for k, (row, lowest, highest, worst, best, own_likely) in enumerate(numbers):
            own, formula, score = values[k], formulas[k], tuple(units.scores[row].tolist())
            by_points = formula and formula.drivers[Kind.AT_MOST].criteria
            against = () if by_points else reasons[k][Kind.AT_MOST]
            tally = self.tallied[row] if self.tallied else None
            facts = UnitFacts(
                id=units.ids[row] if units.ids else "",
                name=units.names[row] if units.ids else "",
                values=own,
                measured=units.measured[row],
                parts=units.parts[row],
                groups=tuple([column[row] for column in units.groups]),
                period=units.periods[row] if units.periods else "",
                missed_visit=units.missed_visit(row),
                alerts=tally.alerts if tally else self.items.alerts(own),
                tally=tally,
                score=score,
                origin="assigned" if fitted.assigned[row] else "given",
                row=row,
                outcome=(lowest, highest),
                worst=worst,
                best=best,
                likely=own_likely,
                rank=self.ranks.rank(*score),
                highlights=highlights[k],
                twins=self.twins(own),
                bounds=bounds[k],
                reasons=reasons[k],
                as_weak_yet_better=self._as_weak_yet_better(row, highlights[k], against),
                formula=formula,
                joint=revised is not None,
            )
            found.append(facts)
        return found

    def _goals(self, rows: Ints, likely: Ints) -> tuple[Ints, Ints]:
        """Returns the classes that the units' reasons are to reach on each side."""
        low, high = self.fitted.table.low[rows], self.fitted.table.high[rows]
        if self.tallies:
            return low, high
        if self.graded:
            exceptions = self.fitted.pattern.exceptions[rows]
            low, high = (np.where(exceptions, likely, end) for end in (low, high))
        # A bound on a measured score must not leave out the score that the sheet prints.
        return np.minimum(likely, low), np.maximum(likely, high)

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
        standing: Floats,
        goals: tuple[Ints, Ints],
        bounds: Sequence[Sequence[RuleBound]],
        points: Floats | None,
    ) -> list[Sides]:
        """Returns the reasons of several units, known or new."""
        if self.tallies and not (self.by_the_book and self.fitted.exhaustive):
            ends = zip(goals[0].tolist(), goals[1].tolist(), strict=True)
            return list(map(self.tallies.reasons, values, ends))
        if self.by_the_book:
            return [
                tuple(tuple(filter(None, map(self.as_reason, side.deciding))) for side in own)
                for own in bounds
            ]
        book = self.rule_book if self.graded else None
        return self.reasons.for_units(
            values, standing=standing, outcomes=goals, points=points, book=book
        )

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
        return rule._replace(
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
            return loose._replace(rule=rule)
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

    def _bounds(
        self, rows: Ints, kind: Kind, ends: Ints, revised: RevisedRules | None
    ) -> list[RuleBound]:
        pairs = zip(rows.tolist(), ends.tolist(), strict=True)
        return [self._bound(row, kind, end, revised) for row, end in pairs]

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
            bound = bound._replace(rivals=rivals)
        if not self.by_the_book:
            return bound
        deciding = self.rule_book.choose(kind, listed, usable)
        level = rules.level[approximate]
        if len(closer := approximate[(level > reached) & (level <= own)]):
            best = np.lexsort((-closer, rules.confidence[closer], rules.level[closer]))[-1]
            deciding = [*deciding[:1], int(closer[best])]
        furthest = int(rules.level[met[-1]]) if len(met) else 0
        return bound._replace(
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
