"""Takes the numbers as printed, applies them to the data, and finds every statement true."""

import re
from itertools import product
from operator import ge, gt, le, lt

import numpy as np
import pytest

from ci_explain.facts.rounding import floor_above, round_keeping_order
from tests.helpers import BLANK_INDEX, example
from tests.structure.indexes import RANK, assert_rank
from tests.wording.cases import CONDITION, COUNTED, NUMBER, Case, number

LISTED = rf"c(\d) \(has ({NUMBER})\)"


@pytest.mark.parametrize("seed", range(24))
def test_every_printed_rule_selects_the_same_units_and_counts_them_right(seed):
    case = Case(seed)
    rules = case.edition.rules(all=True, units=True)
    assert len(rules)
    for rule in rules.itertuples():
        assert [f"u{row}x" for row in np.flatnonzero(case.check_counts(rule.text))] == rule.units
        assert [number(n) for _, n, _ in re.findall(CONDITION, rule.text)] == [
            condition["shown"] for condition in rule.conditions
        ]


WORDS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
CASES = [*product(range(18), ["telling"], [False]), *product(range(6), ["rule-book"], [False])]
WITH_A_FORMULA = [(seed, "telling", True) for seed in (9, 13, 15, 17, 29)]


@pytest.mark.parametrize(("seed", "reasons", "recover"), CASES + WITH_A_FORMULA)
def test_every_sheet_is_true_as_printed(seed, reasons, recover, tmp_path):
    case = Case(seed, reasons, recover)
    # test_findings.py reads the index reports of the usual cases.
    index = BLANK_INDEX if reasons == "telling" and not recover else None
    sheets, rules = case.sheets(tmp_path, templates=index), 0
    for row, (values, sheet) in enumerate(zip(case.values, sheets, strict=True)):
        printed = {int(j): n for j, n in re.findall(rf"\| C(\d)[^|]* \| ({NUMBER}) \|", sheet)}
        assert set(printed) == set(np.flatnonzero(~np.isnan(values)))
        for j, text in printed.items():
            assert_rounds_to(values[j], text)
        rules += check_reasons(case, row, sheet, printed)
        check_comparisons(case, row, sheet)
        check_ranks(case, row, sheet, printed)
        check_highlights(case, row, sheet)
        check_next_class(case, row, sheet)
    whole = "".join(sheets)
    assert rules >= len(sheets) / 2
    assert ("lags most on" if recover else "weakest") in whole
    assert case.confidential or re.search(rf"c\d \({NUMBER}, {RANK}", whole)


def count_of(word):
    return WORDS.index(word.lower()) if word.lower() in WORDS else int(word)


def assert_rounds_to(value, text):
    assert abs(number(text) - value) <= 0.5001 * 10.0 ** -len(text.partition(".")[2])


def check_ranks(case, row, sheet, printed):
    good = case.values * case.signs
    named = re.findall(rf"c(\d) \(({NUMBER})(?:, ({RANK}))?\)", sheet)
    had = re.findall(rf"({NUMBER}) (?:for|on) c(\d) \(({RANK})\)", sheet)
    cells = re.findall(rf"\| C(\d)[^|]* \| ({NUMBER}) (?=\|).*\| ({RANK}) \|", sheet)
    for j, value, rank in [*named, *cells, *((j, value, rank) for value, j, rank in had)]:
        assert value == printed[int(j)]
        if rank:
            assert_rank(rank, good[:, int(j)], good[row, int(j)], lower=int(j) in case.lower)
    assert len(cells) == (0 if case.confidential else len(printed))


