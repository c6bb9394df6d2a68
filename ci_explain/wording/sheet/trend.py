"""A unit over all periods: a line of its score above a table, and a small line for each pillar."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.facts.ranks import Rank
from ci_explain.facts.units.trends import TrendPoint, Trends
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.ranks import rank_text
from ci_explain.wording.sheet.context import compared_group
from ci_explain.wording.unit.explanation import UnitWording

MOST_COLUMNS, MOST_WIDE_COLUMNS = 11, 7
"""The most periods in the table, where their names are short and where they are long."""
MOST_SMALL_LINES = 8
NAMED_BAND = 0.11
"""A band that takes less of the figure's height has no room for its name."""

Span = tuple[float, float]
NamedSpan = tuple[str, float, float]


@dataclass(frozen=True)
class TrendLine:
    """Heights run from 0 at the foot to 1, and are NaN for a gap."""

    description: str
    across: tuple[float, ...]
    heights: tuple[Span, ...]
    """Each period's two ends, which differ where its outcome is a range."""
    average: tuple[float, ...] = ()
    edges: tuple[float, ...] = ()
    """Where one band ends and the next starts."""


@dataclass(frozen=True)
class BandLabel:
    name: str
    height: float
    """In per cent of the figure's."""


@dataclass(frozen=True)
class TrendRow:
    label: str
    cells: tuple[str, ...]
    line: str = ""
    """Which line of the figure draws it: "own", "average" or none."""


@dataclass(frozen=True)
class SmallTrend:
    label: str
    first: str
    last: str
    line: TrendLine


@dataclass(frozen=True)
class Trend:
    heading: str
    line: TrendLine
    bands: tuple[BandLabel, ...]
    """From the top down."""
    periods: TrendRow
    rows: tuple[TrendRow, ...]
    criteria: tuple[SmallTrend, ...] = ()


