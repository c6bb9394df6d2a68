"""Induction, the minimal set, and whole commands on large tables."""

import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.tools import (
    HDI,
    command,
    noisy_table,
    own_peak,
    ranked_table,
    table,
    timed,
    write_study,
)
from ci_explain.analysis import Analysis
from ci_explain.engine.induction.search import rules_that_fit
from ci_explain.engine.rule_base import Settings, fit_table
from ci_explain.engine.rules import Kind, Table
from ci_explain.facts.units.known_units import KnownUnits
from ci_explain.fitting.fitted import fit_study
from tests.reference import at_least_rules

TABLES = [(200, 12, None), (200, 20, 4), (10_000, 8, 5)]


def _induction(data: Table) -> tuple[float, list[int]]:
    return timed(lambda: [len(rules_that_fit(*data.oriented_for(kind)).rules) for kind in Kind])


def against_the_paper() -> str:
    data = table(200, 8, 4)
    fast, counts = min(_induction(data) for _ in range(3))
    views = [[part.tolist() for part in data.oriented_for(kind)] for kind in Kind]
    slow, expected = timed(lambda: [len(at_least_rules(*view)) for view in views])
    assert counts == expected
    return f"{fast:.3f} s against {slow:.1f} s line by line: {slow / fast:,.0f} times as fast"


def fitting(units: int, criteria: int, classes: int | None) -> str:
    data = table(units, criteria, classes)
    seconds, (floors, ceilings) = _induction(data)
    whole, rule_base = timed(lambda: fit_table(data, Settings()))
    size = sum(len(rule_set.minimal) for rule_set in rule_base.rule_sets)
    proof = (
        "proven" if rule_base.proven else f"bound {sum(s.lower_bound for s in rule_base.rule_sets)}"
    )
    return (
        f"{floors:,} + {ceilings:,} rules in {seconds:.2f} s; "
        f"with the minimal set ({size}, {proof}) {whole:.1f} s; {own_peak()} MB"
    )


def explaining(data: Table, rated: int | None = None, method: str = "") -> str:
    with TemporaryDirectory() as folder:
        study = write_study(Path(folder), data, rated, method)
        return str(command("explain", study, "--format", "json"))


def areas(units: int) -> str:
    with TemporaryDirectory() as folder:
        study = write_study(Path(folder), ranked_table(units, 7, 10), groups=300)
        return str(command("explain", study, "--format", "json"))


def choosing_reasons() -> str:
    with TemporaryDirectory() as folder:
        study = Analysis.open(write_study(Path(folder), table(2500, 9, 5))).study
    fitted = fit_study(study)
    seconds, count = timed(lambda: sum(1 for _ in KnownUnits(fitted).of()))
    return f"{seconds:.1f} s CPU, {1000 * seconds / count:.1f} ms a unit"


def summed_scale(patients: int, items: int) -> str:
    points = np.floor(table(patients, items, 2).values + 2).clip(0, 3).astype(int)
    names = [f"Item {j + 1}" for j in range(items)]
    rows = [["Patient", *names], *([f"p{k}", *row] for k, row in enumerate(points.tolist()))]
    with TemporaryDirectory() as folder:
        Path(folder, "data.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        Path(folder, "study.toml").write_text(
            'title = "Benchmark"\ndata.path = "data.csv"\nunit.column = "Patient"\n'
            f"[outcome]\nsum = true\nbands = {{ Low = 0, Middle = {items}, High = {2 * items} }}\n"
            + "".join(f'[[criteria]]\ncolumn = "{name}"\ncodes = [0, 1, 2, 3]\n' for name in names)
        )
        return str(command("explain", Path(folder, "study.toml"), "--format", "json"))


def classifying() -> str:
    header, *rows = csv.reader(HDI.with_name("hdi.csv").read_text("utf-8").splitlines())
    known, rng = np.array([row[1:5] for row in rows], float), np.random.default_rng(0)
    results = []
    with TemporaryDirectory() as folder:
        edition, new = Path(folder, "hdi.json"), Path(folder, "new.csv")
        command("fit", HDI, "-o", edition)
        for count in (1000, 10_000):
            values = (rng.choice(known, count) * rng.normal(1, 0.05, (count, 4))).round(3).tolist()
            lines = (",".join(map(str, [f"n{k}", *unit])) for k, unit in enumerate(values))
            new.write_text("\n".join([",".join(header[:5]), *lines]))
            usage = command("classify", edition, new, "--format", "json")
            results.append(f"{count:,} units {usage}")
        usage = command("classify", edition, new, "--format", "json", "--fields", "id,likely")
        results.append(f"their id and likely alone {usage}")
    return "; ".join(results)


BENCHMARKS: dict[str, Callable[[], str]] = {
    "paper-200x8": against_the_paper,
    **{f"fit-{n}x{m}": partial(fitting, n, m, classes) for n, m, classes in TABLES},
    "explain-3000x15": lambda: explaining(table(3000, 15, 4)),
    "areas-3000x7": partial(areas, 3000),
    "areas-33000x7": partial(areas, 33_000),
    "explain-6000x6": lambda: explaining(table(6000, 6, None)),
    "explain-20000x6": lambda: explaining(table(20_000, 6, None)),
    "explain-33000x7": lambda: explaining(noisy_table(33_000, 7, 5)),
    "reasons-2500x9": choosing_reasons,
    "summed-1000x100": partial(summed_scale, 1000, 100),
    "wide-200x60": lambda: explaining(table(200, 60, 4)),
    "approximate-1000x10": lambda: explaining(table(1000, 10, 4), method="confidence = 0.9"),
    "construct-1000x10": lambda: explaining(table(1000, 10, 4), rated=100),
    "limited-5000x20": lambda: explaining(table(5000, 20, 4)),
    "classify": classifying,
}
