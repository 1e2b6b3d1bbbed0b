"""Better designs by closing a site, opening one, or moving one to a site like it. A warm LP tries each move.

Moves are tried in the order of what they lost when last tried. At a local optimum the search either starts afresh, from
a rounded relaxation, or takes a move that loses little, bars its undoing, and descends again.
"""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.board import Board
from loopwright.solver.search.dive import complete
from loopwright.solver.search.lanes import LaneIndex
from loopwright.solver.search.regions import Peers
from loopwright.solver.search.relaxation import Relaxation, Relaxed, Start

_Move = tuple[tuple[int, ...], tuple[int, ...]]
"""The decisions to close, and those to open."""

_NEAR = 5
_PATIENCE = 150
"""LPs without a gain, after which a descent from a fresh start ends. After a kick it takes a quarter as many."""
_FRESH = 0.6
"""The share of descents that start afresh."""
_HOPELESS = 0.05


class Swaps:
    """For a MILP whose integer columns are all design. A design is their values, which every fold has in one order."""

    def __init__(self, board: Board, lanes: LaneIndex, peers: list[Peers], random: np.random.Generator) -> None:
        milp, self._decisions = board.milp, np.flatnonzero(board.milp.integer)
        self.board, self._random, self._lp = board, random, Relaxation(milp, lanes)
        self.hints: deque[Floats] = deque()
        """Fractional designs to start afresh from, the best last."""
        self.losses: dict[_Move, float] = {}
        self._peers = [replace(each, columns=np.searchsorted(self._decisions, each.columns)) for each in peers]
        self._fittings = _fittings(lanes.layout.site[self._decisions], self._peers)
        self._is_switch = milp.upper[self._decisions] == 1
        rules = milp.rows.take(np.flatnonzero(abs(milp.rows.matrix) @ (~milp.integer * 1.0) == 0))
        self._rules = rules.matrix[:, self._decisions], rules.lower - 1e-9, rules.upper + 1e-9
        self._guide: Floats = np.zeros(len(self._decisions))
        self._least: Floats = np.full(len(self._decisions), -np.inf)
        """By decision: the bound on any plan that opens it."""
        self._design, self._value, self._best = self._guide, np.inf, np.inf
        self._start: Start | None = None
        self._known: dict[bytes, float] = {}
        """By design: a value that it cannot beat."""
        self._steps = self._wander()

    def follow(self, relaxed: Relaxed) -> None:
        if relaxed.values is not None and relaxed.reduced is not None:
            self._guide, self._least = relaxed.values[self._decisions], relaxed.bound + relaxed.reduced[self._decisions]

    def begin(self, board: Board, fractional: Floats | None = None) -> None:
        """Offer a plan for a fractional design, or the guide's, rounded region by region."""
        fractional = self._guide if fractional is None else fractional
        design, values = np.round(fractional), np.zeros(len(board.milp))
        for peers in self._peers:
            design[peers.columns] = peers.rounded(fractional, self._random.uniform(0.3, 0.8))
        values[self._decisions] = design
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
            if board.best is not None and self._settle(board.best[self._decisions]):
                yield from self._descend(np.inf, set())
            before = board.value
            while board.value == before:
                yield
                fresh = Board(board.milp, board.deadline, board.gap, board.stop, over=board.done)
                if self._random.random() < _FRESH:
                    self.begin(fresh, self.hints.pop() if self.hints else None)
                if fresh.best is not None and self._settle(fresh.best[self._decisions]):
                    yield from self._descend(_PATIENCE, set())
                elif board.best is not None and self._settle(board.best[self._decisions]):
                    yield from self._descend(_PATIENCE / 4, barred=self._kick())
                    yield from self._descend(_PATIENCE / 4, set())

    def _kick(self) -> set[int]:
        """Returns the decisions that it changed."""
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
                value, cutoff = self._value, self._value - 1e-9 * abs(self._value)
                if self._known.get(_key(design), -np.inf) < cutoff:
                    gained, tries = self._settle(design, cutoff), tries + 1
                    yield
                self.losses[move] = min((self._known[_key(design)] - value) / (abs(value) + 1e-9), _HOPELESS)
                if gained or tries >= patience:
                    break

    def _moves(self, barred: set[int]) -> list[_Move]:
        """The likeliest first. One that is new is judged by how far it leads towards the guide."""
        moves: dict[_Move, None] = {}
        for peers in self._peers:
            sites, is_open = peers.columns, self._design[peers.columns] > 0.5
            may_open = ~is_open & (self._least[sites] < self.board.value)
            favoured = sites[may_open & (self._guide[sites] > 0.3)].tolist()
            for position in np.flatnonzero(is_open).tolist():
                order, site = peers.nearest[position], int(sites[position])
                shut = sites[order[may_open[order]][:_NEAR]].tolist()
                pairs = [(site, twin) for twin in sites[order[is_open[order]][:1]].tolist()]
                moves |= dict.fromkeys([((site,), ()), *(((site,), (other,)) for other in shut + favoured[:3])])
                moves |= dict.fromkeys((closed, (other,)) for closed in ((), *pairs) for other in shut[:3])
            moves |= dict.fromkeys(((), (other,)) for other in favoured)
        for fittings in self._fittings.values():
            switches = fittings[self._is_switch[fittings]]
            taken, others = (switches[(self._design[switches] > 0.5) == state].tolist() for state in (True, False))
            moves |= dict.fromkeys(((old,), (new,)) for old in taken for new in others)
        guide, allowed = self._guide.tolist(), [move for move in moves if barred.isdisjoint(move[0] + move[1])]

        def loss(move: _Move) -> float:
            against = sum(guide[site] for site in move[0]) + sum(1 - guide[site] for site in move[1])
            return self.losses.get(move, 0.002 * (against - 0.5))

        noise = self._random.uniform(0.5, 1.5, len(allowed))
        return [allowed[position] for position in np.argsort(noise * [loss(move) for move in allowed])]

    def _after(self, move: _Move) -> Floats | None:
        """None if a row about the design alone forbids it."""
        design, (matrix, lower, upper) = self._design.copy(), self._rules
        design[list(move[0])], design[list(move[1])] = 0.0, 1.0
        for site in self._fittings.keys() & move[0]:
            design[self._fittings[site]] = 0.0
        for site in self._fittings.keys() & move[1]:
            design[self._fittings[site]] = self._fitted_like(site, move[0])
        sums = matrix @ design
        return design if np.all((lower <= sums) & (sums <= upper)) else None

    def _fitted_like(self, site: int, closing: tuple[int, ...]) -> Floats:
        """Options and machines for a site that opens: those of the site that it replaces, or else of any like it."""
        own = self._fittings[site]
        peers = next(each.columns.tolist() for each in self._peers if site in each.columns)
        models = (self._fittings.get(other, ()) for other in (*closing, *peers) if self._design[other] > 0.5)
        return self._design[next((model for model in models if len(model) == len(own)), own)]

    def _settle(self, design: Floats, cutoff: float = np.inf) -> bool:
        """Makes it the design that moves start from, if its best flows cost less than the cutoff."""
        lp, board = self._lp, self.board
        lp.release()
        lp.fix(self._decisions, design)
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


def _fittings(site: Ints, peers: list[Peers]) -> dict[int, Ints]:
    """By the decision that opens a site for all periods: the site's other decisions, its options and machines."""
    opens = np.zeros(len(site), dtype=bool)
    for each in peers:
        opens[each.columns] = True
    alone = opens & (np.bincount(site[opens], minlength=site.max() + 1)[site] == 1) & np.isin(site, site[~opens])
    return {gate: np.flatnonzero(~opens & (site == site[gate])) for gate in np.flatnonzero(alone).tolist()}


def _key(design: Floats) -> bytes:
    return np.round(design).astype(np.int32).tobytes()
