"""The average score over the periods, of all units and of each group, in words and lines."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.facts.index.trend import IndexTrend
from ci_explain.facts.reasons.reason import ENOUGH_UNITS
from ci_explain.wording.measures import MeasureWording
from ci_explain.wording.sheet.trend import SmallTrend, TrendLine, TrendRow
from ci_explain.wording.vocabulary import Vocabulary

MOST_COLUMNS, MOST_GROUPS, MOST_SMALL_LINES = 10, 12, 8


@dataclass(frozen=True)
class IndexTrendText:
    heading: str
    findings: tuple[str, ...]
    line: TrendLine
    periods: TrendRow
    rows: tuple[TrendRow, ...]
    """The average of all units, then those of the groups."""
    criteria: tuple[SmallTrend, ...]
    note: str


class IndexTrendWording:
    def __init__(self, words: Vocabulary, trend: IndexTrend) -> None:
        self.words, self.say, self.trend = words, words.say, trend
        self._merits = words.classes.sign * trend.scores
        self._ends = trend.periods[0], trend.periods[-1]
        count = len(trend.periods)
        self._listed = np.unique(np.linspace(0, count - 1, min(count, MOST_COLUMNS)).round())

    def __call__(self) -> IndexTrendText:
        say, trend, average = self.say, self.trend, self._merits.mean(axis=1)
        centres = (np.arange(len(self._listed)) + 0.5) / len(self._listed)
        across = np.interp(range(len(average)), self._listed, centres)
        label = say("index_trend.average")
        everyone = len(trend.ids) == len(self.words.fitted.study.units)
        return IndexTrendText(
            heading=self.words.periods.between("trend.heading", *self._ends),
            findings=(self._overall(average), *self._largest_gain()),
            line=self._line(label, self.words.outcome, average, across, self._merits[-1]),
            periods=TrendRow(
                say("trend.period"),
                tuple(self.words.periods.in_short(trend.periods[int(k)]) for k in self._listed),
            ),
            rows=(self._row(label, average, "own"), *self._groups()),
            criteria=tuple(self._small_lines()),
            note=""
            if everyone
            else say("index_trend.panel", units=self.words.counted(len(trend.ids))),
        )

    def _overall(self, average: Floats) -> str:
        before, after = (self.words.outcome.value(end) for end in average[[0, -1]].tolist())
        key = "level" if before == after else "better" if average[-1] > average[0] else "worse"
        return self.words.periods.between(
            f"index_trend.{key}", *self._ends, before=before, after=after
        )

    def _largest_gain(self) -> Iterator[str]:
        gains = (self._merits[-1] - self._merits[0]).round(12)
        units, best = self.words.fitted.study.units, int(gains.argmax())
        unit = self.trend.ids[best]
        if gains[best] > 0 and (gains == gains[best]).sum() == 1 and unit in units.ids:
            old, new = self._merits[[0, -1], best].tolist()
            nearby = self.words.midpoint(old, new)
            yield self.say(
                "index_trend.furthest",
                unit=self.words.name_of(units.ids.index(unit)),
                before=self.words.outcome.value(old, nearby),
                after=self.words.outcome.value(new, nearby),
            )

    def _row(self, label: str, merits: Floats, line: str = "") -> TrendRow:
        cells = (self.words.outcome.value(float(merits[int(k)])) for k in self._listed)
        return TrendRow(label, tuple(cells), line)

    def _groups(self) -> Iterator[TrendRow]:
        names = np.array(self.trend.groups)
        sizes = Counter(filter(None, self.trend.groups))
        averages = {
            name: self._merits[:, names == name].mean(axis=1)
            for name, size in sorted(sizes.items())
            if size >= ENOUGH_UNITS
        }
        if 1 < len(averages) <= MOST_GROUPS:
            for name in sorted(averages, key=lambda name: -averages[name][-1]):
                yield self._row(self.words.group_name(0, name), averages[name])

    def _small_lines(self) -> Iterator[SmallTrend]:
        criteria, values = self.words.criteria, self.words.fitted.study.units.values
        across = np.linspace(0.03, 0.97, len(self.trend.periods))
        for j, criterion in enumerate(criteria if len(criteria) <= MOST_SMALL_LINES else ()):
            means, label = self.trend.criteria[:, j], criterion.label.heading
            if criterion.settings.steps or np.isnan(means).any():
                continue
            if criterion.settings.sign < 0:
                label = self.say("trend.lower_is_better", label=label)
            first, last = map(criterion.value, means[[0, -1]].tolist())
            line = self._line(label, criterion, means, across, values[:, j])
            yield SmallTrend(label, first, last, line)

    def _line(
        self, label: str, measure: MeasureWording, means: Floats, across: Floats, today: Floats
    ) -> TrendLine:
        """The figure is as tall as today's units differ, at least, so a small step looks small."""
        span = 1.25 * max(float(np.ptp(means)), float(np.nanstd(today))) or 1
        heights = 0.5 + (means - (means.max() + means.min()) / 2) / span
        before, after = map(measure.value, means[[0, -1]].tolist())
        first, last = map(self.words.periods.in_full, self._ends)
        return TrendLine(
            self.say(
                "trend.description", label=label, before=before, after=after, first=first, last=last
            ),
            across=tuple(across.tolist()),
            heights=tuple((height, height) for height in heights.round(6).tolist()),
        )
