"""A language's punctuation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Marks:
    """Holds a language's punctuation marks, each with the spaces that go with it."""

    space: str
    """What stands between two sentences."""
    comma: str
    semicolon: str
    colon: str
    stop: str
    open: str
    close: str
    dot: str
