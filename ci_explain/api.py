"""The Python API. Every name here keeps working in later releases."""

import contextlib
import copy
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any, TypedDict, Unpack

import pandas as pd

from ci_explain.analysis import Analysis, notices, publishing
from ci_explain.analysis.comparing import Since, moves_since
from ci_explain.analysis.languages import new_units_in_language_of, one_language
from ci_explain.analysis.suggesting import SUGGESTION_COLUMNS, suggestion_records
from ci_explain.draft.inspection.opening import Hints
from ci_explain.draft.pipeline import make_draft
from ci_explain.draft.result import Draft
from ci_explain.errors import InputError
from ci_explain.facts import validation
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.new_units import NewUnits
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.fitting.edition_file import read_any_size
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.frames.columns import find_column
from ci_explain.frames.conversion import TableLike, as_source, is_record
from ci_explain.frames.ids import OwnIds, index_as_ids, with_column, with_own_ids
from ci_explain.frames.settings import settings_from_frame
from ci_explain.notices import Notice, listening, notify
from ci_explain.progress import Progress, step, track, watching
from ci_explain.render.escape import printable
from ci_explain.render.pages import Pages
from ci_explain.render.results import records
from ci_explain.render.results.audit import audit_record
from ci_explain.render.results.change import CHANGE_COLUMNS, change_records
from ci_explain.render.results.fields import Fields
from ci_explain.render.results.rules import listed_rule_records, rule_columns
from ci_explain.render.results.validation import validation_record
from ci_explain.study.languages.codes import language_codes
from ci_explain.study.spec_file import parse_toml
from ci_explain.tables.cells import cell_text, to_cell
from ci_explain.tables.sources import Source
from ci_explain.wording.explainer import Explainer

PathLike = str | os.PathLike[str]

IDS_FROM_INDEX = "(index)"
"""The id column of new units, where the study names none."""


class Hooks(TypedDict, total=False):
    """Lists the keyword arguments by which a caller follows and stops a call."""

    on_notice: Callable[[Notice], object] | None
    on_progress: Callable[[Progress], object] | None
    cancel: Event | None


