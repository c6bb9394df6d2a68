"""Reads one date, time, month, quarter or year, as people and programs write it."""

import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from typing import Literal, NamedTuple

from babel import Locale

from ci_explain.tables.cells import without_accents
from ci_explain.tables.numbers import is_year

ORDERS = ("day-first", "month-first", "year-first")

Precision = Literal["year", "half", "quarter", "month", "week", "day", "time"]

_LANGUAGES = "fr es de it pt nl ru uk pl cs sv da nb fi ro hu el tr id ar"
# Hours ahead of UTC. Names with several meanings, such as CST, IST and BST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
_ZONES |= {"eet": 2, "eest": 3, "msk": 3, "jst": 9, "aest": 10, "aedt": 11}
_ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_AM, _PM = r"a\.? ?m\b\.?|上午|午前|ص", r"p\.? ?m\b\.?|下午|午後|م"
_CLOCK = re.compile(
    rf"(?:(?P<early>{_AM}|{_PM}) ?)?(?<![\d./+])(?P<hour>\d\d?)"
    rf"(?:(?:[:h]|(?<= \d\d)\.|(?<= \d)\.)(?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    rf"(?![\d/:]|\.\d)|(?= ?(?:{_AM}|{_PM})))"
    rf" ?(?P<late>{_AM}|{_PM})?(?: ?(?:uhr|hrs?|h)\b)?"
    rf" ?(?P<zone>\[?[a-z]+/[a-z_/]+\]?|(?:[a-z]{{1,4}}t|wib|{'|'.join(_ZONES)})\b)?"
    r" ?(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?\b)? ?(?:[(\[].*|utc|[a-z]{2,4}t\b)?"
)
_TIMESTAMP = re.compile(
    r"(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)[ t]([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?"
)
_THREE_NUMBERS = re.compile(r"\d{1,4} ?([-/. ]) ?\d\d? ?\1 ?\d{1,4}|\d+ ?[年년] ?\d+ ?[月월]")
_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_PARTS_OF_A_YEAR = [
    re.compile(pattern.replace("_", "[-/_ ]?"))
    for pattern in (
        rf"(?:fy|yr?|x)?_{_YEAR}_(?P<part>[qtshmw])(?P<number>\d\d?)",
        rf"(?P<part>[qtshmw])(?P<number>\d\d?)[-/ ](?:fy)?{_YEAR}",
        rf"(?P<number>\d)(?P<part>[qth])_{_YEAR}",
        r"(?P<part>[qh])(?P<number>\d)[-/ ](?:fy|')?(?P<year>\d\d)",
        rf"{_YEAR} ?[-/年] ?(?P<number>0?[1-9]|1[0-2])(?P<part>)月?",
        rf"(?P<number>\d\d?)[-/.](?P<part>){_YEAR}",
    )
]
_MONTHS_IN: dict[Precision, int] = {"half": 6, "quarter": 3, "month": 1}
_PARTS: dict[str, Precision] = {"q": "quarter", "t": "quarter", "s": "half", "h": "half"}


class Date(NamedTuple):
    start: datetime
    """When it begins, by the local clock."""
    precision: Precision
    zone: str = ""
    offset: timedelta | None = None
    """How far the local clock is ahead of UTC, if the text tells."""


def date_readings(text: str) -> dict[str, Date]:
    """Returns the date for each of `ORDERS` in which the text can be read."""
    text = _plain(text)
    if stamp := _TIMESTAMP.fullmatch(text):
        return _timestamp(stamp)
    return _any_date(text)


def _timestamp(stamp: re.Match[str]) -> dict[str, Date]:
    """Reads a time that a program wrote, of which a file may hold tens of thousands."""
    a, mark, b, c, *times = stamp.groups("0")
    (hour, minute, second), readings = map(int, times), {}
    for order, (year, month, day) in _in_each_order(a, b, c, slashes=mark == "/").items():
        try:
            start = datetime(_full_year(year), int(month), int(day), hour, minute, second)
        except ValueError:
            continue
        readings[order] = Date(start, "time")
    return readings


def _any_date(text: str) -> dict[str, Date]:
    if not re.search(r"\d", text):
        return {}
    if period := _year_or_part(text):
        return dict.fromkeys(ORDERS, period)
    if whole := _day_and_time(text) or _day_and_time("".join(re.findall(r"\((.*?)\)", text)[:1])):
        return whole
    first, *last = re.split(r" (?:to|-|au|bis) |–|(?<=-\d\d)/(?=\d{4}-)", text, maxsplit=1)
    return _day_and_time(first) if last and _day_and_time(last[0]) else {}


def looks_like_date(text: str) -> bool:
    """Tells whether the text seems to name a day or a month, even if it cannot be read."""
    text = _plain(text)
    if pair := re.fullmatch(r"(\d\d?)/(\d\d?)", text):
        return (int(pair[1]) + 1) % 100 != int(pair[2])  # 21/22 is a season.
    if _THREE_NUMBERS.search(text) or _compact(text):
        return True
    # "Set 2" and "3 weeks ago" hold the names of months in Italian.
    shape = re.search(r"\d{4}|\d\D+\d|^\d\d?\W*\w+\W*$|^(?!set|gen)\D+\d\d?$", text)
    return bool(shape and _months_named(text))


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("−", "-")
    return " ".join(text.lstrip("'").split())


