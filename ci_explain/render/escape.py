"""Users' text stays text, in every format."""

import re

from markupsafe import Markup, escape

from ci_explain.render import bidi
from ci_explain.render.bidi import CLOSE, LEFT_TO_RIGHT_MARK, LETTERS, OPEN

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_PLAIN_ASCII = bytes(range(0x20, 0x7F))
_RIGHT_TO_LEFT = re.compile(f"[{LETTERS}](?:[{LETTERS} \u200c\u200d-]*[{LETTERS}])?")
_MARKDOWN = re.compile(
    r"[\\`*\[\]|#{}<>&~]|(?<![^\W_])_|_(?![^\W_])|\$(?!\d)|^[-+=]|(?<=\d)[.)](?= |$)"
)
_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"} | {c: f"&#{ord(c)};" for c in "~$|="}
_BREAKING_SPACE = re.compile(r"[^\S\u00a0\u202f]+")
_TAG_OR_ISOLATE = re.compile(
    rf"""
      <(?P<code> style|script ) \b .*? </(?P=code)>
    | <[^>]*>
    | {OPEN} (?P<run> [^<{CLOSE}]* ) {CLOSE} (?! [^<]* </(?:title|option|textarea)> )
    """,
    re.VERBOSE | re.DOTALL,
)
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?([eE][-+]?\d+)?")


def printable(text: str) -> str:
    """Spells out control characters, so that they cannot steer a terminal. JSON stays valid."""
    if not _CONTROL.search(_beyond_plain_ascii(text)):
        return text
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def _beyond_plain_ascii(text: str) -> str:
    """Drops plain ASCII, which leaves a text that is far quicker to search."""
    encoded = text.encode("utf-8", "surrogatepass")
    return encoded.translate(None, _PLAIN_ASCII).decode("utf-8", "surrogatepass")


def on_one_line(text: str) -> str:
    """Joins lines. No-break spaces stay, since they hold French and Russian numbers together."""
    return _BREAKING_SPACE.sub(" ", text)


def for_html(value: object, right_to_left: bool = False) -> object:
    """Escapes text, and sets apart what runs against the direction of the page."""
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    if right_to_left:
        pieces = bidi.runs(printable(value))
        return escape("".join(f"{OPEN}{run}{CLOSE}" if apart else run for run, apart in pieces))
    return Markup(_RIGHT_TO_LEFT.sub(r"<bdi>\g<0></bdi>", str(escape(printable(value)))))


def with_tags_for_isolates(page: str) -> str:
    """Turns isolates into <bdi> tags, except in attributes and scripts, which hold no tags."""

    def tagged(found: re.Match[str]) -> str:
        if found["run"] is None:
            return found[0].replace(OPEN, "").replace(CLOSE, "")
        run = found["run"]
        if bidi.is_safe_anywhere(run) or run[0].isalpha():
            return f'<bdi dir="ltr">{run}</bdi>'
        kind = "" if " " in run else ' class="unbroken"'
        # The mark keeps it whole where its tag is lost, as in a running head or a bookmark.
        return f'<bdi dir="ltr"{kind}>{LEFT_TO_RIGHT_MARK}{run}</bdi>'

    return _TAG_OR_ISOLATE.sub(tagged, page)


def for_label(value: object, right_to_left: bool = False) -> Markup:
    """Escapes text that is shown but can hold no tags, such as that of an <option>."""
    text = printable(str(value))
    return escape(bidi.isolated(text) if right_to_left else text)


def for_attribute(value: object) -> Markup:
    """Escapes text for places that can hold no tags, such as an attribute or <title>."""
    return value if isinstance(value, Markup) else escape(printable(str(value)))


def for_markdown(value: object, right_to_left: bool = False) -> object:
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    text = on_one_line(printable(value))
    if right_to_left:
        text = bidi.isolated(text)

    def neutral(found: re.Match[str]) -> str:
        # After digits, a full stop starts a list only at the start of a line.
        if found[0] in ".)" and not text[: found.start()].isdigit():
            return found[0]
        return _ENTITIES.get(found[0], "\\" + found[0])

    return _MARKDOWN.sub(neutral, text)


def markdown_link(name: str, address: str, right_to_left: bool = False) -> Markup:
    text = for_markdown(name, right_to_left)
    return Markup(f"[{text}]({address})" if address else text)


def for_csv(value: object) -> object:
    """Puts a quote before text that a spreadsheet would run as a formula. Numbers stay."""
    if not isinstance(value, str):
        return value
    risky = value.lstrip()[:1] in tuple("=+-@＝＋－＠") and not _NUMBER.fullmatch(value)
    return f"'{printable(value)}" if risky else printable(value)
