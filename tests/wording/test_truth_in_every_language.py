"""Reads each language's numbers by its own marks, and finds its statements true."""

import re
from functools import cache
from operator import ge, le

import numpy as np
import pytest

import ci_explain
from ci_explain.language.book import languages_of
from ci_explain.language.templates import load_templates
from tests.helpers import numbers_study
from tests.wording.cases import NAMES, Case
from tests.wording.readers import READERS

COMPARE = {"at_least": ge, "at_most": le}
case_of = cache(Case)
each_language = pytest.mark.parametrize("language", languages_of(load_templates()))


def having(case, reader, text):
    """The units with the outcome that a sentence names, and the sentence without its numbers."""
    if case.named:
        named = NAMES.index(re.search("|".join(NAMES), text)[0])
        compare = ge if reader.or_better in text else le if reader.or_worse in text else np.equal
        return compare(case.outcome, named) ^ bool(re.search(reader.negation, text)), text
    bound, text = reader.bound(text)
    if bound:
        return COMPARE[bound[0]](case.outcome, bound[1]), text
    merit, is_best = case.sign * case.outcome, bool(re.search(reader.best_score, text))
    assert is_best != bool(re.search(reader.worst_score, text)), text
    score = re.findall(reader.pattern, re.split("[:：]", text)[0])
    return merit == (merit.max() if is_best else merit.min()), text.replace(score[-1], " ")


@each_language
@pytest.mark.parametrize("seed", range(6))
def test_every_rule_is_true_as_printed(seed, language):
    case, reader = case_of(seed), READERS[language]
    for rule in case.edition.rules(all=True, units=True, language=language).itertuples():
        conditions, rest = reader.conditions(rule.text)
        met = np.all([COMPARE[way](case.values[:, j], n) for way, n, j in conditions], axis=0)
        assert [f"u{row}x" for row in np.flatnonzero(met)] == rule.units, rule.text
        assert len(conditions) == len(rule.conditions)
        outcome, rest = having(case, reader, rest)
        counts, printed = {met.sum(), (met & outcome).sum()}, set(reader.numbers(rest))
        # A count of one or two may be in words, and a list may say how long it is.
        assert counts - {1, 2} <= printed <= counts | {len(conditions)}, rule.text


def pages(case, language, folder):
    """No sentence is shortened, since that depends on the language."""
    look = folder / "look"
    (look / "languages").mkdir(parents=True, exist_ok=True)
    (look / f"languages/{language}.toml").write_text("writing.longest_sentence = 999")
    out = folder / language
    case.edition.report(out, formats=["markdown"], language=language, templates=look)
    texts = (path.read_text("utf-8").replace("\\", "") for path in sorted(out.rglob("*.md")))
    return [line for text in texts for line in text.splitlines() if re.search(r"\w", line)]


def claims(reader, line):
    conditions, rest = reader.conditions(re.sub(r"\]\(.*?\)|[\u2066-\u2069]", "", line))
    return sorted(conditions), sorted(set(reader.numbers(rest)) - {0, 1, 2})


@pytest.mark.parametrize(("seed", "reasons"), [(1, "telling"), (2, "telling"), (6, "rule-book")])
def test_every_line_has_the_numbers_and_limits_of_the_english(seed, reasons, tmp_path):
    """test_truth.py checks the English of these same studies against the data."""
    case = Case(seed, reasons)
    english = pages(case, "en", tmp_path)
    for language in languages_of(load_templates())[1:]:
        lines = [line for line in pages(case, language, tmp_path) if not line.startswith("<")]
        for ours, theirs in zip(english, lines, strict=True):
            assert claims(READERS[language], theirs) == claims(READERS["en"], ours), (ours, theirs)


COUNTS = [1, 2, 3, 11, 21, 101]
COUNTED = {
    "en": "The only country;Both countries;All 3 countries;All 11 countries;All 21 countries;"
    "All 101 countries",
    "fr": "Le seul pays;Les deux pays;Les 3 pays;Les 11 pays;Les 21 pays;Les 101 pays",
    "es": "El único país;Los dos países;Los 3 países;Los 11 países;Los 21 países;Los 101 países",
    "ru": "Единственная страна;Обе страны;Все 3 страны;Все 11 стран,;Каждая из 21 страны;"
    "Каждая из 101 страны",
    "zh": "只有1个;共有2个;共有3个;共有11个;共有21个;共有101个",
    "ar": "الدولة الوحيدة;كلتا الدولتين;الدول الـ3 ;الدول الـ11 ;الدول الـ21 ;الدول الـ101 ",
}
ALERTED = {
    "en": "No patient’s;One patient’s;2 patients;3 patients;11 patients;21 patients;101 patients",
    "fr": "aucun patient;concerne un patient;2 patients;3 patients;11 patients;21 patients;"
    "101 patients",
    "es": "Ningún paciente;Un paciente;2 pacientes;3 pacientes;11 pacientes;21 pacientes;"
    "101 pacientes",
    "ru": "Ни у одного пациента;У 1 пациента;У 2 пациентов;У 3 пациентов;У 11 пациентов;"
    "У 21 пациента;У 101 пациента",
    "zh": "没有患者;共有1名;共有2名;共有3名;共有11名;共有21名;共有101名",
    "ar": "أي مريض;مريض واحد;مريضين;3 مرضى;11 مريضًا;21 مريضًا;101 مريض.",
}


@cache
def staircase():
    """One country is on the top step, two on the top two, and so on for each count."""
    places, steps = np.arange(102), [f"Step {letter}" for letter in "ABCDEFG"]
    classes = [steps[k] for k in sum(places < count for count in COUNTS)]
    outcome, unit = {"scale": steps, "better": None}, {"singular": "country"}
    return numbers_study(1000.5 - places[:, None], classes, outcome=outcome, unit=unit)


@each_language
def test_a_rule_counts_its_units_in_the_right_form(language):
    rules = staircase().rules(language=language).query("kind == 'at-least'").sort_values("support")
    assert rules.support.tolist() == COUNTS
    for text, words in zip(rules.text, COUNTED[language].split(";"), strict=True):
        assert words in text


@cache
def clinic():
    """No patient raises the alert of the first item, one that of the second, and so on."""
    items = {f"c{j}": (np.arange(102) < count).astype(int) for j, count in enumerate([0, *COUNTS])}
    alert = {"from": 1, "text": "Ask."}
    study = {
        "title": "Clinic",
        "unit": {"singular": "patient", "confidential": True},
        "outcome": {"sum": True, "better": "lower"},
        "criteria": [{"column": name, "codes": [0, 1], "alert": alert} for name in items],
    }
    return ci_explain.fit(study, items)


@each_language
def test_a_finding_counts_its_units_in_the_right_form(language, tmp_path):
    index = clinic().report(tmp_path, formats=["markdown"], units=["1"], language=language)
    sentences = re.findall(r"[^.。\n]*[.。]", index.read_text("utf-8"))
    for j, words in enumerate(ALERTED[language].split(";")):
        assert words in next(text for text in sentences if f"c{j}" in text.lower())
