"""Pages that run from right to left."""

import re
import shutil
import subprocess

import pypdfium2
import pytest
from markdown_it import MarkdownIt

from ci_explain.analysis import Analysis
from ci_explain.publish.report_files import ReportFiles
from ci_explain.render import bidi
from ci_explain.render.escape import for_html, for_markdown, with_tags_for_isolates
from ci_explain.render.pdf import PdfJob, make_pdf
from tests.helpers import ROOT, example_path, run, towns
from tests.pdf_structure import TaggedPdf
from tests.render.fonts import needs_font_for


def written(folder, direction):
    """A template folder whose English runs this way."""
    (folder / direction).mkdir()
    (folder / direction / "phrases.toml").write_text(f'writing.direction = "{direction}"')
    return folder / direction


@pytest.mark.parametrize(
    "marked",
    [
        "في [2023-24] وفي [2024-03-05].",
        "من [-5] إلى [−0.3] و[-2] وبـ[-1] و[+4]",
        "كوفيد-[19]",
        "نحو [$14,616] ([12.5%])، أو [-$3]",
        "القاعدة [L12] · [73] بلداً",
        "مثل [Ash]، [Côte d'Ivoire]؛ [Korea (Republic of)] و[St. Lucia] و[Hong Kong, China].",
        "بقيمة [14,616]. [Brazil] ([3] من [9])",
        "[0]–[4]",
        "≥[80]",
        "[An English note, left as it is.]",
    ],
)
def test_latin_words_and_numbers_are_set_apart_whole(marked):
    pieces = bidi.runs(re.sub(r"[\[\]]", "", marked))
    assert "".join(f"[{piece}]" if apart else piece for piece, apart in pieces) == marked


def test_only_text_gets_tags():
    text = for_html("<ب> Ash", right_to_left=True)
    page = with_tags_for_isolates(f'<p title="{text}">{text}</p><script>"{text}"</script>')
    plain = "&lt;ب&gt; Ash"
    assert page == (
        f'<p title="{plain}">&lt;ب&gt; <bdi dir="ltr">Ash</bdi></p><script>"{plain}"</script>'
    )


def test_markdown_isolates_only_what_would_come_apart():
    assert for_markdown("في Ash و12 و-5", right_to_left=True) == "في Ash و12 و\u2066-5\u2069"


@pytest.mark.parametrize(
    ("css", "mirrored"),
    [
        (".left:hover { float: left; left: 0 }", ".left:hover { float: right; right: 0 }"),
        ("a{margin:0 calc(1px + 2px) 3px 4px}", "a{margin:0 4px 3px calc(1px + 2px)}"),
        ("a { border-left-width: 1px !important; }", "a { border-right-width: 1px !important; }"),
        ('@page { @top-left { content: "left" } }', '@page { @top-right { content: "left" } }'),
        ("a { padding: 1px 2px 3px; background: url(left.png) } /* left: 0; */", None),
        ("html { direction: rtl; text-align: right }", None),
    ],
)
def test_a_style_sheet_is_mirrored(css, mirrored):
    assert bidi.mirrored_style(css) == (mirrored or css)


def spans(pdf):
    """How far from the left edge each drawn shape, and each number that stands alone, lies."""
    shapes, numbers = [], []
    for page in pypdfium2.PdfDocument(pdf):
        letters = page.get_textpage()
        for piece in page.get_objects():
            left, _, right, _ = piece.get_bounds()
            if piece.type == pypdfium2.raw.FPDF_PAGEOBJ_PATH:
                shapes.append((left + right) / 2)
            elif piece.type == pypdfium2.raw.FPDF_PAGEOBJ_TEXT:
                piece.textpage = letters
                if re.fullmatch(r"[\d.]+", text := piece.extract().strip()) and text.strip("."):
                    numbers.append((text, (left + right) / 2))
    return shapes, numbers, page.get_width()


