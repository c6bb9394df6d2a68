"""The verdict under a sheet's large figures."""

import pytest

from ci_explain.analysis import Analysis
from tests.helpers import example_path


@pytest.fixture(scope="module")
def patients():
    return Analysis.open(example_path("phq9"))


@pytest.mark.parametrize("language", ["en", "fr", "es", "ru", "zh", "ar"])
def test_a_patients_verdict_is_left_out_unless_it_adds_to_the_figures(patients, language):
    explainer = patients.explainer(language=language)
    for facts in explainer.known.of(["P01", "P02"]):
        sheet = explainer.sheet(facts)
        assert sheet.explanation.verdict and not sheet.verdict
        assert not sheet.head.repeats(f"{sheet.explanation.verdict} 需要复查")
