"""A built-in scale in the languages of a draft: what its sheets say, and what a table may say."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ci_explain.draft.languages.texts import (
    AnswerTexts,
    ItemTexts,
    ScaleTexts,
    Worded,
    known_texts,
    texts_in,
    without_regions,
    worded,
)
from ci_explain.draft.scales.definition import Answer, Item, Scale
from ci_explain.draft.scales.plan import Sum, SummedItem, SumPlan
from ci_explain.draft.words import plain_words
from ci_explain.study.languages.codes import ENGLISH

TOTAL_LABEL = "Total score"
_UNOFFICIAL = "Its labels are unofficial, and none is a validated translation."


def total_label(languages: Sequence[str]) -> Worded:
    found = {code: texts_in(code) for code in without_regions(languages)}
    return worded({code: texts.total if texts else TOTAL_LABEL for code, texts in found.items()})


def _translations(scale: Scale, languages: Sequence[str]) -> dict[str, ScaleTexts]:
    return {
        code: texts.scales[scale.name]
        for code, texts in known_texts(languages).items()
        if scale.name in texts.scales
    }


def knowing(scale: Scale, languages: Sequence[str]) -> Scale:
    """The scale, which now knows its headings and answers in these languages too."""
    translations = _translations(scale, languages)
    if not translations:
        return scale
    items = (
        _item_knowing(item, [texts.items[k] for texts in translations.values()])
        for k, item in enumerate(scale.items)
    )
    gaps = (text for texts in known_texts(languages).values() for text in texts.no_answer)
    untested = "|".join([scale.untested, *map(plain_words, gaps)])
    return scale.model_copy(update={"items": tuple(items), "untested": untested})


def _item_knowing(item: Item, translations: Sequence[ItemTexts]) -> Item:
    stems = (re.escape(plain_words(stem)) for texts in translations for stem in texts.stems)
    words = "|".join([item.words, *(rf"\w*{stem}\w*" for stem in stems)])
    answers = (
        _answer_knowing(answer, [texts.answers[k] for texts in translations])
        for k, answer in enumerate(item.answers)
    )
    return item.model_copy(update={"words": words, "answers": tuple(answers)})


def _answer_knowing(answer: Answer, translations: Sequence[AnswerTexts]) -> Answer:
    names = tuple(texts.name for texts in translations)
    spellings = (text for texts in translations for text in (texts.name, *texts.also))
    return answer.model_copy(
        update={"other_names": names, "other_words": frozenset(map(plain_words, spellings))}
    )


def translated(plan: SumPlan, scale: Scale) -> SumPlan:
    """From its English. A language that has no texts keeps those."""
    codes, translations = without_regions(plan.languages), _translations(scale, plan.languages)
    lacking = [code for code in codes if code not in (ENGLISH, *translations)]
    doubts = (*_doubts(scale, list(translations), lacking), *plan.sum.doubts)
    plan = replace(plan, sum=replace(plan.sum, doubts=doubts))
    english = _english(scale)
    if len(codes) == 1 and not translations:
        return replace(plan, note=english.note)
    texts = {code: translations.get(code, english) for code in codes}
    return replace(
        plan,
        title=worded({code: own.title for code, own in texts.items()}),
        source=worded({code: own.credit for code, own in texts.items()}),
        note=worded({code: own.note for code, own in texts.items()}),
        sum=_translated_sum(plan.sum, texts),
    )


def _doubts(scale: Scale, translated: Sequence[str], lacking: Sequence[str]) -> list[str]:
    doubts = []
    if translated:
        doubts.append(
            f"The wording in {', '.join(translated)} is model-made, and no validated translation. "
            "A clinician who speaks the language must check it before a patient reads it."
        )
    if lacking:
        alert = ", alert" if any(item.alert for item in scale.items) else ""
        doubts.append(
            f"{scale.name} has no texts in {', '.join(lacking)}, so the draft keeps the English. "
            f"Translate the title, source, note{alert}, labels and the names of answers and bands."
        )
    return doubts


def _english(scale: Scale) -> ScaleTexts:
    items = (
        ItemTexts(
            label=item.label,
            answers=tuple(AnswerTexts(name=answer.name) for answer in item.answers),
            alert=str(item.alert.get("text", "")),
        )
        for item in scale.items
    )
    return ScaleTexts(
        title=scale.title,
        credit=scale.credit,
        note=f"{scale.note} {_UNOFFICIAL}",
        label=scale.label,
        bands={name: name for name in scale.bands},
        items=tuple(items),
    )


def _translated_sum(summed: Sum, texts: Mapping[str, ScaleTexts]) -> Sum:
    """The bands go by their names in the first language."""
    first = next(iter(texts.values())).bands
    names = {code: {first[k]: own.bands[k] for k in summed.bands} for code, own in texts.items()}
    items = (
        _translated_item(item, {code: own.items[k] for code, own in texts.items()})
        for k, item in enumerate(summed.items)
    )
    return replace(
        summed,
        items=tuple(items),
        label=worded({code: own.label for code, own in texts.items()}),
        bands={first[name]: start for name, start in summed.bands.items()},
        band_names=names if len(texts) > 1 else {},
    )


def _translated_item(item: SummedItem, texts: Mapping[str, ItemTexts]) -> SummedItem:
    """The answers keep their English names too, by which the study goes on reading cells."""
    names = {code: [answer.name for answer in own.answers] for code, own in texts.items()}
    names.setdefault(ENGLISH, [level.name for level in item.levels])
    alert = worded({code: own.alert for code, own in texts.items()})
    return replace(
        item,
        label=worded({code: own.label for code, own in texts.items()}),
        answer_names=names,
        alert={**item.alert, "text": alert} if item.alert else {},
    )
