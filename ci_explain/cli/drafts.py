"""The command that drafts a study."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from ci_explain.cli.options import PATH
from ci_explain.console import emit, session, tell
from ci_explain.errors import InputError, counted
from ci_explain.progress import step


@contextmanager
def _collector_paused() -> Iterator[None]:
    """It would walk the millions of cells of a large table again and again, and free none."""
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
@click.option("--encoding", default="", metavar="NAME", help="The encoding of a text file.")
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
    help="Draft a built-in summed scale: apgar, gad-7, gcs or phq-9.",
)
@click.option(
    "--language", default="", metavar="CODE", help="Of the sheets, such as es, or several: en,es."
)
@click.option("--force", is_flag=True, help="Replace STUDY if it exists.")
@session()
def init(
    data: Path, output: Path | None, scale: str, language: str, force: bool, **hints: str
) -> None:
    """Draft a study file from a table."""
    # The search for pillars solves thousands of small systems, which threads only slow down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ci_explain.draft.choice import draft_study
    from ci_explain.draft.opening import Hints
    from ci_explain.files import write_file
    from ci_explain.study.languages.codes import language_codes

    if output and output.exists() and (not force or (data.exists() and output.samefile(data))):
        mend = (
            "Choose another name" if force else "Choose another name, or add --force to replace it"
        )
        raise InputError(f"{output} exists. {mend}.")
    languages = tuple(language_codes(language))
    folder = output.parent if output else Path()
    with _collector_paused(), step("Looking at the table"):
        draft = draft_study(data, folder, Hints(languages=languages, **hints), scale)
    if output:
        write_file(output, draft.text.encode())
    else:
        emit([draft.text])
    for notice in (*(draft.study.notices if draft.study else ()), *draft.doubts):
        tell(f"Note: {notice}")
    criteria = counted(len(draft.spec.criteria), "criterion", "criteria")
    if parts := len(draft.spec.parts):
        criteria += f", with {counted(parts, 'part')} below"
    outcome = draft.spec.outcome.column or draft.spec.outcome.label
    every = f" --language {','.join(languages)}" if languages[1:] else ""
    tell(
        f'The draft explains "{outcome}" for {counted(draft.unit_count, "unit")} '
        f"by {criteria}. Check the lines marked CONFIRM, "
        + (
            f"then run: ci-explain report {output} -o report{every}"
            if output
            else "and save it with -o."
        )
    )
