"""Better assignments for the incumbent, and better sites for them where those can be chosen alone."""

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.solver.parameters import beat
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.lp.relaxation import Relaxed
from loopwright.solver.search.sourcing.annealing import Annealing

_CANDIDATES = 2.0, 3.0
"""Sites that may open for each that the relaxation opens: the least and the most."""
_LONGER = 1.5


class Reassignment:
    def __init__(self, completion: Completion, random: np.random.Generator) -> None:
        self._completion, self._random, self._seconds = completion, random, beat()
        self.moves_sites = bool(completion.assignments.movable.any())

    def search(self, guide: Relaxed, design: Floats | None = None) -> None:
        """One run of annealing, from a design or else from the incumbent. Each run is longer than the last."""
        completion, incumbent, flows = self._completion, self._completion.incumbent, self._completion.flows
        plan, held = (incumbent.best, np.flatnonzero(incumbent.milp.integer)) if design is None else (design, None)
        if plan is None or (values := completion.flows_for(plan, held).values) is None:
            return
        if (posed := completion.assignments.pose(values, flows.duals(), self._candidates(guide))) is None:
            return
        annealing, columns = Annealing(posed, values, self._random), completion.assignments.columns
        values[columns] = 0.0

        def offer() -> None:
            completion.hold(annealing.settle(values), np.append(completion.design, columns))

        annealing.cool(max(min(self._seconds, 0.9 * incumbent.seconds_left), 1e-3), incumbent.done, offer)
        self._seconds = min(self._seconds * _LONGER, (20 if self.moves_sites else 4) * beat())

    def _candidates(self, guide: Relaxed) -> Bools | None:
        if guide.values is None or guide.reduced is None:
            return None
        sites = np.flatnonzero(self._completion.assignments.movable)
        order = np.lexsort((guide.reduced[sites], -guide.values[sites]))
        count = round(self._random.uniform(*_CANDIDATES) * (guide.values[sites].sum() + 2))
        chosen = np.zeros(len(guide.values), dtype=bool)
        chosen[sites[order[:count]]] = True
        return chosen
