"""The settings of a study, and the rules that tie them together."""

import codecs
import re
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from ci_explain.errors import nearest
from ci_explain.study.cells import fold, spell, to_cell

MAX_CRITERIA = 500


def _as_text(value: Any) -> Any:
    return spell(to_cell(value)) if isinstance(value, int | float) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(_as_list)]
Better = Literal["higher", "lower"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Data(Section):
    path: str = ""
    sheet: Text = ""
    rows: Text = ""
    columns: list[Text] = []
    where: dict[str, Texts] = {}
    exclude: Texts = []
    encoding: str = ""
    separator: str = ""
    decimal: Literal["", ".", ","] = ""
    missing: Texts = []

    @field_validator("rows")
    @classmethod
    def _rows(cls, rows: str) -> str:
        row_spans(rows)
        return rows

    @field_validator("encoding")
    @classmethod
    def _encoding(cls, name: str) -> str:
        try:
            "a".encode(codecs.lookup(name or "utf-8").name)
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is unknown. Try "utf-8" or "windows-1252".') from None
        return name

    @field_validator("separator")
    @classmethod
    def _separator(cls, mark: str) -> str:
        mark = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}.get(mark.lower(), mark)
        if len(mark) > 1 or mark in ('"', "\n", "\r"):
            raise ValueError('must be one character, such as ",", ";" or "\\t".')
        return mark


def row_spans(rows: str) -> list[tuple[int, int | None]]:
    """First and last row of each span in text such as "9-204", "9-" or "2-10, 15"."""
    spans: list[tuple[int, int | None]] = []
    for part in filter(None, fold(rows).split(",")):
        found = re.fullmatch(r"([1-9]\d*)(?:(?:-|:|\.\.|to)(\d*))?", part)
        if not found or (found[2] and int(found[2]) < int(found[1])):
            raise ValueError(f'"{rows}" is not a span of rows. Write first and last, as "9-204".')
        spans.append((int(found[1]), None if found[2] == "" else int(found[2] or found[1])))
    return spans


class Unit(Section):
    column: Text = ""
    name: Text = ""
    singular: str = ""
    plural: str = ""
    confidential: bool = False


class Measure(Section):
    """What the outcome and a criterion have in common."""

    column: Text = ""
    better: Better | None = None
    scale: list[Text] = []
    label: str = ""
    phrase: str = ""
    names: dict[Text, str] = {}
    prefix: str = ""
    suffix: str = ""
    decimals: int | None = Field(default=None, ge=0, le=12)

    @property
    def sign(self) -> int:
        """Times a number of the file, it gives one for which larger is better."""
        return -1 if self.better == "lower" else 1

    def level_names(self) -> list[str]:
        names = {fold(level): name for level, name in self.names.items()}
        return [names.get(fold(level), level) for level in self.scale]

    @model_validator(mode="after")
    def _levels(self) -> Self:
        folded = [fold(level) for level in self.scale]
        if len(folded) == 1 or "" in folded:
            raise ValueError("scale needs two or more levels, worst first, none of them empty.")
        for level, key in zip(self.scale, folded, strict=True):
            if folded.count(key) > 1:
                raise ValueError(f'scale has "{level}" twice. List each level once.')
        for level in self.names:
            if fold(level) not in folded:
                hint = nearest(level, self.scale) or " List it in scale, or remove it."
                raise ValueError(f'names has "{level}", which is not on the scale.{hint}')
        if len(set(filter(str.strip, self.level_names()))) < len(folded):
            raise ValueError("names must give each level a name of its own.")
        if self.phrase and self.phrase.count("{value}") != 1:
            raise ValueError('phrase must hold {value} once, as in "{value} years at school".')
        return self


