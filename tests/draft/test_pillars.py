"""Indexes that are trees, from the table to the drafted study."""

import numpy as np
import pandas as pd
import pytest

from tests.draft.drafted import Drafted, index
from tests.draft.trees import ORDERS, invent
from tests.helpers import run

CLASSES = ["Starter", "Climber", "Leader"]


def towns(frame):
    return frame.set_axis([f"Town {chr(65 + k % 26)}{k // 26}" for k in frame.index]).rename_axis(
        "Town"
    )


def below_the_top(tree):
    return {part: parent for part, parent in tree.parents.items() if parent != "n"}


@pytest.mark.parametrize("order", ORDERS)
def test_a_tree_is_drafted_with_no_hint(tmp_path, order):
    tree = invent(3, geometric=0.3, parts=(1, 3), gaps=0.05)
    drafted = Drafted(tmp_path, towns(tree.in_order(order)).reset_index())
    assert drafted.spec.outcome.column == "n"
    assert list(drafted.criteria) == [name for name in tree.frame if len(name) == 2]
    assert drafted.parents == below_the_top(tree)
    assert "parts below" in drafted.said and "Check each parent" not in drafted.said


@pytest.mark.parametrize("hint", [[], ["--outcome", "Tier"]])
def test_classes_years_and_regions_and_then_a_report(tmp_path, hint):
    tree = invent(4, rows=80, depth=2)
    frame = tree.in_order(ORDERS[0])
    frame.insert(0, "Tier", pd.qcut(frame["n"], 3, labels=CLASSES))
    frame.insert(0, "Rank", frame["n"].rank(ascending=False))
    frame.insert(0, "Region", ["North", "South", "East", "West"] * 20)
    years = [
        towns(frame[40 * k :][:40].reset_index(drop=True)).assign(Year=2022 + k) for k in (0, 1)
    ]
    drafted = Drafted(tmp_path, pd.concat(years).reset_index(), *hint)
    assert (drafted.spec.outcome.column, drafted.spec.outcome.scale) == ("Tier", CLASSES)
    assert (drafted.spec.data.period, drafted.spec.unit.groups) == ("Year", ["Region"])
    assert drafted.parents == below_the_top(tree) and "n" not in drafted.criteria
    if not hint:  # Both drafts say the same.
        run("report", tmp_path / "study.toml", "-o", tmp_path / "out", "--format", "markdown")
        assert len(list((tmp_path / "out" / "units").iterdir())) == 40


def test_a_pillar_as_the_outcome_is_explained_by_its_own_parts(tmp_path):
    tree = invent(5)
    drafted = Drafted(tmp_path, towns(tree.frame).reset_index(), "--outcome", "n2")
    assert {*drafted.criteria, *drafted.parents} == {
        n for n in tree.frame if n[:-1].startswith("n2")
    }
    assert 'outside the formula that gives "n2"' in drafted.said


def test_a_part_counts_upwards_though_it_falls_as_its_parent_rises(tmp_path):
    frame = index()
    frame["Parks"] = (60 - frame["Schools"] / 2 + frame["Parks"] / 5).round(1)
    frame["Score"] = (frame["Schools"] * 0.8 + frame["Parks"] * 0.2).round(2)
    assert frame["Score"].corr(frame["Parks"]) < -0.5
    assert Drafted(tmp_path, frame).criteria == {"Schools": "higher", "Parks": "higher"}


def test_parts_of_a_harm_count_downwards(tmp_path):
    frame = invent(6, depth=2).frame.rename(columns={"n": "Risk index"})
    spec = Drafted(tmp_path, towns(frame).reset_index()).spec
    assert {c.better for c in (spec.outcome, *spec.criteria, *spec.parts)} == {"lower"}


def test_a_total_of_harms_is_taken_for_a_harm(tmp_path):
    frame = index(["Crime", "Pollution"]).rename(columns={"Score": "Total"})
    assert Drafted(tmp_path, frame).spec.outcome.better == "lower"


def test_numbering_gives_the_parts_that_no_formula_does_and_says_so(tmp_path):
    tree = invent(7, depth=2, parts=(3, 3))
    frame = tree.frame.copy()
    frame["n22"] = np.exp(frame["n22"] / 15).round(1)
    names = {name: f"{'.'.join(name[1:])}) Topic" for name in frame} | {"n": "Overall"}
    drafted = Drafted(
        tmp_path,
        towns(frame[sorted(frame, key=lambda n: n[::-1])]).rename(columns=names).reset_index(),
    )
    assert drafted.parents == {names[a]: names[b] for a, b in below_the_top(tree).items()}
    assert 'The parts of "2) Topic" go by the headings alone' in drafted.said
    assert drafted.text.count("CONFIRM: going by the headings; no formula") == 3


