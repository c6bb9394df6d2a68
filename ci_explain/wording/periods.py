"""Periods as a language writes them: whole dates, with their times, and years."""

import re
from collections.abc import Sequence
from datetime import datetime

from ci_explain.facts.memo import memoized
from ci_explain.language.phrases import Phrases
from ci_explain.study.layouts.dates import ORDERS, Date, date_readings

_YEAR = re.compile(r"(19|20|21)\d\d")
_LIKE_A_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{2,4}")
_WHOLE_DATE = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|(?P<either_way>\d\d?[-/.]\d\d?[-/.]\d{4})"
    r"|\d\d?[- ][^\W\d]+\.?[- ]\d{4}"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? \d\d?,? \d{4})"
    r"(?:(?:T|,? )\d\d?:\d\d(?::[0-5]\d(?P<fraction>\.\d+)?)?(?: ?[ap]m)?"
    r" ?(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
"""A date and nothing else. Any other word in a period may be what tells it from another."""


class PeriodWording:
    def __init__(self, say: Phrases, period_order: Sequence[str] = ()) -> None:
        self.say = say
        self._order = next((order for order in ORDERS if [order] == list(period_order)), "")

    def in_full(self, period: str) -> str:
        """Returns a period for a sentence or a heading, as "3 March 2025"."""
        if _YEAR.fullmatch(period) and self.say.book.is_translated:
            return self._formatted(datetime(int(period), 1, 1), self._skeleton("y"))
        if not (date := self._date(period)):
            return period
        day = self._formatted(date.start, self.say.book.locale.date_formats["long"].pattern)
        if not (time := _time_of_day(period, date)):
            return day
        if "date.with_time" in self.say.book.missing:
            return f"{day} {time}"
        return self.say("date.with_time", day=day, time=time)

    def in_short(self, period: str, *, in_a_column: bool = True) -> str:
        """Returns a period where room is short, as "3 Mar 2025". A year stays bare."""
        if not (date := self._date(period)):
            return period
        pattern = self._skeleton("yMMMd")
        if in_a_column and " " not in pattern:
            pattern = self._skeleton("yMd")  # A Chinese date would break between any two signs.
        day = self._formatted(date.start, pattern).replace(" ", "\xa0", 1)
        if not (time := _time_of_day(period, date)):
            return day
        return (
            str(self.say.book.locale.datetime_formats["medium"]).replace("'", "").format(time, day)
        )

    def beside(self, title: str, period: str) -> str:
        """Returns the period that follows a title. Pages leave out one that ends the title."""
        return period if title.endswith(period) else self.in_full(period)

    def when(self, period: str) -> str:
        """Returns words such as "in 2022" or "on 3 March 2025"."""
        if _YEAR.fullmatch(period):
            return self.say("change.in_year", period=period)
        key = "change.on_date" if self._is_a_day(period) else "change.in_period"
        return self.say(key, period=self.in_full(period))

    def since(self, period: str) -> str:
        if _YEAR.fullmatch(period):
            return self.say("change.since_year", period=period)
        return self.say(self.key_for("change.since", period), period=self.in_full(period))

    def since_heading(self, period: str) -> str:
        text = (
            self.in_full(period)
            if _YEAR.fullmatch(period)
            else self.in_short(period, in_a_column=False)
        )
        return self.say(self.key_for("head.since", period), period=text)

    def between(self, key: str, first: str, last: str, **slots: str) -> str:
        """Fills a phrase that runs from a {first} period to a {last}."""
        key = self.key_for(key, first, last)
        return self.say(key, first=self.in_full(first), last=self.in_full(last), **slots)

    def key_for(self, key: str, *periods: str) -> str:
        """Chooses the phrase for days where it fits, since French and Spanish add an article."""
        dated = f"{key}_dated"
        return dated if all(map(self._is_a_day, periods)) and self.say.prefers(dated, key) else key

    def _is_a_day(self, period: str) -> bool:
        return bool(_LIKE_A_DATE.match(period) or self._date(period))

    @memoized
    def _date(self, period: str) -> Date | None:
        """Reads a whole date. Only the study can say which way 03/04/2025 and its like run."""
        if not (found := _WHOLE_DATE.fullmatch(period)):
            return None
        if found["either_way"] and self._order not in ("day-first", "month-first"):
            return None
        date = date_readings(period).get(self._order or ORDERS[0])
        return date if date and date.precision in ("day", "time") else None

    def _skeleton(self, fields: str) -> str:
        return str(self.say.book.locale.datetime_skeletons[fields].pattern)

    def _formatted(self, day: datetime, pattern: str) -> str:
        from babel.dates import format_date

        if day.day == 1:
            first = self.say("date.first_day").replace("'", "’")
            pattern = re.sub(r"'[^']*'|(d+)", lambda m: f"'{first}'" if m[1] else m[0], pattern)
        return format_date(day, pattern, self.say.book.locale).replace("\u202f", "\xa0")


def _time_of_day(period: str, date: Date) -> str:
    """Returns the time by the 24-hour clock, with any seconds and zone, or "" for a bare day."""
    found = _WHOLE_DATE.fullmatch(period)
    if not found or date.precision != "time":
        return ""
    seconds = f":{date.start:%S}{(found['fraction'] or '').rstrip('0').rstrip('.')}"
    zone = found["zone"] or ""
    zone = zone and " UTC" + ("" if zone.isalpha() else zone)
    return f"{date.start:%H:%M}{'' if seconds == ':00' else seconds}{zone}"
