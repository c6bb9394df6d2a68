"""How a label reads inside a sentence."""

from collections.abc import Sequence

from ci_explain.language.grammar import english
from ci_explain.language.grammar.english import Label
from ci_explain.language.phrases import Phrases
from ci_explain.language.slots import capital
from ci_explain.study.measures import Measure
from ci_explain.tables.cells import cell_text

__all__ = ["Label", "labels_of"]


def labels_of(
    measures: Sequence[Measure], say: Phrases, *, are_scores: bool = False
) -> list[Label]:
    """Works out how each label reads in a sentence. The last of `measures` is the outcome.

    With `are_scores`, the criteria are marks on one scale, so "income" is no sum of money.
    """
    texts = [cell_text(measure.label or measure.column.replace("_", " ")) for measure in measures]
    if not say.book.is_translated:
        return english.labels_of(measures, texts, say, are_scores=are_scores)
    return [
        _quoted_label(
            measure, text, say, has_levels=bool(measure.scale) and measure is not measures[-1]
        )
        for measure, text in zip(measures, texts, strict=True)
    ]


def _quoted_label(measure: Measure, text: str, say: Phrases, *, has_levels: bool) -> Label:
    """Cites a label as it was written, so that it needs no article and no ending."""
    heading = text if measure.label else capital(text)
    inline = say("frame.label", label=heading) if heading else ""
    return Label(heading, inline, frame="frame.level" if has_levels else "frame.for", noun=inline)
