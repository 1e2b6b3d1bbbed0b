"""A batch of solves that share the time to a deadline, so that a hard one does not starve those after it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from loopwright.execution.units import SETTLED, UNTRIED, Solve
from loopwright.plans.plan import Hint
from loopwright.solver.task import Outcome, Scalarisation, Solution, Task
from loopwright.study.network import Network
from loopwright.workflows.multiobjective.problem import Instance

_SECONDS_A_LANE = 1.5e-5
"""For a first plan, on two cores."""
_SLOWER_WITH_SWITCHES = 5
"""Where the use of each lane is a decision."""
_MOST_ROUNDS = 3
_MOST_STARTS = 3


def solve_of(
    instance: Instance,
    aim: Scalarisation | None,
    starts: Sequence[Solution] = (),
    *,
    strict: bool = True,
    hints: tuple[Hint, ...] = (),
) -> Solve:
    """A solve of the instance's network. `solve_in_time` gives it its seconds and threads."""
    task = Task(
        instance.objectives,
        0.0,
        solver=instance.solver,
        gap=instance.gap,
        threads=1,
        seed=instance.seed,
        aim=aim,
        strict=strict,
        starts=tuple(starts),
        hints=hints,
    )
    return Solve(instance.network, task)


def seconds_for_a_plan(network: Network) -> float:
    switched = len(network.responses.offer) or network.links.fixed.any() or network.sites.single_source.any()
    return len(network.lanes) * _SECONDS_A_LANE * (_SLOWER_WITH_SWITCHES if switched else 1)


def solve_in_time(
    instance: Instance,
    solves: Sequence[Solve],
    on_done: Callable[[int], object] = lambda _: None,
    earlier: Sequence[Outcome] = (),
) -> list[Outcome]:
    """An outcome for each solve. Time that some leave over goes to the others, which start from the plans found.

    Where time would not give each of them a plan, the first come first. `on_done` is told how many have been tried.
    """
    outcomes = list(earlier) or [UNTRIED] * len(solves)
    given = [0.0] * len(solves)
    tried = {position for position, outcome in enumerate(outcomes) if outcome is not UNTRIED}
    for _ in range(_MOST_ROUNDS):
        left = instance.seconds_left
        waiting = [position for position, outcome in enumerate(outcomes) if outcome.status not in SETTLED]
        if not waiting or left <= 0 or instance.stopped:
            break
        waiting.sort(key=lambda position: outcomes[position].plan is not None)
        need = max(seconds_for_a_plan(solves[position].network) for position in waiting)
        waiting = waiting[: max(1, int(left / max(need, 1e-9)))]
        at_once = 1 if solves[waiting[0]].light else min(instance.cores, len(waiting))
        seconds, threads = left / math.ceil(len(waiting) / at_once), max(1, instance.cores // at_once)
        # A search starts afresh, so a much shorter one would add nothing.
        waiting = [position for position in waiting if seconds > given[position] / 2]
        units = [_with_time(solves[p], seconds, threads, _nearest(outcomes, p)) for p in waiting]
        for index, outcome in instance.context.run(units, instance.deadline):
            position = waiting[index]
            given[position] = math.inf if outcome.stop_reason == "solver_limit" else seconds
            outcomes[position] = _better(outcomes[position], outcome, solves[position].task)
            tried.add(position)
            on_done(len(tried))
    if instance.stopped:
        return [_interrupted(outcome) for outcome in outcomes]
    return outcomes


def solve_neighbours(instance: Instance, solves: Sequence[Solve], on_done: Callable[[int], object]) -> list[Outcome]:
    """As `solve_in_time`, for solves that are each like the next: a few go ahead, and lend the others their plans."""
    count, left = max(instance.cores, 2), instance.seconds_left
    if len(solves) <= 2 * count or left < len(solves) * seconds_for_a_plan(solves[0].network):
        return solve_in_time(instance, solves, on_done)
    ahead = [(2 * each + 1) * len(solves) // (2 * count) for each in range(count)]
    early = instance.part(count / len(solves))
    outcomes = [UNTRIED] * len(solves)
    for position, outcome in zip(ahead, solve_in_time(early, [solves[each] for each in ahead], on_done), strict=True):
        outcomes[position] = outcome
    return solve_in_time(instance, solves, on_done, outcomes)


def _nearest(outcomes: Sequence[Outcome], position: int) -> list[Solution]:
    order = sorted(range(len(outcomes)), key=lambda other: abs(other - position))
    return [solution for other in order if (solution := outcomes[other].solution) is not None][:_MOST_STARTS]


def _with_time(solve: Solve, seconds: float, threads: int, starts: Sequence[Solution]) -> Solve:
    task = replace(solve.task, seconds=seconds, threads=threads, starts=(*starts, *solve.task.starts))
    return replace(solve, task=task)


def _better(earlier: Outcome, later: Outcome, task: Task) -> Outcome:
    if earlier.plan is None or later.status == "optimal":
        return later
    if later.plan is None:
        return earlier
    signs = [objective.sign for objective in task.objectives]
    factors = task.aim.stages[0] if task.aim else (1.0,)
    if len(factors) > len(signs):
        # The scalarisation's own columns are not reported. The later solve started from the earlier plan.
        return later
    changes = zip(factors, signs, later.values, earlier.values, strict=False)
    return later if sum(factor * sign * (new - old) for factor, sign, new, old in changes) <= 0 else earlier


def _interrupted(outcome: Outcome) -> Outcome:
    if outcome.status in SETTLED:
        return outcome
    return replace(outcome, status="cancelled" if outcome.plan is None else "feasible", stop_reason="interrupted")
