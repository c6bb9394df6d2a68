"""Chooses the one outcome that a file for another tool can hold."""

from ci_explain.errors import InputError, did_you_mean, quoted_names
from ci_explain.notices import Notice, notify
from ci_explain.study.scales.subscales import subscale_study
from ci_explain.study.units import Study
from ci_explain.tables.cells import match_key


def study_to_export(study: Study, subscale: str) -> Study:
    """Returns the named subscale as a study of its own or, with no name, the study itself."""
    subscales = study.spec.subscales
    names = [each.name for each in subscales]
    mend = f"Use --subscale with one of {quoted_names(names)}."
    if subscale:
        for each in subscales:
            if match_key(each.name) == match_key(subscale):
                return subscale_study(study, each)
        problem = f'The study has no subscale "{subscale}".{did_you_mean(subscale, names)}'
        raise InputError(Notice(problem, mend if names else "Leave out --subscale."))
    if not study.spec.shows_total:
        raise InputError(Notice("This format holds one outcome, and the study has several.", mend))
    if subscales:
        notify(Notice("This format holds one outcome, so these rules are the grand total's.", mend))
    return study
