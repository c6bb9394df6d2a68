import logging
import os
import sys
from functools import cache, partial

import pytest
from hypothesis import HealthCheck, settings

from ci_explain.language import phrases, templates
from ci_explain.publish import pool
from ci_explain.render import pdf
from ci_explain.render.sandbox import PlainDataSandbox

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _by_value(function):
    if isinstance(function, partial):
        return function.func, function.args, *function.keywords.items()
    return function


@pytest.fixture(autouse=True, scope="session")
def templates_compiled_once():
    """Engines that would compile a text alike share its code. The tests make a thousand of them."""
    compile_anew, compiled = PlainDataSandbox.compile, {}

    def compile_once(engine, source, *names):
        functions = map(_by_value, [engine.finalize, *engine.filters.values()])
        settings = engine.autoescape, engine.lexer, *engine.filters, *functions
        if (key := (source, names, settings)) not in compiled:
            compiled[key] = compile_anew(engine, source, *names)
        return compiled[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PlainDataSandbox, "compile", compile_once)
        yield


@pytest.fixture(autouse=True, scope="session")
def default_templates_read_once():
    read_anew, defaults = templates._read, templates.load_templates().defaults

    def read(folder):
        return dict(defaults) if folder == templates.DEFAULTS else read_anew(folder)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(templates, "_read", read)
        yield


@pytest.fixture(autouse=True, scope="session")
def shipped_phrases_checked_once():
    open_anew, books = phrases.open_book, {}

    def open_book(files, language):
        if any(name.endswith(".toml") for name in files.overrides):
            return open_anew(files, language)
        if (key := (language, *files.defaults.values())) not in books:
            books[key] = open_anew(files, language)
        return books[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(phrases, "open_book", open_book)
        yield


@pytest.fixture(autouse=True, scope="session")
def no_waiting_for_the_disk():
    """No test cuts the power. Those that watch what is synced put their own function here."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda handle: None)
        yield


@pytest.fixture(autouse=True)
def no_pdf_warnings(request, caplog):
    """Any WeasyPrint warning fails a test. They reach us as notices, also from workers."""
    yield
    if request.node.get_closest_marker("pdf_warnings"):
        return
    records = [r for r in caplog.get_records("call") if r.levelno >= logging.WARNING]
    messages = [record.getMessage() for record in records if record.name == "ci_explain"]
    assert not [text for text in messages if text.startswith(("PDF:", "No installed font"))]
    assert not [record for record in records if record.name.startswith("weasyprint")]


@pytest.fixture(scope="session")
def make_pdf_once():
    return cache(pdf.make_pdf)


@pytest.fixture
def each_pdf_made_once(monkeypatch, make_pdf_once):
    """For a test with one worker that asks for PDFs which it or another test has made before."""
    monkeypatch.setattr(pool, "make_pdf", make_pdf_once)


@pytest.fixture
def without_pango(monkeypatch):
    """In this process, importing WeasyPrint fails as it does without its system libraries."""
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    # A printer that is kept from another test would not import it.
    pdf.forget_printers()
