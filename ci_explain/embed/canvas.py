"""A picture that stands alone: the drawings of the report, with labels in the picture itself."""

import re
from collections.abc import Iterable, Iterator
from unicodedata import east_asian_width

from ci_explain.render.escape import for_attribute, on_one_line
from ci_explain.render.figures.drawing import BLACK
from ci_explain.render.office.shared import NOT_IN_XML

WIDTH, MARGIN = 720, 12
TYPE_SIZE, LINE = 13, 17
LETTER = 7.4
"""A generous width for a letter, since the reader's font is not known."""
MUTED = "#555d66"
_VIEW_BOX = re.compile(r'viewBox="0 0 (\S+) (\S+?)"')


class Canvas:
    """Is filled from the top down. An x runs from the side on which the language starts a line."""

    def __init__(self, heading: str, right_to_left: bool) -> None:
        self._right_to_left = right_to_left
        self._shapes: list[str] = []
        self.y = 0.0
        """The top of what is added next."""
        self.y += self.text(0, heading, bold=True) + 10

    def text(
        self,
        x: float,
        text: str,
        *,
        room: float = WIDTH,
        anchor: str = "start",
        bold: bool = False,
        colour: str = BLACK,
        down: float = 0,
    ) -> float:
        """Adds text, in as many lines as its room asks for, and returns its height."""
        lines = list(_wrapped(on_one_line(text), room / (1.1 if bold else 1)))
        style = f'text-anchor="{anchor}" fill="{colour}"' + ' font-weight="600"' * bold
        for number, line in enumerate(lines):
            place = f'x="{self._left(x):.1f}" y="{self.y + down + number * LINE + TYPE_SIZE:.1f}"'
            self._shapes.append(f"<text {place} {style}>{for_attribute(line)}</text>")
        return len(lines) * LINE

    def bar(self, x: float, width: float, colour: str) -> None:
        place = f'x="{self._left(x, width):.1f}" y="{self.y + 2:.1f}"'
        self._shapes.append(f'<rect {place} width="{width:.1f}" height="13" fill="{colour}"/>')

    def drawing(self, svg: str, x: float, width: float, *, turns: bool = True) -> float:
        """Adds one of the report's drawings, and returns its height. A map never `turns`."""
        box = _VIEW_BOX.search(svg)
        assert box
        height, left = width * float(box[2]) / float(box[1]), self._left(x, width)
        sized = str(svg).replace("<svg ", f'<svg width="{width:g}" height="{height:.1f}" ', 1)
        across = (
            f"-1 0 0 1 {left + width:g}" if turns and self._right_to_left else f"1 0 0 1 {left:g}"
        )
        self._shapes.append(f'<g transform="matrix({across} {self.y:.1f})">{sized}</g>')
        return height

    def legend(self, entries: Iterable[tuple[str, str]]) -> None:
        """Adds lines of small drawings, each with its label."""
        x, height = 0.0, 0.0
        for sample, label in entries:
            width = 24 + text_width(label)
            if x and x + width > WIDTH:
                x, self.y = 0, self.y + height
            self.drawing(sample, x, 18, turns=False)
            height = self.text(x + 24, label, room=WIDTH - 24, down=-2)
            x += width + 12
        self.y += height

    def svg(self, description: str) -> str:
        width, height = WIDTH + 2 * MARGIN, round(self.y) + 2 * MARGIN
        direction = ' direction="rtl"' * self._right_to_left
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img"{direction} font-size="{TYPE_SIZE}" '
            'font-family="Segoe UI, Helvetica Neue, Noto Sans, Arial, sans-serif">',
            f"<title>{for_attribute(description)}</title>",
            # A white ground keeps it legible on a dark page.
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            f'<g transform="translate({MARGIN} {MARGIN})">',
            *self._shapes,
            "</g></svg>",
        ]
        return NOT_IN_XML.sub("\ufffd", "\n".join(lines))

    def _left(self, x: float, width: float = 0) -> float:
        return WIDTH - x - width if self._right_to_left else x


def text_width(text: str) -> float:
    return sum(TYPE_SIZE if east_asian_width(letter) in "WF" else LETTER for letter in text)


def _wrapped(text: str, room: float) -> Iterator[str]:
    """Breaks a text at spaces, or inside a word that is longer than a line."""
    line = ""
    for letter in text:
        if line and letter != " " and text_width(line + letter) > room:
            whole, _, rest = line.rpartition(" ")
            yield whole or rest
            line = rest if whole else ""
        line += letter
    if line:
        yield line
