"""The one way to say a rank."""

from ci_explain.facts.memo import memoized
from ci_explain.facts.ranks import Rank
from ci_explain.facts.standing import Place
from ci_explain.facts.units.unit import UnitFacts
from ci_explain.language.phrases import Phrases
from ci_explain.wording.vocabulary import Vocabulary

FEW_TIED = 3
WIDE_TIE = 0.1
"""Where more than this share of the units have a value, its rank would mislead in a sentence."""
COMMONPLACE = 0.5


def rank_text(say: Phrases, rank: Rank, *, total: bool = True, end: str = "") -> str:
    """Returns words such as "joint 7th of 166".

    A rank counts from the best, unless `end` says that it counts from the "highest" or "lowest".
    """
    text = say.ordinal(rank.place)
    if end:
        text = say(f"rank.{end}", rank.place, place=text)
    if rank.tied > 1:
        return _joint(say, text, rank.total if total else None)
    return say("rank.of", place=text, total=say.number(rank.total)) if total else text


def _joint(say: Phrases, place: str, total: int | None) -> str:
    if total is None:
        return say("rank.joint", place=place)
    if say.prefers("rank.joint_of", "rank.joint", "rank.of"):
        return say("rank.joint_of", place=place, total=say.number(total))
    return say("rank.of", place=say("rank.joint", place=place), total=say.number(total))


def rank_sentence(say: Phrases, key: str, rank: Rank, **slots: str) -> str:
    """Fills a phrase with a {rank}. A publisher's own may word it from {place} and {total}."""
    place, total = say.ordinal(rank.place), say.number(rank.total)
    return say(key, rank.tied, rank=rank_text(say, rank), place=place, total=total, **slots)


def place_text(words: Vocabulary, facts: UnitFacts, place: Place, *, total: bool = True) -> str:
    """Returns a unit's rank on a criterion or a part, or "" where none may be given."""
    if words.confidential or place.criterion in words.rank_criteria:
        return ""
    by_value = place.criterion in words.lower_is_better
    return _place_text(words, place[1:], by_value, facts.origin == "new", total)


@memoized
def _place_text(
    words: Vocabulary, counts: tuple[int, int, int], by_value: bool, is_new: bool, total: bool
) -> str:
    place = Place(0, *counts)
    say, before, end = words.say, place.ahead, ""
    if by_value:
        # "Illiteracy (1st)" would read as the most illiterate, so the words speak of the value.
        before, end = min((place.ahead, "lowest"), (place.behind, "highest"))
    if not is_new and place.tied > 1 and place.ahead and not (place.behind or end):
        # "Joint 4th" would flatter a value that none is behind.
        return _joint(say, say("rank.last_place"), place.total if total else None)
    if not is_new:
        return rank_text(say, Rank(before + 1, place.tied, place.total), total=total, end=end)
    rank = Rank(before + 1, place.tied + 1, place.total + 1)
    return say("rank.new", place=rank_text(say, rank, total=total, end=end))


def is_commonplace(place: Place) -> bool:
    """Returns whether so many units share a value that it is no strength and no weakness."""
    return place.tied > FEW_TIED and place.tied >= COMMONPLACE * place.total


def is_wide_tie(place: Place) -> bool:
    return place.tied > max(FEW_TIED, WIDE_TIE * place.total)


def telling_rank(words: Vocabulary, facts: UnitFacts, place: Place, *, total: bool = True) -> str:
    """Returns the rank for a sentence, which leaves out one that very many units share."""
    return "" if is_wide_tie(place) else place_text(words, facts, place, total=total)


def with_details(say: Phrases, label: str, *, value: str = "", rank: str = "") -> str:
    """Returns a label with its value and its rank in brackets, as far as they are given."""
    if value and rank:
        return say("pillar.named_with_rank", label=label, value=value, rank=rank)
    return say("pillar.named", label=label, value=value or rank) if value or rank else label


def named_criterion(words: Vocabulary, facts: UnitFacts, place: Place, *, value: str = "") -> str:
    """Returns words such as "Goal 16 (7th of 166)", or with a `value` "Goal 16 (89.5, 7th ...)"."""
    label = words.criteria[place.criterion].label.inline
    return with_details(words.say, label, value=value, rank=telling_rank(words, facts, place))
