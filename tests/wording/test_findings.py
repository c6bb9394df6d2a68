"""Takes the index report as printed, and checks its findings on the data."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import ci_explain
from tests.helpers import example, example_path, numbers_input, numbers_study
from tests.wording.cases import NAMES, NUMBER, Case, number


def sections(edition, folder, with_sheets=False):
    units = [] if with_sheets else [edition.units(fields=["id"])["id"].iloc[0]]
    index = edition.report(folder, formats=["markdown"], units=units)
    report = index.read_text("utf-8").replace("\\", "")
    return dict(part.split("\n", 1) for part in report.split("\n## ")[1:])


def section(found, start):
    return next((text for heading, text in found.items() if heading.startswith(start)), "")


def standings(case):
    good = pd.DataFrame(case.values * case.signs)
    return ((good.rank() - 0.5) / good.count()).to_numpy()


@pytest.mark.parametrize("seed", range(18))
def test_every_finding_is_true_as_printed(seed, tmp_path):
    case = Case(seed)
    found = sections(case.edition, tmp_path)
    if not case.named:
        check_spread(case, "\n".join(found.values()))
    check_boundaries(case, section(found, "What sets"))
    check_influence(case, section(found, "Which criteria"))
    ranking = section(found, "The ranking") or section(found, "The units")
    assert bool(ranking) != case.confidential
    if case.confidential:
        assert not re.search(r"u\d+x", "".join(found.values()))
    else:
        check_headlines(case, found["Findings"])
        check_ranking(case, ranking)
    cited = set(re.findall(r"\b[LM]\d+\b", "".join(found.values())))
    assert cited == set(re.findall(r"\| ([LM]\d+) \|", section(found, "Annex: the rule book")))


def table(text):
    """Returns the rows of the first Markdown table, each by its headings."""
    lines = re.search(r"(?:\|.*\n?)+", text)[0].splitlines()
    headings, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def rows_named(text):
    return [int(row) for row in re.findall(r"Unit u(\d+)x", text)]


def check_headlines(case, text):
    merit, good, standing = case.sign * case.outcome, case.values * case.signs, standings(case)
    paragraphs = [line for line in text.splitlines() if line.startswith("**") and "Unit u" in line]
    assert paragraphs or case.named
    for line in paragraphs:
        _, lead, detail = line.split("**")
        rows, way = rows_named(line), 1 if re.search("lead|best rating", lead) else -1
        end = np.flatnonzero(way * merit == (way * merit).max())
        if "on average" in line:
            assert case.named and rows == [end[(way * standing[end].mean(axis=1)).argmax()]]
            assert lead.startswith(f"{len(end)} units")
        elif found := re.search(r"does better only on c(\d)", line):
            assert np.flatnonzero(good[rows[1]] > good[rows[0]]).tolist() == [int(found[1])]
            assert merit[rows[1]] > merit[rows[0]]
        else:
            assert sorted(rows_named(lead)) == end.tolist()
            if following := rows_named(detail):
                second = np.unique(way * merit)[-2]
                assert sorted(following) == np.flatnonzero(way * merit == second).tolist()
        for j, place in re.findall(r"c(\d) \((?:joint )?(\d+)\w\w of", line):
            assert int(place) == (good[:, int(j)] > good[rows[0], int(j)]).sum() + 1
    if "The top" in text:
        top = table(text.partition("The top")[2])
        rows = [rows_named(line["Unit"])[0] for line in top]
        assert merit[rows].min() > np.delete(merit, rows).max()
        assert [int(line["Rank"]) for line in top] == [(merit > m).sum() + 1 for m in merit[rows]]


def check_ranking(case, text):
    merit, standing, lines = case.sign * case.outcome, standings(case), table(text)
    rows = [rows_named(line["Unit"])[0] for line in lines]
    assert sorted(rows) == list(range(len(merit))) and (np.diff(merit[rows]) <= 0).all()
    for line, row in zip(lines, rows, strict=True):
        assert all(line.values()) and "–" not in line.values()
        if case.named:
            assert "Rank" not in line and line["Rating"] == NAMES[merit[row]]
        else:
            assert int(line["Rank"]) == (merit > merit[row]).sum() + 1
        for heading, end in (("Ranks best on", np.nanmax), ("Ranks worst on", np.nanmin)):
            if (label := line.get(heading, "None")) != "None":
                assert standing[row, int(label[1])] == pytest.approx(end(standing[row]))
        for j, value in enumerate(case.values[row]):
            if (cell := line.get(f"C{j}")) == "n/a":
                assert np.isnan(value)
            elif cell:
                step = 10.0 ** -len(cell.partition(".")[2])
                assert number(cell) == pytest.approx(value, abs=0.501 * step)


def check_spread(case, report):
    steps = re.findall(rf"\n\| ({NUMBER})(?: to under ({NUMBER}))? \| (\d+) \|(?=\n)", report)
    assert sum(int(count) for *_, count in steps) == len(case.outcome)
    for low, high, count in steps:
        below = case.outcome < number(high) if high else case.outcome == number(low)
        assert ((case.outcome >= number(low)) & below).sum() == int(count)


def check_boundaries(case, text):
    for part in text.split("### ")[1:]:
        rules = re.findall(r"\n- (.*)", part)
        met = [case.check_counts(rule) for rule in rules]
        assert 0 < len(rules) <= 3
        if found := re.search(r"The first (two )?rules? covers? every", part):
            assert np.any(met[: 2 if found[1] else 1], axis=0)[case.having(rules[0])].all()
        if found := re.search(r"The first (two )?rules? covers? (\d+) of the (\d+) units", part):
            better, covered = case.having(rules[0]), np.any(met[: 2 if found[1] else 1], axis=0)
            assert (better.sum(), (better & covered).sum()) == (int(found[3]), int(found[2]))


def check_influence(case, text):
    assert bool(text) == (len(case.outcome) >= 10)
    printed = {j: number(value) for j, value in re.findall(rf"\| C(\d) \| ({NUMBER}) \|", text)}
    for j, value in printed.items():
        both = pd.DataFrame(
            {"x": (case.values * case.signs)[:, int(j)], "y": case.sign * case.outcome}
        )
        assert both.dropna().rank().corr().x.y == pytest.approx(value, abs=0.0051)
    if found := re.search(r"follows c(\d) most closely", text):
        assert printed[found[1]] == max(printed.values())


def test_the_criterion_that_decides_is_found_and_a_copy_is_not_needed(tmp_path):
    values = np.random.default_rng(0).normal(size=(150, 3)).round(2)
    values[:, 2] = values[:, 1]
    edition = numbers_study(values, (values[:, 0] + 0.3 * values[:, 1] > 0).astype(int))
    text = section(sections(edition, tmp_path), "Which criteria")
    assert "follows c0 most closely" in text and "Dropping c0 would leave the most" in text
    assert re.findall(r"\| C[12] \| .* \| (\d+) \|", text) == ["0", "0"]


def test_noise_is_not_passed_off_as_a_pattern(tmp_path):
    rng = np.random.default_rng(0)
    edition = numbers_study(rng.integers(0, 5, (400, 3)), rng.integers(0, 2, 400))
    found, tested = sections(edition, tmp_path), edition.validate()
    assert not section(found, "What sets") and "are exceptions" in found["Findings"]
    assert f"{round(400 * tested['exact'])} ({round(100 * tested['exact'])}%)" in section(
        found, "How far"
    )


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    """Returns the report's sections, and the table with a column for each year's score."""
    edition = example("towns")
    frame = pd.read_csv(example_path("towns", "towns.csv"))
    scores = frame.pivot(index="Town", columns="Year", values=edition._fitted.spec.outcome.column)
    latest = frame.query("Year == 2024").set_index("Town").join(scores)
    return sections(edition, tmp_path_factory.mktemp("towns"), with_sheets=True), latest, frame


def test_groups_and_the_nearest_town_are_those_of_the_table(towns):
    found, latest, _ = towns
    score = latest[2024]
    medians = score.groupby(latest.Region).median()
    for word, region in (("best", medians.idxmax()), ("worst", medians.idxmin())):
        printed = re.search(rf"{region} has the {word} median score, ({NUMBER})", found["Findings"])
        assert number(printed[1]) == pytest.approx(medians[region], abs=0.0501)
    groups = table(found["How the groups differ"])
    assert [line["Region"] for line in groups] == list(medians.sort_values().index[::-1])
    assert all(
        line["Best score"] == score[latest.Region == line["Region"]].idxmax() for line in groups
    )
    short = pd.concat([(cut - score)[score < cut] for cut in (45, 60, 72)])
    claim = (
        f"{short.idxmin()} is nearest to a better rating.** It is {short.min():.1f} points short"
    )
    assert claim in found["Findings"]


def test_moves_and_places_gained_are_those_of_the_table(towns):
    found, latest, frame = towns
    both = latest.dropna(subset=[2023])
    steps = np.diff(np.searchsorted([45, 60, 72], both[[2023, 2024]], "right"))
    claim = f"improved for {(steps > 0).sum()} towns and worsened for {(steps < 0).sum()}."
    assert f"{claim}** It is unchanged for {(steps == 0).sum()}." in found["Findings"]
    gains = both[2024] - both[2023]
    pillars = frame.set_index(["Town", "Year"])[["Health", "Housing", "Transport", "Environment"]]
    weights = np.linalg.lstsq(pillars.xs(2024, level=1).loc[latest.index], latest[2024])[0]
    for verb, town, way in (("improved", gains.idxmax(), 1), ("slipped", gains.idxmin(), -1)):
        points = way * weights * (pillars.loc[town, 2024] - pillars.loc[town, 2023])
        ends = f"from {both[2023][town]:.1f} to {both[2024][town]:.1f}"
        assert (
            f"{town} {verb} most, {ends}, above all on {points.idxmax().lower()}."
            in found["Findings"]
        )
    earlier = frame.query("Year == 2023").set_index("Town")[
        example("towns")._fitted.spec.outcome.column
    ]
    places = earlier.rank(ascending=False, method="min") - latest[2024].rank(
        ascending=False, method="min"
    )
    for line in table(found["The ranking"]):
        gain = places[re.search(r"\w+", line["Town"])[0]]
        arrow = "0" if gain == 0 else f"{'▲' if gain > 0 else '▼'} {abs(gain):.0f}"
        assert line["Change"] == ("new" if np.isnan(gain) else arrow)
    assert re.findall(r"\| \[(\w+)\].* \| ([▲▼])", found["Who moved since 2023"]) == [
        ("Puddlecombe", "▲"),
        ("Riddlestow", "▲"),
        ("Drizzlecote", "▼"),
    ]
    assert "Oatmarsh" in found["Who moved since 2023"]


def test_the_trend_is_that_of_the_towns_that_are_in_every_year(towns):
    found, latest, _ = towns
    panel = latest.dropna(subset=[2022, 2023])
    means = panel.groupby("Region")[[2022, 2023, 2024]].mean()
    means.loc["Average score"] = overall = panel[[2022, 2023, 2024]].mean()
    lines = table(found["From 2022 to 2024"])
    assert len(lines) == len(means) and len(panel) < len(latest)
    for line in lines:
        printed = [number(line[str(year)]) for year in means]
        assert printed == pytest.approx(list(means.loc[line["Period"]]), abs=0.0501)
    for claim in (
        f"from {overall[2022]:.1f} to {overall[2024]:.1f}.",
        f"{(panel[2024] - panel[2022]).idxmax()} came furthest",
        f"the {len(panel)} towns with a score in every period",
    ):
        assert claim in found["Findings"]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_formulas_findings_are_its_arithmetic(sign, tmp_path):
    weights = np.array([0.55, 0.3, 0.15])
    values = np.random.default_rng(3).uniform(0, 100, (60, 3)).round(1)
    scores = (values @ weights).round(3)
    better = {"better": "higher" if sign > 0 else "lower"}
    edition = numbers_study(values, scores, [0, 1, 2] if sign < 0 else [], outcome=better)
    found, points = sections(edition, tmp_path), sign * values * weights
    order, lines = np.argsort(-sign * scores), table(found["The ranking"])
    for position, line in enumerate(lines[1:-1], 1):
        own = points[order[position]]
        gaps = points[order[max(position - 6, 0) : position]].mean(axis=0) - own
        leads = own - points[order[position + 1 : position + 7]].mean(axis=0)
        assert gaps[int(line["Held back by"][1])] == pytest.approx(gaps.max())
        lifts = np.where((gaps < gaps.max() / 2) & (leads >= leads.max() / 10), leads, 0)
        assert line["Lifted by"][:2] == (f"C{lifts.argmax()}" if lifts.any() else "No")
    losses = points[order[1:7]].mean(axis=0) - points[order[0]]
    assert lines[0]["Held back by"][:2] == (f"C{losses.argmax()}" if losses.max() > 0 else "No")
    leads = points[order[0]] - points[order[1:7]].mean(axis=0)
    assert re.search(rf"u{order[0]}x leads.* lifted most by c{leads.argmax()}", found["Findings"])
    (label, count), _ = Counter(line["Held back by"][:2] for line in lines).most_common(2)
    assert f"back is c{label[1]}.** It is the main drag on {count} of the 60" in found["Findings"]
    sway = np.abs(points - np.median(points, axis=0)).mean(axis=0)
    printed = re.search(
        rf"turn most on c0.*? ({NUMBER}) points.*? ({NUMBER}) points, from c2",
        found["Findings"],
    )
    assert list(map(number, printed.groups())) == pytest.approx([sway[0], sway[2]], abs=0.05)
    assert "".join(found.values()).count("inferred") == 1


def test_a_score_beside_the_classes_names_the_leader_and_no_tie_is_cut(tmp_path):
    scores = np.array([99, 98, 97, 96, 95, 94, 93, 92, 91, 90, 90, *range(60, 30, -2)])
    study, frame = numbers_input(
        np.stack([scores, scores[::-1] % 7], axis=1),
        np.where(scores > 70, "High", "Low"),
        outcome={"scale": ["Low", "High"], "better": None, "score": "points"},
    )
    found = sections(ci_explain.fit(study, frame.assign(points=scores)), tmp_path)["Findings"]
    assert "Unit u0x leads, with a score of 99" in found and "average across" not in found
    top = table(found.partition("The top ten")[2])
    assert [line["Rank"] for line in top][-3:] == ["9", "10", "10"]


def test_a_long_rule_book_is_left_to_the_table_and_the_web_page(tmp_path):
    values = np.random.default_rng(0).uniform(0, 100, (60, 3)).round()
    edition = numbers_study(values, values.sum(axis=1))
    page = edition.report(tmp_path, formats=["html", "markdown"], units=["u0x"]).read_text("utf-8")
    rules = pd.read_csv(tmp_path / "rules.csv")
    paper = (tmp_path / "index.md").read_text("utf-8")
    assert f"has {len(rules)} rules" in paper and "| L1 |" not in paper and 'id="L1"' in page


def test_a_summed_scale_speaks_of_items_and_ranks_no_patient(tmp_path):
    for name, unit in (("phq9", "P02"), ("gcs", "a1")):
        path = example(name).report(tmp_path / name, formats=["markdown"], units=[unit])
        text = re.sub(r"(?s)## [^\n]*audit.*?(?=\n## Annex)", "", path.read_text("utf-8"))
        assert not re.search(r"criteri|\bRank|top ten", text, re.IGNORECASE)


def test_subscales_are_counted_one_by_one_and_no_grand_total_is_shown(tmp_path):
    bands = {"bands": {"Low": 0, "High": 2}}
    study = {
        "title": "Two subscales",
        "unit": {"column": "id", "singular": "patient"},
        "outcome": {"sum": True, "better": "lower"},
        "criteria": [{"column": name, "codes": [0, 1, 2]} for name in "abcd"],
        "subscales": [
            {"name": "Mood", "items": ["a", "b"], **bands},
            {"name": "Sleep", "items": ["c", "d"], **bands},
        ],
    }
    frame = pd.DataFrame(np.random.default_rng(0).integers(0, 3, (12, 4)), columns=list("abcd"))
    found = sections(ci_explain.fit(study, frame.assign(id=list("ABCDEFGHIJKL"))), tmp_path)
    for label, items in (("Mood", ["a", "b"]), ("Sleep", ["c", "d"])):
        high = (frame[items].sum(axis=1) >= 2).sum()
        lines = table(found["Findings"][found["Findings"].index(f"| {label} ") :])
        assert {line[label]: int(line["Patients"]) for line in lines} == {
            "Low": 12 - high,
            "High": high,
        }
    assert "of 8" not in "".join(found.values()) and "Total" not in "".join(found.values())


def test_row_order_changes_no_finding(tmp_path):
    rng = np.random.default_rng(2)
    values = rng.integers(0, 9, (60, 3))
    study, frame = numbers_input(values, (values.sum(axis=1) + rng.integers(0, 4, 60)) // 7)
    first, second = (
        ci_explain.fit(study, table).report(tmp_path / name, formats=["html"], units=["u0x"])
        for name, table in (("a", frame), ("b", frame[::-1]))
    )
    assert first.read_bytes() == second.read_bytes()


def test_one_wild_value_does_not_stretch_an_axis_and_like_criteria_share_one():
    values = np.random.default_rng(0).uniform(1, 99, (60, 3)).round()
    values[0, 0] = 5000
    explainer = numbers_study(values, values[:, 1] // 25)._explainer
    profile = explainer.sheet(explainer.known.unit(0)).profile
    assert profile.shared_ends == ("0", "", "≥100") and profile.lines[0].value == "5,000"
