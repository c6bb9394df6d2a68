"""The package within a program that runs for long, in threads, and with logging of its own."""

import gc
import logging
import multiprocessing
import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import filterfalse

import pytest

import ci_explain
from ci_explain import Cancelled, InputError
from ci_explain.engine import rule_base
from ci_explain.publish.lock import locked
from ci_explain.render import pdf
from tests.helpers import TOWNS, contents, example_path, pdf_pages, towns

WITH_A_NOTE = TOWNS + "Source: the towns,,,,\n"
PATIENCE_SECONDS = 60
"""It only tells a hang."""


def cancelling_at(wanted):
    """Returns the hooks that cancel a call at the first report for which `wanted` holds."""
    cancel = threading.Event()
    return {"cancel": cancel, "on_progress": lambda now: wanted(now) and cancel.set()}


def test_notices_reach_the_caller_as_data_and_the_logger_as_before(tmp_path, caplog):
    heard = []
    ci_explain.fit(towns(tmp_path, WITH_A_NOTE), on_notice=heard.append)
    assert heard == caplog.messages and "skipped 1 row" in heard[0]
    assert isinstance(heard[0], ci_explain.Notice)


def test_with_no_logging_set_up_a_heard_notice_is_not_printed_too(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(logging.getLogger("ci_explain"), "propagate", False)
    monkeypatch.setattr(logging.getLogger("ci_explain"), "handlers", [])
    study = towns(tmp_path, WITH_A_NOTE)
    ci_explain.fit(study, on_notice=[].append)
    assert capsys.readouterr().err == ""
    ci_explain.fit(study)
    assert "skipped 1 row" in capsys.readouterr().err


def test_a_fault_has_a_mend_that_names_no_flag(tmp_path):
    (tmp_path / "index.md").write_text("mine")
    with pytest.raises(InputError, match="with -o") as refused:
        ci_explain.fit(towns(tmp_path)).report(tmp_path, formats="markdown")
    (fault,) = refused.value.faults
    assert fault.file == str(tmp_path / "index.md")
    assert fault.mend == "Move it, or choose another folder."


def test_a_misspelt_argument_is_refused(tmp_path):
    with pytest.raises(TypeError, match="on_notices"):
        ci_explain.fit(towns(tmp_path), on_notices=print)


def test_every_step_that_begins_ends_and_no_hook_outlives_its_call(tmp_path):
    reports, cancel = [], threading.Event()
    edition = ci_explain.fit(towns(tmp_path), on_progress=reports.append, cancel=cancel)
    edition.units(on_progress=reports.append)
    assert reports[-1] == ci_explain.Progress("Explaining", 5, 5, ended=True)
    begun = [now.label for now in reports if not now.ended and not now.done]
    assert sorted(begun) == sorted(now.label for now in reports if now.ended)
    reports.clear()
    cancel.set()
    assert edition.validate()["units"] == 5 and reports == []


def test_two_fits_in_two_threads_run_at_once_and_hear_only_themselves(tmp_path, monkeypatch):
    both_searching, search = threading.Barrier(2), rule_base.minimal_set

    def search_together(*given):
        both_searching.wait(PATIENCE_SECONDS)
        return search(*given)

    def fit(name, table):
        (tmp_path / name).mkdir()
        heard = []
        edition = ci_explain.fit(towns(tmp_path / name, table), on_notice=heard.append)
        return edition.explain("Ash"), len(heard)

    monkeypatch.setattr(rule_base, "minimal_set", search_together)
    with ThreadPoolExecutor(2) as threads:
        (first, one), (second, none) = threads.map(fit, "ab", [WITH_A_NOTE, TOWNS])
    assert (first, one, none) == (second, 1, 0)


CALLS = {
    "units": lambda edition, **hooks: edition.units(**hooks).to_csv(),
    "rules": lambda edition, **hooks: edition.rules(all=True, **hooks).to_csv(),
    "validate": lambda edition, **hooks: edition.validate(**hooks),
    "classify": lambda edition, **hooks: edition.classify(
        example_path("stocks", "new.csv"), joint=True, **hooks
    ).to_csv(),
}


@pytest.mark.parametrize("name", CALLS)
def test_an_edition_gives_the_same_after_each_of_its_steps_was_cancelled(name):
    call, reports = CALLS[name], []
    expected = call(ci_explain.fit(example_path("stocks")), on_progress=reports.append)
    edition, cancelled = ci_explain.fit(example_path("stocks")), 0
    for label in dict.fromkeys(now.label for now in reports):
        try:
            call(edition, **cancelling_at(lambda now, label=label: now.label == label))
        except Cancelled:
            cancelled += 1
    assert cancelled and call(edition) == expected


def test_a_fit_can_be_cancelled(tmp_path):
    with pytest.raises(Cancelled):
        ci_explain.fit(towns(tmp_path), **cancelling_at(lambda now: now.label == "Finding rules"))


def test_a_cancelled_report_leaves_whole_files_and_no_worker_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr("ci_explain.progress.SECONDS_BETWEEN_REPORTS", 0)
    edition, out, asked = ci_explain.fit(towns(tmp_path)), tmp_path / "out", {"units": "Ash"}
    edition.report(tmp_path / "whole", **asked)
    whole = contents(tmp_path / "whole")
    with pytest.raises(Cancelled):
        edition.report(out, **asked, **cancelling_at(lambda _: (out / "units/ash.html").exists()))
    left = contents(out)
    assert left.pop(".ci-explain.json") and left.items() < whole.items()
    assert multiprocessing.active_children() == []
    edition.report(out, **asked)
    assert contents(out) == whole


def test_waiting_for_another_run_can_be_cancelled(tmp_path):
    edition, cancel = ci_explain.fit(towns(tmp_path)), threading.Event()
    with locked(tmp_path / "out"), pytest.raises(Cancelled):
        edition.report(tmp_path / "out", on_notice=lambda _: cancel.set(), cancel=cancel)


@pytest.mark.parametrize("name", ["towns", "phq9"])
def test_an_edition_can_be_pickled_after_use(name):
    edition = ci_explain.fit(example_path(name))
    units = edition.units()
    text = edition.explain(units.id.iloc[0], language="fr")
    copy = pickle.loads(pickle.dumps(edition))
    assert copy.explain(units.id.iloc[0], language="fr") == text and copy.units().equals(units)
    assert pickle.loads(pickle.dumps(text))._repr_html_() == text._repr_html_()


def report_with_two_jobs(study, folder):
    return ci_explain.fit(study).report(folder, formats="pdf", jobs=2)


def test_a_worker_of_a_multiprocessing_pool_can_make_a_report(tmp_path):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(report_with_two_jobs, (towns(tmp_path), tmp_path / "out"))
    assert "Elm is rated Low" in pdf_pages(tmp_path / "out/units/elm.pdf")[0]


def test_of_two_saves_to_one_path_one_is_kept_whole(tmp_path, monkeypatch):
    editions = [ci_explain.fit(towns(tmp_path, title=title)) for title in "AB"]
    both_written, sync = threading.Barrier(2), os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: (both_written.wait(PATIENCE_SECONDS), sync(file)))
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda edition: edition.save(tmp_path / "out/e.json"), editions))
    assert list(contents(tmp_path / "out")) == ["e.json"]
    assert repr(ci_explain.load(tmp_path / "out/e.json")) in map(repr, editions)


