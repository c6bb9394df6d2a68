"""The columns and marks that a sheet's profile and tree share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ci_explain.facts.standing import Standings
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.ranks import is_wide_tie, place_text
from ci_explain.wording.sheet.context import UnitContext
from ci_explain.wording.vocabulary import Vocabulary


@dataclass(frozen=True)
class Mark:
    """A strength or a weakness, in a word."""

    text: str = ""
    kind: str = ""


NO_MARK = Mark()


@dataclass(frozen=True)
class ProfileColumns:
    shown: tuple[str, ...]
    """The fields of a row that have a column, in order."""
    headings: dict[str, str]
    worse: str
    better: str


def columns_of(
    words: Vocabulary, facts: UnitFacts, context: UnitContext, rows: Sequence[object]
) -> ProfileColumns:
    """Leaves out each column that would be empty."""
    say, total = words.say, words.say.number(len(words.fitted.study.units))
    headings = {
        "value": say("ui.value"),
        "change": context.change_heading,
        "average": context.average_heading,
        "rank": say("ui.rank") if facts.row is None else say("columns.rank_of", total=total),
    }
    shown = tuple(name for name in headings if any(getattr(row, name) for row in rows))
    return ProfileColumns(shown, headings, say("columns.worse"), say("columns.better"))


def rank_cell(words: Vocabulary, facts: UnitFacts, standings: Standings, node: int) -> str:
    """Returns a rank. It says out of how many where the heading does not, and how wide a tie is."""
    if np.isnan(value := np.concatenate([facts.values, facts.parts])[node]) or facts.tally:
        return ""
    place = standings.place(node, float(value))
    if not place.total:
        return ""
    rank = place_text(words, facts, place, total=place.total < len(words.fitted.study.units))
    if rank and is_wide_tie(place) and facts.origin != "new":
        return words.say("rank.wide_tie", place.tied, rank=rank)
    return rank
