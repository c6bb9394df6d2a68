"""Arguments and options that several commands share."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from ci_explain.analysis import Analysis

PATH = click.Path(path_type=Path, readable=False)

study_argument = click.argument("study", type=PATH)
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["text", "markdown", "json", "csv"], case_sensitive=False),
    default="text",
    show_default=True,
)
fields_option = click.option(
    "--fields",
    metavar="NAMES",
    help="Keep only these JSON fields or CSV columns, such as id,likely.",
)
text_or_json_option = click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json"], case_sensitive=False),
    default="text",
    show_default=True,
)
templates_option = click.option(
    "--templates", type=PATH, metavar="DIR", help="A folder of your own templates and phrases."
)
language_option = click.option(
    "--language",
    default="",
    metavar="CODE",
    help="The language of the text: en, fr, es, ru, zh or ar. [default: the study's, or en]",
)
period_option = click.option(
    "--period", default="", metavar="PERIOD", help="The year or visit to use. [default: the latest]"
)
joint_option = click.option(
    "--joint", is_flag=True, help="Revise the rules to fit all the new units together."
)


class OpenStudies(dict[tuple[Path, str], "Analysis"]):
    """As the `obj` of several commands' contexts, it lets them read and fit each study once."""


def open_study(study: Path, period: str) -> "Analysis":
    from ci_explain.analysis import Analysis

    studies = click.get_current_context().ensure_object(OpenStudies)
    key = Path(os.path.realpath(study.parent), study.name), period
    if key not in studies:
        studies[key] = Analysis.open(study, period=period)
    return studies[key]
