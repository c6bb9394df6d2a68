"""What the units say for each rule: support and the confirmation measures."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.engine.cones import count_meeting, count_support
from ci_explain.engine.rules import Rules
from ci_explain.progress import step


@dataclass(frozen=True)
class Evidence:
    """Holds the counts behind each rule, among `total` units."""

    support: Ints
    """Units that meet the rule."""
    hits: Ints
    """Those of them that have its outcome."""
    with_gaps: Ints
    """Further units that could meet it, but lack a value it needs."""
    eligible: Ints
    """All units that have its outcome."""
    total: int

    def take(self, rows: Ints) -> "Evidence":
        return Evidence(
            self.support[rows],
            self.hits[rows],
            self.with_gaps[rows],
            self.eligible[rows],
            self.total,
        )

    def _terms(self) -> list[tuple[Ints, Ints]]:
        """Returns relative support, S and N as numerators and denominators. 0/0 counts as 0."""
        met, unmet = np.maximum(self.support, 1), np.maximum(self.total - self.support, 1)
        good, bad = np.maximum(self.eligible, 1), np.maximum(self.total - self.eligible, 1)
        return [
            (self.hits, good),
            (self.hits * unmet - (self.eligible - self.hits) * met, met * unmet),
            (self.hits * bad - (self.support - self.hits) * good, good * bad),
        ]

    def measures(self) -> list[Floats]:
        """Returns the relative support and the confirmation measures S and N."""
        return [above / below for above, below in self._terms()]

    def fractions(self) -> list[tuple[Fraction, ...]]:
        """Returns the three `measures` of each rule as exact fractions."""
        columns = [map(Fraction, above.tolist(), below.tolist()) for above, below in self._terms()]
        return list(zip(*columns, strict=True))


@step("Counting the units that meet each rule")
def count_evidence(rules: Rules, values: Floats, level: Ints) -> Evidence:
    """Counts the units that meet each rule, and those that have its outcome."""
    support = count_support(rules, values, level)
    hits = support.copy()
    approximate = rules.confidence < 1
    for t in set(rules.level[approximate].tolist()):
        rows = approximate & (rules.level == t)
        hits[rows] = count_meeting(rules.take(rows), values[level >= t])
    gappy = values[np.isnan(values).any(axis=1)]
    with_gaps = count_meeting(rules, gappy, gaps=True) - count_meeting(rules, gappy)
    eligible = len(level) - np.searchsorted(np.sort(level), rules.level)
    return Evidence(support, hits, with_gaps, eligible, len(level))
