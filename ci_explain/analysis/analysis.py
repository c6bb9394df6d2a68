"""One study or saved edition, with its rules and facts, each worked out when first needed.

What explains units or handles editions is imported on first use: listing rules needs none of it.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ci_explain.analysis.languages import (
    about_missing_translations,
    fitted_in,
    known_units_in,
    moves_in_language_of,
    one_language,
)
from ci_explain.analysis.notices import (
    about_a_long_run,
    about_a_saved_edition,
    about_the_revision,
    about_the_rules,
    about_unlike_values,
)
from ci_explain.caching import cached_property
from ci_explain.errors import InputError
from ci_explain.facts.catalog import Catalog
from ci_explain.files import read_file, refuse_outside
from ci_explain.fitting.edition_file import looks_like_json, read_any_size
from ci_explain.fitting.fitted import FittedStudy, read_logo, without_rules
from ci_explain.fitting.search_note import fit_with_note
from ci_explain.language.phrases import Phrases
from ci_explain.language.templates import Templates, load_templates
from ci_explain.notices import Notice, notify
from ci_explain.progress import step
from ci_explain.study.languages.translating import ids_for
from ci_explain.study.reader import Study, StudyTable, Units, read_new_units
from ci_explain.study.reading.checks import too_few_ratings
from ci_explain.study.spec import MapSettings
from ci_explain.study.spec_file import parse_spec, parse_toml
from ci_explain.tables.cells import match_key, quoted
from ci_explain.tables.sources import Source
from ci_explain.tables.workbook import is_workbook
from ci_explain.wording.rule_explainer import RuleExplainer

if TYPE_CHECKING:
    from ci_explain.facts.change.moves import Moves
    from ci_explain.facts.units.known_units import KnownUnits
    from ci_explain.facts.units.new_units import NewUnits
    from ci_explain.places.atlas import Atlas
    from ci_explain.wording.explainer import Explainer


@dataclass
class Analysis:
    study: Study
    logo: str
    inputs: set[Path]
    saved: FittedStudy | None = None
    table: StudyTable | None = None
    """The table is kept only where it has other periods."""
    period: str = ""
    """The period that was asked for, if any."""
    search_note: bytes = b""
    """What an earlier run left of its search."""
    _notified: set[str] = field(default_factory=set)

    @classmethod
    def open(
        cls,
        path: Path,
        data: Source | None = None,
        *,
        period: str = "",
        being_rated: bool = False,
    ) -> Analysis:
        """Opens a study file or a saved edition. One `being_rated` need have no outcomes yet."""
        if not path.is_file():
            mend = "Give a study file; `ci-explain init DATA` drafts one."
            content = read_file(path, "Give a study file, or draft one from a table.", mend)
        else:
            content = read_any_size(path)
        if looks_like_json(content) or path.suffix.lower() == ".json":
            if data is not None:
                raise InputError(
                    Notice(
                        f"{path} is a saved edition, which takes no data.",
                        "Use classify.",
                        file=str(path),
                    )
                )
            analysis = cls.from_edition(content, path)
            if period and match_key(period) != match_key(held := analysis.study.period):
                holds = f"the period {quoted(held)} only" if held else "no single period"
                raise InputError(
                    Notice(
                        f"{path} is a saved edition, and holds {holds}.",
                        f"For {quoted(period)}, give the study file.",
                        file=str(path),
                    )
                )
            return analysis
        if is_workbook(content) or path.suffix.lower() in (".csv", ".tsv", ".data"):
            raise InputError(
                Notice(
                    f"{path} is a table, not a study file.",
                    "Draft a study from it.",
                    file=str(path),
                    command_mend=f"Draft one with `ci-explain init {path} -o study.toml`.",
                )
            )
        settings = parse_toml(content, path)
        analysis = cls.from_settings(
            settings,
            data,
            origin=str(path),
            folder=path.parent,
            period=period,
            being_rated=being_rated,
        )
        analysis.inputs.add(path)
        return analysis

    @classmethod
    def from_edition(cls, content: bytes, path: Path) -> Analysis:
        from ci_explain.fitting.saved import parse_edition

        fitted = parse_edition(content, path)
        return cls(fitted.study, fitted.logo, {path}, saved=fitted)

    @classmethod
    def from_settings(
        cls,
        settings: Mapping[str, Any],
        data: Source | None,
        origin: str,
        folder: Path,
        *,
        period: str = "",
        being_rated: bool = False,
    ) -> Analysis:
        spec = parse_spec(settings, origin)
        if data is None:
            if not spec.data.path:
                raise InputError(
                    Notice(
                        "data.path is missing.",
                        'Add path = "..." under [data].',
                        file=origin,
                        setting="data.path",
                    )
                )
            data = study_path(folder, spec.data.path)
        logo = read_logo(study_path(folder, spec.report.logo)) if spec.report.logo else ""
        ratings = study_path(folder, spec.outcome.ratings) if spec.outcome.ratings else None
        with step("Reading the table"):
            table = StudyTable(spec, data, ratings)
            study = table.read(period=period, being_rated=being_rated)
        if isinstance(own := spec.report.map, MapSettings) and not spec.unit.confidential:
            study = replace(study, shapes=_read_shapes(own, folder, study))
        kept = table if spec.data.period else None
        return cls(
            study, logo, _paths(data) | set(filter(None, [ratings])), table=kept, period=period
        )

    @cached_property
    def fitted(self) -> FittedStudy:
        if not (self.study.spec.outcome.sum or self.study.has_two_classes):
            raise too_few_ratings(self.study)
        notify(*self.study.notices)
        if not self.saved:
            notify(*about_a_long_run(self.study))
        fitted = self.saved or fit_with_note(self.study, self.logo, self.search_note)
        notify(*about_the_rules(fitted))
        return fitted

    @cached_property
    def known(self) -> KnownUnits:
        from ci_explain.facts.units.known_units import KnownUnits

        return KnownUnits(self.fitted)

    def without_a_search(self) -> Analysis:
        """Returns an analysis whose facts need no rules, where searching for them can be spared."""
        from ci_explain.facts.units.known_units import KnownUnits

        if self.saved or self.study.spec.outcome.sum or not self.study.has_two_classes:
            return self
        notify(*self.study.notices)
        other = replace(self)
        other.known = KnownUnits(without_rules(self.study))
        return other

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out of a pickle the facts of the units, which a copy works out again."""
        return {name: value for name, value in vars(self).items() if name != "known"}

    def explainer(
        self, templates: Path | None = None, moves: Moves | None = None, language: str = ""
    ) -> Explainer:
        return self.explainers(templates, moves, [one_language(language)])[0]

    def explainers(
        self, templates: Path | None, moves: Moves | None, languages: Sequence[str]
    ) -> list[Explainer]:
        """Returns an explainer for each language, where "" is the study's own, from one fit."""
        from ci_explain.wording.explainer import Explainer

        loaded, codes = self._templates_for(templates, languages)
        history = cache(self._read_history) if moves and not moves.separate else None
        explainers = [
            Explainer(known, loaded, moves and moves_in_language_of(moves, known), history)
            for known in (known_units_in(self.known, code) for code in codes)
        ]
        self._notify_of_languages(explainers, codes)
        return explainers

    def rule_explainer(self, templates: Path | None, language: str) -> RuleExplainer:
        loaded, codes = self._templates_for(templates, [one_language(language)])
        explainer = RuleExplainer(Catalog(fitted_in(self.fitted, *codes)), loaded)
        self._notify_of_languages([explainer], codes)
        return explainer

    def _templates_for(
        self, templates: Path | None, languages: Sequence[str]
    ) -> tuple[Templates, list[str]]:
        loaded = load_templates(templates)
        notify(*loaded.strays())
        codes = [language or self.study.spec.language for language in languages]
        for code in filter(None, codes):
            Phrases(loaded, code)  # An unknown language is refused before a long fit.
        return loaded, codes

    def _notify_of_languages(self, explainers: Sequence[RuleExplainer], codes: list[str]) -> None:
        self._notify_once([about_missing_translations(self.study, codes)])
        self._notify_once(notice for each in explainers for notice in each.say.notices)

    def _read_history(self) -> list[Units]:
        history, notices = self.table.read_history(period=self.period) if self.table else ([], [])
        self._notify_once(notices)
        return history

    def _notify_once(self, notices: Iterable[str]) -> None:
        fresh = [notice for notice in dict.fromkeys(notices) if notice not in self._notified]
        self._notified.update(fresh)
        notify(*fresh)

    def unit_ids(self, wanted: Sequence[str], new: NewUnits | None = None) -> list[str]:
        """Returns the ids of units that are asked for by id, or by their name in any language."""
        return ids_for(new.units if new else self.study.units, self.study.spec, list(wanted))

    def new_units(self, data: Source, joint: bool, *, period: str = "") -> NewUnits:
        from ci_explain.facts.units.new_units import NewUnits

        with step("Reading the new units"):
            units, notices = read_new_units(self.study.spec, data, period=period)
        if not len(units):
            raise InputError(
                Notice("The DataFrame of new units has no rows.", "Add some, or leave it out.")
            )
        self.inputs |= _paths(data)
        notify(*notices, *about_unlike_values(self.study, units))
        new = NewUnits(self.known, units, joint)
        notify(*about_the_revision(new))
        return new

    def save(self, path: Path) -> None:
        from ci_explain.fitting.saved import save_edition

        save_edition(self.fitted, path)
        notify(*about_a_saved_edition(self.study.spec, path))


def _read_shapes(settings: MapSettings, folder: Path, study: Study) -> Atlas:
    from ci_explain.places.geojson import read_atlas

    if not settings.shapes:
        mend = 'Add shapes = "...", with the path of a GeoJSON file.'
        raise InputError(Notice("report.map names no file.", mend, setting="report.map"))
    with step("Reading the shapes"):
        return read_atlas(study_path(folder, settings.shapes), settings.key, study.map_spellings)


def study_path(folder: Path, name: str) -> Path:
    """Resolves a path from a study file, which may have been written on Windows."""
    if "\0" in name:
        raise InputError(Notice(f"The study's path {name!r} holds a null character.", "Remove it."))
    path = folder / os.fsdecode(name.encode())
    refuse_outside(path)
    return path if os.path.lexists(path) else Path(str(path).replace("\\", "/"))


def _paths(data: Source) -> set[Path]:
    return {Path(data)} if isinstance(data, str | os.PathLike) else set()
