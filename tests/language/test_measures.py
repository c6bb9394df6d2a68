"""A unit of measure agrees with the number before it."""

import pytest

from ci_explain.language.phrases import Phrases
from ci_explain.language.templates import load_templates
from tests.helpers import example

TEMPLATES = load_templates()


@pytest.mark.parametrize(
    ("language", "given", "value", "places", "printed"),
    [
        ("fr", " ans", 1.5, 1, " an"),
        ("fr", " an", 2, 0, " ans"),
        ("es", " días", 1, 0, " día"),
        ("es", " días", 1.5, 1, " días"),
        ("ru", " лет", 21, 0, " год"),
        ("ru", " лет", 73, 0, " года"),
        ("ru", " года", 75, 0, " лет"),
        ("ru", " лет", 75, 1, " года"),
        ("ru", " км", 2, 0, " км"),
        ("ar", " سنة", 7, 0, " سنوات"),
        ("ar", " أيام", 11, 0, " يومًا"),
        ("zh", "岁", 1, 0, "岁"),
    ],
)
def test_a_known_suffix_takes_the_form_that_the_printed_number_asks(
    language, given, value, places, printed
):
    assert Phrases(TEMPLATES, language).agreeing_suffix(given, value, places) == printed


def test_a_sheet_has_both_forms():
    text = example("hdi").explain("Brazil", language="ru")
    assert "8,3 года" in text and "9 лет" in text
