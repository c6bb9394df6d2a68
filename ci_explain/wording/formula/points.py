"""Points of a score, as they are printed."""

from ci_explain.facts.memo import memoized
from ci_explain.facts.rounding import exact_places, round_keeping_order, significant_places
from ci_explain.language.slots import amount
from ci_explain.wording.vocabulary import Vocabulary


def rounded_points(words: Vocabulary, points: float) -> tuple[float, int]:
    """Rounds to two digits, or to the score's decimals if those are fewer, but never to zero."""
    places = max(0, min(words.outcome.places, significant_places(points) - 1))
    return round_keeping_order(abs(points), places)


def score_points_text(
    words: Vocabulary, points: float, *, exact: bool, places: int | None = None
) -> str:
    """Returns words such as "about 2.7 points". With `places`, the number has those decimals."""
    number, places = rounded_points(words, points) if places is None else (points, places)
    return _rounded_text(words, number, places, exact)


@memoized
def _rounded_text(words: Vocabulary, number: float, places: int, exact: bool) -> str:
    say = words.say
    # Only a bare 1 takes the singular, so "1.0 points" is counted as a fraction would be.
    count = number + 0.5 if places and not exact_places(number) else number
    key = "formula.places" if words.outcome_is_rank else "formula.points"
    text = amount(say(key, count, points=say.number(number, places)), count)
    return text if exact else amount(say("frame.about", value=text), count)
