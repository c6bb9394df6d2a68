"""From candidates to minimal rules: drop each whose thresholds dominate another's."""

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.engine.cones import slices
from ci_explain.engine.rules import Rules
from ci_explain.progress import check_cancelled, step

LARGE_GROUP = 48
ROWS_AT_ONCE = 256


def ranks_of(values: Floats) -> Ints:
    """Returns each value's position among the distinct values of its criterion, or -1 for a gap."""
    ranks = np.empty(values.shape, np.int16 if len(values) < 2**15 - 1 else np.int32)
    for j, column in enumerate(values.T):
        ranks[:, j] = np.where(np.isnan(column), -1, np.unique(column, return_inverse=True)[1])
    return ranks


@step("Dropping weaker rules")
def minimal_rules(bases: Floats, base: Ints, criteria: Ints, level: Ints) -> Rules:
    """Makes rules of the candidates that no other outdoes.

    The candidates are of one length, and take their thresholds from `bases[base]`.
    """
    ranks = ranks_of(bases)[base[:, None], criteria]
    # In this order a rule can be made redundant only by an earlier one of its group.
    order = np.lexsort((ranks.sum(axis=1), *criteria.T, level))
    base, criteria, level, ranks = base[order], criteria[order], level[order], ranks[order]
    first = np.ones(len(level), bool)
    first[1:] = (level[1:] != level[:-1]) | (criteria[1:] != criteria[:-1]).any(axis=1)
    keep = _undominated(ranks, np.flatnonzero(first))
    return Rules.exact(criteria[keep], bases[base[keep, None], criteria[keep]], level[keep])


def _undominated(ranks: Ints, starts: Ints) -> Bools:
    sizes = np.diff(starts, append=len(ranks))
    keep = np.ones(len(ranks), bool)
    large = sizes > LARGE_GROUP
    for start, size in zip(starts[large], sizes[large], strict=True):
        keep[start : start + size] = pareto_front(ranks[start : start + size])

    # The many small groups go together: each member against the one `gap` places before it.
    position = np.arange(len(ranks)) - np.repeat(starts, sizes)
    active = np.flatnonzero(~np.repeat(large, sizes))
    for gap in range(1, LARGE_GROUP):
        active = active[position[active] >= gap]
        if not len(active):
            break
        beaten = (ranks[active - gap] <= ranks[active]).all(axis=1)
        keep[active[beaten]] = False
        active = active[~beaten]
    return keep


def pareto_front(ranks: Ints) -> Bools:
    """Marks the rows that no earlier row is at or below on every column."""
    columns = np.ascontiguousarray(ranks.T)
    front = np.zeros(0, np.int64)
    for part in slices(len(ranks), ROWS_AT_ONCE):
        check_cancelled()
        rows = np.arange(part.start, part.stop)
        # The first rows beat the most, so few are left to compare with the others.
        for earlier in filter(len, (front[:ROWS_AT_ONCE], front[ROWS_AT_ONCE:])):
            rows = rows[~_at_or_below(columns, earlier, rows).any(axis=1)]
        beaten = _at_or_below(columns, rows, rows) & np.tri(len(rows), k=-1, dtype=bool)
        front = np.concatenate([front, rows[~beaten.any(axis=1)]])
    keep = np.zeros(len(ranks), bool)
    keep[front] = True
    return keep


def _at_or_below(columns: Ints, others: Ints, rows: Ints) -> Bools:
    """Tells, for each row and each of the others, whether the other is nowhere above the row."""
    theirs, own = columns.take(others, axis=1), columns.take(rows, axis=1)[:, :, None]
    below: Bools = theirs[0] <= own[0]
    for j in range(1, len(columns)):
        below &= theirs[j] <= own[j]
    return below
