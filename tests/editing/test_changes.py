import tomllib

import pytest

from ci_explain import InputError, draft_study
from ci_explain.editing.changes import NamedBand, StudyEditor, named_bands
from ci_explain.editing.columns import table_columns
from ci_explain.editing.document import StudyDocument
from tests.app.visitor import STUDY, TABLE
from tests.helpers import example_path

SCORED = STUDY.replace('"Rating"\nscale = ["Low", "Medium", "High"]', '"Score"\nbetter = "higher"')
INLINE = """\
title = "Towns"
data.path = "towns.csv"
unit = { column = "Town" }  # Ours.
outcome = { column = "Rating", scale = ["Low", "Medium", "High"] }
criteria = [{ column = "Income", better = "higher" }, { column = "Crime", better = "lower" }]
"""


@pytest.fixture
def edit(tmp_path):
    (table := tmp_path / "towns.csv").write_text(TABLE)

    def changed(text, *changes, language=""):
        editor = StudyEditor(StudyDocument(text.encode(), "study.toml"), table, language)
        for change in changes:
            editor.set_bands(change) if isinstance(change, list) else editor.change(*change)
        editor.document.spec()
        return editor.document.content.decode()

    return changed


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_one_change_touches_one_line(edit, line_end):
    text = (STUDY + "\n[method]\neffort = 2  # Slow.\n").replace("\n", line_end)
    assert edit(text, ("better:Income", "lower")) == text.replace('"higher"', '"lower"')


def test_a_new_setting_stands_above_the_comments_on_what_follows(edit):
    text = STUDY.replace('"lower"\n', '"lower"\n\n# On schools.\n')
    assert edit(text, ("suffix:Crime", "cases")) == text.replace(
        '"lower"\n', '"lower"\nsuffix = " cases"\n'
    )


def test_a_criterion_that_is_left_out_comes_back_with_its_settings(edit):
    text = edit(STUDY, ("label:Income", "Pay"))
    without = edit(text, ("role:Income", "unused"))
    assert [each["column"] for each in tomllib.loads(without)["criteria"]] == ["Crime", "Schools"]
    assert edit(without, ("role:Income", "criterion")) == text


def test_inline_tables_and_dotted_keys_can_be_changed(edit):
    changes = ("role:Income", "unused"), ("role:Schools", "criterion"), ("singular", "town")
    text = edit(INLINE, *changes, ("order:", "2,1,0"))
    study = tomllib.loads(text)
    assert study["criteria"][1] == {"column": "Schools", "scale": ["Poor", "Fair", "Good"]}
    assert study["outcome"]["scale"] == ["High", "Medium", "Low"]
    assert study["unit"] == {"column": "Town", "singular": "town"} and "# Ours." in text


def test_a_text_in_one_language_leaves_the_others(edit):
    study = tomllib.loads(
        edit(STUDY, ("title", "Villes"), ("label:Crime", "Délits"), language="fr")
    )
    assert study["title"] == {"en": "Towns", "fr": "Villes"}
    assert study["criteria"][1]["label"] == {"fr": "Délits"}
    text = example_path("hdi").read_text("utf-8")
    old = tomllib.loads(text)["title"]["es"]
    assert edit(text, ("title", "IDH"), language="es") == text.replace(old, "IDH")


@pytest.mark.parametrize(
    ("starts", "settings"),
    [
        (["0", "2,5"], {"bands": {"Few": 0, "Many": 2.5}}),
        (["", "3"], {"scale": ["Few", "Many"], "cuts": [3]}),
        (["", ""], {"scale": ["Few", "Many"], "quantiles": 2}),
    ],
)
def test_classes_are_written_in_the_form_that_suits_and_keep_their_scores(edit, starts, settings):
    bands = list(map(NamedBand, ["Few", "Many"], starts))
    text = edit(SCORED, [*bands, NamedBand("", "")])
    assert tomllib.loads(text)["outcome"] == {"column": "Score", "better": "higher", **settings}
    turned = StudyDocument(edit(text, ("better:", "lower")).encode(), "").spec().outcome
    assert turned.scale == ["Many", "Few"] and named_bands(turned, ",") == bands
    assert edit(text, []) == SCORED


def test_a_renamed_band_loses_the_translations_of_its_old_name(edit):
    text = example_path("phq9").read_text("utf-8")
    bands = named_bands(StudyDocument(text.encode(), "").spec().outcome)
    names = tomllib.loads(edit(text, [NamedBand("None", "0"), *bands[1:]]))["outcome"]["names"]
    assert list(names["fr"]) == [band.name for band in bands[1:]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ([NamedBand("A", ""), NamedBand("A", "2")], "a name of its own"),
        ([NamedBand("A", ""), NamedBand("B", "two")], '"B" needs a number'),
        (("order:Schools", "0,0,1"), "each level once"),
        (("role:Nothing", "criterion"), 'no column "Nothing"'),
        (("role:Rating", "unused"), "First make another column the outcome"),
        (("path", "other.csv"), 'no field "path"'),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(edit, change, message):
    with pytest.raises(InputError, match=message):
        edit(STUDY, change)


def test_another_outcome_is_drafted_anew_but_keeps_what_was_set_by_hand(edit, tmp_path):
    draft = draft_study(tmp_path / "towns.csv", outcome="Crime")
    label = ("label:Income", "Pay")
    study = tomllib.loads(edit(draft.text, label, ("title", "Mine"), ("outcome", "Rating")))
    criteria = {each.pop("column"): each for each in study["criteria"]}
    assert study["outcome"] == {"column": "Rating", "scale": ["Low", "Medium", "High"]}
    assert criteria["Income"] == {"better": "higher", "label": "Pay"} and study["title"] == "Mine"
    assert criteria["Crime"] == {"better": "lower"} and "Rating" not in criteria


def test_an_item_that_is_left_out_leaves_its_subscale(edit):
    items = "".join(f'[[criteria]]\ncolumn = "{name}"\ncodes = [0, 1]\n' for name in "abc")
    text = STUDY.partition("[outcome]")[0] + f"[outcome]\nsum = true\n{items}"
    text += '[[subscales]]\nname = "All"\nitems = ["a", "b", "c"]\n'
    assert tomllib.loads(edit(text, ("role:b", "unused")))["subscales"][0]["items"] == ["a", "c"]


def test_a_column_that_the_table_lacks_is_listed_so_that_it_can_be_dropped(edit, tmp_path):
    text = STUDY.replace('"Crime"', '"Crimes"')
    columns = table_columns(StudyDocument(text.encode(), "").spec(), tmp_path / "towns.csv")
    found = {column.name: (column.role, column.histogram) for column in columns}
    assert found["Crimes"] == ("criterion", []) and found["Crime"][0] == "unused"
    assert found["Schools"] == ("criterion", [2, 2, 2])
    assert "Crimes" not in str(tomllib.loads(edit(text, ("role:Crimes", "unused"))))
