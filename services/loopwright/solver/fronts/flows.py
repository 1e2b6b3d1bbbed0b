"""A design's best flows for given costs."""

import time
from dataclasses import replace

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.solver.backends.highs import Status, load, run_until
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Milp, Structure
from loopwright.solver.parameters import beat
from loopwright.solver.scaling import cost_scale
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation

_LEAST_BEATS = 15


class FlowPlanner:
    """For one thread. Its LP stays warm for as long as the design does not change."""

    def __init__(self, terms: Incumbent, structure: Structure, seed: int) -> None:
        """It keeps to the deadline, stop and parameters of `terms`."""
        self.terms, self.structure, self.seed = terms, structure, seed
        self._lp: Relaxation | None = None
        self._design = np.zeros(0)

    def replanned(self, values: Floats, cost: Floats) -> Floats | None:
        """The best solution found with the design of `values`, which need not be one."""
        with self.terms.statistics.running("curves of designs"):
            incumbent = self.terms.nested(replace(self.terms.milp, cost=cost * cost_scale(cost)))
            seconds = max(incumbent.seconds_left / 2, _LEAST_BEATS * beat())
            incumbent.deadline = min(incumbent.deadline, time.monotonic() + seconds)
            if incumbent.milp.holds(values):
                incumbent.offer(values)
            self._plan(incumbent, values)
            return incumbent.best

    def _plan(self, incumbent: Incumbent, values: Floats) -> None:
        milp = incumbent.milp
        self._lp = self._lp or Relaxation(milp, LaneIndex(self.structure.layout, milp.cost))
        self._lp.reprice(milp.cost)
        completion = Completion(incumbent, self.structure, self._lp.lanes, self.seed)
        completion.flows = self._lp
        if not np.array_equal(values[completion.design], self._design):
            self._design = values[completion.design]
            self._lp.resume(None)
        completion.complete(values)
        if np.count_nonzero(milp.integer) > len(completion.design) and incumbent.best is not None:
            completion.hold(incumbent.best, np.flatnonzero(milp.integer))


class InteriorFlowPlanner(FlowPlanner):
    """For a MILP too large for simplex. It holds every whole decision, and leaves out what they rule out."""

    def _plan(self, incumbent: Incumbent, values: Floats) -> None:
        milp, layout = incumbent.milp, self.structure.layout
        allowed = np.where(milp.integer, values, milp.upper) > 0
        is_free = ~milp.integer & allowed & allowed[layout.tail_gate] & allowed[layout.head_gate]
        free = np.flatnonzero(_without_idle(milp, is_free, values))
        highs = load(milp.restricted(free, values))
        highs.setOptionValue("solver", "ipx")
        if run_until(highs, incumbent.deadline) == Status.kOptimal:
            values = values.copy()
            values[free] = highs.getSolution().col_value
            incumbent.offer(values)


def _without_idle(milp: Milp, is_free: Bools, values: Floats) -> Bools:
    """A full row keeps at zero the empty columns that could only add to it. HiGHS would take gigabytes to see that."""
    rows, is_empty = milp.rows, (values == 0) & (milp.lower == 0)
    is_full = rows.matrix @ values >= rows.upper
    is_full &= (rows.matrix.minimum(0) @ is_free == 0) & (abs(rows.matrix) @ (is_free & ~is_empty) == 0)
    return np.asarray(is_free & (rows.matrix.maximum(0).T @ is_full == 0))
