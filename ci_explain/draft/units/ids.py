"""Finds the columns that identify, name and group the units, and what to call a unit."""

import re
from collections.abc import Collection, Sequence

from ci_explain.draft import words
from ci_explain.draft.inspection.profile import (
    A_RUNNING_NUMBER,
    AN_IDENTIFIER,
    FREE_TEXT,
    GROUPS,
    ColumnProfile,
)
from ci_explain.language.grammar.english import singular_of

PEOPLE = (
    "patient|student|pupil|applicant|employee|participant|person|child|respondent|client|baby|"
    "infant|newborn"
)
NUMBER = r"( ?(id|no|nr|num|number|code|identifier|ref|reference))"
_PATIENT_ID = f"^(mrn|usubjid|(nhs|hospital|medical record|chart){NUMBER}|(pt|pat){NUMBER}?)$"
_PERSON_ID = f"^(({PEOPLE}){NUMBER}?|(subject|subj){NUMBER}|seqn|pid)$"
_RECORD_ID = f"^(record|study|case|response){NUMBER}$"
IDS = (f"{_PATIENT_ID}|{_PERSON_ID}", _RECORD_ID, "^id$")
"""These are the headings of ids that may repeat, with the surest first."""
PERSON_NAME = f"^(({PEOPLE}|pt|subject|full) )?name$"
BIRTH = "dob|born|birth ?(date|day|year)|(date|year) of birth|nacimiento|naissance|geburtsdatum"
_PERSONAL = f"{IDS[0]}|{_RECORD_ID}|^({BIRTH}|(first|last|sur) ?name|e ?mail|({PEOPLE}) name)$"
_MOST_GROUPS = 3
_NO_NOUN = f"{words.CODE}|{words.NAME}|no|of|de|del|du|column|identifier|number|geo|ref"


def are_people(columns: Sequence[ColumnProfile]) -> bool:
    """Tells whether the headings are those of a table about persons."""
    has_age = any(column.called("^age$") and column.is_numeric for column in columns)
    return any(
        (column.called(_PERSONAL) and (column.is_whole or not column.is_numeric))
        or (column.called(BIRTH) and column.is_dated)
        or (has_age and column.called("^(sex|gender)$"))
        for column in columns
    )


def headed_ids(columns: Sequence[ColumnProfile], patterns: Sequence[str]) -> ColumnProfile | None:
    found = (c for pattern in patterns for c in columns if c.called(pattern) and c.known)
    return next((column for column in found if column.is_whole or not column.is_numeric), None)


def guess_ids(columns: Sequence[ColumnProfile], codes: Collection[int]) -> ColumnProfile | None:
    """Prefers names that never repeat, then codes, then years, then a running number."""
    unique = [column for column in columns if column.is_unique and column.name]
    texts = [c for c in unique if not (c.is_numeric or c.is_dated or c.called(words.RANK))]
    plain = [column for column in texts if not column.called(r"code|iso\d?")]
    ids = [c for c in unique if c.place in codes or c.unfit in (AN_IDENTIFIER, A_RUNNING_NUMBER)]
    best_first = [
        *(column for column in unique if column.description.role == "identifier"),
        *plain,
        *texts,
        *(c for c in columns[:1] if c.is_unique and not c.name and not c.is_numeric),
        *(c for c in ids if not c.is_whole or c.known_numbers.max() > len(c.cells)),
        *(column for column in unique if column.is_dated and not _name_columns(columns)),
        *ids,
    ]
    return next(iter(best_first), None) or headed_ids(columns, IDS)


def names_for(ids: ColumnProfile | None, columns: Sequence[ColumnProfile]) -> ColumnProfile | None:
    """Returns the column of names, where the ids are codes or there are none."""
    names = [column for column in _name_columns(columns) if column is not ids]
    if ids is None:
        return next(iter(names), None)
    if not ids.is_numeric and not _is_coded(ids):
        are_words = all(" " not in level for level in ids.levels)
        names = [c for c in names if are_words and c.place == ids.place + 1 and c.is_unique]
    return min(names, key=lambda column: abs(column.place - ids.place - 0.5), default=None)


def _is_coded(column: ColumnProfile) -> bool:
    return column.called(words.CODE) or all(re.search(r"\d{3}", text) for text in column.levels)


def _name_columns(columns: Sequence[ColumnProfile]) -> list[ColumnProfile]:
    """Returns the columns of text in which most rows differ, as names of places or people do."""
    return [
        column
        for column in columns
        if not column.is_numeric
        and (column.unfit == FREE_TEXT or column.called(words.NAME))
        and len(column.levels) > len(column.cells) / 2
        and (len(column.strays) == len(column.levels) or column.description.levels)
        and not _is_coded(column)
    ]


def noun_for(column: ColumnProfile | None) -> str:
    """Returns what a column of ids or names calls one unit, or "" if it does not say."""
    if column is None:
        return ""
    if column.called(_PATIENT_ID):
        return "patient"
    if column.called(f"{_RECORD_ID}|^(seqn|pid|subj{NUMBER})$"):
        return "participant"
    label = column.description.label
    is_apt = label and len(label.split()) <= 3
    heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label if is_apt else column.name)
    parts = re.findall(r"[^\W\d_]+", heading)
    parts = [part for part in parts if len(part) > 1 or not part.isascii()]  # The u of uCode.
    nouns = [part for part in parts if not words.has_word(_NO_NOUN, words.plain_words(part))]
    # The MUN of CVE_MUN is an abbreviation, which no sentence can use.
    if not nouns or (len(parts) > 1 and len(nouns[0]) <= 3 and nouns[0].isupper()):
        return ""
    is_acronym = nouns[0].isupper() and not heading.isupper()
    return nouns[0] if is_acronym else singular_of(nouns[0].lower())


def find_groups(unused: Sequence[ColumnProfile]) -> list[ColumnProfile]:
    """Returns the columns that sort the units into a few groups. Regions come first."""
    groups: list[ColumnProfile] = []
    for column in sorted(
        filter(_may_group, unused),
        key=lambda c: (_is_coded(c) or c.is_numeric, not c.described(words.REGION)),
    ):
        if not any(map(column.pairs_with, groups)):
            groups.append(column)
    named = [column for column in groups if not _is_coded(column)]
    return (named or groups)[:_MOST_GROUPS]


def _may_group(column: ColumnProfile) -> bool:
    if column.description.role == "group":
        return len(column.levels) > 1
    is_named = column.unfit == GROUPS if column.is_numeric else column.is_grouping
    is_filled = len(column.known) >= 0.6 * len(column.cells)
    is_few = 1 < len(column.levels) <= len(column.known) / 2.5
    return is_named and is_filled and is_few and not column.called("indicator|series")
