"""The fields of a unit's record that a user asks for, and the work that they take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ci_explain.caching import cached_property
from ci_explain.errors import InputError, did_you_mean
from ci_explain.facts.units.unit import Needs
from ci_explain.notices import Notice
from ci_explain.render.results.lines import Record

JSON_FIELDS = (
    *("id", "name", "status", "given", "assigned", "worst", "best", "rules", "set_aside", "text"),
    *("likely", "rank", "strengths", "weaknesses", "reasons", "alerts", "score", "lifted_by"),
    *("held_back_by", "next", "below", "total", "subscales", "items", "period", "groups", "parts"),
)
_WORDED = ("text", "reasons", "subscales", "parts")
_BY_FORMULA = ("score", "lifted_by", "held_back_by", "next", "below", "next_outcome", "next_points")


@dataclass(frozen=True)
class Fields:
    names: tuple[str, ...] = ()
    """With none, every field is wanted."""

    @classmethod
    def chosen(cls, asked: str | Sequence[str] | None, offered: Sequence[str]) -> Self:
        """Reads "id,text", or a list of names."""
        if asked is None:
            return cls()
        parts = asked.split(",") if isinstance(asked, str) else asked
        names = tuple(dict.fromkeys(filter(None, (str(part).strip() for part in parts))))
        choices = f"Choose from {', '.join(offered)}."
        if not names:
            raise InputError(Notice("The list of fields is empty.", choices))
        if unknown := [name for name in names if name not in offered]:
            raise InputError(
                *(
                    Notice(f'There is no field "{n}".', did_you_mean(n, offered).strip() or choices)
                    for n in unknown
                )
            )
        return cls(names)

    def has(self, *names: str) -> bool:
        """Tells whether any of these is wanted."""
        return not self.names or not self._set.isdisjoint(names)

    @cached_property
    def _set(self) -> frozenset[str]:
        return frozenset(self.names)

    @cached_property
    def needs(self) -> Needs:
        if self.has(*_WORDED):
            return Needs()
        return Needs(self.has("rules", "set_aside"), self.has(*_BY_FORMULA), reasons=False)

    def of(self, record: Record) -> Record:
        if not self.names:
            return record
        return {name: record[name] for name in self.names if name in record}


ALL_FIELDS = Fields()
