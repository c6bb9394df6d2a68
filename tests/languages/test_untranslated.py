"""A text that stays in another language than the sheet's gets a notice."""

import pytest

from tests.helpers import run, towns


def notices(study, language):
    return run("explain", study, "Ash", "--language", language).stderr


def test_a_study_in_one_language_says_what_stays_as_it_is(tmp_path):
    assert "in es its title, labels and any note or alert stay" in notices(towns(tmp_path), "es")


@pytest.mark.parametrize(("own", "asked"), [("en", "en-GB"), ("es", "es-MX")])
def test_its_own_language_gets_no_notice(tmp_path, own, asked):
    assert notices(towns(tmp_path, language=own), asked) == ""


def test_a_plain_note_does_not_serve_another_language(tmp_path):
    study = towns(
        tmp_path, source={"en": "A survey", "es": "Una encuesta"}, note="Provisional figures."
    )
    assert "no text in es for note" in notices(study, "es")
    assert notices(study, "en") == ""
