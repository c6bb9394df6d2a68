"""What sets the classes apart, in words and as points for a scatter plot."""

from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats, Ints
from ci_explain.engine.rules import Kind
from ci_explain.facts.index.boundaries import Boundary
from ci_explain.facts.index.sample import sample_rows
from ci_explain.facts.reasons.reason import Reason
from ci_explain.study.agreement import rank_agreement
from ci_explain.wording.rule_text import RuleText, RuleWording
from ci_explain.wording.sheet.axes import Axis, criterion_axes

MOST_POINTS = 1_000
SCATTER = 0.7
"""Units on one step are spread over this much of it, so that each shows."""

Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Plot:
    """A scatter plot. Places run from 0 to 1, and better is up and to the right."""

    across: str
    up: str
    across_ends: tuple[str, str, str]
    up_ends: tuple[str, str, str]
    above: Points
    below: Points
    box: tuple[float, float, float, float]
    """The left, bottom, right and top of the first rule."""
    key: str
    description: str


@dataclass(frozen=True)
class BoundaryText:
    heading: str
    rules: tuple[RuleText, ...]
    coverage: str
    plot: Plot | None


class BoundaryWording:
    def __init__(self, rules: RuleWording) -> None:
        self.rules, self.words, self.say = rules, rules.words, rules.say
        self.table, self.axes = self.words.fitted.table, criterion_axes(self.words, may_share=False)

    def __call__(self, boundary: Boundary) -> BoundaryText:
        say = self.say
        summary = self.rules.summary(Kind.AT_LEAST, boundary.level, boundary.bound)
        reasons = (*boundary.floors, *boundary.ceilings)
        coverage = say(
            "boundary.meet_all" if boundary.covered == boundary.above > 1 else "boundary.meet",
            len(boundary.floors),
            covered=say.number(boundary.covered),
            units=self.words.counted(boundary.above),
            outcome=say(f"boundary.side.{self.words.family}", summary=summary),
        )
        drawable = self.table.values.shape[1] > 1 and not self.words.confidential
        return BoundaryText(
            heading=say(f"boundary.heading.{self.words.family}", summary=summary),
            rules=tuple(map(self.rules, reasons)),
            coverage=coverage if boundary.floors else "",
            plot=self._plot(boundary, reasons, summary) if drawable else None,
        )

    def _plot(self, boundary: Boundary, reasons: tuple[Reason, ...], summary: str) -> Plot:
        say, table, reason = self.say, self.table, reasons[0]
        across, up = self._criteria(boundary, reasons)
        known = np.flatnonzero(~np.isnan(table.values[:, [across, up]]).any(axis=1))
        rows = known[sample_rows(table.take(known), MOST_POINTS)]
        places = np.stack(
            [self._places(rows, j, turn) for j, turn in ((across, 0.7549), (up, 0.5698))], axis=1
        )
        above = table.low[rows] >= boundary.level
        limits = {
            c.criterion: _edge(self.axes[c.criterion], reason.kind, c.shown)
            for c in reason.conditions
        }
        if reason.kind is Kind.AT_LEAST:
            box = limits.get(across, 0.0), limits.get(up, 0.0), 1.0, 1.0
        else:
            box = 0.0, 0.0, limits.get(across, 1.0), limits.get(up, 1.0)
        labels = [self.words.criteria[j].label for j in (across, up)]
        key = [say("boundary.key", summary=summary)]
        if len(rows) < len(table.low):
            key.append(
                say(
                    "boundary.some",
                    shown=say.number(len(rows)),
                    units=self.words.counted(len(table.low)),
                )
            )
        return Plot(
            across=self._axis_label(across),
            up=self._axis_label(up),
            across_ends=self.axes[across].labels,
            up_ends=self.axes[up].labels,
            above=tuple(map(tuple, places[above].tolist())),
            below=tuple(map(tuple, places[~above].tolist())),
            box=box,
            key=say.sentences(key),
            description=say("boundary.plot", across=labels[0].inline, up=labels[1].inline),
        )

    def _axis_label(self, j: int) -> str:
        criterion = self.words.criteria[j]
        lower = criterion.settings.sign < 0
        return (
            self.say("boundary.lower", label=criterion.label.heading)
            if lower
            else criterion.label.heading
        )

    def _criteria(self, boundary: Boundary, reasons: tuple[Reason, ...]) -> list[int]:
        """Returns two criteria: those of the rules in order, then those that tell the most."""
        above = (self.table.low >= boundary.level).astype(float)
        agreement = np.round([rank_agreement(column, above) for column in self.table.values.T], 9)
        used = [condition.criterion for reason in reasons for condition in reason.conditions]
        return list(dict.fromkeys([*used, *np.argsort(-agreement, kind="stable").tolist()]))[:2]

    def _places(self, rows: Ints, j: int, turn: float) -> Floats:
        axis, values = self.axes[j], self.table.values[rows, j]
        # Multiples of an irrational number spread evenly, and are the same on every run.
        spread = SCATTER * (np.arange(len(rows)) * turn % 1 - 0.5) if axis.levels else 0
        return axis.place(values + spread).round(4)


def _edge(axis: Axis, kind: Kind, threshold: float) -> float:
    return float(axis.place(np.array(axis.edge(kind, threshold))))
