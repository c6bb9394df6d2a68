"""Names are sorted and listed as each language does it."""

import re

import pytest

from ci_explain.language.phrases import Phrases
from ci_explain.language.templates import load_templates
from tests.helpers import example

TEMPLATES = load_templates()


@pytest.mark.parametrize(
    ("language", "names"),
    [
        ("en", "a2 a10 Åland Albania Zambia"),
        ("fr", "Égypte Émirats Équateur Espagne États"),
        ("es", "Nuevo Ñandú Oaxaca"),
        ("ru", "Египет Ёлки Ирак Италия Йемен Кения"),
        ("zh", "阿根廷 巴西 斐济 美国 瑙鲁 中国"),
        ("ar", "الأردن البرازيل تونس الجزائر مصر"),
    ],
)
def test_names_are_in_the_order_of_the_dictionary(language, names):
    say = Phrases(TEMPLATES, language)
    backwards = names.split()[::-1]
    assert sorted(backwards, key=say.sort_key) == names.split()


@pytest.mark.parametrize(
    ("language", "listed"),
    [
        ("en", "A, B and Irlanda"),
        ("fr", "A, B et Irlanda"),
        ("es", "A, B e Irlanda"),
        ("ru", "A, B и Irlanda"),
        ("zh", "A、B和Irlanda"),
        ("ar", "A وB وIrlanda"),
    ],
)
def test_a_list_has_the_languages_joiners(language, listed):
    assert Phrases(TEMPLATES, language).join(["A", "B", "Irlanda"]) == listed


def test_chinese_joins_conditions_as_clauses_and_sentences_without_spaces():
    assert " " not in example("hdi").explain("Brazil", language="zh")
    rules = "".join(example("hdi").rules(language="zh").text)
    assert re.search(r"不低于[\d,]+\w+，且“", rules)


def test_a_year_is_called_a_year():
    assert "2023年" in example("towns").compare(language="zh").attrs["findings"][0]


def test_a_chinese_sentence_is_measured_in_characters():
    say = Phrases(TEMPLATES, "zh")
    longest = say.setting("longest_sentence")
    assert say.fits("国" * (longest - 1) + "1,234.5。") and not say.fits("国" * (longest + 1))


@pytest.mark.parametrize("printed", ["5–9", "-5 – -2", "Умеренно тяжёлый – Тяжёлый"])
def test_a_russian_range_is_closed_up_only_between_plain_numbers(printed):
    first, last = map(str.strip, printed.split("–"))
    assert Phrases(TEMPLATES, "ru")("frame.range", first=first, last=last) == printed


def test_names_with_a_comma_are_set_apart_by_semicolons():
    say = Phrases(TEMPLATES, "en")
    assert say.join_names(["Chad", "Congo, Rep.", "Mali"]) == "Chad; Congo, Rep. and Mali"
    assert say.join_names(["Chad", "Congo", "Mali"]) == "Chad, Congo and Mali"
