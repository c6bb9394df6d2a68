"""A publisher's copy of the templates and phrases of each release keeps working."""

import re
import shutil
import tomllib

import pytest
import tomli_w

from ci_explain.analysis import Analysis
from ci_explain.language.phrase_file import read_phrases
from ci_explain.language.phrases import Phrases
from ci_explain.language.releases.released import RELEASED, SUCCESSORS, checksum, released_checksums
from ci_explain.language.releases.upgrade import CARRY_OVERS
from ci_explain.language.templates import load_templates
from ci_explain.render.pages import Pages
from tests.helpers import BLANK_INDEX, ROOT, contents, example_path, pdf_pages, run, run_json
from tests.promises.releases import RELEASE_1, RELEASE_2, RELEASE_3, RELEASES, each

TOWNS = RELEASE_1 / "drafted/study.toml"
PILLARS = RELEASE_2 / "studies/every-key-index/study.toml"
SCALE = RELEASE_2 / "editions/scale/study.toml"
INDEX = RELEASE_2 / "editions/index/study.toml"
NEEDS = {
    "sheet-items.html": SCALE,
    "index-change.html": INDEX,
    "index-influence.html": INDEX,
    "book.html": TOWNS,
}
"""The templates that need another kind of study than the rest."""
FILES = [path for release in RELEASES for path in release.glob("templates/**/*.*")]
PHRASES = [path for path in FILES if path.suffix == ".toml"]


