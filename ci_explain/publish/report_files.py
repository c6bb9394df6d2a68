"""The files of a report: which there are, and what each holds."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from urllib.parse import quote, unquote

from ci_explain.caching import cached_property
from ci_explain.engine.summed.rule_book import MOST_SHORT, SHORT
from ci_explain.facts.catalog import Catalog, Rule
from ci_explain.facts.units.new_units import NewUnits
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.progress import track
from ci_explain.publish import keys
from ci_explain.publish.slugs import slugs_of
from ci_explain.render import typeface
from ci_explain.render.assets import named_in
from ci_explain.render.pages import LanguageLink, Pages
from ci_explain.render.pdf import PdfJob
from ci_explain.render.results import records
from ci_explain.render.results.lines import Record, csv_lines
from ci_explain.render.results.rules import records_by_total, rule_columns
from ci_explain.wording.explainer import Explainer
from ci_explain.wording.index.report import IndexReport

SUFFIXES = {"html": "html", "pdf": "pdf", "markdown": "md", "docx": "docx", "xlsx": "xlsx"}
SHEET_SUFFIXES = [suffix for suffix in SUFFIXES.values() if suffix != "xlsx"]
BOOK = "book.pdf"


KeepsLink = Callable[[str, str], bool]
"""Tells whether the page with this name links to this address."""


@dataclass(frozen=True)
class LazyFile:
    """Makes a file only if the folder does not hold one with its key."""

    key: str
    make: Callable[[], bytes]


Content = bytes | PdfJob | LazyFile


class ReportFiles:
    def __init__(
        self,
        explainer: Explainer,
        new: NewUnits | None,
        formats: Sequence[str],
        wanted: Sequence[str],
        existing: Collection[str],
        book: bool = False,
        languages: Sequence[tuple[str, str]] = (),
    ) -> None:
        """`existing` are files already in the folder, which pages may link to.

        `languages` are the code and own name of each language of the run. Each has a folder,
        named by its code, beside this report's.
        """
        self.languages = languages
        self.explainer, self.new, self.pages = explainer, new, Pages(explainer)
        self.confidential = explainer.fitted.spec.unit.confidential
        source = new or explainer.known
        nameless = not (new or explainer.fitted.study.units.ids or wanted)
        count = len(new.units if new else explainer.fitted.study.units)
        self.units = [] if nameless else list(track(source.of(), "Choosing the reasons", count))
        self.chosen = list(source.of(wanted)) if wanted else self.units
        if moves := explainer.moves:
            self.units = list(map(moves.leading_with_the_move, self.units))
            self.chosen = list(map(moves.leading_with_the_move, self.chosen))
        self.slugs = slugs_of([facts.id for facts in self.units])
        self.suffixes = [SUFFIXES[name] for name in dict.fromkeys(formats)]
        of_sheets = [suffix for suffix in self.suffixes if suffix in SHEET_SUFFIXES]
        sheets = [self.sheet_name(a.id, suffix) for a in self.chosen for suffix in of_sheets]
        self.names = [*(f"index.{s}" for s in self.suffixes), "rules.csv", "units.csv", *sheets]
        if "html" in self.suffixes:
            self.names += [*typeface.WEB_FONTS, typeface.LICENCE]
        if book:
            self.names.append(BOOK)
        self._linkable = {*self.names, *existing}
        self._assets = tuple(explainer.templates.overrides.items())

    def sheet_name(self, unit: str, suffix: str) -> str:
        return f"units/{self.slugs[unit]}.{suffix}"

    def is_stale(self, name: str) -> bool:
        """Tells whether a file is a sheet that this report lacks, or a forbidden book."""
        if name == BOOK:
            return self.confidential
        return name.startswith("units/") and name.rsplit(".", 1)[0] not in self._stems

    @cached_property
    def _stems(self) -> set[str]:
        return {f"units/{slug}" for slug in self.slugs.values()}

    def _link(self, suffix: str, unit: str) -> str:
        name = self.sheet_name(unit, suffix) if unit in self.slugs else ""
        return name if name in self._linkable else ""

    def _known_link(self, suffix: str, unit: str) -> str:
        """A new unit may share its id with a known one, whose sheet is not here."""
        return "" if self.new else self._link(suffix, unit)

    def contents(
        self, only: Collection[str], keeps_link: KeepsLink = lambda name, address: True
    ) -> Iterator[tuple[str, Content]]:
        """Yields the files named in `only`, but for the book, which is bound from them.

        One sheet is tried first, so that a bad template stops all.
        """
        sheets = (file for facts in self.units for file in self._sheet(facts, only, keeps_link))
        first = list(islice(sheets, len(SHEET_SUFFIXES)))
        indexes = list(self._index(only, keeps_link))
        while indexes:  # They can be large, so each is let go once it is written.
            yield indexes.pop(0)
        yield from self._fonts(only)
        tables: dict[str, Callable[[], Iterator[str]]] = {
            "rules.csv": self._rules_csv,
            "units.csv": self._units_csv,
        }
        for name, lines in tables.items():
            if name in only:
                yield name, "".join(lines()).encode("utf-8-sig")
        yield from first
        yield from sheets

    def _fonts(self, only: Collection[str]) -> Iterator[tuple[str, Content]]:
        for name, face in typeface.WEB_FONTS.items():
            if name in only:
                make = partial(typeface.web_font, face, self._unicode_blocks)
                yield name, LazyFile(keys.portable_key(face, self._unicode_blocks), make)
        if typeface.LICENCE in only:
            yield typeface.LICENCE, typeface.licence()

    @cached_property
    def _unicode_blocks(self) -> tuple[int, ...]:
        """Returns the blocks that the study, its units and the templates use."""
        spec, files = self.explainer.fitted.spec, self.explainer.templates.files
        wording = [files[name] for name in files if name.endswith(".html")]
        return typeface.blocks_for(
            [
                repr(spec),
                *self.explainer.say.letters,
                *(content.decode(errors="ignore") for content in wording),
                *self.explainer.fitted.study.units.names,
                *(text for facts in self.units for text in (facts.name, *facts.groups)),
            ]
        )

    def _pdf_link(self, page: str, name: str, keeps_link: KeepsLink) -> str:
        """Returns the address of a PDF that lies beside an HTML page, or ""."""
        address = name.removeprefix("units/")
        offered = page.endswith(".html") and name in self._linkable and not self.is_stale(name)
        return address if offered and keeps_link(page, address) else ""

    def _language_links(self, page: str, keeps_link: KeepsLink) -> list[LanguageLink]:
        """A PDF or a Word file is handed out alone, so it links to none."""
        if page.endswith((".pdf", ".docx")):
            return []
        own, up = self.explainer.fitted.spec.language.lower(), "../" * (page.count("/") + 1)
        links = [
            LanguageLink(code, name, quote(f"{up}{code}/{page}"), current=code.lower() == own)
            for code, name in self.languages
        ]
        others = [a for a in links if not a.current and keeps_link(page, unquote(a.address))]
        return [link for link in links if link.current or link in others] if others else []

    def _content(self, suffix: str, text: str, one_page: bool = False) -> Content:
        if suffix == "docx":
            assets = keys.hashes_of(named_in(text, self._assets))
            key = keys.office_key(text, assets, self.explainer.fitted.spec.report.paper)
            return LazyFile(key, lambda: self._word(text))
        return self.job(text, one_page) if suffix == "pdf" else text.encode()

    @cached_property
    def _word(self) -> Callable[[str], bytes]:
        from ci_explain.render.office.blank import PageSetup
        from ci_explain.render.office.word import WordFormat

        say, paper = self.explainer.say, self.explainer.fitted.spec.report.paper
        script = typeface.script_of(say.language)
        setup = PageSetup(say.language, script, say.direction == "rtl", paper)
        return WordFormat(setup, self._assets)

    def _workbook(self, index: IndexReport) -> LazyFile:
        from ci_explain.render.office.annex import Annex
        from ci_explain.render.office.workbook import workbook_of

        say, spec = self.explainer.say, self.explainer.fitted.spec
        make = partial(
            workbook_of,
            Annex(self.explainer, index, self.units).worksheets(self._rules()),
            title=spec.title,
            language=say.language,
            right_to_left=say.direction == "rtl",
            paper=spec.report.paper,
        )
        return LazyFile(keys.office_key(make.args, make.keywords), make)

    def job(self, text: str, one_page: bool = False) -> PdfJob:
        style = self.pages.print_style
        assets = named_in(style + text, self._assets)
        return PdfJob(text, style, assets, one_page, alphabet=self._alphabet)

    def key_of(self, job: PdfJob) -> str:
        return keys.key_of(job, self._asset_hashes)

    @cached_property
    def _asset_hashes(self) -> dict[str, str]:
        return keys.hashes_of(self._assets)

    @cached_property
    def _alphabet(self) -> str:
        return "".join(sorted(filter(str.isalpha, self.explainer.say.letters)))

    def _index(self, only: Collection[str], keeps_link: KeepsLink) -> Iterator[tuple[str, Content]]:
        if not (suffixes := [s for s in SUFFIXES.values() if f"index.{s}" in only]):
            return
        index = self.explainer.index(self.units, self.explainer.sheet.scale, self.new)
        for suffix in suffixes:
            name = f"index.{suffix}"
            if suffix == "xlsx":
                yield name, self._workbook(index)
                continue
            links = {
                "link": partial(self._known_link, suffix),
                "sheet_link": partial(self._link, suffix),
            }
            paths = {
                "pdf_link": self._pdf_link(name, "index.pdf", keeps_link),
                "book_link": self._pdf_link(name, BOOK, keeps_link),
            }
            languages = self._language_links(name, keeps_link)
            text = self.pages.page("index", suffix, links, paths, languages, index=index)
            yield name, self._content(suffix, text)

    def _sheet(
        self, facts: UnitFacts, only: Collection[str], keeps_link: KeepsLink
    ) -> Iterator[tuple[str, Content]]:
        if not (suffixes := [s for s in SHEET_SUFFIXES if self.sheet_name(facts.id, s) in only]):
            return
        sheet = self.explainer.sheet(facts)
        for suffix in suffixes:
            name = self.sheet_name(facts.id, suffix)
            links = {"link": partial(self._sibling_link, suffix, partial(keeps_link, name))}
            paths = {"pdf_link": self._pdf_link(name, self.sheet_name(facts.id, "pdf"), keeps_link)}
            languages = self._language_links(name, keeps_link)
            text = self.pages.page("sheet", suffix, links, paths, languages, sheet=sheet)
            yield name, self._content(suffix, text, sheet.one_page)

    def _sibling_link(self, suffix: str, is_kept: Callable[[str], bool], unit: str) -> str:
        """A PDF sheet is handed out alone, so it links to nothing."""
        address = "" if suffix == "pdf" else self._known_link(suffix, unit).removeprefix("units/")
        return address if address and is_kept(address) else ""

    def _rules(self) -> list[Iterable[Rule]]:
        """Lists the study's rule book with every other cited rule, and then each subscale's."""
        explainer = self.explainer
        cited = (rule for facts in self.units for rule in facts.cited)
        own = explainer.catalog.by_id([*_rule_book(explainer.catalog), *cited])
        of_subscales = (_rule_book(each.catalog) for each in explainer.subscales)
        return [map(explainer.known.safe_rule, own), *of_subscales]

    def _rules_csv(self) -> Iterator[str]:
        columns = rule_columns(self.explainer.fitted.study, units=False)
        return csv_lines(columns, records_by_total(self.explainer, self._rules(), False))

    def _units_csv(self) -> Iterator[str]:
        if self.confidential:
            flat = map(self._confidential_row, filter(self._has_a_sheet, self.units))
        else:
            flat = map(self._row, [*self.units, *(self.new.moved if self.new else [])])
        study, moves = self.explainer.fitted.study, self.explainer.moves
        return csv_lines(records.unit_columns(study, change=bool(moves)), flat)

    def _row(self, facts: UnitFacts) -> Record:
        return records.flat_unit(records.unit_record(self.explainer, facts))

    def _confidential_row(self, facts: UnitFacts) -> Record:
        """Leaves a unit's measurements to its own sheet: its text quotes them."""
        row = self._row(facts) | {"text": ""}
        if self.explainer.words.hides_scores:
            rounded = records.result_record(self.explainer.words, facts, own=())
            row |= rounded | {"given_worst": None, "given_best": None}
        return row | {"score": None, "next_points": None}

    def _has_a_sheet(self, facts: UnitFacts) -> bool:
        return any(self._link(suffix, facts.id) for suffix in SHEET_SUFFIXES)


def _rule_book(catalog: Catalog) -> Sequence[Rule]:
    """Returns the minimal set, or the short rules of a long scale."""
    book = catalog.minimal
    if catalog.fitted.spec.outcome.sum and len(book) > MOST_SHORT:
        return [rule for rule in book if len(rule.conditions) <= SHORT][:MOST_SHORT]
    return book
