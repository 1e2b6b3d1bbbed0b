"""Better designs by closing a site, opening one, or moving one to a site like it. A warm LP tries each move.

Moves are tried in the order of what they lost when last tried. At a local optimum the search takes a move that loses
little, bars its undoing, and descends again. Now and then it starts afresh, from a rounding of the relaxation.
"""

import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.board import Board
from loopwright.solver.search.dive import complete
from loopwright.solver.search.lanes import LaneIndex
from loopwright.solver.search.regions import Peers
from loopwright.solver.search.relaxation import Relaxation, Relaxed, Start

_Move = tuple[tuple[int, ...], tuple[int, ...]]
"""The columns to close, and those to open."""

_NEAR = 5
_PATIENCE = 120
"""LPs without a gain, after which a descent from a fresh start ends."""
_FRESH = 0.6
"""The share of descents that start afresh."""
_HOPELESS = 0.05


class Swaps:
    """For a MILP whose only decisions are the design."""

    def __init__(self, board: Board, lanes: LaneIndex, peers: list[Peers], random: np.random.Generator) -> None:
        milp = board.milp
        self.board, self._peers, self._random = board, peers, random
        self._guide: Floats = np.zeros(len(milp))
        self._least: Floats = np.full(len(milp), -np.inf)
        """By column: the bound on any plan that opens it."""
        self._lp, self._decisions = Relaxation(milp, lanes), np.flatnonzero(milp.integer)
        rules = milp.rows.take(np.flatnonzero(abs(milp.rows.matrix) @ (~milp.integer * 1.0) == 0))
        self._rules = rules.matrix[:, self._decisions], rules.lower - 1e-9, rules.upper + 1e-9
        self._design: Floats = np.zeros(len(milp))
        self._value, self._best = np.inf, np.inf
        self._start: Start | None = None
        self._losses: dict[_Move, float] = {}
        self._known: dict[bytes, float] = {}
        """By design: a value that it cannot beat."""
        self.hints: deque[Floats] = deque()
        """Values of relaxations to start afresh from, the best last."""
        self._steps = self._wander()

    def follow(self, relaxed: Relaxed) -> None:
        if relaxed.values is not None and relaxed.reduced is not None:
            self._guide, self._least = relaxed.values, relaxed.bound + relaxed.reduced

    def search(self, deadline: float) -> None:
        """Goes on where it left off, or from the board's plan if another search has bettered that."""
        if self.board.value < self._best:
            self._steps, self._best = self._wander(), self.board.value
        while time.monotonic() < deadline and not self.board.done() and self.board.best is not None:
            next(self._steps)

    def runners_up(self, below: float) -> Iterator[Floats]:
        """The designs tried so far that may cost less than this, the best first."""
        for _, key in sorted((bound, key) for key, bound in self._known.items() if bound < below):
            design = np.zeros(len(self._design))
            design[self._decisions] = np.frombuffer(key, np.int16)
            yield design

    def begin(self, board: Board, values: Floats) -> None:
        """Offer a plan, from a relaxation's values rounded region by region."""
        design = np.round(values[: len(board.milp)])
        for peers in self._peers:
            design[peers.columns] = peers.rounded(values, self._random.uniform(0.3, 0.8))
        self._lp.resume(None)
        complete(board, self._lp, design, board.deadline)

    def _wander(self) -> Iterator[None]:
        """It yields after each LP, and never ends."""
        board = self.board
        while True:
            if board.best is not None and self._settle(board.best):
                yield from self._descend(np.inf, set())
            before = board.value
            while board.value == before:
                yield
                fresh = Board(board.milp, board.deadline, board.gap, board.stop, over=board.done)
                if self._random.random() < _FRESH:
                    self.begin(fresh, self.hints.pop() if self.hints else self._guide)
                if (origin := board.best if fresh.best is None else fresh.best) is not None and self._settle(origin):
                    if fresh.best is None:
                        yield from self._descend(_PATIENCE / 3, barred=self._kick())
                    yield from self._descend(_PATIENCE if fresh.best is not None else _PATIENCE / 3, set())

    def _kick(self) -> set[int]:
        """Returns the columns that it changed."""
        changed: set[int] = set()
        for _ in range(self._random.integers(1, 3)):
            moves = self._moves(changed)
            for move in moves[min(int(self._random.exponential(12)), len(moves) // 2) :][:10]:
                if (design := self._after(move)) is not None and self._settle(design):
                    changed.update(*move)
                    break
        return changed

    def _descend(self, patience: float, barred: set[int]) -> Iterator[None]:
        gained = True
        while gained:
            gained, tries = False, 0
            for move in self._moves(barred):
                if (design := self._after(move)) is None:
                    continue
                value, key = self._value, design[self._decisions].astype(np.int16).tobytes()
                if self._known.get(key, -np.inf) < value:
                    gained, tries = self._settle(design, value - 1e-9 * abs(value)), tries + 1
                    yield
                self._losses[move] = min((self._known.get(key, value) - value) / (abs(value) + 1e-9), _HOPELESS)
                if gained or tries >= patience:
                    break

    def _moves(self, barred: set[int]) -> list[_Move]:
        """The likeliest first. One that is new is judged by how far it leads towards the guide."""
        moves: dict[_Move, None] = {}
        for peers in self._peers:
            is_open, columns = self._design[peers.columns] > 0.5, peers.columns.tolist()
            may_open = ~is_open & (self._least[peers.columns] < self.board.value)
            favoured = peers.columns[~is_open & (self._guide[peers.columns] > 0.3)].tolist()
            for site in np.flatnonzero(is_open).tolist():
                order, own = peers.nearest[site], columns[site]
                shut = peers.columns[order[may_open[order]][:_NEAR]].tolist()
                twins = [(own, twin) for twin in peers.columns[order[is_open[order]][:1]].tolist()]
                moves |= dict.fromkeys([((own,), ()), *(((own,), (other,)) for other in shut + favoured[:3])])
                moves |= dict.fromkeys((closed, (other,)) for closed in ((), *twins) for other in shut[:3])
            moves |= dict.fromkeys(((), (other,)) for other in favoured)
        guide = dict(zip(self._decisions.tolist(), self._guide[self._decisions].tolist(), strict=True))

        def promise(move: _Move) -> float:
            against = sum(guide[column] for column in move[0]) + sum(1 - guide[column] for column in move[1])
            return self._losses.get(move, 0.002 * (against - 0.5))

        allowed = [move for move in moves if barred.isdisjoint(move[0] + move[1])]
        return [
            allowed[at]
            for at in np.argsort([promise(m) for m in allowed] * self._random.uniform(0.5, 1.5, len(allowed)))
        ]

    def _after(self, move: _Move) -> Floats | None:
        """None if a row about the design alone forbids it."""
        design, (matrix, lower, upper) = self._design.copy(), self._rules
        design[list(move[0])], design[list(move[1])] = 0.0, 1.0
        sums = matrix @ design[self._decisions]
        return design if np.all((lower <= sums) & (sums <= upper)) else None

    def _settle(self, design: Floats, cutoff: float = np.inf) -> bool:
        """Makes it the design that moves start from, if its best flows cost less than the cutoff."""
        lp, board = self._lp, self.board
        lp.release()
        lp.fix(self._decisions, design[self._decisions])
        lp.resume(self._start, renew=True)
        relaxed = lp.solve(board.deadline, cutoff)
        self._known[design[self._decisions].astype(np.int16).tobytes()] = relaxed.bound
        if relaxed.values is None:
            return False
        self._design, self._value, self._start = design, relaxed.bound, lp.start(relaxed)
        if relaxed.bound < board.value:
            board.offer(relaxed.values)
            self._best = board.value
        return True
