"""A language's punctuation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Marks:
    """Each includes the spaces that go with it."""

    space: str
    """Between two sentences."""
    comma: str
    semicolon: str
    colon: str
    stop: str
    open: str
    close: str
    dot: str
