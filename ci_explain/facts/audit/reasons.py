"""How often reasons hold for units that they were not drawn from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.caching import cached_property
from ci_explain.engine.pattern.held_out import folds_of
from ci_explain.engine.rule_base import RuleBase, fit_table
from ci_explain.engine.rules import Table, TooManyRules
from ci_explain.facts.catalog import Catalog
from ci_explain.facts.formula.by_row import FormulaByRow
from ci_explain.facts.formula.scoring import Scoring
from ci_explain.facts.index.sample import sample_rows
from ci_explain.facts.reasons.bounds import is_graded
from ci_explain.facts.reasons.choice import Reasons
from ci_explain.facts.reasons.reason import Reason
from ci_explain.facts.standing import Standings
from ci_explain.facts.tested import FEWEST_TESTED, MOST_TESTED, tested_rows
from ci_explain.fitting.fitted import FittedStudy, given_table, settings_of
from ci_explain.progress import track
from ci_explain.study.units import Study

UNITS_IN_A_FOLD = 30
"""In each fold, the reasons of so many of the other units are drawn."""


@dataclass(frozen=True)
class ReasonTest:
    units: int
    folds: int
    reasons: int
    """The number of reasons that some held-out unit met."""
    held_out: float
    """The mean share, over those reasons, of the held-out units meeting one for which it holds."""
    own: float
    """The same share among the units that they were drawn from."""


class _Fold(FittedStudy):
    """Reasons need only the pattern's outcomes, so no rules are drawn for a fold."""

    @cached_property
    def smoothed(self) -> Table:
        return self.pattern.nearest


def held_out_reasons(study: Study) -> ReasonTest | None:
    """Tests reasons on the folds of `validate`. A summed scale's hold by construction."""
    rows = tested_rows(study, MOST_TESTED)
    if study.spec.outcome.sum or len(rows) < FEWEST_TESTED:
        return None
    table = given_table(study).take(rows)
    fold_of, shares = folds_of(table), []
    for fold in track(np.unique(fold_of), "Testing the reasons"):
        others = rows[fold_of != fold]
        others = others[sample_rows(table.take(fold_of != fold), len(others))]
        rest = replace(study, units=study.units.take(others), known_formulas=study.formulas)
        unseen = table.take(fold_of == fold)
        try:
            reasons = list(_reasons_of(rest)) if rest.has_two_classes else []
        except TooManyRules:
            return None
        for reason in reasons:
            if reason.support and (share := share_holding(reason, unseen, study)) is not None:
                shares.append((share, reason.hits / reason.support))
    if not shares:
        return None
    held_out, own = np.mean(shares, axis=0).tolist()
    return ReasonTest(len(rows), len(np.unique(fold_of)), len(shares), held_out, own)


def share_holding(reason: Reason, units: Table, study: Study) -> float | None:
    """Returns the share of the units meeting a reason that are within its bound, if any meet it."""
    sign, met = reason.kind.sign, np.ones(len(units.low), bool)
    for condition in reason.conditions:
        met &= sign * units.values[:, condition.criterion] >= sign * condition.shown
    if not met.any():
        return None
    outcomes = (units.low, units.high)[reason.kind][met]
    if reason.bound is None:
        return float((sign * outcomes >= sign * reason.outcome).mean())
    merits: Floats = study.classes.sign * np.array(study.classes.values, float)
    return float((sign * merits[outcomes] >= sign * reason.bound).mean())


def _reasons_of(study: Study) -> Iterator[Reason]:
    """Yields the reasons that the sheets of some of these units would give."""
    table = given_table(study)
    if study.spec.report.reasons == "rule-book":
        rule_base = fit_table(table, replace(settings_of(study.spec), effort=0))
        yield from map(Reason.of_rule, Catalog(FittedStudy(study, rule_base)).minimal)
        return
    fitted, rows = _Fold(study, RuleBase.without_rules(table)), sample_rows(table, UNITS_IN_A_FOLD)
    chosen, pattern, points = table.take(rows), fitted.smoothed.take(rows), None
    if scoring := Scoring.of_study(fitted):
        values, scores = study.units.node_values[rows], study.exact_scores[rows]
        points = FormulaByRow(scoring, values, (chosen.low, chosen.high), scores).points_for_reasons
    low, high = pattern.low, pattern.high
    if not is_graded(study):
        low, high = np.minimum(low, chosen.low), np.maximum(high, chosen.high)
    standing = Standings.of_study(study).percentiles(chosen.values)
    for sides in Reasons(fitted).for_units(
        chosen.values, standing=standing, outcomes=(low, high), points=points
    ):
        yield from (reason for side in sides for reason in side)
