"""The measured runs, each in a fresh process."""

import json
import math
import statistics
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from threading import Event

from benchmarks.back_ends import GAP
from benchmarks.process import Finished, run_python
from benchmarks.trace import Point, known_at

_GRACE_SECONDS = 30
"""For reading the study, and for a back end that overshoots its limit."""
_MOST_BYTES = 10e9


class RunFailed(Exception):
    """A run that must succeed did not."""


@dataclass(frozen=True)
class Run:
    method: str
    trace: tuple[Point, ...]
    peak_bytes: int
    failure: str | None = None

    @property
    def last(self) -> Point:
        return self.trace[-1] if self.trace else Point(0.0)

    @property
    def proved(self) -> bool:
        return self.last.gap is not None and self.last.gap <= GAP


def run_auto(
    study: Path,
    seconds: float,
    threads: int,
    enough: float = -math.inf,
    out: Path | None = None,
    warm: bool = False,
    start: Path | None = None,
) -> Run:
    """Its clock covers reading, and start-up unless `warm`. It stops at `enough`, and ends with the verified answer."""
    arguments = ["-m", "benchmarks.traced", study, seconds, threads, enough, int(warm), out or "", start or ""]
    return _run("auto", run_python(arguments, 1.1 * seconds + _GRACE_SECONDS))


def run_baseline(study: Path, back_end: str, seconds: float, threads: int, stop: Event | None = None) -> Run:
    arguments = ["-m", "benchmarks.baseline", study, back_end, seconds, threads]
    return _run(back_end, run_python(arguments, seconds + _GRACE_SECONDS, _MOST_BYTES, stop))


def race_baselines(study: Path, seconds: float, threads: int, sign: float) -> tuple[Run, ...]:
    """HiGHS, with SCIP in the processor time that it leaves. `sign` is -1 where more is better.

    SCIP then has the machine to itself for as long, unless its plan trails what HiGHS had in half of SCIP's time.
    """
    ended = Event()
    with ThreadPoolExecutor(1) as pool:
        beside = pool.submit(run_baseline, study, "scip", seconds, threads, ended)
        try:
            highs = run_baseline(study, "highs", seconds, threads)
        finally:
            ended.set()
    scip = beside.result()
    ours, theirs = scip.last.value, known_at(highs.trace, scip.last.seconds / 2).value
    if ours is not None and not scip.proved and (theirs is None or sign * (ours - theirs) < 0):
        scip = run_baseline(study, "scip", highs.last.seconds if highs.proved else seconds, threads)
    return highs, scip


def _run(method: str, finished: Finished) -> Run:
    """Being killed is no failure: the trace covers what was found within the time and memory allowed."""
    lines = [line for line in finished.output.splitlines() if line[:1] + line[-1:] == "{}"]
    trace = tuple(Point(**json.loads(line)) for line in lines)
    return Run(method, trace, finished.peak_bytes, failure_of(finished) if finished.exit_code else None)


def time_command(*arguments: object, repeats: int = 5) -> float:
    """The median seconds that `loopwright` takes with these arguments."""
    runs = (succeeded(run_python(["-m", "loopwright", *arguments], deadline=60)) for _ in range(repeats))
    return statistics.median(finished.seconds for finished in runs)


def succeeded(finished: Finished) -> Finished:
    if finished.exit_code != 0:
        raise RunFailed(failure_of(finished))
    return finished


def failure_of(finished: Finished) -> str:
    if finished.exit_code is None:
        return f"killed after {finished.seconds:.0f} s"
    return " ".join([f"exit code {finished.exit_code}.", *finished.errors.strip().splitlines()[-1:]])
