import pytest

from ci_explain.project import Project
from tests.helpers import TOWN_STUDY, TOWNS, example_path, refusal, run, run_json, towns

INCOME, _, SCHOOLS = TOWN_STUDY["criteria"]
SUMMED = {"sum": True, "column": None, "scale": ["Low", "High"], "cuts": [2]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"unit": {"plurl": "x"}}, 'unknown key unit.plurl. Did you mean "plural"?'),
        ({"confidence": 0.9}, "belongs under [method]"),
        ({"criteria": [{"column": "Income"}]}, 'criterion "Income" has no direction'),
        ({"criteria": [INCOME | {"better": "high"}]}, "must be 'higher' or 'lower', not 'high'"),
        ({"criteria": [INCOME, INCOME]}, "already a criterion"),
        ({"criteria": [SCHOOLS | {"names": {"Por": "x"}}]}, 'Did you mean "Poor"?'),
        ({"criteria": [SCHOOLS | {"scale": ["a", "A"]}]}, "twice"),
        ({"criteria": [SCHOOLS | {"codes": [1]}]}, "one number for each level"),
        ({"outcome": {"cuts": [1], "better": "higher"}}, "makes 2 classes, but scale names 3"),
        ({"outcome": {"cuts": [2, 1], "better": "higher"}}, "must ascend"),
        ({"outcome": {"better": "lower"}}, "runs worst first"),
        ({"outcome": SUMMED}, 'needs every level of criterion "Income"'),
        ({"outcome": SUMMED | {"better": "lower"}, "criteria": [SCHOOLS]}, "codes must fall"),
        ({"outcome": SUMMED | {"cuts": [9]}, "criteria": [SCHOOLS]}, "totals run from 1 to 3"),
        ({"method": {"confidence": 90}}, "method.confidence must be less than or equal to 1"),
        ({"data": {"rows": "9 of 10"}}, 'as "9-204"'),
        ({"data": {"encoding": "klingon"}}, "data.encoding"),
        ({"report": {"accent": "red; }"}}, "not a colour"),
        ({"report": {"logo": "towns.csv"}}, "PNG, JPEG or SVG"),
    ],
)
def test_a_bad_setting_is_named_with_its_mend(tmp_path, changes, words):
    assert words in refusal("check", towns(tmp_path, **changes))


def test_files_that_are_no_study(tmp_path):
    study = towns(tmp_path)
    assert 'no such file. Did you mean "study.toml"?' in refusal("rules", tmp_path / "stdy.toml")
    assert "ci-explain init" in refusal("rules", tmp_path / "towns.csv")
    assert "is a folder" in refusal("rules", tmp_path)
    study.write_text('title = "x"\n[data]\npath = "C:\\Users\\x.csv"\n')
    assert "line 3" in (message := refusal("rules", study)) and "write /" in message


