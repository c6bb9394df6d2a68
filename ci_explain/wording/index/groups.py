"""The groups, compared."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ci_explain.facts.reasons.reason import ENOUGH_UNITS
from ci_explain.facts.units.groups import Group
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.wording.index.distribution import Bar, Distribution
from ci_explain.wording.index.headlines import singles_out

MOST_GROUPS, MOST_LEADERS = 60, 2


@dataclass(frozen=True)
class GroupRow:
    name: str
    size: str
    middle: str
    bars: tuple[Bar, ...]
    """Its units on each step, the worst first."""
    description: str
    median: str
    """The median score where scores may be told, and otherwise the `middle` outcome."""
    leaders: str
    """Its units with the best score, where the report names units."""


@dataclass(frozen=True)
class GroupTable:
    label: str
    rows: tuple[GroupRow, ...]
    """The groups, the best first."""
    rest: str
    median_heading: str
    has_leaders: bool


class GroupsWording:
    def __init__(self, known: KnownUnits, distribution: Distribution) -> None:
        self.distribution, self.words, self.say = distribution, distribution.words, distribution.say
        self.table = known.fitted.table
        self.columns = [list(named.values()) for named in known.groups.by_name]
        study = known.fitted.study
        self._scores = study.classes.sign * study.exact_scores
        hidden = self.words.confidential or self.words.outcome_is_rank or study.spec.outcome.sum
        measured = study.classes.named or not self.words.graded
        self._by_score = measured and not (hidden or np.isnan(self._scores).any())

    def tables(self) -> Iterator[GroupTable]:
        for label, groups in zip(self.words.fitted.spec.unit.groups, self.columns, strict=False):
            shown = sorted(groups, key=lambda group: -len(group.rows))[:MOST_GROUPS]
            shown.sort(
                key=lambda group: (
                    -self._median(group) if self._by_score else -self._middle(group),
                    -self.table.low[group.rows].mean(),
                    group.name,
                )
            )
            rest = (
                self.say("groups.rest", len(groups) - len(shown))
                if len(groups) > len(shown)
                else ""
            )
            if len(groups) > 1:
                rows = tuple(map(self._row, shown))
                heading = self.say("groups.median_score" if self._by_score else "ui.median")
                has_leaders = any(row.leaders for row in rows)
                yield GroupTable(label.replace("_", " "), rows, rest, heading, has_leaders)

    def _median(self, group: Group) -> float:
        return float(np.median(self._scores[group.rows]))

    def _leaders(self, group: Group) -> str:
        if not (self._by_score and singles_out(self.words)):
            return ""
        scores = self._scores[group.rows]
        rows = self.words.by_name(group.rows[scores == scores.max()].tolist())
        if len(rows) > MOST_LEADERS:
            return self.words.counted(len(rows))
        return self.say.marks.semicolon.join(map(self.words.name_of, rows))

    def _middle(self, group: Group) -> int:
        """Returns the outcome of the middle unit, or the worse of the two in the middle."""
        return int(np.sort(self.table.low[group.rows])[(len(group.rows) - 1) // 2])

    def _middle_text(self, group: Group, *, alone: bool) -> str:
        middle = self._middle(group)
        if self.words.classes.named:
            return self.words.outcome_text(middle, middle, alone=alone)
        return self.words.estimate(middle)

    def _row(self, group: Group) -> GroupRow:
        bars = tuple(bar for bar in self.distribution.bars(group.rows)[::-1] if bar.units)
        middle = self._middle_text(group, alone=True)
        return GroupRow(
            name=self._name(group),
            size=self.say.number(len(group.rows)),
            middle=middle,
            bars=bars,
            description=self.say.join([bar.description for bar in bars]),
            median=self.words.outcome.value(self._median(group)) if self._by_score else middle,
            leaders=self._leaders(group),
        )

    def _name(self, group: Group) -> str:
        return self.words.group_name(group.column, group.name)

    def findings(self) -> Iterator[list[str]]:
        """Names the best and the worst of the groups that are not tiny, unless another ties."""
        for groups in self.columns:
            large = [group for group in groups if len(group.rows) >= ENOUGH_UNITS]
            if len(large) < 2:
                continue
            without_scores = self._by_share if self.words.graded else self._by_middle
            sentences = list((self._by_median if self._by_score else without_scores)(large))
            if sentences and len(large) < len(groups):
                number = self.say.small(ENOUGH_UNITS)
                sentences[0] = self.say("groups.among_large", number=number, finding=sentences[0])
            yield sentences

    def _by_median(self, groups: list[Group]) -> Iterator[str]:
        medians = [round(self._median(group), 12) for group in groups]
        nearby = self.words.midpoint(min(medians), max(medians))
        for side, group in _sole_ends(groups, medians):
            score = self.words.outcome.value(self._median(group), nearby)
            yield self.say(f"groups.{side}_median", group=self._name(group), score=score)

    def _by_middle(self, groups: list[Group]) -> Iterator[str]:
        for side, group in _sole_ends(groups, list(map(self._middle, groups))):
            yield self.say(
                f"groups.{side}_middle",
                group=self._name(group),
                outcome=self._middle_text(group, alone=False),
            )

    def _by_share(self, groups: list[Group]) -> Iterator[str]:
        """Compares the shares of units at or above the class that splits all most evenly."""
        words, low = self.words, self.table.low
        level = min(range(1, words.top + 1), key=lambda k: abs((low >= k).mean() - 0.5))
        counts = {group.name: int((low[group.rows] >= level).sum()) for group in groups}
        outcome = words.outcome_text(level, level)
        wanted = (
            outcome if level == words.top else self.say("summary.class.or_better", outcome=outcome)
        )
        for side, group in _sole_ends(groups, [counts[g.name] / len(g.rows) for g in groups]):
            yield self.say(
                f"groups.{side}_share",
                counts[group.name],
                group=self._name(group),
                outcome=wanted,
                total=self.say.number(len(group.rows)),
            )


def _sole_ends(
    groups: list[Group], numbers: list[float] | list[int]
) -> Iterator[tuple[str, Group]]:
    for side, end in (("best", max(numbers)), ("worst", min(numbers))):
        found = [group for group, number in zip(groups, numbers, strict=True) if number == end]
        if len(found) == 1:
            yield side, found[0]
