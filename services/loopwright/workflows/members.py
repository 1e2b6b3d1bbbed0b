"""One solve as several units, the members of its portfolio, and their answers as one."""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

import numpy as np

from loopwright.execution.units import SETTLED, UNTRIED, Runner, Solve, Spread, is_small, is_worse
from loopwright.solver.task import BRIEF, Outcome, Task
from loopwright.study.network import Network, SiteStatus, Sourcing

_MOST_MEMBERS = 8
"""Each holds the whole model, and keeps a slot from other jobs."""
_SEEDS_APART = 7919


def members_of(solve: Solve, runner: Runner) -> list[Solve]:
    """One for each worker, if that gains anything. Within a worker, threads share more and need less memory."""
    network, task = solve.network, solve.task
    count = min(runner.workers, task.threads, _MOST_MEMBERS) if isinstance(runner, Spread) else 1
    if count < 2 or task.solver != "auto" or task.seconds <= BRIEF or is_small(network) or not _has_choices(network):
        return [solve]
    shares = [len(range(member, task.threads, count)) for member in range(count)]
    return [
        Solve(network, replace(task, threads=share, seed=_seed(task, member), member=member, members=count))
        for member, share in enumerate(shares)
    ]


def best_of(outcomes: Iterable[Outcome], task: Task) -> Outcome:
    """One member's outcome, as it gave it. So a better plan refutes a proof, and no proof is pieced together here."""

    def better(one: Outcome, other: Outcome) -> Outcome:
        for first, second in ((one, other), (other, one)):
            if is_worse(second, first, task) and not _covers(second, first, task):
                return first
        return min(one, other, key=lambda each: _rank(each, task))

    found = list(outcomes)
    return reduce(better, found) if found else UNTRIED


def _covers(proof: Outcome, other: Outcome, task: Task) -> bool:
    """Whether a verdict stands beside a better plan."""
    if proof.status != "optimal" or proof.bound is None:
        return proof.status == "unbounded"
    return task.objectives[0].sign * (other.values[0] - proof.bound) >= -1e-9 * abs(proof.bound)


def _rank(outcome: Outcome, task: Task) -> tuple[object, ...]:
    ties = [objective.sign * value for objective, value in zip(task.objectives, outcome.values, strict=False)][1:]
    return outcome.status not in SETTLED, outcome.gap is None, ties, outcome.gap or 0.0


def _seed(task: Task, member: int) -> int:
    return (task.seed + member * _SEEDS_APART) % 2**31 if member else task.seed


def _has_choices(network: Network) -> bool:
    """Of sites, options or sources. A study of flows alone is mostly one LP, which a second member would repeat."""
    sites = network.sites
    undecided = np.isin(sites.status[~sites.customer], (SiteStatus.CANDIDATE, SiteStatus.EXISTING))
    single = (sites.single_source != Sourcing.FREE) | (sites.single_destination != Sourcing.FREE)
    return bool(undecided.any() or single.any() or len(network.options.site))
