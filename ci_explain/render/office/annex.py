"""The tables of the workbook. Their words are those of the pages, and their numbers are exact."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ci_explain.engine.summed.rule_book import MOST_SHORT, SHORT
from ci_explain.facts.catalog import Rule
from ci_explain.facts.rounding import round_keeping_order
from ci_explain.facts.units.tally import Tally
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.progress import track
from ci_explain.render.office.workbook import AnnexSheet, Cell, Number, decimals_format
from ci_explain.render.results.json_values import as_in_the_file
from ci_explain.render.results.rules import listed_id
from ci_explain.wording.explainer import Explainer
from ci_explain.wording.index.ranking.table import Ranking, RankingRow
from ci_explain.wording.index.report import IndexReport
from ci_explain.wording.measures import CriterionWording

PLACES_FORMAT = '"▲ "0;"▼ "0;0'
_CODE = re.compile(r"-?(0|[1-9]\d{0,8})(\.\d{1,6})?")


class Annex:
    def __init__(
        self, explainer: Explainer, index: IndexReport, units: Sequence[UnitFacts]
    ) -> None:
        self._explainer, self._index = explainer, index
        self._say, self._words, self._spec = explainer.say, explainer.words, explainer.fitted.spec
        self._facts = {facts.id: facts for facts in units}
        self._rows = index.ranking.rows if index.ranking else ()
        self._shows_ids = any(self._facts[row.id].name != row.id for row in self._rows)

    def worksheets(self, rules: Sequence[Iterable[Rule]]) -> list[AnnexSheet]:
        """Where the index report names no unit, as in a confidential study, neither do these."""
        ranking = self._index.ranking
        of_units = [self._ranking(ranking), self._reasons(), self._values()] if ranking else []
        return [*of_units, self._rules(rules), self._notes()]

    def _of_units(self, name: str, headings: list[str], rows: list[list[Cell]]) -> AnnexSheet:
        first = [self._say("ui.unit"), *[self._say("workbook.id")] * self._shows_ids]
        return AnnexSheet(self._say(f"workbook.{name}"), [*first, *headings], rows)

    def _named(self, row: RankingRow) -> list[Cell]:
        return [row.name, *[row.id] * self._shows_ids]

    def _ranking(self, ranking: Ranking) -> AnnexSheet:
        rows, facts = self._rows, [self._facts[row.id] for row in self._rows]
        cells: dict[str, list[Cell]] = {
            "position": [Number(a.rank.place) if a.rank else "" for a in facts],
            "result": list(map(self._rating, rows, facts)),
            "score": [self._score(row.score, a) for row, a in zip(rows, facts, strict=True)],
            "move": list(map(self._change, rows)),
            "lifts": [row.strength for row in rows],
            "holds": [row.weakness for row in rows],
        }
        columns = [(c.heading, cells[c.kind]) for c in ranking.columns if c.kind in cells]
        totals = self._explainer.unit.totals
        if totals and totals.subscales:
            tallies = [a.tally.shown for a in facts if a.tally]
            for k, total in enumerate(totals.shown):
                columns.append((total.title, [self._total(shown[k]) for shown in tallies]))
        for k, group in enumerate(ranking.groups):
            columns.append((group.label, [row.groups[k] for row in rows]))
        return self._of_units(
            "ranking" if ranking.has_ranks else "results",
            [heading for heading, _ in columns],
            [[*self._named(row), *(own[k] for _, own in columns)] for k, row in enumerate(rows)],
        )

    def _rating(self, row: RankingRow, facts: UnitFacts) -> Cell:
        """Leaves out the arrow that marks a new class, which would part a class in a filter."""
        if not self._words.classes.named:
            return row.rating if self._spec.subscales else self._score(row.rating, facts)
        is_marked = row.rating not in row.outcome and facts.outcome[0] == facts.outcome[1]
        return self._words.class_names[facts.outcome[0]] if is_marked else row.rating

    def _score(self, text: str, facts: UnitFacts) -> Cell:
        """A range or an estimate keeps its words, since a bare number would claim too much."""
        low, high = facts.tally.total if facts.tally else facts.score
        if facts.origin == "new" and facts.formula and facts.formula.exact:
            low = high = facts.formula.score
        if not text or low != high:
            return text
        # It shows the digits that keep it on its own side of each cut.
        cuts = [(cut, False) for cut in self._words.classes.cuts]
        _, places = round_keeping_order(low, self._words.outcome.places, cuts)
        return Number(low, decimals_format(places))

    def _total(self, tally: Tally) -> Cell:
        low, high = tally.total
        if not tally.recorded:
            return self._say("items.gap")
        return Number(low) if low == high else self._words.span(*map(self._say.exact, tally.total))

    def _change(self, row: RankingRow) -> Cell:
        key = "ranking.places_up" if row.shift > 0 else "ranking.places_down"
        places = self._say(key, abs(int(row.shift))) if row.shift else self._say.number(0)
        return Number(row.shift, PLACES_FORMAT) if row.change == places else row.change

    def _reasons(self) -> AnnexSheet:
        say = self._say
        rows: list[list[Cell]] = [
            [*self._named(row), *line]
            for row in track(self._rows, "Filling the workbook", len(self._rows))
            for line in self._explanation(self._facts[row.id])
            if line[1]
        ]
        headings = [say("workbook.topic"), say("workbook.text"), say("ui.rule")]
        if not any(row[-1] for row in rows):
            headings, rows = headings[:-1], [row[:-1] for row in rows]
        return self._of_units("reasons", headings, rows)

    def _explanation(self, facts: UnitFacts) -> Iterator[tuple[str, str, str]]:
        say, worded = self._say, self._explainer.unit(facts)
        yield from ((say("ui.alert"), alert, "") for alert in worded.alerts)
        verdict = say.sentences([worded.verdict, *worded.standing, *worded.highlights])
        yield say("ui.rating"), verdict, ""
        if worded.change:
            yield say("ui.change"), worded.change.summary, ""
        for section in (*worded.sections, *worded.further):
            yield from ((section.heading, reason.text, reason.id) for reason in section.reasons)
        if way := worded.distance:
            lines = [way.text, *(f"- {change}" for change in way.changes), way.caution]
            yield way.heading, "\n".join(filter(None, lines)), ""
        yield worded.caveat_heading, say.sentences(worded.caveats), ""

    def _values(self) -> AnnexSheet:
        nodes = sorted(self._explainer.unit.nodes.items())
        rows: list[list[Cell]] = []
        for row in self._rows:
            facts = self._facts[row.id]
            values = np.concatenate([facts.values, facts.parts]).tolist()
            measured = dict(enumerate(facts.measured.tolist()))
            cells = (_value(each, values[j], measured.get(j, math.nan)) for j, each in nodes)
            rows.append([*self._named(row), *cells])
        return self._of_units("values", [self._heading(each) for _, each in nodes], rows)

    def _heading(self, criterion: CriterionWording) -> str:
        settings, marks = criterion.settings, self._say.marks
        unit = f"{settings.prefix} {(settings.suffix or criterion.label.suffix).strip()}".strip()
        return criterion.label.heading + (f"{marks.open}{unit}{marks.close}" if unit else "")

    def _rules(self, lists: Sequence[Iterable[Rule]]) -> AnnexSheet:
        """`lists` holds the study's rules, and then each subscale's."""
        say, rows = self._say, list[list[Cell]]()
        for number, own in enumerate([self._explainer, *self._explainer.subscales]):
            for rule in lists[number]:
                worded = own.rule(rule)
                rating, support = worded.summary, Number(rule.support, "#,##0")
                if number:
                    name = self._spec.subscales[number - 1].name
                    rating = say("total.titled", label=name, text=rating)
                rows.append([listed_id(number, rule.id), rating, worded.statement.flat, support])
        headings = [say("ui.rule"), say("ui.rating"), say("ui.wording")]
        return AnnexSheet(say("workbook.rules"), [*headings, self._index.support_heading], rows)

    def _notes(self) -> AnnexSheet:
        say, index, spec, ranking = self._say, self._index, self._spec, self._index.ranking
        changes, fingerprint = self._explainer.unit.changes, self._explainer.fitted.fingerprint
        notes = [(say.marks.dot.join(filter(None, [spec.title, index.period])), index.scope)]
        notes.append((say("ui.alert"), spec.note))
        if spec.unit.confidential:
            notes.append((say("ui.alert"), say("workbook.confidential")))
        if ranking:
            if changes and any(isinstance(self._change(row), Number) for row in self._rows):
                notes.append((say("ui.change"), say("ranking.places", since=changes.since)))
            notes.append((say("workbook.values"), say("workbook.gaps")))
        notes.append((say("ui.rating"), index.outcome))
        notes += [(each.labels, each.scale) for each in index.scales]
        # The report's own introduction counts the minimal set, and here are the cited rules too.
        rounded = say("book.rounded") if self._explainer.known.rounds_rules else ""
        intro = say.sentences([say("book.intro"), rounded])
        if spec.outcome.sum:
            intro = index.book_intro if spec.shows_total else say("book.summed")
        if any(len(own.catalog.minimal) > MOST_SHORT for own in self._explainer.subscales):
            intro = say.sentences([intro, say("book.short_only", SHORT)])
        notes.append((say("workbook.rules"), intro))
        notes += [(check.lead, check.detail) for check in index.checks]
        notes += [(say("ui.method"), paragraph) for paragraph in index.method]
        notes += [
            (say("ui.provenance"), spec.source and say("sheet.source", source=spec.source)),
            (say("ui.provenance"), say("sheet.fingerprint", fingerprint=fingerprint)),
        ]
        rows: list[list[Cell]] = [[topic, text] for topic, text in notes if text]
        return AnnexSheet(
            say("workbook.notes"), [say("workbook.topic"), say("workbook.text")], rows
        )


def _value(criterion: CriterionWording, value: float, measured: float) -> Cell:
    """Returns what was recorded: a measurement, a number, or the name of a level."""
    if not math.isnan(measured):
        return Number(measured)
    if math.isnan(value):
        return ""
    recorded = as_in_the_file(criterion.settings, value)
    if not isinstance(recorded, str):
        return Number(recorded, decimals_format(criterion.places))
    name = criterion.levels[int(value)]
    return Number(float(name)) if _CODE.fullmatch(name) else name
