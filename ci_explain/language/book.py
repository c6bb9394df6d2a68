"""The files of phrases that make up a language, in the order in which they are asked."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from babel import Locale, UnknownLocaleError
from babel.core import get_global

from ci_explain.caching import cached_property
from ci_explain.errors import InputError, abbreviated_list, counted, raise_faults
from ci_explain.language.grammar.conventions import BRITISH, Conventions
from ci_explain.language.phrase_file import (
    COUNTING,
    PhraseFile,
    phrase_faults,
    read_phrases,
    read_shipped_phrases,
)
from ci_explain.language.releases.released import is_as_released, unknown_keys, unprinted_notice
from ci_explain.language.releases.upgrade import FEW_PHRASES, upgraded
from ci_explain.language.templates import LANGUAGE_FILE, Templates
from ci_explain.notices import Notice
from ci_explain.study.languages.codes import as_code, base_of

FILE = "phrases.toml"
SAME_BY_CHANCE = 0.1
ENGLISH_ONLY = frozenset(
    [
        *("frame.of", "frame.count", "frame.a", "frame.an", "frame.lacks"),
        *("words.links", "words.countable", "words.uncountable"),
        *("words.spans", "words.verbs", "words.names", "words.people"),
        *("frame.share_of", "frame.score_for", "frame.scored"),
        *("frame.on", "frame.share", "unit.it", "unit.its", "unit.it_person", "unit.its_person"),
    ]
)
"""What english.py needs to fit a label into a sentence. No other language has these keys."""


@dataclass(frozen=True)
class PhraseBook:
    files: tuple[PhraseFile, ...]
    """The files in the order in which they are asked: the publisher's first, and English last."""
    tag: str
    """The language's code, such as "es-MX"."""
    is_translated: bool
    """Whether a language's own file lies over the English, and brings its own grammar."""
    notices: tuple[Notice, ...]
    reworded: frozenset[str]
    """The keys that the publisher has given words of their own."""
    missing: tuple[str, ...]
    """The keys that the language lacks, and for which the English is printed."""

    @property
    def english(self) -> PhraseFile:
        return self.files[-1]

    @cached_property
    def locale(self) -> Locale:
        """The source of numbers and lists. A region that has none takes those of the language."""
        for tag in (self.tag, base_of(as_code(self.tag))):
            with suppress(ValueError, UnknownLocaleError):
                return Locale.parse(tag.replace("-", "_"))
        origin = next((file.origin for file in self.files if _tag_of(file) == self.tag), "")
        subject = "language" if origin else f'The language "{self.tag}"'
        raise InputError(Notice(f'{subject} must be a code such as "en-GB".', file=origin))

    @cached_property
    def conventions(self) -> Conventions:
        return BRITISH if self.tag == "en-GB" else Conventions.of(self.locale)

    @cached_property
    def left_in_english(self) -> frozenset[tuple[str, str]]:
        """The origin and key of each phrase that is English, and so is counted as English is.

        In a file that is translated all but throughout, a phrase is the same only by chance, as
        "{points} points" is in French. That is never so of ordinals.
        """
        english, found = self.english.entries, set()
        for file in self.files:
            with_forms = [key for key, entry in file.entries.items() if isinstance(entry, dict)]
            same = {key for key in with_forms if file.entries[key] == english.get(key)}
            if len(same) <= SAME_BY_CHANCE * len(with_forms):
                same &= {"ordinal"}
            found |= {(file.origin, key) for key in same}
        return frozenset(found)

    def table(self, name: str) -> dict[str, Any]:
        """Merges, from all files, one of the tables whose keys each language chooses."""
        merged: dict[str, Any] = {}
        for file in reversed(self.files):
            for key, entry in file.tables[name].items():
                both = isinstance(entry, dict) and isinstance(merged.get(key), dict)
                merged[key] = merged[key] | entry if both else entry
        return merged

    def faults(self) -> Iterator[Notice]:
        keys = (key for file in self.files for key in file.entries)
        counting = [key.removeprefix(COUNTING) for key in keys if key.startswith(COUNTING)]
        forms = {
            name for key, entry in self.table("agreement").items() for name in _names(key, entry)
        }
        for table in ("nouns", "noun_forms"):
            forms.update(
                *(entry for entry in self.table(table).values() if isinstance(entry, dict))
            )
        for file in self.files[:-1]:
            yield from phrase_faults(
                file, self.english, forms=forms - {"gender"}, counting=counting
            )


def _names(key: str, entry: str | dict[str, str]) -> list[str]:
    return [key] if isinstance(entry, str) else list(entry)


def languages_of(templates: Templates) -> list[str]:
    found = filter(None, map(LANGUAGE_FILE.fullmatch, templates.files))
    return list(dict.fromkeys(["en", *(match[1] for match in found)]))


