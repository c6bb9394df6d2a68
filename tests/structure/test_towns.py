"""The invented example is what its study says, and its texts tell its story."""

import re
import tomllib

import pandas as pd

from tests.helpers import example, example_path, run

STUDY = example_path("towns").read_text("utf-8")
TABLE = example_path("towns", "towns.csv")


def parents(study):
    return {c["column"]: c.get("parent", "Score") for c in tomllib.loads(study)["criteria"]}


def test_each_parent_is_the_weighted_sum_of_its_parts():
    frame, tree = pd.read_csv(TABLE), parents(STUDY)
    weights = dict(re.findall(r'column = "(.*)"  # weight (\S+)', STUDY))
    for parent in set(tree.values()):
        total = sum(float(weights[part]) * frame[part] for part in tree if tree[part] == parent)
        assert (total - frame[parent]).abs().max() <= 0.0501


def test_init_drafts_the_same_tree():
    assert parents(run("init", TABLE).stdout) == parents(STUDY)


def test_the_moves_are_traced_to_what_was_changed():
    moves = example("towns").compare().set_index("id")
    assert moves["change"][moves["change"] != "same"].to_dict() == {
        "Drizzlecote": "down",
        "Puddlecombe": "up",
        "Quillhaven": "new",
        "Riddlestow": "up",
        "Oatmarsh": "gone",
    }
    assert [c["criterion"] for c in moves["crossed"]["Puddlecombe"]] == ["Transport"]
    assert [c["criterion"] for c in moves["crossed"]["Drizzlecote"]] == ["Housing"]
    assert (
        "Within housing, one loss was on the score for rent affordability"
        in moves["text"]["Drizzlecote"]
    )
