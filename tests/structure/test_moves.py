"""What `compare` says of a move is true of both periods' rows."""

import re
from collections import Counter
from operator import ge, le

import numpy as np
import pandas as pd
import pytest

from tests.helpers import numbers_study, run, run_json
from tests.structure.indexes import (
    CLASSES,
    CRITERIA,
    CUTS,
    NUMBER,
    OUTCOMES,
    assert_rank,
    assert_rounds,
    number,
    rated,
    two_years,
    write,
    year,
)

CROSSING = (
    rf"On (\w+) it went from {NUMBER} to {NUMBER}, "
    rf"(crossing|reaching)(?: the threshold of)? {NUMBER}\."
)
SIGNS = CRITERIA | {"Score": 1, "Risk": -1}


def compared(folder, frame, outcome="classes", **settings):
    """Each unit's record with its old row and its new one."""
    old, new = (year(frame, which).set_index("Town").to_dict("index") for which in (2023, 2024))
    units = run_json("compare", write(folder, frame, outcome, **settings))["units"]
    return [(unit, old[unit["id"]], new[unit["id"]]) for unit in units]


@pytest.fixture(scope="module", params=OUTCOMES)
def cases(request, tmp_path_factory):
    """Values with many decimals, with none, and with gaps."""
    found = []
    for seed, settings in enumerate([{"places": 4}, {"places": 0}, {"gaps": 0.08}]):
        frame = two_years(seed, **settings)
        moves = compared(tmp_path_factory.mktemp("moves"), frame, request.param)
        scores = [year(frame, which)["Score"] for which in (2023, 2024)]
        found += [(scores, *move) for move in moves]
    return found


def test_every_crossing_is_true_of_both_periods_as_printed(cases):
    crossings = 0
    for _, unit, old, new in cases:
        told = re.findall(CROSSING, unit["text"])
        assert len(told) == len(re.findall("crossing|reaching", unit["text"]))
        for label, first, last, verb, threshold in told:
            column = label.capitalize()
            assert_rounds(first, old[column])
            assert_rounds(last, new[column])
            way, limit = SIGNS[column] * {"up": 1, "down": -1}[unit["change"]], number(threshold)
            for before, after in ((old[column], new[column]), (number(first), number(last))):
                # A score on a cut is in the range above, so it crosses the cut by falling.
                on_the_cut = column not in CRITERIA and before == limit > after
                assert way * before < way * limit or on_the_cut, unit["text"]
                assert after == limit if verb == "reaching" else way * after > way * limit
            crossings += 1
        listed = [(c["criterion"], c["shown"]) for c in unit["crossed"]]
        printed = [(label.capitalize(), number(each[-1])) for label, *each in told]
        # Where a formula tells the move in points, the thresholds are left to the record.
        by_points = "worth" in unit["text"]
        assert [pair for pair in printed if pair[0] in CRITERIA] == ([] if by_points else listed)
        for condition in unit["crossed"]:
            column, holds = condition["criterion"], {">=": ge, "<=": le}[condition["op"]]
            assert holds(new[column], condition["shown"])
            assert not holds(old[column], condition["shown"])
            crossings += by_points
    assert crossings > 15


def test_directions_shifts_and_ranks_are_those_of_the_table(cases):
    for (old_scores, new_scores), unit, old, new in cases:
        text, ends = unit["text"], (unit["before"], unit["after"])
        merits = map(CLASSES.index, ends) if ends[0] in CLASSES else (old["Score"], new["Score"])
        first, last = merits
        assert unit["change"] == ("up" if last > first else "down" if last < first else "same")
        for verb, listed in re.findall(
            r"It (improved|gained|lost)(?: ground| most)? on (.*?\))\.", text
        ):
            for label, before, after in re.findall(
                rf"(\w+) \(from {NUMBER} to {NUMBER}[,)]", listed
            ):
                column = label.capitalize()
                assert_rounds(before, old[column])
                assert_rounds(after, new[column])
                way = CRITERIA[column] * (-1 if verb == "lost" else 1)
                assert way * number(after) > way * number(before)
        ranks = re.search(r"[Ii]ts rank (?:(?:went|fell|rose) from (.*?) to|stayed) (.*?)\.", text)
        assert bool(ranks) == ("rank" in text)
        if ranks:
            assert_rank(ranks[1] or ranks[2], old_scores, old["Score"])
            assert_rank(ranks[2], new_scores, new["Score"])
            old_place, new_place = (
                int(re.search(r"\d+", rank)[0]) for rank in (ranks[1] or ranks[2], ranks[2])
            )
            assert ("Even so, its rank fell" in text) == (last > first and new_place > old_place)
            assert ("Even so, its rank rose" in text) == (last < first and new_place < old_place)


