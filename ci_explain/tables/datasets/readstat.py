"""pyreadstat in a process of its own, since a damaged file can crash the process that reads it.

Run as a script, this turns a file on standard input into JSON. It imports nothing of ours.
"""

import io
import json
import os
import subprocess
import sys
from typing import Any, TypedDict

AS_BYTES = "iso8859-1"
"""The library drops a last byte that it cannot decode. This encoding gives every byte as it is."""


class Variable(TypedDict):
    name: str
    label: str
    storage: str
    display: str
    measure: str
    value_labels: list[tuple[object, str]]
    missing_ranges: list[tuple[object, object]]
    values: list[object]


class Dataset(TypedDict):
    rows: int
    variables: list[Variable]
    """They have no values if there would be too many."""
    is_undecoded: bool
    """Whether each character of its texts stands for one byte of the file."""


class ReadError(Exception):
    """The message is pyreadstat's."""


def load(content: bytes, *, suffix: str, encoding: str, most_cells: int) -> Dataset:
    answer = subprocess.run(
        [sys.executable, "-P", "-W", "ignore", __file__, suffix, encoding, str(most_cells)],
        input=content,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
    )
    if answer.returncode:
        raise ReadError("".join(answer.stderr.decode(errors="replace").splitlines()[-1:]))
    dataset: Dataset = json.loads(answer.stdout)
    return dataset


def _read(content: bytes, suffix: str, encoding: str, most_cells: int) -> Dataset:
    import pyreadstat

    read = getattr(pyreadstat, f"read_{suffix}")
    options: dict[str, Any] = {
        "output_format": "dict",
        "disable_datetime_conversion": True,
        "encoding": encoding or None,
    }
    if suffix != "xport":
        options["user_missing"] = True
    values, about = read(io.BytesIO(content), metadataonly=True, **options)
    if suffix == "sav" and (encoding or about.file_encoding or "").lower() == "utf-8":
        options["encoding"] = AS_BYTES  # Some programs state UTF-8 whatever they write.
    if (about.number_rows or 0) * about.number_columns <= most_cells:
        values, about = read(io.BytesIO(content), **options)
    variables = [
        Variable(
            name=name,
            label=about.column_names_to_labels.get(name) or "",
            storage=about.readstat_variable_types[name],
            display=about.original_variable_types.get(name) or "",
            measure=about.variable_measure.get(name) or "",
            value_labels=list(about.variable_value_labels.get(name, {}).items()),
            missing_ranges=[(r["lo"], r["hi"]) for r in about.missing_ranges.get(name, [])],
            values=list(values[name]),
        )
        for name in about.column_names
    ]
    is_undecoded = options["encoding"] == AS_BYTES
    return Dataset(rows=about.number_rows or 0, variables=variables, is_undecoded=is_undecoded)


if __name__ == "__main__":
    suffix, encoding, most_cells = sys.argv[1:]
    try:
        print(json.dumps(_read(sys.stdin.buffer.read(), suffix, encoding, int(most_cells))))
    except Exception as error:  # pyreadstat raises many kinds.
        sys.exit(str(error))
