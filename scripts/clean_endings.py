"""Checks that a report with two workers ends cleanly, however it ends. Linux only.

usage: clean_endings.py COMMAND ...    where COMMAND starts ci-explain

The command gets an empty PATH, so no pgrep, and a temporary folder that it must leave empty.
"""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
LIMIT_SECONDS = 120
"""Far more than any run needs. It only tells a hang."""


@dataclass(frozen=True)
class Ending:
    status: int
    message: str = ""
    disturb: Callable[[int], None] | None = None
    """What befalls the run with this process id."""
    at_start: bool = False
    """As soon as the workers exist, and not after their first PDF."""


def _ctrl_c(run: int) -> None:
    os.killpg(run, signal.SIGINT)


def _kill_a_worker(run: int) -> None:
    os.kill(_workers(run)[0], signal.SIGKILL)


ENDINGS = {
    "finished": Ending(0),
    "ctrl-c": Ending(130, "Interrupted.", _ctrl_c),
    "early ctrl-c": Ending(130, "Interrupted.", _ctrl_c, at_start=True),
    "dead worker": Ending(2, "Error: A worker died", _kill_a_worker),
}


def _workers(run: int) -> list[int]:
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            line = (process / "cmdline").read_bytes()
            if os.getpgid(int(process.name)) == run and b"--process-name" in line:
                found.append(int(process.name))
    return found


def _wait_until(happened: Callable[[], bool], run: subprocess.Popen[str]) -> None:
    deadline = time.monotonic() + LIMIT_SECONDS
    while not happened():
        if run.poll() is not None or time.monotonic() > deadline:
            raise ChildProcessError(f"it never got to its workers: exit status {run.poll()}")
        time.sleep(0.02)


def _play(ending: Ending, run: subprocess.Popen[str], out: Path) -> str:
    """Returns what the run printed. Its workers share the pipe, so they too have ended by then."""
    try:
        if ending.disturb:
            _wait_until(lambda: len(_workers(run.pid)) == 2, run)
            _wait_until(lambda: ending.at_start or any(out.rglob("*.pdf")), run)
            ending.disturb(run.pid)
        return run.communicate(timeout=LIMIT_SECONDS)[1]
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)


def faults(command: Sequence[str], ending: Ending, folder: Path) -> list[str]:
    scratch, out = folder / "tmp", folder / "out"
    scratch.mkdir()
    # A run that is to be disturbed must last long enough.
    study = EXAMPLES / ("stocks" if ending.disturb else "hotels") / "study.toml"
    with subprocess.Popen(
        [*command, "report", study, "-o", out, "--format", "pdf", "--jobs", "2"],
        cwd=folder,
        env=os.environ | {"PATH": str(scratch), "TMPDIR": str(scratch)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        told = _play(ending, run, out)
    found = [f"it left {path.name} in the temporary folder" for path in scratch.iterdir()]
    if run.returncode != ending.status:
        found.append(f"its exit status was {run.returncode}")
    lines = [line for line in told.splitlines() if not line.startswith("Note: ")]
    if len(lines) > len(ending.message.splitlines()) or ending.message not in told:
        found.append(f"it said:\n{told}")
    return found


def main(command: Sequence[str]) -> None:
    for name, ending in ENDINGS.items():
        with tempfile.TemporaryDirectory() as folder:
            if found := faults(command, ending, Path(folder)):
                raise SystemExit(f"The report did not end cleanly ({name}): {'; '.join(found)}")


if __name__ == "__main__":
    main(sys.argv[1:])
