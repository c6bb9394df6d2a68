"""PDFs are PDF/UA-1. These tests hold for any sound template."""

import pikepdf
import pytest
import tinyhtml5

from ci_explain.publish import pool
from ci_explain.render.pdf import PdfJob, make_pdf
from tests.helpers import example_path, run
from tests.pdf_structure import HEADINGS, TaggedPdf

FIGURE = '<svg width="20" height="20">{}<rect width="9" height="9"/></svg>'


def tagged(folder, body, style=""):
    html = f'<html lang="en"><title>Title</title><h1>Head</h1>{body}'
    made = make_pdf(PdfJob(html, style, (), one_page=False))
    (folder / "page.pdf").write_bytes(made.content)
    return TaggedPdf(folder / "page.pdf"), made.warnings


def words_of(element):
    unread = element.tag in ("head", "style") or str(element.tag).endswith("svg")
    if unread or not isinstance(element.tag, str) or element.get("aria-hidden") == "true":
        return ""
    return (element.text or "") + "".join(words_of(kid) + (kid.tail or "") for kid in element)


def letters(text):
    return "".join(filter(str.isalpha, text.casefold()))


def is_in_order(wanted, read):
    """The style may add to what is read, as it does a page number."""
    rest = iter(letters(read))
    return all(letter in rest for letter in letters(wanted))


@pytest.mark.parametrize(("study", "unit"), [("hotels", "a4"), ("gcs", "a2"), ("stocks", "A1")])
def test_a_report_and_a_sheet_are_sound_and_read_as_their_html(tmp_path, monkeypatch, study, unit):
    jobs = []
    monkeypatch.setattr(pool, "make_pdf", lambda job: jobs.append(job) or make_pdf(job))
    run("report", example_path(study), "-o", tmp_path, "--format", "pdf", "--unit", unit)
    for job, name in zip(jobs, ["index", f"units/{unit.lower()}"], strict=True):
        pdf = TaggedPdf(tmp_path / f"{name}.pdf")
        page = tinyhtml5.parse(job.html, namespace_html_elements=False)
        assert pdf.faults == []
        assert str(pdf.pdf.Root.Lang) == page.get("lang")
        assert pdf.pdf.open_metadata()["dc:title"] == page.findtext(".//title")
        assert is_in_order(words_of(page), pdf.root.text)
        headings = [str(part.tag).upper() for part in page.iter()]
        assert [tag.role for tag in pdf.root.all(*HEADINGS)] == [
            h for h in headings if h in HEADINGS
        ]


def test_a_long_table_is_one_table_and_running_heads_are_artifacts(tmp_path):
    rows = "".join(f"<tr><th>r{n}</th><td>v{n}</td></tr>" for n in range(30))
    table = f"<table><caption>Cap</caption><thead><tr><th colspan=2>Top</thead>{rows}</table>"
    pdf, _ = tagged(tmp_path, table, '@page { size: A7; @top-left { content: "Running" } }')
    assert pdf.faults == [] and len(pdf.artifacts) > 1 and len(pdf.root.all("Table")) == 1
    assert pdf.root.text == " ".join(["Head Cap Top", *(f"r{n} v{n}" for n in range(30))])
    assert all("Running" in page for page in pdf.artifacts) and "Top" in pdf.artifacts[1]
    assert [str(th.attribute("Scope")) for th in pdf.root.all("TH")] == ["/Column"] + 30 * ["/Row"]


def test_reading_order_is_that_of_the_markup(tmp_path):
    body = (
        '<div>one<p style="float: right">two</p><p style="position: absolute; top: 0">three</p>'
        'four</div><ol><li>five<ul><li>six</ul></ol><p>seven <i lang="fr">huit</i>'
    )
    pdf, _ = tagged(tmp_path, body)
    assert pdf.faults == []
    assert pdf.root.text == "Head one two three four 1. five ◦ six seven huit"
    assert [str(span.entries.Lang) for span in pdf.root.all("Span")] == ["fr"]


def test_figures_have_their_alternative_and_decoration_is_not_read(tmp_path):
    body = (
        FIGURE.format("<title>A square</title>")
        + f'<div role="img" aria-label="A plot">{FIGURE.format("")}<p>axis</p></div>'
        + f'<div aria-hidden="true">{FIGURE.format("<title>Hidden</title>")} flourish</div>'
    )
    pdf, warnings = tagged(tmp_path, body)
    assert pdf.faults == [] and warnings == () and "flourish" in pdf.artifacts[0]
    assert [str(figure.entries.Alt) for figure in pdf.root.all("Figure")] == ["A square", "A plot"]


@pytest.mark.pdf_warnings
def test_a_picture_without_alt_text_is_named(tmp_path):
    source = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'/>"
    assert "has no alt text" in tagged(tmp_path, f'<img src="{source}">')[1][0]
    assert tagged(tmp_path, f'<img src="{source}" alt="">')[1] == ()


def test_a_link_is_tagged_once_and_described_by_its_words(tmp_path):
    style = 'a::after { content: leader(".") target-counter(attr(href), page) }'
    pdf, _ = tagged(tmp_path, '<a href="#end">To <b>the end</b></a><p id="end">End', style)
    assert pdf.faults == [] and [link.text for link in pdf.root.all("Link")] == ["To the end 1"]
    assert [str(link.Contents) for link in pdf.pdf.pages[0].Annots] == ["To the end"]


def test_the_checks_find_faults(tmp_path):
    pdf, _ = tagged(tmp_path, "<h3>Deep</h3><table><tr><td>a<td>b<tr><td>c</table>")
    pdf.pdf.pages[0].contents_add(pikepdf.Stream(pdf.pdf, b"0 0 9 9 re f"))
    pdf.pdf.save(tmp_path / "spoilt.pdf")
    assert TaggedPdf(tmp_path / "spoilt.pdf").faults == [
        "untagged content on page 1",
        "Deep: a level is skipped",
        "a table has no headers: a b c",
        "rows of unequal width: a b c",
    ]
