"""Gives a column another part in a study."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ci_explain.draft.inspection.opening import Hints
from ci_explain.draft.pipeline import make_draft
from ci_explain.editing.columns import ROLES, TableColumn, roles_of, table_columns
from ci_explain.editing.document import Settings, StudyDocument
from ci_explain.errors import InputError
from ci_explain.notices import Notice
from ci_explain.study.spec import Spec

_KEYS = {
    "unit": ("unit", "column"),
    "name": ("unit", "name"),
    "period": ("data", "period"),
    "score": ("outcome", "score"),
    "total": ("outcome", "total"),
}

_DIRECTION_KEYS = ("better", "scale", "codes", "reversed", "cuts", "cuts_by")
"""These settings of a criterion make sense only together."""


class RoleEditor:
    def __init__(self, document: StudyDocument, spec: Spec, table: Path) -> None:
        self._document, self._spec, self._table = document, spec, table
        self._columns = {column.name: column for column in table_columns(spec, table)}

    def _column(self, name: str) -> TableColumn:
        if name not in self._columns:
            raise InputError(Notice(f'The table has no column "{name}".', file=str(self._table)))
        return self._columns[name]

    def give(self, name: str, role: str) -> None:
        """Gives the column this part, and takes from it the part that it had."""
        column, document = self._column(name), self._document
        if role not in ROLES:
            raise InputError(Notice(f'A column cannot be "{role}".', column=name))
        if role == column.role:
            return
        if column.role == "outcome":
            problem = f'"{name}" is what the study explains.'
            raise InputError(Notice(problem, "First make another column the outcome.", column=name))
        if role == "outcome":
            self._explain(column)
            return
        summed = self._spec.outcome.sum
        settings = column.first_settings(summed=summed) if role == "criterion" else {}
        self._release(name)
        if settings:
            document.add_criterion(settings)
        elif role == "group":
            document.set(["unit", "groups"], [*self._groups(), name])
        elif role in _KEYS:
            document.set(_KEYS[role], name)

    def rate_by_hand(self, levels: list[str], ratings: str, *, keep_outcome: bool) -> None:
        """Replaces the outcome by these levels, which a file of ratings is to give.

        With `keep_outcome`, the outcome was a wrong guess. It becomes a criterion, and the
        directions that were drawn from it go by the headings instead.
        """
        document, old = self._document, self._spec.outcome.column
        self._replace_outcome({"scale": levels, "ratings": ratings})
        if not (keep_outcome and old):
            return
        for name, position in document.criteria.items():
            if document.get("criteria", position, "better") and name in self._columns:
                document.set(["criteria", position, "better"], self._column(name).likely_direction)
        document.add_criterion(self._column(old).first_settings())

    def _groups(self) -> list[Any]:
        groups = self._document.get("unit", "groups") or []
        return groups if isinstance(groups, list) else [groups]

    def _release(self, name: str) -> None:
        document, spec = self._document, self._spec
        if name in document.criteria:
            parent = document.get("criteria", document.criteria[name], "parent")
            for position in document.criteria.values():
                if document.get("criteria", position, "parent") == name:
                    document.set(["criteria", position, "parent"], parent)
            for position, subscale in enumerate(spec.subscales):
                if document.get("subscales", position):
                    items = [item for item in subscale.items if item != name]
                    document.set(["subscales", position, "items"], items)
            document.remove_criterion(name)
        if name in spec.unit.groups:
            pairs = zip(self._groups(), spec.unit.groups, strict=False)
            document.set(["unit", "groups"], [kept for kept, own in pairs if own != name] or None)
        for section, key in _KEYS.values():
            if isinstance(by_language := document.get(section, key), dict):
                for language in [code for code, own in by_language.items() if own == name]:
                    document.set([section, key, language], None)
            elif getattr(getattr(spec, section), key) == name:
                document.set([section, key], None)
        if name == spec.data.period:
            document.set(["data", "period_order"], None)

    def _replace_outcome(self, settings: Settings) -> None:
        document = self._document
        for key, value in settings.items():
            document.set(["outcome", key], value)
        for key in document.get("outcome").keys() - settings.keys():
            document.set(["outcome", key], None)
        document.set(["formula"], None)
        document.set(["subscales"], None)

    def _explain(self, column: TableColumn) -> None:
        """Drafts again for this outcome, and takes whatever the user has not changed by hand."""
        new = self._draft(column.name)
        self._release(column.name)
        key = "total" if new and new["outcome"].get("sum") and column.role != "total" else "column"
        if not new or new["outcome"].get(key) != column.name:
            self._replace_outcome(column.first_settings())
            return
        old = self._draft(self._spec.outcome.column) or {"criteria": []}
        self._replace_outcome(new["outcome"])
        self._merge_criteria(_by_column(old), _by_column(new))

    def _draft(self, outcome: str) -> Settings | None:
        spec = self._spec
        with suppress(InputError):
            hints = Hints(
                unit=spec.unit.column if spec.unit.column != outcome else "",
                outcome=outcome,
                sheet=spec.data.sheet,
                encoding=spec.data.encoding,
            )
            return make_draft(self._table, hints).study
        return None

    def _merge_criteria(self, old: dict[str, Settings], new: dict[str, Settings]) -> None:
        document = self._document
        free = ("unused", "outcome", "score", "total")
        roles = roles_of(self._spec)
        for name in new:
            if name not in old and name in self._columns and roles.get(name, "unused") in free:
                document.add_criterion(new[name])
        for name in list(document.criteria):
            own = document.get("criteria", document.criteria[name])
            if name not in new and own == old.get(name):
                self._release(name)
        for name, position in document.criteria.items():
            if name in new:
                self._merge_settings(position, old.get(name, {}), new[name])

    def _merge_settings(self, position: int, old: Settings, new: Settings) -> None:
        document = self._document
        own = document.get("criteria", position)
        by_hand = {key for key in {**own, **old} if own.get(key) != old.get(key)}
        if by_hand & set(_DIRECTION_KEYS):
            by_hand |= set(_DIRECTION_KEYS)
        if new.get("parent") not in {None, *document.criteria}:
            by_hand.add("parent")
        for key in {**old, **new}:
            if key not in by_hand:
                document.set(["criteria", position, key], new.get(key))


def _by_column(settings: Settings) -> dict[str, Settings]:
    return {criterion["column"]: criterion for criterion in settings["criteria"]}
