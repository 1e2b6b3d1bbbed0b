"""A node of the front's tree: bounds on the design, and the half-spaces in which the losses of its plans lie."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver.backends.highs import Status, load, run_until
from loopwright.solver.fronts.shared_lp import NEAR, RoughSolve, SharedLp
from loopwright.solver.milp import Milp, Rows

WHOLE = 0.03
"""The values of a rough solve count as whole when they are this near."""
_CLOSE_ENOUGH = 0.3
"""The share of a node's room that other weights may be able to take, and not be tried."""
_MOST_SOLVES = 2
_SAME_WEIGHTS = 0.02


@dataclass(frozen=True, eq=False)
class Node:
    lower: Floats
    upper: Floats
    weights: Floats
    bounds: Floats
    """By row of the weights."""
    solves: tuple[RoughSolve, ...]
    """Its ancestors' among them, which need not lie within it."""
    sector: int

    def room(self, corners: Floats, span: Floats) -> tuple[Floats, Floats]:
        """For each corner: by what share of the span a plan of the node could beat it, and the weights that say so."""
        endless = np.isinf(corners)
        rooms = (np.where(endless, 0.0, corners) @ self.weights.T - self.bounds) / (self.weights @ span)
        rooms[endless @ (self.weights > 0).T] = np.inf
        return rooms.min(axis=1), self.weights[rooms.argmin(axis=1)]

    def holds(self, solve: RoughSolve) -> bool:
        return bool(np.all((solve.decisions >= self.lower - WHOLE) & (solve.decisions <= self.upper + WHOLE)))

    def plus(self, solve: RoughSolve) -> "Node":
        others = (each for each in self.solves if np.abs(each.weights - solve.weights).max() > _SAME_WEIGHTS)
        weights, bounds = np.vstack([self.weights, solve.weights]), np.append(self.bounds, solve.bound)
        return replace(self, weights=weights, bounds=bounds, solves=(*others, solve))


@dataclass(frozen=True)
class Refined:
    node: Node
    room: float
    weights: Floats
    decisions: Floats
    """Of the mix of its solves that beats the corner most."""
    mixed: tuple[Floats, ...]
    """The weights of those solves."""


def refined(lp: SharedLp, node: Node, corner: Floats, span: Floats) -> Refined:
    """Solve the node's LP while other weights could take much of its room below the corner (Kelley, 1960)."""
    finite, solves = np.isfinite(corner), 0
    while True:
        rooms, binding = node.room(corner[None], span)
        room, weights, own = float(rooms[0]), binding[0], [each for each in node.solves if node.holds(each)]
        if own:
            reached, shares, normal = _best_mix(np.array([each.losses for each in own]), corner, span)
            if room - reached < _CLOSE_ENOUGH * room or room <= 0 or solves >= _MOST_SOLVES or lp.terms.done():
                mix = shares @ np.array([each.decisions for each in own])
                mixed = tuple(each.weights for each, share in zip(own, shares, strict=True) if share > 1e-3)
                return Refined(node, room, weights, mix.clip(node.lower, node.upper), mixed)
            if any(np.abs(each.weights - weights).max() <= _SAME_WEIGHTS for each in own):
                step = normal - weights
                weights = weights + step * min(1.0, 2 * NEAR / max(np.abs(step).max(), 1e-9))
        warm = [each for each in (*node.solves, *lp.solves) if each.iterate is not None]
        distances = [np.abs(each.weights - weights).max() - WHOLE * node.holds(each) for each in warm]
        start, enough = warm[int(np.argmin(distances))], float(weights[finite] @ corner[finite])
        node, solves = node.plus(lp.solve(weights, node.lower, node.upper, start, enough)), solves + 1


def _best_mix(points: Floats, corner: Floats, span: Floats) -> tuple[float, Floats, Floats]:
    """The most by which a mix of the points beats the corner, the mix, and the weights that show it to be the most."""
    finite, size = np.flatnonzero(np.isfinite(corner)), len(points)
    normal, zeros = np.isfinite(corner) / len(finite), np.zeros(len(finite))
    misses = np.column_stack([(points[:, finite] - corner[finite]).T, span[finite]])
    matrix = sparse.csr_array(np.vstack([misses, np.append(np.ones(size), 0)]))
    rows = Rows(matrix, np.append(zeros - np.inf, 1), np.append(zeros, 1))
    bounds = np.append(np.zeros(size), -np.inf), np.full(size + 1, np.inf)
    highs = load(Milp(np.append(np.zeros(size), -1.0), rows, *bounds, np.zeros(size + 1, dtype=bool)))
    if run_until(highs) != Status.kOptimal:
        return -np.inf, np.eye(size)[-1], normal
    solution = highs.getSolution()
    normal[finite] = np.abs(solution.row_dual[:-1])
    return solution.col_value[-1], np.array(solution.col_value[:-1]), normal / normal.sum()
