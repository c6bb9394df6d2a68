"""The [data] section of a study: where its table is, and how to read it."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from ci_explain.sections import (
    Section,
    Validator,
    field_validator,
    model_validator,
    setting,
)
from ci_explain.tables.cells import cell_text, match_key, to_cell


def _as_text(value: Any) -> Any:
    return cell_text(to_cell(value)) if isinstance(value, int | float) else value


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Text = Annotated[str, Validator("before", _as_text)]
Texts = Annotated[list[Text], Validator("before", as_list)]


class Long(Section):
    """A table with a row for each value: the column that names it, and the one that holds it."""

    name: Text = setting(min_length=1)
    value: Texts = setting(min_length=1)
    """Several columns are periods, side by side."""

    @model_validator(mode="after")
    def _columns(self) -> Self:
        if "" in self.value or len({self.name, *self.value}) <= len(self.value):
            raise ValueError("must name different columns in name and value, each once.")
        return self


class Data(Section):
    path: str = ""
    sheet: Text = ""
    rows: Text = ""
    transposed: bool = False
    columns: list[Text] = []
    where: dict[str, Texts] = {}
    exclude: Texts = []
    encoding: str = ""
    separator: str = ""
    decimal: Literal["", ".", ","] = ""
    missing: Texts = []
    period: Text = ""
    period_order: Texts = []
    long: Long | None = None

    @property
    def periods_across(self) -> bool:
        return self.long is not None and len(self.long.value) > 1

    @model_validator(mode="after")
    def _periods(self) -> Self:
        if self.period_order and not self.period:
            raise ValueError("has period_order, so it needs period: the column of periods.")
        if self.periods_across and not self.period:
            raise ValueError(
                "has several columns in long.value, one for each period. Say what they are, "
                'as in period = "Year", or keep one.'
            )
        if self.long and self.period in (self.long.name, *self.long.value):
            raise ValueError(
                "names one column in both period and long. With periods across, list their "
                'columns in long.value and set period = "Year".'
            )
        return self

    @field_validator("rows")
    @classmethod
    def _rows(cls, rows: str) -> str:
        row_spans(rows)
        return rows

    @field_validator("encoding")
    @classmethod
    def _encoding(cls, name: str) -> str:
        try:
            "a".encode(codecs.lookup(name or "utf-8").name)
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is unknown. Try "utf-8" or "windows-1252".') from None
        return name

    @field_validator("separator")
    @classmethod
    def _separator(cls, mark: str) -> str:
        mark = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}.get(mark.lower(), mark)
        if len(mark) > 1 or mark in ('"', "\n", "\r"):
            raise ValueError('must be one character, such as ",", ";" or "\\t".')
        return mark


def row_spans(rows: str) -> list[tuple[int, int | None]]:
    """Returns the first and last row of each span in text such as "9-204", "9-" or "2-10, 15"."""
    spans: list[tuple[int, int | None]] = []
    for part in filter(None, match_key(rows).split(",")):
        found = re.fullmatch(r"([1-9]\d*)(?:(?:-|:|\.\.|to)(\d*))?", part)
        if not found or (found[2] and int(found[2]) < int(found[1])):
            raise ValueError(f'"{rows}" is not a span of rows. Write first and last, as "9-204".')
        spans.append((int(found[1]), None if found[2] == "" else int(found[2] or found[1])))
    return spans
