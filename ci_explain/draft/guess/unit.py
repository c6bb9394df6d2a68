"""Which column names the units, and what to call them."""

import re
from collections.abc import Collection, Sequence

from ci_explain.draft import words
from ci_explain.draft.inspection.profile import A_RUNNING_NUMBER, AN_IDENTIFIER, FREE_TEXT, Profile
from ci_explain.draft.plan import Unit
from ci_explain.language.english import singular_of

PEOPLE = ("patient", "student", "pupil", "applicant", "employee", "participant", "person", "child")
_MOST_GROUPS = 3
_NO_NOUN = f"{words.CODE}|{words.NAME}|no|of|de|del|du|column|identifier|number|geo|ref"


def guess_unit(columns: Sequence[Profile], codes: Collection[int]) -> Unit:
    unique = [column for column in columns if column.is_unique and column.name]
    if declared := [column for column in unique if column.note.role == "identifier"]:
        return unit_from(declared[0], columns, guessed=False)
    texts = [c for c in unique if not c.is_numeric and not c.called(f"{words.RANK}|date|timestamp")]
    plain = [column for column in texts if not column.called(r"code|iso\d?")]
    if len(plain) > 1 and all(" " not in level for level in plain[0].levels):
        return _described(plain[0], plain[1] if plain[1].place == plain[0].place + 1 else None)
    if plain and not _is_coded(plain[0]):
        return _described(plain[0], None)
    ids = [c for c in unique if c.place in codes or c.unfit in (AN_IDENTIFIER, A_RUNNING_NUMBER)]
    years = [column for column in unique if column.is_dated]
    counters = [column for column in ids if _counts_rows(column)]
    keys = [*plain, *texts, *(c for c in ids if not _counts_rows(c))]
    if keys:
        return unit_from(keys[0], columns, guessed=True)
    if years and not _names_for(years[0], columns):
        return unit_from(years[0], columns, guessed=True)
    if counters:
        return unit_from(counters[0], columns, guessed=True)
    return _numbered(columns)


def unit_from(ids: Profile, columns: Sequence[Profile], *, guessed: bool) -> Unit:
    """With a column of names where the ids are codes."""
    names = _names_for(ids, columns) if ids.is_numeric or _is_coded(ids) else None
    doubt = ""
    if guessed and ids.is_numeric and not ids.called(f"{words.CODE}|{words.YEAR}|^(no|nr)$"):
        doubt = f'The numbers in "{ids.name}" are taken as ids. If they are not, use --unit.'
    return _described(ids, names, doubt)


def _is_coded(column: Profile) -> bool:
    return column.called(words.CODE) or all(re.search(r"\d{3}", text) for text in column.levels)


def _counts_rows(column: Profile) -> bool:
    return column.is_whole and column.known_numbers.max() <= len(column.cells)


def _names_for(ids: Profile, columns: Sequence[Profile]) -> Profile | None:
    names = [column for column in _names(columns) if column is not ids]
    return min(names, key=lambda column: abs(column.place - ids.place - 0.5), default=None)


def _names(columns: Sequence[Profile]) -> list[Profile]:
    """Columns of text in which most rows differ, as names of places or people do."""
    return [
        column
        for column in columns
        if not column.is_numeric
        and (column.unfit == FREE_TEXT or column.called(words.NAME))
        and len(column.levels) > len(column.cells) / 2
        and (len(column.strays) == len(column.levels) or column.note.levels)
        and not _is_coded(column)
    ]


def _numbered(columns: Sequence[Profile]) -> Unit:
    doubt = "No column tells every row apart, so the rows are numbered."
    names = next(iter(_names(columns)), None)
    if names:
        doubt += f' "{names.name}" has repeats or gaps: check that each row is a unit of its own.'
    singular = _singular(names) if names else "unit"
    return Unit(
        place=None,
        name_place=names.place if names else None,
        singular=singular,
        confidential=singular in PEOPLE,
        doubt=doubt,
    )


def _described(ids: Profile, names: Profile | None, doubt: str = "") -> Unit:
    singular = _singular(ids)
    if singular == "unit" and names:
        singular = _singular(names)
    return Unit(
        place=ids.place,
        name_place=names.place if names else None,
        singular=singular,
        confidential=singular in PEOPLE,
        doubt=doubt,
    )


def _singular(column: Profile) -> str:
    label = column.note.label
    is_apt = label and len(label.split()) <= 3
    heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label if is_apt else column.name)
    parts = re.findall(r"[^\W\d_]+", heading)
    nouns = [part for part in parts if not words.has_word(_NO_NOUN, words.plain_words(part))]
    # The MUN of CVE_MUN is an abbreviation, which no sentence can use.
    if not nouns or (len(parts) > 1 and len(nouns[0]) <= 3 and nouns[0].isupper()):
        return "unit"
    is_acronym = nouns[0].isupper() and not heading.isupper()
    return nouns[0] if is_acronym else singular_of(nouns[0].lower())


def find_groups(unused: Sequence[Profile]) -> list[Profile]:
    """Columns that sort the units into a few groups, such as regions. Regions come first."""
    groups: list[Profile] = []
    for column in sorted(unused, key=lambda c: (_is_coded(c), not c.described(words.REGION))):
        if _may_group(column) and not any(_sorts_alike(column, other) for other in groups):
            groups.append(column)
    named = [column for column in groups if not _is_coded(column)]
    return (named or groups)[:_MOST_GROUPS]


def _may_group(column: Profile) -> bool:
    if column.note.role == "group":
        return len(column.levels) > 1
    is_filled = len(column.known) >= 0.6 * len(column.cells)
    is_named = (
        column.is_grouping and not column.is_numeric and not column.called("indicator|series")
    )
    return is_named and is_filled and 1 < len(column.levels) <= len(column.known) / 2.5


def _sorts_alike(first: Profile, second: Profile) -> bool:
    pairs = set(zip(first.level_numbers.tolist(), second.level_numbers.tolist(), strict=True))
    return len(pairs) == len(set(first.level_numbers)) == len(set(second.level_numbers))
