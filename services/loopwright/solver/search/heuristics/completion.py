"""From a design to a plan: its best flows, then whole assignments, then a dive for whatever else must be whole."""

from functools import cached_property

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Role, Structure
from loopwright.solver.search.heuristics.dive import dive, fractional
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation, Relaxed
from loopwright.solver.search.sourcing.annealing import Annealing
from loopwright.solver.search.sourcing.assignments import Assignments

_BATCHES, _MOST_BATCHES = 10, 30
_STEPS = 601


class Completion:
    """For one thread. Its LP stays warm from one design to the next."""

    def __init__(self, incumbent: Incumbent, structure: Structure, lanes: LaneIndex, seed: int = 0) -> None:
        self.incumbent, self.structure, self.lanes = incumbent, structure, lanes
        self.design = np.flatnonzero(incumbent.milp.integer & (structure.layout.role == Role.DESIGN))
        self._random = np.random.default_rng(seed % 2**32)

    @cached_property
    def flows(self) -> Relaxation:
        return Relaxation(self.incumbent.milp, self.lanes)

    @cached_property
    def assignments(self) -> Assignments:
        return Assignments(self.incumbent.milp, self.structure)

    def complete(
        self, values: Floats, hurried: bool = False, into: Incumbent | None = None, guide: Relaxed | None = None
    ) -> float:
        """Offer a plan for the design in `values`, and return a bound for that design.

        While there is no plan yet, the design may grow to fit. A `hurried` plan waits for nothing to be compiled.
        The `guide` is a like LP's solution for the same design.
        """
        incumbent, flows = into or self.incumbent, self.flows
        is_small = len(flows.milp) <= incumbent.parameters.large_from
        assigns = self.assignments.count > 0 and not (hurried and is_small)
        self._fix(values, self.design, guide)
        relaxed = own = flows.solve(incumbent.deadline, incumbent.value)
        if relaxed.bound == np.inf and incumbent.best is None and (is_small or self.incumbent.best is None):
            flows.upper = flows.milp.upper.copy()
            relaxed = flows.solve(incumbent.deadline)
            if assigns and relaxed.values is not None:
                dive(incumbent, flows, incumbent.deadline, design_only=True)
                relaxed = flows.solve(incumbent.deadline)
        if relaxed.values is None:
            return own.bound
        if assigns and not self._assign(relaxed.values) and incumbent.best is not None:
            return own.bound
        dive(incumbent, flows, incumbent.deadline, hurry=0.0 if hurried else np.inf)
        return own.bound

    def flows_for(self, values: Floats, held: Ints | None = None, cutoff: float = np.inf) -> Relaxed:
        """The LP with some decisions as in `values`: by default, the design."""
        self._fix(values, self.design if held is None else held)
        return self.flows.solve(self.incumbent.deadline, cutoff)

    def hold(self, values: Floats, held: Ints, into: Incumbent | None = None) -> None:
        """Offer the best flows for those decisions, along any lanes. A dive settles any others."""
        incumbent = into or self.incumbent
        if self.flows_for(values, held, incumbent.value).values is not None:
            dive(incumbent, self.flows, incumbent.deadline)

    def _fix(self, values: Floats, held: Ints, guide: Relaxed | None = None) -> None:
        """Hold the LP to those decisions and no others."""
        self.flows.release()
        self.flows.fix(held, np.round(values[held]))
        if guide is None:
            self.flows.renew(values)
        else:
            self.flows.restart(guide)

    def _assign(self, values: Floats) -> bool:
        """Hold the LP to whole assignments, if any are found that fit."""
        columns, flows = self.assignments.columns, self.flows
        if not len(fractional(values, columns)):
            return True
        if (posed := self.assignments.pose(values, flows.duals())) is None:
            return False
        annealing = Annealing(posed, values, self._random)
        for batch in range(_MOST_BATCHES):
            annealing.run(_STEPS, batch / _BATCHES, hurry=batch > 1)
            if (batch >= _BATCHES and annealing.value < np.inf) or self.incumbent.done():
                break
        if annealing.value == np.inf:
            return False
        values[columns] = 0.0
        flows.fix(columns, annealing.settle(values)[columns])
        if flows.solve(self.incumbent.deadline).bound < np.inf:
            return True
        flows.lower[columns], flows.upper[columns] = flows.milp.lower[columns], flows.milp.upper[columns]
        return False
