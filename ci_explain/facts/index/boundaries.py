"""What sets the classes apart: at each boundary, the few short rules that cover the most units."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ci_explain.arrays import Bools, Ints
from ci_explain.engine.rules import Kind
from ci_explain.facts.reasons.cone_index import CandidateRule, ConeIndex
from ci_explain.facts.reasons.reason import ENOUGH_UNITS, Reason
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.study.agreement import rank_agreement

MOST_BOUNDARIES = 4
MOST_RULES = 3
MOST_SEARCHED = 10
FEWEST_THRESHOLDS, MOST_THRESHOLDS = 10, 250
MISS = 12
"""How many units a rule must cover to make up for one exception to the pattern."""
SECOND_CONDITION = 0.03
FURTHER_SHARE = 0.05
"""The shares of the units on a side that a second condition, and a further rule, must add."""


@dataclass(frozen=True)
class Boundary:
    """The line between two classes, with the rules for its better and its worse side."""

    level: int
    """The lowest class above the boundary."""
    bound: float | None
    """For a score, the round number at which it lies."""
    floors: tuple[Reason, ...]
    ceilings: tuple[Reason, ...]
    above: int
    covered: int
    """The number of units above it that meet one of the `floors`."""


def boundaries_of(known: KnownUnits) -> list[Boundary]:
    """Returns the boundaries that have a rule, from the best class down."""
    up, down = known.reasons.cones
    longest, found = known.fitted.spec.method.max_conditions, []
    for step in _steps(up):
        level = int(up.bounds.level_of[step])
        floors = list(_best_rules(up, step, most=MOST_RULES - 1, longest=longest))
        below = int(down.bounds.step_of[Kind.AT_MOST.mirror(level - 1, up.classes)])
        ceilings = list(_best_rules(down, below, most=MOST_RULES - len(floors), longest=longest))
        if not floors and not ceilings:
            continue
        above = up.given_step >= step
        met = np.any([_meeting(up, candidate) for candidate in floors], axis=0)
        boundary = Boundary(
            level=level,
            bound=None if up.bounds.scores is None else float(up.bounds.scores[step]) + 0.0,
            floors=tuple(up.reasons(floors)),
            ceilings=tuple(down.reasons(ceilings)),
            above=int(above.sum()),
            covered=int((above & met).sum()),
        )
        found.append(boundary)
    return found[::-1]


def _steps(cones: ConeIndex) -> list[int]:
    """Returns the steps with units on both sides; of many, those that split them most evenly."""
    below = cones.given_below
    steps = np.flatnonzero((below > 0) & (below < cones.count))
    if len(steps) > MOST_BOUNDARIES + 1:
        wanted = cones.count * np.arange(1, MOST_BOUNDARIES + 1) / (MOST_BOUNDARIES + 1)
        steps = steps[np.abs(below[steps] - wanted[:, None]).argmin(axis=1)]
    return sorted(set(steps.tolist()))


def _meeting(cones: ConeIndex, candidate: CandidateRule) -> Bools:
    pairs = zip(candidate.criteria, candidate.positions, strict=True)
    return np.asarray(
        np.all([cones.thresholds[j].reached >= position for j, position in pairs], axis=0)
    )


def _best_rules(
    cones: ConeIndex, step: int, *, most: int, longest: int | None
) -> Iterator[CandidateRule]:
    within = cones.pattern_step >= step
    wanted = within & (cones.given_step >= step)
    if not step or not wanted.any():
        return
    agreement = [rank_agreement(column, within.astype(float)) for column in cones.values.T]
    criteria = sorted(np.argsort(-np.round(agreement, 9), kind="stable")[:MOST_SEARCHED].tolist())
    fewest = max(min(ENOUGH_UNITS, cones.count // 5), FURTHER_SHARE * wanted.sum(), 1)
    fee = max(1, SECOND_CONDITION * wanted.sum())
    sets: list[tuple[int, ...]] = [*combinations(criteria, 1)]
    if (longest or 2) > 1:
        sets += combinations(criteria, 2)
    for _ in range(most):
        worth = np.where(wanted, 1, np.where(within, 0, -MISS))
        tried = [_best_thresholds(cones, members, worth, step) for members in sets]
        gain, candidate = max(tried, key=lambda pair: pair[0] - fee * len(pair[1].criteria))
        reason = cones.reasons([candidate])[0] if gain >= fewest else None
        if not reason or not _beats_guessing(reason, cones.count):
            return
        yield candidate
        wanted = wanted & ~_meeting(cones, candidate)


def _beats_guessing(reason: Reason, units: int) -> bool:
    """Returns whether the conditions at least halve the share of exceptions."""
    misses = 1 - reason.hits / reason.support
    return 2 * misses <= 1 - reason.eligible / units


def _best_thresholds(
    cones: ConeIndex, criteria: tuple[int, ...], worth: Ints, step: int
) -> tuple[int, CandidateRule]:
    """Returns the most that a rule's units on these criteria can be worth, and that rule."""
    positions = [_roundest_positions(cones, j) for j in criteria]
    if not all(map(len, positions)):
        return 0, CandidateRule(criteria, (), step)
    cells = [
        own.searchsorted(cones.thresholds[j].reached, "right") - 1
        for j, own in zip(criteria, positions, strict=True)
    ]
    inside: Bools = np.all([cell >= 0 for cell in cells], axis=0)
    totals = np.zeros(list(map(len, positions)), int)
    np.add.at(totals, tuple(cell[inside] for cell in cells), worth[inside])
    for axis in range(totals.ndim):
        totals = np.flip(np.flip(totals, axis).cumsum(axis), axis)
    corner = np.unravel_index(totals.argmax(), totals.shape)
    chosen = tuple(int(own[k]) for own, k in zip(positions, corner, strict=True))
    return int(totals.max()), CandidateRule(criteria, chosen, step)


def _roundest_positions(cones: ConeIndex, j: int) -> Ints:
    """Returns the positions of the roundest of a criterion's thresholds."""
    unroundness = cones.thresholds[j].unroundness
    positions = np.flatnonzero(unroundness < 0.5)[1:]
    if len(positions) < FEWEST_THRESHOLDS:
        positions = np.arange(1, len(unroundness))
    return positions[:: 1 + len(positions) // MOST_THRESHOLDS]
