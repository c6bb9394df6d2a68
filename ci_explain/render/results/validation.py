"""The figures of `validate` as a plain record."""

from ci_explain.facts.validation import Accuracy, Validation
from ci_explain.render.results.lines import Record
from ci_explain.study.reader import Study
from ci_explain.wording.validation import group_names


def validation_record(study: Study, found: Validation) -> Record:
    return {
        "units": found.units,
        "folds": found.folds,
        **_accuracy(found.rules, found.units),
        "median": _accuracy(found.median, found.units),
        "classes": group_names(study, found),
        "confusion": [list(row) for row in found.confusion],
    }


def _accuracy(accuracy: Accuracy, units: int) -> Record:
    in_score = accuracy.mean_score_error
    return {
        "exact": round(accuracy.exact / units, 6),
        "within_one": round(accuracy.within_one / units, 6),
        "mean_error": round(accuracy.mean_error, 6),
        "mean_score_error": None if in_score is None else float(f"{in_score:.6g}"),
    }
