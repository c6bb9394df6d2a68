from decimal import Decimal

from babel import Locale

from ci_explain.language.grammar.conventions import BRITISH, Conventions

CLDR = Conventions.of(Locale("en", "GB"))


def test_the_default_signs_and_lists_are_those_of_the_cldr():
    assert BRITISH[:3] == CLDR[:3]
    for count in range(6):
        items = list("abcde"[:count])
        assert BRITISH.as_list(items) == CLDR.as_list(items)


def test_the_default_plurals_and_ordinals_are_those_of_the_cldr():
    for count in (*range(-2, 25), 101, 0.5, 1.0, -1.0, 1.5, *map(Decimal, ["1", "1.0", "2.0"])):
        assert BRITISH.plural_form(count) == CLDR.plural_form(count), count
    for place in range(1200):
        assert BRITISH.ordinal_form(place) == CLDR.ordinal_form(place), place
