"""Headings such as "patient" and "date" in the languages of a draft."""

from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from ci_explain.draft.inspection.profile import Profile
from ci_explain.draft.languages.texts import known_texts
from ci_explain.draft.words import plain_words


def glossed(columns: Sequence[Profile], languages: Sequence[str]) -> list[Profile]:
    """A column with such a heading is then guessed at as one with the English would be."""
    meanings = {
        "*".join(map(plain_words, heading.split("*"))): english
        for texts in known_texts(languages).values()
        for english, headings in texts.headings.items()
        for heading in headings
    }

    def with_gloss(column: Profile) -> Profile:
        found = (english for own, english in meanings.items() if fnmatchcase(column.words, own))
        return replace(column, gloss=gloss) if (gloss := next(found, "")) else column

    return list(map(with_gloss, columns))
