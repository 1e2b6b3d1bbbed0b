"""The plain ε-constraint loop (Haimes, Lasdon and Wismer, 1971) on the textbook MILP, with HiGHS.

It solves for each objective alone, then for the first under an even grid of limits on the others, and refines the grid
while time is left. Solves share the time, start from the best plan that fits, and every incumbent counts.
"""

import math
import time
from itertools import count, islice, product
from typing import Any

import numpy as np

from benchmarks.back_ends import load_highs
from benchmarks.fronts.model import Found, Model, minimise, spans
from loopwright.arrays import Floats

_FIRST_GRID = 8
"""About this many solves lie between the extremes."""
_TIE_BREAK = 1e-4
_PATIENCE = 3
"""A solve within the grid that has no plan yet may take this many times its share."""


def epsilon_loop(model: Model, seconds: float, threads: int, found: Found, grids: int | None = None) -> None:
    loop = _Loop(model, time.monotonic() + seconds, threads, found)
    objectives = len(model.costs)
    levels = max(2, round(_FIRST_GRID ** (1 / (objectives - 1))))
    alone, free = np.eye(objectives), np.full(objectives, np.inf)
    solves = objectives + min(levels ** (objectives - 1), _FIRST_GRID)
    ends = [loop.solve(weights, free, solves - done, math.inf) for done, weights in enumerate(alone)]
    payoff = np.array([end for end in ends if end is not None])
    if not len(payoff):
        return
    best, span = payoff.min(axis=0), spans(payoff)
    weights = np.maximum(alone[0], _TIE_BREAK) / span
    for refinement in islice(count(), grids):
        steps = levels * 2**refinement
        cells = steps ** (objectives - 1)
        # Loosest first. A finer grid holds the last one, whose cells are skipped.
        for done, cell in enumerate(product(range(steps, 0, -1), repeat=objectives - 1)):
            if time.monotonic() >= loop.deadline:
                return
            if not refinement or any(level % 2 for level in cell):
                limits = best + span * np.array([np.inf, *cell]) / steps
                loop.solve(weights, limits, min(cells - done, 2 * _FIRST_GRID), _PATIENCE)


class _Loop:
    def __init__(self, model: Model, deadline: float, threads: int, found: Found) -> None:
        self.deadline = deadline
        self._model, self._found = model, found
        self._plans: dict[tuple[float, ...], Floats] = {}
        self._share_ends = deadline
        self._highs = load_highs(model.milp, threads)
        self._scales = np.array([np.median(abs(row[row != 0])) if row.any() else 1.0 for row in model.costs])
        for row in model.costs / self._scales[:, None]:
            charged = np.flatnonzero(row).astype(np.int32)
            self._highs.addRow(-np.inf, np.inf, len(charged), charged, row[charged])
        self._highs.cbMipImprovingSolution.subscribe(lambda seen: self._keep(np.array(seen.data_out.mip_solution)))
        self._highs.cbMipInterrupt.subscribe(self._end_share)

    def solve(self, weights: Floats, limits: Floats, solves_left: int, patience: float) -> Floats | None:
        """The losses of the best plan known within the limits, after this solve."""
        left = self.deadline - time.monotonic()
        share = left / solves_left
        self._share_ends = time.monotonic() + share
        for row, limit in enumerate(limits / self._scales, start=len(self._model.milp.row_lower)):
            self._highs.changeRowBounds(row, -np.inf, limit)
        start = self._best(weights, limits)
        allowed = min(left, share * patience) if start is None else share
        solution = minimise(self._highs, weights @ self._model.costs, allowed, self._plans[start] if start else None)
        if solution is not None:
            self._keep(solution)
        best = self._best(weights, limits)
        return None if best is None else np.array(best)

    def _best(self, weights: Floats, limits: Floats) -> tuple[float, ...] | None:
        fitting = (losses for losses in self._plans if np.all(losses <= limits))
        return min(fitting, key=lambda losses: float(weights @ losses), default=None)

    def _keep(self, solution: Floats) -> None:
        losses = self._model.checked_losses(solution)
        if losses is not None and tuple(losses) not in self._plans:
            self._plans[tuple(losses)] = solution
            self._found(losses)

    def _end_share(self, seen: Any) -> None:
        has_plan = math.isfinite(seen.data_out.mip_primal_bound)
        seen.interrupt(has_plan and time.monotonic() > self._share_ends)
