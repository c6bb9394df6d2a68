"""From answers to totals and classes.

Within one group of each column, more points on an item never help and harm at once. So the ends
of a range are those of the worst and the best answers, over the groups that a unit may be in.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ci_explain.arrays import Bools, Floats, Ints
from ci_explain.study.measures import Outcome, points_by_cuts
from ci_explain.study.outcomes import item_points
from ci_explain.study.reading.levels import value_key
from ci_explain.study.scales.strata import Case, bands_in, cases_of, cuts_in
from ci_explain.study.spec import Spec
from ci_explain.totals import TOTAL_DECIMALS


class Scored(NamedTuple):
    """Holds what units' answers allow. The last axis has the lowest end and the highest."""

    points: Floats
    """Units by items by two."""
    totals: Floats
    by_total: Floats
    """The classes that the totals alone give. They are NaN where the study has no bands."""
    classes: Floats


def score(spec: Spec, values: Floats, measured: Floats, strata: Mapping[str, list[str]]) -> Scored:
    """Scores units on a summed scale. `strata` has each unit's group by column, or ""."""
    known, outcome, count = item_points(spec, values), spec.outcome, len(values)
    keys = {column: np.array([*map(value_key, own)], object) for column, own in strata.items()}
    ranges = [np.full(shape, np.nan) for shape in [(*values.shape, 2), *[(count, 2)] * 3]]
    for case in cases_of(spec.stratifiers):
        rows: Bools = np.ones(count, bool)
        for column in case.keys() & keys.keys():
            rows &= (keys[column] == "") | (keys[column] == case[column])
        points = _points_in(spec, case, known[rows], measured[rows])
        totals = (outcome.times * points.sum(axis=1)).round(TOTAL_DECIMALS) + 0.0
        by_total = classes = np.full(totals.shape, np.nan)
        if bands := bands_in(outcome, case):
            by_total = np.sort(band_of(outcome, bands, totals)).astype(float)
            classes = np.minimum(by_total, _caps(spec, points))
        for ends, own in zip(ranges, (points, totals, by_total, classes), strict=True):
            ends[rows, ..., 0] = np.fmin(ends[rows, ..., 0], own[..., 0])
            ends[rows, ..., 1] = np.fmax(ends[rows, ..., 1], own[..., 1])
    return Scored(*ranges)


def band_of(outcome: Outcome, bands: Mapping[str, float], totals: Floats) -> Ints:
    """Returns the class of each total, counted from the worst."""
    names = sorted(bands, key=bands.__getitem__)
    above = np.searchsorted([bands[name] for name in names[1:]], totals, side="right")
    return np.array([outcome.position_of(name) for name in names])[above]


def _points_in(spec: Spec, case: Case, known: Floats, measured: Floats) -> Floats:
    """Returns the fewest and the most points of each item, for units that are in this case."""
    known = known.copy()
    ends = np.array([[min(item.points), max(item.points)] for item in spec.criteria])
    for each in spec.stratifiers:
        if each.item is not None:
            step = [*map(value_key, each.groups)].index(case[each.column])
            known[:, each.item] = spec.criteria[each.item].points[step]
    for j, item in enumerate(spec.criteria):
        if item.cuts_by:
            cuts, codes = cuts_in(item, case)
            ends[j], taken = (min(codes), max(codes)), ~np.isnan(measured[:, j])
            known[taken, j] = points_by_cuts(measured[taken, j], cuts, codes)
    return np.where(np.isnan(known)[..., None], ends, known[..., None])


def _caps(spec: Spec, points: Floats) -> Floats:
    """Returns the best class that raising items leave, at the worst answers and at the best."""
    caps = np.full((len(points), 2), np.inf)
    for j, item in enumerate(spec.criteria):
        if item.raises:
            met = item.raises.met_by(points[:, j, :: spec.outcome.sign])
            caps[met] = np.minimum(caps[met], spec.outcome.position_of(item.raises.to))
    return caps
