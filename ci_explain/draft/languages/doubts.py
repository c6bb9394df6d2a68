"""What a user who asked for languages must still translate or check."""

from collections.abc import Sequence

from ci_explain.draft.languages.texts import is_english, without_regions
from ci_explain.language.book import languages_of
from ci_explain.language.templates import load_templates


def phrase_doubts(languages: Sequence[str]) -> list[str]:
    if is_english(languages):
        return []
    shipped = languages_of(load_templates())
    return [
        f'No sentences are built in for "{code}". Sheets need languages/{code}.toml in a folder '
        "of --templates."
        for code in without_regions(languages)
        if code not in shipped
    ]


def label_doubts(languages: Sequence[str]) -> list[str]:
    """For a draft whose labels are the table's."""
    if is_english(languages):
        return []
    codes = without_regions(languages)
    how = f', with lines such as label.{codes[1]} = "..."' if codes[1:] else ""
    return [
        "Sheets print the title, labels and levels as the table has them. "
        f"Put them into {', '.join(codes)} where they are not{how}."
    ]
