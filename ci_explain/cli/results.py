"""The commands that print a result."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ci_explain.cli.options import (
    PATH,
    fields_option,
    format_option,
    joint_option,
    language_option,
    open_study,
    period_option,
    study_argument,
    templates_option,
    text_or_json_option,
)
from ci_explain.console import printed
from ci_explain.errors import InputError
from ci_explain.notices import Notice, notify

if TYPE_CHECKING:
    from ci_explain.analysis import Analysis

EXPORTS = ("eiscore", "eiscore-classes", "ruleml", "rulelearn-metadata")


@click.command()
@study_argument
@period_option
@printed
def check(study: Path, period: str) -> Iterable[str]:
    """Show what was read, skipped, missing or inconsistent."""
    from ci_explain.wording.checkup import checkup

    analysis = open_study(study, period)
    return [f"{line}\n" for line in checkup(analysis.study, saved=analysis.saved is not None)]


@click.command()
@study_argument
@period_option
@click.option(
    "--all/--minimal",
    "all_rules",
    default=None,
    help="All rules, or the minimal set. [default: minimal, but all for eiscore]",
)
@click.option("--units", is_flag=True, help="Add the units that meet each rule.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "markdown", "json", "csv", *EXPORTS], case_sensitive=False),
    default="text",
    show_default=True,
)
@click.option(
    "--subscale", default="", metavar="NAME", help="The subscale to export for another tool."
)
@language_option
@templates_option
@printed
def rules(
    study: Path,
    period: str,
    all_rules: bool | None,
    units: bool,
    form: str,
    subscale: str,
    language: str,
    templates: Path | None,
) -> Iterable[str]:
    """List the fewest rules that explain every unit."""
    from ci_explain.analysis import notices
    from ci_explain.render.results.rules import rules_output

    if units and form in EXPORTS:
        raise InputError(
            Notice(
                f"--format {form} has no place for units.",
                "Leave them out.",
                command_mend="Leave out --units.",
            )
        )
    if subscale and form not in EXPORTS:
        raise InputError(Notice(f"--format {form} lists every subscale.", "Leave out --subscale."))
    analysis = open_study(study, period)
    if form in EXPORTS:
        if language:
            notify(f"--format {form} holds no sentences, so --language changes nothing.")
        return _export(analysis, form, all_rules, subscale)
    if form == "markdown":
        from ci_explain.render.results.streams import rules_markdown

        explainer = analysis.explainer(templates, language=language)
        lines = rules_markdown(explainer, bool(all_rules), units)
    else:
        of_rules = analysis.rule_explainer(templates, language)
        lines = rules_output(of_rules, form, bool(all_rules), units)
    notify(*notices.about_listed_rules(analysis.fitted))
    return lines


def _export(
    analysis: "Analysis", form: str, all_rules: bool | None, subscale: str
) -> Iterator[str]:
    from ci_explain.analysis import notices
    from ci_explain.facts.catalog import Catalog
    from ci_explain.fitting.fitted import fit_study
    from ci_explain.render.exports.choice import study_to_export
    from ci_explain.render.exports.eiscore import eiscore_lines
    from ci_explain.render.exports.rulelearn import metadata_lines, ruleml_lines

    study = study_to_export(analysis.study, subscale)
    if subscale or form == "rulelearn-metadata":
        notify(*analysis.study.notices)  # Otherwise they come when the whole study is fitted.
    if form == "rulelearn-metadata":
        return metadata_lines(study)
    if all_rules is None:
        # EI-SCORE places new units by choosing among all rules.
        all_rules = form != "ruleml"
    fitted = fit_study(study) if subscale else analysis.fitted
    notify(*notices.about_listed_rules(fitted))
    catalog = Catalog(fitted)
    chosen = catalog.everything() if all_rules else catalog.minimal
    if form == "ruleml":
        return ruleml_lines(fitted, chosen)
    return eiscore_lines(study, chosen, as_classes=form == "eiscore-classes")


@click.command()
@study_argument
@period_option
@click.argument("units", nargs=-1, metavar="[UNIT]...")
@click.option("--all", "all_rules", is_flag=True, help="List every rule a unit meets.")
@format_option
@fields_option
@language_option
@templates_option
@printed
def explain(
    study: Path,
    period: str,
    units: tuple[str, ...],
    all_rules: bool,
    form: str,
    fields: str | None,
    language: str,
    templates: Path | None,
) -> Iterable[str]:
    """Say why each unit, or each UNIT named, has its rating."""
    from ci_explain.render.results.streams import fields_for, units_output

    analysis = open_study(study, period)
    chosen = fields_for(form, fields, analysis.study)
    explainer = analysis.explainer(templates, language=language)
    rows = explainer.known.rows(analysis.unit_ids(units))
    # On a terminal the explanations themselves show the progress.
    piped = not sys.stdout.isatty()
    return units_output(
        explainer, form, rows, all_rules=all_rules, fields=chosen, show_progress=piped
    )


@click.command()
@study_argument
@click.argument("new_data", type=PATH)
@click.option(
    "--period",
    default="",
    metavar="PERIOD",
    help="The year or visit of NEW_DATA to use. [default: the latest]",
)
@joint_option
@format_option
@fields_option
@language_option
@templates_option
@printed
def classify(
    study: Path,
    period: str,
    new_data: Path,
    joint: bool,
    form: str,
    fields: str | None,
    language: str,
    templates: Path | None,
) -> Iterable[str]:
    """Place and explain the new units in the table NEW_DATA."""
    from ci_explain.analysis.languages import new_units_in_language_of
    from ci_explain.render.results.streams import fields_for, units_output

    # The rules are the latest, or the edition's own: the period chooses among the new rows.
    analysis = open_study(study, "")
    chosen = fields_for(form, fields, analysis.study)
    new = analysis.new_units(new_data, joint, period=period)
    explainer = analysis.explainer(templates, language=language)
    new = new_units_in_language_of(new, explainer.known)
    rows, piped = range(len(new.units)), not sys.stdout.isatty()
    return units_output(explainer, form, rows, new=new, fields=chosen, show_progress=piped)


@click.command()
@study_argument
@period_option
@text_or_json_option
@printed
def validate(study: Path, period: str, form: str) -> Iterable[str]:
    """Measure how well the rules place units that they have not seen."""
    from ci_explain.facts import validation
    from ci_explain.render.results.streams import validation_output

    read = open_study(study, period).study
    notify(*read.notices)
    return validation_output(read, validation.validate(read), form)


@click.command()
@study_argument
@period_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "markdown", "json"], case_sensitive=False),
    default="text",
    show_default=True,
)
@language_option
@templates_option
@printed
def audit(
    study: Path, period: str, form: str, language: str, templates: Path | None
) -> Iterable[str]:
    """Check the data, and how firm the ranks and reasons are."""
    from ci_explain.render.results.audit import audit_output

    analysis = open_study(study, period).without_a_search()
    return audit_output(analysis.explainer(templates, language=language), form)


@click.command()
@study_argument
@click.option(
    "-n",
    "count",
    type=click.IntRange(1),
    default=5,
    show_default=True,
    metavar="N",
    help="How many to list.",
)
@text_or_json_option
@language_option
@templates_option
@printed
def suggest(
    study: Path, count: int, form: str, language: str, templates: Path | None
) -> Iterable[str]:
    """List the unrated units that are most worth rating next."""
    from ci_explain.analysis import Analysis
    from ci_explain.analysis.suggesting import suggestion_records
    from ci_explain.render.results.lines import json_lines

    analysis = Analysis.open(study, being_rated=True)
    notify(*analysis.study.notices)
    found = suggestion_records(analysis, count, language, templates)
    return json_lines({}, "units", found) if form == "json" else [f"{s['text']}\n" for s in found]


@click.command()
@click.argument("first", type=PATH, metavar="OLD")
@click.argument("second", type=PATH, metavar="[NEW]", required=False)
@click.option(
    "--since", default="", metavar="PERIOD", help="The old period. [default: the one before]"
)
@period_option
@format_option
@language_option
@templates_option
@printed
def compare(
    first: Path,
    second: Path | None,
    since: str,
    period: str,
    form: str,
    language: str,
    templates: Path | None,
) -> Iterable[str]:
    """Say who moved, and why.

    Give two studies or editions as OLD and NEW, or one study with several periods.
    """
    from ci_explain.analysis.comparing import moves_since
    from ci_explain.render.results.change import change_output

    analysis = open_study(second or first, period)
    moves = moves_since(analysis, open_study(first, since) if second else since)
    return change_output(analysis.explainer(templates, moves, language), form)
