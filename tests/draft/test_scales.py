import csv
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest

from ci_explain import InputError, draft_study
from ci_explain.draft.scales.definition import built_in_scales
from ci_explain.study.reader import read_study
from ci_explain.study.spec_file import parse_spec
from tests.helpers import EXAMPLES, example_path

PHQ = [f"phq9_{k}" for k in range(1, 10)]
GAD = [f"gad7_{k}" for k in range(1, 8)]
APGAR = ["Appearance", "Pulse", "Grimace", "Activity", "Respiration"]
HOW_OFTEN = ["Not at all", "Several days", "More than half the days", "Nearly every day"]
ANSWERS = [
    [0, 1, 2, 3, 0, 1, 2, 3, 0],
    [1, 0, 0, 1, 0, 0, 0, 0, 1],
    [3, 3, 2, 2, 3, 1, 3, 2, 2],
]
TOTALS = [12, 3, 21]
PHQ_QUESTIONS = [
    "Little interest or pleasure",
    "Feeling down, depressed, or hopeless",
    "Trouble staying asleep, or sleeping too much",
    "Feeling tired",
    "Poor appetite",
    "Feeling bad about yourself, or that you let your family down",
    "Trouble concentrating",
    "Moving slowly, or being fidgety or restless",
    "Thoughts of being better off dead",
]
GAD_QUESTIONS = [
    "Feeling nervous",
    "Not being able to stop worrying",
    "Worrying too much",
    "Trouble relaxing",
    "Being so restless that it is hard to sit still",
    "Becoming easily annoyed",
    "Feeling afraid",
]


