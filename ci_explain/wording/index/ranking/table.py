"""The units in order, each with its outcome, its change, and what stands out."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ci_explain.facts.change.moves import Move
from ci_explain.facts.index.main_criteria import MainCriteria, main_criteria
from ci_explain.facts.index.ranking import merit_of
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.index.distribution import Distribution
from ci_explain.wording.index.headlines import singles_out
from ci_explain.wording.index.ranking.columns import (
    ColumnCells,
    RankingColumn,
    fit_the_page,
    with_widths,
)
from ci_explain.wording.ranks import is_commonplace
from ci_explain.wording.unit.explanation import UnitWording
from ci_explain.wording.unit.values import PrintedValues

WHOLE_ON_PAPER = 300
WHOLE_ON_PAPER_UNNAMED = 60
ENDS_ON_PAPER = 25
ONE_PAGE = 45
WHOLE_ON_SCREEN, FIRST_ON_SCREEN = 250, 100
FEWEST_AT_THE_TOP, TOP, MOST_AT_THE_TOP = 3, 10, 12
MOST_AMOUNTS = 7
"""With more criteria, their values are left to the sheets."""


@dataclass(frozen=True)
class RankingRow:
    id: str
    name: str
    position: int
    """Its position in the ranking, from 0."""
    alphabetical: int
    rank: str
    outcome: str
    """Its `rating` and `score` in one."""
    rating: str
    """Its class, with a mark if that has changed; or its score where there are no classes."""
    score: str
    """The score behind its class."""
    step: int
    """Its step of the distribution, for the filter, or -1 for a range."""
    tone: float
    change: str
    shift: float
    """The key for sorting by change."""
    amounts: tuple[str, ...]
    """Its value on each criterion."""
    strength: str
    weakness: str
    groups: tuple[str, ...]
    data: str
    """JSON for the script: its groups, and for each criterion its value and its standing."""


@dataclass(frozen=True)
class GroupFilter:
    label: str
    options: tuple[str, ...]


@dataclass(frozen=True)
class Ranking:
    heading: str
    note: str
    highlights_note: str
    rows: tuple[RankingRow, ...]
    columns: tuple[RankingColumn, ...]
    top_heading: str
    top: tuple[RankingRow, ...]
    """The top ten, with those that tie for tenth if they are few."""
    has_ranks: bool
    has_scores: bool
    has_amounts: bool
    has_change: bool
    has_highlights: bool
    steps: tuple[tuple[int, str], ...]
    groups: tuple[GroupFilter, ...]
    criteria: str
    """The labels of the criteria, as JSON for the script."""
    on_paper: tuple[tuple[str, tuple[RankingRow, ...]], ...]
    """Parts with a caption each. A long ranking has its two ends only, if it has ends."""
    paper_note: str
    brake: tuple[str, ...]
    """The finding on what most often holds the units back, where a formula tells."""
    fits_a_page: bool
    first_on_screen: int
    """A browser with scripts does not lay out more rows than this until they are asked for."""


class RankingWording:
    def __init__(self, wording: UnitWording, distribution: Distribution) -> None:
        self.wording, self.distribution = wording, distribution
        self.words, self.say, self.known = wording.words, wording.say, wording.known
        self._merit = merit_of(self.words.fitted).tolist()
        self._counts_places = not self.words.fitted.spec.outcome.sum

    def __call__(self, listed: Sequence[UnitFacts]) -> Ranking:
        say, spec = self.say, self.words.fitted.spec
        by_name = sorted(listed, key=lambda facts: (say.sort_key(facts.name), facts.id))
        main = list(main_criteria(self.known, by_name, ignored=is_commonplace))
        order = sorted(range(len(by_name)), key=lambda k: self._sort_key(by_name[k]))
        rows = tuple(
            self._row(by_name[k], position, k, main[k]) for position, k in enumerate(order)
        )
        new, ranked = listed[0].origin == "new", any(row.rank for row in rows)
        parts, paper_note = self._on_paper(rows, ranked=ranked)
        highlights = not spec.outcome.sum and any(pair != (None, None) for pair in main)
        columns = self._columns(rows, highlights=highlights)
        kinds, top = {column.kind for column in columns}, self._top([by_name[k] for k in order])
        by_places = any(facts.rank for facts in listed) and self._counts_places
        changes = self.wording.changes
        named_top = min(top, TOP)
        marked = any(row.rating not in row.outcome for row in rows)
        used = {row.step for row in rows}
        return Ranking(
            heading=say(
                "directory.new" if new else "ranking.heading" if ranked else "directory.heading"
            ),
            note=say.sentences(
                [
                    say("ranking.by_class") if spec.shows_total and not ranked else "",
                    say("ranking.places", since=changes.since) if changes and by_places else "",
                    say("ranking.class_key") if marked else "",
                    say("ranking.unrounded") if _ranks_differ_at_one_score(rows) else "",
                ]
            ),
            highlights_note=say("ranking.drivers" if self.known.scoring else "ranking.highlights")
            if highlights
            else "",
            rows=rows,
            columns=columns,
            top_heading=say("ranking.top", named_top, number=say.small(named_top)),
            top=rows[:top],
            has_ranks=ranked,
            has_scores="score" in kinds,
            has_amounts="amount" in kinds,
            has_change="move" in kinds,
            has_highlights=highlights,
            steps=tuple(pair for pair in enumerate(self.distribution.labels) if pair[0] in used)[
                ::-1
            ],
            groups=tuple(
                GroupFilter(
                    column.replace("_", " "),
                    tuple(sorted({row.groups[k] for row in rows} - {""}, key=say.sort_key)),
                )
                for k, column in enumerate(spec.unit.groups[: len(rows[0].groups)])
            ),
            criteria=json.dumps([c.label.heading for c in self.words.criteria], ensure_ascii=False),
            on_paper=parts,
            paper_note=paper_note,
            brake=() if new else tuple(self._commonest_brake(main)),
            fits_a_page=len(rows) <= ONE_PAGE,
            first_on_screen=len(rows) if len(rows) <= WHOLE_ON_SCREEN else FIRST_ON_SCREEN,
        )

    def _commonest_brake(self, main: Sequence[MainCriteria]) -> Iterator[str]:
        counts = Counter(back for _, back in main if back is not None).most_common(2)
        if not (self.known.scoring and len(counts) == 2 and counts[0][1] > counts[1][1]):
            return
        (j, count), units = counts[0], self.words.counted(len(main))
        yield self.say("influence.formula.brake", criteria=self.words.criteria[j].label.inline)
        yield self.say("influence.formula.brake_count", count, units=units)

    def _sort_key(self, facts: UnitFacts) -> tuple[float, float]:
        """Within a class, those that have a score come first, in its order."""
        if not self.words.fitted.spec.shows_total:
            return 0, 0
        score = self.words.classes.sign * sum(facts.score)
        merit = score if facts.tally else facts.likely
        if facts.row is not None:
            merit = self._merit[facts.row]
        return -merit, -score if facts.rank else math.inf

    def _top(self, ordered: Sequence[UnitFacts]) -> int:
        """Returns how many units make the top ten. A tie is never cut through."""
        ranks = [facts.rank for facts in ordered[: MOST_AT_THE_TOP + 1]]
        if not singles_out(self.words) or len(ranks) <= MOST_AT_THE_TOP or None in ranks:
            return 0
        ends = [k for k in range(FEWEST_AT_THE_TOP, len(ranks)) if ranks[k] != ranks[k - 1]]
        return min((k for k in ends if k >= TOP), default=max(ends, default=0))

    def _columns(
        self, rows: Sequence[RankingRow], *, highlights: bool
    ) -> tuple[RankingColumn, ...]:
        say, spec = self.say, self.words.fitted.spec
        score = say("ui.total" if spec.outcome.sum else "ui.score")
        first: list[ColumnCells] = [
            (say("ui.rank"), "position", [row.rank for row in rows]),
            (say("ui.unit"), "unit", [row.name for row in rows]),
            (
                say("ui.results" if spec.subscales else "ui.rating"),
                "result",
                [row.rating for row in rows],
            ),
            (score, "score", [row.score for row in rows]),
            (say("ui.change"), "move", [row.change for row in rows]),
        ]
        first = [
            (heading, kind, cells)
            for heading, kind, cells in first
            if any(cells) and not (kind == "move" and spec.subscales)
        ]
        keys = ("lifted_by", "held_back_by") if self.known.scoring else ("strength", "weakness")
        last: list[ColumnCells] = [
            (say(f"ui.{keys[0]}"), "lifts", [row.strength for row in rows]),
            (say(f"ui.{keys[1]}"), "holds", [row.weakness for row in rows]),
        ]
        last = last if highlights else []
        if spec.outcome.sum or len(spec.criteria) > MOST_AMOUNTS:
            return with_widths([*first, *last])
        amounts: list[ColumnCells] = [
            (criterion.brief.label.heading, "amount", [row.amounts[j] for row in rows])
            for j, criterion in enumerate(self.words.criteria)
        ]
        whole = [*first, *amounts, *last]
        return with_widths(whole if spec.parts or fit_the_page(whole) else [*first, *last])

    def _on_paper(
        self, rows: tuple[RankingRow, ...], *, ranked: bool
    ) -> tuple[tuple[tuple[str, tuple[RankingRow, ...]], ...], str]:
        say, named = self.say, bool(self.words.fitted.spec.unit.column)
        if len(rows) <= (WHOLE_ON_PAPER if named else WHOLE_ON_PAPER_UNNAMED):
            return (("", rows),), ""
        note = say("ranking.elsewhere", units=self.words.counted(len(rows)))
        if not (ranked and named):
            return (), note
        count = say.number(ENDS_ON_PAPER)
        first = say("ranking.first", shown=count), rows[:ENDS_ON_PAPER]
        return (first, (say("ranking.last", shown=count), rows[-ENDS_ON_PAPER:])), note

    def _rating_and_score(self, facts: UnitFacts) -> tuple[str, str]:
        words, say = self.words, self.say
        if facts.tally and not facts.tally.recorded:
            return say("items.gap"), ""
        if facts.tally and facts.tally.subscales and self.wording.totals:
            return self.wording.totals.outcome(facts.tally), ""
        if (verdicts := self.wording.verdicts).is_estimate(facts):
            outcome = words.outcome_text(facts.likely, facts.likely, alone=True)
            if facts.by_its_score and not words.classes.named:
                return verdicts.computed_score(facts), ""
            if verdicts.is_certain(facts):
                return outcome, verdicts.computed_score(facts)
            return say("frame.estimate", outcome=outcome), ""
        outcome = PrintedValues(words, facts).outcome(alone=True)
        if facts.origin == "assigned":
            return say("frame.assigned", outcome=outcome), ""
        return outcome, verdicts.score_behind(facts)

    def _row(self, facts: UnitFacts, position: int, place: int, main: MainCriteria) -> RankingRow:
        words, say, changes = self.words, self.say, self.wording.changes
        rating, score = self._rating_and_score(facts)
        estimate = self.wording.verdicts.is_estimate(facts)
        low, high = (facts.likely, facts.likely) if estimate else facts.outcome
        single = low == high and words.fitted.spec.shows_total
        change, shift = self._change(facts, changes.moves.of(facts)) if changes else ("", 0.0)
        groups = tuple(name and words.group_name(k, name) for k, name in enumerate(facts.groups))
        standing = self.known.standings.percentiles(facts.values[None])[0].round(6).tolist()
        values = [
            None if math.isnan(value) else [criterion.value(value), own]
            for criterion, value, own in zip(
                words.criteria, facts.values.tolist(), standing, strict=True
            )
        ]
        return RankingRow(
            id=facts.id,
            name=words.name(facts.id, facts.name),
            position=position,
            alphabetical=place,
            rank=say.number(facts.rank.place) if facts.rank and not facts.tally else "",
            outcome=say("ranking.with_score", outcome=rating, score=score) if score else rating,
            rating=self._marked(facts, rating),
            score=score,
            step=int(self.distribution.step_of[low]) if single else -1,
            tone=self.distribution.tone(low) if single else -1.0,
            change=change,
            shift=shift,
            amounts=tuple(str(value[0]) if value else say("ranking.gap") for value in values),
            strength="" if facts.tally else self._label(main[0], standing, strong=True),
            weakness="" if facts.tally else self._label(main[1], standing, strong=False),
            groups=groups,
            data=json.dumps([groups, values], ensure_ascii=False, separators=(",", ":")),
        )

    def _marked(self, facts: UnitFacts, rating: str) -> str:
        """Marks a change of class, where the column of the change counts places."""
        changes = self.wording.changes
        if not (changes and facts.rank and self._counts_places and self.words.classes.named):
            return rating
        way = changes.moves.of(facts).direction
        return self.say(f"ranking.class_{way}", outcome=rating) if way in ("up", "down") else rating

    def _label(self, j: int | None, standing: Sequence[float], *, strong: bool) -> str:
        """Where lower is better, it adds "low" or "high" if the value lies in that half."""
        if j is None:
            return self.say("ranking.nothing")
        criterion = self.words.criteria[j].brief
        if criterion.settings.sign > 0 or (standing[j] > 0.5) != strong:
            return criterion.label.heading
        return self.say("ranking.low" if strong else "ranking.high", label=criterion.label.heading)

    def _change(self, facts: UnitFacts, move: Move) -> tuple[str, float]:
        """Tells the places gained, or else the class that it came from, with a key to sort by."""
        say, changes = self.say, self.wording.changes
        if not move.before or not changes:
            return say("ranking.new"), 0
        if self._counts_places and facts.rank and move.before.rank and move.direction:
            gain = changes.moves.places_gained(facts)
            key = "ranking.places_up" if gain > 0 else "ranking.places_down"
            return say(key, abs(gain)) if gain else say.number(0), gain
        if move.direction not in ("up", "down"):
            return say("ranking.same") if move.direction else "", 0
        visits, shift = self.wording.visits, 1 if move.direction == "up" else -1
        before = (visits.outcomes(facts) if visits else changes.outcomes(facts, move.before))[0]
        return say(f"ranking.{move.direction}", before=before), shift


def _ranks_differ_at_one_score(rows: Sequence[RankingRow]) -> bool:
    scored = [(row.score or row.rating, row.rank) for row in rows if row.rank]
    return any(a[0] == b[0] and a[1] != b[1] for a, b in pairwise(scored))
