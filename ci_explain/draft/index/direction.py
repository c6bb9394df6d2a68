"""Finds which end of an outcome is the good one, by hearing each witness that the table has."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.draft import words
from ci_explain.draft.inspection.levels import ordered_values, worth_of_levels
from ci_explain.draft.inspection.profile import A_RANK, ColumnProfile
from ci_explain.draft.regression import spread_sample
from ci_explain.notices import Notice
from ci_explain.study.agreement import rank_agreement
from ci_explain.tables.cells import quoted

BETTER = {1: "higher", -1: "lower"}
FILE, DICTIONARY, HEADING = "the file", "the dictionary", "its heading"

_HIGH = r"high(?:er)?|larger|more|mayor|alto|hoher|eleve"
_LOW = r"low(?:er)?|smaller|less|menor|bajo|niedriger|faible"
_LINK = "is|are|being|means?|indicates?|equals|es|ist|est|e"
# As in "where 1 is most deprived" and "lower values are better".
_STATEMENT = re.compile(
    rf"\b(\d+|{_HIGH}|{_LOW})(?: values?| scores?)? (?:{_LINK})((?: [^\W\d]+){{1,4}})"
)
_GOOD = r"best|better|good|mejor|melhor|meilleure?|mieux|besser|beste\w*|migliore"
_BAD = r"worst|worse|bad|poorest|peor|pior|pire|schlecht\w*|peggiore"
_MOST = "most|more|highest|high|mas|mais|plus|piu|mayor|meisten|starksten"
_LEAST = "least|less|lowest|low|no|menos|moins|meno|menor|wenigsten"
_GAIN = "affluent|advantaged|developed|free|healthy|equal|safe|competitive|satisfied|peaceful"


@dataclass(frozen=True)
class Witness:
    """Says that higher values are better, with the sign 1, or that lower ones are, with -1."""

    sign: int
    basis: str
    is_firm: bool = False
    """A firm witness settles the matter, whatever the others say."""


@dataclass(frozen=True)
class OutcomeDirection:
    sign: int
    remark: str
    doubt: Notice | None


def stated_direction(column: ColumnProfile) -> Witness | None:
    """Returns what the file, its dictionary or a heading such as "1 is best" says outright."""
    said = column.description
    if said.better:
        basis = FILE if said.is_certain else DICTIONARY
        return Witness(1 if said.better == "higher" else -1, basis, is_firm=True)
    for text in (column.name, said.label) if column.is_numeric else ():
        heading = words.plain_words(text.replace("=", " is "))
        for found in _STATEMENT.finditer(heading) if len(column.known_numbers) else ():
            if (is_good := _is_good(found[2], subject=heading[: found.start()])) is not None:
                return Witness(
                    1 if _is_high_end(found[1], column) == is_good else -1, HEADING, True
                )
    return None


def _is_high_end(end: str, column: ColumnProfile) -> bool:
    if not end.isdecimal():
        return words.has_word(_HIGH, end)
    return bool(float(end) > (column.known_numbers.min() + column.known_numbers.max()) / 2)


def _is_good(phrase: str, subject: str) -> bool | None:
    if words.has_word(f"{_GOOD}|{_BAD}", phrase):
        return words.has_word(_GOOD, phrase)
    if not words.has_word(f"{_MOST}|{_LEAST}", phrase):
        return None
    is_most = not words.has_word(_LEAST, phrase)
    if words.has_word(_GAIN, phrase):
        return is_most
    is_bare = len(phrase.split()) == 1
    if words.has_word(f"{words.LOSS}|poor|corrupt|unequal", subject if is_bare else phrase):
        return not is_most
    return None


def outcome_direction(
    outcome: ColumnProfile,
    values: Floats,
    *,
    twins: Sequence[ColumnProfile],
    criteria: Sequence[ColumnProfile],
    title: str,
) -> OutcomeDirection:
    """Follows the most trusted witness, and doubts if there is none or another contradicts it.

    `values` are the outcome as numbers, and `twins` are its score, rank or classes.
    """
    heard = [each for each in _witnesses(outcome, values, twins, criteria, title) if each.sign]
    first = heard[0] if heard else _by_first_place(outcome, values, twins)
    sign = first.sign if first else 1
    against = [each for each in heard if each.sign != sign and not heard[0].is_firm]
    # Harms that rise with an index may have been turned into scores.
    is_shaky = sign < 0 and len(heard) == 1 and heard[0].basis.startswith("criteria")
    if first and not against and not is_shaky:
        remark = "" if first.basis == FILE else f"CONFIRM: going by {first.basis}."
        return OutcomeDirection(sign, remark, None)
    guess = f'a {BETTER[sign]} "{outcome.name}" is better'
    if not outcome.is_numeric:
        best = outcome.spelled[int(np.nanargmax(sign * values))]
        guess = f'"{best}" is the best class of "{outcome.name}"'
    why = "Nothing in the table tells."
    if first:
        rest = f", and against {against[0].basis}" if against else " alone"
        why = f"That goes by {first.basis}{rest}."
    doubt = Notice(
        f"It is a guess that {guess}. {why}",
        "Check it, since every sentence depends on it.",
        column=outcome.name,
        setting="outcome.better" if outcome.is_numeric else "outcome.scale",
    )
    return OutcomeDirection(sign, "", doubt)


def reversed_rank_doubt(
    columns: Sequence[ColumnProfile], merit: Floats, names: ColumnProfile | None
) -> Notice | None:
    """Warns of a rank that gives 1 to the worst unit, since a report gives 1 to the best."""
    for rank in (c for c in columns if c.unfit == A_RANK and not c.called(words.BAND)):
        ordinals = (re.fullmatch(r"[=#]?(\d{1,9})\D{0,4}", text) for text in rank.spelled)
        places = np.array([float(found[1]) if found else np.nan for found in ordinals])
        first = np.flatnonzero((places == 1) & (merit == np.nanmin(merit)))
        if len(first) and rank_agreement(places, merit) > 0.95:
            unit = quoted(names.spelled[first[0]]) if names else "the worst unit"
            return Notice(
                f'"{rank.name}" counts from the worst, and the report counts from the best: '
                f"{unit} is 1st in the table, and comes last in the report.",
                "Check that it is the worst, and tell readers who know the table's ranks.",
                column=rank.name,
                setting="outcome.better",
            )
    return None


def _witnesses(
    outcome: ColumnProfile,
    values: Floats,
    twins: Sequence[ColumnProfile],
    criteria: Sequence[ColumnProfile],
    title: str,
) -> Iterator[Witness]:
    """Yields the most trusted first. One with the sign 0 has nothing to say."""
    rows = spread_sample(range(len(values)))

    def along(numbers: Floats, least: float = 0.3) -> int:
        agreement = rank_agreement(numbers[rows], values[rows])
        return int(np.sign(agreement)) if abs(agreement) > least else 0

    if stated := stated_direction(outcome):
        yield stated
    for twin in twins:
        if twin.is_numeric and (stated := stated_direction(twin)):
            yield Witness(stated.sign * along(twin.numbers), f'"{twin.name}"', is_firm=True)
    told = [
        (s.sign, along(c.numbers, 0.2))
        for c in criteria
        if c.is_numeric and (s := stated_direction(c))
    ]
    # Where gains and costs all move one way, they have been normalised to point that way.
    for votes in ({sign * way for sign, way in told} - {0}, {way for _, way in told} - {0}):
        yield Witness(votes.pop() if len(votes) == 1 else 0, "what is said of the criteria", True)
    for column in (outcome, *twins):
        if not column.is_numeric:
            basis = f'the classes of "{column.name}"'
            yield Witness(along(worth_of_levels(column), 0), basis, is_firm=True)

    scores = [c for c in (outcome, *twins) if c.is_numeric and c.unfit != A_RANK]
    rising = along(scores[0].numbers) if scores else 1
    for rank in (column for column in twins if column.unfit == A_RANK and scores):
        # Lists of harms start with the worst too, so only a list that starts low tells for sure.
        if along(rank.numbers) == rising:
            yield Witness(-rising, f'"{rank.name}", which starts with the lowest')
    named = [] if outcome.is_rank else scores
    by_heading = [
        Witness(along(c.numbers) * _worth(f"{c.words} {c.label_words}"), f'the heading "{c.name}"')
        for c in named
    ]
    yield from by_heading
    if outcome.is_rank and words.has_word(words.LOSS, f"{outcome.words} {title}"):
        yield Witness(1, "the custom to rank harms from the worst")
        yield Witness(-1, "the custom to rank from the best")
    yield _by_criteria([(column, along(ordered_values(column, values))) for column in criteria])
    if named and not any(witness.sign for witness in by_heading):
        yield Witness(rising * _worth(title), "the title")


def _worth(text: str) -> int:
    return words.has_word(words.GAIN, text) - words.has_word(words.LOSS, text)


def _by_criteria(moving: Sequence[tuple[ColumnProfile, int]]) -> Witness:
    """Hears the criteria that are named for a harm or a benefit, each with how it moves.

    An index often turns its harms into scores, so harms that rise with it count only if many do.
    """
    harms = [(c, way) for c, way in moving if c.is_numeric and c.described(words.HARM)]
    benefits = [(c, way) for c, way in moving if c.is_numeric and c.described(words.BENEFIT)]
    votes = dict(benefits) | {column: -way for column, way in harms}
    for_higher, for_lower = ([c.name for c in votes if votes[c] == sign] for sign in (1, -1))
    # Benefits that fall as the index rises may be ranks, so they prove nothing without a harm.
    rising = [column.name for column, way in harms if way > 0]
    if rising and len(for_lower) >= max(len(moving) / 4, 2 * len(for_higher)):
        return Witness(-1, f'criteria such as "{rising[0]}"')
    if len(for_higher) >= max(1, len(moving) / 4, 2 * len(for_lower)):
        return Witness(1, f'criteria such as "{for_higher[0]}"')
    return Witness(0, "")


def _by_first_place(
    outcome: ColumnProfile, values: Floats, twins: Sequence[ColumnProfile]
) -> Witness | None:
    """Takes the unit of rank 1 for the best."""
    if outcome.unfit == A_RANK or outcome.called(f"^({words.RANK})$"):
        return Witness(-1, "its being a rank")
    for rank in (column for column in twins if column.unfit == A_RANK):
        return Witness(-1 if rank_agreement(rank.numbers, values) > 0 else 1, f'"{rank.name}"')
    return None