def open_book(templates: Templates, language: str) -> PhraseBook:
    """Reads and checks the phrases of a language.

    With no `language`, the publisher's phrases.toml lies over the English and names its own.
    """
    english = read_shipped_phrases(templates.defaults[FILE], FILE)
    reworded = read_phrases(templates.overrides.get(FILE, b""), templates.path(FILE))
    code = _code_of(language, templates) if language else ""
    name, files, notices = f"languages/{code}.toml", [], []
    if name in templates.overrides:
        files.append(read_phrases(templates.overrides[name], templates.path(name)))
    if name in templates.defaults:
        files.append(read_shipped_phrases(templates.defaults[name], name))
        notices += _other_script(language, code)
    elif (shared := f"languages/{_base(code)}.toml") in templates.defaults and not _other_script(
        code, _base(code)
    ):
        files.append(read_shipped_phrases(templates.defaults[shared], shared))
    is_translated = bool(files) and _base(code) != "en"
    if not language or _base(_tag_of(reworded) or "en") == _base(code):
        files.insert(0, reworded)
    elif name not in templates.overrides and _differs(reworded, english):
        notices.append(
            Notice(
                f'{reworded.origin} is in another language, so it is not used for "{language}".',
                f"Put that language's phrases in {name}.",
                file=reworded.origin,
            )
        )
    tag = language.replace("_", "-")
    if "-" not in tag:
        tags = map(_tag_of, files if is_translated else [*files, english])
        tag = next((own for own in tags if own and (not code or _base(own) == code)), code)
    book = _book_of(files, english, templates, tag, is_translated)
    raise_faults(list(book.faults()))
    return replace(book, notices=(*notices, *book.notices))


def _book_of(
    files: list[PhraseFile], english: PhraseFile, templates: Templates, tag: str, translated: bool
) -> PhraseBook:
    """Brings the publisher's files up to date, and finds what the language lacks."""
    shipped = [file.without(unknown_keys(file, english)) for file in files if file.is_shipped]
    own = [file for file in files if not file.is_shipped]
    # A phrases.toml with a few keys may name a language for its numbers alone.
    is_whole = translated or any(len(file.entries) > FEW_PHRASES for file in own)
    is_own_language = is_whole and not shipped and _base(tag) != "en"
    upgrades = [
        upgraded(file, [*shipped, english], templates, is_own_language=is_own_language)
        for file in own
    ]
    layers = [*(each.file for each in upgrades), *shipped]
    missing = _missing_keys(layers, english) if translated or is_own_language else []
    if is_own_language and missing:
        lost = sum(len(each.unprinted) for each in upgrades)
        notices = [_missing_notice(layers[-1], missing, tag, lost)]
    else:
        notices = [unprinted_notice(u.unprinted, u.file.origin) for u in upgrades if u.unprinted]
        notices += [_missing_notice(layers[-1], missing, tag)] if missing else []
    reworded = frozenset(key for each in upgrades for key in each.reworded)
    return PhraseBook((*layers, english), tag, translated, tuple(notices), reworded, tuple(missing))


def _code_of(language: str, templates: Templates) -> str:
    """Returns the code of the file that serves a language: "es" for "es-MX", unless it has one."""
    known = {code.lower(): code for code in languages_of(templates)}
    for wanted in (language.lower().replace("_", "-"), _base(language)):
        if wanted in known:
            return known[wanted]
    choices = f"Choose from {', '.join(known.values())}, or add languages/{_base(language)}.toml"
    raise InputError(
        Notice(
            f'There are no phrases in the language "{language}".',
            f"{choices} to a folder of templates.",
            setting="language",
            command_mend=f"{choices} to a folder of --templates.",
        )
    )


def _other_script(language: str, code: str) -> list[Notice]:
    """Returns a notice if `language` is written in another script than the file for `code`."""
    asked, shipped = _script_of(language), _script_of(code)
    if not asked or asked == shipped:
        return []
    names = Locale("en").scripts
    problem = (
        f'There are no phrases for "{language}" in {names.get(asked, asked)} script, so the '
        f"sentences are in {names[shipped]} script."
    )
    mend = f"Add languages/{language}.toml to a folder of templates."
    return [Notice(problem, mend, setting="language")]


def _script_of(tag: str) -> str:
    """Returns the script that a tag names or implies, as "Hant" for "zh-TW", or else ""."""
    code = as_code(tag).replace("-", "_")
    full = get_global("likely_subtags").get(code, code)
    return next((part for part in full.split("_") if len(part) == 4), "")


def _base(tag: str) -> str:
    return re.split("[-_]", tag.lower())[0]


def _tag_of(file: PhraseFile) -> str:
    tag = file.entries.get("language", "")
    return tag if isinstance(tag, str) else ""


def _differs(file: PhraseFile, english: PhraseFile) -> bool:
    return any(
        entry != english.entries.get(key) and not is_as_released(key, entry)
        for key, entry in file.entries.items()
    )


def _missing_keys(files: list[PhraseFile], english: PhraseFile) -> list[str]:
    given = {"language", *ENGLISH_ONLY, *(key for file in files for key in file.entries)}
    keys = [key for key in english.entries if key not in given]
    # The app speaks only the shipped languages.
    return keys if files[-1].is_shipped else [key for key in keys if not key.startswith("app.")]


def _missing_notice(file: PhraseFile, keys: list[str], tag: str, lost: int = 0) -> Notice:
    dated = f"has {counted(lost, 'phrase')} that only earlier releases print, and " if lost else ""
    problem = (
        f"{file.origin} {dated}lacks {counted(len(keys), 'phrase')}, for which the English is "
        f"used: {abbreviated_list(keys)}."
    )
    if file.is_shipped:
        return Notice(problem, file=file.origin)
    mend = f"`ci-explain templates DIR --missing {tag}` prints them, to translate and add."
    return Notice(problem, mend, file=file.origin)


def missing_phrases(templates: Templates, language: str) -> dict[str, Any]:
    """Returns the English of each phrase that a language lacks, by key."""
    reworded = read_phrases(templates.overrides.get(FILE, b""), templates.path(FILE))
    is_in_phrases = _base(_tag_of(reworded)) == _base(language)
    book = open_book(templates, "" if is_in_phrases else language)
    return {key: book.english.entries[key] for key in book.missing}
