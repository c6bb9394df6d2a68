"""The points, ranks and distances in a formula's sentences, worked out by hand."""

import re
from collections import Counter

import numpy as np
import pytest

import ci_explain
from tests.formula.indexes import NAMES, by_hand, study, table
from tests.formula.test_properties import records
from tests.helpers import example
from tests.structure.indexes import NUMBER, RANK, assert_rank, assert_rounds, number

SIGNS = {"Health": 1, "Income": 1, "Crime": -1}
SCORE = {"cuts": None, "scale": None}
FAR = r"That is far|range of the data would be enough\."
NEAR = "Other things being equal|One way would be"
PLACE = rf"(?P<label>\w+) \((?P<value>{NUMBER}), (?P<rank>{RANK})\)"
PEERS = r"(?P<peers>the leader|the [^.,]+)[.,]"
COSTS = rf"That costs it (?P<points>{NUMBER}) point"
SENTENCES = {
    "biggest edge": rf"Compared with {PEERS} Town\d+ has its biggest edge on {PLACE}",
    "edge": rf"Compared with {PEERS} Town\d+ has an edge on {PLACE}",
    "loss": rf"Compared with {PEERS} Town\d+ lags most on {PLACE}\. {COSTS}",
    "leader": rf"Still, Town\d+ loses (?P<points>{NUMBER}) points? on {PLACE} against {PEERS}",
}


def texts(frame, **changes):
    explained = ci_explain.fit(study(**changes), frame).units().text
    return zip(frame.to_dict("records"), explained, strict=True)


def units_named(frame, row, words):
    """Returns the units that a reader would take the words to mean."""
    best_first = frame.sort_values("Index", ascending=False)
    count = int(found[0]) if (found := re.search(r"\d+", words)) else 1
    if rated := re.search(r"rated (\w+)( or better| or worse)?$", words):
        steps = best_first["Class"].map(NAMES.index) - NAMES.index(rated[1])
        group = best_first[{None: steps == 0, " or better": steps >= 0}.get(rated[2], steps <= 0)]
        if "top" not in words and "bottom" not in words:
            assert len(group) == count
        return group.head(count) if "top" in words else group.tail(count)
    if "behind" in words:
        return best_first[best_first["Index"] < row["Index"]].head(count)
    return best_first[best_first["Index"] > row["Index"]].tail(count)


def gains(row, peers):
    means = {c: peers[c].mean() for c in SIGNS}
    means["Income"] = np.exp(np.log(peers["Income"]).mean())
    return {c: by_hand(row) - by_hand(row | {c: means[c]}) for c in SIGNS}


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_a_driver_is_worth_its_points_against_the_units_that_are_named(seed, named):
    frame, seen = table(seed), Counter()
    for row, text in texts(frame, outcome={} if named else SCORE):
        for kind, pattern in SENTENCES.items():
            if not (found := re.search(pattern, text)):
                continue
            column = found["label"].capitalize()
            sign = SIGNS[column]
            assert_rounds(found["value"], row[column])
            assert_rank(found["rank"], sign * frame[column], sign * row[column], lower=sign < 0)
            peers = units_named(frame, row, found["peers"])
            assert 0 < len(peers) <= len(frame) // 10
            worth = gains(row, peers)
            if kind in ("loss", "leader"):
                assert_rounds(found["points"], -worth[column])
                assert worth[column] == min(worth.values())
                assert (kind == "leader") == (row["Index"] == frame["Index"].max())
            else:
                assert worth[column] > 0
                assert kind != "biggest edge" or worth[column] == max(worth.values())
            seen[kind] += 1
        if found := re.search(r"still trails (the .*?) on (\w+)", text):
            assert gains(row, units_named(frame, row, found[1]))[found[2].capitalize()] < 0
            seen["trails"] += 1
    assert seen["biggest edge"] > 20 and seen["trails"]
    assert seen["loss"] == len(frame) - 1, "all but the leader are told what holds them back"


def test_a_class_with_few_units_is_named_with_those_beyond_it():
    frame = table()
    medium = frame[frame["Class"] == "Medium"]
    frame = frame.drop(medium.index[2:])
    low = next(text for row, text in texts(frame) if row["Class"] == "Low")
    assert "Compared with the bottom 5 towns rated Medium or better," in low


def test_the_distances_to_the_cuts_follow_from_the_printed_score():
    cuts, seen = {"Medium": 45, "High": 60}, 0
    for row, text in texts(table()):
        score = number(re.search(rf"with a score of {NUMBER}\.", text)[1])
        assert score == row["Index"]
        for points, way, outcome in re.findall(rf"{NUMBER} points (short|clear) of (\w+)", text):
            step = 1 if way == "short" else -1
            assert NAMES.index(outcome) == NAMES.index(row["Class"]) + step
            cut = cuts[outcome if step > 0 else row["Class"]]
            assert number(points) == pytest.approx(step * (cut - score))
            seen += 1
    assert seen > 60


def test_the_distance_to_the_next_place_follows_from_the_scores_at_one_precision():
    frame = table()
    scores = dict(zip(frame["Town"], frame["Index"].round(0), strict=True))
    close = 0
    for row, text in texts(frame, outcome=SCORE | {"decimals": 0}):
        above = frame[frame["Index"] > row["Index"]].nsmallest(1, "Index")
        found = re.search(rf"is (less than )?{NUMBER} points? behind (?:Town )?(\w+)", text)
        assert bool(found) == bool(len(above))
        if found and found[3] != "the":
            assert found[3] == above["Town"].item()
            gap = scores[found[3]] - scores[row["Town"]]
            assert (bool(found[1]), number(found[2])) == (not gap, gap or 1)
            close += not gap
    assert close


def test_a_way_that_no_similar_unit_comes_near_reads_as_far():
    frame = table()
    far = [row["Index"] for row, text in texts(frame) if re.search(FAR, text)]
    near = [row["Index"] for row, text in texts(frame) if re.search(NEAR, text)]
    short = lambda scores: [(45 if score < 45 else 60) - score for score in scores]  # noqa: E731
    assert far and min(short(far)) > np.median(short(near))


def test_the_rule_for_what_lifts_a_unit_keeps_off_what_holds_it_back():
    """Japan's largest lead is its income, on which it also trails the countries just ahead."""
    lifts, holds_back = example("hdi").explain("Japan").split("What holds it back")
    assert "edge on life expectancy" in lifts and "GNI" not in lifts and "GNI" in holds_back


def test_the_one_way_that_is_given_lies_on_a_drag_where_one_will_do():
    on_a_drag = 0
    for unit in records(study(outcome=SCORE), table()).values():
        found = re.search(r"One way would be to take (\w+)", unit["text"])
        drags = [driver["criterion"] for driver in unit["held_back_by"]]
        if found and unit["next"]["ways"][0]["criterion"] not in drags:
            on_a_drag += found[1].capitalize() in drags
    assert on_a_drag
