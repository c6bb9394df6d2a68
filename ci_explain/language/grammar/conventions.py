"""A language's signs, plurals and lists, from the Unicode CLDR."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from babel import Locale


class Conventions(NamedTuple):
    minus: str
    decimal: str
    group: str
    plural_form: Callable[[Any], str]
    ordinal_form: Callable[[int], str]
    as_list: Callable[[list[str]], str]

    @classmethod
    def of(cls, locale: Locale) -> "Conventions":
        from babel.lists import format_list
        from babel.numbers import get_decimal_symbol, get_group_symbol, get_minus_sign_symbol

        return cls(
            minus=get_minus_sign_symbol(locale),
            decimal=get_decimal_symbol(locale),
            group=get_group_symbol(locale),
            plural_form=locale.plural_form,
            ordinal_form=locale.ordinal_form,
            as_list=partial(format_list, locale=locale),
        )


def _english_plural(count: Any) -> str:
    """A decimal number that is printed as 1.0 is plural."""
    is_one = abs(count) == 1 and (isinstance(count, float) or "." not in str(count))
    return "one" if is_one else "other"


def _english_ordinal(place: int) -> str:
    last = 0 if abs(place) % 100 in (11, 12, 13) else abs(place) % 10
    return {1: "one", 2: "two", 3: "few"}.get(last, "other")


def _british_list(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


BRITISH = Conventions("-", ".", ",", _english_plural, _english_ordinal, _british_list)
"""The default is spelt out, because Babel takes longer to load it than a small table to fit."""
