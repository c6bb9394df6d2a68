"""The [formula] section of a study."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Literal, Self

import numpy as np

from ci_explain.errors import did_you_mean
from ci_explain.formula.terms import Mean
from ci_explain.sections import (
    Section,
    field_validator,
    model_validator,
)
from ci_explain.study.measures import Criterion
from ci_explain.study.scales.settings import Number
from ci_explain.tables.cells import cell_text
from ci_explain.tables.settings import Text

DEEPEST = 20


class FormulaPart(Section):
    """A criterion's column, or a mean of other parts."""

    column: Text = ""
    parts: list["FormulaPart"] = []
    mean: Mean = "arithmetic"
    weight: Number = 1.0
    log: bool = False
    goalposts: list[Number] | Literal["range"] | None = None
    power: Number = 1.0
    times: Number = 1.0
    plus: Number = 0.0

    @field_validator("goalposts", mode="before")
    @classmethod
    def _two_goalposts(cls, given: Any) -> Any:
        is_pair = isinstance(given, list) and [type(end) in (int, float) for end in given] == [1, 1]
        if not (is_pair or given in ("range", None)):
            raise ValueError(f'must be [worst, best], as in [20, 85], or "range". It is {given!r}.')
        return given

    @model_validator(mode="after")
    def _rescaling(self) -> Self:
        if self.weight < 0:
            raise ValueError(
                f"has the negative weight {cell_text(self.weight)}. Make it positive. If less is "
                "better there, give it goalposts = [worst, best], or times = -1."
            )
        if not (self.times and self.power):
            raise ValueError("has a times or a power of 0, which makes it constant. Remove that.")
        if isinstance(self.goalposts, list):
            worst, best = self.goalposts
            if worst == best:
                raise ValueError(
                    f"has two equal goalposts, {cell_text(worst)}. Give the worst, then the best."
                )
            if self.log and min(worst, best) <= 0:
                raise ValueError(
                    f"has log = true, and the goalpost {cell_text(min(worst, best))} has no "
                    "logarithm. Use goalposts above zero, or remove log."
                )
        return self

    @model_validator(mode="after")
    def _column_or_parts(self) -> Self:
        if bool(self.column) == bool(self.parts):
            raise ValueError('needs either column = "..." or parts = [...], and not both.')
        if self.column and self.mean != "arithmetic":
            raise ValueError("has a mean but no parts. Remove mean.")
        if self.parts and not any(part.weight for part in self.parts):
            raise ValueError("has no part with a weight above 0. Give one a weight.")
        return self

    @property
    def direction(self) -> int:
        """Is 1 where its own rescaling keeps the order of values, and -1 where it turns it."""
        turned = isinstance(self.goalposts, list) and self.goalposts[0] > self.goalposts[1]
        return int(np.sign(self.times) * np.sign(self.power)) * (-1 if turned else 1)

    def paths(self) -> Iterator[tuple["FormulaPart", ...]]:
        """Yields, for each column, the parts from this one down to that column."""
        if self.column:
            yield (self,)
        for part in self.parts:
            yield from ((self, *path) for path in part.paths())

    @property
    def columns(self) -> list[str]:
        return [path[-1].column for path in self.paths()]


class FormulaSettings(FormulaPart):
    """The whole formula. With no parts, it may only forbid recovering one."""

    recover: bool = True

    @model_validator(mode="after")
    def _column_or_parts(self) -> Self:
        changed = set(self.model_dump(exclude_defaults=True)) - {"recover"}
        if self.column or (changed and not self.parts):
            raise ValueError('needs its parts, as in parts = [{ column = "Income" }, ...].')
        if self.parts and not any(part.weight for part in self.parts):
            raise ValueError("has no part with a weight above 0. Give one a weight.")
        if max(map(len, self.paths()), default=0) > DEEPEST:
            raise ValueError(f"is nested more than {DEEPEST} deep, which is the limit. Flatten it.")
        return self


def direction_of(criterion: Criterion) -> int:
    """Returns 1 where the larger of a criterion's numbers are better, and -1 where the smaller.

    It is 0 for levels whose codes go up and down.
    """
    if not criterion.scale:
        return criterion.sign
    steps = np.diff(criterion.points)
    return int((steps >= 0).all()) - int((steps <= 0).all())


def check_columns(formula: FormulaSettings, criteria: Sequence[Criterion], sign: int) -> None:
    """Raises a ValueError unless each column is a criterion that the score follows.

    `sign` is 1 where a higher score is better, and -1 where a lower one is.
    """
    by_column = {criterion.column: criterion for criterion in criteria}
    for column, count in Counter(formula.columns).items():
        if column not in by_column:
            mend = did_you_mean(column, by_column) or " Add it under [[criteria]]."
            raise ValueError(f'formula part "{column}" is no criterion of the study.{mend}')
        if count > 1:
            raise ValueError(f'formula part "{column}" stands twice. Keep one, with both weights.')
    for path in formula.paths():
        criterion = by_column[path[-1].column]
        if not direction_of(criterion):
            raise ValueError(
                f'formula part "{criterion.column}" has codes that go up and down, or stay the '
                "same, so the score would not follow its scale. Put its codes in order."
            )
        direction = np.prod([part.direction for part in path]) * direction_of(criterion) * sign
        if direction < 0 and path[-1].goalposts != "range":
            raise ValueError(_against_its_direction(criterion, sign))


def _against_its_direction(criterion: Criterion, sign: int) -> str:
    better = "higher" if direction_of(criterion) > 0 else "lower"
    ends = "worst, best" if sign > 0 else "best, worst"
    return (
        f'formula part "{criterion.column}" runs against its criterion: a {better} value is better '
        f"there, yet makes the score worse. Give it goalposts = [{ends}], or check better, on the "
        "criterion and on the outcome."
    )
