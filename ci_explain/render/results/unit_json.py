"""Units as JSON. Where they are thousands, worker processes word them."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from ci_explain.caching import cached_property
from ci_explain.facts.catalog import FEW_RULES
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.facts.units.new_units import NewUnits
from ci_explain.facts.units.unit import UnitFacts, in_blocks
from ci_explain.render.results.fields import ALL_FIELDS, JSON_FIELDS, Fields
from ci_explain.render.results.records import unit_record_with_parts
from ci_explain.wording.explainer import Explainer
from ci_explain.wording.unit.explanation import UnitText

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
            return chain.from_iterable(map(self.block, in_blocks(rows)))
        from ci_explain.render.workers import map_in_workers

        return map_in_workers(self.block, in_blocks(rows))

    def block(self, rows: Sequence[int]) -> list[str]:
        """Takes all the units through each step before the next, which is quicker."""
        needs = self.fields.needs
        units = list(self.units.facts(rows, needs))
        worded = [self.explainer.unit(facts) if needs.reasons else None for facts in units]
        return list(map(self._text, units, worded))

    def _text(self, facts: UnitFacts, worded: UnitText | None) -> str:
        listed = facts.bounds[0].listed, facts.bounds[1].listed
        # A unit may meet thousands of rules, whose ids are far quicker written than encoded.
        apart = (
            sum(map(len, listed)) > FEW_RULES and self.fields.has("rules") and not self.all_rules
        )
        fields = self._without_rules if apart else self.fields
        record = unit_record_with_parts(self.explainer, facts, self.all_rules, fields, worded)
        text = _as_json(self.fields.of(record))
        if not apart:
            return text
        return text.replace(
            '"rules": []', f'"rules": [{self.explainer.catalog.quoted_ids(listed)}]', 1
        )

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
