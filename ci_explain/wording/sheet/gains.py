"""The figure of the points that a unit gains and loses against those just above it."""

from dataclasses import dataclass

import numpy as np

from ci_explain.engine.rules import Kind
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.formula.peer_groups import PeerGroupWording
from ci_explain.wording.formula.points import rounded_points

MOST_BARS = 6
LONGEST_BAR = 3.2
"""In ems, which leaves room for the number in its half of the figure."""


@dataclass(frozen=True)
class GainBar:
    label: str
    lost: str
    gained: str
    length: float


@dataclass(frozen=True)
class GainsFigure:
    heading: str
    caption: str
    lost: str
    gained: str
    bars: tuple[GainBar, ...]
    """The largest gain comes first and the largest loss last, before any line for the rest."""


def gains_figure(peers: PeerGroupWording, facts: UnitFacts) -> GainsFigure | None:
    """Sets a unit against those just above it, or the very first against those just below."""
    words, say, formula = peers.words, peers.say, facts.formula
    if not (formula and facts.has_drivers):
        return None
    kind = Kind.AT_MOST if facts.drags else Kind.AT_LEAST
    gains = np.array(formula.gains(kind))
    largest = [
        j for j in np.argsort(-np.abs(gains), kind="stable").tolist() if not np.isnan(gains[j])
    ]
    if len(largest) < 2:
        return None
    shown = largest if len(largest) <= MOST_BARS + 1 else largest[:MOST_BARS]
    shown += [j for j in facts.drags[:1] if j not in shown]
    lines = [(words.criteria[j].label.heading, float(gains[j])) for j in shown]
    lines.sort(key=lambda line: -line[1])
    if rest := [j for j in largest if j not in shown]:
        lines.append((say("gains.rest", len(rest)), float(gains[rest].sum())))
    drivers = formula.drivers_or_nearest(kind).criteria
    places = max(rounded_points(words, driver.points)[1] for driver in drivers)
    longest = max(abs(points) for _, points in lines)
    bars = []
    for label, points in lines:
        size = round(abs(points) * (1 + 1e-14), places)
        length = round(LONGEST_BAR * abs(points) / longest, 2) if size else 0.0
        text = say.number(size, places)
        lost = bool(points < 0 and size)
        bars.append(GainBar(label, text if lost else "", "" if lost else text, length))
    return GainsFigure(
        say("gains.heading", peers=peers(facts, kind)),
        say("gains.caption" if formula.exact else "gains.caption_estimated"),
        say("gains.lost"),
        say("gains.gained"),
        tuple(bars),
    )
