"""The figures that a marker can ask for, from the same words and drawings as the report's."""

from collections.abc import Callable, Iterable, Sequence

from ci_explain.embed.canvas import LINE, MUTED, WIDTH, Canvas, text_width
from ci_explain.embed.excerpts import Excerpts
from ci_explain.embed.pictures import Picture
from ci_explain.errors import InputError
from ci_explain.notices import Notice
from ci_explain.render.figures.drawing import BLACK, GREY, RULE, Palette, svg
from ci_explain.render.figures.intervals import rank_intervals
from ci_explain.render.figures.maps import map_swatch, outcome_map
from ci_explain.render.figures.strips import strip
from ci_explain.render.figures.trends import trend_line
from ci_explain.wording.index.distribution import Bar
from ci_explain.wording.index.report import IndexReport
from ci_explain.wording.index.trend import IndexTrendText
from ci_explain.wording.maps import OutcomeMap
from ci_explain.wording.sheet.sheet import Sheet
from ci_explain.wording.sheet.trend import BandLabel, Trend

LABELS = 250
"""The width of a column of labels."""
Drawn = tuple[Canvas, str, str] | None
"""A figure with its description and caption, or None where the study has no such figure."""


class Painter:
    def __init__(self, excerpts: Excerpts) -> None:
        self.say, self._spec = excerpts.explainer.say, excerpts.explainer.fitted.spec
        self.right_to_left = self.say.direction == "rtl"
        self._palette = Palette(self._spec.report.accent)

    def _canvas(self, heading: str, sheet: Sheet | None = None) -> Canvas:
        subject = sheet.explanation.name if sheet else self._spec.title
        return Canvas(self.say.marks.dot.join(filter(None, [subject, heading])), self.right_to_left)

    def _listed(self, pairs: Iterable[tuple[str, str]]) -> str:
        marks = self.say.marks
        return marks.semicolon.join(label + marks.colon + value for label, value in pairs)

    def classes(self, index: IndexReport) -> Drawn:
        colours = [self._palette.tone(bar.tone) for bar in index.spread]
        return self._bars(self.say("ui.spread"), index.spread, colours, "")

    def influence(self, index: IndexReport) -> Drawn:
        if index.items:
            return self._bars(
                self.say("ui.mean_points"), index.items, [RULE] * len(index.items), ""
            )
        if not (found := index.influence):
            return None
        if bars := found.by_formula:
            return self._bars(self.say("ui.sway"), bars, [RULE] * len(bars), found.formula_note)
        canvas, room = self._canvas(self.say("ui.agreement")), WIDTH - LABELS - 70
        for row in found.rows:
            canvas.bar(LABELS + row.start * room, row.share * room, GREY if row.against else RULE)
            canvas.text(LABELS + (row.start + row.share) * room + 6, row.agreement)
            canvas.y += canvas.text(0, row.label, room=LABELS - 10) + 5
        return canvas, self._listed((row.label, row.agreement) for row in found.rows), ""

    def _bars(self, heading: str, bars: Sequence[Bar], colours: list[str], note: str) -> Drawn:
        canvas = self._canvas(heading)
        start = min(LABELS, 12 + max(text_width(bar.label) for bar in bars))
        room = WIDTH - start - 12 - max(text_width(bar.count) for bar in bars)
        for bar, colour in zip(bars, colours, strict=True):
            canvas.bar(start, bar.share * room, colour)
            canvas.text(start + bar.share * room + 6, bar.count)
            canvas.y += canvas.text(0, bar.label, room=start - 10) + 5
        return canvas, self._listed((bar.label, bar.count) for bar in bars), note

    def index_map(self, index: IndexReport) -> Drawn:
        return self._map(index.map, self._canvas(index.map.heading)) if index.map else None

    def unit_map(self, sheet: Sheet) -> Drawn:
        return self._map(sheet.map, self._canvas("", sheet)) if sheet.map else None

    def _map(self, drawn: OutcomeMap, canvas: Canvas) -> Drawn:
        canvas.y += canvas.drawing(outcome_map(drawn, self._palette), 0, WIDTH, turns=False) + 8
        canvas.legend((map_swatch(each.tone, self._palette), each.label) for each in drawn.legend)
        return canvas, drawn.description, drawn.note

    def ranks(self, index: IndexReport) -> Drawn:
        if not (figure := index.audit.figure):
            return None
        canvas = self._canvas(figure.heading)
        canvas.y += canvas.text(WIDTH / 2, figure.top, anchor="middle", colour=MUTED)
        canvas.y += canvas.drawing(rank_intervals(figure, self._palette), 0, WIDTH)
        labels = [(0, figure.first, "start"), (WIDTH / 2, figure.bottom, "middle")]
        canvas.y += max(
            canvas.text(x, text, room=WIDTH / 3, anchor=anchor, colour=MUTED)
            for x, text, anchor in [*labels, (WIDTH, figure.last, "end")]
        )
        return canvas, figure.heading, figure.description

    def index_trend(self, index: IndexReport) -> Drawn:
        if not (trend := index.trend):
            return None
        canvas = self._canvas(trend.heading)
        self._trend(canvas, trend, ())
        return canvas, trend.line.description, trend.note

    def unit_trend(self, sheet: Sheet) -> Drawn:
        if not sheet.trends:
            return None
        canvas = self._canvas("", sheet)
        for trend in sheet.trends:
            canvas.y += canvas.text(0, trend.heading) + 6
            self._trend(canvas, trend, trend.bands)
        return canvas, self.say.sentences(trend.line.description for trend in sheet.trends), ""

    def _trend(
        self, canvas: Canvas, trend: Trend | IndexTrendText, bands: Sequence[BandLabel]
    ) -> None:
        start, height = 170, 130
        width, top = WIDTH - start, 0.0
        canvas.drawing(trend_line(trend.line, width, height), start, width)
        for band in bands:
            tall = height * band.height / 100
            middle = top + (tall - LINE) / 2
            canvas.text(start - 8, band.name, room=start, anchor="end", colour=MUTED, down=middle)
            top += tall
        canvas.y += height + 6
        column = width / len(trend.periods.cells)
        for row in (trend.periods, *trend.rows):
            if row.line:
                canvas.drawing(_line_sample(dashed=row.line == "average"), 0, 18)
            heights = [
                canvas.text(start + (k + 0.5) * column, cell, room=1.2 * column, anchor="middle")
                for k, cell in enumerate(row.cells)
            ]
            canvas.y += max(canvas.text(24, row.label, room=start - 24), *heights) + 4

    def points(self, sheet: Sheet) -> Drawn:
        if not (gains := sheet.gains):
            return None
        canvas, half = self._canvas(gains.heading, sheet), (WIDTH - LABELS) / 2
        middle, longest = LABELS + half, max(bar.length for bar in gains.bars) or 1
        canvas.text(middle - 6, gains.lost, anchor="end", colour=MUTED)
        canvas.y += canvas.text(middle + 6, gains.gained, colour=MUTED) + 5
        for bar in gains.bars:
            length = (half - 70) * bar.length / longest
            if bar.lost:
                canvas.bar(middle - length, length, BLACK)
                canvas.text(middle - length - 6, bar.lost, anchor="end")
            else:
                canvas.bar(middle, length, GREY)
                canvas.text(middle + length + 6, bar.gained)
            canvas.y += canvas.text(0, bar.label, room=LABELS - 10) + 5
        return canvas, gains.heading, gains.caption

    def profile(self, sheet: Sheet) -> Drawn:
        canvas, start = self._canvas(sheet.profile.heading, sheet), 440
        for line in sheet.profile.lines:
            if line.at:
                canvas.drawing(strip(line, WIDTH - start, 22), start, WIDTH - start)
                for x, end, anchor in ((start + 5, 0, "start"), (WIDTH - 5, 2, "end")):
                    canvas.text(x, line.axis.labels[end], anchor=anchor, colour=MUTED, down=20)
            value = canvas.text(start - 12, line.value, room=170, anchor="end", bold=True, down=4)
            canvas.y += max(canvas.text(0, line.label, room=LABELS, down=4), value, 2 * LINE) + 10
        description = self._listed((line.label, line.value) for line in sheet.profile.lines)
        return canvas, description, "" if sheet.items else sheet.key[0]


