"""The study's units, arranged to count those that meet round thresholds, for one kind of rule."""

from collections.abc import Sequence
from itertools import repeat, zip_longest
from math import isfinite
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bits, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.cones import first_one, ones, pack, slices
from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Condition
from ci_explain.facts.memo import memoized, memoized_for_each
from ci_explain.facts.precision import criterion_places
from ci_explain.facts.reasons.bounds import bounds_of
from ci_explain.facts.reasons.reason import PRIVATE_DIGITS, VACUOUS_SHARE, Reason
from ci_explain.facts.reasons.thresholds import members_of, round_thresholds
from ci_explain.facts.rounding import DIGITS
from ci_explain.fitting.fitted import FittedStudy

UNROUNDNESS_IN_SUPPORT = 0.5
"""A rounder threshold is worth up to about this share of a rule's support."""
MISSES_IN_SUPPORT = 2.0
"""The weight of a rule's share of exceptions, over the share that guessing would have."""
RULES_AT_ONCE = 128


class CandidateRule(NamedTuple):
    """A rule under trial: positions among its criteria's round thresholds, and a step of bounds."""

    criteria: tuple[int, ...]
    positions: tuple[int, ...]
    step: int


def _as_arrays(rules: Sequence[CandidateRule]) -> tuple[Ints, Ints, Ints]:
    """Returns criteria and positions, as slots by rules, and steps. Empty slots have position 0."""
    criteria, positions, steps = zip(*rules, strict=True)
    by_slot = (np.array(list(zip_longest(*each, fillvalue=0))) for each in (criteria, positions))
    return next(by_slot), next(by_slot), np.array(steps)


def _narrow(numbers: Ints) -> Ints:
    return numbers.astype(np.min_scalar_type(numbers.max()))


def _members_before(sets: Bits, rows: Ints, ends: Ints) -> Ints:
    """Counts, for each of these rows of bit sets, the members before its end."""
    word, bit = ends >> 6, (ends & 63).astype(np.uint64)
    cells = rows * sets.shape[1] + word
    through = np.bitwise_count(sets).cumsum(axis=1, dtype=np.int32).take(cells)
    return np.asarray(through - np.bitwise_count(sets.take(cells) >> bit))


