"""Telling the file of a saved edition from a study file, before anything parses it."""

import contextlib
import re
from pathlib import Path

from ci_explain.files import read_file, refuse_outside

KIND = "ci-explain edition"


def looks_like_json(content: bytes) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf)?\s*\{", content))


def read_any_size(path: Path, mend: str = "Check the path.") -> bytes:
    """Reads an edition of any size, or another file within the usual limit."""
    refuse_outside(path)
    if starts_as_edition(path):
        with contextlib.suppress(OSError):
            return path.read_bytes()
    return read_file(path, mend)


def starts_as_edition(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return KIND.encode() in file.read(500)
    except (OSError, ValueError):
        return False
