"""The phrase book at work: whole sentences with named slots, numbers, lists and order."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from decimal import Decimal
from functools import partial
from typing import Any

from ci_explain.caching import cached_property
from ci_explain.errors import InputError
from ci_explain.facts.memo import MOST_KEPT, memoized
from ci_explain.facts.rounding import exact_places
from ci_explain.language.book import open_book
from ci_explain.language.grammar import plurals
from ci_explain.language.grammar.conventions import BRITISH, Conventions
from ci_explain.language.grammar.marks import Marks
from ci_explain.language.grammar.sorting import sort_key
from ci_explain.language.phrase_file import COUNTING, MEASURES, is_by_gender, phrase_forms
from ci_explain.language.slots import (
    Amount,
    Name,
    NameWithArticle,
    Phrase,
    Slots,
    amount,
    fill,
    joined,
    name_with,
    with_article,
)
from ci_explain.language.templates import Templates
from ci_explain.notices import Notice

Choose = Callable[[plurals.Forms, Any, Conventions], str | None]


class Phrases:
    def __init__(self, templates: Templates, language: str = "") -> None:
        self.book = book = open_book(templates, language)
        self.language, self.notices = book.tag, list(book.notices)
        self.common: dict[str, str] = {}
        """The slots that every phrase may use."""
        self.gender = ""
        """The gender of the study's word for a unit."""
        self._entries = {k: entry for f in reversed(book.files) for k, entry in f.entries.items()}
        self._joins = list(book.table("joins").values())
        self._is_plain = not (self._joins or any(key.startswith(COUNTING) for key in self._entries))
        self._phrases: dict[tuple[str, float | None, str], Phrase] = {}
        self._lists: dict[int, str] = {}
        self.minus, decimal, group, *_ = book.conventions
        self._symbols = str.maketrans({".": decimal, ",": group, "-": self.minus})
        self._as_python = (decimal, group, self.minus) == (".", ",", "-")

    def __call__(self, key: str, count: float | None = None, /, **slots: object) -> str:
        """Fills a phrase, in the form that suits `count`. A slot with a capital gets a capital."""
        if not (phrase := self._phrases.get(chosen := (key, count, self.gender))):
            phrase = self._phrases[chosen] = self._phrase(key, count)
        text, names, before_a_stop = phrase
        if count is not None and "count" in names:
            slots["count"] = self._count(count)
        for slot in before_a_stop:
            if str(slots.get(slot)).endswith("."):
                # The dot of an abbreviation also ends the sentence.
                text = text.replace(f"{{{slot}}}.", f"{{{slot}}}")
        if NameWithArticle in map(type, slots.values()):
            for slot, value in slots.items():
                if isinstance(value, NameWithArticle):
                    slots[slot] = with_article(value)
                    text = re.sub(rf"(^|[.!?] )\{{{slot}\}}", rf"\1{{{slot.capitalize()}}}", text)
        elif self._is_plain and names <= slots.keys():
            return text.format_map(slots)
        return self._fill(key, text, Slots(self.common, **slots))

    def _phrase(self, key: str, count: float | None) -> Phrase:
        if len(self._phrases) >= MOST_KEPT:
            self._phrases.clear()
        return self._parsed(key, self._text(key, count))

    @memoized
    def _parsed(self, key: str, text: str) -> Phrase:
        if "%" in text and self.book.is_translated and key not in self.book.reworded:
            text = re.sub(r"(?<=[\d}])\s?%", self._before_percent + "%", text)
        return Phrase.of(text)

    def is_reworded(self, *prefixes: str) -> bool:
        """Tells whether the publisher has their own words for a key with one of these starts."""
        reworded = self.book.reworded
        return bool(reworded) and any(key.startswith(prefixes) for key in reworded)

    def prefers(self, special: str, *general: str) -> bool:
        """Tells whether a phrase for a special case may be printed in place of general ones.

        It may not where the language lacks it, or where the publisher reworded only the others.
        """
        reworded = self.book.reworded
        return special in reworded or (
            special not in self.book.missing and reworded.isdisjoint(general)
        )

    def tell_if_replaced(self, key: str, *, by: str, where: str) -> None:
        """Adds a notice if the publisher has reworded a phrase, but not the one printed for it."""
        book = self.book
        if key in book.reworded and by not in book.reworded and by not in book.missing:
            origin = next(file.origin for file in book.files if key in file.entries)
            problem = f"your wording of {key} is no longer printed {where}."
            if (notice := Notice(problem, f"Reword {by}.", file=origin)) not in self.notices:
                self.notices.append(notice)

    def _count(self, count: float) -> str:
        return self.number(count, exact_places(count) if count % 1 else 0)

    def _fill(self, key: str, text: str, slots: Slots) -> str:
        if self._is_plain:
            return text.format_map(slots)
        return fill(text, slots, joins=self._joins, counting=partial(self._counting, key, slots))

    def _counting(self, key: str, slots: Slots, name: str, form: str) -> str:
        if isinstance(unit := slots[name], Name):
            text = self._text(COUNTING + form, 1 + unit.plural, plurals.agreeing, unit.gender)
            return self._fill(key, text, Slots(self.common, name=unit.bare))
        if not isinstance(number := slots[name], Amount):
            origin = next(file.origin for file in self.book.files if key in file.entries)
            raise InputError(
                Notice(
                    f'in "{key}", {{{name}}} is no number, so it cannot take the form "{form}".',
                    f"Write {{{name}}}.",
                    file=origin,
                )
            )
        text = self._text(COUNTING + form, number.value, plurals.agreeing)
        return self._fill(key, text, Slots(self.common, count=self._count(number.value)))

    def _text(
        self,
        key: str,
        count: float | None = None,
        choose: Choose = plurals.cardinal,
        gender: str = "",
    ) -> str:
        if isinstance(entry := self._entries[key], str):
            return entry
        for forms, locale in self._candidates(key, gender or self.gender):
            text = forms.get("other") if count is None else choose(forms, count, locale)
            if text is not None:
                return text
        problem = f'The phrase "{key}" has no form for {count}.'
        raise InputError(Notice(problem, 'Add its form "other".'))

    @memoized
    def _candidates(self, key: str, gender: str) -> list[tuple[plurals.Forms, Conventions]]:
        """Returns the forms that each file gives, and the language whose plurals they follow."""
        book, found = self.book, list[tuple[plurals.Forms, Conventions]]()
        for file in (file for file in book.files if key in file.entries):
            entry = file.entries[key]
            locale = BRITISH if (file.origin, key) in book.left_in_english else book.conventions
            forms = entry.get(gender, entry.get("masculine", {})) if is_by_gender(entry) else entry
            found.append((forms if isinstance(forms, dict) else {"other": forms}, locale))
        return found

    def setting(self, name: str) -> Any:
        """Returns the value of a key of [writing]."""
        return self._entries[f"writing.{name}"]

    @property
    def name(self) -> str:
        """The language's own name for itself."""
        return str(self.setting("name"))

    @property
    def direction(self) -> str:
        return str(self.setting("direction"))

    @cached_property
    def marks(self) -> Marks:
        return Marks(**{mark.name: self(f"marks.{mark.name}") for mark in fields(Marks)})

    @property
    def letters(self) -> str:
        """Every character that these phrases can print."""
        files = self.book.files
        texts = [text for file in files for text in _all_texts([file.entries, file.tables])]
        if self.book.is_translated:
            texts += self.book.locale.months["format"]["wide"].values()
            texts.append(self.book.locale.date_formats["long"].pattern)
        return "".join(sorted(set("".join([*texts, *self._symbols.values(), self.join("  ")]))))

    def words(self, key: str) -> list[str]:
        return list(self._entries[key])

    def recognised(self, key: str) -> list[str]:
        """Lists words to look for in the study's own texts, which may have stayed English."""
        english = self.book.english.entries[key] if self.book.is_translated else []
        return [word.lower() for word in (*self._entries[key], *english)]

    def mentions(self, text: str, key: str) -> bool:
        """Tells whether a text holds one of the words that are listed under `key`."""
        spaced = self.setting("length_in") == "words"
        whole = re.findall(r"\w+", text.lower()) if spaced else text.lower()
        return any(word in whole for word in self.recognised(key))

    def section(self, name: str) -> dict[str, str]:
        keys = (key for key in self._entries if key.startswith(f"{name}."))
        return {key.removeprefix(f"{name}."): self(key) for key in keys}

    def number(self, value: float, places: int = 0) -> str:
        whole = isinstance(value, int) and not places
        digits = f"{value:,}" if whole else f"{value + 0.0:,.{places}f}"
        return amount(digits if self._as_python else digits.translate(self._symbols), value)

    def exact(self, value: float) -> str:
        """Formats a number with as many decimals as it has."""
        return self.number(value, exact_places(value))

    @cached_property
    def _measures(self) -> dict[str, str]:
        """The key of each unit of measure, by any of its forms."""
        keys = (key for key in self._entries if key.startswith(MEASURES))
        return {word: key for key in keys for word in phrase_forms(self._entries[key])}

    def agreeing_suffix(self, suffix: str, value: float, places: int) -> str:
        """Makes a unit of measure that the language knows agree with the number as printed."""
        if not (key := self._measures.get(word := suffix.strip())):
            return suffix
        printed: Any = Decimal(f"{value:.{places}f}")
        return suffix.replace(word, self._text(key, printed, plurals.agreeing))

    def measured(self, digits: str, *, prefix: str, suffix: str) -> str:
        """Joins a number to its units. A currency sign stands where the language puts it."""
        if prefix and not suffix and "Sc" in map(unicodedata.category, prefix):
            return self("frame.money", sign=prefix, amount=digits).strip()
        if self._before_percent and suffix.lstrip().startswith("%"):
            suffix = self._before_percent + suffix.lstrip()
        return prefix + digits + suffix

    @cached_property
    def _before_percent(self) -> str:
        """The space that the locale puts between a number and "%", if any."""
        if self.language == "en-GB":
            return ""
        space = re.search(r"\s(?=%)", self.book.locale.percent_formats[None].pattern)
        return "\xa0" if space else ""

    def small(self, count: int) -> str:
        """Returns a count in words, or in digits where the phrase book has no word for it."""
        words = self._entries["words.numbers"]
        return amount(words[count], count) if count < len(words) else self.number(count)

    def number_or_none(self, count: int) -> str:
        return self.number(count) if count else amount(self("findings.none"), 0)

    def ordinal(self, place: int) -> str:
        text = self._text("ordinal", place, plurals.ordinal)
        slots = Slots(self.common, count=self.number(place))
        return amount(self._fill("ordinal", text, slots), place)

    def join(self, items: Sequence[str]) -> str:
        """Joins items as the language does, such as "a, b and c"."""
        if (count := len(items)) == 1:
            return str(with_article(items[0]))
        if count not in self._lists:
            self._lists[count] = self.book.conventions.as_list([f"{{{k}}}" for k in range(count)])
        named = list(map(with_article, items))
        if self._is_plain:
            return self._lists[count].format(*named)
        slots = Slots(zip(map(str, range(count)), named, strict=True))
        return self._fill("", self._lists[count], slots)

    def join_names(self, names: Sequence[str]) -> str:
        """Joins names, with semicolons where one has a comma, as "Congo, Republic of" has."""
        if len(names) > 2 and any(", " in name for name in names):
            names = [self.marks.semicolon.join(map(with_article, names[:-1])), names[-1]]
        return self.join(names)

    def all_of(self, conditions: Sequence[str]) -> str:
        """Joins conditions that hold together, or a unit's values."""
        between = self.setting("between_conditions")
        return str(between.join(conditions)) if between else self.join(conditions)

    def sentences(self, sentences: Iterable[str]) -> str:
        """Joins sentences into a paragraph, and leaves out the empty ones."""
        return self.marks.space.join(filter(None, sentences))

    def around(self, phrase: str, value: str) -> str:
        """Fills a study's own phrase, which has no slot but {value}."""
        before, _, after = phrase.partition("{value}")
        return joined(before, value, self._joins) + after

    @cached_property
    def _length_limit(self) -> tuple[bool, int]:
        return self.setting("length_in") == "words", int(self.setting("longest_sentence"))

    def fits(self, sentence: str) -> bool:
        """Tells whether a sentence is short enough to be read with ease."""
        by_words, longest = self._length_limit
        if by_words and sum(map(sentence.count, " \t\n")) < longest:
            return True
        # A number or a name in Latin letters is read at a glance, as one character is.
        pattern = r"[^ \t\n]+" if by_words else r"[A-Za-z0-9.,]+|\w"
        return len(re.findall(pattern, sentence)) <= longest

    def first_that_fits(self, versions: Iterable[str]) -> str:
        """Returns the first of ever shorter versions of a sentence that fits, or else the last."""
        text = ""
        for text in versions:
            if self.fits(text):
                break
        return text

    def pronoun_for(self, name: str) -> str:
        """Returns what stands for a unit as the subject, once its paragraph has named it."""
        # Other languages choose their own pronouns, by the forms of the name.
        return name if self.book.is_translated else name_with("", article=self.common["it"])

    @cached_property
    def sort_key(self) -> Callable[[str], str]:
        """The key that sorts names as the language's dictionaries do."""
        return partial(
            sort_key,
            own_letters=self.setting("own_letters"),
            skips=self.setting("sort_skips"),
            by_pinyin=self.setting("sort_by") == "pinyin",
        )


def _all_texts(entry: Any) -> Iterator[str]:
    if isinstance(entry, Mapping | list):
        for part in entry.values() if isinstance(entry, Mapping) else entry:
            yield from _all_texts(part)
    else:
        yield str(entry)
