"""Three users in a real browser. axe checks each page on their way."""

import shlex
import shutil
import tomllib
import zipfile

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from ci_explain.app.pages import phrase_books
from ci_explain.study.ratings import read_ratings
from tests.app.visitor import STUDY, TABLE
from tests.helpers import run

CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
PATIENCE = 60_000
TOWNS = ["Ashby", "Brill", "Colne", "Derry", "Elton", "Frome", "Goole", "Hythe", "Ilkley", "Jarrow"]

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[*quiet, "--disable-gpu"])


@pytest.fixture
def page(browser, server):
    """The test fails on a script's error, a breach of the policy, or a request for another host."""
    page, problems = browser.new_page(viewport={"width": 1280, "height": 800}), []
    own = (f"http://127.0.0.1:{server.port}/", "data:", "blob:")
    page.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda said: "Security Policy" in said.text and problems.append(said.text))
    page.on("request", lambda sent: sent.url.startswith(own) or problems.append(sent.url))
    page.goto(server.address)
    yield page
    page.close()
    expect.set_options(timeout=5000)
    assert not problems


def check(page):
    """Checks a page that has come to rest with axe, and that it fits a phone."""
    expect(page.locator("html[data-busy], [data-poll]")).to_have_count(0)
    # The report's own tests check what the frames hold.
    options = {"resultTypes": ["violations"], "iframes": False, "preload": False}
    found = Axe().run(page, options=options)
    assert not found.violations_count, found.generate_report()
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.set_viewport_size({"width": 1280, "height": 800})


def go(page, step):
    page.locator(f"header nav a[href$='/{step}']").click()
    page.wait_for_url(f"**/{step}")


def test_a_publisher_goes_from_a_workbook_with_a_wrong_guess_to_a_zip(
    page, folder, tmp_path, monkeypatch
):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Town", "North", "Centre", "South", "Index"])
    for k, town in enumerate(TOWNS):
        parts = [3.1 * k + k % 3, 2.3 * k + 2 * (k % 4), 1.7 * k + k % 2]
        workbook.active.append([town, *parts, sum(parts) / 3])
    workbook.save(tmp_path / "noise.xlsx")
    assert "token" not in page.url
    check(page)

    # Nothing in the workbook tells that it measures noise, of which less is better.
    page.set_input_files("[name=files]", tmp_path / "noise.xlsx")
    direction = page.locator("#of-outcome")
    expect(direction.get_by_label("Higher is better")).to_be_checked()
    direction.get_by_label("Lower is better").click()
    expect(page.get_by_text("Reverse all 3 columns")).to_be_visible()
    page.locator("#bands summary").click()
    check(page)
    page.get_by_text("Reverse all 3 columns").click()
    page.get_by_label("Title").fill("Quiet towns")
    direction.get_by_label("Name in sentences").fill("Noise level")
    expect(page.locator("#sample")).to_contain_text("noise level", ignore_case=True)
    study = tomllib.loads((folder / "noise.toml").read_text())
    assert {each["better"] for each in [study["outcome"], *study["criteria"]]} == {"lower"}

    page.get_by_role("link", name="Read the report").click()
    report = page.frame_locator("#report")
    expect(report.locator("h1")).to_have_text("Quiet towns")
    report.get_by_role("link", name="Ashby").first.click()
    expect(report.locator("h1")).to_have_text("Ashby")
    check(page)

    go(page, "publish")
    page.get_by_label("PDF", exact=True).uncheck()
    page.get_by_role("button", name="Make the report").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as a zip").click()
    check(page)

    monkeypatch.chdir(folder)
    shutil.rmtree("noise-report")
    assert run(*shlex.split(page.locator("pre").inner_text())[1:]).exit_code == 0
    written = [path for path in (folder / "noise-report").rglob("[!.]*") if path.is_file()]
    with zipfile.ZipFile(download.value.path()) as packed:
        assert {
            folder / "noise-report" / name: packed.read(name) for name in packed.namelist()
        } == {path: path.read_bytes() for path in written}