def _year_or_part(text: str) -> Date | None:
    """Reads 2021, FY2021, 2021-22, 2021-03, Q1 2021, 2021M3 and the like."""
    for pattern in _PARTS_OF_A_YEAR:
        if found := pattern.fullmatch(text):
            year, before = _full_year(found["year"]), int(found["number"]) - 1
            if found["part"] == "w" and 0 <= before < 53:
                return Date(datetime(year, 1, 1) + timedelta(weeks=before), "week")
            precision = _PARTS.get(found["part"], "month")
            month = before * _MONTHS_IN[precision] + 1
            return Date(datetime(year, month, 1), precision) if 1 <= month <= 12 else None
    bare = re.sub(r"^(fy|yr?|x)[ _]?| ?\[yr\d{4}\]$|年$", "", text)
    return Date(datetime(int(bare[:4]), 1, 1), "year") if is_year(bare) else None


def _day_and_time(text: str) -> dict[str, Date]:
    text = re.sub(r"^(\d{8})t?(\d\d)(\d\d)(\d\d)?(?!\d)", r"\1 \2:\3:\4", text).rstrip(":")
    clock = _CLOCK.search(text)
    if clock and not re.fullmatch(r"[ ,]*(\d{4}|[\d/.-]{6,})?", text[clock.end() :]):
        return {}
    rest = f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text
    readings = {}
    by_order = _year_month_day(rest.strip())
    for year, month, day in set(by_order.values()):
        with suppress(ValueError, OverflowError):
            start = datetime(_full_year(year), int(month), int(day or 1))
            date = _at(start, clock) if clock else Date(start, "day" if day else "month")
            readings[year, month, day] = date
    return {order: readings[parts] for order, parts in by_order.items() if parts in readings}


def _year_month_day(text: str) -> dict[str, tuple[str, str, str]]:
    """Returns the three parts for each order. Other words, such as a weekday, are passed over."""
    numbers = _compact(text) or re.findall(r"\d+", text)
    if len(numbers) == 3 and (_THREE_NUMBERS.search(text) or _compact(text)):
        a, b, c = numbers
        return _in_each_order(a, b, c, slashes="/" in text)
    months = _months_named(text)
    if not months or len(numbers) not in (1, 2):
        return {}
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    if not day and len(year) < 4 and not re.fullmatch(r"[^\W\d]+\W*\d\d", text):
        return {}  # 15 Jan has no year.
    # The last name is the month also in "mar. 3 févr. 2026", which is a Tuesday.
    return dict.fromkeys(ORDERS, (year, str(months[-1]), "".join(day)))


def _in_each_order(a: str, b: str, c: str, *, slashes: bool) -> dict[str, tuple[str, str, str]]:
    if len(a) == 4:
        return dict.fromkeys(ORDERS, (a, b, c))
    # With slashes, nobody starts a date with a year of two digits.
    year_first = {} if len(c) > 2 or slashes else {"year-first": (a, b, c)}
    return {"day-first": (c, b, a), "month-first": (c, a, b)} | year_first


def _compact(text: str) -> list[str]:
    """Splits 20240331 or 31032024, which may have lost a leading zero."""
    found = re.fullmatch(r"((?:19|20)\d\d)([01]\d)([0-3]\d)", text)
    if not found or int(found[2]) > 12:
        found = re.fullmatch(r"([0-3]?\d)([0-3]\d)((?:19|20)\d\d)", text)
    return list(found.groups()) if found else []


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        return year + (1900 if year > 68 else 2000)
    if not 1000 <= year < 2400:
        raise ValueError(digits)
    return year


def _at(day: datetime, clock: re.Match[str]) -> Date:
    hour = int(clock["hour"])
    if (half := clock["early"] or clock["late"]) and hour <= 12:
        hour = hour % 12 + (12 if re.fullmatch(_PM, half) else 0)
    minute, second = int(clock["minute"] or 0), float((clock["second"] or "0").replace(",", "."))
    if (hour, minute) > (24, 0) or minute > 59 or second >= 61:
        raise ValueError(clock[0])
    start = day + timedelta(hours=hour, minutes=minute, seconds=second)
    zone = clock["zone"] or ""
    offset = timedelta(hours=_ZONES[zone]) if zone in _ZONES else None
    if clock["sign"]:
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        offset *= -1 if clock["sign"] == "-" else 1
    return Date(start, "time", zone if offset is None else str(offset), offset)


def _months_named(text: str) -> list[int]:
    words = re.findall(r"[^\W\d_]{3,}", without_accents(text))
    english = _month_names("en")
    if not words or all(word in english for word in words):
        return [english[word] for word in words]
    names = _month_names(_LANGUAGES) | english
    return [names[word] for word in words if word in names]


@cache
def _month_names(languages: str) -> dict[str, int]:
    names = {"sept": 9, "mrz": 3}
    for language in languages.split():
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for month, name in Locale(language).months[context][width].items():
                    names.setdefault(without_accents(name.casefold()).strip("."), month)
    return names
