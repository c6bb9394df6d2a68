"""Units as JSON. Where they are thousands, worker processes word them."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ci_explain.caching import cached_property
from ci_explain.facts.catalog import FEW_RULES
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.new_units import NewUnits
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.render.fields import ALL_FIELDS, JSON_FIELDS, Fields
from ci_explain.render.records import unit_record_with_parts
from ci_explain.wording.explainer import Explainer

FEWEST_FOR_WORKERS = 2000

_as_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


@dataclass
class UnitJson:
    explainer: Explainer
    units: KnownUnits | NewUnits
    all_rules: bool
    fields: Fields = ALL_FIELDS

    def texts(self, rows: Sequence[int]) -> Iterator[str]:
        if len(rows) < FEWEST_FOR_WORKERS or not self.fields.needs.reasons:
            return map(self._text, self.units.facts(rows, self.fields.needs))
        from ci_explain.render.workers import map_in_workers

        return map_in_workers(self.batch, rows)

    def batch(self, rows: Sequence[int]) -> list[str]:
        return list(map(self._text, self.units.facts(rows, self.fields.needs)))

    def _text(self, facts: UnitFacts) -> str:
        floor, ceiling = facts.bounds[0].listed, facts.bounds[1].listed
        if len(floor) + len(ceiling) <= FEW_RULES or self.all_rules or not self.fields.has("rules"):
            record = unit_record_with_parts(self.explainer, facts, self.all_rules, self.fields)
            return _as_json(self.fields.of(record))
        # A unit may meet thousands of rules, whose ids are far quicker written than encoded.
        record = unit_record_with_parts(self.explainer, facts, False, self._without_rules)
        ids = self.explainer.catalog.quoted_ids([floor, ceiling])
        return _as_json(self.fields.of(record)).replace('"rules": []', f'"rules": [{ids}]', 1)

    @cached_property
    def _without_rules(self) -> Fields:
        return Fields(
            tuple(name for name in self.fields.names or JSON_FIELDS if name != "rules") or ("id",)
        )

    def __getstate__(self) -> dict[str, Any]:
        """Sends a worker the facts and the templates, from which it makes its own explainer."""
        return vars(self) | {"explainer": (self.explainer.known, self.explainer.templates)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, explainer=Explainer(*state["explainer"]))
