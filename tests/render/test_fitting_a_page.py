import pypdfium2
import pytest
import weasyprint

from ci_explain.render.pdf import PdfJob, make_pdf
from tests.helpers import pdf_pages

STYLE = """@page { size: 200pt 700pt; margin: 50pt } html { font-size: 10pt; line-height: 1 }
body, p { margin: 0 }"""
LINES_ON_A_PAGE = 60


@pytest.fixture
def printed(tmp_path, monkeypatch):
    """The pages of so many lines and a footer, and the number of layouts that they took."""
    layouts, render = [], weasyprint.HTML.render
    monkeypatch.setattr(
        weasyprint.HTML,
        "render",
        lambda *given, **named: layouts.append(1) or render(*given, **named),
    )

    def printed(lines, one_page, style=""):
        layouts.clear()
        html = f'<html lang="en"><main>{"<p>line</p>" * lines}</main><footer>foot</footer>'
        (tmp_path / "a.pdf").write_bytes(
            make_pdf(PdfJob(html, STYLE + style, (), one_page)).content
        )
        return pdf_pages(tmp_path / "a.pdf"), len(layouts)

    return printed


@pytest.mark.parametrize(("lines", "layouts"), [(58, 1), (60, 1), (64, 1), (66, 2), (75, 2)])
def test_a_sheet_that_overflows_is_fitted_within_its_margins(tmp_path, printed, lines, layouts):
    assert printed(lines, one_page=True) == (["line " * lines + "foot"], layouts)
    letters = pypdfium2.PdfDocument((tmp_path / "a.pdf").read_bytes())[0].get_textpage()
    heights = [letters.get_charbox(k)[1] for k in (0, letters.count_chars() - 1)]
    assert 640 < heights[0] < 650 and 50 < heights[1] < 100


def test_a_sheet_does_not_run_over_what_is_pinned_to_its_foot(printed):
    pages, layouts = printed(62, one_page=True, style="footer { position: fixed; bottom: -20pt }")
    assert (len(pages), layouts) == (1, 2)


def test_no_smaller_type_is_tried_on_a_sheet_that_cannot_fit(printed):
    pages, layouts = printed(140, one_page=True)
    assert (len(pages), layouts, pages[0].count("line")) == (3, 2, LINES_ON_A_PAGE)


@pytest.mark.parametrize("one_page", [True, False])
@pytest.mark.parametrize("full_pages", [1, 2, 3])
def test_no_last_page_holds_only_the_footer(printed, full_pages, one_page):
    pages, _ = printed(LINES_ON_A_PAGE * full_pages, one_page)
    assert len(pages) == full_pages and pages[-1].endswith("line foot")


def test_a_footer_that_no_type_can_fit_takes_some_content_along(printed):
    pages, _ = printed(LINES_ON_A_PAGE, one_page=True, style="footer { padding-top: 500pt }")
    assert pages[1:] == ["line foot"]
