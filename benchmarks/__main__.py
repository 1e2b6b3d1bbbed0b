"""Runs `auto` beside the textbook MILP on HiGHS and SCIP, and prints Markdown tables."""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.cases import Case
from benchmarks.plot import plot
from benchmarks.runs import RunFailed
from benchmarks.tables import TABLES, Table


def main(arguments: Sequence[str]) -> int:
    options = _parse(arguments)
    chosen = [(table, found) for key, table in TABLES.items() if (found := _choose(key, table, options)) is not None]
    if not chosen:
        return 2
    libraries = ", ".join(f"{name} {version(name)}" for name in ("loopwright", "highspy", "ortools"))
    print(f"{platform.machine()}, {os.cpu_count()} cores. Python {platform.python_version()}, {libraries}.")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((options.keep or Path(scratch)).resolve(), options.threads, options.full, options.again)
        bench.keep.mkdir(parents=True, exist_ok=True)
        for table, cases in chosen:
            print(f"\n## {table.title}\n\n{table.make(bench, cases)}", flush=True)
    if options.plot:
        options.plot.write_text(plot(bench.races), encoding="utf-8")
    for failure in dict.fromkeys(bench.failures):
        print(f"\nFailed on {failure}")
    return 1 if bench.failures else 0


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    names = [*TABLES, *dict.fromkeys(case.name for table in TABLES.values() for case in table.cases)]
    parser.add_argument("--full", action="store_true", help="every study with its whole time: over an hour")
    only = f"a table or a study; may be repeated: {', '.join(names)}"
    parser.add_argument("--only", action="append", default=[], choices=names, metavar="NAME", help=only)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="store each run here, and use those already stored")
    parser.add_argument("--again", action="store_true", help="run auto even where its run is stored")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the races in this .svg")
    parser.add_argument("--threads", type=int, default=2, help="for every method (2)")
    options = parser.parse_args(arguments)
    if options.threads < 1:
        parser.error("--threads must be above zero")
    return options


def _choose(key: str, table: Table, options: argparse.Namespace) -> list[Case] | None:
    """The table's cases, or None if it is not to be run."""
    tables, studies = set(options.only) & set(TABLES), set(options.only) - set(TABLES)
    if (tables and key not in tables) or (table.quick is None and not (options.full or tables)):
        return None
    names = studies or (None if options.full else table.quick)
    wanted = [case for case in table.cases if names is None or case.name in names]
    if missing := [case.name for case in wanted if not case.is_available()]:
        print(f"Skipping what is not in the folder that LOOPWRIGHT_DATA names: {', '.join(missing)}", file=sys.stderr)
    found = [case for case in wanted if case.name not in missing]
    return found if found or not (table.cases or studies) else None


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except RunFailed as failure:
        sys.exit(f"A run failed: {failure}")
