"""What `audit` prints, and the same as a plain record."""

from collections.abc import Iterator
from unicodedata import combining, east_asian_width

from ci_explain.facts.audit.coherence import Member
from ci_explain.facts.audit.trials import NOISE, TRIALS
from ci_explain.render.escape import on_one_line
from ci_explain.render.pages import Pages
from ci_explain.render.results.lines import Record, json_lines
from ci_explain.wording.audit.chapter import AuditText, audit_findings, audit_text
from ci_explain.wording.audit.findings import AuditFindings
from ci_explain.wording.audit.tables import AuditTable
from ci_explain.wording.explainer import Explainer


def audit_output(explainer: Explainer, form: str) -> Iterator[str]:
    if form == "json":
        record = audit_record(explainer)
        units = record.pop("units")
        yield from json_lines(record, "units", units)
    elif form == "markdown":
        yield Pages(explainer).render("audit.md", audit=audit_text(explainer.unit, whole=True))
    else:
        lines = _text_lines(explainer, audit_text(explainer.unit, whole=True))
        yield from (f"{line}\n" for line in lines)


def audit_record(explainer: Explainer) -> Record:
    """Returns the audit as plain data. It lists no units of a confidential study."""
    audit, say, found = explainer.known.audit, explainer.say, AuditFindings(explainer.unit)
    columns = [node.column for node in explainer.fitted.spec.nodes]
    trials, reasons = audit.trials, audit.reasons

    def named(member: Member) -> str | list[str] | None:
        own = [columns[node] for node in member]
        return own[0] if len(own) == 1 else own or None

    return {
        "findings": [finding.text for finding in audit_findings(explainer.unit)],
        "scope": say.sentences([*(found.varied(trials) if trials else ()), *found.not_checked()]),
        "trials": trials
        and {
            "count": TRIALS,
            "noise": NOISE,
            "varied": [columns[each.node] for each in trials.branches if each.node >= 0],
            "not_varied_within": [columns[node] for node in trials.closed_pillars],
        },
        "reasons": reasons
        and {
            "units": reasons.units,
            "folds": reasons.folds,
            "tested": reasons.reasons,
            "held_out": _rounded(reasons.held_out),
            "own": _rounded(reasons.own),
        },
        "correlations": [
            {
                "first": named(each.first),
                "second": named(each.second),
                "correlation": _rounded(each.value),
                "flag": flag or ("alike" if each.value > 0 else "opposed"),
            }
            for flag, flagged in (("", audit.coherence.pairs), ("weak", audit.coherence.weak))
            for each in flagged
        ],
        "criteria": list(_criterion_records(explainer, names_units=found.names_units)),
        "units": list(_unit_records(explainer)) if found.names_units else [],
    }


def _criterion_records(explainer: Explainer, *, names_units: bool) -> Iterator[Record]:
    audit, study = explainer.known.audit, explainer.fitted.study
    for node, (criterion, shape) in enumerate(zip(study.spec.nodes, audit.shapes, strict=True)):
        matters = audit.importance.get(node)
        yield {
            "criterion": criterion.column,
            "parent": criterion.parent or None,
            "coverage": _rounded(shape.coverage),
            "skewness": _rounded(shape.skewness),
            "kurtosis": _rounded(shape.kurtosis),
            "outliers": sorted(study.units.ids[row] for row in shape.outliers if names_units),
            "correlation": _rounded(audit.with_parent.get(node)),
            "flags": audit.flags(node),
            "weight": matters and _rounded(matters.weight),
            "variance_share": matters and _rounded(matters.variance_share),
            "rank_shift": matters and _rounded(matters.rank_shift),
        }


def _unit_records(explainer: Explainer) -> Iterator[Record]:
    known, units = explainer.known, explainer.fitted.study.units
    audit, sparse = known.audit, set(known.audit.sparse_units)
    for row, (low, high) in enumerate(units.scores.tolist()):
        found, rank = audit.firmness.get(row), known.ranks.rank(low, high)
        flags = {
            "coverage": row in sparse,
            "rank": found and found.rank_in_doubt,
            "class": found and found.class_in_doubt,
        }
        yield {
            "id": units.ids[row],
            "name": units.names[row],
            "coverage": _rounded(float(audit.unit_coverage[row])),
            "rank": rank and rank.place,
            "rank_low": found and found.rank_low,
            "rank_high": found and found.rank_high,
            "class_share": found and found.class_share,
            "flags": [flag for flag, is_raised in flags.items() if is_raised],
        }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 6) + 0.0


def _text_lines(explainer: Explainer, audit: AuditText) -> Iterator[str]:
    marks = explainer.say.marks
    yield explainer.fitted.spec.title + marks.colon + audit.heading
    for finding in audit.findings:
        yield from ("", finding.heading + marks.stop + marks.space + finding.text)
    yield from ("", audit.scope_heading + marks.stop + marks.space + marks.space.join(audit.scope))
    if audit.details:
        yield from ("", audit.details_heading, *(f"- {detail}" for detail in audit.details))
    for table in (audit.criteria, *audit.ranks):
        yield from ("", table.heading, *_aligned(table))
        yield from ("", table.note) if table.note else ()


def _aligned(table: AuditTable) -> Iterator[str]:
    rows = [table.columns, *(("  " * r.depth + on_one_line(r.label), *r.cells) for r in table.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        yield "  ".join([row[0] + pads[0], *map(str.__add__, pads[1:], row[1:])])


def _width(text: str) -> int:
    """Returns the number of columns that a text takes in a terminal."""
    if text.isascii():
        return len(text)
    return sum(1 + (east_asian_width(c) in "WF") for c in text if not combining(c))
