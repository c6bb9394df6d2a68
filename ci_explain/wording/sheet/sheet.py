"""Everything on one unit's sheet, in words and plain numbers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ci_explain.caching import cached_property
from ci_explain.engine.rules import Kind
from ci_explain.facts.index.ranking import ranking_of
from ci_explain.facts.reasons.reason import Reason
from ci_explain.facts.units.comparison import Comparisons
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.neighbours import Neighbours
from ci_explain.facts.units.trends import History, Trends
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.audit.firmness import firmness_line
from ci_explain.wording.maps import MapWording, OutcomeMap
from ci_explain.wording.rule_text import RuleText
from ci_explain.wording.sheet.columns import ProfileColumns, columns_of
from ci_explain.wording.sheet.comparison import ComparisonWording
from ci_explain.wording.sheet.context import Contexts
from ci_explain.wording.sheet.gains import GainsFigure, gains_figure
from ci_explain.wording.sheet.head import HeadWording, SheetHead
from ci_explain.wording.sheet.peers import Peer, peer_of
from ci_explain.wording.sheet.profile import ProfileRow, ProfileWording, UnitProfile
from ci_explain.wording.sheet.scale import ScaleStep, ScaleWording
from ci_explain.wording.sheet.tree import TreeRow, TreeWording
from ci_explain.wording.sheet.trend import Trend, TrendWording
from ci_explain.wording.structure.pillars import NodeText
from ci_explain.wording.summed.items import ItemTable, items_of
from ci_explain.wording.unit.explanation import UnitText, UnitWording
from ci_explain.wording.unit.sections import ComparisonText
from ci_explain.wording.unit.values import PrintedValues

ONE_PAGE_CRITERIA = 20
ONE_PAGE_ITEMS = 42
MOST_BESIDE_A_TREND = 6
FOLDED_RULES = 4
"""The most rules of each kind that a sheet lists beside its reasons."""


@dataclass(frozen=True)
class Hyperlink:
    id: str
    name: str


@dataclass(frozen=True)
class Sheet:
    id: str
    period: str
    explanation: UnitText
    firmness: str
    """One sentence, where other weights put its rank or class in doubt. It also ends the
    explanation's `standing`, so that a page without this slot still has it."""
    head: SheetHead
    gains: GainsFigure | None
    trends: tuple[Trend, ...]
    columns: ProfileColumns
    branches: tuple[TreeRow, ...]
    """The rows of the tree of pillars."""
    tree_columns: ProfileColumns
    cited_rules: tuple[RuleText, ...]
    """The rules of the rule book that are among its reasons."""
    density: str
    """The class that sets the size of its type."""
    steps: tuple[ScaleStep, ...]
    score: ProfileRow | None
    criteria: tuple[ProfileRow, ...]
    """The lines of the profile, in the study's order."""
    profile: UnitProfile
    map: OutcomeMap | None
    has_levels: bool
    items: ItemTable | None
    """The table of items, which only a summed scale has."""
    tree: tuple[NodeText, ...]
    """The criteria with their parts, where they have any."""
    tree_size: int
    route: ComparisonText | None
    other_rules: tuple[RuleText, ...]
    other_rules_heading: str
    other_rules_rest: str
    key: tuple[str, str]
    links_to_index: bool
    previous: Hyperlink | None
    """The unit before this one in the ranking."""
    next: Hyperlink | None
    one_page: bool
    """Whether it is worth smaller type to keep it on one page."""
    _similar: Callable[[], tuple[str, tuple[Peer, ...]]]
    """Only the templates of releases 1 and 2 list similar units, so they are found on demand."""

    @property
    def verdict(self) -> str:
        """Returns the verdict, unless the large figures have said every word of it."""
        return "" if self.head.repeats(self.explanation.verdict) else self.explanation.verdict

    @property
    def peers_heading(self) -> str:
        return self._similar()[0]

    @property
    def peers(self) -> tuple[Peer, ...]:
        return self._similar()[1]


