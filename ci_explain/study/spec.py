"""The settings of a study, and the rules that tie them together."""

import re
from collections import Counter
from typing import Any, Literal, Self

from pydantic_core.core_schema import ValidationInfo

from ci_explain.errors import did_you_mean
from ci_explain.sections import (
    Section,
    field_validator,
    model_validator,
    setting,
)
from ci_explain.study.formulas.settings import FormulaSettings, check_columns
from ci_explain.study.languages.codes import as_code, not_a_code
from ci_explain.study.measures import Better, Criterion, Outcome, Subscale
from ci_explain.study.scales.checks import check_classes, check_item, check_subscales
from ci_explain.study.scales.strata import Stratifier, stratifiers_of
from ci_explain.tables.settings import Data, Text, Texts

MAX_CRITERIA = 500
MAX_DEPTH = 20


class Unit(Section):
    column: Text = ""
    name: Text = ""
    code: Text = ""
    """The column that places a unit on the map."""
    singular: str = ""
    plural: str = ""
    gender: Literal["", "masculine", "feminine", "neuter", "person"] = ""
    forms: dict[str, str] = {}
    """More forms of the noun, such as its cases. The wording checks their names."""
    confidential: bool = False
    groups: Texts = []

    @field_validator("groups")
    @classmethod
    def _groups(cls, columns: list[str]) -> list[str]:
        if "" in columns or len(set(columns)) < len(columns):
            raise ValueError('must name each column once, as in ["Region", "Income group"].')
        return columns


class Method(Section):
    confidence: float = setting(1.0, gt=0, le=1)
    max_conditions: int | None = setting(None, ge=1)
    min_support: float = setting(0.0, ge=0, le=1)
    min_confirmation: float = setting(-1.0, ge=-1, le=1)
    effort: float = setting(1.0, ge=0, le=10_000)


class MapSettings(Section):
    shapes: str = ""
    """The path of a GeoJSON file. A saved edition holds the shapes instead."""
    key: Text = setting(min_length=1)


