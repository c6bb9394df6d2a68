"""The settings of the outcome and of each criterion."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic_core import ValidationError

from ci_explain.arrays import Floats
from ci_explain.errors import did_you_mean
from ci_explain.sections import (
    Section,
    model_validator,
    setting,
    validator_of,
)
from ci_explain.study.scales.settings import (
    Alert,
    BandsByGroup,
    CutsByGroup,
    Escalation,
    Number,
    fault_of_cuts,
)
from ci_explain.tables.cells import cell_text, match_key, to_cell
from ci_explain.tables.numbers import parse_number
from ci_explain.tables.settings import Text, Texts, as_list

Better = Literal["higher", "lower"]


_BANDS = validator_of(dict[Text, Number])
_CUTS = validator_of(list[Number])


class Measure(Section):
    """Holds the settings that the outcome and a criterion have in common."""

    column: Text = ""
    better: Better | None = None
    scale: list[Text] = []
    missing: Texts = []
    label: str = ""
    phrase: str = ""
    names: dict[Text, str] = {}
    prefix: str = ""
    suffix: str = ""
    decimals: int | None = setting(None, ge=0, le=12)

    _translations: Sequence["Measure"] = ()

    @property
    def translations(self) -> Sequence["Measure"]:
        """Returns the measure in the study's other languages, whose names cells may hold."""
        return self._translations

    def keep_translations(self, translations: Sequence["Measure"]) -> None:
        self._translations = translations

    @property
    def sign(self) -> int:
        """Times a number of the file, it gives one for which larger is better."""
        return -1 if self.better == "lower" else 1

    def level_names(self) -> list[str]:
        names = {match_key(level): name for level, name in self.names.items()}
        return [names.get(match_key(level), level) for level in self.scale]

    @model_validator(mode="after")
    def _levels(self) -> Self:
        folded = [match_key(level) for level in self.scale]
        if len(folded) == 1 or "" in folded:
            raise ValueError("scale needs two or more levels, worst first, none of them empty.")
        for level, key in zip(self.scale, folded, strict=True):
            if folded.count(key) > 1:
                raise ValueError(f'scale has "{level}" twice. List each level once.')
        self._check_names()
        if self.phrase and self.phrase.count("{value}") != 1:
            raise ValueError('phrase must hold {value} once, as in "{value} years at school".')
        return self

    def _check_names(self) -> None:
        for level in self.names:
            if match_key(level) not in map(match_key, self.scale):
                hint = did_you_mean(level, self.scale) or " List it in scale, or remove it."
                raise ValueError(f'names has "{level}", which is not on the scale.{hint}')
        names = self.level_names()
        if len(set(filter(str.strip, names))) < len(self.scale):
            raise ValueError(
                f"names must give each level a name of its own.{_repeated_name_hint(names)}"
            )


def _repeated_name_hint(names: list[str]) -> str:
    return next((f' "{name}" stands twice.' for name in names if names.count(name) > 1), "")


