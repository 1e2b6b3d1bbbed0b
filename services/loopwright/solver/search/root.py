"""The relaxation of the whole MILP, tightened in rounds by the linking rows and path cuts that it violates."""

import time
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver.board import Board
from loopwright.solver.milp import Structure
from loopwright.solver.search.paths import Paths
from loopwright.solver.search.relaxation import Relaxation, Relaxed

_STALLED = 1e-4
_MOMENT = 1.5
_WORTH_A_ROUND = 0.15, 0.03
"""Shares of the gap. The second is for a root that is thorough, since no tree will get far from it."""
_STEP = 0.3


def tighten(
    board: Board, relaxation: Relaxation, structure: Structure, until: float = np.inf, rival: float = -np.inf
) -> Relaxed:
    """Returns the last solve that was finished, unless there is none.

    No round begins after `until`. A `rival` bound that is not passed within a moment shows the rounds to be too slow.
    """
    relaxed = relaxation.solve(board.deadline)
    board.prove(relaxed.bound)
    most, soon = max(500, len(board.milp.rows) // 4), time.monotonic() + _MOMENT
    for pool in structure.links:
        gain = np.inf
        while relaxed.values is not None and gain > _STALLED * abs(relaxed.bound) and not board.done():
            if time.monotonic() > until:
                return relaxed
            relaxation.prune(relaxed)
            if not relaxation.separate(pool, relaxed.values, most):
                break
            tighter = relaxation.solve(board.deadline if relaxed.bound >= rival else min(soon, board.deadline))
            board.prove(tighter.bound)
            if tighter.values is None:
                return relaxed
            gain, relaxed = tighter.bound - relaxed.bound, tighter
    return relaxed


def follow_paths(
    board: Board, relaxation: Relaxation, structure: Structure, centre: Floats, until: float, thorough: bool
) -> Iterator[tuple[Relaxed, sparse.csr_array]]:
    """Each round's solve and its new cuts along paths. There is no round if no such cut is violated at `centre`.

    Cuts are sought at a running average of the solutions, since those made for the last alone are easily evaded
    (Ben-Ameur and Neto, 2007).
    """
    paths, links = Paths(board.milp, structure.layout), structure.links[0]
    cuts = paths.cuts(centre, board.done)
    if not cuts.shape[0]:
        return
    relaxed, most = relaxation.solve(board.deadline), max(500, len(board.milp.rows) // 2)
    while relaxed.values is not None:
        relaxation.prune(relaxed)
        relaxation.separate(cuts, relaxed.values, most)
        relaxation.separate(links, relaxed.values, most, 0.02)
        tighter = relaxation.tighten(board.deadline, np.inf, links, 0, 3e-4 * abs(relaxed.bound))
        board.prove(tighter.bound)
        if tighter.values is None:
            return
        gain, relaxed = tighter.bound - relaxed.bound, tighter
        yield relaxed, cuts
        gap = min(board.value - relaxed.bound, 0.1 * abs(relaxed.bound))
        if gain <= _WORTH_A_ROUND[thorough] * gap or time.monotonic() > until or board.done():
            return
        centre = centre + _STEP * (tighter.values - centre)
        cuts = paths.cuts(centre, board.done)
