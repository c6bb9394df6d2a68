"""The paper's rule induction, step by step and with no thought for speed.

Larger is better, a gap is NaN, and classes count from 0.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from math import isnan
from typing import NamedTuple


class Rule(NamedTuple):
    criteria: tuple[int, ...]
    thresholds: tuple[float, ...]
    level: int
    confidence: Fraction


def as_strong(first: Rule, second: Rule) -> bool:
    limits = dict(zip(second.criteria, second.thresholds, strict=True))
    return (
        first.level >= second.level
        and first.confidence >= second.confidence
        and all(
            j in limits and threshold <= limits[j]
            for j, threshold in zip(first.criteria, first.thresholds, strict=True)
        )
    )


def at_least_rules(
    values: Sequence[Sequence[float]],
    levels: Sequence[int],
    floor: Fraction = Fraction(1),
    longest: int | None = None,
) -> set[Rule]:
    stored: list[Rule] = []
    width = len(values[0])
    for size in range(1, (longest or width) + 1):
        for subset in combinations(range(width), size):
            found = set()
            for base, own in zip(values, levels, strict=True):
                if own == 0 or any(isnan(base[j]) for j in subset):
                    continue
                cone = [
                    level
                    for unit, level in zip(values, levels, strict=True)
                    if all(isnan(unit[j]) or unit[j] >= base[j] for j in subset)
                ]
                for target in range(1, max(levels) + 1):
                    confidence = Fraction(sum(level >= target for level in cone), len(cone))
                    rule = Rule(subset, tuple(base[j] for j in subset), target, confidence)
                    if confidence >= floor and not any(as_strong(old, rule) for old in stored):
                        found.add(rule)
            stored += [
                rule
                for rule in found
                if not any(other != rule and as_strong(other, rule) for other in found)
            ]
    return set(stored)