@pytest.mark.pdf_warnings
def test_a_font_that_fonttools_saves_bears_no_date(monkeypatch):
    """Without HarfBuzz's subsetter, WeasyPrint has fontTools save every font."""
    pdf.import_weasyprint()
    monkeypatch.setattr("weasyprint.pdf.fonts.harfbuzz_subset", None)
    style = "@font-face { font-family: a; src: url(fonts/SourceSansPro-It.ttf) } p { font: 9pt a }"
    made = set()
    for now in ("0", "1700000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", now)
        made.add(pdf.make_pdf(pdf.PdfJob("<p>Ash", style, (), one_page=False)).content)
    assert len(made) == 1


def texts_in_memory(marker):
    gc.collect()
    wanted = {str: marker, bytes: marker.encode()}
    seen, holders = set(map(id, wanted.values())), gc.get_objects()
    while holders:
        untracked = filterfalse(gc.is_tracked, gc.get_referents(*holders))
        found = {id(held): held for held in untracked}
        holders = [found[key] for key in found.keys() - seen]
        seen.update(found)
        for kind, spelled in wanted.items():
            texts = (held for held in holders if isinstance(held, kind))
            yield from (text for text in texts if spelled in text)


def test_a_report_leaves_the_environment_alone_and_no_picture_in_memory(tmp_path, monkeypatch):
    marker = os.urandom(8).hex()
    logo = f'<svg xmlns="http://www.w3.org/2000/svg" id="{marker}" width="9" height="9"/>'
    (tmp_path / "look").mkdir()
    (tmp_path / "look/own.svg").write_text(logo)
    (tmp_path / "look/custom.css").write_text("h1::after { content: url(own.svg) }")
    del logo
    edition = ci_explain.fit(towns(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(os, "putenv", None)
        edition.report(tmp_path / "out", formats="pdf", units="Ash", templates=tmp_path / "look")
    kept = [(tmp_path / "look/own.svg").read_bytes()]
    assert list(texts_in_memory(marker)) == kept, "only the test's own copy is there"
