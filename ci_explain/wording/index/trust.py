"""How far to trust the results."""

import math
from collections.abc import Iterator

import numpy as np

from ci_explain.errors import InputError
from ci_explain.facts.index.overview import Overview
from ci_explain.facts.tested import FEWEST_TESTED, MOST_TESTED
from ci_explain.facts.validation import validate
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.wording.index.findings import percent
from ci_explain.wording.unit.caveats import abbreviated_names
from ci_explain.wording.vocabulary import Vocabulary

SMALLEST_DRAW = 200
AFFORDABLE_RULES = 200_000
MOST_NAMED = 5


def held_out(words: Vocabulary) -> Iterator[str]:
    """Yields the figures of `validate`, in sentences."""
    say, study = words.say, words.fitted.study
    rated = int(study.rated.sum())
    # A sum or a declared formula gives the outcome, so there is nothing to test.
    if study.spec.outcome.sum or (study.formula and study.formula.source == "declared"):
        return
    if rated < FEWEST_TESTED:
        yield say("tested.too_few", units=words.counted(rated))
        return
    try:
        found = validate(study, most=_most_tested(words.fitted))
    except InputError:
        yield say("tested.too_many_rules")
        return
    yield say(
        "tested.sample" if found.units < rated else "tested.all", units=words.counted(found.units)
    )
    if study.formula:
        yield say("tested.with_formula")
    rules, median = found.rules, found.median
    if words.graded:
        yield say("tested.exact", rules.exact, percent=percent(words, rules.exact, found.units))
        if words.top > 1 and rules.exact < found.units:
            yield say("tested.near", found.units - rules.within_one)
        counts = np.bincount(words.fitted.table.low[study.rated])
        commonest = int(counts.argmax())
        share = percent(words, int(counts[commonest]), rated)
        yield say("tested.guess", outcome=words.outcome_text(commonest, commonest), percent=share)
    elif rules.mean_score_error is not None and median.mean_score_error is not None:
        errors = (
            say.number(e, words.outcome.places)
            for e in (rules.mean_score_error, median.mean_score_error)
        )
        yield say("tested.score", **dict(zip(("error", "guess"), errors, strict=True)))
    if rules.mean_error >= median.mean_error:
        yield say("tested.no_better")


def _most_tested(fitted: FittedStudy) -> int:
    """Returns how many units to test. Each fold draws its rules anew, so many rules mean few."""
    rules = sum(len(rule_set.rules) for rule_set in fitted.rule_base.rule_sets)
    affordable = len(fitted.study.units) * AFFORDABLE_RULES // max(rules, 1)
    return min(MOST_TESTED, max(affordable, SMALLEST_DRAW))


def agreement(words: Vocabulary, facts: Overview) -> Iterator[str]:
    """Yields sentences on how well the rules and the criteria agree with the outcomes."""
    say, spec = words.say, words.fitted.spec
    total, wider = words.counted(facts.units), facts.units - facts.explained
    if spec.outcome.sum:
        yield say("trust.summed", words.fitted.scale.combinations)
        return
    yield from _conflicts(words, facts)
    if facts.assigned:
        given = say.number(facts.units - facts.assigned)
        explained = say.number_or_none(facts.given_explained)
        yield say("trust.explained_given", explained=explained, given=given)
        yield say("trust.assigned", facts.assigned)
    elif wider and words.fitted.by_the_book:
        yield say("trust.explained", facts.explained, units=total)
        yield say("trust.ranges", wider)


def gaps(words: Vocabulary, facts: Overview) -> Iterator[str]:
    say, spec, count = words.say, words.fitted.spec, len(facts.with_gaps)
    if 0 < count <= MOST_NAMED and not spec.unit.confidential:
        units = abbreviated_names(words, list(facts.with_gaps), MOST_NAMED)
        yield say("trust.gaps_named", units=units)
    else:
        yield say("trust.unanswered" if spec.outcome.sum else "trust.gaps", count)
    if count:
        yield say("trust.gaps_in_sum" if spec.outcome.sum else "trust.gaps_effect")


def _conflicts(words: Vocabulary, facts: Overview) -> Iterator[str]:
    say, found, fitted = words.say, facts.violations, words.fitted
    complete = say("trust.complete") if facts.with_gaps else ""
    yield say("trust.conflicts", found.pairs, units=words.counted(found.units), complete=complete)
    if not found.pairs:
        return
    if fitted.spec.unit.column and not fitted.spec.unit.confidential:
        low, high = fitted.table.low.tolist(), fitted.table.high.tolist()
        first, second = found.examples[0]
        scores = [] if words.classes.named else map(words.score, (high[first], low[second]))
        nearby = words.midpoint(*scores) if scores else []
        yield say(
            "trust.conflict_example",
            first=words.name_of(first),
            second=words.name_of(second),
            worse=words.outcome_of(first, nearby),
            better=words.outcome_of(second, nearby),
        )
    yield say("trust.conflicts_effect" if fitted.by_the_book else "trust.conflicts_kept")


def about_the_formula(words: Vocabulary) -> Iterator[str]:
    """Yields where the formula comes from, and how well it gives the published scores."""
    study, say = words.fitted.study, words.say
    if not (formula := study.formula):
        return
    share = say.number(math.floor(1000 * formula.fit) / 10, 1)
    if formula.source == "recovered":
        yield say("formula.recovered_exact" if formula.exact else "formula.recovered", share=share)
    elif study.spec.outcome.score or (
        study.spec.outcome.column and not study.spec.outcome.holds_classes
    ):
        yield say("formula.declared_exact" if formula.exact else "formula.declared", share=share)
    else:
        yield say("formula.computed")