@pytest.mark.parametrize(
    ("release", "study", "unit", "language", "formats"),
    [
        (RELEASE_1, example_path("hdi"), "Brazil", "", "html,markdown"),
        (RELEASE_1, example_path("hotels"), "a4", "", "html,markdown,pdf"),
        (RELEASE_1, example_path("gcs"), "a2", "", "html,markdown"),
        (RELEASE_1, example_path("pisa"), "S2", "", "html,markdown"),
        (RELEASE_2, PILLARS, "Birch", "en", "html,markdown,pdf"),
        (RELEASE_2, INDEX, "Birch", "ar", "html,markdown"),
        (RELEASE_2, SCALE, "P04", "es", "html,markdown,pdf"),
        (RELEASE_2, SCALE, "P02", "zh", "html,markdown"),
        (RELEASE_2, RELEASE_2 / "editions/score/edition.json", "Fir", "ru", "html,markdown"),
        (RELEASE_2, RELEASE_2 / "editions/constructed/edition.json", "Gum", "fr", "html,markdown"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_full_copy_renders_every_format(tmp_path, release, study, unit, language, formats):
    own = ["--templates", release / "templates", "--language", language]
    result = run("report", study, "-o", tmp_path, "--unit", unit, "--format", formats, *own)
    assert "is not used" not in result.stderr
    (explained,) = run_json("explain", study, unit, *own)["units"]
    verdict = explained["text"].splitlines()[len(explained["alerts"])].split(". ")[0]
    sheets = list((tmp_path / "units").iterdir())
    assert len(sheets) == len(formats.split(","))
    texts = [pdf_pages(p)[0] if p.suffix == ".pdf" else p.read_text("utf-8") for p in sheets]
    texts.append(run("explain", study, unit, "--all", "--format", "markdown", *own).stdout)
    for text in texts:
        assert letters(verdict) in letters(text)
    assert "L1" in run("rules", study, "--format", "markdown", *own).stdout


def letters(text):
    """Drops the tags, spaces and marks in which the formats differ."""
    return re.sub(r"<[^>]*>|&#?\w+;|\W", "", text)


@each("template", [path for path in FILES if path not in PHRASES])
def test_each_template_alone_still_takes_effect(tmp_path, template):
    """It lies beside today's defaults. The mark shows that the override was used."""
    mark = "/* own mark */" if template.suffix in (".css", ".js") else "own mark"
    text = template.read_text("utf-8")
    closings = ("</body>", "{% endblock %}", "{% endmacro %}")
    closing = next((tag for tag in closings if tag in text), "")
    head, _, tail = text.rpartition(closing) if closing else (text, "", "")
    (tmp_path / "look").mkdir()
    (tmp_path / "look" / template.name).write_text(head + mark + closing + tail, "utf-8")
    study = TOWNS if RELEASE_1 in template.parents else PILLARS
    study = NEEDS.get(template.name, study)
    assert mark in "".join(outputs_of(template.name, study, tmp_path / "look", tmp_path / "out"))


def outputs_of(name, study, templates, out):
    """Yields the texts that a template of this name can be a part of."""
    own = ["--templates", templates]
    if name in ("print.css", "notebook.html", "notebook-unit.html"):
        explainer = Analysis.open(study).explainer(templates)
        pages, unit = Pages(explainer), next(explainer.known.of())
        yield pages.print_style
        yield pages.render("notebook.html", index=explainer.index([], [], None))
        yield pages.render("notebook-unit.html", explanation=explainer.unit(unit))
    elif name in ("rules.md", "explain.md", "compare.md"):
        yield run(name.removesuffix(".md"), study, "--format", "markdown", *own).stdout
    elif name == "book.html":
        run("report", study, "-o", out, "--format", "pdf", "--book", "--jobs", 1, *own)
        yield from pdf_pages(out / "book.pdf")
    else:
        own += ["--language", "en,fr"] if name.startswith("language-links") else []
        own += ["--format", "markdown" if name.endswith(".md") else "html"]
        if name.startswith("sheet"):
            shutil.copytree(BLANK_INDEX, templates, dirs_exist_ok=True)
        own += [] if name in NEEDS else ["--unit", "Ash"]
        run("report", study, "-o", out, *own)
        yield from (content.decode(errors="ignore") for content in contents(out).values())


@each("phrases", PHRASES)
def test_each_file_of_phrases_alone_is_accepted_and_takes_effect(tmp_path, phrases):
    """A key or a slot that is not accepted stops the run."""
    name = phrases.name if phrases.stem == "phrases" else f"languages/{phrases.name}"
    own = tomllib.loads(phrases.read_text("utf-8"))
    own["verdict"]["class"] = "own mark"
    (tmp_path / "look/languages").mkdir(parents=True)
    (tmp_path / "look" / name).write_text(tomli_w.dumps(own), "utf-8")
    options = ["--templates", tmp_path / "look", "--language", own["language"], "--unit", "Ash"]
    run("report", PILLARS, "-o", tmp_path / "out", "--format", "html,markdown", *options)
    sheets = list(contents(tmp_path / "out/units").values())
    assert len(sheets) == 2 and all(b"own mark" in sheet.lower() for sheet in sheets)


def test_every_released_phrase_is_on_record():
    """After a release, write the expected text into released.txt."""
    english = {key for path in PHRASES if path.stem == "phrases" for key in entries_of(path)}
    checksums = {key: set() for key in sorted(english)}
    for path in PHRASES:
        for key, entry in entries_of(path).items():
            checksums.get(key, set()).add(checksum(entry))
    expected = "".join(f"{key} {' '.join(sorted(found))}\n" for key, found in checksums.items())
    assert len(english) > 250 and RELEASED.read_text("utf-8") == expected


def entries_of(path):
    return read_phrases(path.read_bytes(), path.name).entries


def test_each_successor_takes_the_place_of_a_retired_phrase():
    today = entries_of(ROOT / "templates/phrases.toml")
    for old, new in tomllib.loads(SUCCESSORS.read_text("utf-8")).items():
        assert old in released_checksums() and old not in today and new in today, old


@each("release", RELEASES)
def test_a_publisher_is_told_once_of_the_retired_phrases_that_they_changed(tmp_path, release):
    own = tomllib.loads((release / "templates/phrases.toml").read_text("utf-8"))
    (tmp_path / "phrases.toml").write_text(tomli_w.dumps(own), "utf-8")
    assert "no longer printed" not in run("explain", TOWNS, "--templates", tmp_path).stderr
    own["route"]["by_rules"] = "own mark"
    (tmp_path / "phrases.toml").write_text(tomli_w.dumps(own), "utf-8")
    told = run("explain", TOWNS, "--templates", tmp_path).stderr
    assert told.count("no longer printed") == 1
    assert "used: route.by_rules (now comparison.falls_short)." in told


def own_language(folder, source):
    """Stores a released file of phrases as a publisher's whole German, and returns the options."""
    own = tomllib.loads(source.read_text("utf-8")) | {"language": "de"}
    (folder / "languages").mkdir(parents=True)
    (folder / "languages/de.toml").write_text(tomli_w.dumps(own), "utf-8")
    return ["--templates", folder, "--language", "de"]


@each("phrases", PHRASES)
def test_a_whole_language_of_a_release_is_carried_over_with_one_notice(tmp_path, phrases):
    own_language(tmp_path, phrases)
    say, released = Phrases(load_templates(tmp_path), "de"), entries_of(phrases)
    (notice,) = say.notices
    assert "only earlier releases print" in notice and "--missing de" in notice.mend
    carried = {each.new for each in CARRY_OVERS if each.old in released}
    assert carried and not carried & set(say.book.missing)


def test_a_whole_language_keeps_its_own_sentences_on_ranks_and_comparisons(tmp_path):
    options = own_language(tmp_path / "look", RELEASE_2 / "templates/languages/es.toml")
    run("report", INDEX, "-o", tmp_path / "out", "--format", "markdown", *options)
    sheets = b"".join(contents(tmp_path / "out/units").values()).decode()
    assert "Birch" in sheets
    assert not re.search("have this|does better|is strongest|is weakest|ranks", sheets)


@pytest.mark.parametrize("name", ["languages/de.toml", "phrases.toml"])
def test_the_missing_phrases_are_printed_ready_to_add(tmp_path, name):
    own_language(tmp_path, RELEASE_2 / "templates/phrases.toml")
    file = (tmp_path / "languages/de.toml").rename(tmp_path / name)
    options = ["--templates", tmp_path, "--language", "" if name == "phrases.toml" else "de"]
    assert run("explain", TOWNS, *options).stderr.count("--missing de") == 1
    missing = run("templates", tmp_path, "--missing", "de").stdout
    assert '"evidence.rule" = "This is rule {id}."' in missing and '"app.' not in missing
    file.write_text(missing + file.read_text("utf-8"), "utf-8")
    assert "lacks" not in run("explain", TOWNS, *options).stderr


def test_a_file_for_a_region_takes_newer_phrases_from_its_language(tmp_path):
    (tmp_path / "languages").mkdir()
    shutil.copy(RELEASE_2 / "templates/languages/fr.toml", tmp_path / "languages/fr-CA.toml")
    say, french = Phrases(load_templates(tmp_path), "fr-CA"), Phrases(load_templates(), "fr")
    assert say("ui.folded") == french("ui.folded") and say.notices == french.notices


def test_an_unchanged_copy_of_a_corrected_phrase_gives_way():
    say, today = Phrases(load_templates(RELEASE_2 / "templates")), Phrases(load_templates())
    assert say("trust.gaps_effect") == today("trust.gaps_effect") and not say.notices
    assert say("moves.heading") != today("moves.heading")


@pytest.mark.parametrize(
    ("study", "key"), [(SCALE, "verdict.class"), (TOWNS, "peer.heading"), (TOWNS, "ui.limits")]
)
def test_a_publisher_is_told_of_a_current_phrase_that_left_their_pages(tmp_path, study, key):
    (tmp_path / "phrases.toml").write_text(f'{key} = "own mark"', "utf-8")
    told = run("explain", study, "--templates", tmp_path).stderr
    assert told.count("no longer printed") == 1 and key in told


@each("release", RELEASES)
def test_a_publisher_is_told_once_that_their_pages_lack_the_newer_parts(tmp_path, release):
    options = ["--format", "markdown", "--templates", release / "templates"]
    told = run("report", TOWNS, "-o", tmp_path, *options).stderr
    assert told.count("release: sheet.html, sheet.md, index.html, index.md.") == 1
    assert not any(b"\n**\n" in page for page in contents(tmp_path).values())
    assert not load_templates(ROOT / "templates").dated_pages()


@pytest.mark.parametrize("kept", ["sheet.html", "*"])
@each("release", RELEASES)
@pytest.mark.parametrize("study", ["subscales", "declared"])
def test_an_earlier_sheet_loses_no_subscale_and_no_note(tmp_path, release, kept, study):
    for path in release.glob(f"templates/{kept}"):
        if path.is_file():
            shutil.copy(path, tmp_path)
    analysis = Analysis.open(RELEASE_3 / "editions" / study / "edition.json")
    pages = Pages(explainer := analysis.explainer(tmp_path))
    sheets = [explainer.sheet(facts) for facts in explainer.known.of()]
    assert any(sheet.firmness or sheet.explanation.caveats for sheet in sheets)
    for sheet in sheets:
        text, links = sheet.explanation, {"link": lambda unit: ""}
        page = letters(pages.page("sheet", "html", links, {"pdf_link": ""}, sheet=sheet))
        reasons = [each.statement.text for section in text.sections for each in section.reasons]
        for sentence in (text.verdict, sheet.firmness, *text.standing, *text.caveats, *reasons):
            assert letters(sentence) in page