def test_a_nurse_scores_a_patient_by_keyboard_and_prints_the_sheet_in_arabic(page, folder):
    page.select_option("#language", "ar")
    expect(page.locator("html")).to_have_attribute("dir", "rtl")
    page.locator("[value=phq9]").click()
    page.wait_for_selector("#report")
    go(page, "try")
    expect(page.locator("h1")).to_have_text(phrase_books()["ar"]("app.try_heading"))
    expect(page.locator("#entry input").first).to_be_focused()
    files = {path: path.read_bytes() for path in folder.rglob("*.*")}

    page.keyboard.type("A17\n\n232312021")
    sheet = page.frame_locator("#sheet")
    expect(page.locator("#summary")).to_contain_text("16")
    expect(sheet.locator("h1")).to_contain_text("A17")
    expect(sheet.locator("main")).to_contain_text("شديد نسبيًا")
    expect(sheet.locator(".alert")).to_be_visible()
    check(page)

    page.evaluate("""() => {
        const frame = document.querySelector("#sheet").contentWindow;
        frame.addEventListener("beforeprint", () => {
            window.printed = frame.document.body.innerText;
        });
    }""")
    expect(page.locator("#print")).to_be_focused()
    page.keyboard.press("Enter")
    assert "A17" in page.evaluate("window.printed")
    page.emulate_media(media="print")
    expect(page.locator("#entry")).to_be_hidden()
    expect(page.locator("#sheet")).to_be_visible()
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == files


def test_an_expert_rates_from_nothing(page, folder):
    rows = [f"{town},{10 + 7 * k},{3 + k + k % 2},{50 - 4 * k}" for k, town in enumerate(TOWNS)]
    (folder / "towns.csv").write_text("\n".join(["Town,Income,Parks,Crime", *rows]))
    page.reload()
    page.get_by_role("link", name="towns.csv").click()
    page.wait_for_selector("#of-columns")
    go(page, "rate")
    check(page)
    page.get_by_label("use it as a criterion").check()
    page.get_by_role("button", name="Start rating").click()
    page.wait_for_url("**/confirm")
    go(page, "rate")
    expect(page.locator("#settled")).to_have_text("0 of 10 settled")

    ratings = folder / "towns-own-ratings.csv"
    for count in range(1, 7):
        expect(page.locator("html[data-busy]")).to_have_count(0)
        town = page.locator("h2.name").inner_text()
        page.keyboard.press("1112222333"[TOWNS.index(town)])
        expect(page.locator("#effect h2")).to_contain_text(town)
        assert len(read_ratings(ratings)) == count
    assert int(page.locator("#settled").inner_text().split()[0]) > 6
    expect(page.locator(".rules li").first).to_be_visible()

    kept = read_ratings(ratings)
    page.wait_for_load_state()
    page.select_option("#object", "Jarrow")
    expect(page.locator("h2.name")).to_have_text("Jarrow")
    page.keyboard.press("1")
    expect(page.locator(".contradiction").first).to_contain_text("Jarrow")
    assert read_ratings(ratings) == kept
    check(page)
    page.get_by_role("button", name="Keep this rating").click()
    expect(page.locator("#effect h2")).to_have_text("You rated Jarrow: Low")
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#effect")).to_have_count(0)
    assert read_ratings(ratings) == kept


def test_an_edit_outlasts_a_bad_table_and_a_study_that_changed_on_disk(page, folder):
    (folder / "towns.csv").write_text(TABLE.replace("30,6", "thirty,6"))
    (study := folder / "study.toml").write_text(STUDY)
    page.reload()
    page.get_by_role("link", name="Towns", exact=True).click()
    expect(page.locator("mark")).to_have_text("thirty")
    study.write_text(STUDY + "# Theirs.\n")
    page.get_by_label("Title").fill("Mine")
    expect(page.locator("#message")).to_contain_text("changed elsewhere")
    check(page)
    page.get_by_role("button", name="Apply my change").click()
    expect(page.locator("#undo")).to_be_visible()
    assert study.read_text() == STUDY.replace('"Towns"', '"Mine"') + "# Theirs.\n"
