"""Why a unit moved, in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ci_explain.facts.catalog import Condition
from ci_explain.facts.change.moves import EarlierUnit, Move, Moves
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.formula.change import ScoreChangeWording
from ci_explain.wording.measures import CriterionWording
from ci_explain.wording.ranks import rank_text
from ci_explain.wording.rule_text import RuleWording
from ci_explain.wording.unit.sections import ReasonSection, ReasonText, remark

NAMED_SHIFTS = 2


@dataclass(frozen=True)
class ChangeText:
    direction: str
    """The direction as records have it, where ranges that overlap count as the same."""
    summary: str
    section: ReasonSection | None

    @property
    def text(self) -> str:
        details = self.section.reasons if self.section else ()
        return "\n".join([self.summary, *(detail.text for detail in details)])


class ChangeWording:
    def __init__(
        self, rules: RuleWording, moves: Moves, nodes: Mapping[int, CriterionWording]
    ) -> None:
        self._by_points = ScoreChangeWording(rules.words, nodes)
        self.rules, self.moves, self.words, self.say = rules, moves, rules.words, rules.say
        self.old = self.words.for_study(moves.old)
        if moves.pairing.same_scale:
            self.old.outcome.places = self.words.outcome.places

    def when(self, period: str, *, old: bool) -> str:
        """Returns a period as it stands in a sentence, as "in 2022"."""
        if not period or self._same_period:
            return self.say("change.in_the_earlier" if old else "change.in_the_later")
        return (self.old if old else self.words).periods.when(period)

    @property
    def _same_period(self) -> bool:
        """Returns whether both have one period, as when an edition is set against its revision."""
        old, new = self.moves.old.study.period, self.moves.new.study.period
        return bool(old) and old == new

    @property
    def since(self) -> str:
        if (period := self.moves.old.study.period) and not self._same_period:
            return self.old.periods.since(period)
        return self.say("change.since_the_earlier")

    @property
    def then(self) -> str:
        return self.when(self.moves.old.study.period, old=True)

    def __call__(self, facts: UnitFacts, name: str) -> ChangeText | None:
        """Words a move for a sheet, which gives the reason that was crossed among its own."""
        told, reason = self.told(facts, name), self.moves.of(facts).reason
        if self.moves.of(facts).by_points or not (told.section and reason in facts.all_reasons):
            return told
        rest = told.section.reasons[1:]
        crossings = remark(self.say, self.crossings(facts))
        return replace(told, section=replace(told.section, reasons=(crossings, *rest)))

    def by_the_cut(self, facts: UnitFacts) -> str:
        """Tells of the cut passed and the values that moved most, where a cut or formula tells."""
        move = self.moves.of(facts)
        if not move.before or move.cause in ("criteria", "scale"):
            return ""
        passed = list(self._cut_passed(facts, move, move.before))
        if move.by_points and facts.formula:
            change, exact = move.by_points, facts.formula.exact
            main = self._by_points.main_shifts(change, change.way, exact=exact)
            return self.say.sentences([*passed, main, *self._cause_by_points(move)])
        return (
            self.say.sentences([*passed, *list(self._shifts(facts, move, move.before))[:1]])
            if passed
            else ""
        )

    def crossings(self, facts: UnitFacts) -> str:
        move = self.moves.of(facts)
        return self.say.sentences(
            self._crossing(facts, move.before, each) for each in move.crossed if move.before
        )

    def told(self, facts: UnitFacts, name: str) -> ChangeText:
        move, say = self.moves.of(facts), self.say
        if not move.before:
            return self._newcomer(facts, move, name)
        slots = {
            "unit": name,
            "then": self.when(move.before.period, old=True),
            "now": self.when(facts.period, old=False),
        }
        summary = say.sentences(self._summary(facts, move, move.before, slots))
        details = tuple(self._details(facts, move, move.before, slots))
        moved = move.direction in ("up", "down")
        heading = say(f"change.heading_{move.direction}" if moved else "change.heading")
        direction = "same" if move.overlap else move.direction or ""
        return ChangeText(direction, summary, ReasonSection(heading, details) if details else None)

    def _newcomer(self, facts: UnitFacts, move: Move, name: str) -> ChangeText:
        say = self.say
        sentences = [say("change.came", unit=name, then=self.then)]
        if move.renamed_from is not None:
            sentences.append(say("change.perhaps_was", other=self.old.name_of(move.renamed_from)))
        return ChangeText("new", self.say.sentences(sentences), None)

    def gone(self, row: int) -> str:
        say, before, moves = self.say, self.moves.before(row), self.moves
        slots = {
            "then": self.when(before.period, old=True),
            "now": self.when(moves.new.study.period, old=False),
        }
        outcome = self.old.outcome_text(*before.outcome)
        sentences = [say("change.went", unit=self.old.name_of(row), before=outcome, **slots)]
        sentences += [
            say("change.perhaps_is", other=self.words.name_of(new))
            for new, old in moves.pairing.renamed.items()
            if old == row
        ]
        return self.say.sentences(sentences)

    def outcomes(self, facts: UnitFacts, before: EarlierUnit) -> tuple[str, str]:
        """Returns the old and the new outcome."""
        texts = []
        for words, outcome, assigned in (
            (self.old, before.outcome, before.assigned),
            (self.words, facts.outcome, facts.origin == "assigned"),
        ):
            text = (words.outcome_by_rules if assigned else words.outcome_text)(*outcome)
            texts.append(self.say("frame.assigned", outcome=text) if assigned else text)
        return texts[0], texts[1]

    def _summary(
        self, facts: UnitFacts, move: Move, before: EarlierUnit, slots: dict[str, str]
    ) -> Iterator[str]:
        say, (was, now) = self.say, self.outcomes(facts, before)
        key: str = "overlap" if move.overlap else move.direction or "other"
        if key in ("up", "down") and not self.words.classes.named:
            key = f"score_{key}"
        if key.startswith("score_") and was == now:
            key = "barely"
        yield say(f"change.{key}", before=was, after=now, **slots)
        if move.direction in ("up", "down") and move.cause not in ("criteria", "scale"):
            yield from self._cut_passed(facts, move, before)
        if before.rank and facts.rank and move.direction and not self.words.outcome_is_rank:
            old = rank_text(say, before.rank, total=before.rank.total != facts.rank.total)
            new = rank_text(say, facts.rank, total=before.rank.total != facts.rank.total)
            gained = self.moves.places_gained(facts)
            key = "same_rank" if old == new else "rank"
            if gained and move.direction == ("down" if gained > 0 else "up"):
                key = "rank_up_anyway" if gained > 0 else "rank_down_anyway"
            yield say(f"change.{key}", before=old, after=new)

    def _cut_passed(self, facts: UnitFacts, move: Move, before: EarlierUnit) -> Iterator[str]:
        """Yields the two scores and the cut between them, where classes are cut from a score."""
        words, sign = self.words, self.words.classes.sign
        exact = before.score[0] == before.score[1] and facts.score[0] == facts.score[1]
        if not (words.classes.cuts and exact):
            return
        old, new = before.score[0], facts.score[0]
        # A score on a cut belongs to the range above it.
        passed = [cut for cut in words.classes.cuts if min(old, new) < cut <= max(old, new)]
        rightly = (sign * (new - old) > 0) == (move.direction == "up")
        if not (passed and rightly and words.shows_cuts) or words.fitted.spec.finds_cuts:
            return
        cut = min(passed, key=lambda cut: abs(cut - new))
        nearby = [(sign * each, False) for each in words.classes.cuts]
        yield self.say(
            "change.reached" if new == cut else "change.crossed",
            label=words.outcome.label.inline or self.say("noun.score"),
            before=words.outcome.value(sign * old, nearby),
            after=words.outcome.value(sign * new, nearby),
            threshold=words.outcome.briefly(sign * cut),
        )

    def _details(
        self, facts: UnitFacts, move: Move, before: EarlierUnit, slots: dict[str, str]
    ) -> Iterator[ReasonText]:
        say = self.say
        if move.cause in ("criteria", "scale"):
            yield remark(say, say(f"change.{move.cause}_differ"))
            return
        if move.by_points and facts.formula:
            shifts = self._by_points(move.by_points, exact=facts.formula.exact)
            if text := say.sentences([*shifts, *self._cause_by_points(move)]):
                yield remark(say, text)
            return
        sentences: list[str] = []
        yield from self._crossed_reason(facts, move)
        if move.cause != "no_value" and not move.crossed_on_the_largest_shift:
            sentences += self._shifts(facts, move, before)
        if self.words.fitted.spec.outcome.cuts:
            # A declared cut does not move, so the standard is not in question.
            if move.cause in ("no_value", "bar"):
                sentences.append(say("change.cause.not_the_values"))
        elif move.cause:
            judged = "" if move.judged is None else self.words.estimate(move.judged)
            key = (
                f"{move.cause}_{move.direction}"
                if move.cause in ("no_value", "bar")
                else move.cause
            )
            sentences.append(say(f"change.cause.{key}", outcome=judged, **slots))
        if sentences:
            yield remark(say, *sentences)

    def _crossed_reason(self, facts: UnitFacts, move: Move) -> Iterator[ReasonText]:
        if move.reason:
            worded = self.rules(move.reason)
            statement = worded.statement.preceded_by(self.crossings(facts))
            yield ReasonText(move.reason.id, statement, worded.evidence)

    def _cause_by_points(self, move: Move) -> Iterator[str]:
        if move.cause == "likely_bar":
            yield self.say("formula.change.cut_moved")
        elif move.by_points and not move.by_points.accounted:
            yield self.say("change.cause.not_the_values")

    def _values(
        self, facts: UnitFacts, before: EarlierUnit, j: int, threshold: float | None = None
    ) -> dict[str, str]:
        criterion, old, new = (
            self.words.criteria[j],
            float(before.values[j]),
            float(facts.values[j]),
        )
        nearby = self.words.midpoint(old, new) if threshold is None else [(threshold, False)]
        return {
            "label": criterion.brief.label.inline,
            "before": criterion.quote(criterion.value(old, nearby)),
            "after": criterion.quote(criterion.value(new, nearby)),
        }

    def _crossing(self, facts: UnitFacts, before: EarlierUnit, condition: Condition) -> str:
        j, _, shown = condition
        criterion = self.words.criteria[j]
        key = "change.reached" if facts.values[j] == shown else "change.crossed"
        threshold = criterion.quote(criterion.exactly(shown))
        return self.say(key, threshold=threshold, **self._values(facts, before, j, shown))

    def _shifts(self, facts: UnitFacts, move: Move, before: EarlierUnit) -> Iterator[str]:
        say = self.say
        ways = {"improved": move.improved, "worsened": move.worsened}
        if move.direction == "down":
            ways = dict(reversed(ways.items()))
        for way, criteria in ways.items():
            shifts = [
                say("change.shift", **self._values(facts, before, j))
                for j in criteria[:NAMED_SHIFTS]
            ]
            texts = [
                say(
                    f"change.{way}{'' if count == len(criteria) else '_some'}",
                    len(criteria),
                    number=say.small(len(criteria)),
                    shifts=say.join(shifts[:count]),
                )
                for count in range(len(shifts), 0, -1)
            ]
            yield from filter(None, [say.first_that_fits(texts)])
