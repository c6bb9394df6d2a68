"""A study with its rules: where the study layer meets the engine."""

import base64
import copy
import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ci_explain.arrays import Bools, Ints
from ci_explain.caching import cached_property
from ci_explain.engine.induction.search import is_exhaustive
from ci_explain.engine.minimal_set.choice import MinimalSet
from ci_explain.engine.rule_base import RuleBase, Settings, fit_table
from ci_explain.engine.rules import Table, TooManyRules
from ci_explain.engine.summed.scale import SummedScale
from ci_explain.errors import InputError
from ci_explain.files import read_file
from ci_explain.fitting.summed import scale_of, summed_rule_base
from ci_explain.notices import Notice
from ci_explain.study.reader import Study
from ci_explain.study.spec import Spec

if TYPE_CHECKING:
    from ci_explain.engine.pattern.fit import Pattern

MAX_LOGO_BYTES = 1_000_000


@dataclass(frozen=True)
class FittedStudy:
    study: Study
    rule_base: RuleBase
    logo: str = ""
    """A data URI, or nothing."""

    @property
    def spec(self) -> Spec:
        return self.study.spec

    def reworded(self, study: Study) -> "FittedStudy":
        """Returns a copy for the study in other words, which shares the rules and the pattern."""
        other = copy.copy(self)
        vars(other)["study"] = study
        if not self.spec.outcome.sum:
            vars(other)["pattern"] = self.pattern
        return other

    @cached_property
    def table(self) -> Table:
        """The units with their outcomes, given or assigned."""
        return self.rule_base.table or given_table(self.study)

    @cached_property
    def assigned(self) -> Bools:
        return ~self.study.rated

    @property
    def ranges_are_given(self) -> bool:
        """Whether a summed scale's rules leave out some, or the groups that units are in."""
        return self.rule_base.listed_up_to is not None or bool(self.spec.stratifiers)

    @cached_property
    def ranges(self) -> tuple[Ints, Ints]:
        if self.ranges_are_given:
            return self.study.given()
        method, (floors, ceilings) = self.spec.method, self.rule_base.rule_sets
        if self.spec.outcome.sum or method.min_support > 0 or method.min_confirmation > -1:
            return self.rule_base.ranges(self.study.units.values)
        # The minimal set takes each unit as far as all rules do.
        return self.rule_base.ranges(self.study.units.values, (floors.minimal, ceilings.minimal))

    @cached_property
    def scale(self) -> SummedScale:
        """The engine's scale, for a study whose outcome is a sum."""
        return scale_of(self.study)

    @cached_property
    def pattern(self) -> "Pattern":
        from ci_explain.engine.pattern.fit import Pattern

        return Pattern(self.table, self.rule_base.exact, self.spec.method.max_conditions)

    @cached_property
    def smoothed(self) -> Table:
        """The outcomes that reasons follow."""
        return self.pattern.smoothed

    @property
    def by_the_book(self) -> bool:
        """Whether reasons come from the minimal set."""
        return self.spec.report.reasons == "rule-book"

    @property
    def exhaustive(self) -> bool:
        """False where the longer rules were found greedily, or are too many to list."""
        spec = self.spec
        if spec.outcome.sum:
            return self.rule_base.listed_up_to is None
        whole = self.rule_base.searched_up_to is None
        return whole and is_exhaustive(len(spec.criteria), spec.method.max_conditions)

    @cached_property
    def fingerprint(self) -> str:
        """A short hash that changes when any rule, or the choice of the minimal set, does."""
        columns = [criterion.column for criterion in self.spec.criteria]
        digest = hashlib.sha256(repr((columns, self.study.classes.values)).encode())
        if self.rule_base.listed_up_to is not None:
            points = [criterion.points for criterion in self.spec.criteria]
            digest.update(repr((points, self.study.classes.cuts)).encode())
        for total in (self.spec.outcome, *self.spec.subscales):
            if total.bands_by or total.times != 1 or self.spec.subscales:
                digest.update(repr((total.all_bands, total.times)).encode())
        for rule_set in self.rule_base.rule_sets:
            rules = rule_set.rules
            for part in (rules.criteria, rules.thresholds, rules.level, rule_set.minimal):
                digest.update((np.asarray(part, "<f8") + 0.0).tobytes())
        return "-".join(digest.hexdigest()[start : start + 4] for start in (0, 4, 8))


def given_table(study: Study) -> Table:
    return Table(study.units.values, *study.given(), len(study.classes))


def settings_of(spec: Spec) -> Settings:
    return Settings(**spec.method.model_dump())


def fit_study(
    study: Study, logo: str = "", chosen: Sequence[MinimalSet] | None = None
) -> FittedStudy:
    settings = settings_of(study.spec)
    with refusing_too_many_rules(study):
        if study.spec.outcome.sum:
            return FittedStudy(study, summed_rule_base(study), logo)
        return FittedStudy(study, fit_table(outcome_table(study), settings, chosen), logo)


def outcome_table(study: Study) -> Table:
    """Returns the study's table, with outcomes assigned to the units that have none."""
    table = given_table(study)
    if study.rated.all():
        return table
    from ci_explain.engine.placement.construct import construct

    with refusing_too_many_rules(study):
        return construct(table, study.rated, study.spec.method.max_conditions)


def without_rules(study: Study) -> FittedStudy:
    """Returns a fitted study with no rules, where only the values and outcomes are wanted."""
    return FittedStudy(study, RuleBase.without_rules(outcome_table(study)))


@contextmanager
def refusing_too_many_rules(study: Study) -> Iterator[None]:
    try:
        yield
    except TooManyRules as error:
        raise InputError(
            Notice(
                f"{len(study.units):,} units on {len(study.spec.criteria)} criteria have too many "
                "rules to search and hold.",
                f"Ask for shorter rules: set max_conditions = {error.conditions} under [method] in "
                "the study file.",
                file=study.origin,
                setting="method.max_conditions",
            )
        ) from None


def read_logo(path: Path) -> str:
    """Reads a picture as a data URI."""
    content = read_file(path, "Check report.logo, which is relative to the study file.")
    kinds = {"png": content.startswith(b"\x89PNG"), "jpeg": content.startswith(b"\xff\xd8\xff")}
    kinds["svg+xml"] = b"<svg" in content[:5000]
    if not any(kinds.values()) or len(content) > MAX_LOGO_BYTES:
        problem = "report.logo must be a PNG, JPEG or SVG file of at most 1 MB."
        raise InputError(Notice(problem, file=str(path), setting="report.logo"))
    kind = next(kind for kind, matches in kinds.items() if matches)
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
