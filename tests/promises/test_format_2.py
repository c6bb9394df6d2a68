"""Editions in format 2 keep opening. The files in format-2/ stand for users' files.

Never write them again. Each edition lies beside the study that it was fitted from.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from ci_explain.analysis import Analysis
from tests.helpers import run_json
from tests.promises.test_release_1 import assert_holds

KEPT = Path(__file__).with_name("format-2")


@pytest.mark.parametrize("name", ["index", "scale"])
def test_an_edition_holds_what_its_study_reads(name):
    saved, read = (
        Analysis.open(KEPT / name / file).study for file in ("edition.json", "study.toml")
    )
    np.testing.assert_equal(vars(saved.units), vars(read.units))
    assert (saved.period, saved.periods, saved.classes) == (read.period, read.periods, read.classes)
    for settings in ("criteria", "parts", "outcome", "unit"):
        assert getattr(saved.spec, settings) == getattr(read.spec, settings)


def test_an_index_keeps_its_rules():
    found = run_json("rules", KEPT / "index/edition.json", "--all")
    assert_holds(json.loads((KEPT / "index/rules.json").read_bytes()), found)


@pytest.mark.parametrize("name", ["scale", "confidential"])
def test_a_scale_places_patients_by_their_totals_without_stored_rules(tmp_path, name):
    (tmp_path / "new.csv").write_text("id,pain,pulse,waking\na,None,90,0\nb,3,49,Drowsy\nc,2,60,\n")
    found = run_json("classify", KEPT / name / "edition.json", tmp_path / "new.csv")["units"]
    ranges = [(unit["worst"], unit["best"]) for unit in found]
    assert ranges == [("Low", "Low"), ("High", "High"), ("Raised", "Low")]


@pytest.mark.parametrize("file", ["edition.json", "study.toml"])
@pytest.mark.parametrize(
    ("language", "said"),
    [
        ("", ["Frêne", "Élevé", "Sud", "une attente de 1 jour", "Aucune bourgade ne fait mieux."]),
        ("pt", ["Duas das 6 vilas têm esta classe.", "1 dia", "2 dias"]),
    ],
)
def test_texts_by_language_and_a_publishers_own_language_files_still_apply(file, language, said):
    folder = KEPT / "languages"
    options = ["--templates", folder / "templates", "--language", language]
    (unit,) = run_json("explain", folder / file, "Ash", *options)["units"]
    assert [words for words in said if words not in unit["text"]] == []
