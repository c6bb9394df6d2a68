"""The commands. Each imports what it needs when it runs, so that --help answers at once."""

import atexit
import gc
import os

import click

from ci_explain.cli.drafts import init
from ci_explain.cli.embed import embed
from ci_explain.cli.files import fit, report, templates
from ci_explain.cli.results import (
    audit,
    check,
    classify,
    compare,
    explain,
    rules,
    suggest,
    validate,
)
from ci_explain.cli.serving import serve


@click.group(
    commands=[
        serve,
        init,
        check,
        rules,
        explain,
        classify,
        compare,
        validate,
        audit,
        suggest,
        report,
        embed,
        fit,
        templates,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="ci-explain")
def main() -> None:
    """Explain, in plain sentences, why each unit of an index has its rating.

    Start with `serve`, which opens the app, or with `init` on your table and then `report`.
    A unit is a row of the table, such as a country or a patient. STUDY is the file that `init`
    drafts, which says what the table means, or an edition that `fit` saved.
    """
    # A command makes many objects and next to no cycles, and multiplies no large matrices.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for plugins, pydantic would read the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
