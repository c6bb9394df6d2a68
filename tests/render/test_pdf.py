import http.server
import os
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pypdfium2
import pytest
from distributed import LocalCluster

import ci_explain
from ci_explain.publish import keys, pool
from ci_explain.render import pdf
from ci_explain.render.figures import Palette
from tests.helpers import (
    ROOT,
    TOWNS,
    contents,
    example,
    example_path,
    numbers_study,
    pdf_pages,
    refusal,
    run,
    towns,
    variation,
)
from tests.pdf_structure import TaggedPdf

EVERYTHING = ("--format", "html,pdf,markdown", "--book")
LOGO = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><rect width="90" '
    'height="30"/></svg>'
)


def test_a_sheet_and_the_index_read_back(tmp_path):
    example("hdi").report(tmp_path, formats=["pdf"], units=["Brazil"])
    (page,) = pdf_pages(tmp_path / "units" / "brazil.pdf")
    assert "Brazil is rated High for human development, with a score of 0.760." in page
    assert "What holds it back" in page and "What would reach Very high" in page
    sheet = pypdfium2.PdfDocument(tmp_path / "units" / "brazil.pdf")
    assert sheet.is_tagged() and sheet.get_metadata_value("Title").startswith("Brazil")
    assert [round(side) for side in sheet.get_page_size(0)] == [595, 842]

    pages = pdf_pages(tmp_path / "index.pdf")
    bookmarks = [
        mark.get_title() for mark in pypdfium2.PdfDocument(tmp_path / "index.pdf").get_toc()
    ]
    assert {"Findings", "Annex: the rule book", "How far to trust it", "The ranking"} <= set(
        bookmarks
    )
    listed = int(re.search(r"the method ?\.+ ?(\d+)", pages[0])[1])
    assert "The rules come from comparing the" in pages[listed - 1]
    assert sum("Lifted by Held back by" in page for page in pages) > 2
    assert TaggedPdf(tmp_path / "index.pdf").faults == []
    assert TaggedPdf(tmp_path / "units" / "brazil.pdf").faults == []


def test_eight_criteria_with_long_rules_fit_one_letter_page(tmp_path):
    (tmp_path / "logo.svg").write_text(LOGO)
    values = np.vstack([np.full((2, 8), 5), 5 - np.eye(8), 5 + np.eye(8), np.full((1, 8), 5.1)])
    outcomes = [2, 2, *[1] * 8, *[3] * 8, 1]
    look = {"paper": "letter", "accent": "#fc0", "logo": str(tmp_path / "logo.svg")}
    edition = numbers_study(values, outcomes, report=look, note="A note. " * 60)
    edition.report(tmp_path / "out", units=["u0x"])
    sheet = pypdfium2.PdfDocument(tmp_path / "out" / "units" / "u0x.pdf")
    assert (len(sheet), sheet.get_page_size(0)) == (1, (612, 792))
    html = (tmp_path / "out" / "units" / "u0x.html").read_text("utf-8")
    assert Palette("#ffcc00").ink in html and "data:image/svg+xml;base64" in html


@pytest.mark.parametrize(("study", "unit", "prefix"), [("gcs", "a2", "a"), ("pisa", "S5", "S")])
def test_a_confidential_report_names_nobody_else(tmp_path, study, unit, prefix):
    example(study).report(tmp_path, formats=["html", "pdf", "markdown"], units=[unit])
    for name in (f"units/{unit.lower()}", "index"):
        document = pypdfium2.PdfDocument(tmp_path / f"{name}.pdf")
        hidden = [
            *document.get_metadata_dict().values(),
            *(m.get_title() for m in document.get_toc()),
        ]
        markup = [(tmp_path / f"{name}.{suffix}").read_text("utf-8") for suffix in ("html", "md")]
        text = " ".join([*markup, *pdf_pages(tmp_path / f"{name}.pdf"), *hidden])
        assert set(re.findall(rf"\b{prefix}\d+\b", text)) == ({unit} if name != "index" else set())
        links = re.findall(r'href="([^#][^"]*)"', markup[0].split("<body>")[1])
        assert "units/" not in text and links == [f"{name.removeprefix('units/')}.pdf"]


def test_a_confidential_sheet_does_not_plot_the_others(tmp_path):
    """Changing the highest value changes nothing on another's sheet but the fingerprint."""
    frame = pd.read_csv(example_path("pisa", "pisa.csv"))
    top = frame.ESCS.replace("?", None).astype(float).idxmax()
    changed = frame.copy()
    changed.loc[top, "ESCS"] = "0.93"
    for name, table in (("a", frame), ("b", changed)):
        ci_explain.fit(example_path("pisa"), table).report(
            tmp_path / name, formats="html", units="S1"
        )
    assert frame.ESCS[top] != "0.93" and frame.Student[top] != "S1"
    before, after = ((tmp_path / name / "units/s1.html").read_text("utf-8") for name in "ab")
    assert before.split("Rule set")[0] == after.split("Rule set")[0]


