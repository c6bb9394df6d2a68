"""A publisher's file of phrases, brought up to date with the phrases that are printed today."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ci_explain.language.phrase_file import PhraseFile, is_by_gender
from ci_explain.language.releases.released import (
    CORRECTED,
    FOR_EARLIER_PAGES,
    changed_keys,
    retired_keys,
)
from ci_explain.language.templates import Templates

FEW_PHRASES = 100
"""A file with more phrases than this is a whole translation, and no rewording."""


@dataclass(frozen=True)
class CarryOver:
    """An earlier phrase whose wording can serve for one of today's, which says the same."""

    old: str
    new: str
    loses_count: bool = False
    """Whether the new phrase has no count, and so takes the form for one."""

    def rewrite(self, entry: Any) -> Any:
        if not (self.loses_count and isinstance(entry, dict)):
            return entry
        if is_by_gender(entry):
            return {gender: self.rewrite(forms) for gender, forms in entry.items()}
        return entry.get("=1") or entry.get("one") or entry.get("other")


CARRY_OVERS = (
    CarryOver("context.class", "standing.shared"),
    CarryOver("context.rank", "standing.rank"),
    CarryOver("context.by_score", "standing.rank"),
    CarryOver("group.rank", "standing.in_group"),
    CarryOver("pillar.rank", "rank.of", loses_count=True),
    CarryOver("pillar.within", "trail.by_rules"),
    CarryOver("pillar.within", "trail.by_points"),
    CarryOver("highlights.strengths", "highlights.strong.most"),
    CarryOver("highlights.weaknesses", "highlights.weak.most"),
    CarryOver("highlights.only_relative_strengths", "highlights.strong.relative"),
    CarryOver("highlights.only_relative_weaknesses", "highlights.weak.relative"),
    CarryOver("reason.facts", "reason.scores"),
    CarryOver("comparison.ahead", "comparison.better.on_most"),
    CarryOver("comparison.mixed", "comparison.better.mixed"),
    CarryOver("comparison.ahead_on_all", "comparison.better.on_all"),
    CarryOver("comparison.with_gaps.ahead", "comparison.better_where_known.on_most"),
    CarryOver("comparison.with_gaps.mixed", "comparison.better_where_known.mixed"),
    CarryOver("comparison.with_gaps.ahead_on_all", "comparison.better_where_known.on_all"),
    CarryOver("comparison.largest", "comparison.widest"),
    CarryOver("comparison.all", "comparison.leads"),
    CarryOver("findings.scope", "findings.scope_items"),
    CarryOver("findings.exceptions", "findings.exception_count"),
    CarryOver("ranking.none", "ranking.nothing"),
    CarryOver("ranking.gained", "ranking.places_up"),
    CarryOver("ranking.lost", "ranking.places_down"),
    CarryOver("ui.worse", "columns.worse"),
    CarryOver("ui.better", "columns.better"),
)
"""Where two earlier phrases lead to one, the first that the publisher has is taken."""


@dataclass(frozen=True)
class UpgradedFile:
    file: PhraseFile
    reworded: frozenset[str]
    """The keys for which the publisher has words of their own."""
    unprinted: tuple[str, ...]
    """Those of them that are no longer printed, and were not carried over."""


def upgraded(
    file: PhraseFile, shipped: Sequence[PhraseFile], templates: Templates, *, is_own_language: bool
) -> UpgradedFile:
    """Carries the publisher's own words over to today's keys, and drops the retired keys.

    The last of `shipped` is the English. In a language of their own, every word is theirs.
    """
    own = list(file.entries) if is_own_language else changed_keys(file, shipped)
    carried, used = dict[str, Any](), set[str]()
    for each in CARRY_OVERS:
        if each.old in own and each.new not in {*file.entries, *carried}:
            carried[each.new] = each.rewrite(file.entries[each.old])
            used.add(each.old)
    retired = retired_keys(file, shipped[-1])
    has_own_pages = any(name.endswith((".html", ".md")) for name in templates.overrides)
    off_the_page = () if has_own_pages or len(own) > FEW_PHRASES else FOR_EARLIER_PAGES
    lost = [k for k in own if k not in used and (k in retired or k.startswith(off_the_page))]
    kept = file.without([*retired, *(key for key in CORRECTED if key not in own)])
    return UpgradedFile(
        file=replace(kept, entries={**kept.entries, **carried}),
        reworded=frozenset([*own, *carried]),
        unprinted=tuple(lost),
    )
