from itertools import product

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from ci_explain.engine.placement.construct import construct
from ci_explain.engine.placement.joint import revise
from ci_explain.engine.placement.vote import vote
from ci_explain.engine.rule_base import Settings, fit_table
from ci_explain.engine.rules import Table
from tests.helpers import tables, units


@st.composite
def with_new_units(draw, most=10, gaps=True, effort=0):
    """The effort matters only for the minimal set."""
    table = draw(tables(most=most))
    new = draw(units(table.values.shape[1], gaps, min_size=1, max_size=5))
    return fit_table(table, Settings(effort=effort)), new


@given(with_new_units())
def test_the_vote_counts_excluding_rules_and_ignores_the_batch(case):
    rule_base, new = case
    floors, ceilings = (rule_set.exact for rule_set in rule_base.rule_sets)
    for unit, *found in zip(new, *vote(rule_base.exact, new), strict=True):
        above = floors.level[floors.met_by(unit)]
        below = rule_base.classes - 1 - ceilings.level[ceilings.met_by(-unit)]
        against = [(above > s).sum() + (below < s).sum() for s in range(rule_base.classes)]
        fewest = [s for s, count in enumerate(against) if count == min(against)]
        assert (
            found == [fewest[0], fewest[-1]] == np.ravel(vote(rule_base.exact, unit[None])).tolist()
        )


@given(with_new_units(gaps=False))
def test_a_unit_that_dominates_another_never_gets_a_lower_range(case):
    rule_base, new = case
    better = np.maximum(new, new[::-1])
    assert (np.array(vote(rule_base.exact, better)) >= vote(rule_base.exact, new)).all()
    assert (np.array(rule_base.ranges(better)) >= rule_base.ranges(new)).all()


@given(with_new_units(most=5, effort=1))
def test_the_joint_revision_is_the_best_that_brute_force_finds(case):
    rule_base, new = case
    sizes = [len(rule_set.exact) for rule_set in rule_base.rule_sets]
    assume(sum(sizes) <= 8)
    known, top = rule_base.table.values, rule_base.classes - 1
    everyone = np.concatenate([known, new])
    known_before, before = rule_base.ranges(known), rule_base.ranges(new)

    def merit(kept):
        known_after, (worst, best) = np.hsplit(
            np.array(rule_base.ranges(everyone, kept)), [len(known)]
        )
        lost = ((worst == 0) & (before[0] > 0)) | ((best == top) & (before[1] < top))
        changed = np.not_equal(known_after, known_before).sum()
        return (worst > best).any(), lost.sum(), changed, -sum(map(len, kept))

    flags = map(np.array, product([False, True], repeat=sum(sizes)))
    options = ((np.flatnonzero(f[: sizes[0]]), np.flatnonzero(f[sizes[0] :])) for f in flags)
    revision = revise(rule_base, new, Settings())
    assert merit(revision.kept) == min(map(merit, options))
    assert np.array_equal(
        *(rule_base.ranges(everyone, r) for r in (revision.minimal, revision.kept))
    )


def test_the_infeasible_joint_case_is_relaxed():
    classes = np.array([0, 1])
    rule_base = fit_table(Table(np.array([[1.0, 1], [2, 2]]), classes, classes, 2), Settings())
    new = np.array([[2.0, 1]])
    revision = revise(rule_base, new, Settings())
    worst, best = rule_base.ranges(new, revision.kept)
    assert revision.relaxed.tolist() == [True]
    assert worst == best


@given(tables(most=14), st.data())
def test_construction_keeps_rated_units_and_never_contradicts_itself(table, data):
    rated = np.arange(len(table.low)) < data.draw(st.integers(1, len(table.low)))
    built = construct(table, rated)
    assert np.array_equal(built.low[rated], table.low[rated])
    assert np.array_equal(built.high[rated], table.high[rated])
    assert (built.low >= 0).all() and (built.low <= built.high).all()