@contextlib.contextmanager
def _hooked(
    *,
    on_notice: Callable[[Notice], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    **unknown: object,
) -> Iterator[None]:
    if unknown:
        raise TypeError(f"unexpected keyword argument {next(iter(unknown))!r}")
    with listening(on_notice), watching(on_progress, cancel):
        yield


class Explanation(str):
    """A unit's explanation: plain text that a notebook shows as formatted HTML."""

    _html = ""

    def _repr_html_(self) -> str:
        return self._html


class Edition:
    """A study with its rules. `fit` and `load` make one.

    Each method that gives texts takes a `language`, such as "fr". The default is the study's.
    Every method takes `on_notice`, `on_progress` and `cancel`, as `fit` does.
    """

    def __init__(self, analysis: Analysis, own_ids: OwnIds | None = None) -> None:
        self._analysis = analysis
        self._own_ids = own_ids
        self._by_language: dict[str, tuple[Explainer, Pages]] = {}
        # A study that is still being rated has no rules yet, and can only suggest.
        self._has_rules = analysis.study.has_two_classes or not analysis.study.spec.outcome.ratings
        if self._has_rules:
            _ = analysis.fitted

    @property
    def _fitted(self) -> FittedStudy:
        return self._analysis.fitted

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out of a pickle the compiled templates, which a copy makes again."""
        return vars(self) | {"_by_language": {}}

    def _wording(self, language: str) -> tuple[Explainer, Pages]:
        code = one_language(language)
        if code not in self._by_language:
            explainer = self._analysis.explainer(language=code)
            self._by_language[code] = explainer, Pages(explainer)
        return self._by_language[code]

    @property
    def _explainer(self) -> Explainer:
        return self._wording("")[0]

    def rules(
        self, all: bool = False, units: bool = False, *, language: str = "", **hooks: Unpack[Hooks]
    ) -> pd.DataFrame:
        """Returns the minimal set, or `all` rules. `units` adds the units that meet each rule."""
        with _hooked(**hooks):
            explainer, _ = self._wording(language)
            notify(*notices.about_listed_rules(self._fitted))
            columns = rule_columns(self._fitted.study, units=units)
            rows = listed_rule_records(explainer, all_rules=all, units=units)
            return pd.DataFrame(track(rows, "Wording the rules"), columns=columns)

    def units(
        self, *, fields: Sequence[str] | None = None, language: str = "", **hooks: Unpack[Hooks]
    ) -> pd.DataFrame:
        """Returns each unit's outcome, the range that rules support, its rules and its text.

        `fields` names the only columns to work out.
        """
        with _hooked(**hooks):
            explainer, _ = self._wording(language)
            known = explainer.known
            return _frame(explainer, known, known.rows(), fields, self._own_ids)

    def explain(
        self, unit: str | int, *, language: str = "", **hooks: Unpack[Hooks]
    ) -> Explanation:
        """Says why a unit, given by id or name, has its outcome."""
        with _hooked(**hooks):
            explainer, pages = self._wording(language)
            worded = explainer.unit(
                next(explainer.known.of(self._analysis.unit_ids([_id_of(unit)])))
            )
            explanation = Explanation(printable(worded.text))
            explanation._html = pages.render("notebook-unit.html", explanation=worded)
            return explanation

    def classify(
        self,
        new: TableLike,
        joint: bool = False,
        *,
        fields: Sequence[str] | None = None,
        period: str | int = "",
        language: str = "",
        **hooks: Unpack[Hooks],
    ) -> pd.DataFrame:
        """Places and explains new units. Known units that `joint` moved are in `.attrs`.

        A table gets one row for each of its own, on its index, unless it is in the long
        layout or `period` chooses among its rows. `fields` names the only columns to work out.
        """
        with _hooked(**hooks):
            analysis, source = self._for_new_units(new)
            explainer, _ = self._wording(language)
            units: KnownUnits | NewUnits = explainer.known
            moved: Iterable[UnitFacts] = ()
            count = 0
            if not isinstance(source, pd.DataFrame) or len(source):
                placed = analysis.new_units(source, joint, period=str(period))
                placed = new_units_in_language_of(placed, explainer.known)
                units, moved, count = placed, placed.moved, len(placed.units)
            own_ids = OwnIds.of(source, analysis.study.spec.unit.column)
            frame = _frame(explainer, units, range(count), fields, own_ids)
            if isinstance(source, pd.DataFrame) and not period and len(frame) == len(source):
                frame.index = source.index.copy()
            frame.attrs["reclassified"] = [records.unit_record(explainer, f) for f in moved]
            return frame

    def _for_new_units(self, new: TableLike) -> tuple[Analysis, Source]:
        """Returns an analysis that looks for ids in a column, and the table with that column."""
        analysis, source, spec = self._analysis, as_source(new), self._analysis.study.spec
        column = spec.unit.column
        if not isinstance(source, pd.DataFrame) or find_column(source, column) is not None:
            return analysis, source
        if (labels := index_as_ids(source, spec, is_record=is_record(new))) is not None:
            if not column:
                analysis, column = _with_id_column(analysis, IDS_FROM_INDEX), IDS_FROM_INDEX
            return analysis, with_column(source, column, labels)
        if column and (is_record(new) or (self._own_ids and self._own_ids.are_the_index)):
            numbers = [str(row + 1) for row in range(len(source))]
            return analysis, with_column(source, column, numbers)
        return analysis, source

    def compare(
        self, since: "Edition | PathLike | int" = "", *, language: str = "", **hooks: Unpack[Hooks]
    ) -> pd.DataFrame:
        """Returns who moved, and why, since an edition, study or period, or the period before."""
        with _hooked(**hooks):
            moves = moves_since(self._analysis, _earlier(since))
            explainer = self._analysis.explainer(moves=moves, language=language)
            frame = pd.DataFrame(
                track(change_records(explainer), "Comparing"), columns=list(CHANGE_COLUMNS)
            )
            frame = with_own_ids(frame, self._own_ids)
            frame.attrs["findings"] = explainer.index.change_findings()
            return frame

    def validate(self, **hooks: Unpack[Hooks]) -> dict[str, Any]:
        """Measures how well the rules place unseen units, in the form of the command's JSON."""
        with _hooked(**hooks):
            study = self._fitted.study
            return validation_record(study, validation.validate(study))

    def audit(self, *, language: str = "", **hooks: Unpack[Hooks]) -> dict[str, Any]:
        """Checks the data and how firm the results are, in the form of the command's JSON."""
        with _hooked(**hooks):
            return audit_record(self._wording(language)[0])

    def suggest(self, n: int = 5, *, language: str = "", **hooks: Unpack[Hooks]) -> pd.DataFrame:
        """Returns the `n` unrated units that are most worth rating next, and why."""
        with _hooked(**hooks):
            rows = suggestion_records(self._analysis, n, language)
            return with_own_ids(pd.DataFrame(rows, columns=list(SUGGESTION_COLUMNS)), self._own_ids)

    def report(
        self,
        folder: PathLike,
        *,
        formats: Sequence[str] = ("html", "pdf"),
        units: Sequence[str] = (),
        new: "TableLike | None" = None,
        joint: bool = False,
        since: "Edition | PathLike | int | None" = None,
        change: bool = True,
        book: bool = False,
        language: str | Sequence[str] = "",
        templates: PathLike | None = None,
        jobs: int | None = None,
        executor: Executor | None = None,
        **hooks: Unpack[Hooks],
    ) -> Path:
        """Writes the index report and the sheets, and returns the path of the index.

        Several languages get a subfolder each.
        """
        with _hooked(**hooks):
            formats = formats.split(",") if isinstance(formats, str) else formats
            units = [units] if isinstance(units, str) else [_id_of(unit) for unit in units]
            overrides = None if templates is None else Path(templates)
            analysis, source = (self._analysis, None) if new is None else self._for_new_units(new)
            request = publishing.ReportRequest(
                folder=Path(folder),
                formats=formats,
                units=units,
                new=source,
                joint=joint,
                since=None if since is None else _earlier(since),
                change=change,
                book=book,
                language=language,
                templates=overrides,
                jobs=jobs,
                executor=executor,
            )
            with publishing.open_site(analysis, request) as site:
                site.write(analysis.inputs)
            return site.entry_pages[0]

    def save(self, path: PathLike, **hooks: Unpack[Hooks]) -> None:
        """Freezes the edition as JSON, for `load` and for every command."""
        with _hooked(**hooks):
            self._analysis.save(Path(path))

    def __repr__(self) -> str:
        study = self._analysis.study
        rules = self._analysis.known.catalog.minimal if self._has_rules else []
        return f"<Edition {study.spec.title!r}: {len(study.units):,} units, {len(rules):,} rules>"

    def _repr_html_(self) -> str | None:
        if not self._has_rules:
            return None
        explainer, pages = self._wording("")
        return pages.render("notebook.html", index=explainer.index([], [], None))


def _frame(
    explainer: Explainer,
    units: KnownUnits | NewUnits,
    rows: Sequence[int],
    asked: Sequence[str] | None,
    own_ids: OwnIds | None,
) -> pd.DataFrame:
    columns = records.unit_columns(explainer.fitted.study)
    fields = Fields.chosen(asked, [*columns, "own_id"] if own_ids else columns)
    facts = track(units.facts(rows, fields.needs), "Explaining", len(rows))
    flat = (records.flat_unit(records.unit_record(explainer, f, fields=fields)) for f in facts)
    frame = with_own_ids(pd.DataFrame(flat, columns=columns), own_ids)
    return frame.reindex(columns=fields.names) if fields.names else frame


def _id_of(unit: object) -> str:
    """Spells an id of any type, such as a date or 7.0, as the study's reader did."""
    return unit if isinstance(unit, str) else cell_text(to_cell(unit))


def _with_id_column(analysis: Analysis, column: str) -> Analysis:
    """Returns an analysis with the same rules, which reads new units' ids from `column`."""
    spec, other = analysis.study.spec, copy.copy(analysis)
    spec = spec.model_copy(update={"unit": spec.unit.model_copy(update={"column": column})})
    other.study, other.known = replace(analysis.study, spec=spec), analysis.known
    return other


def _earlier(since: Edition | PathLike | int) -> Since:
    if isinstance(since, Edition):
        return since._analysis
    return since if isinstance(since, os.PathLike) else str(since)


def fit(
    study: PathLike | Mapping[str, Any],
    data: "TableLike | None" = None,
    *,
    period: str | int = "",
    **hooks: Unpack[Hooks],
) -> Edition:
    """Draws the rules of a study: a study file, or a dict with the same keys.

    `data` takes the place of the study's `data.path`. `period` is the latest by default.

    `on_notice` is called with each `Notice`, and `on_progress` with each `Progress`, in the
    calling thread. Once the event `cancel` is set, the call raises `Cancelled`.
    """
    with _hooked(**hooks):
        source = None if data is None else as_source(data)
        settings = _settings(study) if isinstance(source, pd.DataFrame) else {}
        added = settings_from_frame(settings, source) if isinstance(source, pd.DataFrame) else {}
        if isinstance(study, Mapping):
            analysis = Analysis.from_settings(
                {**study, **added},
                source,
                "the study",
                Path(),
                period=str(period),
                being_rated=True,
            )
        elif added:
            path, settings = Path(study), {**settings, **added}
            analysis = Analysis.from_settings(
                settings, source, str(path), path.parent, period=str(period), being_rated=True
            )
            analysis.inputs.add(path)
        else:
            analysis = Analysis.open(Path(study), source, period=str(period), being_rated=True)
        column = analysis.study.spec.unit.column
        return Edition(analysis, OwnIds.of(source, column, are_the_index="unit" in added))


def _settings(study: PathLike | Mapping[str, Any]) -> Mapping[str, Any]:
    if isinstance(study, Mapping):
        return study
    try:
        return parse_toml(read_any_size(Path(study)), Path(study))
    except InputError:
        return {}  # Opening the file tells what it is instead, and the mend.


def draft_study(
    table: TableLike,
    *,
    unit: str | None = None,
    outcome: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    dictionary: PathLike | None = None,
    scale: str | None = None,
    language: str | Sequence[str] | None = None,
    **hooks: Unpack[Hooks],
) -> Draft:
    """Drafts a study from a table, as `ci-explain init` does, and with the same hints."""
    with _hooked(**hooks), step("Looking at the table"):
        codes = language if isinstance(language, str) else ",".join(language or ())
        hints = Hints(
            unit=unit or "",
            outcome=outcome or "",
            sheet=sheet or "",
            encoding=encoding or "",
            dictionary=os.fspath(dictionary or ""),
            scale=scale or "",
            languages=tuple(language_codes(codes)),
        )
        return make_draft(as_source(table), hints)


def load(path: PathLike, **hooks: Unpack[Hooks]) -> Edition:
    """Opens an edition that `Edition.save` or `ci-explain fit` wrote."""
    with _hooked(**hooks):
        return Edition(Analysis.from_edition(read_any_size(Path(path)), Path(path)))
