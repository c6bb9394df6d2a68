"""Rebuilds reports/, the README's picture and the output quoted in the docs."""

import contextlib
import re
import shlex
import shutil
import tempfile
from itertools import product
from pathlib import Path

from click.testing import CliRunner, Result

from ci_explain.cli import main

ROOT = Path(__file__).parents[1]
DOCS = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SAMPLES = {
    "hdi": "--unit Switzerland Brazil Somalia",
    "gcs": "--new examples/gcs/new.csv",
    "phq9": "--unit P03 P07",
    "towns": "--unit Puddlecombe",
    "stocks": "--unit A1",
}
LANGUAGES = ("en", "fr", "es", "ru", "zh", "ar")
TRANSLATED = {"hdi": "Brazil", "phq9": "P07"}
"""The one sheet of each study that is kept in every language."""
TRANSLATED_FOLDER = ROOT / "reports" / "languages"
_QUOTED = re.compile(r"```console\n\$ ci-explain (.*)\n((?:.*\n)*?)```")


def run(line: str) -> Result:
    with contextlib.chdir(ROOT):
        return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def report(name: str, options: str) -> Result:
    return run(f"report examples/{name}/study.toml -o reports/{name} {SAMPLES[name]} {options}")


def translated_sheets(name: str, language: str, formats: str) -> dict[str, bytes]:
    """By file name, such as hdi-brazil.fr.pdf. The rest of the report is left out, to be small."""
    with tempfile.TemporaryDirectory() as folder:
        options = f"--unit {TRANSLATED[name]} --language {language} --format {formats}"
        result = run(f"report examples/{name}/study.toml -o {shlex.quote(folder)} {options}")
        if result.exit_code or "No installed font" in result.stderr:
            raise SystemExit(result.stderr)
        sheets = Path(folder, "units").iterdir()
        return {f"{name}-{path.stem}.{language}{path.suffix}": path.read_bytes() for path in sheets}


def rebuild_translated() -> None:
    sheets: dict[str, bytes] = {}
    for name, language in product(TRANSLATED, LANGUAGES):
        sheets |= translated_sheets(name, language, "pdf,markdown")
    shutil.rmtree(TRANSLATED_FOLDER, ignore_errors=True)
    TRANSLATED_FOLDER.mkdir()
    for file, content in sheets.items():
        (TRANSLATED_FOLDER / file).write_bytes(content)


def with_fresh_output(document: str) -> str:
    """Reruns each console block. One that ends in "..." keeps its number of lines."""

    def fresh(block: re.Match[str]) -> str:
        result, old = run(block[1]), block[2].splitlines()
        lines = (result.stdout or result.stderr).splitlines()
        if old[-1:] == ["..."]:
            lines = [*lines[: len(old) - 1], "..."]
        return "\n".join([f"```console\n$ ci-explain {block[1]}", *lines, "```"])

    return _QUOTED.sub(fresh, document)


def rebuild() -> None:
    import pypdfium2

    for name in SAMPLES:
        if (result := report(name, "--format html,pdf,markdown")).exit_code:
            raise SystemExit(result.stderr)
    rebuild_translated()
    page = pypdfium2.PdfDocument(ROOT / "reports/hdi/units/brazil.pdf")[0]
    page.render(scale=1.5).to_pil().quantize(64).save(ROOT / "docs/sheet.png", optimize=True)
    for path in DOCS:
        path.write_text(with_fresh_output(path.read_text("utf-8")), "utf-8", newline="\n")


if __name__ == "__main__":
    rebuild()
