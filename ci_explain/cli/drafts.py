"""The command that drafts a study."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from ci_explain.cli.options import PATH
from ci_explain.console import emit, session, tell
from ci_explain.errors import InputError
from ci_explain.progress import step


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pauses the collector, which would walk a large table's cells often and free none."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@click.command()
@click.argument("data", type=PATH)
@click.option(
    "-o", "--output", type=PATH, metavar="STUDY", help="Where to write it. [default: print it]"
)
@click.option("--unit", default="", metavar="COLUMN", help="The column that names the units.")
@click.option("--outcome", default="", metavar="COLUMN", help="The class or score to explain.")
@click.option("--sheet", default="", metavar="NAME", help="The sheet of a workbook.")
@click.option("--encoding", default="", metavar="NAME", help="The encoding of the table's text.")
@click.option(
    "--dictionary",
    default="",
    metavar="FILE_OR_SHEET",
    help="A table of the columns' codes and descriptions, or COINr's iMeta.",
)
@click.option(
    "--scale",
    default="",
    metavar="NAME",
    help="Draft a built-in summed scale: apgar, audit-c, dass-21, epds, gad-7, gcs, news2, phq-8, "
    "phq-9 or who-5.",
)
@click.option(
    "--language",
    default="",
    metavar="CODE",
    help="The language of the sheets, such as es, or several: en,es.",
)
@click.option("--force", is_flag=True, help="Replace STUDY if it exists.")
@session()
def init(data: Path, output: Path | None, language: str, force: bool, **hints: str) -> None:
    """Draft a study file from a table."""
    from ci_explain.draft.inspection.opening import Hints
    from ci_explain.draft.pipeline import make_draft
    from ci_explain.study.languages.codes import language_codes

    if output and output.exists() and not force:
        raise InputError(f"{output} exists. Choose another name, or add --force to replace it.")
    languages = tuple(language_codes(language))
    with _collector_paused(), step("Looking at the table"):
        draft = make_draft(data, Hints(languages=languages, **hints))
    if output:
        draft.save(output)
    else:
        emit([draft.text])
    for notice in (*draft.notices, *draft.doubts):
        tell(f"Note: {notice}")
    every = f" --language {','.join(languages)}" if languages[1:] else ""
    then = f"then run: ci-explain report {output} -o report{every}"
    tell(
        f"{draft.summary} Check the lines marked CONFIRM, "
        + (then if output else "and save it with -o.")
    )
