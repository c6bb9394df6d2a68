"""Sentences on what the rules leave open about a unit, and why."""

from collections.abc import Iterator, Sequence

from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Rule
from ci_explain.facts.conflicts import Rivals
from ci_explain.facts.reasons.reason import ENOUGH_UNITS
from ci_explain.facts.rounding import NearbyNumber
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.vocabulary import Vocabulary

NAMED_RIVALS = 2
NAMED_CRITERIA = 4
NAMED_OUTCOMES = 5


def caveats(
    words: Vocabulary, facts: UnitFacts, name: str, nearby: list[NearbyNumber]
) -> Iterator[str]:
    is_exact = facts.formula and facts.formula.exact
    if facts.by_its_score and (words.fitted.spec.formula.parts or is_exact):
        yield from _about_a_computed_score(words, facts, name)
        return
    yield from _range(words, facts, name)
    yield from _gaps(words, facts, name)
    yield from _placement(words, facts, name)
    twins = _twins(words, facts)
    yield from filter(None, [twins])
    for kind, bound in zip(Kind, facts.bounds, strict=True):
        if bound.rivals and _worth_naming(words, facts, bound.rivals, told_twins=bool(twins)):
            yield from _rivals(words, bound.rivals, kind, name, nearby)
    if any(bound.needs_longer_rule for bound in facts.bounds):
        yield words.say("caveat.longer_rule", words.fitted.spec.method.max_conditions)
    if any(bound.needs_weaker_rule for bound in facts.bounds):
        yield words.say("caveat.weaker_rule", unit=name)


def _about_a_computed_score(words: Vocabulary, facts: UnitFacts, name: str) -> Iterator[str]:
    """A declared or exact formula decides, so what the rules leave open is beside the point."""
    if gaps := facts.gaps:
        yield words.say("caveat.gap", len(gaps), unit=name, criteria=name_criteria(words, gaps))
        yield words.say("formula.from_the_rest")
    if facts.unseen:
        yield words.say("caveat.unseen", unit=name, criteria=name_criteria(words, facts.unseen))


def _range(words: Vocabulary, facts: UnitFacts, name: str) -> Iterator[str]:
    say, reach = words.say, (facts.worst, facts.best)
    if words.fitted.by_the_book or (facts.joint and facts.origin != "new"):
        if reach == (0, words.top) and not any(bound.met for bound in facts.bounds):
            yield say("caveat.no_rule", unit=name)
        elif reach != facts.outcome:
            first, last = words.outer_ends(*reach)
            yield say("caveat.range", unit=name, first=first, last=last)
    elif not (facts.all_reasons or facts.has_drivers):
        yield say("caveat.no_reason", unit=name)
    elif facts.origin == "new" and not facts.worst <= facts.likely <= facts.best:
        yield say("formula.rules_differ", outcome=words.span(*words.outer_ends(*reach)))
    elif facts.origin == "new" and facts.worst != facts.best:
        if reach == (0, words.top):
            yield say("caveat.estimate_only")
        else:
            first, last = words.outer_ends(*reach)
            yield say("caveat.estimate", first=first, last=last)


def _gaps(words: Vocabulary, facts: UnitFacts, name: str) -> Iterator[str]:
    say, fitted = words.say, words.fitted
    if not (gaps := facts.gaps):
        return
    yield say("caveat.gap", len(gaps), unit=name, criteria=name_criteria(words, gaps))
    if not fitted.by_the_book and facts.origin == "given":
        yield say("caveat.gap_unused", len(gaps))
    elif facts.worst == facts.best:
        yield say("caveat.gap_harmless", len(gaps))
    else:
        yield say("caveat.gap_open", len(gaps))


def _placement(words: Vocabulary, facts: UnitFacts, name: str) -> Iterator[str]:
    """Yields the caveats on an outcome that comes from rules."""
    say, met = words.say, sum(bound.met for bound in facts.bounds)
    undecided = facts.origin == "new" and met and facts.worst != facts.best and not facts.gaps
    if set_aside := sum(bound.set_aside for bound in facts.bounds):
        key = "caveat.revised" if facts.joint else "caveat.outvoted"
        yield say(key, set_aside, unit=name, total=say.number(met))
        if facts.relaxed:
            yield say("caveat.relaxed", unit=name)
    elif undecided and words.fitted.by_the_book:
        yield say("caveat.undecided", unit=name)
    for rule in facts.near_misses[:2]:
        yield _near_miss(words, facts, rule, name)
    if facts.unseen:
        yield say("caveat.unseen", unit=name, criteria=name_criteria(words, facts.unseen))
    if facts.origin == "assigned" and facts.outcome[0] != facts.outcome[1]:
        yield say("caveat.undecided_assigned", unit=name)


