"""The formula that a study declares, applied to its table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ci_explain.arrays import Bools, Floats
from ci_explain.formula.terms import Term
from ci_explain.study.formulas.settings import FormulaPart, direction_of
from ci_explain.study.spec import Spec
from ci_explain.tables.cells import cell_text


@dataclass(frozen=True)
class UnusableValue:
    """A value that the formula cannot take. `unit` is its position, or None for a whole column."""

    unit: int | None
    column: str
    problem: str
    mend: str


def declared_term(spec: Spec, numbers: Floats) -> Term:
    """Returns the study's formula, with the goalposts of "range" taken from `numbers`."""
    return _term(spec, spec.formula, numbers, spec.outcome.sign)


def _term(spec: Spec, part: FormulaPart, numbers: Floats, direction: int) -> Term:
    """`direction` is 1 where a larger result of this part is better, and -1 where a smaller is."""
    direction *= part.direction
    column = spec.node_of(part.column) if part.column else -1
    parts = tuple(_term(spec, each, numbers, direction) for each in part.parts if each.weight)
    goalposts = part.goalposts
    if goalposts == "range":
        values = Term(column=column, parts=parts, mean=part.mean).unscaled(numbers)
        goalposts = [float(np.fmin.reduce(values)), float(np.fmax.reduce(values))]
        if part.column and direction != direction_of(spec.nodes[column]):
            goalposts.reverse()
    return Term(
        column=column,
        parts=parts,
        goalposts=(goalposts[0], goalposts[1]) if goalposts else None,
        **{key: getattr(part, key) for key in ("mean", "weight", "log", "power", "times", "plus")},
    )


def unusable_values(spec: Spec, term: Term, numbers: Floats) -> list[UnusableValue]:
    """Returns the faults of the innermost parts that have any, since those cause the others."""
    inner = [fault for part in term.parts for fault in unusable_values(spec, part, numbers)]
    return inner or list(_own_faults(spec, term, numbers))


def _own_faults(spec: Spec, term: Term, numbers: Floats) -> Iterator[UnusableValue]:
    for part in term.parts if term.mean == "geometric" else ():
        problem = "is below zero, which a geometric mean cannot take."
        mend = "Give that part goalposts, or use an arithmetic mean."
        yield from _at(spec, part, numbers, part.evaluate(numbers) < 0, problem, mend)
    values = term.unscaled(numbers)
    if term.log and (values <= 0).any():
        mend = "Correct it or leave it blank, or remove log from that part."
        yield from _at(spec, term, numbers, values <= 0, "has no logarithm.", mend)
    elif term.goalposts and term.goalposts[0] == term.goalposts[1]:
        problem = 'all units have the same value, so goalposts = "range" are equal.'
        mend = "Give that part goalposts = [worst, best], or remove it."
        yield UnusableValue(None, _first_column(spec, term), problem, mend)
    else:
        is_undefined = ~np.isnan(values) & ~np.isfinite(term.rescaled(values))
        is_undefined |= (values < 0) & (term.power != 1) & (not term.goalposts)
        mend = "Correct it, or check that part's power and times."
        yield from _at(spec, term, numbers, is_undefined, "gives no usable number.", mend)


def _at(
    spec: Spec, term: Term, numbers: Floats, faulty: Bools, problem: str, mend: str
) -> Iterator[UnusableValue]:
    values = term.unscaled(numbers)
    for unit in np.flatnonzero(faulty).tolist():
        what = "the mean that holds it" if term.parts else cell_text(float(values[unit]))
        yield UnusableValue(
            unit, _first_column(spec, term), f"in the formula, {what} {problem}", mend
        )


def _first_column(spec: Spec, term: Term) -> str:
    return spec.nodes[next(iter(term.weights()))].column


def settings_of_term(term: Term, columns: Sequence[str]) -> dict[str, Any]:
    """Returns a term as a study would declare it, with its numbers at six significant digits."""
    settings: dict[str, Any] = {} if term.parts else {"column": columns[term.column]}
    plain = Term()
    for key in ("mean", "weight", "log", "goalposts", "power", "times", "plus"):
        if (value := getattr(term, key)) != getattr(plain, key):
            value = list(value) if key == "goalposts" else value
            settings[key] = float(f"{value:.6g}") if isinstance(value, float) else value
    if term.parts:
        settings["parts"] = [settings_of_term(part, columns) for part in term.parts]
    return settings
