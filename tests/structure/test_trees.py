"""Every count, rank and bound in a unit's `parts` and in its trail holds on the table."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from tests.helpers import run, run_json
from tests.structure.indexes import CLASSES, NUMBER, assert_rank, assert_rounds, number, write

LEVELS = ["Poor", "Fair", "Good", "Fine"]
TREE = {
    "Health": ["Care", "Smog"],
    "Care": ["Doctors", "Clinics"],
    "Risk": ["Crime", "Lighting", "Floods"],
    "Schooling": ["Teachers", "Books"],
    "Wealth": ["Income"],
}
LOWER = {"Smog", "Risk", "Crime", "Floods"}
IN_LEVELS = {"Clinics", "Schooling"}
PARENT = {part: parent for parent, parts in TREE.items() for part in parts}
COLUMNS = list(dict.fromkeys([*TREE, *PARENT]))
CRITERIA = [
    {"column": column}
    | ({"scale": LEVELS} if column in IN_LEVELS else {})
    | ({} if column in IN_LEVELS else {"better": "lower" if column in LOWER else "higher"})
    | ({"parent": PARENT[column]} if column in PARENT else {})
    for column in COLUMNS
]
VARIANTS = {
    "exact": {},
    "close": {"spread": 2},
    "gaps": {"gaps": 0.1},
    "noisy": {"noise": 10},
}


def tree_table(seed, *, count=40, spread=100, gaps=0.0, noise=0.0):
    """A small `spread` puts values within a rounding of each other and of the thresholds."""
    random, merits = np.random.default_rng(seed), {}

    def make(column):
        if column in TREE:
            own = np.mean([make(part) for part in TREE[column]], axis=0)
            own += random.normal(0, noise, count)
        else:
            own = random.uniform(0, 100, count)
        merits[column] = own.clip(0, 99) // 25 * 33 if column in IN_LEVELS else own
        return merits[column]

    score = np.mean([make(column) for column in TREE if column not in PARENT], axis=0)
    frame = pd.DataFrame({"Town": [f"T{k}" for k in range(count)]})
    for column, own in merits.items():
        cells = ((100 - own if column in LOWER else own) * spread / 100 + 20).round(4)
        if column in IN_LEVELS:
            cells = np.array(LEVELS)[(own // 33).astype(int)]
        frame[column] = pd.Series(cells).mask(random.random(count) < gaps)
    return frame.assign(Rating=np.array(CLASSES)[np.searchsorted([42, 50, 58], score)])


def merit(column, value):
    """Larger is better. It takes a value or a whole column."""
    if column not in IN_LEVELS:
        return -value if column in LOWER else value
    position = dict(zip(LEVELS, range(4), strict=True))
    return value.map(position) if isinstance(value, pd.Series) else position.get(value, np.nan)


def every(parts):
    for part in parts:
        yield part
        yield from every(part["parts"])


@pytest.fixture(scope="module", params=VARIANTS)
def cases(request, tmp_path_factory):
    """The table, and each unit's row and record: known units, and new ones by a saved edition."""
    folder, settings = tmp_path_factory.mktemp("tree"), VARIANTS[request.param]
    frame, new = tree_table(0, **settings), tree_table(1, count=25, **settings)
    coarse = {"decimals": 0} if request.param == "close" else {}
    study = write(folder, frame, criteria=[c if "scale" in c else c | coarse for c in CRITERIA])
    new.drop(columns="Rating").to_csv(folder / "new.csv", index=False)
    run("fit", study, "-o", folder / "edition.json")
    known = run_json("explain", study)["units"]
    assert run_json("explain", folder / "edition.json")["units"] == known
    placed = run_json("classify", folder / "edition.json", folder / "new.csv")["units"]
    rows = pd.concat([frame, new]).to_dict("records")
    return frame, list(zip(rows, known + placed, strict=True))


def counted(merits, parent, sign, limits, bound):
    """The units with a value for the parent that meet the limits, and those within the bound."""
    met = ~np.isnan(merits[parent])
    for column, limit in limits.items():
        met &= sign * merits[column] >= sign * merit(column, limit)
    within = sign * merits[parent] >= sign * merit(parent, bound)
    return int(met.sum()), int((met & within).sum())


def test_each_reason_is_met_by_the_unit_and_counted_on_the_table(cases):
    frame, units = cases
    merits = {column: merit(column, frame[column]).to_numpy(float) for column in COLUMNS}
    seen = 0
    for row, unit in units:
        assert {part["criterion"] for part in every(unit["parts"])} == set(TREE)
        for part in every(unit["parts"]):
            parent = part["criterion"]
            assert part["value"] == (None if pd.isna(row[parent]) else row[parent])
            for reason in part["reasons"]:
                sign = 1 if reason["kind"] == "at-least" else -1
                limits = {c["criterion"]: c["shown"] for c in reason["conditions"]}
                assert set(limits) <= set(TREE[parent])
                for column, limit in (limits | {parent: reason["outcome"]}).items():
                    assert sign * merit(column, row[column]) >= sign * merit(column, limit)
                for condition in reason["conditions"]:
                    rises = (sign > 0) != (condition["criterion"] in LOWER)
                    assert condition["op"] == (">=" if rises else "<=")
                found = counted(merits, parent, sign, limits, reason["outcome"])
                assert (reason["support"], reason["hits"]) == found
                seen += 1
    assert seen > 200


