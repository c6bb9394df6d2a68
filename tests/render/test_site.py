"""The HTML report in a real browser, opened from disk."""

import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.helpers import example

CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
PAGES = [
    "hdi/index",
    "hdi/units/brazil",
    "hotels/units/a7",
    "gcs/index",
    "gcs/units/a1",
    "stocks/index",
]

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on PATH")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    for name in ("hdi", "hotels", "gcs", "stocks"):
        example(name).report(folder / name, formats=["html"])
    return folder


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture
def visit(browser, site):
    """Opens a page. The test fails on a console error or a request that leaves the disk."""
    problems = []

    def open_page(name, **options):
        page = browser.new_page(**options)
        page.on(
            "console", lambda message: message.type == "error" and problems.append(message.text)
        )
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or problems.append(r.url))
        page.goto((site / f"{name}.html").as_uri())
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert problems == []


def listed(page, column="th"):
    return page.locator(f".directory tbody tr:visible > {column}").all_inner_texts()


def test_search_ignores_case_and_accents_and_links_lead_there_and_back(visit):
    page = visit("hdi/index")
    page.get_by_role("searchbox").fill("COTE")
    assert listed(page) == ["Côte d'Ivoire"]
    page.locator(".directory").get_by_role("link", name="Côte").click()
    assert page.locator("h1").inner_text() == "Côte d'Ivoire"
    page.get_by_role("link", name="Report on the whole index").click()
    page.wait_for_load_state()
    assert len(listed(page)) == 193


def test_sorting_by_keyboard_follows_the_scale(visit):
    page = visit("hdi/index")
    button = page.get_by_role("button", name="Rating")
    button.press("Enter")
    assert list(dict.fromkeys(listed(page, "td:nth-child(2)"))) == [
        "Low",
        "Medium",
        "High",
        "Very high",
    ]
    button.press("Enter")
    assert listed(page, "td:nth-child(2)")[0] == "Very high"


def test_without_javascript_everything_but_search_is_there(visit):
    page = visit("hdi/index", java_script_enabled=False)
    assert len(listed(page)) == 193 and not page.locator(".search").is_visible()


@pytest.mark.parametrize("name", PAGES)
def test_pages_fit_a_phone_have_no_dead_link_and_no_serious_axe_finding(visit, site, name):
    page = visit(name, viewport={"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for address in page.eval_on_selector_all(
        "a", "links => links.map(a => a.getAttribute('href'))"
    ):
        assert (
            page.locator(address).count()
            if address[0] == "#"
            else ((site / name).parent / address).exists()
        )
    findings = Axe().run(page).response["violations"]
    assert [f["id"] for f in findings if f["impact"] in ("serious", "critical")] == []
