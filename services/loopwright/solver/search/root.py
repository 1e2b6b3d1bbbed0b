"""The relaxation of the whole MILP, tightened in rounds by the linking rows that it violates."""

import numpy as np

from loopwright.solver.board import Board
from loopwright.solver.milp import Structure
from loopwright.solver.search.relaxation import Relaxation, Relaxed

_STALLED = 1e-4


def tighten(board: Board, relaxation: Relaxation, structure: Structure) -> Relaxed:
    """Returns the last solve that was finished, unless there is none."""
    relaxed = relaxation.solve(board.deadline)
    board.prove(relaxed.bound)
    most = max(500, len(board.milp.rows) // 4)
    for pool in structure.links:
        gain = np.inf
        while relaxed.values is not None and gain > _STALLED * abs(relaxed.bound) and not board.done():
            relaxation.prune(relaxed)
            if not relaxation.separate(pool, relaxed.values, most):
                break
            tighter = relaxation.solve(board.deadline)
            board.prove(tighter.bound)
            if tighter.values is None:
                return relaxed
            gain, relaxed = tighter.bound - relaxed.bound, tighter
    return relaxed