def check_highlights(case, row, sheet):
    good = case.values * case.signs
    known = ~np.isnan(good[row])
    ahead, behind = (good > good[row]).sum(axis=0), (good < good[row]).sum(axis=0)
    total = (~np.isnan(good)).sum(axis=0)
    standing = np.where(known, (behind - ahead) / total, np.nan)
    for way, j in re.findall(r"(strongest on|best is|weakest on|weakest is) c(\d)", sheet):
        end = np.nanmin(standing) if "weakest" in way else np.nanmax(standing)
        assert standing[int(j)] == pytest.approx(end)
    for half in re.findall(r"in the (lower|upper) half on every criterion", sheet):
        before, after = (ahead, behind) if half == "lower" else (behind, ahead)
        assert ((2 * before >= total) | (after == 0))[known].all()
    if found := re.search(r"in the (weakest|strongest) quarter", sheet):
        assert (4 * (ahead if found[1] == "weakest" else behind) >= 3 * total)[known].all()
    pattern = r"c(\d) \([^)]*\)\. That alone does not settle it: (\w+) units? do\w* as badly"
    not_alone = re.findall(pattern, sheet)
    assert len(not_alone) == sheet.count("as badly on this")
    for j, count in not_alone:
        column, merit = good[:, int(j)], case.sign * case.outcome
        assert ((column <= column[row]) & (merit > merit[row])).sum() == count_of(count)


def check_next_class(case, row, sheet):
    merit, good = case.sign * case.outcome, case.values * case.signs
    if found := re.search(r"## Compared with Unit u(\d+)x\n\n(.*)", sheet):
        other, words = int(found[1]), WORDS
        count = re.search(r"on (?:all |the )?(\w+) (?:of the|criteri|and worse)", found[2])[1]
        worse = re.search(r"and worse on (\w+)", found[2])
        assert (good[other] < good[row]).sum() == (words.index(worse[1]) if worse else 0)
        ahead = np.flatnonzero(good[other] > good[row]).tolist()
        assert merit[other] > merit[row] and len(ahead) == words.index(count.replace("both", "two"))
        changes = re.findall(rf"- C(\d): ({NUMBER}) against ({NUMBER})", sheet)
        assert 0 < len(changes) <= 3 and (len(changes) < len(ahead)) == ("furthest" in found[2])
        for j, theirs, own in changes:
            assert case.signs[int(j)] * (number(theirs) - number(own)) > 0
            assert_rounds_to(case.values[other, int(j)], theirs)
    if found := re.search(r"## The gap to .*\n\n(.*) To meet that rule", sheet):
        met, changed = case.check_counts(found[1]), case.values[row].copy()
        assert met.sum() >= 5 and not met[row]
        for j, new, old in re.findall(rf"- C(\d): ({NUMBER}) instead of ({NUMBER})", sheet):
            assert case.signs[int(j)] * (number(new) - number(old)) > 0
            changed[int(j)] = number(new)
        for way, threshold, j in re.findall(CONDITION, found[1]):
            assert (ge if way == "least" else le)(changed[int(j)], number(threshold))


def check_reasons(case, row, sheet, printed):
    """Returns how many rules were recounted."""
    sections = re.findall(r"## (?:What lifts|What holds|Why )[^\n]*\n([^#]*)", sheet)
    # A list and the caveat after it belong to the paragraph before.
    joined = re.sub(r"\n+(?=- |\*)", " ", "\n".join(sections))
    reasons = [text for text in joined.split("\n") if COUNTED.search(text) or "only unit" in text]
    assert not re.search(CONDITION, "".join(set(joined.split("\n")) - set(reasons)))
    score = re.search(rf"a score of ({NUMBER})", sheet)
    for text in reasons:
        if "as the only unit meeting" in text:
            assert np.flatnonzero(case.meeting(text)).tolist() == [row]
        else:
            assert case.check_counts(text)[row]
        if rule := re.search(r"(?:All|Both|None|Neither|Of the|The only) .*?(?:\.(?= |$)|:)", text):
            check_contrast(case, text, rule[0])
            check_gaps(case, text, rule[0])
        for way, threshold, j in re.findall(CONDITION, text):
            assert (ge if way == "least" else le)(number(printed[int(j)]), number(threshold)), text
        own = rf"(?<!least )(?<!most )(?<![\d.,-])({NUMBER}) (?:for|on) c(\d)"
        for value, j in [*re.findall(own, text), *map(reversed, re.findall(LISTED, text))]:
            assert value == printed[int(j)]
        for way, bound in re.findall(rf"a score of at (least|most) ({NUMBER})", text):
            assert (ge if way == "least" else le)(number(score[1]), number(bound))
        sentences = re.split(r"(?<=[.:])\s", text.split(" - ")[0])
        assert max(len(sentence.split()) for sentence in sentences) <= 35
    return len(reasons)


