"""A Pareto front by the solver's own search, in which all directions share one pool of designs."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from loopwright.evolver.genome import Individual
from loopwright.execution.units import SearchFront, Watch
from loopwright.fronts.distance import proved_distance
from loopwright.solver.task import FrontOutcome, Task
from loopwright.workflows.multiobjective.batch import seconds_for_a_plan
from loopwright.workflows.multiobjective.problem import Front, Instance, Point, Proof, proof_arrays
from loopwright.workflows.pareto.decoding import decoded

_SECONDS_TO_END = 0.3
_OVERRUN = 0.15
"""Of the time for a first plan: how long a large LP may run past its deadline."""
_SECONDS_TO_DECODE_A_LANE = 4e-8


def search_front(instance: Instance, count: int, known: Sequence[Point] = ()) -> Front:
    """At most `count` plans. The `known` ones start the pool."""
    reserve = _SECONDS_TO_END + count * len(instance.network.lanes) * _SECONDS_TO_DECODE_A_LANE
    reserve += _OVERRUN * seconds_for_a_plan(instance.network)
    seconds = max(instance.seconds_left - reserve, instance.seconds_left * 0.8)
    task = Task(
        instance.objectives,
        seconds,
        solver=instance.solver,
        gap=instance.gap,
        threads=instance.cores,
        seed=instance.seed,
        starts=tuple(point.solution for point in known),
        hints=instance.starts.hints,
    )
    unit = SearchFront(instance.network, task, count, tuple(map(tuple, instance.starts.losses.tolist())))

    def tell(_: int, draft: Callable[[], FrontOutcome]) -> None:
        instance.tell(_progress(draft()))

    instance.tell("Finding the best plan for each objective")
    # A light unit's drafts would be worked out in the search's own threads.
    answers = instance.context.run([unit], instance.deadline, Watch() if unit.light else Watch(draft=tell))
    outcome = dict(answers).get(0, FrontOutcome("no_solution"))
    even = np.full(len(instance.objectives), 1 / len(instance.objectives))
    found = zip(outcome.losses, outcome.solutions, strict=True)
    individuals = [Individual(np.array(losses), even, each.columns, each.values) for losses, each in found]
    points = tuple(decoded(instance, individuals, light=unit.light))
    return Front(outcome.status if points or not individuals else "no_solution", points, proofs=_proofs(outcome))


def _proofs(outcome: FrontOutcome) -> tuple[Proof, ...]:
    sums = zip(outcome.weights, outcome.bounds, strict=True)
    return (
        *(Proof(weights, (math.inf,) * len(weights), bound) for weights, bound in sums),
        *(Proof((0.0,) * len(corner), corner, math.inf) for corner in outcome.empty),
    )


def _progress(outcome: FrontOutcome) -> str:
    line, losses, proofs = f"Plans on the front: {len(outcome.losses)}", np.array(outcome.losses), _proofs(outcome)
    # With more objectives the distance takes too long to work out for every draft.
    if len(losses) < 2 or losses.shape[1] > 2:
        return line
    distance = proved_distance(losses, *proof_arrays(proofs, 2), losses.min(axis=0), losses.max(axis=0))
    return line if distance is None else f"{line}, proved distance {distance:.1%}"
