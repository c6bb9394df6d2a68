"""Whole commands beside those of release 1, which is taken from the repository's history."""

import json
import subprocess
import tarfile
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.tools import HDI, ROOT, command, table, write_study

COMMIT = "9cb23ae"
QUICK_SECONDS = 5
REPEATS = 5
"""A quick command is run so often, in turns with the other, and its best run counts."""


def check_out(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def beside_release_1(study: Path | None = None, name: str = "rules") -> str:
    """By default on release 1's own HDI example, which both can read."""
    with TemporaryDirectory() as folder:
        codes = [check_out(Path(folder, "release-1")), ROOT]
        hdi = codes[0] / HDI.relative_to(ROOT)
        study = study or hdi
        outputs = [Path(folder, "old.json"), Path(folder, "new.json")]
        for code in codes:
            # This fills the cache of bytecode.
            command(name, hdi, code=code)
        runs = []
        for _ in range(REPEATS):
            pairs = zip(codes, outputs, strict=True)
            runs.append(
                [command(name, study, "--format", "json", code=c, output=o) for c, o in pairs]
            )
            if runs[0][0].cpu > QUICK_SECONDS:
                break
        old, new = (min(usage.cpu for usage in side) for side in zip(*runs, strict=True))
        before, now = map(_minimal_set, outputs) if name == "rules" else ("", "")
    return f"release 1 {old:.2f} s CPU{before}; now {new:.2f} s CPU{now}: {old / new:.1f} times"


def _minimal_set(output: Path) -> str:
    found = json.loads(output.read_text("utf-8"))
    proof = "proven" if found["proven_minimal"] else f"at least {found['lower_bound']}"
    return f" ({len(found['rules'])} rules, {proof})"


def synthetic(units: int, criteria: int, name: str) -> str:
    with TemporaryDirectory() as folder:
        return beside_release_1(write_study(Path(folder), table(units, criteria, 4)), name)


BENCHMARKS: dict[str, Callable[[], str]] = {
    "rules-hdi": beside_release_1,
    "rules-200x10": partial(synthetic, 200, 10, "rules"),
    "rules-1000x8": partial(synthetic, 1000, 8, "rules"),
    "explain-hdi": partial(beside_release_1, name="explain"),
    "explain-200x10": partial(synthetic, 200, 10, "explain"),
    "explain-1000x8": partial(synthetic, 1000, 8, "explain"),
}
