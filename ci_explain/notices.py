"""What the user is told beside a result, as data that each way in can word for itself."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self


class Notice(str):
    """A warning or a fault in the input.

    As text it is the whole message, as the command prints it. Its attributes hold the parts, and
    each is empty where it does not apply.
    """

    problem: str
    """What is wrong or worth knowing, in whole sentences."""
    mend: str
    """What to do about it, in words that name no command or flag."""
    file: str
    sheet: str
    row: int | None
    """The number of the row, as a spreadsheet shows it."""
    column: str
    setting: str
    """The key of the study that the mend would change, such as "data.decimal"."""

    def __new__(
        cls,
        problem: str,
        mend: str = "",
        *,
        file: str = "",
        sheet: str = "",
        row: int | None = None,
        column: str = "",
        setting: str = "",
        command_mend: str = "",
    ) -> Self:
        """The text opens with the place, unless `problem` itself opens with the file.

        `command_mend` stands for `mend` in the text, where the command has a flag for it.
        """
        place = "" if file and problem.startswith(file) else _place(file, sheet, row, column)
        opening = f"{place}: {problem}" if place else problem
        notice = super().__new__(cls, f"{opening} {command_mend or mend}".rstrip())
        notice.problem, notice.mend, notice.setting = problem, mend, setting
        notice.file, notice.sheet, notice.row, notice.column = file, sheet, row, column
        return notice


def _place(file: str, sheet: str, row: int | None, column: str) -> str:
    if not file:
        return ""
    parts = [
        file,
        f'sheet "{sheet}"' if sheet else "",
        "" if row is None else f"row {row}",
        f'column "{column}"' if column else "",
    ]
    return ", ".join(filter(None, parts))


def as_notice(message: str) -> Notice:
    """Returns a notice as it is, and plain text as a notice with no place or mend."""
    return message if isinstance(message, Notice) else Notice(message)


_listener: ContextVar[Callable[[Notice], object] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(on_notice: Callable[[Notice], object] | None) -> Iterator[None]:
    """Passes to `on_notice` the notices that this thread gives within the block."""
    token = _listener.set(on_notice)
    try:
        yield
    finally:
        _listener.reset(token)


def notify(*messages: str) -> None:
    """Passes each message that is not empty to the caller, and to the logger "ci_explain"."""
    on_notice = _listener.get()
    for notice in map(as_notice, filter(None, messages)):
        _log(notice, is_heard=on_notice is not None)
        if on_notice is not None:
            on_notice(notice)


def _log(notice: Notice, *, is_heard: bool) -> None:
    import logging  # It is slow to load, and many runs have no notice.

    logger = logging.getLogger("ci_explain")
    # A logger with no handler prints its warnings, which the listener would then repeat.
    if not is_heard or logger.hasHandlers():
        logger.warning("%s", notice, extra={"notice": notice})
