"""The portfolio: one core raises the bound while the others look for plans. They share only the incumbent.

Its members are threads of one process, or processes that an `Exchange` joins.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from loopwright.solver.backends.direct import hand_over
from loopwright.solver.exchange import Exchange
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Rows, Structure
from loopwright.solver.search.general import GeneralSearch
from loopwright.solver.search.location import LocationSearch
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation
from loopwright.solver.search.strategy import Strategy, classify
from loopwright.solver.statistics import log


def search(
    incumbent: Incumbent, structure: Structure, threads: int, seed: int, exchange: Exchange | None = None
) -> None:
    milp = incumbent.milp
    strategy = classify(milp, structure, incumbent.parameters)
    incumbent.statistics.strategy = strategy.name
    size = f"{len(milp):,} columns, {milp.integer.sum():,} of them whole, and {len(milp.rows):,} rows"
    log.info("Strategy: %s, for %s", strategy.name, size)
    match strategy.kind:
        case "direct":
            return hand_over(incumbent, milp.with_rows(Rows.at_most(structure.links[0])), "highs", seed)
        case "linear":
            return _solve_linear(incumbent, structure, seed)
    if exchange is not None and not exchange.proves():
        _follow(_members(incumbent, structure, strategy, threads, seed, exchange), threads, exchange)
        if incumbent.done():
            return
    members = _members(incumbent, structure, strategy, threads, seed, exchange)
    if threads > 1:
        side_by_side(incumbent, members.prove, *(partial(members.improve, number) for number in range(threads - 1)))
    elif exchange is not None:
        members.lead(exchange.is_helped)
    else:
        members.alone()


def _members(
    incumbent: Incumbent, structure: Structure, strategy: Strategy, threads: int, seed: int, exchange: Exchange | None
) -> GeneralSearch | LocationSearch:
    if strategy.kind != "facility location":
        return GeneralSearch(incumbent, structure, seed, strategy.kind == "decomposed", threads)
    members = LocationSearch(incumbent, structure, strategy, seed)
    if exchange is not None:
        exchange.share_hints(lambda: members.hints, int(members.aggregation.milp.integer.sum()))
    return members


def _follow(members: GeneralSearch | LocationSearch, threads: int, exchange: Exchange) -> None:
    """Look for plans on every thread, until the search ends or the proof falls to this process."""
    incumbent, over = members.incumbent, members.incumbent.over

    def improve(number: int) -> None:
        while not incumbent.done():
            members.follow(number)
            # It has found no plan to improve, but another member may.
            while incumbent.best is None and not incumbent.done():
                time.sleep(0.05)

    incumbent.over = lambda: over() or exchange.proves()
    try:
        side_by_side(incumbent, *(partial(improve, number) for number in range(threads)))
    finally:
        incumbent.over = over


def _solve_linear(incumbent: Incumbent, structure: Structure, seed: int) -> None:
    with incumbent.statistics.running("root LP"):
        relaxed = Relaxation(incumbent.milp, LaneIndex(structure.layout, incumbent.milp.cost)).solve(incumbent.deadline)
        if relaxed.values is not None:
            incumbent.offer(relaxed.values)
        incumbent.prove(relaxed.bound)
    if not incumbent.done():
        hand_over(incumbent, incumbent.milp, "highs", seed)


def side_by_side(incumbent: Incumbent, *jobs: Callable[[], None]) -> None:
    """A thread for each job. A fault in one closes the incumbent, which ends the others."""

    def guarded(job: Callable[[], None]) -> None:
        try:
            job()
        except BaseException:
            incumbent.closed = True
            raise

    with ThreadPoolExecutor(len(jobs)) as pool:
        for work in [pool.submit(guarded, job) for job in jobs]:
            work.result()