class TrendWording:
    def __init__(self, wording: UnitWording, trends: Trends) -> None:
        self.wording, self.words, self.say = wording, wording.words, wording.say
        self.trends, self.study = trends, wording.fitted.study

    def __call__(self, facts: UnitFacts) -> tuple[Trend, ...]:
        group = compared_group(self.wording.known, facts)
        if not (points := self.trends.of(facts, in_group=bool(group))):
            return ()
        if facts.tally:
            return tuple(self._of_visits(points, k) for k in range(len(facts.tally.shown)))
        return (self._of_an_index(points, self.words.group_name(0, group.name) if group else ""),)

    def _of_visits(self, visits: list[TrendPoint], k: int) -> Trend:
        """Draws one of the totals. Bands are left out where the patient's group has changed."""
        assert self.wording.totals
        say, total, points = self.say, self.wording.totals.shown[k], visits[-MOST_WIDE_COLUMNS:]
        tallies = [point.tally.shown[k] for point in points if point.tally]
        heading = say("trend.visits")
        if len(points) < len(visits):
            heading = say("trend.last_visits", len(points), total=say.number(len(visits)))
        if self.wording.totals.subscales:
            heading = say("total.titled", label=total.title, text=heading)
        bands, *others = {total.bands_of(tally) for tally in tallies}
        drawn = [] if others else bands.drawn
        rows = [TrendRow(say("ui.total"), tuple(bands.span(t.total) for t in tallies), "own")]
        if not total.spec.total_decides:
            rows.append(TrendRow(total.title, tuple(total.band(t.outcome) for t in tallies)))
        height = _in_equal_bands([(band.name, band.low, band.high) for band in drawn], bands.whole)
        line = TrendLine(
            self._description(rows[0].label, rows[0].cells, points),
            across=_centres(len(points)),
            heights=tuple((height(t.total[0]), height(t.total[1])) for t in tallies),
            edges=tuple(edge / len(drawn) for edge in range(1, len(drawn))),
        )
        labels = tuple(BandLabel(band.name, round(100 / len(drawn), 2)) for band in drawn[::-1])
        periods = self._periods(say("trend.visit"), points)
        return Trend(heading, line, labels, periods, tuple(rows))

    def _of_an_index(self, points: list[TrendPoint], group: str) -> Trend:
        say, sign = self.say, self.words.classes.sign if self.study.has_scores else 1
        short = self.study.has_scores and all(len(point.period) <= 7 for point in points)
        listed, across = _columns(len(points), MOST_COLUMNS if short else MOST_WIDE_COLUMNS)
        rows = list(self._rows([points[k] for k in listed], group))
        own = sign * np.array([point.score for point in points])
        average = sign * np.array([point.average for point in points])
        if self.study.has_scores:
            least = self._spread(self.study.units.scores[:, 0])
            low, high = _padded(np.concatenate([own.ravel(), average]), least)
        else:
            low, high = -0.5, self.words.top + 0.5
        edges, bands = self._bands(low, high)
        line = TrendLine(
            self._description(rows[0].label, [self._outcome(p) for p in points], points),
            across=across,
            heights=tuple(map(tuple, ((own - low) / (high - low)).tolist())),
            average=tuple(((average - low) / (high - low)).tolist()),
            edges=edges,
        )
        return Trend(
            heading=self.words.periods.between(
                "trend.heading", points[0].period, points[-1].period
            ),
            line=line,
            bands=bands,
            periods=self._periods(say("trend.period"), [points[k] for k in listed]),
            rows=tuple(rows),
            criteria=tuple(self._small_lines(points)),
        )

    def _periods(self, label: str, points: list[TrendPoint]) -> TrendRow:
        return TrendRow(label, tuple(self.words.periods.in_short(p.period) for p in points))

    def _outcome(self, point: TrendPoint) -> str:
        words, sign = self.words, self.words.classes.sign
        if math.isnan(point.score[0]):
            return ""
        if not self.study.has_scores:
            return words.span(*(words.class_names[int(end)] for end in point.score))
        cuts = [(sign * cut, False) for cut in words.classes.cuts]
        return words.span(*(words.outcome.value(sign * end, cuts) for end in point.score))

    def _rows(self, points: list[TrendPoint], group: str) -> Iterator[TrendRow]:
        words, say, sign = self.words, self.say, self.words.classes.sign
        label = say("head.score" if self.study.has_scores else "ui.rating")
        if words.outcome_is_rank:
            label = say("ui.rank")
        elif self.study.has_scores and sign < 0:
            label = say("trend.lower_is_better", label=label)
        yield TrendRow(label, tuple(map(self._outcome, points)), "own")
        if not any(point.rank for point in points):
            return
        yield TrendRow(
            say("columns.group_average", group=group) if group else say("columns.average"),
            tuple(
                "" if math.isnan(p.average) else words.outcome.value(sign * p.average)
                for p in points
            ),
            "average",
        )
        if not words.outcome_is_rank:
            yield self._ranks(say("ui.rank"), [point.rank for point in points])
            if group:
                label = say("head.in_group", group=group)
                yield self._ranks(label, [point.group_rank for point in points])

    def _ranks(self, label: str, ranks: list[Rank | None]) -> TrendRow:
        """Each rank says out of how many, unless that never changed."""
        varies = len({rank.total for rank in ranks if rank}) > 1
        cells = (rank_text(self.say, rank, total=varies) if rank else "" for rank in ranks)
        return TrendRow(label, tuple(cells))

    def _spread(self, column: Floats) -> float:
        """Returns the least height of a figure, so that a small step does not look like a leap."""
        known = column[~np.isnan(column)]
        return 0.0 if self.words.confidential or not len(known) else float(known.std())

    def _bands(self, low: float, high: float) -> tuple[tuple[float, ...], tuple[BandLabel, ...]]:
        """Returns the edges and names of the bands in sight. Only declared cuts hold every year."""
        words, spec = self.words, self.study.spec
        if not self.study.has_scores:
            cuts = [k + 0.5 for k in range(words.top)]
        elif words.shows_cuts and not (spec.outcome.quantiles or spec.finds_cuts):
            cuts = sorted(words.classes.sign * cut for cut in words.classes.cuts)
        else:
            return (), ()
        edges = [0.0, *((np.array(cuts) - low) / (high - low)).clip(0, 1).tolist(), 1.0]
        labels = [
            BandLabel(name if share >= NAMED_BAND else "", round(100 * share, 2))
            for name, share in zip(words.class_names, np.diff(edges).tolist(), strict=True)
            if share
        ]
        return tuple(edge for edge in edges if 0 < edge < 1), tuple(labels[::-1])

    def _small_lines(self, points: list[TrendPoint]) -> Iterator[SmallTrend]:
        criteria = self.words.criteria
        if len(criteria) > MOST_SMALL_LINES and not self.study.spec.parts:
            return
        for j, criterion in enumerate(criteria):
            column = np.array([point.values[j] for point in points])
            if np.isnan(column).sum() > len(column) - 2:
                continue
            low, high = _padded(column, self._spread(self.study.units.values[:, j]))
            texts = ["" if math.isnan(v) else criterion.value(v) for v in column.tolist()]
            label = criterion.label.heading
            if criterion.settings.sign < 0:
                label = self.say("trend.lower_is_better", label=label)
            line = TrendLine(
                self._description(label, texts, points),
                across=tuple(np.linspace(0.03, 0.97, len(points)).tolist()),
                heights=tuple((h, h) for h in ((column - low) / (high - low)).tolist()),
            )
            yield SmallTrend(label, texts[0], texts[-1], line)

    def _description(self, label: str, texts: Sequence[str], points: list[TrendPoint]) -> str:
        known = [(text, point.period) for text, point in zip(texts, points, strict=True) if text]
        (before, first), (after, last) = known[0], known[-1]
        first, last = map(self.words.periods.in_full, (first, last))
        slots = {"before": before, "first": first, "after": after, "last": last}
        return self.say("trend.description", label=label, **slots)


def _centres(columns: int) -> tuple[float, ...]:
    return tuple((k + 0.5) / columns for k in range(columns))


def _columns(periods: int, most: int) -> tuple[list[int], tuple[float, ...]]:
    """Returns the periods to list, the first and last among them, and where each period lies."""
    step = math.ceil((periods - 1) / (most - 1))
    listed = sorted({0, *range(periods - 1, 0, -step)})
    return listed, tuple(np.interp(range(periods), listed, _centres(len(listed))).tolist())


def _padded(values: Floats, least: float) -> Span:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    half = 0.62 * (max(high - low, least or 0.2 * abs(high)) or 1)
    return (low + high) / 2 - half, (low + high) / 2 + half


def _in_equal_bands(bands: Sequence[NamedSpan], whole: Span) -> Callable[[float], float]:
    """Returns the height of a total where each of the ascending bands is equally tall."""
    spans = [(low, high) for _, low, high in bands] or [whole]

    def height(total: float) -> float:
        band = next((k for k, (_, high) in enumerate(spans) if total <= high), len(spans) - 1)
        low, high = spans[band]
        within = 0.2 + 0.6 * (total - low) / (high - low) if high > low else 0.5
        return (band + within) / len(spans)

    return height