def test_a_study_saved_by_notepad(tmp_path):
    study = towns(tmp_path)
    before = run_json("rules", study)
    study.write_bytes(study.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    assert run_json("rules", study) == before


def test_codes_set_the_points_of_a_summed_scale(tmp_path):
    criteria = [SCHOOLS | {"codes": {"Poor": 5, "Fair": 1, "Good": 0}}]
    study = towns(tmp_path, criteria=criteria, outcome=SUMMED | {"better": "lower"})
    assert [u["worst"] for u in run_json("explain", study)["units"]] == [
        "High",
        "High",
        "Low",
        "High",
        "High",
    ]


def test_check_reports_gaps_violations_and_a_wrong_direction(tmp_path):
    table = TOWNS + "Fir,2000,1,Good,Low\nGum,,5,Fair,Medium\n"
    report = run("check", towns(tmp_path, table)).stdout
    assert "Income: 450 to 2000, higher is better; 1 missing" in report
    assert "3 pairs, involving 4 units" in report
    assert "Fir (Low) is at least as good on every criterion as Ash (High)" in report
    assert "confidence = 0.9" in report
    backwards = [{"column": "Crime", "better": "higher"}]
    assert '"Crime" runs against' in run("check", towns(tmp_path, criteria=backwards)).stdout
    assert "runs against" not in run("check", towns(tmp_path)).stdout


def draft(folder, table, *options):
    (folder / "data.csv").write_text(table, "utf-8")
    run("init", folder / "data.csv", "-o", folder / "study.toml", *options)
    return Project.open(folder / "study.toml").study


def test_init_proposes_directions_and_orders(tmp_path):
    spec = draft(tmp_path, TOWNS.replace("Poor", "Leaky").replace("Good", "Airy")).spec
    assert (spec.unit.column, spec.unit.plural) == ("Town", "towns")
    assert spec.outcome.scale == ["Low", "Medium", "High"]
    assert [c.better or c.scale for c in spec.criteria] == [
        "higher",
        "lower",
        ["Leaky", "Fair", "Airy"],
    ]
    assert (tmp_path / "study.toml").read_text().count("CONFIRM") >= 5


def test_init_orders_bands_by_their_numbers(tmp_path):
    table = TOWNS.replace("Good", "<15 min").replace("Fair", "15-30 min").replace("Poor", ">30 min")
    assert draft(tmp_path, table).spec.criteria[2].scale == [">30 min", "15-30 min", "<15 min"]


def test_init_orders_classes_whose_names_say_nothing(tmp_path):
    table = example_path("hdi", "hdi.csv").read_text("utf-8")
    for old, new in [("Very high", "Oak"), ("High", "Yew"), ("Medium", "Box"), ("Low", "Fir")]:
        table = table.replace(f",{old}\n", f",{new}\n")
    assert draft(tmp_path, table).spec.outcome.scale == ["Fir", "Box", "Yew", "Oak"]


def test_init_takes_the_latest_year_and_leaves_out_what_is_no_criterion(tmp_path):
    header, *rows = [*TOWNS.replace("450", "n.d.").splitlines(), "World,950,5,Fair,Medium"]
    lines = [f"{year},{k + 1},7,{row}" for year in (2023, 2024) for k, row in enumerate(rows)]
    study = draft(tmp_path, "\n".join([f"Year,ID,Version,{header}", *lines]))
    assert (study.spec.data.where, study.spec.data.missing) == ({"Year": ["2024"]}, ["n.d."])
    assert study.units.ids == ["Ash", "Birch", "Cedar", "Dale", "Elm"]
    assert [c.column for c in study.spec.criteria] == ["Income", "Crime", "Schools"]


def test_init_names_the_columns_of_a_file_without_a_header(tmp_path):
    study = draft(tmp_path, TOWNS.split("\n", 1)[1])
    assert (len(study.units), study.spec.outcome.column) == (5, "column 5")


def test_init_never_overwrites_unasked(tmp_path):
    study, table = towns(tmp_path), tmp_path / "towns.csv"
    before = study.read_text()
    assert "--force" in refusal("init", table, "-o", study)
    refusal("init", table, "-o", table, "--force")
    assert (study.read_text(), table.read_text()) == (before, TOWNS)
    assert 'mean "Rating"' in refusal("init", table, "--outcome", "Ratng")
    run("init", table, "-o", study, "--force")
    assert study.read_text() != before


def test_init_knows_that_high_risk_is_bad_and_that_a_rank_can_be_the_outcome(tmp_path):
    assert draft(tmp_path, TOWNS.replace("Rating", "Risk")).spec.outcome.scale[0] == "High"
    study = draft(
        tmp_path, "Rank,Town,A,B\n1,Ash,9,8\n=2,Elm,7,8\n=2,Fir,8,6\n4,Oak,2,3\n", "--force"
    )
    assert (study.spec.outcome.column, study.classes.values) == ("Rank", [4, 2, 1])


def test_init_says_that_a_long_table_needs_pivoting(tmp_path):
    rows = [f"{town},{name},{k}" for k, town in enumerate(["Ash", "Elm", "Fir"]) for name in "AB"]
    (tmp_path / "long.csv").write_text("\n".join(["Town,Indicator,Value", *rows]))
    assert "Pivot it" in refusal("init", tmp_path / "long.csv")
