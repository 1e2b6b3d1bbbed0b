"""Better designs by closing a site, opening one, or moving one to a site like it. A warm LP tries each move.

Moves are tried in the order of what they lost when last tried. A better design often differs in several echelons at
once, which no single move reaches. So at a local optimum the search mostly starts afresh, from the best of a few
rounded relaxations. Otherwise it takes a move that loses little, bars its undoing, and descends again.
"""

import time
from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.board import Board
from loopwright.solver.search.designs import Designs, Move
from loopwright.solver.search.dive import complete
from loopwright.solver.search.lanes import LaneIndex
from loopwright.solver.search.regions import Peers
from loopwright.solver.search.relaxation import Relaxation, Relaxed, Start

_FRESH = 0.8
"""The share of descents that start afresh."""
_ROUNDINGS = 12
_PATIENCE_AFRESH, _PATIENCE = 20, 37
"""LPs without a gain, after which a descent ends, unless it is from the best plan."""
_PROMISING = 0.01
"""How far above the best plan a fresh start may have come to rest, to be given all moves."""
_HOPELESS = 0.05


class Swaps:
    def __init__(self, board: Board, lanes: LaneIndex, peers: list[Peers], random: np.random.Generator) -> None:
        self.board, self._random, self._lp = board, random, Relaxation(board.milp, lanes)
        self._designs = Designs(board.milp, lanes.layout, peers, random)
        self.hints: deque[Floats] = deque()
        """Fractional designs to start afresh from, the best last."""
        self.losses: dict[Move, float] = {}
        self._guide: Floats = np.zeros(len(self._designs.columns))
        self._least: Floats = np.full(len(self._guide), -np.inf)
        """By decision: the bound on any plan that opens it."""
        self._design, self._value, self._best = self._guide, np.inf, np.inf
        self._start: Start | None = None
        self._known: dict[bytes, float] = {}
        """By design: a value that it cannot beat."""
        self._steps = self._wander()

    def follow(self, relaxed: Relaxed) -> None:
        if relaxed.values is not None and relaxed.reduced is not None:
            columns = self._designs.columns
            self._guide, self._least = relaxed.values[columns], relaxed.bound + relaxed.reduced[columns]

    def begin(self, board: Board, fractional: Floats) -> None:
        """Offer a plan for a fractional design, rounded, and then grown until it fits."""
        values = np.zeros(len(board.milp))
        values[self._designs.columns] = self._designs.rounded(fractional)
        self._lp.resume(None)
        complete(board, self._lp, values, board.deadline)

    def search(self, deadline: float) -> None:
        """Goes on where it left off, or from the board's plan if another search has bettered that."""
        if self.board.value < self._best:
            self._steps, self._best = self._wander(), self.board.value
        while time.monotonic() < deadline and not self.board.done() and self.board.best is not None:
            next(self._steps)

    def runners_up(self, below: float) -> Iterator[Floats]:
        """The designs tried so far that may cost less than this, the best first."""
        for _, key in sorted((bound, key) for key, bound in self._known.items() if bound < below):
            yield np.frombuffer(key, np.int32).astype(np.float64)

    def _wander(self) -> Iterator[None]:
        """It yields after each LP, and never ends."""
        board = self.board
        while True:
            if self._settle_on_best(board):
                yield from self._descend(np.inf, set())
            before = board.value
            while board.value == before:
                yield
                if self._random.random() < _FRESH and (hint := (yield from self._restart())) is not None:
                    yield from self._descend(_PATIENCE_AFRESH, _agreed(self._design, hint), hint)
                    if self._value - board.value < _PROMISING * abs(board.value):
                        yield from self._descend(_PATIENCE, set())
                elif self._settle_on_best(board):
                    yield from self._descend(_PATIENCE, barred=self._kick())
                    yield from self._descend(_PATIENCE, set())

    def _restart(self) -> Generator[None, None, Floats | None]:
        """Settles on the best of some roundings that are new. Returns what it was rounded from, if there is one."""
        board, chosen, cutoff, hint = self.board, None, np.inf, self._guide
        for _ in range(_ROUNDINGS):
            hint = self.hints.pop() if self.hints else self._guide
            design = self._designs.rounded(hint)
            if _key(design) not in self._known and self._designs.allows(design):
                if self._settle(design, cutoff):
                    chosen, cutoff = hint, self._value
                yield
        if chosen is None:
            self.begin(fresh := Board(board.milp, board.deadline, board.gap, board.stop, over=board.done), hint)
            return hint if self._settle_on_best(fresh) else None
        return chosen

    def _kick(self) -> set[int]:
        """Returns the decisions that it changed."""
        changed: set[int] = set()
        for _ in range(self._random.integers(1, 3)):
            moves = self._moves(changed, self._guide, self.losses)
            for move in moves[min(int(self._random.exponential(12)), len(moves) // 2) :][:10]:
                if (design := self._designs.after(self._design, move)) is not None and self._settle(design):
                    changed.update(*move)
                    break
        return changed

    def _descend(self, patience: float, barred: set[int], hint: Floats | None = None) -> Iterator[None]:
        """With a hint it forgets what moves lost elsewhere, which would only lead it back there."""
        gained, losses = True, self.losses if hint is None else {}
        while gained:
            gained, tries = False, 0
            for move in self._moves(barred, self._guide if hint is None else hint, losses):
                if (design := self._designs.after(self._design, move)) is None:
                    continue
                value, cutoff = self._value, self._value - 1e-9 * abs(self._value)
                if self._known.get(_key(design), -np.inf) < cutoff:
                    gained, tries = self._settle(design, cutoff), tries + 1
                    yield
                losses[move] = min((self._known[_key(design)] - value) / (abs(value) + 1e-9), _HOPELESS)
                if gained or tries >= patience:
                    break

    def _moves(self, barred: set[int], guide: Floats, losses: dict[Move, float]) -> list[Move]:
        """The likeliest first. One that is new is judged by how far it leads towards the guide."""
        moves = self._designs.moves(self._design, guide, self._least < self.board.value)
        shares, allowed = guide.tolist(), [move for move in moves if barred.isdisjoint(move[0] + move[1])]

        def loss(move: Move) -> float:
            against = sum(shares[site] for site in move[0]) + sum(1 - shares[site] for site in move[1])
            return losses.get(move, 0.002 * (against - 0.5))

        noise = self._random.uniform(0.5, 1.5, len(allowed))
        return [allowed[position] for position in np.argsort(noise * [loss(move) for move in allowed])]

    def _settle_on_best(self, board: Board) -> bool:
        return board.best is not None and self._settle(board.best[self._designs.columns])

    def _settle(self, design: Floats, cutoff: float = np.inf) -> bool:
        """Makes it the design that moves start from, if its best flows cost less than the cutoff."""
        lp, board = self._lp, self.board
        lp.release()
        lp.fix(self._designs.columns, design)
        lp.resume(self._start, renew=True)
        relaxed = lp.solve(board.deadline, cutoff)
        self._known[_key(design)] = relaxed.bound
        if relaxed.values is None:
            return False
        self._design, self._value, self._start = design, relaxed.bound, lp.start(relaxed)
        if relaxed.bound < board.value:
            board.offer(relaxed.values)
            self._best = board.value
        return True


def _agreed(design: Floats, hint: Floats) -> set[int]:
    return set(np.flatnonzero(np.abs(design - hint) < 0.02).tolist())


def _key(design: Floats) -> bytes:
    return np.round(design).astype(np.int32).tobytes()
