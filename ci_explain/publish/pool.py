"""Where PDFs are made: in this process, in a pool of processes, or on any Executor."""

import contextlib
from collections.abc import Collection, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import TypeVar

from ci_explain.errors import InputError
from ci_explain.render.pdf import NoPdfLibraries, Pdf, PdfJob, make_pdf

T = TypeVar("T")

FEW_JOBS = 4
CLUSTER_BACKLOG = 256


class PdfPool:
    """Makes PDFs with a bounded number in flight. A pool starts only once there is work for it."""

    def __init__(self, jobs: int | None, executor: Executor | None) -> None:
        self.jobs, self.executor = jobs, executor
        self.unavailable: NoPdfLibraries | None = None
        self.warned: set[str] = set()
        """The warnings of PDFs that have been told."""
        self._keeper: contextlib.ExitStack | None = None
        self._kept: Executor | None = None

    @contextlib.contextmanager
    def keeping_workers(self) -> Iterator[None]:
        """Meanwhile, the processes that one run starts serve the next too."""
        try:
            with contextlib.ExitStack() as self._keeper:
                yield
        finally:
            self._keeper = self._kept = None

    def run(
        self, files: Iterable[tuple[str, T | PdfJob, str]], names: Collection[str]
    ) -> Generator[tuple[str, T | Pdf, str]]:
        """Each file with its job done, in any order. If PDFs prove impossible, the others pass."""
        workers = self._workers_for(names)
        executor = self.executor or self._kept
        backlog = CLUSTER_BACKLOG if self.executor else 8 * workers
        pending: dict[Future[Pdf], tuple[str, str]] = {}
        with contextlib.ExitStack() as ending:
            if self.executor:
                ending.callback(_cancel, pending)
            for name, job, key in files:
                if not isinstance(job, PdfJob):
                    yield name, job, key
                elif not self.unavailable:
                    with self._failures():
                        if not executor and workers > 1:
                            executor = (self._keeper or ending).enter_context(
                                _local_workers(workers)
                            )
                            self._kept = executor if self._keeper else None
                        if executor:
                            pending[executor.submit(make_pdf, job)] = name, key
                        else:
                            yield name, make_pdf(job), key
                    yield from self._collect(pending, backlog)
            yield from self._collect(pending, 0)

    def _workers_for(self, names: Collection[str]) -> int:
        pdfs = sum(name.endswith(".pdf") for name in names)
        if pdfs <= FEW_JOBS:
            return 1
        import loky

        return min(self.jobs or int(loky.cpu_count()), pdfs)

    def _collect(
        self, pending: dict[Future[Pdf], tuple[str, str]], leave: int
    ) -> Iterator[tuple[str, Pdf, str]]:
        while len(pending) > leave or any(future.done() for future in pending):
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                name, key = pending.pop(future)
                with self._failures():
                    yield name, future.result(), key

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except NoPdfLibraries as error:
            self.unavailable = error
        except Exception as error:  # Each executor has its own way to say that a worker is gone.
            cause = " ".join([type(error).__name__, *str(error).splitlines()[:1]])[:160]
            raise InputError(
                f"A worker died or failed while making a PDF ({cause}). Finished files are kept. "
                "Run the command again to resume, with fewer --jobs if memory is short."
            ) from error


def _cancel(futures: Iterable[Future[Pdf]]) -> None:
    for future in futures:
        future.cancel()


def _local_workers(count: int) -> contextlib.AbstractContextManager[Executor]:
    """loky is imported only when it is needed."""
    from ci_explain.publish.workers import local_workers

    return local_workers(count)
