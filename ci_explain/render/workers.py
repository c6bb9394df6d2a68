"""Processes on this machine, which leave nothing behind however the run ends."""

import contextlib
import gc
import multiprocessing.resource_tracker
import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from itertools import chain
from typing import Any

import loky
import numpy as np
from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess

MOST_FOR_TEXTS = 4
BATCHES_AHEAD = 2
MOST_BEGUN = 4
"""For each helper, so many batches may wait in memory for an earlier one."""

Texts = Callable[[Sequence[int]], list[str]]
Parcel = tuple[bytes, list[Any]]

_function: Texts
"""In a worker of `map_in_workers`, the function that it applies."""


class _Worker(LokyProcess):  # type: ignore[misc]
    def kill(self) -> None:
        """With neither psutil nor pgrep, loky calls this. Its own fails, and the pool hangs."""
        self.terminate()


class _Context(LokyContext):  # type: ignore[misc]
    Process = _Worker


def usable_workers(asked: int | None = None) -> int:
    """Returns how many workers to start. A daemon, as in a multiprocessing.Pool, can have none."""
    return 0 if multiprocessing.current_process().daemon else asked or int(loky.cpu_count())


def map_in_workers(function: Texts, batches: Iterable[Sequence[int]]) -> Iterator[str]:
    """Yields the texts of batches of rows. This process works too, whenever it would have to wait.

    What a worker fails to make is made here, as is its error.
    """
    helpers = min(usable_workers(), MOST_FOR_TEXTS) - 1
    waiting = deque(batches)
    if helpers < 1:
        yield from chain.from_iterable(map(function, waiting))
        return
    # This works out what all rows share, so that the workers get it ready made.
    yield from function(waiting.popleft())
    with local_workers(helpers, _parcel(function)) as pool:
        # No batch is handed to workers that are still starting, so none has to wait for them.
        started = _handed_over(pool, [])
        while waiting and not wait([started], timeout=0).done:
            yield from function(waiting.popleft())
        begun: deque[tuple[Sequence[int], Future[list[str]]]] = deque()
        while waiting or begun:
            busy = sum(not texts.done() for _, texts in begun)
            has_room = bool(waiting) and len(begun) < MOST_BEGUN * helpers
            if begun and (begun[0][1].done() or not has_room):
                batch, texts = begun.popleft()
                yield from function(batch) if texts.exception() else texts.result()
                continue
            batch = waiting.popleft()
            if busy < BATCHES_AHEAD * helpers:
                texts = _handed_over(pool, batch)
            else:
                texts = Future()
                texts.set_result(function(batch))
            begun.append((batch, texts))


def _parcel(function: Texts) -> Parcel:
    """Pickles a function, and sets its arrays beside it, so that neither side keeps a copy."""
    arrays: list[pickle.PickleBuffer] = []
    pickled = pickle.dumps(function, protocol=5, buffer_callback=arrays.append)
    return pickled, [np.frombuffer(array.raw(), np.uint8) for array in arrays]


def _handed_over(pool: Executor, batch: Sequence[int]) -> Future[list[str]]:
    """Submits a batch. A pool that is broken fails it, as a worker that dies would."""
    try:
        return pool.submit(_apply, batch)
    except Exception as error:
        failed: Future[list[str]] = Future()
        failed.set_exception(error)
        return failed


def _apply(rows: Sequence[int]) -> list[str]:
    return _function(rows)


@contextlib.contextmanager
def local_workers(count: int, function: Parcel | None = None) -> Iterator[Executor]:
    """Starts a pool of loky's, whose workers begin afresh without running the main script again."""
    # It would ask for psutil, to find the children of a worker. Ours have none.
    warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")
    warnings.filterwarnings("ignore", "A worker was restarted", module="loky")
    # WeasyPrint unpacks fonts to a temporary folder, which a killed worker cannot remove.
    with tempfile.TemporaryDirectory(prefix="ci-explain-", ignore_cleanup_errors=True) as scratch:
        pool = loky.ProcessPoolExecutor(
            count,
            context=_Context(),
            initializer=_set_up_worker,
            initargs=(os.getpid(), scratch, function),
        )
        try:
            with _ctrl_c_held_back():
                pool.submit(os.getpid)  # The first task starts the workers.
            yield pool
        finally:
            with _ctrl_c_held_back():
                pool.shutdown(kill_workers=True)


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Blocks Ctrl-C. Workers inherit that, so one that is still starting prints no traceback."""
    if sys.platform == "win32":
        yield
        return
    multiprocessing.resource_tracker.ensure_running()  # Starting it lets Ctrl-C through again.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _set_up_worker(parent: int, scratch: str, function: Parcel | None) -> None:
    """Leaves Ctrl-C to the parent, and sees that the worker does not outlive it."""
    global _function
    gc.set_threshold(100_000)  # A job makes many objects and next to no garbage.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    tempfile.tempdir = scratch

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    if function:
        # Loaded any later, it would look to loky like a leak, and the worker be started again.
        _function = pickle.loads(function[0], buffers=function[1])
