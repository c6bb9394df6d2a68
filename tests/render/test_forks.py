import os
import sys

import numpy as np
import pytest

from ci_explain.render import forks
from tests.helpers import example_path, run_json

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture
def share(monkeypatch):
    def start():
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
        monkeypatch.setattr(forks, "FEWEST_SHARED", 0)

    return start


def test_explanations_are_the_same_on_two_cores(share):
    alone = run_json("explain", example_path("hdi"))
    share()
    assert run_json("explain", example_path("hdi")) == alone
    assert len(set(forks.texts_of(lambda _: str(os.getpid()), range(200)))) == 3


def test_placements_are_the_same_on_two_cores(share, tmp_path):
    header, *rows = example_path("hdi", "hdi.csv").read_text("utf-8").splitlines()
    (tmp_path / "new.csv").write_text("\n".join([header, *rows[::2]]), "utf-8")
    alone = run_json("classify", example_path("hdi"), tmp_path / "new.csv")
    share()
    assert run_json("classify", example_path("hdi"), tmp_path / "new.csv") == alone
    assert len(alone["units"]) > 2 * forks.BATCH


def test_the_rows_of_a_dead_worker_are_made_all_the_same(share):
    share()
    parent = os.getpid()

    def make(row):
        return os._exit(1) if row == 100 and os.getpid() != parent else str(row)

    assert np.array_equal(list(map(int, forks.texts_of(make, range(300)))), range(300))


def test_a_workers_error_reaches_the_caller(share):
    share()
    with pytest.raises(ZeroDivisionError):
        list(forks.texts_of(lambda row: str(1 / (row - 100)), range(300)))
