"""Sentences on what the rules leave open about a unit, and why."""

from collections.abc import Iterator

from ci_explain.engine.arrays import AT_LEAST
from ci_explain.explain.account import Account
from ci_explain.explain.conflicts import Rivals
from ci_explain.explain.rounding import Mark
from ci_explain.explain.terms import Terms

NAMED_RIVALS = 2


def caveats(terms: Terms, account: Account, name: str, marks: list[Mark]) -> Iterator[str]:
    say, spec = terms.say, terms.model.spec
    reach = account.worst, account.best
    met = sum(bound.met for bound in account.bounds)
    if not met and reach == (0, terms.top):
        yield say("caveat.no_rule", unit=name)
    elif reach != account.outcome:
        ends = [terms.bound(kind, end) for kind, end in enumerate(reach)]
        first, last = ends if terms.classes.named else ends[:: terms.classes.sign]
        yield say("caveat.range", unit=name, first=first, last=last)
    if gaps := account.gaps:
        names = [terms.labels[j].inline for j in gaps]
        criteria = say.join(names) if len(gaps) <= 4 else say("caveat.many_criteria", len(gaps))
        yield say("caveat.gap", len(gaps), unit=name, criteria=criteria)
        if account.worst == account.best:
            yield say("caveat.gap_harmless", len(gaps))
        else:
            yield say("caveat.gap_in_sum" if spec.outcome.sum else "caveat.gap_open", len(gaps))
    if set_aside := sum(bound.set_aside for bound in account.bounds):
        key = "caveat.revised" if account.joint else "caveat.outvoted"
        yield say(key, set_aside, unit=name, total=say.number(met))
        if account.relaxed:
            yield say("caveat.relaxed", unit=name)
    elif account.origin == "new" and met and account.worst != account.best and not gaps:
        yield say("caveat.undecided", unit=name)
    for kind, bound in enumerate(account.bounds):
        if bound.rivals:
            yield from _rivals(terms, bound.rivals, kind, name, marks)
    if any(bound.needs_longer_rule for bound in account.bounds):
        yield say("caveat.longer_rule", spec.method.max_conditions)
    if any(bound.needs_weaker_rule for bound in account.bounds):
        yield say("caveat.weaker_rule", unit=name)


def _rivals(terms: Terms, rivals: Rivals, kind: int, name: str, marks: list[Mark]) -> Iterator[str]:
    say, model = terms.say, terms.model
    side, width = "worse" if kind == AT_LEAST else "better", len(model.spec.criteria)
    everywhere = say(f"rival.{side}.all", width, number=say.small(width))
    if model.spec.unit.confidential:
        key = "count" if rivals.certain else "count_possible"
        count = len(rivals.certain) or rivals.count
        yield say(
            f"rival.{side}.{key}", count, unit=name, criteria=everywhere, number=say.small(count)
        )
        return
    other, table = rivals.first, model.table
    outcome = terms.outcome(int(table.low[other]), int(table.high[other]), marks)
    verb = "assigned" if model.assigned[other] else "class" if terms.classes.named else "score"
    shared = say(f"rival.{side}.shared", rivals.shared, number=say.small(rivals.shared))
    yield say(
        f"rival.{side}.named" if rivals.shared else "rival.nothing_shared",
        other=terms.name_of(other),
        unit=name,
        criteria=everywhere if rivals.shared == width else shared,
        outcome=say(f"rival.{verb}", outcome=outcome),
    )
    if rest := [row for row in rivals.certain if row != other]:
        yield say("rival.more", others=name_some(terms, rest, NAMED_RIVALS))


def name_some(terms: Terms, rows: list[int], most: int) -> str:
    """A few names, and a count of the rest."""
    named = rows if len(rows) <= most + 1 else rows[:most]
    rest = [terms.say("unit.others", len(rows) - most)] if len(named) < len(rows) else []
    return terms.say.join([*map(terms.name_of, named), *rest])
