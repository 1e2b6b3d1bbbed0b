"""Better plans from small MILPs: a kernel that the relaxation favours, then one neighbourhood after another."""

import time
from dataclasses import replace

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.board import Board
from loopwright.solver.milp import Rows, Structure
from loopwright.solver.search.dive import complete
from loopwright.solver.search.neighbourhoods import Kind, Neighbourhoods
from loopwright.solver.search.relaxation import Relaxation

# A part is searched from a good plan and given up soon, so what pays only in a long search is off.
_BRISK = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 1,
}


class Improver:
    def __init__(self, board: Board, structure: Structure, flows: Relaxation, seed: int) -> None:
        self.board, self.structure, self.flows = board, structure, flows
        self.random = np.random.default_rng(seed)
        self.parts = Neighbourhoods(board.milp, flows.lanes, self.random)
        self.patience = 1.0 + len(board.milp.rows) / 4000

    def kernel(self, relaxed: Floats, width: int, deadline: float) -> None:
        """Search among the sites that the relaxation uses and their cheapest lanes. Needs no plan to start from."""
        milp, lanes, design = self.board.milp, self.flows.lanes, self.parts.design
        favoured = (relaxed > 1e-6) | (False if self.board.best is None else self.board.best > 0)
        usable = lanes.usable(np.where(design & ~favoured & (width <= 4), milp.lower, milp.upper))
        free = np.flatnonzero(usable & (~lanes.is_lane | favoured | lanes.cheapest(usable, width)))
        self._solve(free, milp.lower if self.board.best is None else self.board.best, deadline)

    def step(self, plan: Floats, relaxed: Floats, reduced: Floats) -> bool:
        """Search one neighbourhood, of the kind that has had least time for its wins. False if none is left."""
        before, started = self.board.value, time.monotonic()
        kinds = [kind for kind in self.parts.kinds if kind.exhausted_at > before]
        if not kinds:
            return False
        kind: Kind = min(kinds, key=lambda kind: kind.seconds / (1 + kind.wins))
        free = self.parts.choose(kind, plan, relaxed, reduced)
        finished = self._solve(free, plan, started + self.patience)
        seconds, won = time.monotonic() - started, self.board.value < before
        kind.seconds, kind.wins = kind.seconds + seconds, kind.wins + won
        if finished and not won and kind.size >= len(kind.sites) and kind.shape != "period":
            kind.exhausted_at = before
        if not finished:
            kind.size = max(3.0, kind.size * 0.75)
        elif not won or seconds < self.patience / 4:
            kind.size = min(kind.size * 1.25, len(kind.sites))
        self.patience *= 1.0 if won else 1.02
        import os

        if os.environ.get("LW"):
            print(
                f"  {kind.shape}{len(kind.sites)} size {kind.size:.0f} free {len(free)} {seconds:.2f}s fin {finished} won {won} {self.board.value:.0f}"
            )
        return True

    def _solve(self, free: Ints, plan: Floats, deadline: float) -> bool:
        board = self.board
        part = board.milp.restricted(free, plan)
        part = part.with_rows(self._links(free, plan))
        held = plan.copy()
        held[free] = 0.0
        before = board.value

        def take(values: Floats) -> None:
            whole = held.copy()
            whole[free] = values
            board.offer(whole)

        start = plan[free] if plan is board.best else None
        run = MipRun(min(deadline, board.deadline), board.gap / 2, int(self.random.integers(2**30)), start=start)
        run = replace(run, on_solution=take, should_stop=board.done, options={} if start is None else _BRISK)
        answer = solve_mip(part, run, offset=float(board.milp.cost @ held))
        if answer.values is not None:
            take(answer.values)
        if board.value < before and board.best is not None:
            complete(board, self.flows, board.best, board.deadline)
        return answer.finished

    def _links(self, free: Ints, plan: Floats) -> Rows:
        """The coarse linking rows between the free sites and the free lanes."""
        pool = self.structure.links[0][:, free]
        signs = pool.sign()
        useful = (signs.minimum(0).sum(axis=1) < 0) & (signs.maximum(0).sum(axis=1) > 0)
        return Rows.at_most(pool[np.flatnonzero(useful)])
