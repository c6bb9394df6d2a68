"""The criteria that gain a unit the most points, and that cost it the most, in words."""

from collections.abc import Iterator

from ci_explain.engine.rules import Kind
from ci_explain.facts.formula.by_row import FormulaFacts
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.formula.peer_groups import PeerGroupWording
from ci_explain.wording.formula.points import score_points_text
from ci_explain.wording.unit.highlights import HighlightWording

SIDES = ("lifts", "holds_back")
DRAGS_NAMED = 2
VISIBLE_LOSS = 0.25
"""If a lift loses this share of the largest loss in the figure, the text says that it trails."""


def named_drivers(facts: UnitFacts, kind: Kind) -> list[int]:
    """Returns the criteria to name on one side: the main ones, and any that its rule uses."""
    used = facts.reasons[kind][0].criteria if facts.reasons[kind] else set()
    drags = facts.drags
    if kind is Kind.AT_MOST:
        return drags[:DRAGS_NAMED] + [j for j in drags[DRAGS_NAMED:] if j in used]
    if not (drivers := [driver.criterion for driver in facts.drivers(kind)]):
        return []
    in_the_rule = [j for j in drivers if j in used]
    named = facts.lifts[:1] + [j for j in in_the_rule if j in facts.lifts[1:]]
    # A driver that also holds the unit back is named only if the rule rests on no other.
    if not used.intersection(named):
        named += in_the_rule[:1]
    return named or drivers[:1]


def driver_sentences(
    highlights: HighlightWording, peers: PeerGroupWording, kind: Kind, named: list[int], name: str
) -> Iterator[str]:
    """Yields the first `named` driver, with the units that it is set against, and the rest."""
    words, say, facts = highlights.words, highlights.say, highlights.facts
    formula = facts.formula
    assert formula
    largest = formula.drivers_or_nearest(kind).criteria[0]
    first, *others = highlights.named([highlights.place(j) for j in named])
    slots = {"unit": name, "criterion": first, "peers": peers(facts, kind)}
    if kind is Kind.AT_MOST:
        points = score_points_text(words, largest.points, exact=formula.exact)
        key = "leader" if formula.is_first else "most"
        yield say(f"formula.holds_back.{key}", points=points, **slots)
    else:
        yield say(f"formula.lifts.{'most' if named[0] == largest.criterion else 'much'}", **slots)
    if others:
        yield say(f"formula.{SIDES[kind]}.also", unit=name, criteria=say.join(others))
    if kind is Kind.AT_LEAST and (both := [j for j in named if _loses_much_above(formula, j)]):
        labels = say.join([words.criteria[j].brief.label.inline for j in both])
        above = peers(facts, Kind.AT_MOST)
        yield say("formula.lifts.trails", unit=name, criteria=labels, others=above)


def _loses_much_above(formula: FormulaFacts, criterion: int) -> bool:
    drags = formula.drivers_or_nearest(Kind.AT_MOST).criteria
    if not drags or formula.is_first:
        return False
    return -formula.gains(Kind.AT_MOST)[criterion] >= VISIBLE_LOSS * drags[0].points
