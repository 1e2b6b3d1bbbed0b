"""The portfolio: one core raises the bound while the others look for plans. They share only the incumbent."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from loopwright.solver.backends.direct import hand_over
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Rows, Structure
from loopwright.solver.search.general import GeneralSearch
from loopwright.solver.search.location import LocationSearch
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation
from loopwright.solver.search.strategy import classify
from loopwright.solver.statistics import log


def search(incumbent: Incumbent, structure: Structure, threads: int, seed: int) -> None:
    milp = incumbent.milp
    strategy = classify(milp, structure, incumbent.parameters)
    incumbent.statistics.strategy = strategy.name
    size = f"{len(milp):,} columns, {milp.integer.sum():,} of them whole, and {len(milp.rows):,} rows"
    log.info("Strategy: %s, for %s", strategy.name, size)
    members: GeneralSearch | LocationSearch
    match strategy.kind:
        case "direct":
            return hand_over(incumbent, milp.with_rows(Rows.at_most(structure.links[0])), "highs", seed)
        case "linear":
            return _solve_linear(incumbent, structure, seed)
        case "facility location":
            members = LocationSearch(incumbent, structure, strategy, seed)
        case _:
            members = GeneralSearch(incumbent, structure, seed, strategy.kind == "decomposed", threads)
    if threads == 1:
        return members.alone()
    side_by_side(incumbent, members.prove, *(partial(members.improve, number) for number in range(threads - 1)))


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
