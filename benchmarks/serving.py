"""Measures a platform of its own on this machine: its overhead, a crowd of clients, a flood, and large studies."""

import argparse
import os
import signal
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil

import loopwright
from benchmarks.figures import markdown
from benchmarks.own_platform import Platform, own_platform
from loopwright.examples.catalog import example_tables

_JOBS, _CLIENTS = 200, 20
_FLOOD = 30
"""Sweeps, which are minutes of work."""
_IDLE = 8
_SKIPPED = "skipped: not in the folder that LOOPWRIGHT_DATA names"
_SMALL = example_tables("starter")
_SWEPT = example_tables("thesis-6", "size-3")
_SWEEP: dict[str, Any] = {"vary": ["alpha=0.05:1:0.05"]}


def _timed(work: Callable[[], object]) -> float:
    started = time.monotonic()
    work()
    return time.monotonic() - started


def _run(client: loopwright.Client, workflow: str, study: Any, **choices: Any) -> None:
    if (status := client.result(client.submit(workflow, study, **choices).id).status) != "optimal":
        sys.exit(f"A job ended {status}.")


def _overhead(client: loopwright.Client) -> Iterator[tuple[str, str]]:
    here = statistics.median(_timed(lambda: loopwright.solve(_SMALL)) for _ in range(21))
    there = statistics.median(_timed(lambda: _run(client, "solve", _SMALL)) for _ in range(21))
    yield "A small job: median, embedded and served", f"{here * 1e3:.0f} ms, {there * 1e3:.0f} ms"


