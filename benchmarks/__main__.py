"""Runs `auto` beside the textbook MILP on HiGHS and SCIP, and prints Markdown tables."""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.back_ends import BACK_ENDS
from benchmarks.cases import CASES, EXAMPLE_CASES, Case
from benchmarks.comparison import (
    BASELINE_TIME_FACTOR,
    Comparison,
    examples_table,
    loading_table,
    markdown,
    ratios_table,
    runs_table,
)
from benchmarks.runs import RunFailed, run_auto, run_baseline, time_command, time_loading
from loopwright.examples.catalog import write_example

_QUICK_SECONDS, _FULL_SECONDS, _EXAMPLE_SECONDS = 10.0, 30.0, 60.0
_EXAMPLES = "examples"
_CLOCKS = "Seconds cover the whole command for auto, but only the solver for a baseline. SCIP uses one thread."


def main(arguments: Sequence[str]) -> int:
    options = _parse(arguments)
    seconds = options.seconds or (_FULL_SECONDS if options.full else _QUICK_SECONDS)
    cases = _choose(options.only, options.full)
    if not cases:
        return 2
    with tempfile.TemporaryDirectory() as scratch:
        print(_machine(options.threads))
        _section("Start-up", _start_up_table(Path(scratch)))
        comparisons = [_compare(case, Path(scratch), seconds, options.threads) for case in cases if not case.size]
        limit = options.seconds or _EXAMPLE_SECONDS
        examples = [_compare_example(case, Path(scratch), limit, options.threads) for case in cases if case.size]
    _section("From file to solver, start-up included", loading_table(comparisons + examples))
    if comparisons:
        _section("Runs", f"{runs_table(comparisons)}\n\n{_CLOCKS}")
        _section("Against the better baseline (below 1 favours auto)", ratios_table(comparisons))
    if examples:
        _section(f"Published networks: auto and the textbook MILP on HiGHS, {limit:g} s each", examples_table(examples))
    failed = [
        (each.name, run) for each in comparisons + examples for run in (each.auto, *each.baselines) if run.failure
    ]
    for name, run in failed:
        print(f"\nFailed on {name}: {run.method}: {run.failure}")
    return 1 if failed else 0


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    names = [*(case.name for case in CASES), _EXAMPLES]
    parser.add_argument("--full", action="store_true", help=f"every study, and {_FULL_SECONDS:g} s for auto")
    parser.add_argument(
        "--only", action="append", choices=names, metavar="NAME", help=f"may be repeated: {', '.join(names)}"
    )
    parser.add_argument(
        "--seconds",
        type=float,
        help=f"auto's time limit ({_QUICK_SECONDS:g}); the baselines get {BASELINE_TIME_FACTOR} times as long. "
        f"On the published networks ({_EXAMPLES}) both get the same ({_EXAMPLE_SECONDS:g})",
    )
    parser.add_argument("--threads", type=int, default=2, help="for every method (2)")
    options = parser.parse_args(arguments)
    if options.threads < 1 or (options.seconds is not None and not options.seconds > 0):
        parser.error("--seconds and --threads must be above zero")
    return options


def _choose(only: Sequence[str] | None, full: bool) -> list[Case]:
    if only and _EXAMPLES in only:
        only = [*only, *(case.name for case in EXAMPLE_CASES)]
    wanted = [case for case in CASES if (case.name in only if only else full or case.quick)]
    if missing := [case.name for case in wanted if not case.is_available()]:
        print(f"Skipping what is not in the folder that LOOPWRIGHT_DATA names: {', '.join(missing)}", file=sys.stderr)
    return [case for case in wanted if case.is_available()]


def _compare(case: Case, scratch: Path, seconds: float, threads: int) -> Comparison:
    print(f"Running {case.name}", file=sys.stderr)
    study = case.study_file(scratch)
    loading = time_loading(study)
    auto = run_auto(study, seconds, threads)
    baselines = tuple(run_baseline(study, name, BASELINE_TIME_FACTOR * seconds, threads) for name in BACK_ENDS)
    comparison = Comparison(case.name, case.published, seconds, loading, auto, baselines)
    # A full run takes an hour, and its figures so far should survive an interruption.
    print(runs_table([comparison]), file=sys.stderr)
    return comparison


def _compare_example(case: Case, scratch: Path, seconds: float, threads: int) -> Comparison:
    print(f"Running {case.name}", file=sys.stderr)
    study = case.study_file(scratch)
    loading, auto = time_loading(study), run_auto(study, seconds, threads)
    comparison = Comparison(case.name, None, seconds, loading, auto, (run_baseline(study, "highs", seconds, threads),))
    print(examples_table([comparison]), file=sys.stderr)
    return comparison


def _start_up_table(scratch: Path) -> str:
    study = scratch / "starter"
    write_example("starter", study)
    commands: dict[str, list[object]] = {
        "--help": ["--help"],
        "check starter": ["check", study],
        "solve starter --json": ["solve", study, "--json"],
        "solve starter --out result": ["solve", study, "--out", scratch / "result"],
    }
    rows = [(f"`loopwright {shown}`", f"{time_command(*arguments):.2f}") for shown, arguments in commands.items()]
    return markdown(("Command", "Median seconds"), rows)


def _machine(threads: int) -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("loopwright", "highspy", "ortools"))
    computer = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, {threads} threads"
    return f"{computer}. Python {platform.python_version()}, {libraries}."


def _section(title: str, table: str) -> None:
    print(f"\n## {title}\n\n{table}", flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except RunFailed as failure:
        sys.exit(f"A run failed: {failure}")
