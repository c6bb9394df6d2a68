"""Counting the units of a cone at every step of the outcome, in one pass."""

import numpy as np

from ci_explain.arrays import Ints
from ci_explain.engine.cones import slices
from ci_explain.facts.reasons.cone_index import ConeIndex
from ci_explain.facts.reasons.thresholds import members_of

FEWEST_UNITS = 2000
MOST_STEPS = 24
MOST_PADDING = 2
WORDS_AT_ONCE = 30_000


class Strata:
    """The cones of an index, laid out so that the units of each 64-bit word share their outcomes.

    The number of units in each word is then enough to count those within any bound.
    """

    def __init__(self, index: ConeIndex) -> None:
        steps = len(index.given_below)
        stratum = index.pattern_step * steps + index.given_step
        order, sizes = np.argsort(stratum, kind="stable"), np.bincount(stratum)
        words = -(-sizes // 64)
        padding = 64 * words - sizes
        places = np.arange(index.count) + np.repeat(padding.cumsum() - padding, sizes)
        reached, members = np.full(64 * words.sum(), -1, np.int32), []
        for each in index.thresholds:
            reached[places] = each.reached[order]
            members.append(members_of(reached, len(each.numbers)))
        self._members = np.concatenate(members)
        of_word = np.divmod(np.repeat(np.arange(len(words)), words), steps)
        within = [own[:, None] >= np.arange(steps) for own in of_word]
        # Single precision is exact for counts of up to 16 million.
        self._within = np.hstack(within).astype(np.float32)

    @staticmethod
    def suit(index: ConeIndex) -> bool:
        """Tells whether the units are many and their outcomes few."""
        steps = len(index.given_below)
        if index.count < FEWEST_UNITS or steps > MOST_STEPS:
            return False
        words = -(-np.bincount(index.pattern_step * steps + index.given_step) // 64)
        return bool(64 * words.sum() <= MOST_PADDING * index.count)

    def counts(self, flat_positions: Ints) -> tuple[Ints, Ints]:
        """Counts the units that reach all thresholds along the first axis, by the step.

        Returns those within each step in the pattern, and as given, along a new last axis.
        """
        slots = flat_positions.reshape(len(flat_positions), -1)
        # A short rule repeats its last threshold. Sorted by size, a part can skip the repeats.
        sizes = 1 + (slots[1:] != slots[:-1]).sum(axis=0)
        keys = np.ravel_multi_index(
            (sizes, *slots), [len(slots) + 1] + [len(self._members)] * len(slots)
        )
        _, distinct, rule_of = np.unique(keys, return_index=True, return_inverse=True)
        (first, *others), sizes = slots[:, distinct], sizes[distinct]
        words, columns = self._within.shape
        counts = np.empty((len(first), columns), np.float32)
        for part in slices(len(first), 1 + WORDS_AT_ONCE // words):
            cones = self._members.take(first[part], axis=0)
            for slot in others[: sizes[part.stop - 1] - 1]:
                cones &= self._members.take(slot[part], axis=0)
            np.matmul(np.bitwise_count(cones).astype(np.float32), self._within, out=counts[part])
        both = counts.astype(np.int32)[rule_of].reshape(*flat_positions.shape[1:], 2, -1)
        return both[..., 0, :], both[..., 1, :]
