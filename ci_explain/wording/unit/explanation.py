"""A unit's explanation in words: the verdict, the reasons, and what they leave open."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from ci_explain.caching import cached_property
from ci_explain.facts.change.moves import Moves
from ci_explain.facts.units.groups import GroupPlace
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.language.grammar.marks import Marks
from ci_explain.wording.formula.distance import DistanceWording
from ci_explain.wording.formula.peer_groups import PeerGroupWording
from ci_explain.wording.measures import CriterionWording
from ci_explain.wording.rule_text import RuleWording
from ci_explain.wording.structure.change import ChangeText, ChangeWording
from ci_explain.wording.structure.groups import group_highlights, group_places
from ci_explain.wording.structure.pillars import PillarWording
from ci_explain.wording.summed.explanation import SummedWording
from ci_explain.wording.summed.visits import VisitWording
from ci_explain.wording.unit.alerts import alerts
from ci_explain.wording.unit.caveats import caveats
from ci_explain.wording.unit.reasons import ReasonWording
from ci_explain.wording.unit.sections import ComparisonText, ReasonSection
from ci_explain.wording.unit.values import PrintedValues
from ci_explain.wording.unit.verdict import VerdictWording
from ci_explain.wording.vocabulary import Vocabulary


@dataclass(frozen=True)
class UnitText:
    """A unit's explanation, in the parts that templates print."""

    name: str
    alerts: tuple[str, ...]
    verdict: str
    standing: tuple[str, ...]
    change: ChangeText | None
    highlights: tuple[str, ...]
    sections: tuple[ReasonSection, ...]
    behind: ReasonSection | None
    """Where the reasons lead among the parts of a criterion."""
    caveat_heading: str
    caveats: tuple[str, ...]
    marks: Marks
    distance: ComparisonText | None = None
    """What would reach the next class or rank, where there is a formula."""
    opening: str = ""
    """A first line for plain text, where the verdict does not name the unit."""
    in_groups: Sequence[GroupPlace] = ()

    @property
    def context(self) -> tuple[str, ...]:
        """Returns all between the verdict and the reasons, for a template with one slot for it."""
        change = [self.change.summary] if self.change else []
        return *self.alerts, *self.standing, *change, *self.highlights

    @property
    def further(self) -> tuple[ReasonSection, ...]:
        """Returns the sections that follow the reasons."""
        return tuple(filter(None, [self.behind, self.change.section if self.change else None]))

    @property
    def text(self) -> str:
        space, stop = self.marks.space, self.marks.stop
        blocks = [self.opening, *self.alerts, space.join([self.verdict, *self.standing])]
        blocks += [self.change.summary if self.change else "", space.join(self.highlights)]
        blocks += [section.text for section in (*self.sections, *self.further)]
        if distance := self.distance:
            changes = (f"- {change}" for change in distance.changes)
            blocks.append("\n".join([distance.heading + stop, distance.text, *changes]))
        if self.caveats:
            blocks.append(f"{self.caveat_heading}{stop}\n{space.join(self.caveats)}")
        return "\n\n".join(filter(None, blocks))


class UnitWording:
    def __init__(self, words: Vocabulary, known: KnownUnits, moves: Moves | None = None) -> None:
        self.words, self.say, self.fitted, self.known = words, words.say, words.fitted, known
        self.rules = RuleWording(words)
        self.peers = PeerGroupWording(self.rules)
        self.verdicts = VerdictWording(words)
        self.totals = SummedWording(words, known.tallies) if known.tallies else None
        self.changes = ChangeWording(self.rules, moves, self.nodes) if moves else None

    @cached_property
    def visits(self) -> VisitWording | None:
        changes = self.changes
        return (
            VisitWording(self.totals, changes)
            if self.totals and changes and changes.moves.visits
            else None
        )

    @cached_property
    def pillars(self) -> PillarWording | None:
        return PillarWording(self.words, self.known.pillars) if self.known.pillars else None

    @cached_property
    def nodes(self) -> dict[int, CriterionWording]:
        """The words for each criterion and part."""
        return self.pillars.criteria if self.pillars else dict(enumerate(self.words.criteria))

    @cached_property
    def distances(self) -> DistanceWording:
        return DistanceWording(self.words, self.nodes)

    def __call__(self, facts: UnitFacts, values: PrintedValues | None = None) -> UnitText:
        words, values = self.words, values or PrintedValues(self.words, facts)
        name = words.name(facts.id, facts.name)
        reasons = ReasonWording(self.rules, values, self.known.standings, self.peers)
        if self.totals and facts.tally:
            return self._of_a_patient(facts, name, tuple(reasons.sections()))
        places = self.known.groups.places(facts)
        standing = chain(
            self.distances.margins(facts),
            self.verdicts.context(facts, name, values),
            group_places(words, facts, places),
        )
        notable = chain(reasons.other_highlights(), group_highlights(words, facts, name, places))
        notes = caveats(words, facts, name, values.near_the_outcome)
        return UnitText(
            name=name,
            alerts=tuple(alerts(words, facts)),
            verdict=self.verdicts.verdict(facts, name, values),
            standing=tuple(standing),
            change=self.changes(facts, name) if self.changes and facts.origin != "new" else None,
            highlights=tuple(notable),
            sections=tuple(reasons.sections()),
            behind=self.pillars.behind(facts, name) if self.pillars else None,
            caveat_heading=self._caveat_heading(facts),
            caveats=tuple(notes),
            marks=self.say.marks,
            distance=self.distances(facts),
            in_groups=places,
        )

    def _of_a_patient(
        self, facts: UnitFacts, name: str, sections: tuple[ReasonSection, ...]
    ) -> UnitText:
        """A first visit gets no word of change, whoever else has come twice."""
        totals, tally, visits = self.totals, facts.tally, self.visits
        assert totals and tally
        compared = visits and facts.origin != "new" and visits.moves.of(facts).before
        return UnitText(
            name=name,
            opening=name,
            alerts=tuple(alerts(self.words, facts)),
            verdict=totals.verdict(tally, name),
            standing=tuple(totals.standing(facts, tally)),
            change=visits(facts) if visits and compared else None,
            highlights=tuple(totals.highlights(tally)),
            sections=(*totals.sections(tally), *sections),
            behind=None,
            caveat_heading=self.say("heading.missing_items", len(facts.gaps)),
            caveats=tuple(totals.gaps(tally)),
            marks=self.say.marks,
        )

    def _caveat_heading(self, facts: UnitFacts) -> str:
        by_rules = self.fitted.by_the_book or facts.origin == "new"
        by_rules = by_rules and not self.verdicts.is_certain(facts)
        return self.say(
            "heading.caveats" if by_rules and facts.worst != facts.best else "heading.notes"
        )
