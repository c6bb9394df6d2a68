"""The samples and the docs say what the product says. `make samples` renews them."""

import json
import re

import pytest

from ci_explain.publish.folder import MANIFEST
from ci_explain.study.spec_file import _sections
from scripts.samples import (
    LANGUAGES,
    ROOT,
    SAMPLES,
    TRANSLATED,
    TRANSLATED_FOLDER,
    report,
    run,
)
from tests.helpers import BLANK_INDEX, example, pdf_pages

DOCS = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_are_current(name, without_pango):
    """The manifest tells what each PDF was made from, so fonts and Pango play no part."""
    folder = ROOT / "reports" / name
    pages = {path.relative_to(folder).with_suffix("") for path in folder.rglob("*.html")}
    listed = json.loads((folder / MANIFEST).read_bytes())
    pdfs = {path.relative_to(folder).as_posix() for path in folder.rglob("*.pdf")}
    assert pdfs == {f"{page.as_posix()}.pdf" for page in pages} and pdfs <= set(listed)
    result = report(name, "--format html,markdown --check")
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("name", TRANSLATED)
def test_the_sheet_in_each_language_is_current(tmp_path, name, language):
    """The Markdown is made together with the PDF, and needs no fonts."""
    options = {"units": TRANSLATED[name], "language": language, "templates": BLANK_INDEX}
    example(name).report(tmp_path, formats="markdown", **options)
    (sheet,) = (tmp_path / "units").iterdir()
    kept = TRANSLATED_FOLDER / f"{name}-{sheet.stem}.{language}.md"
    assert kept.read_text("utf-8") == sheet.read_text("utf-8")
    assert pdf_pages(kept.with_suffix(".pdf"))[0]


def test_samples_stay_small():
    assert sum(path.stat().st_size for path in (ROOT / "reports").rglob("*")) < 3_500_000


def test_quoted_output_is_current():
    result = run("embed --check README.md docs")
    assert result.exit_code == 0 and "Up to date" in result.stderr, result.output


@pytest.mark.parametrize("path", DOCS, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    text = path.read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text):
        assert (path.parent / target).exists()
        assert not anchor or anchor in anchors(path.parent / target if target else path), anchor


def anchors(path):
    headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_guide_for_python_runs(tmp_path, monkeypatch, capsys):
    (tmp_path / "hdi.csv").symlink_to(ROOT / "examples/hdi/hdi.csv")
    monkeypatch.chdir(tmp_path)
    guide = (ROOT / "docs/data-scientists.md").read_text("utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", guide, re.S)), {})
    assert (tmp_path / "report" / "units" / "newland.html").exists()
    assert "['High'] The" in capsys.readouterr().out


def test_every_setting_is_documented():
    page = (ROOT / "docs/study-file.md").read_text("utf-8")
    keys = {key for section in _sections().values() for key in section.model_fields}
    assert [key for key in keys if not re.search(rf"[`.\[]{key}[`\]]", page)] == []
