"""Ranks and classes under other weights, and what each criterion does to them."""

from dataclasses import dataclass
from random import Random

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.cones import slices
from ci_explain.facts.audit.tree import (
    NONE,
    Branch,
    MeanBranch,
    PillarBranch,
    lineage,
    weight_tree,
    with_gaps_filled,
)
from ci_explain.formula.terms import Formula
from ci_explain.progress import track
from ci_explain.study.formulas.numbers import numbers_of, step_of
from ci_explain.study.units import Study

TRIALS, NOISE, TAIL = 1_000, 0.25, 0.05
FIRM_SHARE = 0.9
"""A class that a unit keeps in fewer of the trials is in doubt."""
WIDE_SHARE, WIDE_PLACES = 0.1, 4
"""A rank is in doubt if its interval spans this share of all places, and at least so many."""
CELLS_AT_ONCE = 60_000


@dataclass(frozen=True)
class UnitFirmness:
    rank: int
    rank_low: int
    rank_high: int
    rank_in_doubt: bool
    class_share: float | None
    """The share of the trials that keep its class, where cuts decide that."""
    other_class: int
    """The class that it has most often in the other trials."""
    other_share: float

    @property
    def width(self) -> int:
        """The number of places in its interval, with both ends."""
        return self.rank_high - self.rank_low + 1

    @property
    def class_in_doubt(self) -> bool:
        return self.class_share is not None and self.class_share < FIRM_SHARE


@dataclass(frozen=True)
class Importance:
    weight: float
    variance_share: float | None
    rank_shift: float | None
    """The mean number of places that units move when it is left out."""


