"""Tells which country a name or an ISO code stands for. It never guesses."""

import csv
import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from babel import Locale

from ci_explain.tables.cells import without_accents

LANGUAGES = ("en", "fr", "es", "ru", "zh", "ar")
DATA = Path(__file__).with_name("data")

MIN_COUNTRIES = 3
MIN_SHARE = 0.75
MIN_SHARE_OF_TWO_LETTER_CODES = 0.9
"""Half of the American states and two thirds of the German ones share a country's code."""

_SHORT_FORMS = {"st": "saint", "rep": "republic", "dem": "democratic", "fed": "federal"}
_FILLERS = {"the", "of", "and"}
_CODES_OUTSIDE_ISO = {"EL": "GR", "UK": "GB", "XKK": "XK"}


@dataclass(frozen=True)
class Country:
    alpha_2: str
    alpha_3: str
    numeric: str


def country_named(name: str) -> Country | None:
    """Returns the country that has this name in one of the six languages."""
    if re.search("[0-9]", name):
        return None  # A code is no name, and the names are slow to load.
    key = name_key(name)
    return next(filter(None, (names_in(language).get(key) for language in LANGUAGES)), None)


def country_coded(code: str) -> Country | None:
    """Returns the country with this ISO 3166 code, of two letters, three letters or digits."""
    code = code.strip().upper()
    return _by_code().get(code.zfill(3) if code.isdigit() else _CODES_OUTSIDE_ISO.get(code, code))


def countries_among(
    ids: Sequence[str], names: Sequence[Sequence[str]], codes: Sequence[str] = ()
) -> list[Country | None]:
    """Returns each unit's country, or an empty list if the units as a whole are not countries.

    `names` holds the units' names in each language. A code that was given outranks a name,
    and a name outranks an id. Units that claim the same country get none.
    """
    if len(ids) * MIN_SHARE > len(set(_by_code().values())):
        return []
    found, by_two_letters = list[Country | None](), 0
    for row, unit in enumerate(ids):
        if codes and codes[row]:
            found.append(country_coded(codes[row]))
            continue
        spellings = [*(column[row] for column in names), unit]
        country = next(filter(None, map(country_named, spellings)), None)
        if not country and re.fullmatch("[A-Z]{2,3}", unit):
            country = country_coded(unit)
            by_two_letters += bool(country) and len(unit) == 2
        found.append(country)
    claims = Counter(filter(None, found))
    share = MIN_SHARE_OF_TWO_LETTER_CODES if 2 * by_two_letters > len(claims) else MIN_SHARE
    if len(claims) < max(MIN_COUNTRIES, share * len(ids)):
        return []
    return [country if country and claims[country] == 1 else None for country in found]


def are_named_in_another_language(names: Sequence[str], language: str) -> bool:
    """Tells whether more of the names are those of some other language than of this one."""
    keys = set(map(name_key, names))
    if language not in LANGUAGES or (own := len(keys & names_in(language).keys())) == len(keys):
        return False
    return any(len(keys & names_in(other).keys()) > own for other in LANGUAGES)


def name_key(name: str) -> str:
    """Returns what is left of a name without its case, accents, punctuation and word order."""
    words = (_SHORT_FORMS.get(word, word) for word in words_of(name))
    return " ".join(sorted(word for word in words if word not in _FILLERS))


def words_of(name: str) -> list[str]:
    plain = without_accents(name).casefold()
    plain = re.sub(r"\b(\w)\.(?=\w\b)", r"\1", plain)  # U.S.A. is one word.
    return re.findall(r"[^\W_]+", plain)


@cache
def names_in(language: str) -> dict[str, Country]:
    """Returns the countries by the key of each name that they have in a language."""
    usual, others = Locale(language).territories, language_table(language)["spellings"]
    return {
        name_key(name): country
        for country in set(_by_code().values())
        for name in [usual[country.alpha_2], *others.get(country.alpha_2, [])]
    }


def language_table(language: str) -> dict[str, Any]:
    return dict(_language_tables()[language])


@cache
def _language_tables() -> dict[str, Any]:
    return tomllib.loads((DATA / "names.toml").read_text("utf-8"))


@cache
def _by_code() -> dict[str, Country]:
    rows = csv.DictReader((DATA / "codes.csv").read_text("utf-8").splitlines())
    return {code: Country(**row) for row in rows for code in row.values() if code}