class Criterion(Measure):
    column: Text = Field(min_length=1)
    codes: list[float] = []

    @model_validator(mode="before")
    @classmethod
    def _codes_by_level(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(codes := given.get("codes"), dict):
            by_level = {fold(to_cell(level)): code for level, code in codes.items()}
            levels = [fold(to_cell(level)) for level in _as_list(given.get("scale", []))]
            if set(by_level) != set(levels):
                raise ValueError("codes must give one number for each level of scale.")
            return given | {"codes": [by_level[level] for level in levels]}
        return given

    @model_validator(mode="after")
    def _direction(self) -> Self:
        if not self.better and not self.scale:
            raise ValueError(
                'has no direction. Add better = "higher" or better = "lower" for a number, '
                "or scale = [...] with its levels, worst first."
            )
        if self.scale and self.better == "lower":
            raise ValueError('has a scale, which runs worst first. Remove better = "lower".')
        if self.codes and len(self.codes) != len(self.scale):
            raise ValueError("codes must give one number for each level of scale.")
        return self

    @property
    def points(self) -> list[float]:
        """What each level adds to a summed score."""
        return self.codes or [float(k + 1) for k in range(len(self.scale))]


class Outcome(Measure):
    cuts: list[float] = []
    quantiles: int | list[float] | None = None
    sum: bool = False
    blank: Literal["assign", "skip"] = "assign"

    @property
    def is_cut(self) -> bool:
        return bool(self.cuts) or self.quantiles is not None

    @model_validator(mode="after")
    def _kind(self) -> Self:
        if self.sum == bool(self.column):
            raise ValueError("needs either column or sum = true, and not both.")
        if self.cuts and self.quantiles is not None:
            raise ValueError("has both cuts and quantiles. Keep one.")
        if self.is_cut:
            self._check_cuts()
        elif self.sum and self.scale:
            raise ValueError("has sum and scale, so it needs cuts: the totals that start a class.")
        elif self.scale and self.better == "lower":
            raise ValueError(
                'has a scale, which runs worst first. Remove better = "lower", '
                "or add cuts if the column holds a score."
            )
        if not (self.better or self.sum or (self.scale and not self.is_cut)):
            other = "" if self.is_cut else ", or scale = [...] with the classes, worst first"
            raise ValueError(f'has no direction. Add better = "higher" or "lower"{other}.')
        return self

    def _check_cuts(self) -> None:
        steps = self.quantiles if isinstance(self.quantiles, list) else self.cuts
        classes = self.quantiles if isinstance(self.quantiles, int) else len(steps) + 1
        if classes < 2:
            raise ValueError("quantiles is the number of classes, 2 or more.")
        if classes != len(self.scale):
            raise ValueError(
                f"makes {classes} classes, but scale names {len(self.scale)}. "
                "Give one name for each class, worst first."
            )
        if any(low >= high for low, high in pairwise(steps)):
            raise ValueError("cuts and quantiles must ascend, also where lower is better.")
        if isinstance(self.quantiles, list) and not 0 < steps[0] <= steps[-1] < 1:
            raise ValueError("quantiles must lie between 0 and 1, as in [0.25, 0.5, 0.75].")


class Method(Section):
    confidence: float = Field(default=1.0, gt=0, le=1)
    max_conditions: int | None = Field(default=None, ge=1)
    min_support: float = Field(default=0.0, ge=0, le=1)
    min_confirmation: float = Field(default=-1.0, ge=-1, le=1)
    effort: float = Field(default=1.0, ge=0, le=10_000)


class Report(Section):
    next_class: bool = True
    paper: Literal["A4", "Letter"] = "A4"
    accent: str = "#17527d"
    logo: str = ""

    @field_validator("paper", mode="before")
    @classmethod
    def _paper(cls, paper: Any) -> Any:
        return paper.capitalize() if isinstance(paper, str) else paper

    @field_validator("accent")
    @classmethod
    def _accent(cls, colour: str) -> str:
        if not re.fullmatch(r"#([0-9a-fA-F]{3}){1,2}", colour):
            raise ValueError(f'"{colour}" is not a colour. Write it as "#17527d".')
        return colour if len(colour) == 7 else "#" + "".join(digit * 2 for digit in colour[1:])


class Spec(Section):
    title: Text = Field(min_length=1)
    source: str = ""
    note: str = ""
    data: Data = Data()
    unit: Unit = Unit()
    outcome: Outcome
    criteria: list[Criterion] = Field(min_length=1)
    method: Method = Method()
    report: Report = Report()

    @model_validator(mode="after")
    def _columns(self) -> Self:
        if len(self.criteria) > MAX_CRITERIA:
            raise ValueError(f"criteria: {MAX_CRITERIA} is the limit. Remove some [[criteria]].")
        roles = {self.unit.column: "unit.column", self.outcome.column: "outcome.column"}
        if self.unit.column and len(roles) == 1:
            raise ValueError("unit.column and outcome.column must be different columns.")
        for criterion in self.criteria:
            if role := roles.get(criterion.column):
                raise ValueError(f'criterion "{criterion.column}" is already {role}. Remove one.')
            roles[criterion.column] = "a criterion"
        if self.data.exclude and not (self.unit.column or self.unit.name):
            raise ValueError("data.exclude lists units by id, so it needs unit.column.")
        return self

    @model_validator(mode="after")
    def _summable(self) -> Self:
        for criterion in self.criteria if self.outcome.sum else []:
            if not criterion.scale:
                raise ValueError(
                    f'outcome.sum needs every level of criterion "{criterion.column}". '
                    "Replace better by scale = [...], worst first, with codes = [...] for points."
                )
            if any(self.outcome.sign * (b - a) < 0 for a, b in pairwise(criterion.points)):
                way = "fall" if self.outcome.better == "lower" else "rise"
                raise ValueError(
                    f'criterion "{criterion.column}": its scale runs worst first, so its codes '
                    f"must {way} for this outcome. Set codes = [...] or outcome.better."
                )
        return self
