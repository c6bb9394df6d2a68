"""What a formula says, as plain records."""

from typing import Any

from ci_explain.facts.formula.distance import Distance, Way
from ci_explain.facts.formula.scoring import NO_DRIVERS
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.render.results.json_values import as_in_the_file, json_value
from ci_explain.study.measures import Criterion
from ci_explain.study.reader import Study

FORMULA_COLUMNS = ("score", "lifted_by", "held_back_by", "next_outcome", "next_points")


def formula_record(study: Study) -> dict[str, Any] | None:
    if not (formula := study.formula):
        return None
    nodes = study.spec.nodes
    return {
        "source": formula.source,
        "fit": round(formula.fit, 6),
        "exact": formula.exact,
        "mean": formula.root.mean,
        "weights": {nodes[j].column: _brief(w) for j, w in formula.root.weights().items()},
    }


def unit_formula_record(study: Study, facts: UnitFacts) -> dict[str, Any]:
    """A unit has a score wherever the table or the formula gives it one."""
    formula, criteria = facts.formula, study.spec.criteria
    low, high = facts.score
    score = low if low == high and study.has_scores else None
    if formula and facts.origin == "new" and formula.score == formula.score:
        score = formula.score
    lifts, gaps = [
        [{"criterion": criteria[j].column, "points": _brief(points)} for j, points in side.criteria]
        for side in (formula.drivers if formula else NO_DRIVERS)
    ]
    below = formula.below if formula else None
    return {
        "score": None if score is None else json_value(score),
        "lifted_by": lifts,
        "held_back_by": gaps,
        "next": _distance_record(study, formula.next) if formula and formula.next else None,
        "below": below and {"outcome": study.classes.values[below.outcome], "points": below.points},
    }


def flat_formula_record(record: dict[str, Any]) -> dict[str, Any]:
    """Returns the cells of `FORMULA_COLUMNS` that are no plain values in a unit's record."""
    drivers = {
        key: [driver["criterion"] for driver in record[key]]
        for key in ("lifted_by", "held_back_by")
    }
    distance = record["next"] or {}
    return drivers | {f"next_{key}": distance.get(key) for key in ("outcome", "points")}


def _distance_record(study: Study, distance: Distance) -> dict[str, Any]:
    line, classes, nodes = distance.line, study.classes, study.spec.nodes
    outcome = classes.values[line.outcome] if classes.named else classes.sign * line.at
    return {
        "outcome": json_value(outcome),
        "points": line.points,
        "exact": distance.exact,
        "ways": [_way_record(nodes[way.node], way) for way in distance.ways],
        "joint": [_way_record(nodes[way.node], way) for way in distance.joint],
    }


def _way_record(criterion: Criterion, way: Way) -> dict[str, Any]:
    start, end = as_in_the_file(criterion, way.start), as_in_the_file(criterion, way.end)
    return {"criterion": criterion.column, "from": start, "to": end}


def _brief(number: float) -> float:
    return float(f"{number:.6g}")