@pytest.mark.parametrize("outcome", ["classes", "cuts", "risk-bands", "score"])
def test_no_moved_bar_is_claimed_where_one_formula_made_both_periods(tmp_path, outcome):
    causes = Counter()
    for seed in range(4):
        frame = two_years(seed, drift=(2, 12)[seed % 2], gaps=0.1 * (seed % 3 == 0))
        for unit, old, new in compared(tmp_path, frame, outcome):
            causes[unit["cause"]] += 1
            complete = all(map(pd.notna, [*old.values(), *new.values()]))
            assert not (complete and "standard has moved" in unit["text"]), unit["text"]
    assert not causes["bar"] + causes["likely_bar"]
    assert outcome == "score" or causes["own"] + causes["likely_own"] > 10


@pytest.mark.parametrize("shift", [-12, 12])
def test_a_moved_bar_is_found_and_never_passed_off_as_the_units_own_doing(tmp_path, shift):
    cuts, causes = [cut + shift for cut in CUTS], Counter()
    for seed in range(3):
        frame = two_years(seed, count=80, drift=2, new_cuts=cuts)
        for unit, old, new in compared(tmp_path, frame):
            if unit["change"] == "same":
                continue
            then_by_new_cuts = CLASSES[np.searchsorted(cuts, old["Score"], "right")]
            if then_by_new_cuts == new["Rating"]:
                causes[unit["cause"]] += 1
            elif then_by_new_cuts == old["Rating"]:
                assert unit["cause"] not in ("bar", "no_value")
    assert not causes["own"] + causes["likely_own"] + causes["enough"]
    assert causes["bar"] + causes["likely_bar"] + causes["no_value"] > 0.6 * causes.total()


def test_a_score_that_a_new_quantile_overtook_is_not_put_down_to_the_unit(tmp_path):
    frame = two_years(6, count=80, drift=2)
    frame.loc[(frame["Year"] == 2024) & (frame.index % 2 == 0), "Income"] += 40
    frame = rated(frame)
    overtaken = 0
    for unit, old, _ in compared(tmp_path, frame, "quantiles"):
        place = (year(frame, 2024)["Score"] < old["Score"]).mean()
        if unit["change"] == "down" and place < (CLASSES.index(unit["after"]) + 0.9) / 4:
            assert unit["cause"] in ("bar", "likely_bar", "no_value")
            overtaken += 1
    assert overtaken > 5


def test_a_unit_that_rose_while_no_value_did_is_told_so(tmp_path):
    frame = two_years(0, drift=0, new_cuts=[cut - 10 for cut in CUTS])
    risers = [unit for unit, *_ in compared(tmp_path, frame) if unit["change"] != "same"]
    assert len(risers) > 5
    for unit in risers:
        assert (unit["change"], unit["cause"], unit["crossed"]) == ("up", "no_value", [])
        assert "None of its values improved" in unit["text"]


