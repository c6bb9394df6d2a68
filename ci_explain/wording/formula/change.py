"""A change of score by criterion, in words."""

from collections.abc import Iterator, Mapping

from ci_explain.facts.change.points import PointShift, ScoreChange
from ci_explain.facts.formula.scoring import DRIVER_SHARE
from ci_explain.wording.formula.points import score_points_text
from ci_explain.wording.measures import CriterionWording
from ci_explain.wording.vocabulary import Vocabulary

MOST_NAMED = 2
WORTH_A_MENTION = 0.25
"""A shift against the way that the score went is named if it has this share of the largest."""


class ScoreChangeWording:
    """`nodes` holds the words for each criterion and part."""

    def __init__(self, words: Vocabulary, nodes: Mapping[int, CriterionWording]) -> None:
        self.words, self.say, self.nodes = words, words.say, nodes

    def __call__(self, change: ScoreChange, *, exact: bool) -> Iterator[str]:
        """Yields the main shifts in the way that the score went, their parts, and the others."""
        yield self.main_shifts(change, change.way, exact=exact)
        if len(change.trail) > 1:
            parent = self.nodes[change.trail[0].node].brief.label.inline
            key = f"formula.change.{'gained' if change.way > 0 else 'lost'}_within"
            values = self._values(change.trail[-1])
            # A rise in the score for a "gender gap" is no wider gap.
            if self.nodes[change.trail[-1].node].label.frame == "frame.on":
                values["label"] = self.say("frame.score_for", label=values["label"])
            yield self.say(key, parent=parent, **values)
        yield self.main_shifts(change, -change.way, exact=exact)

    def main_shifts(self, change: ScoreChange, way: int, *, exact: bool) -> str:
        """Returns a sentence on the largest gains if `way` is 1, or on the largest losses."""
        shifts = [shift for shift in change.shifts if way * shift.points > 0]
        if not shifts:
            return ""
        largest = abs(shifts[0].points)
        if way != change.way and largest < WORTH_A_MENTION * abs(change.shifts[0].points):
            return ""
        named = [
            self.say(
                "formula.change.shift",
                points=score_points_text(self.words, shift.points, exact=exact),
                **self._values(shift),
            )
            for shift in shifts[: MOST_NAMED if way == change.way else 1]
            if abs(shift.points) >= DRIVER_SHARE * largest
        ]
        key = f"formula.change.{'gained' if way > 0 else 'lost'}"
        return self.say.first_that_fits(
            self.say(
                key if count == len(shifts) else f"{key}_most", shifts=self.say.join(named[:count])
            )
            for count in range(len(named), 0, -1)
        )

    def _values(self, shift: PointShift) -> dict[str, str]:
        criterion, nearby = self.nodes[shift.node], self.words.midpoint(shift.before, shift.after)
        return {
            "label": criterion.brief.label.inline,
            "before": criterion.quote(criterion.value(shift.before, nearby)),
            "after": criterion.quote(criterion.value(shift.after, nearby)),
        }
