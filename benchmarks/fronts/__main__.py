"""Measures Loopwright's fronts against baselines and exact fronts, and prints Markdown tables."""

import argparse
import os
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.figures import markdown
from benchmarks.fronts.contests import CONTESTS, Contest
from benchmarks.fronts.runs import METHODS, Bench
from benchmarks.fronts.targets import DOMINANCE_SECONDS, END_SECONDS


def main(arguments: Sequence[str]) -> int:
    options = _parse(arguments)
    chosen = [(contest, names) for key, contest in CONTESTS.items() if (names := _choose(key, options))]
    if not chosen:
        print("There is nothing to run.", file=sys.stderr)
        return 2
    libraries = ", ".join(f"{name} {version(name)}" for name in ("loopwright", "highspy", "pymoo"))
    print(f"{os.cpu_count()} cores, {options.threads} threads. {libraries}.")
    with tempfile.TemporaryDirectory() as scratch:
        keep = options.keep or Path(scratch)
        bench = Bench(keep, options.threads, options.memory * 1e9, options.again, options.standard)
        bench.keep.mkdir(parents=True, exist_ok=True)
        for contest, names in chosen:
            _hold(contest, names, bench, options.seconds)
    for failure in bench.failures:
        print(f"\nFailed on {failure}")
    return 1 if bench.failures else 0


def _hold(contest: Contest, names: Sequence[str], bench: Bench, given: float | None) -> None:
    limits = {name: given or contest.own_seconds.get(name, contest.seconds) for name in names}
    stated = " or ".join(f"{seconds:g}" for seconds in sorted(set(limits.values())))
    print(f"\n## {contest.title}, {stated} s\n\n{contest.note}\n\n{markdown(contest.header, [])}", flush=True)
    for name, seconds in limits.items():
        with tempfile.TemporaryDirectory() as scratch:
            for cells in contest.rows(bench, contest.cases[name].study_file(Path(scratch)), name, seconds):
                print(f"| {' | '.join(cells)} |", flush=True)


def _choose(key: str, options: argparse.Namespace) -> list[str]:
    cases = CONTESTS[key].cases
    studies = set(options.only) - set(CONTESTS)
    if key not in (set(options.only) & set(CONTESTS) or CONTESTS):
        return []
    wanted = [name for name in cases if not studies or name in studies]
    if missing := [name for name in wanted if not cases[name].is_available()]:
        print(f"Skipping what is not in the folder that LOOPWRIGHT_DATA names: {', '.join(missing)}", file=sys.stderr)
    return [name for name in wanted if name not in missing]


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fronts", description=__doc__)
    names = [*CONTESTS, *dict.fromkeys(name for contest in CONTESTS.values() for name in contest.cases)]
    limits = ", ".join(f"{key} {contest.seconds:g}" for key, contest in CONTESTS.items())
    for flag, choices, meaning in (
        ("--only", names, "a table or a study"),
        ("--again", METHODS, "a method to run even if its run is kept"),
    ):
        text = f"{meaning}; may be repeated: {', '.join(choices)}"
        parser.add_argument(flag, action="append", default=[], choices=choices, metavar="NAME", help=text)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="store each run here, and use those already stored")
    parser.add_argument("--seconds", type=float, help=f"the time limit of each run (mostly {limits})")
    standard = (
        "the time for an exact front (six times the limit), or for a plain solve (extremes: the limit, "
        f"dominance {DOMINANCE_SECONDS}, ends {END_SECONDS})"
    )
    parser.add_argument("--standard", type=float, metavar="SECONDS", help=standard)
    parser.add_argument("--threads", type=int, default=2, help="for every method (2)")
    parser.add_argument("--memory", type=float, default=8, metavar="GB", help="a run that takes more is killed (8)")
    options = parser.parse_args(arguments)
    if not all(number is None or number > 0 for number in (options.seconds, options.threads, options.memory)):
        parser.error("--seconds, --threads and --memory must be above zero")
    return options


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
