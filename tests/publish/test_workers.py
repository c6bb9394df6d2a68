"""As in a slim container, with neither pgrep nor psutil."""

import contextlib
import sys
from concurrent.futures import Executor, Future
from unittest.mock import Mock

import pytest

from ci_explain.publish import pool
from ci_explain.render.pdf import PdfJob
from scripts.clean_endings import ENDINGS, faults
from tests.helpers import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the workers in /proc")
@pytest.mark.parametrize("name", [name for name in ENDINGS if ENDINGS[name].disturb])
def test_a_run_with_two_workers_ends_cleanly(tmp_path, monkeypatch, name):
    """render/test_pdf.py has the run that is left to finish."""
    (tmp_path / "psutil.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{ROOT}")
    assert faults([sys.executable, "-m", "ci_explain"], ENDINGS[name], tmp_path) == []


@pytest.mark.parametrize("is_borrowed", [True, False])
def test_an_interrupted_run_cancels_its_jobs_only_on_the_callers_executor(monkeypatch, is_borrowed):
    def files():
        yield "0.pdf", Mock(PdfJob), ""
        raise KeyboardInterrupt

    waiting = Future()
    executor = Mock(Executor, submit=lambda *_: waiting)
    monkeypatch.setattr(pool, "_local_workers", lambda _: contextlib.nullcontext(executor))
    pdfs = pool.PdfPool(2, executor if is_borrowed else None)
    with pytest.raises(KeyboardInterrupt):
        list(pdfs.run(files(), [f"{k}.pdf" for k in range(9)]))
    assert pdfs.executor is executor and waiting.cancelled() == is_borrowed
