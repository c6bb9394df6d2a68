"""Records as lines of JSON or CSV, one at a time, so that memory stays flat."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ci_explain.progress import check_cancelled
from ci_explain.render.escape import for_csv, on_one_line

Record = dict[str, Any]

JSON_FORMAT = 1


def json_lines(head: Record, key: str, items: Iterable[Record]) -> Iterator[str]:
    return json_document(head, key, (json.dumps(item, ensure_ascii=False) for item in items))


def json_document(head: Record, key: str, items: Iterable[str]) -> Iterator[str]:
    opening = json.dumps({"format": JSON_FORMAT} | head, ensure_ascii=False)
    yield f'{opening[:-1]}, "{key}": ['
    for number, item in enumerate(items):
        yield f"{',' if number else ''}\n  {item}"
    yield "\n]}\n"


def _cell(column: str, value: Any) -> object:
    """Programs split these cells, so their separators are the same in every language."""
    if column in ("conditions", "crossed"):
        value = " and ".join(f"{c['criterion']} {c['op']} {c['threshold']}" for c in value)
    elif isinstance(value, list):
        value = (" " if column == "rules" else "; ").join(value)
    elif column == "text":
        value = on_one_line(value).strip()
    return for_csv(value)


def csv_lines(columns: Sequence[str], records: Iterable[Record]) -> Iterator[str]:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(for_csv, columns))
    yield buffer.getvalue()
    buffer.seek(0)
    buffer.truncate()
    for record in records:
        check_cancelled()
        writer.writerow([_cell(column, record[column]) for column in columns])
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()
