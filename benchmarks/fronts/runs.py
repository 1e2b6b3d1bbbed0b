"""The measured runs, each in a fresh process, and the folder that keeps them."""

import hashlib
import json
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

from benchmarks.process import Finished, run_python
from benchmarks.runs import failure_of
from loopwright.workflows.setup.load import load_network

BASELINES = ("pymoo", "epsilon-loop")
EVOLVERS = ("nsga2", "nrga")
METHODS = ("auto", *BASELINES, *EVOLVERS, "epsilon", "all", "solve", "first")
"""`all` is the complete front. `solve` is Loopwright on each objective alone, and `first` on the first alone."""

_EXACT_POINTS = 100
_GRACE_SECONDS = 60
"""A baseline's clock starts once its model is built, and the largest has millions of columns."""
_NO_PLAN_IN_TIME = 4


@dataclass(frozen=True)
class Run:
    method: str
    losses: list[list[float]]
    """By plan and objective. Less is better."""
    seconds: float
    peak_bytes: int
    complete: bool = False
    failure: str | None = None
    distance: float | None = None
    """From the true front, as proved."""
    designs: int | None = None
    generations: int | None = None


@dataclass
class Bench:
    keep: Path
    threads: int
    most_bytes: float
    again: Sequence[str] = ()
    """The methods whose kept runs are not to be used."""
    standard_seconds: float | None = None
    """For each run that sets the standard: an exact front, or one objective alone."""
    failures: list[str] = field(default_factory=list)
    _made: dict[Path, Run] = field(default_factory=dict)

    def run(self, study: Path, name: str, method: str, seconds: float) -> Run:
        kept = self.keep / f"{_label(study, name)}.{method}.{seconds:g}s.{self.threads}t.json"
        if kept in self._made:
            return self._made[kept]
        if kept.is_file() and method not in self.again:
            return _read(kept)
        print(f"Running {method} on {name} for {seconds:g} s", file=sys.stderr, flush=True)
        run = self._made[kept] = self._measure(study, method, seconds)
        if run.failure:
            self.failures.append(f"{name}: {method}: {run.failure}")
            kept.unlink(missing_ok=True)
        else:
            kept.write_text(json.dumps(asdict(run)), encoding="utf-8")
        return run

    def kept_runs(self, study: Path, name: str) -> list[Run]:
        """Of every method and time limit."""
        return [_read(path) for path in sorted(self.keep.glob(f"{_label(study, name)}.*.json"))]

    def _measure(self, study: Path, method: str, seconds: float) -> Run:
        if method in BASELINES:
            finished = self._python(["benchmarks.fronts.baseline", study, method, seconds, self.threads], seconds)
            losses = [json.loads(line) for line in finished.output.splitlines() if line[:1] + line[-1:] == "[]"]
            # Being killed for overshooting is no failure: the plans cover the time that was allowed.
            failed = finished.exit_code or finished.peak_bytes > self.most_bytes
            return Run(method, losses, finished.seconds, finished.peak_bytes, failure=self._why(finished, bool(failed)))
        if method == "all":
            return self._command(method, ["front", study, "--points", "all"], seconds)
        if method not in ("solve", "first"):
            most = _EXACT_POINTS if method == "epsilon" else None
            arguments = ["front", study, "--method", method, *(["--points", most] if most else [])]
            return (self._evolved if method in EVOLVERS else self._command)(method, arguments, seconds)
        names = [objective.name for objective in load_network(study).objectives]
        aims = names if method == "solve" else names[:1]
        runs = [self._command(method, ["solve", study, "--objective", name], seconds, names) for name in aims]
        return Run(
            method,
            [losses for run in runs for losses in run.losses],
            sum(run.seconds for run in runs),
            max(run.peak_bytes for run in runs),
            failure=next((run.failure for run in runs if run.failure), None),
        )

    def _evolved(self, method: str, arguments: Sequence[object], seconds: float) -> Run:
        """A result does not say how many generations were bred, but a checkpoint does."""
        with tempfile.TemporaryDirectory() as scratch:
            checkpoint = Path(scratch) / "run.npz"
            run = self._command(method, [*arguments, "--checkpoint", checkpoint], seconds)
            if not checkpoint.is_file():
                return run
            with np.load(checkpoint) as stored:
                return replace(run, generations=max(int(stored["generations"][0]), 0))

    def _command(self, method: str, arguments: Sequence[object], seconds: float, names: Sequence[str] = ()) -> Run:
        """As a user types it, so its time covers start-up, reading, verifying and writing."""
        flags = ["--json", "--time-limit", seconds, "--threads", self.threads]
        finished = self._python(["loopwright", *arguments, *flags], seconds)
        if finished.exit_code != 0:
            failure = self._why(finished, finished.exit_code != _NO_PLAN_IN_TIME)
            return Run(method, [], finished.seconds, finished.peak_bytes, failure=failure)
        result = json.loads(finished.output)
        signs = {each["name"]: 1 if each["sense"] == "min" else -1 for each in result["objectives"]}
        plans = [plan["objectives"] for plan in result["plans"] if plan["verified"]]
        losses = [[signs[name] * values[name] for name in names or signs] for values in plans]
        run = Run(method, losses, finished.seconds, finished.peak_bytes, bool(result.get("complete")))
        front = result.get("front") or {}
        designs = len(front["designs"]) if "designs" in front else None
        return replace(run, distance=front.get("distance"), designs=designs)

    def _python(self, arguments: Sequence[object], seconds: float) -> Finished:
        return run_python(["-m", *arguments], 1.1 * seconds + _GRACE_SECONDS, self.most_bytes)

    def _why(self, finished: Finished, failed: bool) -> str | None:
        if not failed:
            return None
        return "killed for its memory" if finished.peak_bytes > self.most_bytes else failure_of(finished)


def _label(study: Path, name: str) -> str:
    """A study that has changed must not meet the runs of its old self."""
    return f"{name}.{hashlib.sha256(study.read_bytes()).hexdigest()[:8]}"


def _read(path: Path) -> Run:
    return Run(**json.loads(path.read_text(encoding="utf-8")))
