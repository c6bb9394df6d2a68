"""The command's streams: results to standard output, notices and errors to standard error."""

import contextlib
import logging
import os
import sys
from collections.abc import Iterable, Iterator

import click

from ci_explain.errors import InputError
from ci_explain.progress import show_bars
from ci_explain.render.escape import printable


def emit(pieces: Iterable[str]) -> None:
    """UTF-8 with plain line ends, whatever the locale or system."""
    stream = sys.stdout.buffer
    try:
        for piece in pieces:
            stream.write(printable(piece).encode())
        stream.flush()
    except OSError as error:
        # Python would fail again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"The output cannot be written: {error.strerror}.") from None


def tell(text: str) -> None:
    click.echo(printable(text), err=True)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"Note: {record.getMessage()}")


@contextlib.contextmanager
def session() -> Iterator[None]:
    """Shows notices and bars, and turns bad input into a message and exit status 2."""
    logger, handler = logging.getLogger("ci_explain"), _Notices()
    logger.addHandler(handler)
    token = show_bars.set(sys.stderr.isatty())
    try:
        yield
    except InputError as error:
        tell(f"Error: {error}")
        sys.exit(2)
    except OSError as error:
        tell(f"Error: {error}. Check the path and your right to use it.")
        sys.exit(2)
    except KeyboardInterrupt:
        tell("Interrupted. No file is half written; run the command again to finish.")
        sys.exit(130)
    finally:
        show_bars.reset(token)
        logger.removeHandler(handler)
