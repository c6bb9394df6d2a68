"""Which kind of study a table gets: a built-in scale, a sum of items, or an index."""

from dataclasses import replace
from pathlib import Path

from ci_explain.draft.drafting import Draft, draft_index
from ci_explain.draft.explained import evenly
from ci_explain.draft.inspection.outline import Outline
from ci_explain.draft.inspection.profile import profiles
from ci_explain.draft.languages.doubts import phrase_doubts
from ci_explain.draft.opening import Hints, open_best_table
from ci_explain.draft.scales.drafting import draft_scale, draft_sum, scale_hints
from ci_explain.draft.scales.totals import find_sums
from ci_explain.errors import InputError


def draft_study(path: Path, folder: Path, hints: Hints, scale: str = "") -> Draft:
    """A study file for the table at `path`, to live in `folder`."""
    draft = _draft(path, folder, hints, scale)
    return replace(draft, doubts=[*draft.doubts, *phrase_doubts(hints.languages)])


def _draft(path: Path, folder: Path, hints: Hints, scale: str) -> Draft:
    if scale:
        return draft_scale(path, folder, scale, hints)
    opened = open_best_table(path, hints)
    sample = replace(opened.table, rows=evenly(opened.table.rows))
    if _may_hold_items(sample) and (summed := draft_sum(opened, folder, hints)):
        return summed
    suggestions = scale_hints(sample)
    try:
        draft = draft_index(opened, folder, hints)
    except InputError as error:
        raise InputError(" ".join([str(error), *suggestions])) from None
    return replace(draft, doubts=[*draft.doubts, *suggestions])


def _may_hold_items(table: Outline) -> bool:
    """A look at a sample, which spares most tables a look at every row."""
    if any(note.role == "decision" for note in table.grid.notes.values()):
        return False
    return bool(find_sums(profiles(table, table.rows)))
