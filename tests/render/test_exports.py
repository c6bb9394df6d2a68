"""The files for other rule tools, read back the way those tools read them."""

import io
import json
import operator
from xml.etree import ElementTree

import pandas as pd
import pytest

from tests.helpers import TOWN_STUDY, TOWNS, example_path, refusal, run, run_json, towns

SCORES = TOWNS.replace("High", "1.5").replace("Medium", "4").replace("Low", "20.25")
INCOME, CRIME, SCHOOLS = TOWN_STUDY["criteria"]
RULEML = {"": "http://ruleml.org/spec"}
OPS = {"ge": ">=", "le": "<="}


def export(study, form, *flags):
    return run("rules", study, "--format", form, *flags)


def ours(study, *flags):
    return [
        (
            rule["kind"],
            rule["outcome"],
            [(c["criterion"], c["op"], c["threshold"]) for c in rule["conditions"]],
        )
        for rule in run_json("rules", study, *flags)["rules"]
    ]


def load_eiscore(text):
    """Lines with # are split at every comma. Directions go to the columns by position."""
    lines = text.splitlines()
    head = [line.split(",") for line in lines if line.startswith("#")]
    (_, *directions), (_, mode), *mappings = head
    levels = {
        name: {int(number): level for level, number in (pair.rsplit(":", 1) for pair in pairs)}
        for _, name, *pairs in mappings
    }
    table = pd.read_csv(io.StringIO("\n".join(lines[len(head) :])))
    names = [name for name in table.columns if name not in ("type", "assignment")]
    classes = levels[mappings[-1][1]] if mode == "class" else None
    rules = []
    for _, row in table.iterrows():
        conditions = [
            (
                name,
                ">=" if (way == "increasing") == (row["type"] == "at-least") else "<=",
                levels[name][row[name]] if name in levels else row[name],
            )
            for name, way in zip(names, directions, strict=True)
            if pd.notna(row[name])
        ]
        outcome = classes[row["assignment"]] if classes else row["assignment"]
        rules.append((row["type"], outcome, conditions))
    return rules


def load_ruleml(study, *flags):
    """Each rule with its measures. Names and relations count to the letter, spaces included."""
    listed = json.loads(export(study, "rulelearn-metadata").stdout)
    attributes = {attribute["name"]: attribute for attribute in listed}
    assert len(attributes) == len(listed)

    def atom(element, role):
        attribute, value = (element.findtext(tag, namespaces=RULEML) for tag in ("var", "ind"))
        attribute = attributes[attribute]
        assert attribute["type"] == role and value not in ("?", "*")
        if attribute["valueType"] == "enumeration":
            assert value in attribute["domain"]
        else:
            value = float(value)
        return attribute["name"], OPS[element.findtext("op/rel", namespaces=RULEML)], value

    root = ElementTree.fromstring(export(study, "ruleml", *flags).stdout_bytes)
    rules, measures = [], []
    for implies in root.findall("act[@index]/assert/implies", RULEML):
        atoms = implies.findall("if/and/atom", RULEML) or [implies.find("if/atom", RULEML)]
        name, op, outcome = atom(implies.find("then/atom", RULEML), "decision")
        at_least = (op == ">=") == (attributes[name]["preferenceType"] == "gain")
        assert implies.findtext("ruleSemantics", namespaces=RULEML) == ("ge" if at_least else "le")
        conditions = [atom(each, "condition") for each in atoms]
        rules.append(("at-least" if at_least else "at-most", outcome, conditions))
        found = implies.findall("evaluations/evaluation", RULEML)
        measures.append({each.get("measure"): json.loads(each.get("value")) for each in found})
    return rules, measures


@pytest.mark.parametrize("name", ["hotels", "gcs", "pisa", "hdi"])
def test_both_formats_hold_our_rules(name):
    study = example_path(name)
    everything, minimal = ours(study, "--all"), ours(study)
    assert load_eiscore(export(study, "eiscore").stdout) == everything
    assert load_eiscore(export(study, "eiscore", "--minimal").stdout) == minimal
    assert load_ruleml(study)[0] == minimal
    assert load_ruleml(study, "--all")[0] == everything


