"""Better designs by local search. A warm LP tries each move.

Moves are tried in the order of what they lost when last tried. A better design often differs in several echelons at
once, which no single move reaches. So at a local optimum the search mostly starts afresh, from the best of a few
rounded relaxations. Otherwise it takes a move that loses little, bars its undoing, and descends again.
"""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from itertools import chain

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.construction import cheapest_design
from loopwright.solver.search.heuristics.moves import Designs, Move, design_key
from loopwright.solver.search.lp.relaxation import Relaxation, Relaxed, Start
from loopwright.solver.search.regions import Peers

_HOPELESS = 0.05
_DOUBT = 0.1
"""What a decision against the guide is thought to lose, as a share of its cost."""


class Swaps:
    def __init__(self, completion: Completion, peers: list[Peers], random: np.random.Generator) -> None:
        self.incumbent, self._completion, self._random = completion.incumbent, completion, random
        self._lp = Relaxation(self.incumbent.milp, completion.lanes)
        self.designs = Designs(self.incumbent.milp, completion.structure, peers, random)
        self.hints: deque[Floats] = deque()
        """Fractional designs to start afresh from, the best last."""
        self.judge: Callable[[Floats, float], float] = lambda _, value: value
        """What a design counts for, from its solution and its value. It may not be less than the value."""
        self.losses: dict[Move, float] = {}
        self._guide: Floats = np.zeros(len(self.designs.columns))
        self._least: Floats = np.full(len(self._guide), -np.inf)
        """By decision: the bound on any plan that opens it."""
        self._reduced: Floats = np.zeros(len(self._guide))
        self._design, self._value, self._best = self._guide, np.inf, np.inf
        self._start: Start | None = None
        self._known: dict[bytes, float] = {}
        """By design: a value that it cannot beat."""
        self._steps: Iterator[None] = self._wander()

    def follow(self, relaxed: Relaxed, hints: deque[Floats]) -> None:
        self.hints = hints
        if relaxed.values is not None and relaxed.reduced is not None:
            columns = self.designs.columns
            self._guide, self._reduced = relaxed.values[columns], relaxed.reduced[columns]
            self._least = relaxed.bound + self._reduced

    def begin(self, incumbent: Incumbent, fractional: Floats) -> None:
        """Offer a plan for a fractional design, rounded, and then grown until it fits."""
        values = np.zeros(len(incumbent.milp))
        values[self.designs.columns] = design = self.designs.rounded(fractional)
        if not self.designs.allows(design):
            values[self.designs.columns] = 0.9 * (design + fractional) / 2
            if (allowed := cheapest_design(incumbent, self._completion.structure, discount=values.clip(0, 1))) is None:
                return
            values = allowed
        self._completion.complete(values, into=incumbent)

    def descend_from(self, fractional: Floats, deadline: float) -> None:
        """Round a design, and make the moves that gain. What the deadline cuts short, the next search goes on with."""
        design = self.designs.rounded(fractional)
        if design_key(design) in self._known:
            return
        if not (self.designs.allows(design) and self._settle(design)):
            self.begin(fresh := self.incumbent.nested(), fractional)
            if not self._settle_on_best(fresh):
                return
        self._steps, self._best = chain(self._descend_afresh(fractional, set()), self._wander()), self.incumbent.value
        self.search(deadline)

    def descend_once(self, design: Floats, guide: Floats) -> None:
        """To a local optimum, by the moves that lead towards the guide first."""
        if self._settle(design):
            for _ in self._descend(2 * self.incumbent.parameters.patience, set(), guide):
                if self.incumbent.done():
                    return

    def offer(self, design: Floats) -> None:
        """Plan the flows of a design from elsewhere, unless they are sure to cost more than the incumbent's."""
        if design_key(design) not in self._known and self._settle(design, self.incumbent.value):
            self._steps = self._wander()

    def search(self, deadline: float) -> None:
        """Goes on where it left off, or from the incumbent's plan if another search has bettered that."""
        if self.incumbent.value < self._best:
            self._steps, self._best = self._wander(), self.incumbent.value
        while time.monotonic() < deadline and not self.incumbent.done() and self.incumbent.best is not None:
            next(self._steps)

    def runners_up(self, below: float) -> Iterator[Floats]:
        """The designs tried so far that may cost less than this, the best first, by all columns."""
        for _, key in sorted((bound, key) for key, bound in self._known.items() if bound < below):
            values = np.zeros(len(self.incumbent.milp))
            values[self.designs.columns] = np.frombuffer(key, np.int32)
            yield values

    def _wander(self) -> Iterator[None]:
        """It yields after each LP, and never ends."""
        incumbent = self.incumbent
        while True:
            if self._settle_on_best(incumbent):
                yield from self._descend(np.inf, set())
            before = incumbent.value
            while incumbent.value == before:
                yield
                if (
                    self._random.random() < incumbent.parameters.restarts
                    and (hint := (yield from self._restart())) is not None
                ):
                    yield from self._descend_afresh(hint, _agreed(self._design, hint))
                elif self._settle_on_best(incumbent):
                    yield from self._descend(incumbent.parameters.patience, tabu=self._kick())
                    yield from self._descend(incumbent.parameters.patience, set())

    def _descend_afresh(self, hint: Floats, tabu: set[int]) -> Iterator[None]:
        incumbent = self.incumbent
        yield from self._descend(incumbent.parameters.patience_after_restart, tabu, hint)
        if self._value - incumbent.value < incumbent.parameters.promising * abs(incumbent.value):
            yield from self._descend(incumbent.parameters.patience, set())

    def _restart(self) -> Generator[None, None, Floats | None]:
        """Settles on the best of some roundings that are new. Returns what it was rounded from, if there is one."""
        incumbent, chosen, cutoff, hint = self.incumbent, None, np.inf, self._guide
        for _ in range(incumbent.parameters.roundings):
            hint = self._next_hint()
            design = self.designs.rounded(hint)
            if design_key(design) not in self._known and self.designs.allows(design):
                if self._settle(design, cutoff):
                    chosen, cutoff = hint, self._value
                yield
        if chosen is None:
            self.begin(fresh := incumbent.nested(), hint)
            return hint if self._settle_on_best(fresh) else None
        return chosen

    def _next_hint(self) -> Floats:
        try:
            return self.hints.pop()
        except IndexError:
            return self._guide

    def _kick(self) -> set[int]:
        """Returns the decisions that it changed."""
        changed: set[int] = set()
        for _ in range(self._random.integers(1, 3)):
            moves = self._moves(changed, self._guide, self.losses)
            for move in moves[min(int(self._random.exponential(12)), len(moves) // 2) :][:10]:
                if (design := self.designs.after(self._design, move)) is not None and self._settle(design):
                    changed.update(*move)
                    break
        return changed

    def _descend(self, patience: float, tabu: set[int], hint: Floats | None = None) -> Iterator[None]:
        """With a hint it forgets what moves lost elsewhere, which would only lead it back there."""
        gained, losses = True, self.losses if hint is None else {}
        while gained:
            gained, tries = False, 0
            for move in self._moves(tabu, self._guide if hint is None else hint, losses):
                if (design := self.designs.after(self._design, move)) is None:
                    continue
                value, cutoff = self._value, self._value - 1e-9 * abs(self._value)
                if self._known.get(design_key(design), -np.inf) < cutoff:
                    gained, tries = self._settle(design, cutoff), tries + 1
                    yield
                losses[move] = min((self._known[design_key(design)] - value) / (abs(value) + 1e-9), _HOPELESS)
                if gained or tries >= patience:
                    break

    def _moves(self, tabu: set[int], guide: Floats, losses: dict[Move, float]) -> list[Move]:
        """The likeliest first. One that is new is judged by how far it leads towards the guide."""
        moves = self.designs.moves(self._design, guide, self._least < self.incumbent.value)
        allowed = [move for move in moves if tabu.isdisjoint(move[0] + move[1])]
        stake = np.abs(self.incumbent.milp.cost[self.designs.columns]) / (abs(self._value) + 1e-9)
        least = float(stake.mean())
        pull = (
            _DOUBT * np.maximum(stake, least / 10) * (guide - 0.5) - self._reduced / (abs(self._value) + 1e-9) / 2
        ).tolist()

        def loss(move: Move) -> float:
            if (known := losses.get(move)) is not None:
                return known
            return sum(pull[site] for site in move[0]) - sum(pull[site] for site in move[1]) + _DOUBT * least

        noise = self._random.uniform(0.5, 1.5, len(allowed))
        return [allowed[position] for position in np.argsort(noise * [loss(move) for move in allowed])]

    def _settle_on_best(self, incumbent: Incumbent) -> bool:
        return incumbent.best is not None and self._settle(incumbent.best[self.designs.columns])

    def _settle(self, design: Floats, cutoff: float = np.inf) -> bool:
        """Makes it the design that moves start from, if its best flows cost less than the cutoff."""
        lp, incumbent = self._lp, self.incumbent
        lp.release()
        lp.fix(self.designs.columns, design)
        lp.resume(self._start, renew=True)
        relaxed = lp.solve(incumbent.deadline, cutoff)
        self._known[design_key(design)] = relaxed.bound
        if relaxed.values is None:
            return False
        value = self._known[design_key(design)] = self.judge(relaxed.values, relaxed.bound)
        if value > max(cutoff, relaxed.bound):
            return False
        self._design, self._value, self._start = design, value, lp.start(relaxed)
        if relaxed.bound < incumbent.value:
            incumbent.offer(relaxed.values)
            self._best = incumbent.value
        return True


def _agreed(design: Floats, hint: Floats) -> set[int]:
    return set(np.flatnonzero(np.abs(design - hint) < 0.02).tolist())
