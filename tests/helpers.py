"""Small studies, and ways to run the product on them."""

import json
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pypdfium2
import tomli_w
from click.testing import CliRunner
from hypothesis import strategies as st

import ci_explain
from ci_explain.cli import main
from ci_explain.engine.induction.search import rules_that_fit
from ci_explain.engine.rules import Table

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
BLANK_INDEX = ROOT / "tests" / "blank_index"
"""Templates for a report of which only the sheets are read."""

TOWNS = """\
Town,Income,Crime,Schools,Rating
Ash,1200.5,3.5,Good,High
Birch,900.25,4.5,Fair,Medium
Cedar,450,9,Poor,Low
Dale,1500,2,Good,High
Elm,700,8.5,Fair,Low
"""
TOWN_VALUES = [[1200.5, -3.5, 2], [900.25, -4.5, 1], [450, -9, 0], [1500, -2, 2], [700, -8.5, 1]]
TOWN_STUDY = {
    "title": "Towns",
    "data": {"path": "towns.csv"},
    "unit": {"column": "Town", "singular": "town"},
    "outcome": {"column": "Rating", "scale": ["Low", "Medium", "High"]},
    "criteria": [
        {"column": "Income", "better": "higher"},
        {"column": "Crime", "better": "lower"},
        {"column": "Schools", "scale": ["Poor", "Fair", "Good"]},
    ],
}


def merged(base, **changes):
    """Sections are updated key by key, and a key set to None is dropped."""
    result = dict(base)
    for name, change in changes.items():
        if isinstance(change, dict):
            change = {k: v for k, v in (base.get(name, {}) | change).items() if v is not None}
        result[name] = change
    return result


def towns(folder, table=TOWNS, **changes):
    """Writes the towns study, or a variation of it, and returns its path."""
    study = merged(TOWN_STUDY, **changes)
    if table is not None:
        content = table.encode() if isinstance(table, str) else table
        (folder / study["data"]["path"]).write_bytes(content)
    (folder / "study.toml").write_text(tomli_w.dumps(study), "utf-8")
    return folder / "study.toml"


def example_path(name, file="study.toml"):
    return EXAMPLES / name / file


def variation(name, file="study.toml", **changes):
    study = merged(tomllib.loads(example_path(name, file).read_text("utf-8")), **changes)
    return ci_explain.fit(study, example_path(name, study["data"]["path"]))


@cache
def example(name, file="study.toml"):
    return ci_explain.fit(example_path(name, file))


def run(*words, status=0):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def run_json(*words):
    return json.loads(run(*words, "--format", "json").stdout)


def refusal(*words):
    result = run(*words, status=2)
    assert result.stdout == ""
    return result.stderr


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def pdf_pages(path):
    document = pypdfium2.PdfDocument(Path(path).read_bytes())
    return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


def numbers_study(values, outcomes, lower=(), **changes):
    return ci_explain.fit(*numbers_input(values, outcomes, lower, **changes))


def numbers_input(values, outcomes, lower=(), **changes):
    """A study and its table: units u0x, u1x, ... on criteria c0, c1, ..."""
    columns = [f"c{j}" for j in range(len(values[0]))]
    frame = pd.DataFrame(values, columns=columns, dtype=float)
    frame["id"], frame["out"] = [f"u{row}x" for row in range(len(values))], outcomes
    study = {
        "title": "Numbers",
        "unit": {"column": "id"},
        "outcome": {"column": "out", "label": "Score", "better": "higher"},
        "criteria": [
            {"column": name, "better": "lower" if j in lower else "higher"}
            for j, name in enumerate(columns)
        ],
    }
    return merged(study, **changes), frame


def induce(*table_and_settings):
    """Every minimal at-least rule."""
    rules, searched_up_to = rules_that_fit(*table_and_settings)
    assert searched_up_to is None
    return rules


@cache
def units(width, gaps=True, **sizes):
    cell = st.sampled_from([0.0, 1.0, 2.0, 3.0] * 2 + [np.nan] * gaps)
    return st.lists(st.lists(cell, min_size=width, max_size=width), **sizes).map(np.array)


@st.composite
def tables(draw, gaps=True, ranges=True, most=10):
    """Few distinct values, so ties, duplicates and violations are common."""
    values = draw(units(draw(st.integers(1, 4)), gaps, min_size=2, max_size=most))
    classes = draw(st.integers(2, 4))
    noise = draw(st.lists(st.integers(-3, 3), min_size=len(values), max_size=len(values)))
    merit = np.nan_to_num(values, nan=1.5).mean(axis=1) + np.array(noise) / 3
    low = (merit * classes / 3).astype(int).clip(0, classes - 1)
    wide = draw(st.lists(st.sampled_from([0, 0, 0, 1]), min_size=len(low), max_size=len(low)))
    return Table(values, low, (low + np.array(wide) * ranges).clip(max=classes - 1), classes)