def test_the_hotels_have_52_rules_on_scores():
    lines = export(example_path("hotels"), "eiscore").stdout.splitlines()
    assert lines[:2] == [
        "#directions,decreasing,decreasing,increasing,increasing,increasing",
        "#mode,score",
    ]
    assert len(lines[3:]) == 52 and "at-least,66.67,,,4.0,4.0," in lines


def test_scores_can_go_as_numbered_classes():
    study = example_path("hotels")
    text = export(study, "eiscore-classes").stdout
    assert "#mode,class\n#mapping,Score,0:1,16.67:2," in text
    loaded = [(kind, float(score), conditions) for kind, score, conditions in load_eiscore(text)]
    assert loaded == ours(study, "--all")


def test_a_lower_score_that_is_better(tmp_path):
    study = towns(tmp_path, SCORES, outcome={"scale": None, "better": "lower"})
    result = export(study, "eiscore")
    assert "#mapping,Rating,20.25:1,4:2,1.5:3\n" in result.stdout
    assert "higher score is always better" in result.stderr
    loaded = [(kind, float(score), rest) for kind, score, rest in load_eiscore(result.stdout)]
    assert loaded == load_ruleml(study, "--all")[0] == ours(study, "--all")


def test_classes_cut_from_a_score_are_not_named_as_the_score(tmp_path):
    study = towns(tmp_path, SCORES, outcome={"better": "lower", "cuts": [2, 10]})
    decision = json.loads(export(study, "rulelearn-metadata").stdout)[-1]
    assert (decision["name"], decision["domain"]) == ("Rating class", ["Low", "Medium", "High"])
    assert load_ruleml(study)[0] == ours(study)


def test_the_attribute_file(tmp_path):
    number = {"active": True, "type": "condition", "valueType": "real", "missingValueType": "mv1.5"}
    levels = number | {"valueType": "enumeration", "preferenceType": "gain"}
    assert json.loads(export(towns(tmp_path), "rulelearn-metadata").stdout) == [
        {"name": "Town", "active": True, "identifierType": "text"},
        number | {"name": "Income", "preferenceType": "gain"},
        number | {"name": "Crime", "preferenceType": "cost"},
        levels | {"name": "Schools", "domain": ["Poor", "Fair", "Good"]},
        levels | {"name": "Rating", "domain": ["Low", "Medium", "High"], "type": "decision"},
    ]


def test_measures_are_those_that_rulelearn_would_count(tmp_path):
    table = SCORES + "Fir,1300,3,Good,4\nGum,,4,Fair,20.25\n"
    criteria, outcome = [INCOME, CRIME], {"scale": None, "better": "lower"}
    study = towns(tmp_path, table, criteria=criteria, outcome=outcome, method={"confidence": 0.6})
    units, compare = pd.read_csv(io.StringIO(table)), {">=": operator.ge, "<=": operator.le}
    rules, measures = load_ruleml(study, "--all")
    for (kind, score, conditions), found in zip(rules, measures, strict=True):
        met = pd.concat([compare[op](units[c], t) for c, op, t in conditions], axis=1).all(axis=1)
        right = units.Rating <= score if kind == "at-least" else units.Rating >= score
        hits = (met & right).sum()
        assert (found["Support"], found["Coverage"]) == (hits, met.sum())
        assert found["Strength"] == pytest.approx(hits / len(units))
        assert found["CoverageFactor"] == pytest.approx(hits / right.sum())
    exact = [rule for rule, found in zip(rules, measures, strict=True) if found["Confidence"] == 1]
    result = export(study, "eiscore")
    assert len(load_eiscore(result.stdout)) == len(exact) < len(rules)
    assert f"Left out {len(rules) - len(exact)} rule" in result.stderr


def test_points_and_measurements(tmp_path):
    criteria = [
        {"column": "Pulse", "cuts": [51, 91], "codes": [2, 0, 1]},
        {"column": "Pain", "codes": [0, 1, 2]},
    ]
    outcome = {"column": None, "scale": None, "sum": True, "better": "lower"}
    study = towns(tmp_path, "Town,Pulse,Pain\nA,40,1\nB,70,0\n", criteria=criteria, outcome=outcome)
    expected = [
        (kind, total, [(c.replace("Pulse", "Pulse points"), *rest) for c, *rest in conditions])
        for kind, total, conditions in ours(study, "--all")
    ]
    result = export(study, "eiscore")
    assert "not the measurements" in result.stderr
    assert [(k, int(total), rest) for k, total, rest in load_eiscore(result.stdout)] == expected
    assert load_ruleml(study, "--all")[0] == expected


