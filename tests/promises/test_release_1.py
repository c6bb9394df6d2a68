"""What release 1 wrote, and programs written against it, keep working.

The files in release-1/ stand for users' files. Never write them again.
"""

import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import ci_explain
from ci_explain.cli import main
from ci_explain.language.phrase_file import RETIRED
from tests.helpers import ROOT, contents, example_path, pdf_pages, run, run_json

KEPT = Path(__file__).with_name("release-1")
RESULTS = sorted(path for path in KEPT.glob("editions/*/*.json") if path.stem != "edition")
OPTIONS = {
    "rules": ["rules", "--all"],
    "minimal": ["rules", "--units"],
    "explain": ["explain"],
    "classify": ["classify"],
    "joint": ["classify", "--joint"],
}


def assert_holds(promised, found):
    """Every field is still there with its value. Fields may be added, and wording may change."""
    if isinstance(promised, dict):
        assert set(promised) <= set(found)
        # A new unit's rules are those that its explanation uses, so they follow the wording.
        worded = {"text", "rules"} if promised.get("status") == "new" else {"text"}
        for key, value in promised.items():
            if key in worded:
                assert type(found[key]) is type(value)
            else:
                assert_holds(value, found[key])
    elif isinstance(promised, list):
        assert len(found) == len(promised)
        for old, new in zip(promised, found, strict=True):
            assert_holds(old, new)
    else:
        assert found == promised


@pytest.mark.parametrize("result", RESULTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_an_edition_gives_the_results_it_gave(result):
    command, *options = OPTIONS[result.stem]
    if command == "classify":
        options.append(result.with_name("new.csv"))
    found = run_json(command, result.with_name("edition.json"), *options)
    assert_holds(json.loads(result.read_bytes()), found)


@pytest.mark.parametrize("name", ["classes", "score", "summed", "confidential", "constructed"])
def test_an_edition_is_reported_and_saved_again_whole(tmp_path, name):
    folder = KEPT / "editions" / name
    edition = ci_explain.load(folder / "edition.json")
    edition.report(tmp_path / "out", formats=["html", "markdown"], new=folder / "new.csv")
    assert list((tmp_path / "out" / "units").glob("*.html"))
    edition.save(tmp_path / "again.json")
    found = run_json("rules", tmp_path / "again.json", "--all")
    assert_holds(json.loads((folder / "rules.json").read_bytes()), found)


@pytest.mark.parametrize("result", ["rules", "explain"])
def test_a_drafted_study_means_what_it_meant(result):
    command, *options = OPTIONS[result]
    found = run_json(command, KEPT / "drafted" / "study.toml", *options)
    assert_holds(json.loads((KEPT / "drafted" / f"{result}.json").read_bytes()), found)


def test_a_folder_with_its_manifest_and_journal_is_renewed(tmp_path):
    """Its run was cut short: two sheets are in the manifest, and three only in the journal."""
    shutil.copytree(KEPT / "folder", tmp_path / "old")
    shutil.copytree(KEPT / "drafted", tmp_path / "study")
    table = tmp_path / "study" / "towns.csv"
    table.write_text(table.read_text().replace("Elm", "Fir").replace("1500", "1600"))
    for name in ("old", "fresh"):
        run("report", table.with_name("study.toml"), "-o", tmp_path / name, "--format", "markdown")
    assert contents(tmp_path / "old") == contents(tmp_path / "fresh")


@pytest.mark.parametrize(
    ("name", "unit"), [("hdi", "Brazil"), ("hotels", "a4"), ("gcs", "a2"), ("pisa", "S2")]
)
def test_a_full_copy_of_the_templates_renders_every_format(tmp_path, name, unit):
    study, own = example_path(name), ["--templates", KEPT / "templates"]
    formats = ["--format", "html,markdown" + ",pdf" * (name == "hotels")]
    result = run("report", study, "-o", tmp_path, "--unit", unit, *formats, *own)
    assert "is not used" not in result.stderr
    (explained,) = run_json("explain", study, unit, *own)["units"]
    verdict = explained["text"].splitlines()[0].split(". ")[0]
    sheets = list((tmp_path / "units").iterdir())
    for path in sheets:
        text = pdf_pages(path)[0] if path.suffix == ".pdf" else path.read_text("utf-8")
        assert verdict in text
    assert len(sheets) >= 2
    assert "L1" in run("rules", study, "--format", "markdown", *own).stdout
    assert verdict in run("explain", study, unit, "--all", "--format", "markdown", *own).stdout


@pytest.mark.parametrize(
    "name", sorted(path.name for path in (KEPT / "templates").iterdir() if path.suffix != ".toml")
)
def test_each_template_alone_still_takes_effect(tmp_path, name):
    """Beside today's defaults. The mark shows that the override was used."""
    mark = "/* own mark */" if name.endswith((".css", ".js")) else "own mark"
    text = (KEPT / "templates" / name).read_text("utf-8")
    closings = ("</body>", "{% endblock %}", "{% endmacro %}")
    closing = next((tag for tag in closings if tag in text), "")
    head, _, tail = text.rpartition(closing) if closing else (text, "", "")
    (tmp_path / "look").mkdir()
    (tmp_path / "look" / name).write_text(head + mark + closing + tail, "utf-8")
    assert mark in everything_rendered(tmp_path)


def everything_rendered(folder):
    from ci_explain.analysis import Analysis
    from ci_explain.render.pages import Pages

    study, own = KEPT / "drafted" / "study.toml", ["--templates", folder / "look"]
    run("report", study, "-o", folder / "out", "--format", "html,markdown", *own)
    texts = [content.decode(errors="ignore") for content in contents(folder / "out").values()]
    for command in ("rules", "explain"):
        texts.append(run(command, study, "--format", "markdown", *own).stdout)
    explainer = Analysis.open(study).explainer(folder / "look")
    pages, unit = Pages(explainer), next(explainer.known.of())
    texts.append(pages.print_style)
    texts.append(pages.render("notebook.html", index=explainer.index([], [], None)))
    texts.append(pages.render("notebook-unit.html", explanation=explainer.unit(unit)))
    return "".join(texts)


def test_every_phrase_key_is_still_there_or_still_accepted():
    def keys(table, prefix=""):
        for key, entry in table.items():
            if isinstance(entry, dict) and "other" not in entry:
                yield from keys(entry, f"{prefix}{key}.")
            else:
                yield prefix + key

    old, new = (
        set(keys(tomllib.loads((folder / "templates" / "phrases.toml").read_text("utf-8"))))
        for folder in (KEPT, ROOT)
    )
    assert len(old) > 250 and all(key.startswith(RETIRED) for key in old - new)


def test_every_command_and_flag_is_still_there():
    for name, flags in json.loads((KEPT / "commands.json").read_bytes()).items():
        assert set(flags) <= {flag for option in main.commands[name].params for flag in option.opts}


def test_a_program_that_uses_the_whole_api(tmp_path):
    code = "import runpy, sys; runpy.run_path(sys.argv.pop(1))"
    line = [sys.executable, "-c", code, KEPT / "program.py", tmp_path]
    result = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    assert result.stdout == "done\n", result.stderr
