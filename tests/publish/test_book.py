"""report --book: what the book holds, and when it is bound again."""

import re
import shutil

import pikepdf
import pypdfium2
import pytest

from ci_explain.analysis import Analysis
from ci_explain.publish import pool
from ci_explain.publish.book import ContentsEntry
from ci_explain.publish.folder import MANIFEST
from ci_explain.publish.report_files import ReportFiles
from ci_explain.render.pdf import make_pdf
from ci_explain.render.printing import binding
from tests.helpers import TOWNS, contents, pdf_pages, refusal, run, towns
from tests.pdf_structure import TaggedPdf

TABLE = TOWNS.replace("Ash", "Yew").replace("Elm", "Élan")
RERATED = TABLE.replace("Fair,Low", "Fair,Medium")
SHEETS = {"Birch": "birch", "Cedar": "cedar", "Dale": "dale", "Élan": "elan", "Yew": "yew"}


def report(out, *options, table=TABLE, status=0):
    return run("report", towns(out.parent, table), "-o", out, "--jobs", 1, *options, status=status)


def bookmarks(path):
    marks = pypdfium2.PdfDocument(path.read_bytes()).get_toc()
    return [(mark.level, mark.get_title(), mark.get_dest().get_index()) for mark in marks]


@pytest.fixture(scope="module")
def original(tmp_path_factory, make_pdf_once):
    out = tmp_path_factory.mktemp("original") / "out"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pool, "make_pdf", make_pdf_once)
        assert str(out / "book.pdf") in report(out, "--book").stdout
    return out


@pytest.fixture
def out(original, tmp_path):
    return shutil.copytree(original, tmp_path / "out")


def test_it_holds_the_report_and_then_every_sheet_by_name_with_its_page_number(original):
    _, *pages = pdf_pages(original / "book.pdf")
    index = pdf_pages(original / "index.pdf")
    sheets = [
        page for slug in SHEETS.values() for page in pdf_pages(original / f"units/{slug}.pdf")
    ]
    assert pages == index + [f"{page} {n}" for n, page in enumerate(sheets, len(index) + 1)]


def test_contents_links_and_bookmarks_lead_to_the_right_pages(original):
    path = original / "book.pdf"
    pages, book, labelled = pdf_pages(path), pikepdf.open(path), pypdfium2.PdfDocument(path)
    starts = {title: page for level, title, page in bookmarks(path) if level == 0}
    assert list(starts)[2:] == list(SHEETS)
    linked = [pikepdf.Page(link.Dest[0]).index for link in book.pages[0].Annots]
    assert linked == list(starts.values())[1:]
    listed = TaggedPdf(path).root.all("L")[0].text
    for name in SHEETS:
        (number,) = re.findall(rf"{name} (\d+)", listed)
        assert labelled.get_page_label(starts[name]) == number
        assert name in pages[starts[name]][:80] and pages[starts[name]].endswith(f" {number}")
    moved = {
        (level, title, page + 1) for level, title, page in bookmarks(original / "index.pdf")[1:]
    }
    assert moved and moved <= set(bookmarks(path))


def test_the_reports_own_links_move_with_it(original):
    book, index = (pikepdf.open(original / name) for name in ("book.pdf", "index.pdf"))
    starts = {title: page for level, title, page in bookmarks(original / "book.pdf") if level == 0}
    sheets = {f"units/{slug}.pdf": starts[name] for name, slug in SHEETS.items()}

    def links(pages):
        return [link for page in pages for link in page.get("/Annots", ())]

    def target(link):
        if "/A" in link:
            return sheets[str(link.A.URI)]
        return pikepdf.Page(pikepdf.NameTree(index.Root.Names.Dests)[str(link.Dest)][0]).index + 1

    bound = [pikepdf.Page(link.Dest[0]).index for link in links(book.pages[1:])]
    assert bound and bound == list(map(target, links(index.pages)))


def test_it_keeps_the_tags_of_its_parts(original):
    book = TaggedPdf(original / "book.pdf")
    assert book.faults == []
    names = ["index", *(f"units/{slug}" for slug in SHEETS.values())]
    for part, name in zip(book.root.all("Part"), names, strict=True):
        alone = TaggedPdf(original / f"{name}.pdf").root
        assert part.text == alone.text and len(part.all()) == len(alone.all())


