"""Thousands of units are worded by worker processes."""

import os
from concurrent.futures import wait

import loky
import pytest

from ci_explain.facts.units import unit
from ci_explain.render import workers
from ci_explain.render.results import unit_json
from tests.helpers import example_path, run_json


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)
    monkeypatch.setattr(workers, "wait", lambda started, timeout: wait(started))
    monkeypatch.setattr(unit, "UNITS_IN_A_BLOCK", 64)


def inverse(rows):
    return [str(1 / (row - 100)) for row in rows]


def process_ids(rows):
    return [str(os.getpid())] * len(rows)


class DiesInAWorker:
    def __init__(self):
        self.parent = os.getpid()

    def __call__(self, rows):
        return os._exit(1) if 100 in rows and os.getpid() != self.parent else list(map(str, rows))


@pytest.mark.parametrize("command", ["explain", "classify"])
def test_workers_make_the_same_json(monkeypatch, command):
    words = [command, example_path("hdi")]
    words += [example_path("hdi", "hdi.csv")] if command == "classify" else []
    alone = run_json(*words)
    made_here, make = [], unit_json.unit_record_with_parts
    monkeypatch.setattr(unit_json, "FEWEST_FOR_WORKERS", 0)
    monkeypatch.setattr(
        unit_json, "unit_record_with_parts", lambda *a, **k: made_here.append(1) or make(*a, **k)
    )
    assert run_json(*words) == alone
    assert unit.UNITS_IN_A_BLOCK <= len(made_here) <= len(alone["units"]) - 128


def test_the_rows_of_a_dead_worker_are_made_all_the_same():
    texts = workers.map_in_workers(DiesInAWorker(), unit.in_blocks(range(900)))
    assert list(map(int, texts)) == [*range(900)]


def test_no_batch_waits_for_workers_that_are_slow_to_start(monkeypatch):
    monkeypatch.setattr(workers, "wait", lambda started, timeout: wait([]))
    texts = workers.map_in_workers(process_ids, unit.in_blocks(range(300)))
    assert list(texts) == [str(os.getpid())] * 300


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(workers.map_in_workers(inverse, unit.in_blocks(range(300))))
