"""English grammar, for the study's own words. The word lists are in the phrase book.

This is the only grammar in code. Other languages cite a label as it was written.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ci_explain.language.phrases import Phrases
from ci_explain.language.slots import capital
from ci_explain.study.measures import Measure

_IRREGULAR = {"person": "people", "child": "children", "woman": "women", "man": "men"}
_ARTICLES = (
    # A number; a letter by itself; then capitals that no one could read as a word.
    (r"8|1[18](?![\d,])", "an"),
    (r"(?!1[18])\d", "a"),
    (r"(?i:[aefhilmnorsx])(?![^\W\d])", "an"),
    (r"(?i:u)(?![^\W\d])", "a"),
    (r"(?:[HLMNRX](?![AEIOUYH])|F(?![AEIOUYLR])|S[BDFGJRSVXZ])[A-Z]*(?![a-z])", "an"),
    # Initials that take the same article whether they are read as a word or as a letter.
    (r"(?i:[bcdgjkpqtvwyz])", "a"),
    (r"(?i:(?!eu|ew|on[ec])[aeio])", "an"),
    # Any other abbreviation, and a word so short that it may be one, could be read either way.
    (r"(?![A-Za-z][a-z]{3}|one\b)", ""),
    (r"(?i:hour|hono|hones|heir|un[^ia]|unim|unin|u[^aeiouk][^aeiou])", "an"),
    (r"(?i:eu|one\b|uni[fotqv]|u[rst][aeiou])", "a"),
    (r"(?i:(?:[fhlmnr]|f[lr]|rh|s[chklmnpqtw]?[hlr]?)[aeiouy])", "a"),
)
"""The first pattern that matches the start of a label gives its article."""
_ENDS_IN_SCORE = re.compile(r"(?<=\w) [Ss]core$")
_PER_CENT = re.compile(r"(?:% ?|[Pp]er ?cent(?:age)? (?=of ))(?:of )?(?=\w)")
_INSTITUTION = re.compile(
    r"(?:\w+(?:al|ic|ous|ese|ee) )*(?:University|College|City|Municipality|Province) of "
    r"|(?!The )[\w ]*\b(?:Institute|School|Academy) of "
)


@dataclass(frozen=True)
class Label:
    heading: str
    inline: str
    frame: str
    """The key of the phrase that joins it to a value."""
    noun: str
    """What stands for it in that phrase: with an article, or without "number of"."""
    lacking: str = ""
    """What follows "no" where a yes-or-no criterion is absent, if anything can."""
    suffix: str = ""
    """The unit of measure that the label itself gives, as in "% of homes"."""


def labels_of(
    measures: Sequence[Measure], texts: Sequence[str], say: Phrases, *, are_scores: bool
) -> list[Label]:
    """Works out how each label reads in a sentence. The last of `measures` is the outcome."""
    long = [text for text in texts[:-1] if _later_words(text)]
    # Among labels in Title Case, a single word is a name too.
    titled = bool(long) and all(map(_is_titled, long))
    labels = [
        _label(measure, text, say, titled and not last, last)
        for measure, text in zip(measures, texts, strict=True)
        for last in [measure is measures[-1]]
    ]
    # Where most labels end in "score", the word tells none from another.
    ending = sum(bool(_ENDS_IN_SCORE.search(text)) for text in texts[:-1])
    shortens = ending > 2 and 2 * ending > len(texts) - 1
    for j, (measure, label) in enumerate(zip(measures[:-1], labels, strict=False)):
        inline = _ENDS_IN_SCORE.sub("", label.inline) if shortens else label.inline
        has_unit = measure.scale or measure.prefix or measure.suffix or label.suffix
        if (are_scores or inline != label.inline) and not has_unit:
            labels[j] = replace(label, inline=inline, frame="frame.on", noun=inline)
    return labels


def _later_words(text: str) -> list[str]:
    return [word for word in text.split()[1:] if len(word) > 3 and word[1:].islower()]


def _is_titled(text: str) -> bool:
    return any(word[0].isupper() for word in _later_words(text))


def _label(measure: Measure, text: str, say: Phrases, titled: bool, outcome: bool) -> Label:
    unitless = not (outcome or measure.scale or measure.prefix or measure.suffix.strip(" %"))
    if unitless and (found := _PER_CENT.match(text)):
        rest_of_it = text[found.end() :]
        label = _label(measure.model_copy(update={"suffix": "%"}), rest_of_it, say, titled, False)
        return replace(label, heading=text if measure.label else capital(text), suffix="%")
    first, *rest = text.split() or [""]
    keeps_capital = (
        titled
        or _is_titled(text)
        or not (first.replace("-", "").isalpha() and first[1:].islower())
        or re.split("[-’']", first)[0] in say.words("words.names")
        or (rest and re.fullmatch(r"\d+|[A-Z]", rest[0]))
        or not say.language.startswith("en")
    )
    inline = text if keeps_capital else text[:1].lower() + text[1:]
    if len(text) > 4 and text.isupper() and _is_a_known_word(text.lower(), say):
        inline = text.lower()
    frame, noun = _frame(measure, inline, say, outcome)
    heading = text if measure.label else capital(text)
    asks = first.lower() in say.words("words.verbs") or "?" in inline
    lacking = "" if asks else noun if frame == "frame.count" else inline
    if frame == "frame.share":  # Nobody is "strong on people without water".
        inline = say("frame.share_of", label=inline)
    return Label(heading, inline, frame, noun, lacking)


def _is_a_known_word(word: str, say: Phrases) -> bool:
    return any(word in say.words(f"words.{key}") for key in ("countable", "uncountable", "generic"))


def _frame(measure: Measure, inline: str, say: Phrases, outcome: bool) -> tuple[str, str]:
    if measure.scale and not outcome:
        typed = measure.label or measure.column
        return "frame.level" if " " in typed and typed[0].isupper() else "frame.for", inline
    links = "|".join(map(re.escape, say.words("words.links")))
    head = (re.split(rf" ?[(\[,]| (?:{links}) ", inline)[0].split() or [""])[-1]
    has_unit = bool(measure.prefix or measure.suffix)
    if not has_unit:
        if counted := re.fullmatch(r"(?:[Nn]umber|[Nn]o\.) of (.+)", inline):
            return "frame.count", counted[1]
        spans = head.lower() in say.words("words.spans") and re.search(
            rf"{head} (?:{links}) ", inline
        )
        if spans or re.search(r"s per \d", inline):
            return "frame.count", inline
    if measure.suffix.strip() == "%" and _is_a_share_of_people(inline, say):
        return "frame.share", inline
    acronym = len(head) > 1 and head.isupper()
    if head.lower() in say.words("words.countable") or (acronym and outcome):
        if article := _article(inline):
            return "frame.of", say(f"frame.{article}", label=inline)
        return "frame.for", inline
    # Not "people without water of 3%".
    plural = measure.suffix.strip() == "%" and any(map(_is_plural, inline.split()[:2]))
    if (has_unit and not plural) or acronym or head.lower() in say.words("words.uncountable"):
        return "frame.of", inline
    return "frame.for", inline


def _is_a_share_of_people(label: str, say: Phrases) -> bool:
    """Tells whether a label reads "39% of people with ...". "39% of exports" would be false."""
    found = re.match(r"(\w+) (?:with|without|in|on|aged|who|under|over|\w+ing) ", label.lower())
    heads = ("household", "home", "dwelling", "population", *say.words("words.people"))
    return found is not None and singular_of(found[1]) in heads


def _article(label: str) -> str:
    """Returns "a" or "an", or nothing where the spelling does not tell which."""
    return next((article for start, article in _ARTICLES if re.match(start, label)), "")


def _is_plural(word: str) -> bool:
    return word.isalpha() and singular_of(word.lower()) != word.lower()


def framed(label: Label, value: str, say: Phrases) -> str:
    """Joins a label to a value or a limit, and avoids "1 beds"."""
    if label.frame == "frame.count" and value.split()[-1] == "1":
        return say("frame.for", label=label.inline, value=value)
    return say(label.frame, label=label.noun, value=value)


def suffix_after(digits: str, suffix: str, say: Phrases) -> str:
    """Returns the suffix as it reads after a number, so as to avoid "1 years"."""
    is_plural = digits == "1" and suffix.strip() in say.words("words.spans")
    return singular_of(suffix) if is_plural else suffix


def echoes(outcome: str, label: Label) -> bool:
    """Tells whether an outcome repeats its label, as in "Severe for severity"."""
    return outcome[:5].lower() == label.inline[:5]


def is_person(noun: str, say: Phrases) -> bool:
    """Tells whether the study's word for a unit means someone who must not be called "it"."""
    return not say.book.is_translated and noun.lower().split(" ")[-1] in say.words("words.people")


def article_of_institution(name: str) -> str:
    """Returns "the " for a name such as "University of Oxford", and otherwise nothing."""
    return "the " if _INSTITUTION.match(name) else ""


def plural_of(noun: str) -> str:
    if noun in _IRREGULAR:
        return _IRREGULAR[noun]
    if re.search(r"[^aeiou]y$", noun):
        return noun[:-1] + "ies"
    return noun + ("es" if re.search(r"(s|x|z|ch|sh)$", noun) else "s")


def singular_of(noun: str) -> str:
    irregular = {many: one for one, many in _IRREGULAR.items()}
    return irregular.get(noun) or re.sub(
        r"(?:(?<=ss|ch|sh)e|(?<![sui]))s$", "", re.sub("ies$", "y", noun)
    )