def test_counts_too_large_for_java_are_left_out(tmp_path):
    items = [f"q{number}" for number in range(20)]
    study = towns(
        tmp_path,
        f"Town,{','.join(items)}\nA{',1' * 20}\n",
        criteria=[{"column": item, "codes": [0, 1, 2, 3]} for item in items],
        outcome={"column": None, "scale": None, "sum": True, "bands": {"Low": 0, "High": 3}},
        method={"max_conditions": 1},
    )
    _, measures = load_ruleml(study, "--all")
    assert measures and all("Support" not in each and each["Strength"] == 0.25 for each in measures)


def awkward(folder, income, crime, schools, levels):
    table = pd.read_csv(io.StringIO(TOWNS))
    table["Schools"] = table.Schools.map(dict(zip(SCHOOLS["scale"], levels, strict=True)))
    table.columns = ["Town", income, crime, schools, "Rating"]
    criteria = [INCOME | {"column": income}, CRIME | {"column": crime}]
    criteria.append({"column": schools, "scale": levels})
    return towns(folder, table.to_csv(index=False), criteria=criteria)


def test_awkward_names_that_the_formats_can_hold_are_kept(tmp_path):
    study = awkward(
        tmp_path, 'Pay, "net" <€>', "#R&D ]]>", "École: 1", levels=["--", "<5 & x:y", "++"]
    )
    result = export(study, "eiscore")
    assert load_eiscore(result.stdout) == load_ruleml(study, "--all")[0] == ours(study, "--all")
    assert "cannot hold" not in result.stderr


def test_other_names_are_changed_with_a_notice(tmp_path):
    study = awkward(tmp_path, "type", "=SUM(A1)", "Schools,\nall", levels=["*", "a, b", "a; b"])
    result = export(study, "eiscore")
    assert "#mapping,Schools; all,*:1,a; b_:2,a; b:3\n" in result.stdout
    assert "type,assignment,type_,'=SUM(A1),Schools; all\n" in result.stdout
    assert '"type" as "type_"' in result.stderr and '"a, b" as "a; b_"' in result.stderr
    count = len(ours(study, "--all"))
    assert len(load_eiscore(result.stdout)) == len(load_ruleml(study, "--all")[0]) == count
    assert '"*" as "(*)"' in export(study, "ruleml").stderr


def test_a_saved_edition_gives_the_same_files(tmp_path):
    study, edition = towns(tmp_path), tmp_path / "edition.json"
    run("fit", study, "-o", edition)
    for form in ("eiscore", "ruleml", "rulelearn-metadata"):
        assert export(edition, form).stdout == export(study, form).stdout


def test_units_have_no_place_in_an_export(tmp_path):
    assert "Leave out --units" in refusal("rules", towns(tmp_path), "--units", "--format", "ruleml")


def test_a_subscale_is_exported_by_its_name(tmp_path):
    bands = {"Low": 0, "High": 2}
    study = towns(
        tmp_path,
        "Town,a,b,c,d\nAsh,0,1,2,0\nElm,2,2,0,1\n",
        outcome={"column": None, "scale": None, "sum": True},
        criteria=[{"column": name, "codes": [0, 1, 2]} for name in "abcd"],
        subscales=[
            {"name": "Mood", "items": ["a", "b"], "bands": bands},
            {"name": "Worry", "items": ["c", "d"], "bands": bands},
        ],
    )
    listed = [rule for rule in ours(study) if rule[2][0][0] in "cd"]
    assert listed == load_eiscore(export(study, "eiscore", "--subscale", "worry").stdout)
    attributes = json.loads(export(study, "rulelearn-metadata", "--subscale", "Worry").stdout)
    assert [each["name"] for each in attributes] == ["Town", "c", "d", "Worry class"]
    assert '"Mood", "Worry"' in refusal("rules", study, "--format", "ruleml")
    assert "no subscale" in refusal("rules", study, "--format", "ruleml", "--subscale", "Joy")
    assert "Leave out --subscale" in refusal("rules", study, "--subscale", "Mood")
