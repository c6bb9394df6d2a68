"""--check names every stale file that ci-explain wrote, and no other."""

import json
import re
import shutil

import pytest

from ci_explain.publish import keys, pool
from ci_explain.publish.folder import MANIFEST
from ci_explain.render.pdf import Pdf
from tests.helpers import TOWNS, contents, run, towns

RERATED = TOWNS.replace("Fair,Low", "Fair,Medium")
EVERY_FORMAT = ("--format", "html,pdf,markdown")


def report(out, *options, table=TOWNS, status=0):
    study = towns(out.parent, table)
    return run("report", study, "-o", out, "--jobs", 1, *options, status=status)


def named(result):
    return set(re.findall(r"^([\w/]+\.\w+): ", result.stdout, re.M))


@pytest.fixture(scope="module")
def original(tmp_path_factory, make_pdf_once):
    out = tmp_path_factory.mktemp("original") / "out"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pool, "make_pdf", make_pdf_once)
        report(out, *EVERY_FORMAT)
    return out


@pytest.fixture
def out(original, tmp_path):
    return shutil.copytree(original, tmp_path / "out")


def as_release_1_left_it(out):
    entries = json.loads((out / MANIFEST).read_bytes())
    lines = [
        json.dumps({name: [sha, key and "0" * 32]})[1:-1] for name, (sha, key) in entries.items()
    ]
    (out / MANIFEST).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def test_stale_files_of_other_formats_are_named(out, each_pdf_made_once):
    report(out, "--format", "html", table=RERATED)
    before = contents(out)
    result = report(out, "--format", "html", "--check", table=RERATED, status=1)
    assert contents(out) == before and "with --format html,pdf,markdown" in result.stderr
    report(out, *EVERY_FORMAT, table=RERATED)
    renewed = {name for name, content in contents(out).items() if content != before[name]}
    assert named(result) == renewed - {MANIFEST} and "units/elm.pdf" in renewed
    report(out, "--format", "html", "--check", table=RERATED)


def test_stale_sheets_of_other_units_are_named(out, without_pango):
    table, words = RERATED.replace("Dale", "Fir"), ["--format", "html", "--unit", "Ash"]
    report(out, *words, table=table)
    result = report(out, *words, "--check", table=table, status=1)
    assert {"units/elm.html", "units/elm.pdf", "index.pdf"} <= named(result)
    assert "units/dale.md: no longer part" in result.stdout and "without --unit" in result.stderr
    assert not {"units/ash.html", "units/fir.html", "index.html"} & named(result)


def test_current_pdfs_pass_on_a_machine_that_cannot_make_them(out, without_pango, monkeypatch):
    monkeypatch.setattr(keys, "_software_hash", lambda: "another")
    look = out.with_name("look")
    look.mkdir()
    (look / "unused.png").write_bytes(b"picture")
    report(out, "--format", "markdown", "--unit", "Ash", "--templates", look, "--check")
    (out / "index.pdf").write_bytes(b"%PDF edited")
    assert named(report(out, "--format", "markdown", "--check", status=1)) == {"index.pdf"}


def test_a_pdf_made_with_a_warning_is_current_but_is_made_again(tmp_path, monkeypatch):
    made = []
    monkeypatch.setattr(
        pool, "make_pdf", lambda job: Pdf(b"%PDF" + bytes([made.append(job) or len(made)]), ("Hm",))
    )
    report(tmp_path / "out")
    report(tmp_path / "out", "--format", "html", "--check")
    assert len(made) == 6
    report(tmp_path / "out")
    assert len(made) == 12


def test_a_sheet_is_not_stale_for_lacking_a_link_to_a_later_one(tmp_path):
    out, words = tmp_path / "out", ["--format", "html,markdown", "--unit"]
    report(out, *words, "Ash")
    report(out, *words, "Dale")
    report(out, *words, "Dale", "--check")
    assert "dale.html" in report(out, *words, "Ash", "--check", status=1).stdout


def test_pdfs_of_release_1_are_compared_by_making_them(out, original, each_pdf_made_once):
    as_release_1_left_it(out)
    report(out, "--format", "html", "--check")
    report(out, *EVERY_FORMAT)
    assert contents(out) == contents(original)


def test_pdfs_that_cannot_be_compared_are_not_passed(out, without_pango):
    as_release_1_left_it(out)
    assert "cannot be compared" in report(out, "--format", "html", "--check", status=1).stdout
    assert "pango" in report(out, "--check", status=2).stderr.lower()
