"""The minimal rules of a summed scale, found without going through its combinations.

A set of conditions is a rule when one step down on any of them loses the level that they reach.
"""

from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.engine.cones import slices
from ci_explain.engine.rules import Rules
from ci_explain.engine.summed.scale import OrientedScale
from ci_explain.progress import check_cancelled

CELLS_AT_ONCE = 2**20
PARTIAL_RULES_PER_RULE = 8
"""Some partial rules lead to no rule, so more of them are held than rules are allowed."""


class _PartialRules(NamedTuple):
    """Holds the first conditions of would-be rules, on items in ascending order."""

    conditions: Ints
    gain: Floats
    smallest_step: Floats


class RuleLister:
    def __init__(self, side: OrientedScale) -> None:
        self.side = side
        rises = [np.diff(gains) for gains in side.gains]
        # A step that gains nothing is a condition of no minimal rule.
        useful = np.concatenate(rises) > 0
        self.item = np.repeat(np.arange(len(rises)), list(map(len, rises)))[useful]
        self.threshold = np.concatenate([steps[1:] for steps in side.steps])[useful]
        self.gain = np.concatenate([gains[1:] for gains in side.gains])[useful]
        self.step = np.concatenate(rises)[useful]
        self._most_after = _most_after(np.array([gains[-1] for gains in side.gains]))

    def of_length(self, length: int, most: int) -> Rules | None:
        """Returns the rules with so many conditions, or None if they are more than `most`."""
        begun = _PartialRules(np.zeros((1, 0), np.int16), np.zeros(1), np.full(1, np.inf))
        for left in reversed(range(length)):
            longer = self._extended(begun, left, PARTIAL_RULES_PER_RULE * most if left else most)
            if longer is None:
                return None
            if not len(longer.gain):
                return Rules.join([])
            begun = longer
        conditions, level = begun.conditions, self.side.level_of(begun.gain)
        return Rules.exact(self.item[conditions], self.threshold[conditions], level)

    def _extended(self, begun: _PartialRules, left: int, most: int) -> _PartialRules | None:
        """Adds a condition to each partial rule, in every way that `left` more could complete."""
        needs = np.append(self.side.needs, np.inf)
        last = self.item[begun.conditions].max(axis=1, initial=-1)
        rows, added, count = [], [], 0
        for part in slices(len(last), max(1, CELLS_AT_ONCE // max(len(self.item), 1))):
            check_cancelled()
            gain = begun.gain[part, None] + self.gain
            spare = gain - np.minimum(begun.smallest_step[part, None], self.step)
            next_need = needs[self.side.level_of(spare) + 1]
            reachable = gain + self._most_after[self.item, left] > next_need
            row, condition = np.nonzero(reachable & (self.item > last[part, None]))
            rows.append(row + part.start)
            added.append(condition.astype(np.int16))
            if (count := count + len(row)) > most:
                return None
        row, condition = np.concatenate(rows), np.concatenate(added)
        return _PartialRules(
            conditions=np.column_stack([begun.conditions[row], condition]),
            gain=begun.gain[row] + self.gain[condition],
            smallest_step=np.minimum(begun.smallest_step[row], self.step[condition]),
        )


def _most_after(full_gains: Floats) -> Floats:
    """Returns, as items by counts, the most that so many later items can gain, or -inf."""
    count = len(full_gains)
    most = np.full((count, count), -np.inf)
    for j in range(count):
        most[j, : count - j] = np.cumsum([0, *np.sort(full_gains[j + 1 :])[::-1]])
    return most