def assert_place(rank, frame, row, column):
    own = merit(column, row[column])
    assert_rank(rank, merit(column, frame[column]), own, lower=column in LOWER)


def assert_values_meet_limits(text, values):
    """As printed: a reader compares the digits on the page."""
    limits = re.findall(rf"at (least|most) {NUMBER} (?:for|on) (\w+)", text)
    limits += [(*m[1:], m[0]) for m in re.findall(rf"(\w+) of at (least|most) {NUMBER}", text)]
    for way, limit, label in limits:
        if label in values:
            sign = 1 if way == "least" else -1
            assert sign * number(values[label]) >= sign * number(limit), text


def test_printed_values_and_ranks_are_true_and_meet_the_printed_limits(cases):
    frame, units = cases
    for row, unit in units:
        for part in every(unit["parts"]):
            parent, text = part["criterion"], part["text"]
            own = " ".join(re.findall(r"Town \w+ has (.*?)\.\s", text + " "))
            values = {
                label: value for value, label in re.findall(rf"{NUMBER} (?:for|on) (\w+)", own)
            }
            values |= dict(re.findall(rf"an? (\w+) of {NUMBER}", own))
            for label, value in values.items():
                assert_rounds(value, row[label.capitalize()])
            assert_values_meet_limits(text, values)
            ranked = unit["status"] != "new" and part["value"] is not None
            rank = re.search(r"\((.*)\)", text.splitlines()[0])
            assert bool(rank) == ranked
            if ranked:
                assert_place(rank[1], frame, row, parent)


def ancestors(column):
    return [PARENT[column], *ancestors(PARENT[column])] if column in PARENT else []


def test_the_trail_goes_down_the_tree_by_the_reasons(cases):
    frame, units = cases
    seen = Counter()
    for row, unit in units:
        if not (found := re.search(r"What lies behind (\w+)\.\n(.*)", unit["text"])):
            continue
        start, (text, _, aside) = found[1].capitalize(), found[2].partition(" Its weakest")
        ceilings = [reason for reason in unit["reasons"] if reason["kind"] == "at-most"]
        if ceilings and not unit["held_back_by"]:
            assert start in [condition["criterion"] for condition in ceilings[0]["conditions"]]
        named = re.findall(r"(\w+) \((?:score |“)?([\w.]+)”?(?:, ([^)]*))?\)", found[2])
        columns = [label.capitalize() for label, *_ in named]
        for column, (_, value, rank) in zip(columns, named, strict=True):
            assert start in ancestors(column)
            if column in IN_LEVELS:
                assert value == row[column]
            else:
                assert_rounds(value, row[column])
                assert rank.startswith("would be") == (unit["status"] == "new")
            if rank:
                assert_place(rank, frame, row, column)
        trail = columns[: -1 if aside else None]
        assert len(trail) == 1 or trail[0] in ancestors(trail[1])
        parts = {part["criterion"]: part for part in every(unit["parts"])}
        for column in trail if "held back by" in text else ():
            reasons = (r for r in parts[PARENT[column]]["reasons"] if r["kind"] == "at-most")
            assert column in [each["criterion"] for r in reasons for each in r["conditions"]]
        seen[len(trail)] += 1
        if aside and unit["status"] != "new":
            standing = {
                column: (merit(column, frame[column]).rank() - 0.5)[
                    frame.Town == row["Town"]
                ].item()
                / frame[column].count()
                for column in columns[-2:]
            }
            assert standing[columns[-1]] < standing[columns[-2]]
    assert seen[1] > 10 and seen[2]


def test_the_order_of_rows_changes_nothing(tmp_path):
    frame = tree_table(2, gaps=0.05).round(0)
    first, second = (
        {u["id"]: u for u in run_json("explain", write(tmp_path, f, criteria=CRITERIA))["units"]}
        for f in (frame, frame.sample(frac=1, random_state=0))
    )
    assert first == second


def test_new_units_need_no_parts(tmp_path):
    frame = tree_table(3)
    study = write(tmp_path, frame, criteria=CRITERIA)
    frame.drop(columns=[*PARENT, "Rating"]).head(5).to_csv(tmp_path / "new.csv", index=False)
    for unit in run_json("classify", study, tmp_path / "new.csv")["units"]:
        assert unit["reasons"] and "What lies behind" not in unit["text"]
        assert not any(part["reasons"] for part in every(unit["parts"]))


def test_a_confidential_tree_has_no_ranks_and_only_round_thresholds(tmp_path):
    study = write(tmp_path, tree_table(4), criteria=CRITERIA, unit={"confidential": True})
    for unit in run_json("explain", study)["units"]:
        text = " ".join([unit["text"], *(part["text"] for part in every(unit["parts"]))])
        assert not re.search(r"\d(st|nd|rd|th) of", text)
        limits = list(map(number, re.findall(rf"(?:at least|at most|score,) {NUMBER}", text)))
        assert limits and all(limit == float(f"{limit:.2g}") for limit in limits), text
