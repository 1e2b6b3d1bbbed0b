"""The unit that finds what a capacity is worth: plan a design again with that capacity a little higher.

Duals would be quicker, but the formulation turns capacities into bounds and coefficients of other rows, and at a
degenerate optimum a dual may be the worth of one unit less.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, TypeAlias

from loopwright.orchestrator.units import Service, Shift, Solve
from loopwright.solver.task import Outcome, Task
from loopwright.study.network import Network

Raise: TypeAlias = tuple[str, str, int, float]
"""The `table`, `column` and entry of a `Gauge`, and what to add to the network's figure."""


@dataclass(frozen=True)
class Marginals:
    """Solve the task with some capacities raised. The outcome has values, and no plan."""

    network: Network
    task: Task
    raises: tuple[Raise, ...] = ()
    service: ClassVar[Service] = "solver"

    @property
    def light(self) -> bool:
        return Solve(self.network, self.task).light

    def perform(self, shift: Shift[Outcome]) -> Outcome:
        outcome = Solve(raised(self.network, self.raises), self.task).perform(Shift(shift.deadline, shift.stop))
        return replace(outcome, plan=None, solution=None)


def raised(network: Network, raises: Sequence[Raise]) -> Network:
    """The network with each of those capacities raised."""
    for table, column in dict.fromkeys((table, column) for table, column, _, _ in raises):
        steps = {entry: step for *place, entry, step in raises if place == [table, column]}
        network = _with_limits(network, steps) if table == "limits" else _with_figures(network, table, column, steps)
    return network


def _with_figures(network: Network, table: str, column: str, steps: dict[int, float]) -> Network:
    name, field = "links" if table == "lanes" else table, "capacity" if column == "final_max" else column
    block = getattr(network, name)
    figures = getattr(block, field).copy()
    figures.flat[list(steps)] += list(steps.values())
    return replace(network, **{name: replace(block, **{field: figures})})


def _with_limits(network: Network, steps: dict[int, float]) -> Network:
    """A limit for each span, so that one period's can be raised alone."""
    spans = [replace(limit, spans=(span,)) for limit in network.limits for span in limit.spans]
    limits = (replace(limit, upper=limit.upper + steps.get(entry, 0.0)) for entry, limit in enumerate(spans))
    return replace(network, limits=tuple(limits))
