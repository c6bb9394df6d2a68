"""A report in several languages."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from ci_explain.analysis import analysis
from ci_explain.publish import lock, pool
from tests.helpers import contents, pdf_pages, run
from tests.languages.translated import TABLE, translated_towns


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def report(tmp_path, out):
    study = translated_towns(tmp_path)

    def report(languages, *words, formats="html", status=0):
        options = ["--language", languages, "--format", formats]
        return run("report", study, "-o", out, *options, *words, status=status)

    return report


def test_each_language_has_a_subfolder_and_every_link_leads_somewhere(report, out):
    printed = report("en,fr").stdout.split()
    assert printed == [str(out / name) for name in ("index.html", "en/index.html", "fr/index.html")]
    assert contents(out / "en").keys() == contents(out / "fr").keys()
    targets = {
        (page.parent / address).resolve()
        for page in (out / "index.html", out / "fr/units/ash.html")
        for address in re.findall(r'<a [^>]*href="([^"#]+)', page.read_text("utf-8"))
    }
    assert {out / "fr/index.html", out / "en/units/ash.html"} <= targets
    assert all(target.exists() for target in targets)
    assert "Frêne" in (out / "fr/units/ash.html").read_text("utf-8")


def test_one_language_is_written_straight_into_the_folder(report, out):
    report("fr,FR")
    assert "Villes" in (out / "index.html").read_text("utf-8") and not (out / "fr").exists()


def test_check_and_stale_sheets_in_each_language(report, out, tmp_path):
    assert "fr/index.html: missing" in report("en,fr", "--check", status=1).stdout
    assert not out.exists()
    report("en,fr")
    report("en,fr", "--check")
    translated_towns(tmp_path, TABLE[: TABLE.index("Elm")])
    before, checked = contents(out), report("en,fr", "--check", status=1)
    assert "fr/units/elm.html: no longer part" in checked.stdout and contents(out) == before
    assert "Run the command without --check to renew it" in checked.stderr
    report("en,fr")
    assert not list(out.glob("*/units/elm.*"))


def test_a_user_s_file_in_one_language_stops_all(report, out):
    (out / "fr").mkdir(parents=True)
    (out / "fr/units.csv").write_text("mine")
    assert "was not written by ci-explain" in report("en,fr", status=2).stderr
    assert contents(out) == {"fr/units.csv": b"mine"} and not (out / "en").exists()


def test_a_user_s_own_front_page_stays(report, out):
    out.mkdir()
    (out / "index.html").write_text("mine")
    report("en,fr")
    report("en,fr", "--check")
    assert (out / "index.html").read_text() == "mine"


def test_subfolders_replace_a_report_in_one_language(report, out):
    report("en", formats="html,markdown")
    (out / "notes.txt").write_text("mine")
    (out / "units/ash.md").write_text("edited")
    before = contents(out)
    assert "without --unit replaces it" in report("en,fr", "--unit", "Olmo").stderr
    assert before.items() <= contents(out).items() and (out / "fr/units/elm.html").exists()
    assert "rules.csv: no longer part" in report("en,fr", "--check", status=1).stdout
    assert "The subfolders replace it" in report("en,fr").stderr
    left = {name for name in contents(out) if not name.startswith(("en/", "fr/"))}
    assert left == {".ci-explain.json", "index.html", "notes.txt", "units/ash.md"}
    report("en,fr", "--check")


def test_a_language_that_is_not_asked_for_is_left_alone_and_named(report, out):
    report("en,fr,es")
    spanish = contents(out / "es")
    assert "also holds es/ from" in report("en,fr").stderr
    assert "Español" not in (out / "index.html").read_text("utf-8")
    assert "also holds en/, es/, fr/ from" in report("fr").stderr
    assert contents(out / "es") == spanish


def test_sheets_of_new_units(report, out, tmp_path):
    new = tmp_path / "new.csv"
    new.write_text(
        "Town,Ville,Income,Crime,Schools\nFir,Sapin,9,9,Good\nOak,Chêne,1,1,Poor\n", "utf-8"
    )
    report("en,fr", "--new", new, "--unit", "Sapin")
    assert {path.name for path in out.glob("*/units/*")} == {"fir.html"}
    assert "Sapin" in (out / "fr/units/fir.html").read_text("utf-8")


def test_two_subfolders_must_be_two_places(report, out):
    (out / "en").mkdir(parents=True)
    (out / "fr").symlink_to("en")
    assert "leads to the same place" in report("en,fr", status=2).stderr


def counting(monkeypatch, module, name):
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or real(*given))
    return calls


def test_books_come_from_one_fit_and_one_pool_with_every_folder_locked(report, out, monkeypatch):
    fits = counting(monkeypatch, analysis, "fit_with_note")
    monkeypatch.setattr(pool, "_local_workers", ThreadPoolExecutor)
    pools = counting(monkeypatch, pool, "_local_workers")
    locks = counting(monkeypatch, lock, "_wait_for")
    report("en,fr", "--book", "--jobs", 2, formats="pdf")
    assert (len(fits), len(pools), locks) == (1, 1, [(out,), (out / "en",), (out / "fr",)])
    assert "Frêne" in " ".join(pdf_pages(out / "fr/book.pdf"))
    report("en,fr", "--book", "--check", formats="pdf")


def test_without_pdf_libraries_every_language_gets_its_pages(report, out, without_pango):
    report("en,fr", "--jobs", 1, formats="html,pdf", status=2)
    assert (out / "fr/units/ash.html").exists() and (out / "index.html").exists()
