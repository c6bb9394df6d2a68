"""A study's criteria and outcome as another tool sees them: named columns with a direction."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from ci_explain.engine.rules import Kind
from ci_explain.errors import abbreviated_list
from ci_explain.notices import Notice, notify
from ci_explain.render.escape import printable
from ci_explain.render.office.shared import NOT_IN_XML
from ci_explain.study.measures import Criterion
from ci_explain.study.units import Study
from ci_explain.tables.cells import cell_text


@dataclass(frozen=True)
class ExportedAttribute:
    name: str
    sign: int = 1
    """It is -1 where a lower number is better."""
    levels: tuple[str, ...] = ()
    """Worst first. A number has none."""

    def rises(self, kind: Kind) -> bool:
        """Tells whether a rule of this kind bounds its numbers, or its levels, from below."""
        return self.sign == kind.sign

    def number(self, oriented: float) -> str:
        """Spells a number as the table has it, to the last digit."""
        return repr(self.sign * oriented + 0.0)


def criteria_of(study: Study) -> list[ExportedAttribute]:
    return [_criterion(criterion) for criterion in study.spec.criteria]


def _criterion(criterion: Criterion) -> ExportedAttribute:
    # Under the column's own name, a tool would hold the measurements against the points.
    name = f"{criterion.column} points" if criterion.is_measured else criterion.column
    return ExportedAttribute(_text(name), criterion.sign, tuple(map(_text, criterion.scale)))


def outcome_of(study: Study) -> ExportedAttribute:
    outcome = study.spec.outcome
    name = outcome.column or outcome.total or outcome.label or ("Total" if outcome.sum else "Score")
    if outcome.is_cut and not outcome.holds_classes:
        name = f"{name} class"
    if study.classes.named:
        return ExportedAttribute(_text(name), levels=tuple(map(_text, outcome.scale)))
    return ExportedAttribute(_text(name), outcome.sign)


def _text(name: str) -> str:
    """Puts a name on one line, with no character that XML forbids."""
    return NOT_IN_XML.sub("\ufffd", printable(cell_text(name)))


def warn_of_points(study: Study) -> None:
    if columns := [f'"{each.column}"' for each in study.spec.criteria if each.cuts]:
        example = next(_criterion(each).name for each in study.spec.criteria if each.cuts)
        notify(
            Notice(
                f"The rules test the points that cuts give to {abbreviated_list(columns)}, "
                "not the measurements.",
                f'Give the other tool those points, in columns named as "{example}".',
            )
        )


def respelled(
    attributes: Sequence[ExportedAttribute],
    *,
    name: Callable[[ExportedAttribute], str],
    level: Callable[[str], str],
    reserved: Collection[str] = (),
) -> list[ExportedAttribute]:
    """Gives distinct names and levels that a format can hold. A notice lists each change."""
    names = _distinct([each.name for each in attributes], list(map(name, attributes)), reserved)
    result, changes = [], []
    for old, new_name in zip(attributes, names, strict=True):
        levels = _distinct(old.levels, list(map(level, old.levels)))
        result.append(replace(old, name=new_name, levels=tuple(levels)))
        pairs = zip([old.name, *old.levels], [new_name, *levels], strict=True)
        changes += [f'"{before}" as "{after}"' for before, after in pairs if before != after]
    if changes:
        listed = ", ".join(dict.fromkeys(changes))
        problem = f"This format cannot hold some names, so it has {listed}."
        notify(Notice(problem, "Spell them so in the other tool's table."))
    return result


def _distinct(
    given: Sequence[str], wanted: Sequence[str], reserved: Collection[str] = ()
) -> list[str]:
    """A name that needed no change goes first, and keeps its spelling."""
    names, taken = list(wanted), set(reserved)
    for place in sorted(range(len(names)), key=lambda place: given[place] != wanted[place]):
        while not names[place] or names[place] in taken:
            names[place] += "_"
        taken.add(names[place])
    return names
