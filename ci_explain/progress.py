"""Progress bars for long steps. They show only where the command has asked for them."""

from collections.abc import Iterable
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

show_bars: ContextVar[bool] = ContextVar("show_bars", default=False)


def track(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    if not show_bars.get():
        return items
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}% |{bar}| {remaining} left"
    return tqdm(items, desc=label, total=total, delay=0.5, leave=False, bar_format=layout)