class Criterion(Measure):
    column: Text = setting(min_length=1)
    short: str = ""
    """A shorter label, for sentences that have given the full one or have little room."""
    codes: list[Number] = []
    cuts: list[Number] = []
    cuts_by: CutsByGroup | None = None
    valid: list[Number] = []
    alert: Alert | None = None
    raises: Escalation | None = None
    parent: Text = ""
    fixed: bool = False
    reversed: bool = False
    """Once the study is validated, `scale` and `codes` say the same."""

    def as_written(self) -> dict[str, Any]:
        return {key: value for key, value in super().as_written().items() if key != "reversed"}

    @model_validator(mode="before")
    @classmethod
    def _codes_by_level(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(codes := given.get("codes"), dict):
            by_level = {match_key(to_cell(level)): code for level, code in codes.items()}
            levels = [match_key(to_cell(level)) for level in as_list(given.get("scale", []))]
            if set(by_level) != set(levels):
                raise ValueError("codes must give one number for each level of scale.")
            return given | {"codes": [by_level[level] for level in levels]}
        return given

    @model_validator(mode="before")
    @classmethod
    def _codes_of_groups(cls, given: Any) -> Any:
        """Groups with no codes share the item's. The item then has the codes of all groups."""
        if not isinstance(given, dict) or not isinstance(by := given.get("cuts_by"), dict):
            return given
        by = {"codes": _same_for_each(by.get("cuts", {}), given.get("codes", []))} | by
        try:
            ranges = CutsByGroup.model_validate(by).ranges.values()
        except ValidationError:
            return given | {"cuts_by": by}  # The field's own check names the fault.
        return given | {"cuts_by": by, "codes": sorted({c for _, codes in ranges for c in codes})}

    @model_validator(mode="after")
    def _valid_range(self) -> Self:
        if self.valid and (len(self.valid) != 2 or self.valid[0] >= self.valid[1]):
            raise ValueError("valid must give the lowest value and the highest, as in [50, 100].")
        if self.valid and self.has_listed_cells:
            raise ValueError("has valid, but takes only its levels or codes anyway. Remove valid.")
        return self

    @model_validator(mode="after")
    def _direction(self) -> Self:
        if not (self.better or self.scale or self.codes or self.cuts):
            raise ValueError(
                'has no direction. Add better = "higher" or better = "lower" for a number, '
                "or scale = [...] with its levels, worst first."
            )
        if self.scale and self.better == "lower":
            raise ValueError('has a scale, which runs worst first. Remove better = "lower".')
        if self.scale and self.codes and len(self.codes) != len(self.scale):
            raise ValueError("codes must give one number for each level of scale.")
        return self

    @model_validator(mode="after")
    def _points(self) -> Self:
        if self.reversed and (self.scale or self.is_measured or self.better):
            raise ValueError(
                "is reversed, which goes with codes alone. Remove scale, cuts or better."
            )
        if self.is_measured and self.scale:
            raise ValueError("has both cuts and scale. Keep cuts for a measurement, or scale.")
        if self.cuts and self.cuts_by:
            raise ValueError("has both cuts and cuts_by. Give each group its cuts in cuts_by.")
        if self.cuts and (fault := fault_of_cuts(self.cuts, self.codes)):
            raise ValueError(fault)
        if self.in_points and len(set(self.codes)) < 2:
            raise ValueError("codes needs two or more different points, as in [0, 1, 2, 3].")
        for mark in self.missing if self.in_points and not self.is_measured else []:
            if _number(mark) in self.codes:
                raise ValueError(f"has {mark} in both codes and missing. Keep it in one.")
        return self

    def _check_names(self) -> None:
        if not self.in_points:
            super()._check_names()
            return
        for points, name in self.names.items():
            if _number(points) not in self.codes:
                raise ValueError(
                    f'names has "{points}", which is not among its codes. Put the points first, '
                    'as in { 0 = "Not at all" }.'
                )
            if _number(name) not in (None, _number(points)):
                raise ValueError(
                    f'names calls {points} points "{name}", which is another number. If the cells '
                    "hold numbers other than the points, list those in scale, worst first."
                )
        distinct = set(map(match_key, self.names.values())) - {""}
        if min(len(distinct), len(set(map(_number, self.names)))) < len(self.names):
            twice = _repeated_name_hint(list(self.names.values()))
            raise ValueError(f"names must give each number of points one name of its own.{twice}")

    @property
    def in_points(self) -> bool:
        """Tells whether its values are points, be they in the cells or given by `cuts`."""
        return bool(self.codes) and not self.scale

    @property
    def is_measured(self) -> bool:
        """Tells whether its cells hold measurements, which cuts turn into points."""
        return bool(self.cuts or self.cuts_by)

    @property
    def has_listed_cells(self) -> bool:
        """Tells whether the study lists the levels or points that its cells may hold."""
        return bool(self.scale) or (self.in_points and not self.is_measured)

    @property
    def steps(self) -> list[float]:
        """Returns its possible values in `Units.values`, ascending; none for a plain number."""
        if self.in_points:
            return sorted({self.sign * code + 0.0 for code in self.codes})
        return [float(position) for position in range(len(self.scale))]

    @property
    def points(self) -> list[float]:
        """Returns what each step adds to a summed score."""
        if self.in_points:
            return [self.sign * step + 0.0 for step in self.steps]
        return self.codes or [float(k + 1) for k in range(len(self.scale))]

    def directed(self, better: Better) -> Self:
        """Returns a criterion in points with its direction, and a reversed one with its scale."""
        if not self.reversed:
            return self.model_copy(update={"better": self.better or better})
        codes = sorted(set(self.codes), reverse=better == "lower")
        scale = [cell_text(code) for code in codes[::-1]]
        names = {cell_text(code): name for code in codes if (name := self.name_of_points(code))}
        return self.model_copy(update={"scale": scale, "codes": codes, "names": names})

    def name_of_points(self, points: float) -> str:
        names = self.names if self.in_points else {}
        return next((name for key, name in names.items() if _number(key) == points), "")


def points_by_cuts(measurements: Floats, cuts: list[float], codes: list[float]) -> Floats:
    """Turns measurements into points. One on a cut falls in the range above."""
    points = np.array(codes)[np.searchsorted(cuts, measurements, side="right")]
    return np.where(np.isnan(measurements), np.nan, points)


def _same_for_each(groups: Any, codes: Any) -> Any:
    if not isinstance(groups, dict):
        return codes
    return {group: _same_for_each(inner, codes) for group, inner in groups.items()}


def _number(text: str) -> float | None:
    found = parse_number(text)
    return found.point if found else None


class Outcome(Measure):
    cuts: list[Number] = []
    quantiles: int | list[float] | None = None
    bands: dict[Text, Number] = {}
    bands_by: BandsByGroup | None = None
    sum: bool = False
    times: Number = setting(1.0, gt=0)
    meaningful_change: Number = setting(0.0, ge=0)
    total: Text = ""
    score: Text = ""
    """The column of the score behind named classes."""
    ratings: str = ""
    """A file of outcomes by id, which fill or overrule the column."""
    blank: Literal["assign", "skip"] = "assign"

    @model_validator(mode="before")
    @classmethod
    def _column_of_totals(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("sum") is not True or not given.get("column"):
            return given
        if given.get("total", given["column"]) != given["column"]:
            raise ValueError("has both column and total. With sum = true, keep total.")
        return given | {"column": "", "total": given["column"]}

    @model_validator(mode="before")
    @classmethod
    def _cuts_from_bands(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "bands" not in given:
            return given
        try:
            bands = _BANDS.validate_python(given["bands"])
            cuts = _CUTS.validate_python(given.get("cuts", []))
        except ValidationError:
            return given  # The field's own check names the fault.
        if not bands:
            return given
        scale, starts = _worst_first(bands, given.get("better")), sorted(bands.values())[1:]
        listed = [cell_text(to_cell(name)) for name in as_list(given.get("scale", []))]
        # A summed scale may list a class that only an item raises to. No cuts describe that.
        has_more = given.get("sum") and len(listed) > len(scale) and _keeps_order(scale, listed)
        clashes = {
            "quantiles": given.get("quantiles") is not None,
            "cuts": cuts not in ([], starts),
            "scale": not has_more and listed not in ([], list(map(cell_text, scale))),
        }
        if others := " and ".join(key for key, clash in clashes.items() if clash):
            raise ValueError(f"has bands, which set the classes and their order. Remove {others}.")
        return given | ({"cuts": []} if has_more else {"cuts": starts, "scale": scale})

    @model_validator(mode="before")
    @classmethod
    def _scale_from_bands_of_groups(cls, given: Any) -> Any:
        try:
            by_group = BandsByGroup.model_validate(given["bands_by"]).bands
        except (ValidationError, LookupError, TypeError):
            return given
        if others := [key for key in ("bands", "cuts", "quantiles") if given.get(key)]:
            raise ValueError(f"has bands_by, which sets each group's bands. Remove {others[0]}.")
        orders = {group: _worst_first(own, given.get("better")) for group, own in by_group.items()}
        listed = [cell_text(to_cell(name)) for name in as_list(given.get("scale", []))]
        listed = listed or max(orders.values(), key=len, default=listed)
        for group, order in orders.items():
            if not _keeps_order(order, listed):
                raise ValueError(
                    f'gives "{group}" the bands {", ".join(order)}, worst first, but the classes '
                    f"are {', '.join(listed)}. Correct them, or list every class in scale."
                )
        return given | {"scale": listed}

    def position_of(self, name: str) -> int:
        """Returns the place of a class on the scale, counted from the worst."""
        return [*map(match_key, self.scale)].index(match_key(name))

    @property
    def all_bands(self) -> list[dict[str, float]]:
        """Returns the bands of each group, or the bands that all share, if there are any."""
        return list(self.bands_by.bands.values() if self.bands_by else filter(None, [self.bands]))

    @property
    def is_cut(self) -> bool:
        return bool(self.cuts) or self.quantiles is not None

    @property
    def holds_classes(self) -> bool:
        """Whether the cells of its column are the names of classes."""
        return bool(self.is_given and self.scale and (self.score or not self.is_cut))

    @property
    def is_given(self) -> bool:
        """Whether people gave the outcomes, in a column or a file of ratings."""
        return bool(self.column or self.ratings)

    def with_formula(self, declared: bool) -> Self:
        """Checks what depends on a declared formula, by which a higher score is better unasked."""
        if declared and self.sum:
            raise ValueError("has sum = true, which is a formula already. Remove [formula] or sum.")
        if declared and self.scale and not (self.is_given or self.is_cut):
            raise ValueError("has a scale but no column, so it needs cuts. Add cuts or bands.")
        if declared:
            return self.model_copy(update={"better": self.better or "higher"})
        if not (self.sum or self.is_given):
            raise ValueError("needs either column or sum = true, or else a [formula].")
        if self.holds_classes and self.better == "lower" and not self.score:
            raise ValueError(
                'has a scale, which runs worst first. Remove better = "lower", '
                "or add cuts if the column holds a score."
            )
        if not (self.better or self.sum or self.holds_classes):
            other = "" if self.is_cut else ", or scale = [...] with the classes, worst first"
            raise ValueError(f'has no direction. Add better = "higher" or "lower"{other}.')
        return self

    @model_validator(mode="after")
    def _kind(self) -> Self:
        if self.sum and self.column:
            raise ValueError("needs either column or sum = true, and not both.")
        if self.sum and self.ratings:
            raise ValueError("has ratings, but a sum decides the outcome. Remove ratings.")
        if self.score and (not self.holds_classes or self.quantiles is not None):
            raise ValueError(
                "has score, which stands beside named classes. Give their column and scale, and "
                "no quantiles; or name the score in column, and remove score."
            )
        if self.total and not self.sum:
            raise ValueError(
                "has total, which checks a summed scale. Remove it, or set sum = true."
            )
        if not self.sum and (self.times != 1 or self.bands_by or self.meaningful_change):
            raise ValueError("takes times, bands_by and meaningful_change only with sum = true.")
        if self.cuts and self.quantiles is not None:
            raise ValueError("has both cuts and quantiles. Keep one.")
        if self.is_cut:
            self._check_cuts()
        elif self.sum and self.scale and not self.all_bands:
            raise ValueError(
                "has sum and scale, so it needs cuts: the totals that start a class. "
                "Or replace scale by bands, as in { Low = 0, High = 10 }."
            )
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


class Subscale(Outcome):
    """Holds a total of some items. The study hands it the outcome's direction and multiplier."""

    name: Text = setting(min_length=1)
    items: Texts = setting(min_length=1)
    times: Number = setting(gt=0)


def _worst_first(bands: dict[str, float], better: Any) -> list[str]:
    if len(bands) < 2:
        raise ValueError("bands needs two or more classes, as in { Low = 0, High = 10 }.")
    ascending = sorted(bands, key=bands.__getitem__)
    for low, high in pairwise(ascending):
        if bands[low] == bands[high]:
            raise ValueError(
                f'bands starts both "{low}" and "{high}" at {cell_text(bands[low])}. '
                "Give each class its own lowest value."
            )
    return ascending[::-1] if better == "lower" else ascending


def _keeps_order(names: list[str], scale: list[str]) -> bool:
    """Tells whether the scale has all these names, in this order."""
    keys = list(map(match_key, names))
    return [key for key in map(match_key, scale) if key in keys] == keys