def check_contrast(case, text, rule):
    if found := re.search(
        r"That is ([\d.]+)%, \D+ ([\d.]+)% \w+ the other \d+(: too close)?", text
    ):
        meeting, having = case.meeting(text), case.having(rule)
        shares = [100 * having[group].mean() for group in (meeting, ~meeting)]
        for printed, share in zip(map(float, found.groups()[:2]), shares, strict=True):
            assert abs(printed - share) <= 0.5
            assert (printed in (0, 100)) == (share in (0, 100))
        assert bool(found[3]) == (shares[1] > 0.85 * shares[0])


def check_gaps(case, text, rule):
    """A reason must own up to every unit with a gap that could contradict it."""
    unknown = ~case.meeting(text)
    for way, threshold, j in re.findall(CONDITION, text):
        unknown &= ~(lt if way == "least" else gt)(case.values[:, int(j)], number(threshold))
    found = re.search(r"(\w+)(?: more)?(?: units?)? lacks? the data(?:, and (\w+))?", text)
    assert not found or unknown.sum() == count_of(found[1]), text
    if "to tell" not in text and not (case.by_the_book and rule.startswith("Of")):
        within = case.having(rule) ^ bool(re.search("None of|Neither of|not rated", rule))
        stated = count_of(found[1] if found[2] == "could" else found[2]) if found else 0
        assert (unknown & ~within).sum() == stated, text


def check_comparisons(case, row, sheet):
    merit, good = case.sign * case.outcome, case.values * case.signs
    for other, way in re.findall(r"Unit u(\d+)x does (at least as well|no better)", sheet):
        sign = 1 if way == "at least as well" else -1
        assert not (sign * good[int(other)] < sign * good[row]).any()
        assert sign * merit[int(other)] < sign * merit[row]
    if found := re.search(rf"ranks ({RANK})", sheet):
        assert_rank(found[1], merit, merit[row])
    if found := re.search(r"Of the (\d+) units, (\d+) have this \w+(?: and (\w+) do)?", sheet):
        assert (int(found[1]), int(found[2])) == (len(merit), (merit == merit[row]).sum())
        assert not found[3] or count_of(found[3]) == (merit > merit[row]).sum()
    elif "No other of the" in sheet:
        assert (merit == merit[row]).sum() == 1
    else:
        assert case.confidential != bool(re.search(rf"ranks {RANK}", sheet))


def test_thresholds_are_as_short_as_the_data_allow():
    rules = example("hdi").rules(all=True)
    pairs = [{c["threshold"]: c["shown"] for c in conditions} for conditions in rules.conditions]
    assert {13.0529: 13.05, 10813.9827: 10800} in pairs


@pytest.mark.parametrize(
    ("value", "marks", "printed"),
    [
        (73.44, [], (73.4, 1)),
        (73.44, [(73.42, True)], (73.44, 2)),
        (73.44, [(73.4, True)], (73.4, 1)),
        (73.44, [(73.4, False)], (73.44, 2)),
        (0.004, [], (0.004, 3)),
        (2.25, [], (2.3, 1)),
    ],
)
def test_values_get_digits_only_when_a_comparison_needs_them(value, marks, printed):
    assert round_keeping_order(value, 1, marks) == printed


def test_a_score_bound_stops_short_of_the_next_score():
    assert (floor_above(73.689, 73.5, 1), floor_above(73.689, 73.684, 1)) == (73.6, 73.689)
