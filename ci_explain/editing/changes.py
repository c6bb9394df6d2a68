"""The changes that a form can make to a study."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ci_explain.editing.columns import plain_number
from ci_explain.editing.document import KeyPath, StudyDocument
from ci_explain.editing.roles import RoleEditor
from ci_explain.errors import InputError
from ci_explain.notices import Notice
from ci_explain.render.escape import printable
from ci_explain.study.languages.codes import base_of, closest_language
from ci_explain.study.languages.written import own_language
from ci_explain.study.measures import Outcome
from ci_explain.study.spec import Spec
from ci_explain.tables.cells import cell_text
from ci_explain.tables.numbers import parse_typed_number
from ci_explain.tables.settings import as_list

_TEXTS = {
    "title": ["title"],
    "source": ["source"],
    "singular": ["unit", "singular"],
    "plural": ["unit", "plural"],
}


@dataclass(frozen=True)
class NamedBand:
    name: str
    start: str
    """Its lowest score, as typed. It is empty for an open end, and for classes of equal size."""


def named_bands(outcome: Outcome, decimal: str = ".") -> list[NamedBand]:
    """Lists the classes into which a score is cut, from the lowest scores up."""
    names = outcome.scale[:: outcome.sign] if outcome.is_cut else []
    starts = [*([min(outcome.bands.values())] if outcome.bands else []), *outcome.cuts]
    texts = [""] * (len(names) - len(starts)) + [cell_text(s).replace(".", decimal) for s in starts]
    return list(map(NamedBand, names, texts))


def turned_round(spec: Spec, columns: Sequence[str]) -> dict[str, str]:
    """Returns the fields that give these criteria the opposite direction."""
    fields = {}
    for criterion in (each for each in spec.nodes if each.column in columns):
        if criterion.scale:
            order = reversed(range(len(criterion.scale)))
            fields[f"order:{criterion.column}"] = ",".join(map(str, order))
        else:
            fields[f"better:{criterion.column}"] = "lower" if criterion.sign > 0 else "higher"
    return fields


@dataclass
class StudyEditor:
    document: StudyDocument
    table: Path
    language: str = ""
    """Texts are set in this language, or else in the study's own."""
    decimal: str = "."
    """The decimal mark of a typed number that could be read either way."""

    def change(self, field: str, value: str) -> None:
        """Sets a field, such as "title" or "better:Income". "better:" is the outcome's."""
        kind, _, column = field.partition(":")
        document, value = self.document, printable(value)
        if kind in _TEXTS:
            self._set_text(_TEXTS[kind], value.strip())
        elif kind == "confidential":
            document.set(["unit", kind], bool(value) or None)
        elif kind == "role":
            self.roles().give(column, value)
        elif kind in ("outcome", "unit"):
            self.roles().give(
                *((value, kind) if value else (document.get(kind, "column"), "unused"))
            )
        elif kind == "label":
            self._set_text([*self._measure(column), kind], value.strip())
        elif kind in ("prefix", "suffix"):
            self._set_text([*self._measure(column), kind], _spaced(kind, value))
        elif kind == "reversed":
            document.set([*self._measure(column), kind], bool(value) or None)
        elif kind == "better":
            self._direct(column, value)
        elif kind == "order":
            self._reorder(column, value.split(","))
        else:
            raise InputError(Notice(f'A study has no field "{field}".'))

    def roles(self) -> RoleEditor:
        return RoleEditor(self.document, self.document.spec(), self.table)

    def add_missing_marks(self, marks: Sequence[str]) -> None:
        old = as_list(self.document.get("data", "missing") or [])
        self.document.set(["data", "missing"], list(dict.fromkeys([*old, *marks])))

    def set_bands(self, bands: Sequence[NamedBand]) -> None:
        """Cuts the score into these classes, given from the lowest scores up, or into none."""
        outcome = self.document.spec().outcome
        bands = [band for band in bands if band.name.strip() or band.start.strip()]
        names = [printable(band.name.strip()) for band in bands]
        if "" in names or len(set(names)) < len(names) or len(names) == 1:
            problem = "There must be two classes or more, each with a name of its own."
            raise InputError(Notice(problem, setting="outcome.bands"))
        settings: dict[str, Any] = dict.fromkeys(["bands", "scale", "cuts", "quantiles"])
        if bands and bands[0].start.strip():
            settings["bands"] = dict(zip(names, map(self._start, bands), strict=True))
        elif any(band.start.strip() for band in bands):
            settings |= {"scale": names[:: outcome.sign], "cuts": [*map(self._start, bands[1:])]}
        elif bands:
            is_same = outcome.quantiles and len(names) == len(outcome.scale)
            shares = outcome.quantiles if is_same else len(names)
            settings |= {"scale": names[:: outcome.sign], "quantiles": shares}
        for key, value in settings.items():
            self.document.set(["outcome", key], value)
        self._forget_names(set(outcome.scale) - set(names))

    def _start(self, band: NamedBand) -> float:
        if (number := parse_typed_number(band.start, self.decimal)) is None:
            problem = f'The class "{band.name}" needs a number as its lowest score.'
            raise InputError(Notice(problem, setting="outcome.bands"))
        return plain_number(number)

    def _forget_names(self, levels: set[str]) -> None:
        """Removes what the outcome calls these levels, in any language."""
        for key, names in dict(self.document.get("outcome", "names") or {}).items():
            if key in levels:
                self.document.set(["outcome", "names", key], None)
            elif isinstance(names, dict):
                for level in levels & names.keys():
                    self.document.set(["outcome", "names", key, level], None)

    def _measure(self, column: str) -> list[str | int]:
        if not column:
            return ["outcome"]
        if column not in self.document.criteria:
            raise InputError(Notice(f'"{column}" is no criterion.', column=column))
        return ["criteria", self.document.criteria[column]]

    def _set_text(self, path: KeyPath, text: str) -> None:
        """Sets a text in one language, and keeps those in the others."""
        document, own = self.document, own_language(self.document.settings)
        old, language = document.get(*path), self.language or own
        if isinstance(old, dict):
            key = closest_language(language, old) or language
            is_last = not text and set(old) <= {key}
            document.set(path if is_last else [*path, key], text or None)
        elif base_of(language) == base_of(own):
            document.set(path, text or None)
        elif text:
            document.set(path, ({own: old} if old else {}) | {language: text})

    def _direct(self, column: str, better: str) -> None:
        """The classes of a cut score keep their scores, so their order turns with it."""
        path = self._measure(column)
        outcome = None if column else self.document.spec().outcome
        if (
            outcome
            and self.document.get(*path, "scale")
            and (better == "lower") != (outcome.sign < 0)
        ):
            self._reorder("", [str(k) for k in reversed(range(len(outcome.scale)))])
        self.document.set([*path, "better"], better)

    def _reorder(self, column: str, order: Sequence[str]) -> None:
        """Puts the levels in this order of their present positions, worst first."""
        path = [*self._measure(column), "scale"]
        scale = self.document.get(*path) or []
        places = [[*path, code] for code in scale] if isinstance(scale, dict) else [path]
        for place in places:
            levels = self.document.get(*place) or []
            if sorted(order) != sorted(map(str, range(len(levels)))):
                raise InputError(Notice("The order must list each level once.", column=column))
            self.document.set(place, [levels[int(k)] for k in order])


def _spaced(kind: str, text: str) -> str:
    """Sets a word apart from its number, as in "72 years" and "EUR 5", but not a sign such as %."""
    if kind == "prefix":
        return f"{text} " if text[-1:].isalpha() else text
    is_word = text[:1].isalpha() and text[0] < "\u2e80"  # Chinese has no spaces.
    return f" {text}" if is_word else text
