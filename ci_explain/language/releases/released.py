"""The phrases of past releases, so that a publisher's copy of them stays valid.

Each line of released.txt holds a key, then a checksum of each text that was shipped under it, in
any language. A key that phrases.toml no longer has is retired.
"""

import json
import tomllib
import zlib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ci_explain.errors import abbreviated_list
from ci_explain.language.phrase_file import COUNTING, MEASURES, PhraseFile
from ci_explain.notices import Notice

RELEASED = Path(__file__).with_name("released.txt")
SUCCESSORS = Path(__file__).with_name("successors.toml")
MOST_LISTED = 30
CORRECTED = (
    *("caveat.gap_unused", "trust.gaps_effect", "scale.sum"),
    *("ranking.by_class", "ranking.highlights", "moves.thresholds"),
)
"""The phrases whose released text is not always true now. An unchanged copy of one gives way."""
FOR_EARLIER_PAGES = (
    *("peer.", "profile.ends", "sheet.key_dot", "sheet.key_bars", "sheet.key_brackets"),
    *("sheet.key_items", "ui.compact", "ui.used", "ui.reason", "ui.strip", "ui.limits"),
    *("ui.worse", "ui.better", "ui.scale", "ui.gaps", "ui.values", "ui.standing"),
    *("profile.among_all", "profile.in_group", "profile.strength", "profile.weakness"),
    "profile.its_",
)
"""The starts of the keys that only the page templates of earlier releases print."""


def checksum(entry: Any) -> str:
    text = json.dumps(entry, sort_keys=True, default=str)
    return f"{zlib.crc32(text.encode()) % 2**20:05x}"


@cache
def released_checksums() -> dict[str, list[str]]:
    lines = map(str.split, RELEASED.read_text("utf-8").splitlines())
    return {key: checksums for key, *checksums in lines}


def is_as_released(key: str, entry: Any) -> bool:
    return checksum(entry) in released_checksums().get(key, ())


def unknown_keys(file: PhraseFile, english: PhraseFile) -> list[str]:
    own_choice = (COUNTING, MEASURES)
    return [k for k in file.entries if k not in english.entries and not k.startswith(own_choice)]


def retired_keys(file: PhraseFile, english: PhraseFile) -> list[str]:
    return [key for key in unknown_keys(file, english) if key in released_checksums()]


def changed_keys(file: PhraseFile, shipped: Iterable[PhraseFile]) -> list[str]:
    """Lists the keys whose text is neither today's nor that of a release."""
    today = [each.entries for each in shipped]
    return [
        key
        for key, entry in file.entries.items()
        if all(entry != each.get(key) for each in today) and not is_as_released(key, entry)
    ]


def unprinted_notice(keys: Sequence[str], origin: str) -> Notice:
    """Tells a publisher of phrases that they have changed, and that are no longer printed."""
    successors = tomllib.loads(SUCCESSORS.read_text("utf-8"))
    named = [f"{key} (now {successors[key]})" if key in successors else key for key in keys]
    return Notice(
        "these phrases are no longer printed, so your wording of them is not used: "
        f"{abbreviated_list(named, MOST_LISTED)}.",
        "Delete them, or reword the phrases that took their place.",
        file=origin,
    )
