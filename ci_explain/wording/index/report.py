"""Everything in the index report, in words and plain numbers.

Each slot is worked out when a template first asks for it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from ci_explain.caching import cached_property
from ci_explain.facts.index.boundaries import boundaries_of
from ci_explain.facts.index.influence import influence_of
from ci_explain.facts.index.overview import Overview, overview_of
from ci_explain.facts.index.trend import trend_of
from ci_explain.facts.units.new_units import NewUnits
from ci_explain.facts.units.trends import History
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.wording.audit.chapter import AuditText, audit_text
from ci_explain.wording.index import findings, trust
from ci_explain.wording.index.annex.method import about_the_book, method
from ci_explain.wording.index.annex.rule_book import Chapter, RuleBookEntry, RuleBookWording
from ci_explain.wording.index.annex.scales import (
    CriterionText,
    SharedScale,
    about_a_total,
    criteria_texts,
    outcome_text,
    shared_scales,
)
from ci_explain.wording.index.boundaries import BoundaryText, BoundaryWording
from ci_explain.wording.index.change import Movers, change_headlines, movers_of
from ci_explain.wording.index.distribution import Bar, Distribution, Spread
from ci_explain.wording.index.findings import Finding, as_findings
from ci_explain.wording.index.groups import GroupsWording, GroupTable
from ci_explain.wording.index.headlines import Headlines, singles_out
from ci_explain.wording.index.influence import InfluenceText, influence_text, mean_points
from ci_explain.wording.index.ranking.table import Ranking, RankingWording
from ci_explain.wording.index.trend import IndexTrendText, IndexTrendWording
from ci_explain.wording.maps import MapWording, OutcomeMap
from ci_explain.wording.unit.explanation import UnitWording

RULES_ON_PAPER, RULES_ON_SCREEN = 40, 600
ROOM_BESIDE_A_MAP, LINE_END = 1_100, 70
"""The letters that the findings have room for in large type, and those lost between two."""


@dataclass
class IndexReport:
    _wording: UnitWording
    _listed: Sequence[UnitFacts]
    _classes: list[tuple[str, str]]
    _new: NewUnits | None
    _history: History | None = None

    def __post_init__(self) -> None:
        self._words, self._known = self._wording.words, self._wording.known
        self._summed = self._words.fitted.spec.outcome.sum
        self._shows_total = self._words.fitted.spec.shows_total
        self._names_units = bool(self._listed) and not self._words.fitted.spec.unit.confidential
        self._distribution = Distribution(self._words)
        self._groups = GroupsWording(self._known, self._distribution)
        self._book = RuleBookWording(self._known, self._wording.rules)

    def _paragraphs(self, parts: Iterable[Iterable[str]]) -> tuple[str, ...]:
        return tuple(filter(None, map(self._words.say.sentences, parts)))

    @cached_property
    def _overview(self) -> Overview:
        return overview_of(self._known)

    @property
    def period(self) -> str:
        """Returns the period; but not a day on which all patients happened to be seen."""
        study = self._words.fitted.study
        return "" if self._summed else self._words.periods.beside(study.spec.title, study.period)

    @cached_property
    def scope(self) -> str:
        """Returns the opening paragraph: what the report covers, and how the outcomes spread."""
        return self._words.say.sentences(findings.spread(self._words, self._overview))

    @cached_property
    def headlines(self) -> tuple[Finding, ...]:
        """Returns the findings of the first page."""
        words, changes, named = self._words, self._wording.changes, Headlines(self._wording)
        ends = [named.end(1), named.end(-1)] if singles_out(words) else []
        totals, beside = self._wording.totals, bool(self.movers)
        moves = change_headlines(changes, totals, beside_the_movers=beside) if changes else []
        return as_findings(
            words,
            [
                findings.newcomers(words, self._new) if self._new else (),
                *findings.alerts(words, self._overview),
                *ends,
                *moves,
                self._long_run(),
                named.nearest() if singles_out(words) else (),
                *(self._groups.findings() if self._shows_total else ()),
                self.influence.findings[:2] if self.influence else (),
                self.ranking.brake if self.ranking else (),
                findings.exceptions(words, self._overview),
            ],
        )

    def _long_run(self) -> tuple[str, ...]:
        """An average over some of the units is quoted only with the note that says so."""
        return (*self.trend.findings, self.trend.note) if self.trend else ()

    @property
    def findings(self) -> tuple[str, ...]:
        """Returns the scope and the headlines, as plain paragraphs."""
        return self.scope, *self._paragraphs((each.lead, each.detail) for each in self.headlines)

    @property
    def fills_a_page(self) -> bool:
        """Returns whether the findings have the first page to themselves."""
        return bool(self.map or (self.ranking and self.ranking.top))

    @property
    def is_crowded(self) -> bool:
        """Returns whether the findings need small type to share their page with the map."""
        letters = sum(len(each.lead) + len(each.detail) + LINE_END for each in self.headlines)
        return letters > (ROOM_BESIDE_A_MAP if self.map else 2 * ROOM_BESIDE_A_MAP)

    @cached_property
    def spread(self) -> tuple[Bar, ...]:
        return self._distribution.bars() if self._shows_total else ()

    @cached_property
    def spreads(self) -> tuple[Spread, ...]:
        """Returns the spread of the outcome, or of each total where there are subscales."""
        totals = self._wording.totals
        if totals and totals.subscales:
            return tuple(Spread(t.title, Distribution(t.words).bars()) for t in totals.shown)
        return (Spread(self._words.say("ui.spread"), self.spread),)

    @cached_property
    def map(self) -> OutcomeMap | None:
        return MapWording(self._words).overview()

    @cached_property
    def ranking(self) -> Ranking | None:
        wording = RankingWording(self._wording, self._distribution)
        return wording(self._listed) if self._names_units else None

    @cached_property
    def movers(self) -> Movers | None:
        changes = self._wording.changes
        found = (
            movers_of(changes, self._wording.visits, self._listed)
            if changes and self._names_units
            else None
        )
        return found if found and (found.rows or found.came or found.went) else None

    @cached_property
    def trend(self) -> IndexTrendText | None:
        words = self._words
        scored = words.fitted.study.has_scores and not words.outcome_is_rank
        found = (
            trend_of(self._history()) if self._history and scored and singles_out(words) else None
        )
        current = found and not self._summed and found.periods[-1] == words.fitted.study.period
        return IndexTrendWording(words, found)() if found and current else None

    @cached_property
    def groups(self) -> tuple[GroupTable, ...]:
        return tuple(self._groups.tables()) if self._shows_total else ()

    @cached_property
    def boundaries(self) -> tuple[BoundaryText, ...]:
        found = [] if self._summed else boundaries_of(self._known)
        return tuple(map(BoundaryWording(self._wording.rules), found))

    @cached_property
    def influence(self) -> InfluenceText | None:
        found = None if self._summed else influence_of(self._words.fitted, self._known.scoring)
        return influence_text(self._words, found) if found else None

    @cached_property
    def items(self) -> tuple[Bar, ...]:
        """Returns the mean points of each item of a summed scale."""
        return mean_points(self._words, self._overview) if self._summed else ()

    @cached_property
    def checks(self) -> tuple[Finding, ...]:
        """Returns the paragraphs on how far to trust the results, each led by its topic."""
        words, facts = self._words, self._overview
        topics = {
            "formula": trust.about_the_formula(words),
            "test": trust.held_out(words),
            "sum" if self._summed else "agreement": trust.agreement(words, facts),
            "gaps": trust.gaps(words, facts),
        }
        told = {key: words.say.sentences(sentences) for key, sentences in topics.items()}
        return tuple(
            Finding(words.say(f"trust.topic.{k}"), text) for k, text in told.items() if text
        )

    @property
    def trust(self) -> tuple[str, ...]:
        return tuple(check.detail for check in self.checks)

    @cached_property
    def audit(self) -> AuditText:
        return audit_text(self._wording)

    @cached_property
    def book_intro(self) -> str:
        if self._summed and not (self._shows_total and self._book.is_short):
            return self._book.intro() if self._shows_total else self._words.say("book.subscales")
        about = self._paragraphs(about_the_book(self._words, self._overview))
        rounded = self._words.say("book.rounded") if self._known.rounds_rules else ""
        return self._words.say.sentences([self._book.intro(), *about, rounded])

    @cached_property
    def book(self) -> tuple[Chapter, ...]:
        return self._book.chapters(RULES_ON_PAPER) if self._shows_total else ()

    @property
    def printed_rules(self) -> tuple[RuleBookEntry, ...]:
        """Returns the rule book for paper, which has none of a long one."""
        chapters = self.book if self._book.is_short else ()
        return tuple(entry for chapter in chapters for entry in chapter.entries)

    @property
    def printed_book_intro(self) -> str:
        if self._book.is_short or self._summed:
            return self.book_intro
        return self._words.say("book.elsewhere", len(self._known.catalog.minimal))

    @cached_property
    def whole_book(self) -> tuple[Chapter, ...]:
        """Returns the longer rule book for the screen, where length costs little."""
        return self._book.chapters(RULES_ON_SCREEN) if self._shows_total else ()

    @property
    def support_heading(self) -> str:
        return self._words.say("book.cases" if self._summed else "book.support")

    @cached_property
    def criteria(self) -> tuple[CriterionText, ...]:
        return tuple(criteria_texts(self._wording))

    @property
    def scales(self) -> tuple[SharedScale, ...]:
        return shared_scales(self._words, self.criteria)

    @property
    def scales_heading(self) -> str:
        return self._words.say("ui.items" if self._summed else "ui.criteria")

    @property
    def outcome(self) -> str:
        words, totals = self._words, self._wording.totals
        if totals:
            return words.say.sentences(chain.from_iterable(map(about_a_total, totals.shown)))
        return outcome_text(words, self._classes)

    @property
    def method(self) -> tuple[str, ...]:
        return tuple(method(self._words, rounded=self._known.rounds_rules))
