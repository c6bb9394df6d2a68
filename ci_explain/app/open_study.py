"""A study that the app has open. Its files are the truth, and are read again when they change."""

import hashlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from threading import Lock, RLock
from typing import Any, NamedTuple, TypeVar

from ci_explain.analysis.analysis import Analysis, study_path
from ci_explain.analysis.preview import Preview
from ci_explain.analysis.publishing import ReportRequest, WrittenReport
from ci_explain.analysis.rating_round import Outcomes
from ci_explain.app.jobs import Job, Unfinished
from ci_explain.caching import cached_property
from ci_explain.draft.result import Draft
from ci_explain.editing.columns import TableColumn, table_columns
from ci_explain.editing.document import StudyDocument
from ci_explain.editing.excerpt import sheets_of
from ci_explain.errors import InputError
from ci_explain.files import read_file, write_file
from ci_explain.fitting.edition_file import starts_as_edition
from ci_explain.notices import Notice
from ci_explain.study.spec import Spec

T = TypeVar("T")

MOST_UNDONE = 50
_FILE_SETTINGS = (
    ("data", "path"),
    ("outcome", "ratings"),
    ("report", "logo"),
    ("report", "map", "shapes"),
)


class ChangedOnDisk(InputError):
    """The study is no longer the one that the page showed."""


class LastRating(NamedTuple):
    unit: str
    earlier: str
    """The rating that the unit had before, if any."""
    outcomes: Outcomes
    """The outcomes of all units before."""


class LoadedStudy:
    """One state of a study's files, with all that has been worked out from it."""

    def __init__(self, path: Path, stamp: object) -> None:
        self.stamp = stamp
        self.reading = Job(partial(Analysis.open, path, being_rated=True))
        self.lock = RLock()
        """An analysis serves one thread at a time."""
        self._jobs: dict[str, Job[Any]] = {}
        self._jobs_lock = Lock()
        self._previews: dict[str, Preview] = {}

    def work(self, name: str, make: Callable[[Analysis], T], seconds: float = 1.0) -> T:
        """Returns what `make` gives. It runs once for each name, in the background."""
        analysis = self.reading.result(seconds)

        def in_turn() -> T:
            with self.lock:
                return make(analysis)

        with self._jobs_lock:
            if name not in self._jobs:
                self._jobs[name] = Job(in_turn)
            job: Job[T] = self._jobs[name]
        try:
            return job.result(seconds)
        except Unfinished:
            # It may be waiting for its turn, while another draws the rules that both need.
            steps = (each.progress for each in list(self._jobs.values()))
            raise Unfinished(next(filter(None, steps), None)) from None

    def preview(self, analysis: Analysis, language: str) -> Preview:
        """Draws the rules if need be, so it is for use within `work`."""
        if language not in self._previews:
            self._previews[language] = Preview(analysis, language)
        return self._previews[language]

    @property
    def notices(self) -> list[Notice]:
        jobs = [self.reading, *self._jobs.values()]
        return list(dict.fromkeys(notice for job in jobs for notice in job.notices))

    def cancel(self) -> None:
        for job in [self.reading, *self._jobs.values()]:
            job.cancel()


class OpenStudy:
    """It may also be a table whose study is being drafted."""

    def __init__(self, path: Path, key: str) -> None:
        self.path, self.key = path, key
        self.doubts: list[Notice] = []
        self.answered: set[Notice] = set()
        self.last_rating: LastRating | None = None
        self.drafting: Job[tuple[Path, Draft]] | None = None
        self.publishing: Job[WrittenReport] | None = None
        self.asked_report: ReportRequest | None = None
        self.published_from: object = None
        """The stamp of the files that the last report was made from."""
        self.lock = RLock()
        self._loaded: LoadedStudy | None = None
        self._columns: tuple[object, list[TableColumn]] = None, []
        self._sheets: tuple[object, list[str]] = None, []
        self._history: deque[tuple[bytes, bytes]] = deque(maxlen=MOST_UNDONE)

    @cached_property
    def is_edition(self) -> bool:
        return self.path.suffix.lower() == ".json" or starts_as_edition(self.path)

    def document(self) -> StudyDocument:
        if self.is_edition:
            problem = f"{self.path} is a saved edition, which cannot be changed."
            raise InputError(Notice(problem, "Open its study file.", file=str(self.path)))
        return StudyDocument(read_file(self.path), str(self.path))

    def beside(self, name: str) -> Path:
        """Returns the file that a path in the study leads to."""
        return study_path(self.path.parent, name)

    @property
    def version(self) -> str:
        return "" if self.is_edition else _digest(read_file(self.path))

    def loaded(self) -> LoadedStudy:
        with self.lock:
            stamp = list(map(_stamp, self.files()))
            if not self._loaded or self._loaded.stamp != stamp:
                if self._loaded:
                    self._loaded.cancel()
                self._loaded = LoadedStudy(self.path, stamp)
            return self._loaded

    def files(self) -> list[Path]:
        """Lists the study and the files that it names."""
        with suppress(InputError):
            document = self.document()
            names = (document.get(*setting) for setting in _FILE_SETTINGS)
            return [self.path, *(self.beside(name) for name in names if isinstance(name, str))]
        return [self.path]

    def columns(self, spec: Spec) -> list[TableColumn]:
        """The table is read again only if it, or the part of a column, may have changed."""
        table, outcome = self.beside(spec.data.path), spec.outcome
        used = [criterion.column for criterion in spec.nodes], outcome.column, outcome.score
        stamp = _stamp(table), spec.data, spec.unit, used, outcome.total
        if (kept := self._columns)[0] != stamp:
            kept = self._columns = stamp, table_columns(spec, table)
        return kept[1]

    def sheets(self, spec: Spec) -> list[str]:
        table = self.beside(spec.data.path)
        if self._sheets[0] != (stamp := _stamp(table)):
            self._sheets = stamp, sheets_of(table)
        return self._sheets[1]

    def unload(self) -> None:
        if loaded := self._loaded:
            loaded.cancel()
        self._loaded, self._columns = None, (None, [])

    @contextmanager
    def editing(self, version: str) -> Iterator[StudyDocument]:
        """Saves the changes that the block makes, if they all succeed and leave a valid study."""
        with self.lock:
            self._refuse_another(version)
            document = self.document()
            yield document
            document.spec()
            self.save(document.content, version)

    def save(self, content: bytes, version: str) -> None:
        with self.lock:
            if content != (before := self._refuse_another(version)):
                write_file(self.path, content)
                self._history.append((before, content))

    @property
    def can_undo(self) -> bool:
        """A change that was made elsewhere is never undone."""
        return bool(self._history) and _digest(self._history[-1][1]) == self.version

    def undo(self) -> None:
        with self.lock:
            if self._history:
                self._refuse_another(_digest(self._history[-1][1]))
                write_file(self.path, self._history[-1][0])
                self._history.pop()

    def _refuse_another(self, version: str) -> bytes:
        if self.is_edition:
            self.document()
        if _digest(content := read_file(self.path)) != version:
            raise ChangedOnDisk(Notice(f"{self.path} has changed on disk.", file=str(self.path)))
        return content


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _stamp(path: Path) -> object:
    with suppress(OSError):
        status = path.stat()
        return path, status.st_mtime_ns, status.st_size, status.st_ino
    return path
