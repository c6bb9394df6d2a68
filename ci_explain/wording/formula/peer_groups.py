"""The units that a unit gains and loses points against, as "the top 19 countries rated Low"."""

import numpy as np

from ci_explain.engine.rules import Kind
from ci_explain.facts.memo import memoized
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.rule_text import RuleWording


class PeerGroupWording:
    def __init__(self, rules: RuleWording) -> None:
        self.rules, self.words, self.say = rules, rules.words, rules.say

    def __call__(self, facts: UnitFacts, kind: Kind) -> str:
        """Names those just below the unit or, for at-most, those just above it."""
        formula = facts.formula
        assert formula
        count, nearest = formula.drivers[kind].peers, formula.nearest_scores
        if not count and nearest:
            return self._by_score(nearest.peers, nearest.side)
        if not self.words.classes.named:
            return self._by_score(count, kind)
        return self._by_class(kind, formula.outcome[kind], count)

    @memoized
    def _by_score(self, count: int, side: Kind) -> str:
        return self.say(f"formula.peers.{('behind', 'ahead')[side]}", count)

    @memoized
    def _by_class(self, kind: Kind, own: int, count: int) -> str:
        """Names the next class that has units. Where it has too few, those beyond it count too."""
        table, way = self.words.fitted.table, -kind.sign
        near_end, far_end = (table.low, table.high)[::way]
        beyond = way * (near_end - own) > 0
        nearest = int(way * (way * near_end[beyond]).min())
        in_class = beyond & (near_end == nearest)
        if np.count_nonzero(in_class) >= count and (far_end[in_class] == nearest).all():
            outcome, beyond = self.words.class_name(nearest), in_class
        else:
            outcome = self.rules.summary(kind.other, nearest)
        key = "all" if np.count_nonzero(beyond) == count else ("top", "bottom")[kind]
        return self.say(f"formula.peers.{key}", count, outcome=outcome)
