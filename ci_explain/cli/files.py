"""The commands that write files."""

import contextlib
import sys
from pathlib import Path

import click

from ci_explain.cli.options import (
    PATH,
    joint_option,
    open_study,
    period_option,
    study_argument,
    templates_option,
)
from ci_explain.console import emit, session, tell
from ci_explain.errors import counted
from ci_explain.notices import notify


@click.command()
@study_argument
@period_option
@click.argument("more_units", nargs=-1, metavar="")
@click.option("-o", "--output", type=PATH, required=True, metavar="DIR", help="The folder to fill.")
@click.option(
    "--format",
    "formats",
    multiple=True,
    default=["html,pdf"],
    metavar="LIST",
    help="Any of html,pdf,markdown,docx,xlsx. [default: html,pdf]",
)
@click.option(
    "--unit", "units", multiple=True, metavar="UNIT...", help="Write only these units' sheets."
)
@click.option("--new", type=PATH, metavar="NEW_DATA", help="Make sheets for these new units.")
@joint_option
@click.option(
    "--since", metavar="OLD_OR_PERIOD", help="Show the change since a study, edition or period."
)
@click.option("--no-change", is_flag=True, help="Leave out the change since the period before.")
@click.option("--book", is_flag=True, help="Also bind the report and all sheets into book.pdf.")
@click.option(
    "--language",
    "languages",
    multiple=True,
    metavar="LIST",
    help="Any of en,fr,es,ru,zh,ar. Several get a subfolder each. [default: the study's, or en]",
)
@templates_option
@click.option(
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="How many processes make PDFs. [default: all cores]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Make the PDFs on this Dask cluster.")
@click.option("--check", is_flag=True, help="Write nothing; exit 1 if DIR is out of date.")
@session()
def report(
    study: Path,
    period: str,
    more_units: tuple[str, ...],
    output: Path,
    formats: tuple[str, ...],
    units: tuple[str, ...],
    new: Path | None,
    joint: bool,
    since: str | None,
    no_change: bool,
    book: bool,
    languages: tuple[str, ...],
    templates: Path | None,
    jobs: int | None,
    scheduler: str | None,
    check: bool,
) -> None:
    """Write the index report and a sheet for each unit."""
    from ci_explain.analysis import publishing
    from ci_explain.publish.cluster import dask_executor

    if more_units and not units:
        commas = " Put commas between languages, as in en,fr." if languages else ""
        raise click.UsageError(
            f'Unexpected "{more_units[0]}".{commas} To choose sheets, use --unit.'
        )
    names = [name.strip().lower() for group in formats for name in group.split(",")]
    analysis = open_study(study, period)
    with (
        dask_executor(scheduler) if scheduler else contextlib.nullcontext() as executor,
        publishing.open_site(
            analysis,
            publishing.ReportRequest(
                folder=output,
                since=since,
                change=not no_change,
                formats=names,
                units=units + more_units,
                new=new,
                joint=joint,
                templates=templates,
                jobs=jobs,
                executor=executor,
                read_only=check,
                book=book,
                language=languages,
            ),
        ) as site,
    ):
        if not check:
            site.write(analysis.inputs)
            emit(f"{path}\n" for path in site.entry_pages)
        elif differences := site.differences():
            emit(f"{name}: {difference}\n" for name, difference in differences.items())
            files = counted(len(differences), "file")
            tell(f"{output} is out of date in {files}. {site.how_to_renew(differences)}")
            sys.exit(1)
        else:
            tell(f"{output} is up to date.")


@click.command()
@study_argument
@period_option
@click.option(
    "-o", "--output", type=PATH, required=True, metavar="EDITION.json", help="The file to write."
)
@session()
def fit(study: Path, period: str, output: Path) -> None:
    """Freeze an edition, which every command takes in place of STUDY."""
    open_study(study, period).save(output)
    emit([f"{output}\n"])


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option(
    "--missing", metavar="LANGUAGE", help="Only print the phrases that this language in DIR lacks."
)
@session()
def templates(folder: Path, missing: str | None) -> None:
    """Copy the default templates and phrases out, to edit them."""
    from ci_explain.language.book import missing_phrases
    from ci_explain.language.phrase_file import as_toml
    from ci_explain.language.templates import copy_templates, load_templates

    if missing:
        phrases = missing_phrases(load_templates(folder), missing)
        emit([as_toml(phrases)])
        mend = " Translate them, and put them at the top of its file." if phrases else ""
        tell(f'The language "{missing}" lacks {counted(len(phrases), "phrase")}.{mend}')
        return
    written, kept = copy_templates(folder)
    emit(f"{folder / name}\n" for name in written)
    if kept:
        notify(f"{counted(len(kept), 'file')} already there stayed as before.")
    tell(f"Keep only the files you change, and pass --templates {folder}.")