class ReportSettings(Section):
    reasons: Literal["telling", "rule-book"] = "telling"
    next_class: bool = True
    paper: Literal["A4", "Letter"] = "A4"
    accent: str = "#17527d"
    logo: str = ""
    map: MapSettings | bool = True

    @field_validator("map", mode="before")
    @classmethod
    def _map(cls, given: Any) -> Any:
        try:
            return given if isinstance(given, bool) else MapSettings.model_validate(given)
        except ValueError:
            example = '{ shapes = "towns.geojson", key = "CODE" }'
            raise ValueError(f"must be false, or name a file and a property: {example}.") from None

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
    title: Text = setting(min_length=1)
    source: str = ""
    note: str = ""
    language: str = ""
    data: Data = Data()
    unit: Unit = Unit()
    formula: FormulaSettings = FormulaSettings()
    outcome: Outcome
    criteria: list[Criterion] = setting(min_length=1)
    """Once validated, only those with no parent. The others are `parts`."""
    subscales: list[Subscale] = []
    method: Method = Method()
    report: ReportSettings = ReportSettings()

    _parts: list[Criterion] = []
    _stratifiers: list[Stratifier] = []
    _written: dict[str, Any] = {}
    _translations: list["Spec"] = []

    @property
    def written(self) -> dict[str, Any]:
        """The settings, if any is a table by language. The fields hold the study's own language."""
        return self._written

    @property
    def translations(self) -> list["Spec"]:
        """The study in each other language that its tables name."""
        return self._translations

    def keep_languages(self, written: dict[str, Any], translations: list["Spec"]) -> None:
        self._written, self._translations = written, translations
        measures = ([each.outcome, *each.criteria, *each.parts] for each in (self, *translations))
        for own, *others in zip(*measures, strict=True):
            own.keep_translations(others)

    @property
    def name_columns(self) -> list[str]:
        """Those of `unit.name` in all languages."""
        columns = (each.unit.name for each in (self, *self.translations))
        return list(filter(None, dict.fromkeys(columns)))

    @property
    def translated_columns(self) -> list[str]:
        """Those of names and groups that only other languages use."""
        own = [self.unit.name, *self.unit.groups]
        columns = (c for each in self.translations for c in (each.unit.name, *each.unit.groups))
        return [column for column in dict.fromkeys(columns) if column and column not in own]

    @property
    def parts(self) -> list[Criterion]:
        """The criteria that have a parent, in the order of the study file."""
        return self._parts

    def parts_of(self, column: str) -> list[int]:
        """The positions in `parts` of those whose parent is this column."""
        return [j for j, part in enumerate(self.parts) if part.parent == column]

    @property
    def nodes(self) -> list[Criterion]:
        """The criteria, followed by their parts. A node is a position in this list."""
        return [*self.criteria, *self.parts]

    def node_of(self, column: str) -> int:
        return [criterion.column for criterion in self.nodes].index(column)

    def top_criterion_of(self, node: int) -> int:
        """Returns the criterion that a node is, or is a part of."""
        while parent := self.nodes[node].parent:
            node = self.node_of(parent)
        return node

    @property
    def has_score_beside_classes(self) -> bool:
        return self.outcome.holds_classes and bool(self.outcome.score or self.formula.parts)

    @property
    def finds_cuts(self) -> bool:
        """Whether the cuts must be found between the classes, since none are declared."""
        return self.has_score_beside_classes and not self.outcome.cuts

    def for_a_pillar(self, outcome: Outcome, criteria: list[Criterion]) -> "Spec":
        """Returns the settings of a study in which these criteria explain one of its own."""
        plain = {"formula": FormulaSettings(), "report": ReportSettings()}
        spec = self.model_copy(update={"outcome": outcome, "criteria": criteria, **plain})
        spec._parts = []
        return spec

    @property
    def stratifiers(self) -> list[Stratifier]:
        """The columns by which a summed scale's bands or cuts differ."""
        return self._stratifiers

    @property
    def shows_total(self) -> bool:
        """Whether a grand total is shown. Beside subscales, it takes bands of its own."""
        return bool(self.outcome.scale) or not self.subscales

    @property
    def total_decides(self) -> bool:
        """Whether a total gives the same class to everyone, whatever their group and items."""
        return not (self.outcome.bands_by or any(item.raises for item in self.criteria))

    def items_of(self, subscale: Subscale) -> list[int]:
        return [j for j, item in enumerate(self.criteria) if item.column in subscale.items]

    def for_a_subscale(self, subscale: Subscale) -> "Spec":
        """Returns the settings of a study of this total alone. Alerts stay with the whole."""
        plain = {"alert": None, "raises": None}
        items = [self.criteria[j].model_copy(update=plain) for j in self.items_of(subscale)]
        outcome = subscale.model_copy(update={"label": subscale.label or subscale.name})
        spec = self.model_copy(update={"outcome": outcome, "criteria": items, "subscales": []})
        spec._stratifiers = stratifiers_of([outcome], items)
        return spec

    def as_written(self) -> dict[str, Any]:
        return super().as_written() | {"criteria": self.nodes}

    @field_validator("language")
    @classmethod
    def _language(cls, text: str) -> str:
        if text and not as_code(text):
            raise ValueError(not_a_code(text))
        return as_code(text)

    @field_validator("outcome")
    @classmethod
    def _outcome_with_formula(cls, outcome: Outcome, info: ValidationInfo) -> Outcome:
        formula = info.data.get("formula")
        return outcome.with_formula(bool(formula.parts)) if formula else outcome

    @field_validator("criteria")
    @classmethod
    def _direct_points(cls, criteria: list[Criterion], info: ValidationInfo) -> list[Criterion]:
        """More points count in the outcome's direction."""
        outcome = info.data.get("outcome")
        better: Better | None = outcome and (outcome.better or ("higher" if outcome.sum else None))
        return [c.directed(better) if c.in_points and better else c for c in criteria]

    @field_validator("subscales", mode="before")
    @classmethod
    def _hand_down(cls, given: Any, info: ValidationInfo) -> Any:
        """Gives each subscale what the outcome says, unless it has a setting of its own."""
        if not (outcome := info.data.get("outcome")):
            return []
        if not isinstance(given, list):
            raise ValueError("must be a list. Start each with [[subscales]], in double brackets.")
        shared = {"sum": True, "better": outcome.better, "times": outcome.times}
        if not outcome.scale:
            shared["meaningful_change"] = outcome.meaningful_change
        return [shared | each if isinstance(each, dict) else each for each in given]

    @model_validator(mode="after")
    def _columns(self) -> Self:
        if max(Counter(c.parent for c in self.criteria).values()) > MAX_CRITERIA:
            raise ValueError(f"criteria: {MAX_CRITERIA} is the limit. Remove some [[criteria]].")
        roles = {self.unit.column: "unit.column", self.outcome.column: "outcome.column"}
        if self.unit.column and len(roles) == 1:
            raise ValueError("unit.column and outcome.column must be different columns.")
        for column, key in (
            (self.outcome.total, "outcome.total"),
            (self.outcome.score, "outcome.score"),
            (self.data.period, "data.period"),
        ):
            if column and roles.setdefault(column, key) != key:
                raise ValueError(f"{roles[column]} and {key} must be different columns.")
        for criterion in self.criteria:
            if role := roles.get(criterion.column):
                raise ValueError(f'criterion "{criterion.column}" is already {role}. Remove one.')
            roles[criterion.column] = "a criterion"
        if self.outcome.ratings and self.outcome.blank == "skip" and not self.unit.column:
            raise ValueError("outcome.ratings lists units by id, so it needs unit.column.")
        if self.data.exclude and not (self.unit.column or self.unit.name):
            raise ValueError("data.exclude lists units by id, so it needs unit.column.")
        if (self.data.period or self.data.long) and not self.unit.column:
            key = "data.long" if self.data.long else "data.period"
            raise ValueError(f"{key} gives a unit several rows, so it needs unit.column.")
        return self

    @model_validator(mode="after")
    def _points_and_totals(self) -> Self:
        for criterion in self.criteria:
            check_item(criterion, self.outcome)
        check_classes(self.outcome, self.criteria, "outcome")
        check_subscales(self.subscales, self.criteria, self.outcome)
        self._stratifiers = stratifiers_of([self.outcome, *self.subscales], self.criteria)
        return self

    @model_validator(mode="after")
    def _formula_fits_the_criteria(self) -> Self:
        check_columns(self.formula, self.criteria, self.outcome.sign)
        return self

    @model_validator(mode="after")
    def _set_parts_aside(self) -> Self:
        """The last check, since those above it must see every criterion."""
        _check_tree({c.column: c.parent for c in self.criteria}, self.outcome.column)
        self._parts = [*self._parts, *(c for c in self.criteria if c.parent)]
        self.criteria[:] = [c for c in self.criteria if not c.parent]
        return self


def _check_tree(parents: dict[str, str], outcome: str) -> None:
    for column, parent in parents.items():
        if parent and parent not in parents:
            mend = did_you_mean(parent, parents) or " Add it under [[criteria]], or remove parent."
            if parent == outcome:
                mend = " It is the outcome, which criteria with no parent explain. Remove parent."
            raise ValueError(
                f'criterion "{column}" has the parent "{parent}", which is no criterion.{mend}'
            )
    for column in parents:
        path = [column]
        while parent := parents[path[-1]]:
            if parent in path:
                loop = " -> ".join(f'"{name}"' for name in [*path[path.index(parent) :], parent])
                raise ValueError(
                    f"The parents of the criteria run in a loop: {loop}. Remove one parent."
                )
            path.append(parent)
            if len(path) > MAX_DEPTH:
                raise ValueError(
                    f'criterion "{column}" lies deeper than {MAX_DEPTH} levels of pillars, which '
                    "is the limit. Remove some parents."
                )