@pytest.mark.parametrize(
    ("study", "unit", "name"),
    [
        ("towns", "Puddlecombe", "units/puddlecombe.pdf"),
        ("phq9", "P03", "units/p03.pdf"),
        ("towns", "Puddlecombe", "index.pdf"),
    ],
)
def test_every_figure_and_its_numbers_lie_as_in_a_mirror(tmp_path, study, unit, name):
    analysis, found = Analysis.open(example_path(study)), {}
    for direction in ("ltr", "rtl"):
        explainer = analysis.explainer(written(tmp_path, direction))
        ((_, job),) = ReportFiles(explainer, None, ["pdf"], [unit], []).contents([name])
        found[direction] = spans(make_pdf(job).content)
    (shapes, numbers, width), (turned_shapes, turned_numbers, _) = found.values()
    assert len(shapes) > 20 and len(numbers) > 5
    assert sorted(width - x for x in turned_shapes) == pytest.approx(sorted(shapes), abs=1)
    for text, x in numbers:
        assert any(text == t and abs(width - turned - x) < 3 for t, turned in turned_numbers), text


def test_the_book_is_bound_and_numbered_the_other_way(tmp_path):
    study = towns(tmp_path, "Town,Income,Crime,Schools,Rating\nA,2,1,Good,High\nB,1,2,Poor,Low\n")
    words = ["--format", "pdf", "--book", "--templates", written(tmp_path, "rtl")]
    run("report", study, "-o", tmp_path / "out", *words)
    book = TaggedPdf(tmp_path / "out" / "book.pdf")
    assert book.faults == [] and book.pdf.Root.ViewerPreferences.Direction == "/R2L"
    pages = pypdfium2.PdfDocument((tmp_path / "out" / "book.pdf").read_bytes())
    for number, folio in ((0, "i"), (1, "1"), (len(pages) - 1, str(len(pages) - 1))):
        assert pages[number].get_textpage().get_text_bounded(0, 0, 100, 45) == folio


def test_markdown_and_the_templates_of_release_1_turn_too(tmp_path):
    own = written(tmp_path, "rtl")
    for path in (ROOT / "tests/promises/release-1/templates").glob("*.[chm]*"):
        shutil.copy(path, own)
    words = ["--format", "html,markdown", "--templates", own]
    run("report", towns(tmp_path), "-o", tmp_path / "out", *words)
    page = (tmp_path / "out/units/ash.html").read_text("utf-8")
    assert "html { direction: rtl; }" in page and ".worse { right: 1%; }" in page
    assert page.count('<g transform="matrix(-1 ') == page.count("<svg") > 0
    shown = MarkdownIt().render((tmp_path / "out/units/ash.md").read_text("utf-8"))
    assert shown.startswith('<div dir="rtl">\n<h1>Ash</h1>') and shown.endswith("</p>\n</div>\n")


@needs_font_for("ar")
def test_arabic_is_read_out_and_copied_in_its_order(tmp_path):
    sentence = "لا يوجد بلدٌ بلا قيمة في الفترة 2023-24 إلا واحداً من 12 على الأقل"
    body = with_tags_for_isolates(f"<h1>ب</h1><p>{for_html(sentence, right_to_left=True)}</p>")
    html = f'<html lang="ar" dir="rtl"><title>ب</title>{body}'
    style = 'p { font-family: "Noto Sans Arabic"; width: 14em }'
    (tmp_path / "a.pdf").write_bytes(make_pdf(PdfJob(html, style, (), False)).content)
    pdf = TaggedPdf(tmp_path / "a.pdf")
    assert pdf.faults == []
    assert [str(span.entries.ActualText) for span in pdf.root.all("Span")] == ["ب", sentence]
    if not shutil.which("pdftotext"):
        pytest.skip("no pdftotext on PATH")
    copied = subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], encoding="utf-8")
    unvowelled = re.sub("[\u064b-\u0652]", "", sentence)
    assert re.findall(r"[\w-]+", copied) == ["ب", *unvowelled.split()]
