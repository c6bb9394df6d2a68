"""Each language on paper: its glyphs, its line breaks, and its length."""

import io
import os
import subprocess
import sys

import numpy as np
import pypdfium2
import pytest
from fontTools.ttLib import TTFont

from ci_explain.analysis import Analysis
from ci_explain.publish.report_files import ReportFiles
from ci_explain.render.escape import for_markdown
from ci_explain.render.pdf import PdfJob, make_pdf
from tests.helpers import ROOT, TOWNS, towns
from tests.render.fonts import needs_font_for

LANGUAGES = [
    "en",
    "fr",
    "es",
    "ru",
    *(pytest.param(c, marks=needs_font_for(c)) for c in ("zh", "ar")),
]


def report_in(language, folder):
    explainer = Analysis.open(towns(folder, language=language)).explainer()
    return ReportFiles(explainer, None, ["html", "pdf", "markdown"], ["Ash"], [])


def font_names(pdf):
    page = pypdfium2.PdfDocument(pdf)[0]
    texts = page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT])
    return {text.get_font().get_base_name().rpartition("+")[2] for text in texts}


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_letter_of_a_language_has_a_glyph_in_each_face(tmp_path, language):
    report = report_in(language, tmp_path)
    letters = " ".join(filter(str.isprintable, report.explainer.say.letters)) + "\u202f\u200e▲▼≥≤←"
    cells = f'<td>{letters}<td class="value">{letters}<td class="gap">{letters}'
    made = make_pdf(report.job(f'<html lang="{language}"><table><tr>{cells}</table>'))
    assert made.warnings == ()
    if language not in ("zh", "ar"):
        assert all(name.startswith("Source-Sans") for name in font_names(made.content))
    assert len(made.content) < 400_000


@pytest.mark.parametrize("language", ["en", "ru"])
def test_web_fonts_hold_only_the_letters_of_the_chosen_language(tmp_path, language):
    ((_, recipe),) = report_in(language, tmp_path).contents(["fonts/regular.woff"])
    assert (ord("ж") in TTFont(io.BytesIO(recipe.make())).getBestCmap()) == (language == "ru")


@needs_font_for("zh")
def test_chinese_breaks_between_characters_but_not_before_closing_marks(tmp_path):
    text = "巴西的“人类发展水平”（第51位）等级为“高”，不是“极高”；国家、地区：均无例外。"
    paragraphs = "".join(f'<p style="width: {width}em">{text}</p>' for width in range(7, 14))
    made = make_pdf(report_in("zh", tmp_path).job(f'<html lang="zh">{paragraphs}'))
    lines = pypdfium2.PdfDocument(made.content)[0].get_textpage().get_text_range().splitlines()
    assert "".join(lines).replace(" ", "") == 7 * text and len(lines) > 25
    assert [line for line in lines if line[0] in "，。、；：）”" or line[-1] in "（“"] == []
    assert len(made.content) < 30_000, "a large font is embedded without its unused places"
    assert not [name for name in font_names(made.content) if "CJK" in name and "SC" not in name]


@needs_font_for("zh")
def test_a_large_font_draws_the_same_when_cut_down(monkeypatch):
    def picture():
        job = PdfJob(
            '<html lang="zh">巴西的<b>等级</b>', "@page { size: 3cm; margin: 0 }", (), False
        )
        return (
            pypdfium2.PdfDocument(make_pdf(job).content)[0].render(scale=4).to_numpy().astype(int)
        )

    cut_down = picture()
    monkeypatch.setattr("ci_explain.render.printing.fonts.MANY_GLYPHS", 10**6)
    assert cut_down.min() < 100 and np.abs(cut_down - picture()).max() < 64


def test_without_a_font_for_the_language_its_pdfs_alone_are_left_out(tmp_path):
    """The process sees none of the machine's fonts, and its host has silenced logging."""
    (tmp_path / "fonts.conf").write_text(
        f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>"
    )
    study = towns(tmp_path, TOWNS.replace("Birch", "\U00010e80\U00010e81"))
    words = ["report", study, "-o", tmp_path / "out", "--unit", "Ash"]
    code = "import logging, ci_explain.cli; logging.disable(); ci_explain.cli.main()"
    result = subprocess.run(
        [sys.executable, "-c", code, *words, "--language", "zh,en"],
        cwd=ROOT,
        env=os.environ | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 2 and "fonts-noto-cjk" in result.stderr
    assert not list(tmp_path.glob("out/zh/**/*.pdf"))
    assert (tmp_path / "out/zh/units/ash.html").exists()
    assert (tmp_path / "out/en/units/ash.pdf").exists()
    # A name with no font costs no PDF.
    assert "Install Noto Sans Yezidi" in result.stderr and (tmp_path / "out/en/index.pdf").exists()


@pytest.mark.parametrize(
    ("language", "label"),
    [
        ("ru", "Средняя продолжительность обучения"),
        pytest.param("ar", "متوسط سنوات الدراسة للبالغين", marks=needs_font_for("ar")),
    ],
)
def test_twenty_long_labels_fit_one_page(tmp_path, language, label):
    random = np.random.default_rng(0)
    values = random.integers(0, 9, (12, 20)) + 3 * np.arange(12)[:, None]
    rows = [["Town", "Region", "Rating", *(f"c{j}" for j in range(20))]]
    for k, own in enumerate(values):
        rows.append([f"T{k}", "NS"[k % 2], ["Low", "Medium", "High"][k // 4], *map(str, own)])
    criteria = [{"column": f"c{j}", "better": "higher", "label": f"{label} {j}"} for j in range(20)]
    table = "\n".join(map(",".join, rows))
    study = {"table": table, "criteria": criteria, "unit": {"groups": ["Region"]}}
    explainer = Analysis.open(towns(tmp_path, language=language, **study)).explainer()
    ((_, job),) = ReportFiles(explainer, None, ["pdf"], ["T5"], []).contents(["units/t5.pdf"])
    assert len(pypdfium2.PdfDocument(make_pdf(job).content)) == 1


def test_markdown_keeps_numbers_whole_and_chinese_upright(tmp_path):
    assert for_markdown("14\u202f616\u00a0$ \n et") == "14\u202f616\u00a0&#36; et"
    ((_, sheet),) = report_in("zh", tmp_path).contents(["units/ash.md"])
    assert b"**" in sheet and b"*" not in sheet.replace(b"**", b"")