class SheetWording:
    def __init__(
        self, known: KnownUnits, wording: UnitWording, history: History | None = None
    ) -> None:
        self.known, self.wording = known, wording
        self.words, self.say, self.spec = wording.words, wording.say, known.fitted.spec
        self.neighbours = Neighbours(known)
        self.comparisons = Comparisons(known, self.neighbours)
        self._comparison = ComparisonWording(wording.rules)
        self._profile, self._scale = ProfileWording(known, self.words), ScaleWording(wording)
        self._head, self._contexts = HeadWording(wording), Contexts(wording)
        self._tree = TreeWording(wording.pillars) if wording.pillars else None
        self._trends = history and TrendWording(
            wording, Trends(known.fitted.study, history, known.tallies)
        )
        self._maps = MapWording(self.words)
        self.scale = self._scale.classes

    def __call__(self, facts: UnitFacts) -> Sheet:
        say, values = self.say, PrintedValues(self.words, facts)
        others, more = self._other_rules(facts)
        values.add_thresholds_of(others)
        explanation = self.wording(facts, values)
        name, totals, pillars = explanation.name, self.wording.totals, self.wording.pillars
        context = self._contexts(facts)
        lines, profile = self._profile(facts, values, context)
        tree = pillars.tree(facts, name) if pillars else ()
        trends = self._trends(facts) if self._trends else ()
        branches = (
            self._tree(facts, tree, lines, context, beside_a_trend=bool(trends))
            if self._tree
            else ()
        )
        most = ONE_PAGE_ITEMS if facts.tally else ONE_PAGE_CRITERIA
        items = items_of(totals, facts.tally, explanation) if totals and facts.tally else None
        firmness = firmness_line(self.wording, facts, name)
        standing = (*explanation.standing, *filter(None, [firmness]))
        return Sheet(
            id=facts.id,
            period=self.wording.words.periods.beside(self.wording.fitted.spec.title, facts.period),
            explanation=replace(explanation, standing=standing),
            firmness=firmness,
            head=self._head(facts, values, explanation),
            gains=gains_figure(self.wording.peers, facts),
            trends=trends,
            columns=columns_of(self.words, facts, context, lines),
            branches=branches,
            tree_columns=columns_of(self.words, facts, context, branches),
            cited_rules=tuple(self.wording.rules(r) for r in facts.all_reasons if r.rule),
            density=_density(facts, explanation, has_more=bool(trends or branches)),
            steps=items.steps if items else self._scale.steps(facts),
            score=self._scale.score(facts, values),
            criteria=lines,
            profile=profile,
            map=self._maps.close_up(facts.row),
            has_levels=any(c.levels for c in self.words.criteria),
            items=items,
            tree=tree,
            tree_size=len(facts.values) + len(facts.parts),
            route=self._route(facts, values, explanation),
            _similar=cache(partial(self._peers, facts, name)),
            other_rules=tuple(map(self.wording.rules, others)),
            other_rules_heading=say("sheet.other_rules", len(others) + more, unit=name),
            other_rules_rest=say("sheet.other_rules_rest", more) if more else "",
            key=(say.sentences(self._key(facts, profile, name)), self._about_rules(facts)),
            links_to_index=not self.spec.unit.confidential,
            previous=self._neighbour_in_ranking(facts, -1),
            next=self._neighbour_in_ranking(facts, 1),
            one_page=len(lines) <= most
            and not pillars
            and bool(facts.tally or not trends or len(lines) <= MOST_BESIDE_A_TREND),
        )

    def _route(
        self, facts: UnitFacts, values: PrintedValues, explanation: UnitText
    ) -> ComparisonText | None:
        if explanation.distance:
            return replace(explanation.distance, caution="")
        if facts.tally or not self.spec.report.next_class:
            return None
        if facts.formula and not self.spec.unit.confidential:
            return None
        if (target := self.comparisons.target(facts)) is None:
            return None
        return self._comparison(values, target=target, found=self.comparisons.find(facts))

    def _peers(self, facts: UnitFacts, name: str) -> tuple[str, tuple[Peer, ...]]:
        """Returns a heading and similar units, from its first group if that has another member."""
        heading, among = self.say("peer.heading"), None
        # Those with the very same values are counted in the notes.
        if facts.tally or facts.twins or self.spec.unit.confidential:
            return heading, ()
        if (group := self.known.groups.first(facts)) and (group.rows != facts.row).any():
            heading = self.say("peer.heading_in_group", group=self.words.group_name(0, group.name))
            among = group.rows
        rows = self.neighbours.comparable(facts, among)
        return heading, tuple(peer_of(self.words, facts, name, row) for row in rows)

    @cached_property
    def _ranking(self) -> tuple[list[int], list[int]]:
        """Returns the rows in the order of the ranking, and the position of each row."""
        rows = ranking_of(self.known.fitted, self.say.sort_key)
        return rows.tolist(), np.argsort(rows).tolist()

    def _neighbour_in_ranking(self, facts: UnitFacts, way: int) -> Hyperlink | None:
        if facts.row is None or facts.tally or self.spec.unit.confidential:
            return None
        rows, position = self._ranking
        if not 0 <= (other := position[facts.row] + way) < len(rows):
            return None
        return Hyperlink(
            self.known.fitted.study.units.ids[rows[other]], self.words.name_of(rows[other])
        )

    def _other_rules(self, facts: UnitFacts) -> tuple[list[Reason], int]:
        """Returns the furthest-reaching other rules that it meets, and how many more there are."""
        chosen: list[Reason] = []
        rest = 0
        if facts.tally and not (self.known.by_the_book and self.known.fitted.exhaustive):
            return chosen, rest
        catalog = self.known.catalog
        for kind, reached in zip(Kind, (facts.worst, self.known.top - facts.best), strict=True):
            rows, _ = self.known.met(kind, facts.values)
            shown = [reason.rule.row for reason in facts.reasons[kind] if reason.rule]
            rows = rows[catalog.is_minimal[kind][rows] & ~np.isin(rows, shown)]
            level = catalog.rule_sets[kind].rules.level[rows]
            agreeing = rows[np.argsort(-level, kind="stable")][np.sort(level)[::-1] <= reached]
            reasons = map(self.known.as_reason, catalog.get(kind, agreeing[:FOLDED_RULES]))
            found = [reason for reason in reasons if reason and reason.rule]
            chosen += found
            rest += len(rows) - len(found)
        return chosen, rest

    def _about_rules(self, facts: UnitFacts) -> str:
        cites_ids = any(r.id and r.id in self.wording.rules(r).evidence for r in facts.all_reasons)
        if facts.tally:
            return self.say("sheet.key_summed") if cites_ids else ""
        return self.say("sheet.key_rules" if cites_ids else "sheet.key_reasons")

    def _key(self, facts: UnitFacts, profile: UnitProfile, name: str) -> Iterator[str]:
        if facts.tally:
            yield self.say("sheet.key_items")
            return
        lines = profile.lines
        if ends := profile.shared_ends:
            yield self.say("profile.ends", worse=ends[0], better=ends[2])
        yield self.say("sheet.key_dot", unit=name)
        if any(line.axis.counts and not line.axis.levels for line in lines):
            yield self.say("sheet.key_bars")
        if any(line.thresholds for line in lines):
            yield self.say("sheet.key_brackets")


def _density(facts: UnitFacts, explanation: UnitText, *, has_more: bool) -> str:
    count = len(facts.values)
    if count > (28 if facts.tally else 9) or (has_more and not facts.tally):
        return "compact-sheet"
    return "roomy" if count < 6 and not (has_more or explanation.further) else ""
