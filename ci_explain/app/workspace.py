"""The one folder in which the app reads and writes."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from threading import Lock

from ci_explain.app.open_study import OpenStudy
from ci_explain.errors import InputError
from ci_explain.files import confined_to, read_file, refuse_outside, write_file
from ci_explain.fitting.edition_file import starts_as_edition
from ci_explain.language.templates import DEFAULTS
from ci_explain.notices import Notice
from ci_explain.study.spec_file import parse_toml

EXAMPLES = DEFAULTS.parent / "examples"
TABLE_SUFFIXES = {
    *(".csv", ".tsv", ".data", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    *(".dta", ".sav", ".zsav", ".xpt", ".parquet", ".isf"),
}
MOST_IN_MEMORY = 3
_UNSAFE_IN_A_NAME = re.compile(r'[\x00-\x1f\x7f<>:"|?*\u202a-\u202e\u2066-\u2069]')


@dataclass(frozen=True)
class ListedFile:
    key: str
    """It stands for the file in an address, where no name may."""
    path: Path
    title: str = ""


def is_study(path: Path) -> bool:
    """Tells a study or an edition from a table."""
    return path.suffix.lower() in (".toml", ".json") or starts_as_edition(path)


def title_of(study: Path, language: str) -> str:
    """Returns the title of a study file, which need not be valid."""
    with suppress(InputError):
        title = parse_toml(read_file(study), study).get("title", "")
        if isinstance(title, dict):
            title = title.get(language) or next(iter(title.values()), "")
        return str(title)
    return ""


def free_path(path: Path) -> Path:
    """Returns this path, or if something is there, the like with a number."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(p for p in numbered if not os.path.lexists(p)) if os.path.lexists(path) else path


class Workspace:
    def __init__(self, folder: Path, first: Path | None = None) -> None:
        """A study that the user names as `first` may have its table and logo elsewhere."""
        self.folder, self.first = folder.resolve(), first and first.parent.resolve() / first.name
        named = OpenStudy(self.first, "").files()[1:] if self.first and is_study(self.first) else []
        self._also_read = {Path(os.path.realpath(path)) for path in named}
        self._open: dict[str, OpenStudy] = {}
        self._lock = Lock()

    def confinement(self) -> AbstractContextManager[None]:
        return confined_to(self.folder, self._also_read)

    def key_of(self, path: Path) -> str:
        return hashlib.sha256(os.fsencode(path)).hexdigest()[:12]

    def _files(self) -> Iterator[Path]:
        """Yields the files of the folder and of its subfolders, one level down."""
        for path in sorted([*self.folder.glob("[!.]*"), *self.folder.glob("[!.]*/[!.]*")]):
            with suppress(InputError, OSError):
                if path.suffix.lower() in {".toml", ".json", *TABLE_SUFFIXES} and path.is_file():
                    refuse_outside(path)
                    yield path

    def studies(self, language: str = "") -> list[ListedFile]:
        found = []
        for path in self._files():
            with suppress(InputError):
                if path.suffix.lower() == ".toml" and b"criteria" in read_file(path):
                    found.append(ListedFile(self.key_of(path), path, title_of(path, language)))
                elif path.suffix.lower() == ".json" and starts_as_edition(path):
                    found.append(ListedFile(self.key_of(path), path))
        return found

    def tables(self) -> list[ListedFile]:
        return [
            ListedFile(self.key_of(path), path)
            for path in self._files()
            if path.parent == self.folder and path.suffix.lower() in TABLE_SUFFIXES
        ]

    def find(self, key: str) -> OpenStudy | None:
        known = self._open.get(key)
        paths = [known.path] if known else (p for p in self._files() if self.key_of(p) == key)
        return next(map(self.open, paths), None)

    def open(self, path: Path) -> OpenStudy:
        """Returns the study at this path, and lets go of the rules of those least lately used."""
        refuse_outside(path)
        key = self.key_of(path)
        with self._lock:
            study = self._open.pop(key) if key in self._open else OpenStudy(path, key)
            self._open[key] = study
            for other in list(self._open.values())[:-MOST_IN_MEMORY]:
                other.unload()
        return study

    def store(self, files: Mapping[str, bytes], beside: Path | None = None) -> list[Path]:
        """Saves files that belong together. If one would replace another, all get a subfolder."""
        named = {_plain_name(name): content for name, content in files.items()}
        folder = beside.parent if beside else self.folder
        with self._lock:
            if any(_differs(folder / name, content) for name, content in named.items()):
                folder = free_path(folder / Path(next(iter(named))).stem.replace(".", "-"))
            for name, content in named.items():
                if not (folder / name).exists():
                    write_file(folder / name, content)
        return [folder / name for name in named]

    def copy_example(self, name: str) -> Path:
        """Returns the study of a bundled example in a subfolder, which is made the first time."""
        source = next((path for path in EXAMPLES.iterdir() if path.name == name), None)
        if not source:
            raise InputError(Notice(f'There is no example "{name}".'))
        target = self.folder / f"example-{name}"
        for file in source.iterdir():
            if file.is_file() and not os.path.lexists(target / file.name):
                write_file(target / file.name, file.read_bytes())
        return target / "study.toml"

    def close(self) -> None:
        """Stops all work, and waits until no file is being written."""
        for study in list(self._open.values()):
            study.unload()
            for job in filter(None, [study.drafting, study.publishing]):
                job.cancel()
                job.wait(10)


def _plain_name(name: str) -> str:
    """Keeps the last part of an uploaded file's name, in any script, and never a hidden one."""
    last = _UNSAFE_IN_A_NAME.sub("_", re.split(r"[/\\]", name)[-1]).strip(". ") or "table"
    path = Path(last)
    return path.stem.encode()[:150].decode(errors="ignore") + path.suffix[:12]


def _differs(path: Path, content: bytes) -> bool:
    try:
        return os.path.lexists(path) and read_file(path) != content
    except InputError:
        return True
