"""The parts of an explanation that have a heading."""

from dataclasses import dataclass
from typing import NamedTuple

from ci_explain.language.phrases import Phrases
from ci_explain.wording.rule_text import Statement


class ReasonText(NamedTuple):
    id: str
    statement: Statement
    evidence: str
    """Sentences that follow the statement and its list."""

    @property
    def text(self) -> str:
        lines = self.statement.lines
        return f"{lines}\n{self.evidence}" if lines and self.evidence else lines or self.evidence


@dataclass(frozen=True)
class ReasonSection:
    heading: str
    reasons: tuple[ReasonText, ...]
    has_rules: bool = True
    """It is False where the points of a formula speak alone."""

    @property
    def text(self) -> str:
        stop = self.reasons[0].statement.marks.stop
        return "\n".join([self.heading + stop, *[reason.text for reason in self.reasons]])


@dataclass(frozen=True)
class ComparisonText:
    """The gap to a better outcome, and the changes that its text announces."""

    heading: str
    text: str
    changes: tuple[str, ...]
    caution: str


def remark(say: Phrases, *sentences: str) -> ReasonText:
    """Returns sentences that cite no rule, in the form of a reason."""
    return ReasonText("", Statement(say.sentences(sentences), marks=say.marks), "")