def test_only_the_contents_are_laid_out_and_the_bytes_are_the_same(out, original, monkeypatch):
    made = []
    monkeypatch.setattr(pool, "make_pdf", lambda job: made.append(job) or make_pdf(job))
    (out / "book.pdf").unlink()
    report(out, "--book")
    assert len(made) == 1 and contents(out) == contents(original)
    monkeypatch.delattr(binding, "bind")
    report(out, "--book")
    report(out, "--book", "--check")
    assert len(made) == 1


def test_check_covers_it_and_a_run_without_it_warns(out, each_pdf_made_once):
    assert "book.pdf: differs" in report(out, "--check", table=RERATED, status=1).stdout
    assert "book.pdf is out of date" in report(out, table=RERATED).stderr
    result = report(out, "--check", table=RERATED, status=1)
    assert result.stdout == "book.pdf: differs\n" and "with --book" in result.stderr
    report(out, "--book", table=RERATED)
    report(out, "--check", table=RERATED)
    (out / "book.pdf").unlink()
    assert "book.pdf: missing" in report(out, "--book", "--check", table=RERATED, status=1).stdout


def test_a_current_book_is_left_alone_and_passes_without_pango(out, original, without_pango):
    assert "book.pdf" not in report(out, "--format", "html").stderr
    report(out, "--book", "--check")
    assert contents(out) == contents(original)


def test_a_book_that_is_not_ours_is_kept(out, each_pdf_made_once):
    (out / MANIFEST).unlink()
    report(out, "--book")
    other = out.with_name("other")
    other.mkdir()
    (other / "book.pdf").write_bytes(b"%PDF of the user")
    assert "not written by ci-explain" in report(other, "--book", status=2).stderr
    assert list(contents(other)) == ["book.pdf"]


def test_a_study_that_turns_confidential_loses_its_book(out, without_pango):
    study = towns(out.parent, TABLE)
    text = study.read_text("utf-8")
    study.write_text(text.replace("[unit]", "[unit]\nconfidential = true"), "utf-8")
    words = ["report", study, "-o", out, "--format", "html", "--jobs", 1]
    assert "confidential study has no book" in refusal(*words[:4], "--book")
    assert "book.pdf: no longer part" in run(*words, "--check", status=1).stdout
    run(*words)
    assert not (out / "book.pdf").exists() and b"book.pdf" not in contents(out)["index.html"]


@pytest.mark.parametrize(
    ("options", "mend"),
    [(["--unit", "Yew"], "either --book or --unit"), (["--format", "html"], "--format html,pdf")],
)
def test_it_needs_every_sheet_as_a_pdf(tmp_path, options, mend):
    assert mend in report(tmp_path / "out", "--book", *options, status=2).stderr
    assert not (tmp_path / "out").exists()


def test_with_new_units_it_binds_their_sheets(tmp_path):
    new = tmp_path / "new.csv"
    new.write_text("\n".join(TOWNS.replace("Ash", "t10").replace("Birch", "t9").splitlines()[:3]))
    report(tmp_path / "out", "--book", "--new", new)
    titles = [title for level, title, _ in bookmarks(tmp_path / "out/book.pdf") if level == 0]
    assert titles[2:] == ["Town t9", "Town t10"]


def test_long_names_in_columns_keep_their_own_page_numbers(tmp_path):
    report = ReportFiles(Analysis.open(towns(tmp_path)).explainer(), None, ["pdf"], [], [])
    entries = [
        ContentsEntry(f"Saint{' of the Vale' * (n % 5)}", 1000 + n, "a.pdf") for n in range(310)
    ]
    text = report.pages.page("book", "pdf", {}, {}, index=entries[0], sheets=entries[1:])
    (tmp_path / "contents.pdf").write_bytes(make_pdf(report.job(text)).content)
    read = " ".join(pdf_pages(tmp_path / "contents.pdf"))
    assert [entry for entry in entries if f"{entry.title} {entry.page}" not in read] == []
    assert TaggedPdf(tmp_path / "contents.pdf").faults == []
