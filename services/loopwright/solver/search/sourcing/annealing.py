"""One run of the local search for assignments, from hot to cold."""

import time
from collections.abc import Callable

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.search.sourcing.assignments import Posed

_HOT, _COLD = 0.015, 0.002
"""Temperatures, as shares of the fixed cost of a site, or of what a site's customers would lose by their next best."""
_SITE_MOVES = 0.6
_BATCH = 1001


class Annealing:
    def __init__(self, posed: Posed, values: Floats, random: np.random.Generator) -> None:
        """Each customer starts with the option that has most of it in the values."""
        from loopwright.solver.search.sourcing import local_search

        self._loops, self._posed, self._random, problem = local_search, posed, random, posed.problem
        customers, sites = len(problem.starts) - 1, len(problem.fixed)
        favour = values[posed.columns] + 2 * (values[posed.gates] > 0.5)[problem.site]
        order = np.lexsort((-favour, problem.customer))
        load = np.zeros(len(problem.most))
        overload = np.maximum(np.maximum(-problem.most, problem.least), 0.0).sum()
        self._state = state = local_search.State(
            chosen=np.full(customers, -1),
            best=np.full(customers, -1),
            load=load,
            members=np.zeros(len(problem.site), dtype=np.int64),
            served=np.zeros(sites, dtype=np.int64),
            place=np.zeros(customers, dtype=np.int64),
            figures=np.array([0.0, overload, posed.price, np.inf]),
            scratch=(*(np.zeros(customers, dtype=np.int64) for _ in range(3)), np.zeros(sites, dtype=np.int64)),  # type: ignore[arg-type]
        )
        local_search.assign(problem, state, order[problem.starts[:-1]])
        self._site_moves = _SITE_MOVES * bool(problem.fixed.any())
        self._heat = posed.price * customers / np.count_nonzero(state.served)

    @property
    def value(self) -> float:
        """Of the best feasible assignment, at the LP's prices and but for a constant."""
        return float(self._state.figures[self._loops.BEST])

    def run(self, steps: int, progress: float, hurry: bool = False) -> None:
        """At the temperature for that share of the whole run. With `hurry`, overload grows dear until there is none."""
        figures, loops = self._state.figures, self._loops
        temperature = self._heat * _HOT * (_COLD / _HOT) ** min(progress, 1.0)
        seed = int(self._random.integers(2**31))
        loops.iterate(self._posed.problem, self._state, steps, temperature, self._site_moves, seed)
        penalty = figures[loops.PENALTY] * (1.5 if hurry and self.value == np.inf else 1.0)
        figures[loops.PENALTY] = np.clip(penalty, 1e-6 * self._posed.price, 1e6 * self._posed.price)

    def cool(self, seconds: float, done: Callable[[], bool], on_better: Callable[[], object] = lambda: None) -> None:
        started, told = time.monotonic(), (np.inf, -np.inf)
        while (progress := (time.monotonic() - started) / seconds) < 1 and not done():
            self.run(_BATCH, progress, hurry=progress > 0.2)
            if self.value < told[0] and time.monotonic() > told[1]:
                now = time.monotonic()
                on_better()
                told = self.value, time.monotonic() + 10 * (time.monotonic() - now)
        if self.value < told[0]:
            on_better()

    def settle(self, values: Floats) -> Floats:
        """The values with the best assignment, and with the sites that it needs."""
        posed, best, values = self._posed, self._state.best, values.copy()
        values[posed.columns] = values[posed.gates[posed.problem.fixed > 0]] = 0.0
        values[posed.columns[best]] = values[posed.gates[posed.problem.site[best]]] = 1.0
        return values
