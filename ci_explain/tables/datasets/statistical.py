"""The files of Stata, SPSS and SAS, through pyreadstat."""

import codecs
import math
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ci_explain.errors import InputError
from ci_explain.notices import Notice
from ci_explain.tables.cells import MAX_CELLS, Cell, ColumnNote, Grid, cell_text, match_key, to_cell
from ci_explain.tables.datasets.columns import (
    Column,
    check_cell_count,
    grid_from_columns,
    unreadable,
)
from ci_explain.tables.datasets.dates import date_reader
from ci_explain.tables.datasets.formats import FileFormat
from ci_explain.tables.datasets.readstat import AS_BYTES, Dataset, ReadError, Variable, load
from ci_explain.tables.datasets.value_labels import CodedColumn
from ci_explain.tables.delimited import assumed_encoding
from ci_explain.tables.header import column_key

_XPORT_RECORD_BYTES = 80


def read_statistical_file(
    content: bytes, origin: str, kind: FileFormat, wanted: Collection[str], encoding: str = ""
) -> Grid:
    """Reads the file, with notices for the `wanted` columns only, since a survey has hundreds."""
    if kind.suffix == "xport" and len(content) % _XPORT_RECORD_BYTES:
        raise unreadable(origin, kind.called, ReadError("it ends within a record"))
    dataset, assumed = _load(content, origin, kind, encoding)
    check_cell_count(origin, rows=dataset["rows"], columns=len(dataset["variables"]))
    keys = set(map(column_key, wanted))
    columns, notices = [], [assumed_encoding(origin)] if assumed else []
    for variable in dataset["variables"]:
        column, said = _column(variable, kind.program)
        columns.append(column)
        if column_key(name := cell_text(column.name)) in keys:
            notices += [Notice(n.problem, n.mend, file=origin, column=name) for n in said]
    return grid_from_columns(origin, columns, notices)


def _load(content: bytes, origin: str, kind: FileFormat, encoding: str) -> tuple[Dataset, bool]:
    """Returns the file's contents, and whether Windows-1252 had to be assumed."""
    named = codecs.lookup(encoding).name.removesuffix("-sig") if encoding else ""
    choices = [named] if named else ["", "cp1252"]
    for choice in choices if kind.states_encoding else [AS_BYTES]:
        try:
            dataset = load(content, suffix=kind.suffix, encoding=choice, most_cells=MAX_CELLS)
            if dataset["is_undecoded"]:
                return dataset, _decode_texts(dataset, named)
            return dataset, choice != choices[0]
        except (ReadError, UnicodeDecodeError) as error:
            if not re.search("encoding|character set|codec", str(error)):
                raise unreadable(origin, kind.called, error) from None
    raise InputError(
        Notice(
            f"{origin} has text that is not {encoding or 'UTF-8'}.",
            'Name its encoding in data.encoding, as "windows-1251", or save it as Unicode.',
            file=origin,
            setting="data.encoding",
        )
    )


def _decode_texts(dataset: Dataset, encoding: str) -> bool:
    """Decodes each text that was read as Latin-1. Tells whether any was taken for Windows-1252."""
    assumed = False

    def decoded(value: Any) -> Any:
        nonlocal assumed
        # Stata's long strings arrive decoded, and may hold any letter.
        if not isinstance(value, str) or value.isascii() or max(value) > "\xff":
            return value
        raw = value.encode("latin-1")
        try:
            return raw.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            is_cut_short = error.end == len(raw) and not raw[: error.start].isascii()
            if is_cut_short:  # A label may end within a letter, at the format's limit of bytes.
                return raw[: error.start].decode(encoding or "utf-8")
            if encoding:
                raise
        assumed = True
        return raw.decode("cp1252")

    for variable in dataset["variables"]:
        variable["name"], variable["label"] = decoded(variable["name"]), decoded(variable["label"])
        variable["value_labels"] = [(code, decoded(t)) for code, t in variable["value_labels"]]
        if variable["storage"] == "string":
            variable["values"] = list(map(decoded, variable["values"]))
    return assumed


def _column(variable: Variable, program: str) -> tuple[Column, list[Notice]]:
    """Returns the variable as a column, and the notices about it."""
    storage = variable["storage"]
    cells = [_code(value, storage) for value in variable["values"]]
    note, notices = ColumnNote(), []
    has_gap_codes = storage != "string" and str in set(map(type, variable["values"]))
    if variable["value_labels"] or variable["missing_ranges"] or has_gap_codes:
        coded = _coded(variable, cells)
        cells, note, notices = coded.cells(), coded.note(), coded.notices()
    if as_date := date_reader(program, variable["display"]):
        cells = [cell if isinstance(cell, str) else as_date(cell) for cell in cells]
    is_ordered = variable["measure"] == "ordinal"
    note = replace(note, label=cell_text(variable["label"]), is_ordered=is_ordered)
    return Column(to_cell(variable["name"]), cells, note), notices


def _coded(variable: Variable, codes: list[Cell]) -> CodedColumn:
    storage = variable["storage"]
    ranges = [[_code(end, storage) for end in ends] for ends in variable["missing_ranges"]]
    ranges = [ends for ends in ranges if "" not in ends]

    def is_declared_missing(code: Cell) -> bool:
        if not isinstance(code, str):
            return any(float(low) <= code <= float(high) for low, high in ranges)
        return storage != "string" or any(str(low) <= code <= str(high) for low, high in ranges)

    labels = {_code(code, storage): label.strip() for code, label in variable["value_labels"]}
    return CodedColumn(
        codes=codes,
        labels={code: label for code, label in labels.items() if match_key(label) and code != ""},
        is_declared_missing=is_declared_missing,
    )


def _code(value: object, storage: str) -> Cell:
    """Returns a stored value as a cell. Text among numbers is one of Stata's gaps .a to .z."""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return float(str(np.float32(value))) if storage == "float" else value
    return f".{value}" if isinstance(value, str) and storage != "string" else to_cell(value)
