"""Snapshot tests of explanations, for pytest with syrupy."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from syrupy.assertion import SnapshotAssertion
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from ci_explain.api import Edition
from ci_explain.embed.changes import diff_lines
from ci_explain.errors import InputError, abbreviated_list, counted
from ci_explain.notices import Notice
from ci_explain.publish.slugs import slugs_of
from ci_explain.render.results.streams import units_output

__all__ = ["ExplanationExtension", "assert_explanations_match"]

MOST_DIFFS = 10


class ExplanationExtension(SingleFileSnapshotExtension):
    """Keeps a text, or all the explanations of an edition, as one Markdown file."""

    file_extension = "md"
    _write_mode = WriteMode.TEXT

    def serialize(self, data: Any, **options: Any) -> str:
        if isinstance(data, Edition):
            return "\n".join(_explanations(data, (), "").values())
        if not isinstance(data, str):
            raise TypeError(f"Expected an Edition or a text, not {type(data).__name__}.")
        return data.rstrip("\n") + "\n"

    def diff_lines(self, serialized_data: Any, snapshot_data: Any) -> Iterator[str]:
        """Yields whole sentences, which syrupy's own diff would shorten."""
        yield from diff_lines(str(snapshot_data), str(serialized_data), "snapshot")[2:]


def assert_explanations_match(
    edition: Edition, snapshot: SnapshotAssertion, *, units: Sequence[str] = (), language: str = ""
) -> None:
    """Compares each unit's explanation with its own Markdown file, and fails with their diffs.

    `snapshot` is syrupy's fixture. `pytest --snapshot-update` writes the files.
    """
    __tracebackhide__ = True
    texts = _explanations(edition, [units] if isinstance(units, str) else units, language)
    markdown, diffs = snapshot.use_extension(ExplanationExtension), {}
    for unit, slug in slugs_of(list(texts)).items():
        if markdown(name=f"{slug}.{language}" if language else slug) != texts[unit]:
            result = markdown.executions[markdown.num_executions - 1]
            if result.exception:
                raise result.exception
            file = os.path.relpath(
                result.snapshot_location, Path(markdown.test_location.filepath).parent
            )
            diffs[unit] = (
                f"{file}: missing"
                if result.recalled_data is None
                else "\n".join(diff_lines(str(result.recalled_data), texts[unit], file))
            )
    if diffs:
        summary = f"{counted(len(diffs), 'explanation')} changed: {abbreviated_list(list(diffs))}."
        mend = "If the new sentences are right, run pytest --snapshot-update."
        raise AssertionError("\n\n".join([summary, *list(diffs.values())[:MOST_DIFFS], mend]))


def _explanations(edition: Edition, units: Sequence[str], language: str) -> dict[str, str]:
    """Returns by id what `explain --format markdown` prints for these units, or else for all."""
    explainer, _ = edition._wording(language)
    if not (ids := explainer.fitted.study.units.ids):
        raise InputError(Notice("This edition holds no ids.", "Fit the study file instead."))
    return {
        ids[row]: "".join(units_output(explainer, "markdown", [row], show_progress=False))
        for row in explainer.known.rows(edition._analysis.unit_ids(units))
    }