class ConeIndex:
    """The cone of each round threshold, which is the set of units that reach it, as bits.

    Units are sorted by their outcome in the pattern, so the first member of a cone is its worst.
    """

    def __init__(self, fitted: FittedStudy, kind: Kind) -> None:
        self.kind, self.classes = kind, fitted.table.classes
        self.bounds, spec = bounds_of(fitted.study, kind), fitted.spec
        values, level = fitted.smoothed.oriented_for(kind)
        order = np.argsort(level, kind="stable")
        self.values, self.count = values[order], len(order)
        self.pattern_step = self.bounds.step_of[level[order]]
        self.given_step = self.bounds.step_of[fitted.table.oriented_for(kind)[1][order]]
        self.consistent = np.array_equal(self.pattern_step, self.given_step)
        self._columns = np.ascontiguousarray(self.values.T)
        self._gaps = pack(np.isnan(self._columns))
        steps = np.arange(len(self.bounds.level_of))
        self.pattern_within = pack(self.pattern_step >= steps[:, None])
        self.given_within = pack(self.given_step >= steps[:, None])
        self.pattern_below = self.pattern_step.searchsorted(steps)
        self.given_below = np.sort(self.given_step).searchsorted(steps)
        digits = PRIVATE_DIGITS if spec.unit.confidential else DIGITS
        self.thresholds = [
            round_thresholds(column, places=places, digits=digits, levels=bool(criterion.scale))
            for criterion, column, places in zip(
                spec.criteria, self.values.T, criterion_places(fitted.study), strict=True
            )
        ]
        self._starts = np.cumsum([0, *(len(each.unroundness) for each in self.thresholds)])
        self.threshold_count = int(self._starts[-1])
        self._numbers = np.concatenate([each.numbers for each in self.thresholds])
        self._unroundness = np.concatenate([each.unroundness for each in self.thresholds])
        self._tries = np.concatenate([each.tries for each in self.thresholds])
        self._members = np.concatenate(
            [members_of(each.reached, len(each.numbers)) for each in self.thresholds]
        )
        self._reached = np.array([each.reached for each in self.thresholds])
        self._reaching = ones(self._members)

    def highest_reached(self, values: Floats) -> Ints:
        """Returns, for each value, the position of the highest threshold that it reaches."""
        pairs = zip(self.thresholds, self.kind.sign * values.T, strict=True)
        above = np.array([each.numbers.searchsorted(own, "right") for each, own in pairs])
        return np.where(np.isnan(values), 0, above.T - 1)

    def thresholds_to_try(self, criteria: Ints, positions: Ints) -> tuple[Ints, Floats, Ints]:
        """Returns the positions to try for each given one, along a new last axis.

        With them come their unroundness, and their flat positions among the thresholds of all
        criteria.
        """
        starts = self._starts[criteria]
        tries = self._tries.take(starts + positions, axis=0)
        flat_positions = starts[..., None] + tries
        return tries, self._unroundness[flat_positions], flat_positions

    def cones(self, flat_positions: Ints) -> Bits:
        """Returns the units that reach all the thresholds along the first axis."""
        cones: Bits = self._members.take(flat_positions[0], axis=0)
        for slot in flat_positions[1:]:
            cones &= self._members.take(slot, axis=0)
        return cones

    def members(self, criteria: Ints, positions: Ints) -> Bits:
        """Returns the units that reach each of these thresholds."""
        return np.asarray(self._members.take(self._starts[criteria] + positions, axis=0))

    @memoized_for_each
    def widened(self, rules: Sequence[CandidateRule]) -> list[Reason]:
        """Lowers the thresholds to rounder ones that take in no further exception to the pattern.

        Units that are alike thus come to share a reason.
        """
        criteria, positions, steps = _as_arrays(rules)
        for slot in reversed(range(len(criteria))):
            (movable,) = np.nonzero(positions[slot] > 1)
            for part in slices(len(movable), RULES_AT_ONCE):
                own = movable[part]
                positions[slot, own] = self._best_positions(
                    slot, criteria[:, own], positions[:, own], steps[own]
                )
        order = np.where(positions > 0, criteria, len(self.thresholds)).argsort(axis=0)
        by_rule = (np.take_along_axis(each, order, 0).T.tolist() for each in (criteria, positions))
        return self.reasons(
            [
                CandidateRule(tuple(own[:size]), tuple(lowered[:size]), rule.step)
                for rule, own, lowered in zip(rules, *by_rule, strict=True)
                for size in [len(rule.criteria)]
            ]
        )

    @cached_property
    def _orders(self) -> Ints:
        """For each criterion, the units from the best on it."""
        return _narrow(np.argsort(-self._reached, kind="stable"))

    def _as_ranked(self, numbers: Ints, j: int) -> Ints:
        """Puts the units' numbers in their order on a criterion. Zeros fill one more word."""
        return np.pad(_narrow(numbers)[self._orders[j]], (0, 64 - self.count % 64))

    @memoized
    def _reached_as_ranked(self, k: int, j: int) -> Ints:
        return self._as_ranked(self._reached[k], j)

    @memoized
    def _short_as_ranked(self, step: int, j: int) -> Bits:
        """Returns the units that fall short of a step in the pattern, and as given."""
        steps = self.pattern_step, self.given_step
        return pack(np.array([self._as_ranked((own < step).astype(int), j) for own in steps]))

    def _best_positions(self, slot: int, criteria: Ints, positions: Ints, steps: Ints) -> Ints:
        """Returns the best position for one slot of each rule, from its own downwards.

        The units of a rule are laid out from the best on that slot's criterion, so that each
        threshold there takes in the first so many.
        """
        on, own = criteria[slot], positions[slot]
        inside = np.full((len(own), self.count // 64 + 1), ~np.uint64(0))
        for other in set(range(len(criteria))) - {slot}:
            limits = (each.tolist() for each in (on, criteria[other], positions[other]))
            for row, j, k, position in zip(inside.view(np.uint8), *limits, strict=True):
                if position:
                    row &= np.packbits(self._reached_as_ranked(k, j) >= position, bitorder="little")
        short = np.array(list(map(self._short_as_ranked, steps.tolist(), on.tolist())))
        kept_out, missing, starts = inside & short[:, 0], inside & short[:, 1], self._starts[on]
        rows, ends = np.arange(len(own)), self._reaching[starts + own]
        beyond = np.where(np.arange(inside.shape[1]) >= (ends >> 6)[:, None], kept_out, 0)
        beyond[rows, ends >> 6] &= ~np.uint64(0) << (ends & 63).astype(np.uint64)
        first = self._orders[on, first_one(beyond).clip(max=self.count - 1)]
        lowest = 1 + np.where(beyond.any(axis=1), self._reached[on, first], 0)

        counts = own - np.minimum(lowest, own) + 1
        firsts, rows = counts.cumsum() - counts, rows.repeat(counts)
        tried = (starts + own + firsts)[rows] - np.arange(len(rows))
        ends = self._reaching[tried]
        support, misses = (_members_before(each, rows, ends) for each in (inside, missing))
        guessing = np.maximum(self.given_below[steps], 1) / self.count
        worth = np.log(support) - MISSES_IN_SUPPORT * misses / support / guessing[rows]
        worth -= UNROUNDNESS_IN_SUPPORT * self._unroundness[tried]
        worth[(2 * misses >= support) | (support > VACUOUS_SHARE * self.count)] = -np.inf
        (best,) = np.nonzero(worth == np.maximum.reduceat(worth, firsts)[rows])
        return np.asarray(tried[best[best.searchsorted(firsts)]] - starts)

    @memoized_for_each
    def reasons(self, rules: Sequence[CandidateRule]) -> list[Reason]:
        criteria, positions, steps = _as_arrays(rules)
        numbers = self._numbers[self._starts[criteria] + positions]
        return self._counted(criteria, numbers, self.members(criteria, positions), steps)

    def reason_with(self, thresholds: dict[int, float], step: int) -> Reason:
        """Returns the reason that has these thresholds, oriented for the kind, and its counts."""
        criteria, numbers = np.array([*thresholds]), np.array([*thresholds.values()])[:, None]
        cones = pack(self._columns[criteria] >= numbers)
        return self._counted(criteria[:, None], numbers, cones[:, None], np.array([step]))[0]

    def _counted(self, criteria: Ints, numbers: Floats, cones: Bits, steps: Ints) -> list[Reason]:
        """Makes reasons of rules whose slots lie along the first axis. Empty ones hold -inf."""
        kind, scores, within = self.kind, self.bounds.scores, self.given_within[steps]
        met = np.bitwise_and.reduce(cones)
        unknown = np.bitwise_and.reduce(cones | self._gaps[criteria]) & ~met
        sets = met, met & within, unknown, unknown & ~within, met & ~self.pattern_within[steps]
        outcomes = kind.mirror(self.bounds.level_of[steps], self.classes).tolist()
        bounds = (
            [None] * len(steps) if scores is None else (kind.sign * scores[steps] + 0.0).tolist()
        )
        conditions = (
            tuple([Condition(j, t, t) for j, t in zip(own, shown, strict=True) if isfinite(t)])
            for own, shown in zip(
                criteria.T.tolist(), (kind.sign * numbers.T + 0.0).tolist(), strict=True
            )
        )
        support, hits, with_gaps, gap_misses, pattern_misses = (ones(s).tolist() for s in sets)
        eligible = (self.count - self.given_below[steps]).tolist()
        counts = support, hits, with_gaps, eligible, repeat(None), gap_misses, pattern_misses
        return list(map(Reason, repeat(kind), outcomes, bounds, conditions, *counts))
