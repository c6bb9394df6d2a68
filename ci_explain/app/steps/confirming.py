"""Step 2: the study as a form. Each change is saved at once, and can be undone."""

from contextlib import suppress
from functools import partial
from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from ci_explain.analysis import Analysis
from ci_explain.app import pages
from ci_explain.app.jobs import Unfinished
from ci_explain.app.open_study import LoadedStudy
from ci_explain.app.steps.opening import suggested_scales, uploaded_files
from ci_explain.draft.result import path_from
from ci_explain.draft.scales.definition import built_in_scales
from ci_explain.editing.changes import NamedBand, StudyEditor, named_bands, turned_round
from ci_explain.editing.columns import ROLES
from ci_explain.editing.document import StudyDocument
from ci_explain.editing.excerpt import excerpt_for
from ci_explain.errors import InputError
from ci_explain.files import read_file
from ci_explain.notices import Notice, as_notice
from ci_explain.study.languages.translating import spec_in
from ci_explain.study.spec import Spec
from ci_explain.wording.checkup import against_direction, inverted_labels
from ci_explain.wording.unit.explanation import UnitText

routes = Blueprint("confirming", __name__)

READING_SECONDS = 3
_QUESTIONS = {
    "outcome.column": "outcome",
    "outcome.better": "direction",
    "outcome.scale": "direction",
    "criteria.better": "criteria",
    "criteria.scale": "criteria",
    "unit.column": "unit",
    "data.sheet": "sheet",
}
"""The question that a doubt about each setting is put as. Any other gets a general one."""


@routes.get("/confirm")
def show() -> str:
    study = pages.study()
    if study.is_edition:
        return pages.page("frozen.html")
    slots: dict[str, Any] = {"version": study.version, "spec": None, "excerpt": None}
    slots |= {"faults": (), "questions": [], "turned": {}, "columns": [], "notices": []}
    spec: Spec | None = None
    try:
        spec = study.document().spec()
        slots |= _form(spec)
        with suppress(Unfinished):
            slots |= _checks(study.loaded().reading.result(READING_SECONDS))
    except InputError as error:
        slots["faults"] = error.faults
        with suppress(InputError):
            if spec and any(fault.row for fault in error.faults):
                table = study.beside(spec.data.path)
                slots["excerpt"] = excerpt_for(table, error.faults, spec.data)
    slots["suggested"] = suggested_scales(study.doubts) if slots.get("table_key") else {}
    doubts = [each for each in study.doubts if each not in slots["suggested"]] + slots["questions"]
    slots["questions"] = [(_QUESTIONS.get(doubt.setting, "other"), doubt) for doubt in doubts]
    text = read_file(study.path).decode("utf-8-sig", "replace")
    return pages.page("confirm/page.html", text=text, names_a_table=bool(spec), **slots)


def _form(spec: Spec) -> dict[str, Any]:
    study, language = pages.study(), pages.report_language()
    workspace, table = pages.workspace(), study.beside(spec.data.path).resolve()
    shown = spec_in(spec, language) if language else spec
    return {
        "spec": shown,
        "columns": study.columns(spec),
        "criteria": {criterion.column: criterion for criterion in shown.nodes},
        "roles": ROLES,
        "bands": named_bands(spec.outcome, pages.decimal_mark()),
        "table_key": workspace.open(table).key if table.is_relative_to(workspace.folder) else "",
        "sheets": study.sheets(spec) if spec.data.sheet else [],
        "scales": list(built_in_scales()),
    }


def _checks(analysis: Analysis) -> dict[str, Any]:
    study = analysis.study
    against = list(map(as_notice, against_direction(study)))
    warnings = [*map(as_notice, filter(None, [inverted_labels(study)])), *against]
    return {
        "questions": [each for each in warnings if each not in pages.study().answered],
        "turned": turned_round(study.spec, [notice.column for notice in against]),
        "notices": study.notices,
    }


@routes.get("/sample")
def sample() -> str:
    """Gives the part of the page that follows the rules, so that the form need not wait."""
    loaded, language = pages.study().loaded(), pages.report_language()
    slots: dict[str, Any] = {"explanation": None, "faults": (), "waits": False, "progress": None}
    try:
        make = partial(_sample, loaded, language)
        slots["explanation"] = loaded.work(f"sample {language}", make)
    except Unfinished as work:
        slots |= {"waits": True, "progress": work.progress}
    except InputError as error:
        slots["faults"] = error.faults
    return pages.page("confirm/sample.html", **slots)


def _sample(loaded: LoadedStudy, language: str, analysis: Analysis) -> UnitText | None:
    if analysis.study.spec.outcome.ratings and not analysis.study.has_two_classes:
        return None
    return loaded.preview(analysis, language).sample()


@routes.post("/confirm")
def change() -> ResponseReturnValue:
    """Applies the fields that the form sends, which are those that the user has changed."""
    study, form = pages.study(), request.form
    fields = {name: value for name, value in form.items() if not name.startswith(("_", "band-"))}
    with study.editing(form["_version"]) as document:
        editor = editor_of(document)
        # A change of part may remove the criterion that another field is about.
        for name in sorted(fields, key=lambda name: name.startswith(("role:", "outcome", "unit"))):
            editor.change(name, fields[name])
        if "_missing" in form:
            editor.add_missing_marks(form.getlist("_missing"))
        if "band-name" in form:
            editor.set_bands(
                list(map(NamedBand, form.getlist("band-name"), form.getlist("band-start")))
            )
    study.doubts = [doubt for doubt in study.doubts if not _is_answered(doubt, fields)]
    return redirect(url_for(".show"), 303)


def editor_of(document: StudyDocument) -> StudyEditor:
    table = pages.study().beside(document.spec().data.path)
    return StudyEditor(document, table, pages.report_language(), pages.decimal_mark())


def _is_answered(doubt: Notice, fields: dict[str, str]) -> bool:
    topic = _QUESTIONS.get(doubt.setting)
    if "outcome" in fields or "outcome" in fields.values():
        return topic in ("outcome", "direction", "criteria")
    if topic == "direction":
        return "better:" in fields or "order:" in fields
    return topic == "unit" and ("unit" in fields or "unit" in fields.values())


@routes.post("/confirm/answer")
def answer() -> ResponseReturnValue:
    study, text = pages.study(), request.form["question"]
    asked = [*study.doubts, *_checks(study.loaded().reading.result(READING_SECONDS))["questions"]]
    study.answered |= {doubt for doubt in asked if pages.worded(doubt) == text}
    study.doubts = [doubt for doubt in study.doubts if doubt not in study.answered]
    return redirect(url_for(".show"), 303)


@routes.post("/confirm/undo")
def undo() -> ResponseReturnValue:
    pages.study().undo()
    return redirect(url_for(".show"), 303)


@routes.post("/confirm/text")
def save_text() -> ResponseReturnValue:
    study = pages.study()
    content = request.form["text"].replace("\r\n", "\n").encode()
    StudyDocument(content, str(study.path)).spec()
    study.save(content, request.form["_version"])
    return redirect(url_for(".show"), 303)


@routes.post("/confirm/table")
def replace_table() -> ResponseReturnValue:
    """Points the study at a table that was mended, or that did not come with it."""
    study = pages.study()
    with study.editing(request.form["_version"]) as document:
        for path in pages.workspace().store(uploaded_files("table"), beside=study.path):
            document.set(["data", "path"], path_from(study.path.parent, path))
    return redirect(url_for(".show"), 303)