def write(folder, header, rows):
    with (folder / "data.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return folder / "data.csv"


def with_ids(folder, header, rows):
    return write(folder, ["record_id", *header], [[k + 101, *row] for k, row in enumerate(rows)])


def read(path, **hints):
    draft = draft_study(path, **hints)
    study = read_study(parse_spec(draft.study, "the draft"), path)
    return SimpleNamespace(text=draft.text, doubts=draft.doubts, study=study, spec=study.spec)


def drafted(folder, name, header, rows):
    return read(with_ids(folder, header, rows), scale=name)


def refused(folder, name, header, rows):
    with pytest.raises(InputError) as error:
        drafted(folder, name, header, rows)
    return str(error.value)


def totals(draft):
    """For a row with gaps, the lowest and the highest."""
    return [low if low == high else (low, high) for low, high in draft.study.units.scores.tolist()]


def columns(draft):
    return [criterion.column for criterion in draft.study.spec.criteria]


def said(draft):
    return " ".join([*draft.doubts, *draft.study.notices])


def adding_up_to(total, lowest, highest):
    points, left = [], total - lowest * len(highest)
    for top in highest:
        points.append(lowest + min(left, top - lowest))
        left -= points[-1] - lowest
    return points


@pytest.mark.parametrize(
    ("name", "header", "lowest", "highest", "worst_first"),
    [
        (
            "phq-9",
            PHQ,
            0,
            [3] * 9,
            {
                "Severe": (20, 27),
                "Moderately severe": (15, 19),
                "Moderate": (10, 14),
                "Mild": (5, 9),
                "Minimal": (0, 4),
            },
        ),
        (
            "gad-7",
            GAD,
            0,
            [3] * 7,
            {"Severe": (15, 21), "Moderate": (10, 14), "Mild": (5, 9), "Minimal": (0, 4)},
        ),
        ("gcs", "EVM", 1, [4, 5, 6], {"Severe": (3, 8), "Moderate": (9, 12), "Mild": (13, 15)}),
        ("apgar", APGAR, 0, [2] * 5, {"Low": (0, 3), "Intermediate": (4, 6), "Normal": (7, 10)}),
    ],
)
def test_each_band_has_its_edges(tmp_path, name, header, lowest, highest, worst_first):
    edges = {total: band for band, ends in worst_first.items() for total in ends}
    draft = drafted(tmp_path, name, header, [adding_up_to(t, lowest, highest) for t in edges])
    study = draft.study
    assert totals(draft) == list(edges)
    assert study.classes.values == list(worst_first)
    assert [study.classes.values[k] for k in study.given()[0]] == list(edges.values())
    assert study.spec.unit.confidential
    assert study.spec.unit.singular == ("newborn" if name == "apgar" else "patient")
    assert "not a diagnosis" in study.spec.note
    assert not draft.doubts


@pytest.mark.parametrize(
    "scale",
    [scale for scale in built_in_scales().values() if not (scale.groups or scale.subscales)],
    ids=lambda scale: scale.name,
)
def test_a_scales_own_labels_and_answers_are_read_in_any_order(tmp_path, scale):
    items = scale.items[::-1]
    rows = [[item.answers[k].name for item in items] for k in (0, 1, -1)]
    draft = drafted(tmp_path, scale.name, [item.label for item in items], rows)
    assert columns(draft) == [item.label for item in scale.items]
    assert totals(draft) == [
        scale.times * sum(item.points[k] for item in items) for k in (0, 1, -1)
    ]


def test_only_the_ninth_item_has_an_alert(tmp_path):
    *others, ninth = drafted(tmp_path, "PHQ9", PHQ, ANSWERS).study.spec.criteria
    assert (ninth.column, ninth.alert.points) == ("phq9_9", 1)
    assert not any(criterion.alert for criterion in others)


@pytest.mark.parametrize(
    "form", ["phq9_{}", "PHQ{:02}", "DPQ{:02}0", "phq9{}", "phq_9_q{}_bl", "Q{}", "item {}", "{}"]
)
def test_items_are_matched_by_their_numbers_and_the_tenth_is_left(tmp_path, form):
    header = [form.format(k) for k in range(1, 11)]
    order = range(10) if form == "{}" else [0, 9, 2, 1, 3, 4, 5, 6, 8, 7]
    rows = [[[*row, 3][k] for k in order] for row in ANSWERS]
    path = write(
        tmp_path, ["ID", *(header[k] for k in order)], [[f"P{k}", *r] for k, r in enumerate(rows)]
    )
    draft = read(path, scale="phq-9")
    assert (columns(draft), totals(draft)) == (header[:9], TOTALS)
    assert ("It is a guess" in said(draft)) == (form[0] not in "pPD")
    assert draft.text.count("of 9, matched by its number") == 9


def test_a_redcap_export_in_codes_with_both_scales(tmp_path):
    header = ["sex", *PHQ, "phq9_how_difficult", "phq9_total", *GAD, "gad7_total", "form_complete"]
    rows = [[1, *row, 2, sum(row), *row[2:], sum(row[2:]), 2] for row in ANSWERS]
    phq, gad = (drafted(tmp_path, name, header, rows) for name in ("phq-9", "gad-7"))
    assert (totals(phq), phq.study.spec.outcome.total) == (TOTALS, "phq9_total")
    assert (totals(gad), gad.study.spec.outcome.total) == ([11, 2, 15], "gad7_total")
    assert phq.study.units.ids == ["101", "102", "103"]
    assert said(phq) == said(gad) == ""


def test_a_redcap_export_in_labels_with_both_scales(tmp_path):
    difficulty = "How difficult have these problems made it for you?"
    header = [
        "Record ID",
        *GAD_QUESTIONS,
        "Total",
        *PHQ_QUESTIONS,
        difficulty,
        "Score",
        "Complete?",
    ]
    rows = []
    for k, row in enumerate(ANSWERS):
        words = [HOW_OFTEN[points] for points in row]
        rows.append(
            [k + 1, *words[2:], sum(row[2:]), *words, "Very difficult", sum(row), "Complete"]
        )
    path = write(tmp_path, header, rows)
    phq, gad = (read(path, scale=name) for name in ("phq-9", "gad-7"))
    assert (columns(phq), totals(phq)) == (PHQ_QUESTIONS, TOTALS)
    assert (columns(gad), totals(gad)) == (GAD_QUESTIONS, [11, 2, 15])
    assert (phq.study.spec.outcome.total, gad.study.spec.outcome.total) == ("Score", "Total")
    assert said(phq) == said(gad) == ""


@pytest.mark.parametrize(
    "answers",
    [
        ["not at all", "Several Days", "Over half the days", "Almost every day"],
        [f"{k} - {name}" for k, name in enumerate(HOW_OFTEN)],
        [f"{name} ({k + 1})" for k, name in enumerate(HOW_OFTEN)],
        ["0: Nunca", "1: Varios días", "2: La mitad", "3: Casi siempre"],
        ["0.0", "1.0", "2.0", "3.0"],
        ["5.397605346934028e-79", "1.0", "2.0", "3.0"],
    ],
)
def test_answers_are_read_in_their_usual_spellings(tmp_path, answers):
    rows = [[answers[points] for points in row] for row in ANSWERS]
    assert totals(drafted(tmp_path, "phq-9", PHQ, rows)) == TOTALS


def test_a_run_of_the_right_length_is_taken_with_a_doubt(tmp_path):
    header = [f"x{letter}" for letter in "abcdefghi"]
    draft = drafted(tmp_path, "phq-9", ["sex", *header], [[1, *row] for row in ANSWERS])
    assert (columns(draft), totals(draft)) == (header, TOTALS)
    assert 'It is a guess that "xa" to "xi"' in said(draft)


def test_answers_counted_from_one_are_scored_from_zero_aloud(tmp_path):
    rows = [[*(points + 1 for points in row), sum(row) + 9] for row in ANSWERS]
    draft = drafted(tmp_path, "phq-9", [*PHQ, "total"], rows)
    assert totals(draft) == TOTALS
    assert 'reads 1 as "Not at all"' in said(draft)
    assert '"total" adds the cells, not their points' in said(draft)


def test_with_no_zero_and_no_four_the_total_decides_or_the_draft_warns(tmp_path):
    rows = [[1, 2, 1, 1, 1, 3, 1, 1, 1], [2, 2, 2, 1, 1, 3, 1, 1, 1]]
    alone = drafted(tmp_path, "phq-9", PHQ, rows)
    assert totals(alone) == [12, 14]
    assert "If the form counts its answers from 1" in said(alone)
    checked = drafted(tmp_path, "phq-9", [*PHQ, "total"], [[*row, sum(row) - 9] for row in rows])
    assert totals(checked) == [3, 5]


def test_a_coma_scale_counted_from_zero_is_scored_from_one_aloud(tmp_path):
    draft = drafted(tmp_path, "gcs", "EVM", [[0, 0, 0], [3, 4, 5]])
    assert totals(draft) == [3, 15]
    assert "counted from 0" in said(draft)


@pytest.mark.parametrize("cell", [4, 5, 1.5, 12, "Often"])
def test_a_cell_that_is_no_answer_is_refused_with_its_place(tmp_path, cell):
    message = refused(tmp_path, "phq-9", PHQ, [*ANSWERS, [0, 0, cell, 0, 0, 0, 0, 0, 0]])
    assert f'row 5, column "phq9_3": "{cell}" is no answer' in message


@pytest.mark.parametrize("mark", ["7", "9", "99", "-1", "Refused", "99 - Not asked"])
def test_a_code_off_the_scale_is_that_items_own_gap(tmp_path, mark):
    draft = drafted(tmp_path, "phq-9", PHQ, [*ANSWERS, [1, 1, mark, 0, 0, 0, 0, 0, 0]])
    assert totals(draft) == [*TOTALS, (2, 5)]
    assert [c.missing for c in draft.study.spec.criteria] == [[], [], [mark], *[[]] * 6]
    assert f'missing = ["{mark}"]  # CONFIRM' in draft.text


def test_untested_parts_of_the_coma_scale_leave_a_range(tmp_path):
    rows = [[6, 4, 5, 15], [5, 3, "1T", "9T"], ["M4", "NT", "V2", ""], [1, 1, 1, 3]]
    draft = drafted(tmp_path, "gcs", ["gcs_m", "gcs_e", "gcs_v", "gcs"], rows)
    assert totals(draft) == [15, (9, 13), (7, 10), 3]
    assert draft.study.spec.outcome.total == "gcs"


def test_a_first_row_with_no_number_is_no_part_of_the_header(tmp_path):
    rows = [["a", "To pain", "1T", "Extension", "5T"], ["b", "None", "None", "None", 3]]
    rows.append(["c", "Spontaneous", "Oriented", "Obeys commands", 15])
    path = write(tmp_path, ["Patient", "Eye", "Verbal", "Motor", "GCS"], rows)
    assert totals(read(path, scale="gcs")) == [(5, 9), 3, 15]


def test_the_coma_scale_in_its_older_words_gives_the_examples_classes(tmp_path):
    path = example_path("gcs", "gcs.csv")
    study = read(path, scale="gcs").study
    given = [row["Severity"] for row in csv.DictReader(path.read_text("utf-8").splitlines())]
    assert [study.classes.values[k] for k in study.given()[0]] == given


def test_of_two_apgar_scores_that_at_five_minutes_is_taken_aloud(tmp_path):
    header = [f"{sign}_{minute}min" for minute in (1, 5) for sign in APGAR] + ["apgar1", "apgar5"]
    rows = [[0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 4, 9], [0, 1, 0, 0, 0, 1, 2, 1, 1, 1, 1, 6]]
    draft = drafted(tmp_path, "apgar", header, rows)
    assert (totals(draft), draft.study.spec.outcome.total) == ([9, 6], "apgar5")
    assert '"Appearance_1min"' in said(draft)


def test_a_total_that_differs_from_its_items_is_kept_and_reported(tmp_path):
    draft = drafted(tmp_path, "phq-9", [*PHQ, "Total"], [[*row, 1] for row in ANSWERS])
    assert totals(draft) == TOTALS
    assert "Total" in " ".join(draft.study.notices)


def test_an_unknown_scale_and_unmatched_items_name_the_mend(tmp_path):
    assert 'Did you mean "phq-9"? Choose from apgar, audit-c' in refused(
        tmp_path, "phq", PHQ, ANSWERS
    )
    assert "Head them gad-7_1 to gad-7_7" in refused(tmp_path, "gad-7", PHQ, ANSWERS)
    for header in ([*PHQ[:8], "phq9_10"], [*PHQ_QUESTIONS[:8], "How difficult was it?"]):
        message = refused(tmp_path, "phq-9", header, ANSWERS)
        assert 'no column for item 9, "Thinking of death or self-harm"' in message
    mended = [*PHQ[:8], "Thinking of death or self-harm"]
    assert totals(drafted(tmp_path, "phq-9", mended, ANSWERS)) == TOTALS


def test_a_longer_questionnaire_is_not_cut_to_fit(tmp_path):
    header = [f"Q{k}" for k in range(1, 17)]
    assert "not found" in refused(tmp_path, "phq-9", header, [row + row[:7] for row in ANSWERS])


def test_repeated_ids_take_the_visit_date_as_period(tmp_path):
    keys = [["1990-01-01", "A", "2025-01-05"], ["1990-01-01", "A", "2025-02-05"]]
    keys.append(["1985-06-01", "B", "2025-01-20"])
    rows = [key + row for key, row in zip(keys, ANSWERS, strict=True)]
    path = write(tmp_path, ["birth_date", "Patient", "visit_date", *PHQ], rows)
    draft = read(path, scale="phq-9")
    assert draft.study.spec.data.period == "visit_date"
    assert (draft.study.units.ids, totals(draft)) == (["A", "B"], [3, 21])


@pytest.mark.parametrize(
    ("dates", "order"),
    [(["05/01/2025", "01/02/2025"], "day-first"), (["01/05/2025", "02/01/2025"], "month-first")],
)
def test_dates_that_read_both_ways_follow_the_rows_aloud(tmp_path, dates, order):
    rows = [["A", date, *row] for date, row in zip(dates, ANSWERS, strict=False)]
    path = write(tmp_path, ["Patient", "Date", *PHQ], rows)
    draft = read(path, scale="phq-9")
    assert totals(draft) == [3]
    assert f"a guess that its dates are {order}" in said(draft)


def test_repeated_ids_with_no_period_are_refused_with_their_rows(tmp_path):
    path = write(tmp_path, ["Patient", *PHQ], [["A", *row] for row in ANSWERS])
    with pytest.raises(InputError, match='row 3, column "Patient": "A" is also the id in row 2'):
        read(path, scale="phq-9")


def test_the_example_is_the_built_in_scale_and_has_each_kind_of_patient(tmp_path):
    draft = read(example_path("phq9", "visits.csv"), scale="phq-9")
    written = parse_spec(tomllib.loads(example_path("phq9").read_text("utf-8")), "the example")
    assert "nvented" in written.source and written.note.startswith(draft.spec.note)
    added = {"source", "note", "data.path", "outcome.names"}
    assert written.model_dump(exclude=added) == draft.spec.model_dump(exclude=added)
    assert written.outcome.level_names() == draft.spec.outcome.level_names()
    latest = dict(zip(draft.study.units.ids, totals(draft), strict=True))
    assert [latest[f"P0{k}"] for k in range(1, 8)] == [2, 23, 7, (8, 11), (11, 14), (0, 27), 6]


def items(seed, rows=40, count=6, top=3):
    return np.random.default_rng(seed).integers(0, top + 1, (rows, count))


def sum_in(path, **hints):
    return read(path, **hints) if draft_study(path, **hints).study["outcome"].get("sum") else None


def noticed(folder, cells, *, outcome="", **others):
    header = [*(f"q{k + 1}" for k in range(len(cells[0]))), *others]
    rows = [[*row, *rest] for row, *rest in zip(cells, *others.values(), strict=True)]
    return sum_in(with_ids(folder, header, rows), outcome=outcome)


def test_a_column_that_sums_items_makes_a_summed_study(tmp_path):
    cells = items(0, rows=6, count=8)
    draft = noticed(tmp_path, cells, age=range(30, 36), total=cells.sum(axis=1))
    spec = draft.study.spec
    assert (spec.outcome.sum, spec.outcome.total, spec.unit.column) == (True, "total", "record_id")
    assert [criterion.codes for criterion in spec.criteria] == [[0, 1, 2, 3]] * 8
    assert totals(draft) == cells.sum(axis=1).tolist()
    assert 'It is a guess that a higher "total" is better' in said(draft)


@pytest.mark.parametrize("seed", range(8))
def test_a_sum_is_found_despite_gaps_wrong_totals_and_reversed_and_idle_items(tmp_path, seed):
    cells = items(seed, rows=60, count=9, top=4) + seed % 2
    points = cells.copy()
    points[:, [1, 6]] = 4 + 2 * (seed % 2) - points[:, [1, 6]]
    right = np.delete(points, 3, axis=1).sum(axis=1)
    given, rows = right.copy(), cells.tolist()
    given[[10, 20, 30]] += [7, -3, 1]
    rows[0][0], rows[1][2] = "", 99
    draft = noticed(tmp_path, rows, result=given)
    assert columns(draft) == ["q1", "q2", "q3", "q5", "q6", "q7", "q8", "q9"]
    assert totals(draft)[2:] == right[2:].tolist()
    assert 'counts "q2", "q7" in reverse' in said(draft)
    assert "in 55 of the 58 rows" in said(draft)


def test_a_total_may_count_from_zero_what_the_cells_count_from_one(tmp_path):
    cells = items(1)
    draft = noticed(tmp_path, cells + 1, total=cells.sum(axis=1))
    assert totals(draft) == cells.sum(axis=1).tolist()


def test_bands_and_direction_come_from_a_class_that_follows_the_total(tmp_path):
    cells = np.array([adding_up_to(total, 0, [3] * 4) for total in (1, 2, 4, 5, 7, 10, 12)])
    classes = ["Mild"] * 3 + ["Moderate"] * 2 + ["Severe"] * 2
    draft = noticed(tmp_path, cells, total=cells.sum(axis=1), severity=classes)
    outcome = draft.study.spec.outcome
    assert (outcome.bands, outcome.better) == ({"Mild": 0, "Moderate": 5, "Severe": 10}, "lower")
    assert said(draft).count("may start") == 1
    assert '"Severe" may start anywhere from 8 to 10' in said(draft)


def test_a_table_with_another_outcome_is_left_to_the_general_draft(tmp_path):
    cells = items(2)
    others = {"total": cells.sum(axis=1), "rating": ["Good", "Poor"] * 20}
    assert noticed(tmp_path, cells, **others) is None
    assert noticed(tmp_path, cells, outcome="rating", **others) is None
    assert noticed(tmp_path, cells, outcome="total", **others).study.spec.outcome.sum


@pytest.mark.parametrize("rows", [5, 8, 15, 60])
def test_no_sum_is_seen_in_random_or_weighted_totals(tmp_path, rows):
    for seed in range(5):
        cells = items(seed, rows=rows)
        assert noticed(tmp_path, cells, total=items(seed + 50, rows=rows).sum(axis=1)) is None
        assert noticed(tmp_path, cells, total=cells @ [2, 1, 1, 3, 1, 1]) is None


@pytest.mark.parametrize("name", ["hdi", "hotels", "pisa", "stocks"])
def test_no_sum_is_seen_in_the_examples_of_indexes(tmp_path, name):
    assert sum_in(EXAMPLES / name / f"{name}.csv") is None


def test_of_two_sums_the_longer_is_drafted_and_its_scale_suggested(tmp_path):
    rows = [[*row, row[:9].sum(), row[9:].sum()] for row in items(3, rows=12, count=16)]
    path = with_ids(tmp_path, [*PHQ, *GAD, "phq_score", "gad_score"], rows)
    draft = sum_in(path)
    assert (columns(draft), draft.study.spec.outcome.better) == (PHQ, "lower")
    assert "add --scale phq-9" in said(draft)
    assert draft.study.spec.unit.confidential
    assert 'also sums "gad_score"' in said(draft)
    assert columns(sum_in(path, outcome="gad_score")) == GAD


def test_a_scale_is_suggested_only_where_the_headings_name_it(tmp_path):
    def hints(header):
        doubts = draft_study(with_ids(tmp_path, header, ANSWERS)).doubts
        return [doubt for doubt in doubts if "--scale" in doubt]

    assert [hint.split()[-1] for hint in hints(PHQ_QUESTIONS)] == ["phq-9."]
    assert hints([f"Q{k}" for k in range(1, 10)]) == []


def test_a_noticed_sum_takes_its_labels_from_a_dictionary(tmp_path):
    (tmp_path / "codes.csv").write_text("Code,Label\na,Stairs\nb,Dressing\n", "utf-8")
    path = with_ids(tmp_path, [*"abc", "total"], [[*row, sum(row)] for row in items(4, count=3)])
    criteria = sum_in(path, dictionary=tmp_path / "codes.csv").spec.criteria
    assert [criterion.label for criterion in criteria] == ["Stairs", "Dressing", ""]
