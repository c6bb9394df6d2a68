import pytest

from ci_explain.analysis import Analysis
from ci_explain.publish.report_files import ReportFiles
from tests.helpers import towns

BOTH = [("en", "English"), ("fr", "Français")]


@pytest.fixture
def files(tmp_path):
    explainer = Analysis.open(towns(tmp_path, language="en")).explainer()

    def made(languages, **options):
        formats = ["html", "markdown", "pdf"]
        report = ReportFiles(explainer, None, formats, ["Ash"], [], languages=languages)
        pages = [name for name in report.names if name.startswith(("index", "units/"))]
        return dict(report.contents(pages, **options))

    return made


@pytest.mark.parametrize(("page", "up"), [("index", "../"), ("units/ash", "../../")])
def test_a_page_links_to_itself_in_the_other_languages(files, page, up):
    made = files(BOTH)
    html, markdown = (made[f"{page}.{suffix}"].decode() for suffix in ("html", "md"))
    assert f'<a href="{up}fr/{page}.html" hreflang="fr" lang="fr">Français</a>' in html
    assert 'aria-current="page">English</a>' in html
    assert markdown.startswith(f"**English** · [Français]({up}fr/{page}.md)\n\n# ")
    assert made[f"{page}.pdf"] == files([])[f"{page}.pdf"]


def test_one_language_has_no_links_and_an_older_page_needs_none(files):
    assert files(BOTH[:1]) == files([])
    older = files(BOTH, keeps_link=lambda name, address: "/fr/" not in address)
    assert older == files([])
