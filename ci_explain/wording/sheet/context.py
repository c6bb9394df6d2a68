"""What stands beside a value in the profile and the tree: its change and the others' average."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.facts.change.moves import EarlierUnit
from ci_explain.facts.reasons.reason import ENOUGH_UNITS
from ci_explain.facts.units.groups import Group
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.language.phrases import Phrases
from ci_explain.wording.measures import CriterionWording
from ci_explain.wording.unit.explanation import UnitWording

LONGEST_IN_A_HEADING = 30


def comparable_before(wording: UnitWording, facts: UnitFacts) -> EarlierUnit | None:
    """Returns the unit in the earlier period, if it was measured in the same way then."""
    if not wording.changes or facts.row is None:
        return None
    move = wording.changes.moves.of(facts)
    return None if move.cause in ("criteria", "scale") else move.before


def compared_group(known: KnownUnits, facts: UnitFacts) -> Group | None:
    return next((group for group in known.groups.containing(facts) if group.is_compared), None)


def since_heading(wording: UnitWording, facts: UnitFacts, before: EarlierUnit) -> str:
    if not wording.changes or before.period in ("", facts.period):
        return wording.say("head.since_the_earlier")
    return wording.changes.old.periods.since_heading(before.period)


def change_text(say: Phrases, old: float, new: float, places: int) -> str:
    """Returns an arrow and the difference between two numbers as they are printed."""
    first, last = (round(number * (1 + 1e-14), places) for number in (old, new))
    amount = say.number(abs(last - first), places)
    if first == last:
        return amount
    return say("head.up" if last > first else "head.down", amount=amount)


@dataclass(frozen=True)
class UnitContext:
    """One unit's earlier values and the averages that it is set against, by node and oriented."""

    say: Phrases
    earlier: Floats
    averages: Floats
    change_heading: str
    average_heading: str

    def change(self, node: int, criterion: CriterionWording, value: float) -> str:
        if np.isnan(old := float(self.earlier[node])) or np.isnan(value):
            return ""
        if criterion.levels:
            return "" if old == value else self.say("head.was", before=criterion.value(old))
        sign = criterion.settings.sign
        return change_text(self.say, sign * old, sign * value, criterion.places)

    def average(self, node: int, criterion: CriterionWording) -> str:
        """Returns the mean. Named levels have none, and whole steps get a decimal."""
        if criterion.levels or np.isnan(mean := float(self.averages[node])):
            return ""
        if criterion.places or abs(mean) >= 10:
            return criterion.value(mean)
        finer = copy(criterion)
        finer.places = 1
        return finer.value(mean)


class Contexts:
    def __init__(self, wording: UnitWording) -> None:
        self.wording, self.words, self.say = wording, wording.words, wording.say
        self._values = wording.fitted.study.units.node_values
        self._blank = np.full(self._values.shape[1], np.nan)
        self._averages: dict[str, Floats] = {}

    def __call__(self, facts: UnitFacts) -> UnitContext:
        earlier, since, changes = self._blank, "", self.wording.changes
        if changes and (before := comparable_before(self.wording, facts)):
            earlier = changes.moves.pairing.old_node_values[before.row]
            since = since_heading(self.wording, facts, before)
        group = compared_group(self.wording.known, facts)
        return UnitContext(
            say=self.say,
            earlier=earlier,
            averages=self._blank if self.words.confidential or facts.tally else self._means(group),
            change_heading=since,
            average_heading=self._average_heading(group),
        )

    def _average_heading(self, group: Group | None) -> str:
        if not group:
            return self.say("columns.average")
        name = self.words.group_name(0, group.name)
        if len(name) > LONGEST_IN_A_HEADING:
            return self.say("columns.own_group_average")
        return self.say("columns.group_average", group=name)

    def _means(self, group: Group | None) -> Floats:
        if (name := group.name if group else "") not in self._averages:
            known = np.ma.masked_invalid(self._values[group.rows] if group else self._values)
            enough = known.count(axis=0) >= min(ENOUGH_UNITS, len(known))
            self._averages[name] = np.where(enough, known.mean(axis=0).filled(np.nan), np.nan)
        return self._averages[name]