def _line_sample(*, dashed: bool) -> str:
    stroke = f'stroke="{RULE}" stroke-dasharray="4 3"' if dashed else f'stroke="{BLACK}"'
    return svg(18, LINE, "", [f'<path d="M0 9h18" stroke-width="1.5" {stroke}/>'])


INDEX_FIGURES: dict[str, Callable[[Painter, IndexReport], Drawn]] = {
    "classes": Painter.classes,
    "influence": Painter.influence,
    "map": Painter.index_map,
    "ranks": Painter.ranks,
    "trend": Painter.index_trend,
}
UNIT_FIGURES: dict[str, Callable[[Painter, Sheet], Drawn]] = {
    "map": Painter.unit_map,
    "points": Painter.points,
    "profile": Painter.profile,
    "trend": Painter.unit_trend,
}
FIGURE_NAMES = sorted({*INDEX_FIGURES, *UNIT_FIGURES})


def draw_figure(excerpts: Excerpts, name: str, unit: str | None) -> Picture:
    """Draws a figure of the index, or of one unit."""
    painter, sheet = Painter(excerpts), None if unit is None else excerpts.sheet(unit)
    names = list(UNIT_FIGURES if sheet else INDEX_FIGURES)

    def draw(name: str) -> Drawn:
        if sheet:
            return UNIT_FIGURES[name](painter, sheet)
        return INDEX_FIGURES[name](painter, excerpts.index)

    if name not in names:
        whose, mend = ("the whole index", "Leave out") if sheet else ("one unit", "Add")
        raise InputError(Notice(f'The figure "{name}" shows {whose}.', f"{mend} the unit's name."))
    if not (drawn := draw(name)):
        problem = f'{"This unit" if sheet else "This study"} has no figure "{name}".'
        raise InputError(Notice(problem, f"It has: {', '.join(filter(draw, names))}."))
    canvas, description, caption = drawn
    return Picture(name, canvas.svg(description), description, caption, painter.right_to_left)
