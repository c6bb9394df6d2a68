"""Nothing is lost, and a folder can be checked against its study."""

import errno
import json
import os
import stat

import pytest

from ci_explain.files import write_file
from ci_explain.publish import folder as folders
from ci_explain.publish.slugs import slugs_of
from tests.helpers import TOWNS, contents, refusal, run, towns


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def report(out, *options, table=TOWNS, status=0):
    study = towns(out.parent, table)
    return run("report", study, "-o", out, "--format", "html,markdown", *options, status=status)


def test_the_layout(out):
    assert report(out).stdout.split() == [str(out / "index.html"), str(out / "index.md")]
    sheets = {
        f"units/{town}.{s}"
        for town in ("ash", "birch", "cedar", "dale", "elm")
        for s in ("html", "md")
    }
    assert set(contents(out)) == {
        ".ci-explain.json",
        "index.html",
        "index.md",
        "rules.csv",
        "units.csv",
        *(f"fonts/{face}.woff" for face in ("regular", "semibold", "it")),
        "fonts/LICENSE.txt",
        *sheets,
    }


def test_stale_sheets_go_with_a_notice_and_other_files_stay(out, caplog):
    report(out)
    assert "Removed" not in caplog.text
    (out / "units" / "mine.html").write_text("mine")
    (out / "units" / "elm.md").write_text("edited")
    report(out, table=TOWNS.replace("Elm", "Fir"))
    assert not (out / "units" / "elm.html").exists()
    assert (out / "units" / "mine.html").read_text() == "mine"
    assert (out / "units" / "elm.md").read_text() == "edited"
    assert "the sheets of 1 unit that this report does not have" in caplog.text


def test_an_edited_sheet_that_stays_is_not_called_removed(out, caplog):
    report(out)
    for suffix in ("html", "md"):
        (out / "units" / f"elm.{suffix}").write_text("edited")
    report(out, table=TOWNS.replace("Elm", "Fir"))
    assert "was edited, so it stays" in caplog.text and "Removed" not in caplog.text


def test_choosing_units_leaves_other_sheets_alone(out):
    report(out)
    before = contents(out)
    report(out, "--unit", "Ash", "birch")
    assert contents(out) == before
    result = report(out, "--unit", "Ash", table=TOWNS.replace("Elm", "Fir"))
    assert contents(out)["units/elm.html"] == before["units/elm.html"]
    assert "units/fir.html" not in contents(out) and "may be out of date" in result.stderr
    assert 'mean "Birch"' in report(out, "--unit", "Brich", status=2).stderr


def test_a_strangers_file_stops_the_run(out):
    (out / "units").mkdir(parents=True)
    (out / "units" / "elm.md").write_text("mine")
    assert "was not written by ci-explain" in report(out, status=2).stderr
    assert contents(out) == {"units/elm.md": b"mine"}


def test_an_input_is_never_replaced(tmp_path):
    study = towns(tmp_path, data={"path": "units.csv"})
    assert "is an input" in refusal("report", study, "-o", tmp_path, "--format", "html")
    assert (tmp_path / "units.csv").read_text() == TOWNS


def test_an_edited_file_is_kept_under_another_name(out):
    report(out)
    original = (out / "index.md").read_text("utf-8")
    (out / "index.md").write_text("my notes")
    assert "index.edited-1.md" in report(out).stderr
    assert (out / "index.edited-1.md").read_text() == "my notes"
    assert (out / "index.md").read_text("utf-8") == original


def test_a_replaced_file_and_its_edited_copy_keep_their_permissions(out):
    report(out)
    (out / "index.md").write_text("my notes")
    modes = {"index.md": 0o600, "units/cedar.md": 0o664}
    for name, mode in modes.items():
        (out / name).chmod(mode)
    report(out, table=TOWNS.replace("450", "440"))
    assert "440" in (out / "units/cedar.md").read_text("utf-8")
    modes["index.edited-1.md"] = 0o600
    assert {name: stat.S_IMODE((out / name).stat().st_mode) for name in modes} == modes


def test_a_file_is_on_the_disk_before_it_takes_the_old_ones_place(tmp_path, monkeypatch):
    path, synced = tmp_path / "edition.json", []
    path.write_bytes(b"old")

    def note(handle):
        what = os.fstat(handle)
        synced.append(("folder" if stat.S_ISDIR(what.st_mode) else what.st_size, path.read_bytes()))

    monkeypatch.setattr(os, "fsync", note)
    write_file(path, b"newer")
    assert synced == [(5, b"old"), ("folder", b"newer")]


def test_a_folder_copied_without_its_manifest_is_adopted(out):
    report(out)
    before = contents(out)
    (out / folders.MANIFEST).unlink()
    report(out)
    assert contents(out) == before


def test_a_manifest_cannot_point_outside_the_folder(out):
    report(out)
    (out.parent / "keep.html").write_text("keep")
    entry = {"units/../../keep.html": [folders.digest(b"keep"), ""]}
    (out / folders.JOURNAL).write_text(json.dumps(entry)[1:-1])
    report(out)
    assert (out.parent / "keep.html").exists()


@pytest.mark.parametrize(
    ("failure", "status", "words"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 2, "disk is full"),
        (PermissionError(errno.EACCES, "Permission denied"), 2, "Close any program"),
        (KeyboardInterrupt(), 130, "run the command again"),
    ],
)
def test_a_failed_run_leaves_whole_files_and_a_rerun_completes_it(
    out, monkeypatch, failure, status, words
):
    report(out.with_name("clean"))
    clean, fsync = contents(out.with_name("clean")), os.fsync

    def fail_halfway(handle):
        if list(out.glob("units/.cedar*")):
            os.ftruncate(handle, 50)
            raise failure
        fsync(handle)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail_halfway)
        # As after a power cut: only the journal knows what was written.
        patch.setattr(folders.Folder, "close", lambda self: None)
        assert words in report(out, status=status, table=TOWNS.replace("Ash", "Old")).stderr
    assert not [name for name in contents(out) if "cedar" in name]
    report(out)
    assert contents(out) == clean


def test_check_writes_nothing_and_shows_what_differs(out):
    assert "index.md: missing" in report(out, "--check", status=1).stdout
    assert not out.exists()
    report(out)
    before = contents(out)
    report(out, "--check")
    diff = report(
        out, "--check", table=TOWNS.replace("Elm", "Fir").replace("450", "440"), status=1
    ).stdout
    assert "units/elm.md: no longer part of the report" in diff
    assert "\n-| Income | 450" in diff and "\n+| Income | 440" in diff
    assert contents(out) == before


def test_slugs_are_safe_distinct_and_independent_of_order():
    ids = [
        "Brazil",
        "NA",
        "007",
        "con",
        "../x",
        "Côte d'Ivoire",
        "Cote d Ivoire",
        "a",
        "A",
        "?",
        "中国",
        "é" * 300,
    ]
    slugs = slugs_of(ids)
    assert slugs == slugs_of(ids[::-1])
    assert len(set(slugs.values())) == len(ids)
    assert [slugs[unit] for unit in ("Brazil", "NA", "007", "../x", "中国")] == [
        "brazil",
        "na",
        "007",
        "x",
        "中国",
    ]
    assert slugs["con"].startswith("con-") and max(map(len, slugs.values())) < 100