def test_the_coma_scale_says_it_is_no_advice(tmp_path):
    variation("gcs").report(
        tmp_path, formats=["pdf"], new=example_path("gcs", "new.csv"), units="a22"
    )
    assert "It is not clinical advice." in pdf_pages(tmp_path / "units" / "a22.pdf")[0]


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    run("report", towns(folder), "-o", folder / "out", *EVERYTHING, "--jobs", 1)
    return contents(folder / "out")


def test_same_bytes_whatever_the_clock_locale_folder_or_jobs(tmp_path, local):
    towns(tmp_path)
    (scratch := tmp_path / "tmp").mkdir()
    (tmp_path / "psutil.py").write_text("raise ImportError")
    elsewhere = {
        "TMPDIR": str(scratch),
        "PATH": str(scratch),
        "LC_ALL": "C",
        "LANGUAGE": "tr",
        "TZ": "Asia/Tokyo",
        "SOURCE_DATE_EPOCH": "99999",
        "PYTHONHASHSEED": "7",
    }
    words = ["report", "study.toml", "-o", "there", *EVERYTHING, "--jobs", "2"]
    result = subprocess.run(
        [sys.executable, "-m", "ci_explain", *words],
        cwd=tmp_path,
        env=os.environ | elsewhere | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
    )
    assert (result.returncode, result.stderr, list(scratch.iterdir())) == (0, b"", [])
    assert contents(tmp_path / "there") == local


def test_a_dask_cluster_gives_the_same_bytes(tmp_path, local):
    options = {
        "n_workers": 1,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster:
        words = [*EVERYTHING, "--scheduler", cluster.scheduler_address]
        run("report", towns(tmp_path), "-o", tmp_path / "out", *words)
        assert cluster.scheduler.n_tasks == 7, "the index, five sheets and the book's contents"
        assert contents(tmp_path / "out") == local

        (tmp_path / "look").mkdir()
        (tmp_path / "look" / "logo.html").write_text('<link rel="stylesheet" href="own.css">')
        (tmp_path / "look" / "own.css").write_text("h1::before { content: 'OWN ' }")
        own = ["--templates", tmp_path / "look"]
        run("report", towns(tmp_path), "-o", tmp_path / "out", *words, *own)
        assert cluster.scheduler.n_tasks == 7 + 7 + 1, "the asset travels once, as a task"
    assert "OWN Ash" in pdf_pages(tmp_path / "out" / "units" / "ash.pdf")[0]


def test_only_changed_sheets_are_rendered_again(tmp_path, monkeypatch):
    made = []
    monkeypatch.setattr(
        pool, "make_pdf", lambda job: made.append(job) or pdf.Pdf(b"%PDF" + job.html.encode(), ())
    )

    def rendered(*options, table=TOWNS):
        made.clear()
        run("report", towns(tmp_path, table), "-o", tmp_path / "out", "--jobs", 1, *options)
        return len(made)

    assert (rendered(), rendered(), rendered("--check")) == (6, 0, 0)
    (tmp_path / "out" / "units" / "ash.pdf").unlink()
    assert rendered() == 1
    assert rendered(table=TOWNS.replace("450", "440")) > 0
    rendered()
    (tmp_path / "look").mkdir()
    (tmp_path / "look" / "custom.css").write_text("h1 { color: red }")
    assert rendered("--templates", tmp_path / "look") == 6
    monkeypatch.setattr(keys, "_software_hash", lambda: "next")
    assert rendered("--templates", tmp_path / "look") == 6


def test_any_executor_will_do(tmp_path, local):
    with ThreadPoolExecutor(2) as executor:
        ci_explain.fit(towns(tmp_path)).report(tmp_path / "out", formats=["pdf"], executor=executor)
    assert contents(tmp_path / "out")["units/ash.pdf"] == local["units/ash.pdf"]


def test_without_pango_html_is_written_and_the_libraries_are_named(tmp_path, without_pango):
    message = refusal("report", towns(tmp_path), "-o", tmp_path / "out", "--jobs", 1)
    assert "pango" in message.lower() and "--format html" in message
    assert len(list((tmp_path / "out").rglob("*.html"))) == 6


@pytest.mark.pdf_warnings
def test_a_pdf_fetches_nothing_and_reads_only_the_template_folder(tmp_path):
    requests = []

    class Listener(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    (tmp_path / "secret.css").write_text("h1::after { content: ' SECRET' }")
    look = tmp_path / "look"
    look.mkdir()
    (look / "own.css").write_text("h1::before { content: 'OWN ' }")
    with http.server.HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        sources = ["own.css", "../secret.css", (tmp_path / "secret.css").as_uri()]
        sources.append(f"http://127.0.0.1:{server.server_port}/x.css")
        (look / "logo.html").write_text(
            "".join(f'<link rel="stylesheet" href="{s}">' for s in sources)
        )
        words = ["--format", "pdf", "--unit", "Ash", "--templates", look]
        result = run("report", towns(tmp_path), "-o", tmp_path / "out", *words)
        server.shutdown()
    (page,) = pdf_pages(tmp_path / "out" / "units" / "ash.pdf")
    assert "OWN Ash" in page and "SECRET" not in page and requests == []
    assert result.stderr.count("only files of the template folder") == 3