def _crowd(platform: Platform) -> Iterator[tuple[str, str]]:
    def visit(_: int) -> list[float]:
        with loopwright.Client(platform.address) as client:
            return [_timed(lambda: _run(client, "solve", _SMALL)) for _ in range(_JOBS // _CLIENTS)]

    before, idle, started = platform.redis_use(), platform.megabytes(), time.monotonic()
    with ThreadPoolExecutor(_CLIENTS) as clients:
        waits = sorted(wait for each in clients.map(visit, range(_CLIENTS)) for wait in each)
    seconds, after = time.monotonic() - started, platform.redis_use()
    yield f"{_JOBS} small jobs from {_CLIENTS} clients", f"{len(waits)} answered in {seconds:.1f} s"
    yield "Their latency: median, 95th percentile", f"{waits[_JOBS // 2]:.2f} s, {waits[_JOBS * 95 // 100]:.2f} s"
    yield "Memory of all parts: before, after", f"{idle:.0f} MB, {platform.megabytes():.0f} MB"
    yield "Redis, for each job", ", ".join(f"{(after[name] - before[name]) / _JOBS:.1f} {name}" for name in after)


def _idling(platform: Platform, workers: int) -> Iterator[tuple[str, str]]:
    before, seconds = platform.redis_use(), 4
    time.sleep(seconds)
    rates = [f"{(count - before[name]) / seconds / workers:.1f} {name}" for name, count in platform.redis_use().items()]
    yield "Redis, for each idle worker and second", ", ".join(rates[:2])
    yield "Redis's connections for each worker", f"{platform.store.info()['connected_clients'] / workers:.0f}"


def _takeover(platform: Platform, client: loopwright.Client) -> Iterator[tuple[str, str]]:
    job = client.submit("sweep", _SWEPT, **_SWEEP)
    next(each for each in client.watch(job.id) if each.units_done)
    for child in psutil.Process(platform.pid).children():
        if child.cmdline()[-1] == "worker":
            child.send_signal(signal.SIGKILL)
    done = client.job(job.id).units_done
    seconds = _timed(lambda: next(each for each in client.watch(job.id) if each.units_done > done))
    client.delete(job.id)
    yield "From kill -9 of the only worker to the next finished unit", f"{seconds:.1f} s"


def _small(_: float) -> Iterator[tuple[str, str]]:
    with own_platform(2) as platform, loopwright.Client(platform.address) as client:
        yield from (*_overhead(client), *_idling(platform, 2), *_crowd(platform))
        two = _timed(lambda: _run(client, "sweep", _SWEPT, **_SWEEP))
    with own_platform(1) as platform, loopwright.Client(platform.address) as client:
        one = _timed(lambda: _run(client, "sweep", _SWEPT, **_SWEEP))
        yield "A sweep of 20 points: one worker, two", f"{one:.1f} s, {two:.1f} s: {one / two:.2f} times"
        yield from _takeover(platform, client)


def _flood(_: float) -> Iterator[tuple[str, str]]:
    with (
        own_platform(2, TOKENS="flood:first-secret,other:second-secret") as platform,
        loopwright.Client(platform.address, token="first-secret") as flood,
        loopwright.Client(platform.address, token="second-secret") as other,
    ):
        _run(other, "solve", _SMALL)
        accepted = 0
        for _job in range(_FLOOD):
            try:
                flood.submit("sweep", _SWEPT, **_SWEEP)
            except loopwright.ServerError as refusal:
                if refusal.code != "RESOURCE_EXHAUSTED":
                    raise
                break
            accepted += 1
        waits = [_timed(lambda: _run(other, "solve", _SMALL)) for _ in range(9)]
        what = f"A small job behind another client's {accepted} sweeps: median, longest"
        yield what, f"{statistics.median(waits):.2f} s, {max(waits):.2f} s"
        for job in list(flood.jobs()):
            flood.delete(job.id)


def _network(name: str) -> Path | None:
    path = Path(os.environ.get("LOOPWRIGHT_DATA", ""), "networks", name)
    return path if "LOOPWRIGHT_DATA" in os.environ and path.exists() else None


def _plan_and_gap(result: Any) -> str:
    if not result.plans:
        return str(result.status)
    plan = result.plans[0]
    return f"{plan.measures['cost']:,.0f}, gap " + ("unknown" if plan.gap is None else f"{plan.gap:.2%}")


def _huge(seconds: float) -> Iterator[tuple[str, str]]:
    if (study := _network("huge.json")) is None:
        yield "huge.json", _SKIPPED
        return
    with own_platform(1) as platform, loopwright.Client(platform.address) as client:
        before = platform.megabytes()
        result = client.result(client.submit("solve", study, time_limit=seconds).id)
        peak, busy = platform.store.info()["used_memory_peak"] / 1e6, platform.megabytes()
        yield f"huge.json for {seconds:g} s: Redis's peak", f"{peak:.1f} MB ({result.status})"
        time.sleep(_IDLE)
        what = f"Memory of all parts: before, at its end, {_IDLE} s later"
        yield what, f"{before:.0f} MB, {busy:.0f} MB, {platform.megabytes():.0f} MB"


def _large(seconds: float) -> Iterator[tuple[str, str]]:
    if (study := _network("large.json")) is None:
        yield "large.json", _SKIPPED
        return
    for workers, who in ((2, "two workers"), (1, "one worker")):
        with own_platform(workers) as platform, loopwright.Client(platform.address) as client:
            result = client.result(client.submit("solve", study, time_limit=seconds).id)
        yield f"large.json for {seconds:g} s: {who} of one slot", _plan_and_gap(result)
    result = loopwright.solve(study, time_limit=seconds, threads=2)
    yield f"large.json for {seconds:g} s: embedded, with two threads", _plan_and_gap(result)


_MEASUREMENTS = {"small": _small, "flood": _flood, "huge": _huge, "large": _large}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=_MEASUREMENTS, default=list(_MEASUREMENTS))
    parser.add_argument("--seconds", type=float, default=25.0, help="the time limit for huge.json and large.json")
    asked = parser.parse_args()
    print(markdown(("What", "Measured"), []), flush=True)
    for name in asked.only:
        for row in _MEASUREMENTS[name](asked.seconds):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