def test_numbered_questions_that_do_not_make_up_another_are_no_parts(tmp_path):
    drafted = Drafted(tmp_path, index(["Q1", "Q1a", "Q1b", "Q2"]))
    assert (len(drafted.criteria), drafted.parents) == (4, {})


@pytest.mark.parametrize("order", ["top level first", "parent before parts"])
def test_raw_indicators_get_a_likely_parent_which_is_marked(tmp_path, order):
    tree = invent(8, depth=2, parts=(3, 3))
    frame = tree.in_order(order).copy()
    for name in (name for name in frame if len(name) == 3):
        frame[name] = (np.exp(frame[name] / 25) * (-1 if name == "n12" else 1)).round(2)
    drafted = Drafted(tmp_path, towns(frame).reset_index())
    assert drafted.parents == below_the_top(tree)
    assert [part.column for part in drafted.spec.parts if part.better == "lower"] == ["n12"]
    assert "are a guess, since no formula" in drafted.said
    assert drafted.text.count("CONFIRM: a guess; the values go together") == 9


def test_a_score_is_a_criterion_once_not_again_as_rank_and_decile(tmp_path):
    random = np.random.default_rng(0)
    scores = pd.DataFrame(random.normal(size=(200, 3)), columns=["Income", "Health", "Crime"])
    scores.insert(0, "Deprivation Index", np.exp(scores / 2).sum(axis=1))
    frame = pd.DataFrame()
    for name, score in scores.round(2).items():
        frame[f"{name} Score"] = score
        rank = frame[f"{name} Rank (where 1 is most deprived)"] = score.rank(ascending=False)
        frame[f"{name} Decile (where 1 is most deprived)"] = np.ceil(rank / 20)
    drafted = Drafted(tmp_path, towns(frame).reset_index())
    assert drafted.spec.outcome.column == "Deprivation Index Score"
    assert drafted.criteria == {f"{name} Score": "lower" for name in ("Income", "Health", "Crime")}


@pytest.mark.parametrize("noise", [0, 4])
@pytest.mark.parametrize("classes", [2, 4])
def test_the_total_behind_a_class_is_no_criterion(tmp_path, classes, noise):
    frame = index(["Schools", "Parks", "Buses"])
    judged = frame["Score"] + np.random.default_rng(0).normal(0, noise, 20)
    frame["Verdict"] = pd.qcut(judged, classes, labels=list("DCBA")[:classes])
    drafted = Drafted(tmp_path, frame, "--outcome", "Verdict")
    assert (list(drafted.criteria), drafted.parents) == (["Schools", "Parks", "Buses"], {})


def test_the_class_cut_from_a_score_is_no_criterion(tmp_path):
    frame = index()
    frame["Score"] += np.random.default_rng(0).normal(0, 3, 20).round(1)
    frame["Category"] = np.where(frame["Score"] > 50, "Upper", "Lower")
    drafted = Drafted(tmp_path, frame, "--outcome", "Score")
    assert list(drafted.criteria) == ["Schools", "Parks"]


def test_a_long_flat_list_is_told(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 31)).round(2)).add_prefix("x")
    assert "30 criteria stand side by side" in Drafted(tmp_path, frame, "--outcome", "x0").said


def test_headings_that_extend_another_are_its_parts(tmp_path):
    tree = invent(9, depth=2, parts=(3, 3))
    frame = tree.frame.copy()
    frame["n22"] = np.exp(frame["n22"] / 15).round(1)
    names = {name: "_".join("abc"[int(k) - 1] for k in name[1:]) or "score" for name in frame}
    frame = towns(frame[sorted(frame, key=lambda name: name[::-1])]).rename(columns=names)
    parents = Drafted(tmp_path, frame.reset_index()).parents
    assert parents == {names[a]: names[b] for a, b in below_the_top(tree).items()}


def test_sub_domains_go_under_a_likely_domain_and_head_counts_go(tmp_path):
    frame = invent(10, depth=2, parts=(2, 2)).in_order(ORDERS[0]).rank().astype(int)
    frame.columns = ["Index", "Homes", "Jobs", *(f"{name} sub-domain" for name in "ABCD")]
    young, old = np.random.default_rng(0).integers(200, 900, (2, 120))
    counts = {"Total population": young + old, "Children aged 0-15": young, "Population 16+": old}
    drafted = Drafted(tmp_path, towns(frame.assign(**counts)).reset_index())
    assert list(drafted.criteria) == ["Homes", "Jobs"]
    assert list(drafted.parents.values()) == ["Homes", "Homes", "Jobs", "Jobs"]


def test_a_measure_that_is_headed_like_a_rank_or_a_code_stays_a_part(tmp_path):
    names = {"n11": "Net investment position", "n21": "Respect for the labour code"}
    drafted = Drafted(tmp_path, towns(invent(0, depth=2).frame).rename(columns=names).reset_index())
    assert [drafted.parents[name] for name in names.values()] == ["n1", "n2"]
