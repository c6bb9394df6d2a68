"""Making a cover problem smaller without losing its best covers."""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bits, Bools, Ints
from ci_explain.engine.cones import first_one, pack, slices, unpack
from ci_explain.engine.minimal_set.sparse_sets import SparseSets
from ci_explain.progress import check_cancelled

WORDS_AT_ONCE = 2**19
SMALLEST_BATCH = 2048
SMALL_PROBLEM = 20_000
MAX_SHARE_LEFT = 0.9
"""A larger problem is reduced again only if its last round left at most this share of it."""


class ReducedCover(NamedTuple):
    forced: list[int]
    """The sets that the cover needs."""
    rows: Ints
    """The sets still worth a look."""
    core: SparseSets
    """Those sets, by the elements that are left to cover."""


def reduce_cover(sets: SparseSets, *, keep_preferred: bool) -> ReducedCover:
    """Takes the sets that are forced, and drops the sets and elements that others make needless.

    With `keep_preferred`, a set gives way only to one that comes before it.
    """
    forced: list[int] = []
    rows = np.arange(len(sets))
    while before := prod(sets.shape):
        needed = np.flatnonzero(sets.within(sets.times_held == 1).sizes)
        forced += rows[needed].tolist()
        sets = sets.within(sets.take(needed).times_held == 0)
        if not sets.shape[1]:
            break
        sets = sets.within(_hard_elements(sets))

        order = np.flatnonzero(sets.sizes)
        if not keep_preferred:
            order = order[np.argsort(-sets.sizes[order], kind="stable")]
        order = np.sort(order[_not_within_earlier(sets.take(order))])
        rows, sets = rows[order], sets.take(order)
        after = prod(sets.shape)
        if after == before or after > max(SMALL_PROBLEM, MAX_SHARE_LEFT * before):
            return ReducedCover(forced, rows, sets)
    return ReducedCover(forced, rows[:0], sets.take(rows[:0]))


def _supersets(sets: SparseSets, start: int = 0) -> Iterator[tuple[Ints, Bits]]:
    """Yields batches of the rows from `start`, and for each row those that contain it.

    No row may be empty.
    """
    holders = sets.holders()
    row_words = holders.shape[1] * (1 + len(sets.elements) // len(sets))
    for part in slices(len(sets) - start, 1 + WORDS_AT_ONCE // row_words):
        check_cancelled()
        starts = sets.starts[start + part.start : start + part.stop + 1]
        held = holders.take(sets.elements[starts[0] : starts[-1]], axis=0)
        containing = np.bitwise_and.reduceat(held, starts[:-1] - starts[0])
        yield start + np.arange(part.start, part.stop), containing


def _not_within_earlier(sets: SparseSets) -> Ints:
    """Returns the rows that no earlier row contains.

    Rows come in batches, and each is compared only with the earlier rows that were kept.
    """
    kept, done = np.zeros(0, np.int64), 0
    while done < len(sets):
        fresh = np.arange(done, min(len(sets), done + max(SMALLEST_BATCH, len(kept) // 2)))
        found = _supersets(sets.take(np.concatenate([kept, fresh])), start=len(kept))
        alone = np.concatenate([first_one(containing) == rows for rows, containing in found])
        kept, done = np.concatenate([kept, fresh[alone]]), done + len(fresh)
    return kept


def _hard_elements(sets: SparseSets) -> Bools:
    """Marks the elements to keep. One that is in every set of another is covered for free."""
    order = np.argsort(sets.times_held, kind="stable")
    free = pack(np.zeros(len(order), bool))
    for rows, implied in _supersets(sets.transposed().take(order)):
        first_of_its_like = first_one(implied) == rows
        implied[np.arange(len(rows)), rows // 64] ^= np.uint64(1) << (rows % 64).astype(np.uint64)
        free |= np.bitwise_or.reduce(implied[first_of_its_like])
    return np.asarray(~unpack(free, len(order))[np.argsort(order)])
