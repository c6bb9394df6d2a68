"""Choosing, among the forms of a phrase, the one that suits a count.

A form is named for an exact count, as "=1", or for a class of counts in the language's grammar,
as "one", which in Russian also takes in 21 and in French 0.
"""

import re
from collections.abc import Mapping

from ci_explain.language.grammar.conventions import Conventions

Forms = Mapping[str, str]

_NAME = re.compile(r"zero|one|two|few|many|other|=(0|[1-9][0-9]*)")
_NAMED_AFTER: dict[float, str] = {0: "zero", 1: "one", 2: "two"}
_PRINTS_THE_COUNT = re.compile(r"\{([Cc]ount|[Nn]umber|[Pp]oints)[:}]")


def is_form(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


def cardinal(forms: Forms, count: float, locale: Conventions) -> str | None:
    """Returns the text for `count`, or None if there is neither a form for it nor an "other"."""
    # English has no dual, but it has "both"; Chinese has no singular, but it has "the only".
    for name in (_exact_form(count), _NAMED_AFTER.get(count, "")):
        if name in forms:
            return forms[name]
    name = locale.plural_form(count)
    return forms[name] if _suits_its_whole_class(forms, name) else forms.get("other")


def agreeing(forms: Forms, count: float, locale: Conventions) -> str | None:
    """Returns the form of words that only agree with a count, and so suit its whole class."""
    names = (_exact_form(count), locale.plural_form(count), "other")
    return next((forms[name] for name in names if name in forms), None)


def ordinal(forms: Forms, place: int, locale: Conventions) -> str | None:
    return forms.get(_exact_form(place), forms.get(locale.ordinal_form(place), forms.get("other")))


def _exact_form(count: float) -> str:
    return f"={int(count)}" if count % 1 == 0 else ""


def _suits_its_whole_class(forms: Forms, name: str) -> bool:
    """Tells whether a form is true of every count in its class.

    A "one" that prints no count, such as "the only unit", is false of 21. Beside "=1", though, it
    was written for the whole class.
    """
    if name not in forms:
        return False
    for count, namesake in _NAMED_AFTER.items():
        if name == namesake:
            return _exact_form(count) in forms or bool(_PRINTS_THE_COUNT.search(forms[name]))
    return True