def ranks_by_row(merits: Floats) -> Ints:
    """Ranks each row from its largest value. Ties share the better rank."""
    order = np.argsort(-merits, axis=1)
    ordered = np.take_along_axis(merits, order, axis=1)
    starts = np.ones(merits.shape, bool)
    starts[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    places = np.maximum.accumulate(starts * np.arange(1, merits.shape[1] + 1), axis=1)
    ranks = np.empty_like(places)
    np.put_along_axis(ranks, order, places, axis=1)
    return ranks


class Trials:
    """Holds the units that have a score. Each score moves by as much as the formula's result.

    So the index's own weights give the published ranks, even if the formula is not quite exact.
    """

    def __init__(self, study: Study, formula: Formula) -> None:
        numbers = numbers_of(study.spec.nodes, study.units.node_values)
        filled = with_gaps_filled(formula, numbers)
        self.study, self.tree = study, weight_tree(study, formula, filled)
        self.branches = list(self.tree.walk())
        self.rows = np.flatnonzero(~np.isnan(study.exact_scores))
        self._published = published = study.exact_scores[self.rows]
        self._computed = formula.scores(filled)[self.rows]
        self.movable: Bools = ~np.isnan(self._computed)
        self.stood_in = int((self.movable & np.isnan(formula.scores(numbers)[self.rows])).sum())
        """The number of units for whose gaps a mean stands in."""
        outcome = study.spec.outcome
        is_computed = not outcome.score and (outcome.holds_classes or not outcome.column)
        self._step = 0.0 if is_computed else step_of(published)
        self._noise = 1e-10 * (float(np.ptp(published)) or 1.0)
        # The formula tells what the rounding of a published score hides.
        hidden = np.nan_to_num(self._computed - published)
        self._start = published + hidden.clip(-0.499 * self._step, 0.499 * self._step)

    @property
    def wide(self) -> int:
        """The width of an interval from which its rank is in doubt."""
        return max(WIDE_PLACES, int(np.ceil(WIDE_SHARE * len(self.rows))))

    @property
    def has_unlike_scales(self) -> bool:
        return any(
            isinstance(each, MeanBranch) and each.has_unlike_scales for each in self.branches
        )

    @property
    def has_recovered_pillars(self) -> bool:
        return any(isinstance(each, PillarBranch) for each in self.branches)

    @cached_property
    def closed_pillars(self) -> list[int]:
        """Returns the pillars that count, but whose inner weights are not known."""
        spec = self.study.spec
        leaves = (leaf.node for leaf in self.tree.leaf_weights())
        return [node for node in leaves if len(spec.parts_of(spec.nodes[node].column)) > 1]

    def _change(self, factors: Floats, held: int = NONE) -> Floats:
        """Returns how far each score moves, or NaN where the formula gives none."""
        change = self.tree.values(factors, held)[:, self.rows] - self._computed
        return np.where(np.isfinite(change), change, np.nan)

    def _ranks(self, scores: Floats) -> Ints:
        return ranks_by_row(self.study.classes.sign * np.round(scores / self._noise))

    def _as_published(self, scores: Floats) -> Floats:
        places = round(-np.log10(self._step or self._noise))
        return np.round(scores * (1 + 1e-12), places)

    @cached_property
    def firmness(self) -> dict[int, UnitFirmness]:
        """Returns, by row, how each unit that the formula can score fares in the trials."""
        draw, units = Random(0).random, len(self.rows)
        lots = np.array([[draw() for _ in self.branches] for _ in range(TRIALS)])
        factors = 1 + NOISE * (2 * lots - 1)
        classes, own_rank = self.study.classes, self._ranks(self._published[None])[0]
        ranks = np.empty((units, TRIALS), np.int32)
        counts = np.zeros((len(classes) if classes.cuts else 1, units), np.int64)
        by_rank = np.sort(classes.of(self._published))[::-1]
        batches = list(slices(TRIALS, max(1, CELLS_AT_ONCE // units)))
        for batch in track(batches, "Trying other weights"):
            scores = self._as_published(self._start + np.nan_to_num(self._change(factors[batch])))
            ranks[:, batch] = (drawn := self._ranks(scores)).T
            if classes.cuts:
                quantiles = self.study.spec.outcome.quantiles
                placed = by_rank[drawn - 1] if quantiles else classes.of(scores)
                counts += [(placed == k).sum(axis=0) for k in range(len(counts))]
        ranks.sort(axis=1)
        beyond = round(TAIL * TRIALS)
        ends = zip(ranks[:, beyond - 1].tolist(), ranks[:, -beyond].tolist(), strict=True)
        shares, others = self._class_shares(counts)
        wide, rows = self.wide, self.rows.tolist()
        return {
            rows[k]: UnitFirmness(
                rank=rank,
                rank_low=low,
                rank_high=high,
                rank_in_doubt=high - low + 1 >= wide or rank == 1 < high,
                class_share=shares[k],
                other_class=others[k],
                other_share=int(counts[others[k], k]) / TRIALS,
            )
            for k, (rank, (low, high)) in enumerate(zip(own_rank.tolist(), ends, strict=True))
            if self.movable[k]
        }

    def _class_shares(self, counts: Ints) -> tuple[list[float | None], list[int]]:
        """A unit whose published class is not that of its score gets no share."""
        classes, units = self.study.classes, np.arange(len(self.rows))
        if not classes.cuts:
            return [None] * len(units), [NONE] * len(units)
        own = classes.of(self._published)
        low, high = (end[self.rows] for end in self.study.given())
        follows = ((low == own) & (high == own)).tolist()
        kept, others = (counts[own, units] / TRIALS).tolist(), counts.copy()
        others[own, units] = -1
        shares = [share if known else None for share, known in zip(kept, follows, strict=True)]
        return shares, others.argmax(axis=0).tolist()

    @cached_property
    def importance(self) -> dict[int, Importance]:
        """Returns, by node, what each one does to the score, where that can be known."""
        study, weights = self.study, self.tree.leaf_weights()
        variance = self._variance_shares(list(weights))
        under: dict[int, list[Branch]] = {}
        for leaf in weights:
            for node in lineage(study, leaf.node):
                under.setdefault(node, []).append(leaf)
        leaves, found = {leaf.node for leaf in weights}, {}
        for node in track(range(len(study.spec.nodes)), "Leaving out each criterion"):
            if own := under.get(node):
                found[node] = Importance(
                    weight=sum(weights[leaf] for leaf in own),
                    variance_share=sum(variance[leaf] for leaf in own) if variance else None,
                    rank_shift=self._rank_shift(own),
                )
            elif leaves.isdisjoint(lineage(study, node)):
                found[node] = Importance(0.0, 0.0 if variance else None, 0.0)
        return found

    def _variance_shares(self, leaves: list[Branch]) -> dict[Branch, float]:
        """Shares out the variance by how each column's own points covary with the score."""
        same, scores = np.ones((1, len(self.branches))), self._computed[self.movable]
        deviations = scores - np.sort(scores).mean()
        covariances = []
        for leaf in track(leaves, "Sharing out the variance"):
            points = -np.nan_to_num(self._change(same, leaf.number)[0, self.movable])
            covariances.append(float(np.sort(points * deviations).sum()))
        if (whole := sum(covariances)) <= self._noise**2 * len(scores):
            return {}
        return {leaf: part / whole for leaf, part in zip(leaves, covariances, strict=True)}

    def _rank_shift(self, leaves: list[Branch]) -> float | None:
        """Sets the weights of these to zero, and of any branch that is then left with no part."""
        factors = np.ones((1, len(self.branches)))
        factors[0, [leaf.number for leaf in leaves]] = 0
        for branch in reversed(self.branches):
            if branch.parts and not any(factors[0, part.number] for part in branch.parts):
                factors[0, branch.number] = 0
        change = self._change(factors)[0]
        if not factors[0, self.tree.number] or (scored := ~np.isnan(change)).sum() < 2:
            return None
        before, after = self._ranks(np.array([self._start, self._start + change])[:, scored])
        return float(np.abs(after - before).mean())
