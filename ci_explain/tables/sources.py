"""Opening a table, whatever holds it."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

from ci_explain.errors import InputError
from ci_explain.files import read_file
from ci_explain.notices import Notice
from ci_explain.tables.cells import Grid
from ci_explain.tables.datasets.formats import format_of, is_isf, is_parquet
from ci_explain.tables.delimited import SAVE_AS_TABLE, read_delimited
from ci_explain.tables.layouts.eurostat import unpacked
from ci_explain.tables.layouts.qualtrics import with_qualtrics_header
from ci_explain.tables.settings import Data
from ci_explain.tables.workbook import is_workbook, read_workbook

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
    b"**COMPRESSED**": "an archive of SAS's PROC CPORT",
    bytes(12) + b"\xc2\xea\x81\x60": "a sas7bdat file",
    b"SQLite format": "a database",
}


def is_path(source: Source) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(source, str | os.PathLike)


def open_table(source: Source, data: Data, wanted: Collection[str] = ()) -> list[Grid]:
    """Returns a grid for each sheet that has anything on it."""
    if not isinstance(source, str | os.PathLike):
        from ci_explain.tables.datasets.frames import read_frame

        return [_arranged(read_frame(source), data, wanted)]
    path = Path(source)
    content = read_file(path)
    for mark, kind in _NOT_TABLES.items():
        if content.startswith(mark):
            problem = f"{path} is {kind}, not a table that can be read."
            raise InputError(Notice(problem, SAVE_AS_TABLE, file=str(path)))
    grids = _read(content, str(path), data, wanted)
    filled = [grid for grid in grids if any(cell != "" for row in grid.rows for cell in row)]
    if not filled:
        mend = "It needs a header and a row for each unit."
        raise InputError(grids[0].notice(f"{grids[0].name} is empty.", mend))
    return [_arranged(grid, data, wanted) for grid in filled]


def _arranged(grid: Grid, data: Data, wanted: Collection[str]) -> Grid:
    """Returns the grid with a row for each unit and a column for each variable."""
    if data.transposed:
        from ci_explain.tables.layouts.transposed import transposed

        return transposed(grid)
    return with_qualtrics_header(unpacked(grid, wanted, data.columns))


def _read(content: bytes, origin: str, data: Data, wanted: Collection[str]) -> list[Grid]:
    """Reads the format that the content shows, whatever the file is called."""
    if is_workbook(content):
        return read_workbook(content, origin, data.sheet)
    if is_parquet(content):
        from ci_explain.tables.datasets.parquet import read_parquet

        return [read_parquet(content, origin)]
    if kind := format_of(content):
        from ci_explain.tables.datasets.statistical import read_statistical_file

        return [read_statistical_file(content, origin, kind, wanted, encoding=data.encoding)]
    if is_isf(content):
        from ci_explain.tables.datasets.isf import read_isf

        return [read_isf(content, origin, encoding=data.encoding)]
    return [
        read_delimited(content, origin, wanted, encoding=data.encoding, separator=data.separator)
    ]
