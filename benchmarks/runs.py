"""The measured runs, each in a fresh process."""

import json
import statistics
from dataclasses import dataclass
from pathlib import Path

from benchmarks.process import Finished, run_python
from benchmarks.trace import Point

_GRACE_SECONDS = 20
"""For reading the study, and for a back end that overshoots its limit."""
_NO_PLAN_IN_TIME = 4
_FORMULATE = """
import pathlib, sys
from loopwright.orchestrator.load import load_network
from loopwright.solver.formulate import formulate
network = load_network(pathlib.Path(sys.argv[1]))
formulate(network)
print(len(network.lanes))
"""


class RunFailed(Exception):
    """A run that must succeed did not."""


@dataclass(frozen=True)
class Run:
    method: str
    trace: tuple[Point, ...]
    peak_bytes: int
    failure: str | None = None


@dataclass(frozen=True)
class Loading:
    """From the start of the process to a model that a solver could take."""

    lanes: int
    seconds: float
    peak_bytes: int


def run_auto(study: Path, seconds: float, threads: int) -> Run:
    """The command as a user types it, so its time covers start-up, reading, verifying and writing."""
    flags = ["--json", "--time-limit", seconds, "--threads", threads]
    finished = run_python(["-m", "loopwright", "solve", study, *flags], 1.1 * seconds + _GRACE_SECONDS)
    if finished.exit_code == _NO_PLAN_IN_TIME:
        return Run("auto", (Point(finished.seconds),), finished.peak_bytes)
    if finished.exit_code != 0:
        return Run("auto", (), finished.peak_bytes, failure_of(finished))
    result = json.loads(finished.output)
    plan = result["plans"][0]
    value = plan["objectives"][result["objectives"][0]["name"]]
    return Run("auto", (Point(finished.seconds, value, plan["bound"]),), finished.peak_bytes)


def run_baseline(study: Path, back_end: str, seconds: float, threads: int) -> Run:
    finished = run_python(["-m", "benchmarks.baseline", study, back_end, seconds, threads], seconds + _GRACE_SECONDS)
    trace = tuple(Point(**json.loads(line)) for line in finished.output.splitlines() if line.startswith("{"))
    # Being killed for overshooting is no failure: the trace covers the time that was allowed.
    failure = failure_of(finished) if finished.exit_code else None
    return Run(f"textbook, {back_end}", trace, finished.peak_bytes, failure)


def time_loading(study: Path) -> Loading:
    finished = _succeeded(run_python(["-c", _FORMULATE, study], deadline=300))
    return Loading(int(finished.output), finished.seconds, finished.peak_bytes)


def time_command(*arguments: object, repeats: int = 5) -> float:
    """The median seconds that `loopwright` takes with these arguments."""
    runs = (_succeeded(run_python(["-m", "loopwright", *arguments], deadline=60)) for _ in range(repeats))
    return statistics.median(finished.seconds for finished in runs)


def _succeeded(finished: Finished) -> Finished:
    if finished.exit_code != 0:
        raise RunFailed(failure_of(finished))
    return finished


def failure_of(finished: Finished) -> str:
    if finished.exit_code is None:
        return f"killed after {finished.seconds:.0f} s"
    return " ".join([f"exit code {finished.exit_code}.", *finished.errors.strip().splitlines()[-1:]])
