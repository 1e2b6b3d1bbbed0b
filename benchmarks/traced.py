"""Solves a study as the command does: `python -m benchmarks.traced STUDY SECONDS THREADS ENOUGH WARM OUT START`.

Prints a line of JSON whenever the value or the bound improves, and last the verified answer. A plan that costs `ENOUGH`
or less ends the search, as Ctrl-C would. If `WARM` is 1, the clock starts once another study has been solved.
`OUT` is where to write the result and `START` an earlier one; either may be empty.
"""

import json
import os
import sys
import threading
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

from benchmarks.trace import Point


def main(study: str, seconds: str, threads: str, enough: str, warm: str, out: str = "", start: str = "") -> None:
    started, stop = time.monotonic() - time.process_time(), threading.Event()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from loopwright.orchestrator.local import carry_out_here
    from loopwright.orchestrator.orders import make_order

    if int(warm):
        import loopwright
        from loopwright.examples.catalog import example_tables

        loopwright.solve(example_tables("starter"))
        started = time.monotonic()

    def show(value: float | None, bound: float | None) -> None:
        print(json.dumps(asdict(Point(time.monotonic() - started, value, bound))), flush=True)

    def follow(progress: Any) -> None:
        show(progress.value, progress.bound)
        if progress.value is not None and progress.value <= float(enough):
            stop.set()

    order = make_order("solve", Path(study), time_limit=float(seconds), threads=int(threads), start=start or None)
    result = carry_out_here(order, started, stop, on_progress=follow).result  # type: ignore[union-attr]
    plan = result.plans[0] if result.plans else None
    show(plan and plan.objectives[result.objectives[0].name], plan and plan.bound)  # type: ignore[arg-type]
    if out:
        Path(out).write_text(json.dumps(result.to_dict()), encoding="utf-8")
    if result.stop_reason == "solver_limit":
        sys.exit(" ".join(["The search ended early.", *map(str, result.warnings)]))


if __name__ == "__main__":
    main(*sys.argv[1:])
