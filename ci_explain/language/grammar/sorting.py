"""The order of names."""

import re
import unicodedata
from collections.abc import Sequence

from ci_explain.tables.cells import without_accents

_AFTER_EVERY_LETTER = "\uffff"


def sort_key(
    name: str, *, own_letters: Sequence[str], skips: Sequence[str], by_pinyin: bool
) -> str:
    """Returns a key that disregards case and accents, and puts a2 before a10.

    `own_letters` follow the letter that they are built on, as ñ follows n. `skips` do not count at
    the start of a name.
    """
    text = unicodedata.normalize("NFC", name.casefold())
    for start in skips:
        text = text.removeprefix(start)
    for letter in filter(None, own_letters):
        text = text.replace(letter, without_accents(letter) + _AFTER_EVERY_LETTER)
    if by_pinyin:
        from pypinyin import Style, lazy_pinyin

        text = " ".join(lazy_pinyin(text, style=Style.TONE3))
    return re.sub(r"\d+", lambda number: number[0].zfill(20), without_accents(text))
