"""Setting up the tree: its floors, and its root."""

import threading
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.solver.search.dive import complete
from loopwright.solver.search.folding import Fold
from loopwright.solver.search.lanes import LaneIndex
from loopwright.solver.search.level import Level
from loopwright.solver.search.regions import with_counts
from loopwright.solver.search.relaxation import Relaxation
from loopwright.solver.search.tree import Floor, Tree


def plant_tree(whole: Level, folding: Fold | None, folded: Level | None) -> Tree:
    """Its nodes begin on the folded MILP, if there is one."""
    first, board = folded or whole, whole.board
    regions = [region for peers in first.peers for region in peers.regions]
    flows, lock = cache(lambda: Relaxation(board.milp, whole.lanes)), threading.Lock()

    def plan_flows(values: Floats) -> None:
        assert folding is not None
        first.board.offer(values[: len(folding.milp)])
        with lock:
            complete(board, flows(), folding.unfold(values[: len(folding.milp)]), board.deadline)

    @cache
    def floor(level: Level) -> Floor:
        columns: Ints = np.arange(len(level.board.milp))
        if level is not first and folding is not None:
            columns[folding.merged] = columns.copy()
        pool = sparse.csr_array(sparse.vstack([level.structure.links[0], *level.path_cuts], format="csr"))
        structure = replace(level.structure, links=(pool,))
        milp, structure = with_counts(level.board.milp, structure, [columns[each] for each in regions])
        decisions = np.append(columns[np.flatnonzero(first.board.milp.integer)], np.arange(len(columns), len(milp)))
        take = (lambda values: board.offer(values[: len(columns)])) if level is whole else plan_flows
        return Floor(milp, structure, LaneIndex(structure.layout, milp.cost), decisions, take)

    root, milp, start = first.root(), first.board.milp, None
    best = max(first.relaxed, first.rough(), key=lambda relaxed: relaxed.bound)
    if best is first.relaxed and (relaxed := root.solve(board.deadline)).values is not None:
        start = root.start(relaxed).widened(len(milp), len(milp.rows), len(regions))
    reduced = np.zeros(len(milp)) if best.reduced is None else best.reduced
    floors = [lambda: floor(first)] + [lambda: floor(whole)] * (folded is not None)
    return Tree(board, floors, start, best.bound, np.pad(reduced[milp.integer], (0, len(regions))))