def _twins(words: Vocabulary, facts: UnitFacts) -> str:
    say, twins, fitted = words.say, facts.twins, words.fitted
    if not twins or fitted.assigned.any():
        return ""
    if words.confidential and (twins.count < ENOUGH_UNITS or not words.graded):
        return ""
    if len(twins.spread) > NAMED_OUTCOMES:
        outcomes = sorted(outcome for outcome, _ in twins.spread)
        first, last = words.ends(outcomes[0], outcomes[-1])
        return say("twins.range", twins.count, first=first, last=last)
    key = "twins.class" if words.classes.named else "twins.score"
    shares = [say(key, count, outcome=words.outcome_text(k, k)) for k, count in twins.spread]
    return say("twins.spread", twins.count, shares=say.join(shares))


def _worth_naming(words: Vocabulary, facts: UnitFacts, rivals: Rivals, *, told_twins: bool) -> bool:
    fitted, other = words.fitted, rivals.first
    if fitted.by_the_book:
        return not (told_twins and (fitted.table.values[other] == facts.values).all())
    theirs = words.outcome_of(other)
    return not told_twins and bool(rivals.certain) and theirs != words.outcome_text(*facts.outcome)


def name_criteria(words: Vocabulary, criteria: Sequence[int]) -> str:
    if len(criteria) > NAMED_CRITERIA:
        return words.say("caveat.many_criteria", len(criteria))
    return words.say.join([words.criteria[j].brief.label.inline for j in criteria])


def _near_miss(words: Vocabulary, facts: UnitFacts, rule: Rule, name: str) -> str:
    sign = rule.kind.sign
    missed = next(
        c for c in rule.conditions if sign * facts.values[c.criterion] < sign * c.threshold
    )
    limit = words.criteria[missed.criterion].limit(rule.kind, missed.threshold)
    condition = words.criteria[missed.criterion].with_label(limit)
    return words.say("caveat.near_miss", unit=name, id=rule.id, condition=condition)


def _rivals(
    words: Vocabulary, rivals: Rivals, kind: Kind, name: str, nearby: list[NearbyNumber]
) -> Iterator[str]:
    say, fitted = words.say, words.fitted
    side, width = "worse" if kind is Kind.AT_LEAST else "better", len(fitted.spec.criteria)
    everywhere = say(f"rival.{side}.all", width, number=say.small(width))
    if words.confidential:
        key, count = "count_with_ranges", rivals.count
        if rivals.certain:
            key, count = "count", len(rivals.certain)
        elif rivals.clear:
            key, count = "count_with_gaps", rivals.clear
        yield say(
            f"rival.{side}.{key}", count, unit=name, criteria=everywhere, number=say.small(count)
        )
        return
    other = rivals.first
    shared = say(f"rival.{side}.shared", rivals.shared, number=say.small(rivals.shared))
    yield say(
        f"rival.{side}.named" if rivals.shared else "rival.nothing_shared",
        other=words.name_of(other),
        unit=name,
        criteria=everywhere if rivals.shared == width else shared,
        outcome=outcome_clause(words, other, nearby),
    )
    if rest := [row for row in rivals.certain if row != other]:
        yield say("rival.more", others=abbreviated_names(words, rest, NAMED_RIVALS))


def outcome_clause(words: Vocabulary, row: int, nearby: list[NearbyNumber]) -> str:
    """Returns the words that follow another unit's name, as "is rated High" or "scores 6.5"."""
    fitted = words.fitted
    verb = "assigned" if fitted.assigned[row] else "class" if words.classes.named else "score"
    verb = "rank" if verb == "score" and words.outcome_is_rank else verb
    return words.say(f"rival.{verb}", outcome=words.outcome_of(row, nearby))


def abbreviated_names(words: Vocabulary, rows: list[int], most: int) -> str:
    """Names the first few units, and counts the rest."""
    named = rows if len(rows) <= most + 1 else rows[:most]
    rest = [words.say("unit.others", len(rows) - most)] if len(named) < len(rows) else []
    return words.say.join_names([*map(words.name_of, named), *rest])
