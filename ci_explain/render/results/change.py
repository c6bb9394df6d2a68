"""What `compare` prints."""

from collections.abc import Iterator

from ci_explain.facts.change.moves import Move
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.fitting.fitted import FittedStudy
from ci_explain.render.pages import Pages
from ci_explain.render.results.json_values import json_value
from ci_explain.render.results.lines import Record, csv_lines, json_lines
from ci_explain.render.results.rules import condition_record
from ci_explain.wording.explainer import Explainer
from ci_explain.wording.structure.change import ChangeText

CHANGE_COLUMNS = ("id", "name", "before", "after", "change", "cause", "crossed", "renamed", "text")
ORDER = ("up", "down", None, "new", "gone", "same")


def change_records(explainer: Explainer) -> Iterator[Record]:
    """Yields each unit of the new period in its order, then those that went."""
    wording = explainer.unit.changes
    assert wording
    moves, old = wording.moves, wording.moves.old.study.units
    for facts in explainer.known.of():
        move = moves.of(facts)
        before = move.before and _outcome(moves.old, move.before.outcome)
        after = _outcome(moves.new, facts.outcome)
        if visits := explainer.unit.visits:
            told = visits(facts)
            if not moves.new.spec.shows_total:
                before, after = visits.outcomes(facts)
        else:
            told = wording.told(facts, explainer.words.name(facts.id, facts.name))
        yield {
            "id": facts.id,
            "name": facts.name,
            "before": before,
            "after": after,
            "change": told.direction or None,
            "cause": move.cause or None,
            "crossed": _crossed(explainer, move),
            "renamed": None if move.renamed_from is None else old.ids[move.renamed_from],
            "text": _text(explainer, facts, told),
        }
    now_called = {was: moves.new.study.units.ids[row] for row, was in moves.pairing.renamed.items()}
    for row in moves.pairing.gone:
        yield {
            "id": old.ids[row],
            "name": old.names[row],
            "before": _outcome(moves.old, moves.before(row).outcome),
            "after": None,
            "change": "gone",
            "cause": None,
            "crossed": [],
            "renamed": now_called.get(row),
            "text": wording.gone(row),
        }


def _text(explainer: Explainer, facts: UnitFacts, told: ChangeText) -> str:
    """A patient's change is worded to follow the alerts and the verdict."""
    if not facts.tally:
        return told.text
    worded = explainer.unit(facts)
    verdict = explainer.say.sentences([worded.verdict, *worded.standing, told.text])
    return "\n".join([worded.opening, *worded.alerts, verdict])


def _outcome(fitted: FittedStudy, outcome: tuple[int, int]) -> str | float:
    """Returns an outcome as a table's cell would hold it, whatever the language."""
    worst, best = (json_value(fitted.study.classes.values[end]) for end in outcome)
    return worst if worst == best else f"{worst} to {best}"


def _crossed(explainer: Explainer, move: Move) -> list[Record]:
    if not move.reason:
        return []
    return [condition_record(explainer.words, move.reason.kind, c) for c in move.crossed]


def change_output(explainer: Explainer, form: str) -> Iterator[str]:
    findings, items = explainer.index.change_findings(), change_records(explainer)
    assert explainer.moves
    if form == "json":
        old, new = explainer.moves.old.study, explainer.moves.new.study
        head = {"since": old.period or None, "period": new.period or None, "findings": findings}
        yield from json_lines(head, "units", items)
    elif form == "csv":
        yield from csv_lines(CHANGE_COLUMNS, items)
    else:
        units, moves = list(items), explainer.moves
        # Ranges that overlap are "same" in a record, but no heading may call them unchanged.
        ways = [*map(moves.direction, range(len(moves.new.study.units)))]
        ways += ["gone"] * len(moves.pairing.gone)
        keys: dict[str | None, str] = {None: "unlike"}
        if moves.visits and moves.visits.comparable:
            keys = {None: "unclear", "same": "same_rating"}
        chapters = [
            (explainer.say(f"change.chapter.{keys.get(way, way)}"), texts)
            for way in ORDER
            if (
                texts := [unit["text"] for unit, own in zip(units, ways, strict=True) if own == way]
            )
        ]
        if form == "markdown":
            yield Pages(explainer).render("compare.md", findings=findings, chapters=chapters)
            return
        yield "\n".join(findings) + "\n"
        for heading, texts in chapters:
            yield f"\n{heading}{explainer.say.marks.colon.rstrip()}\n"
            yield from (f"\n{text}\n" for text in texts)
