"""The relaxation of the whole MILP, tightened in rounds by the linking rows that it violates."""

import time

import numpy as np

from loopwright.solver.board import Board
from loopwright.solver.milp import Structure
from loopwright.solver.search.relaxation import Relaxation, Relaxed

_STALLED = 1e-4
_MOMENT = 1.5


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