def test_the_largest_shift_is_always_named(tmp_path):
    """A threshold crossed by a hair is no account of a move that another criterion made."""
    told = 0
    for seed in range(4):
        frame = two_years(seed, count=60, drift=0.5)
        now = frame["Year"] == 2024
        frame.loc[now & (frame.index % 3 == 0), "Schools"] += 25
        for unit, old, new in compared(tmp_path, rated(frame)):
            if (
                unit["change"] == "up"
                and new["Schools"] > old["Schools"] + 20
                and old["Schools"] < 85
            ):
                assert re.search(r"On schools it went|schools \(", unit["text"]), unit["text"]
                told += 1
    assert told > 10


def test_a_class_cut_from_a_score_is_told_with_the_cut_it_passed(tmp_path):
    for unit, old, new in compared(tmp_path, two_years(1), "cuts"):
        told = [number(m[-1]) for m in re.findall(CROSSING, unit["text"]) if m[0] == "score"]
        low, high = sorted([old["Score"], new["Score"]])
        assert len(told) == (unit["change"] != "same")
        assert all(cut in CUTS and low < cut <= high for cut in told)


def test_levels_are_crossed_as_levels(tmp_path):
    levels, frame = ["Poor", "Fair", "Good", "Fine"], two_years(2, drift=20)
    step = np.searchsorted([25, 50, 75], frame["Schools"])
    frame = rated(frame.assign(Schools=33 * step)).assign(Schools=np.array(levels)[step])
    criteria = [{"column": "Income", "better": "higher"}, {"column": "Crime", "better": "lower"}]
    criteria.append({"column": "Schools", "scale": levels})
    seen = 0
    for unit, old, new in compared(tmp_path, frame, criteria=criteria, formula={"recover": False}):
        pattern = r"from “(\w+)” to “(\w+)”, (crossing|reaching)[^“]*“(\w+)”"
        for first, last, verb, limit in re.findall(pattern, unit["text"]):
            assert (first, last) == (old["Schools"], new["Schools"])
            order = levels[:: 1 if unit["change"] == "up" else -1].index
            assert order(first) < order(limit) <= order(last)
            assert (verb == "reaching") == (last == limit)
            seen += 1
    assert seen


@pytest.mark.parametrize("outcome", ["classes", "quantiles", "risk"])
def test_the_order_of_rows_changes_nothing(tmp_path, outcome):
    frame = two_years(3, places=0, gaps=0.05).query("not (Town == 'T1' and Year == 2023)")
    first = run_json("compare", write(tmp_path, frame, outcome))
    second = run_json("compare", write(tmp_path, frame.sample(frac=1, random_state=0), outcome))
    assert first["findings"] == second["findings"]
    assert {u["id"]: u for u in first["units"]} == {u["id"]: u for u in second["units"]}


def test_the_findings_count_the_moves(tmp_path):
    found = run_json("compare", write(tmp_path, two_years(4)))
    counts = Counter(unit["change"] for unit in found["units"])
    assert found["findings"][:2] == [
        f"Since 2023, the rating has improved for {counts['up']} towns "
        f"and worsened for {counts['down']}.",
        f"It is unchanged for {counts['same']}.",
    ]


def test_a_confidential_move_has_no_rank_and_no_other_unit(tmp_path):
    study = write(tmp_path, two_years(5), "quantiles", unit={"confidential": True})
    for unit in run_json("compare", study)["units"]:
        assert set(re.findall(r"\bT\d+", unit["text"])) == {unit["id"]}
        assert not re.search("rank|On score", unit["text"])
    assert not re.search(r"\bT\d+", run("compare", study).stdout.splitlines()[0])


def test_a_threshold_is_not_crossed_by_rounding_alone():
    """The rule book draws the line at 39.3, and the unit was past that before."""
    now = [10, 20, 30, 39.3, 44.6, 50, 60, 70, 80, 90]
    before = [10, 20, 30, 45, 39.8, 50, 60, 70, 80, 90]
    old, new = (
        numbers_study([[value] for value in values], [int(value >= line) for value in values])
        for values, line in ((before, 40), (now, 39))
    )
    (mover,) = new.compare(old).query("change == 'up'").itertuples()
    assert (mover.id, mover.crossed) == ("u4x", [])
