"""What the members of a portfolio tell each other when each has a process of its own, and which of them proves.

No member ever waits for another. A plan from elsewhere is checked against the member's own MILP. A bound is taken only
if it was proved for that very MILP, so it means what the member's own would, and `Attempt` judges it the same way.
"""

import hashlib
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.formulate import Formulation
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Milp
from loopwright.solver.task import Finding, Solution, Standing

_PAUSE = 0.1
_HEARTBEAT = 1.0
_SILENCE = 5.0
"""Seconds after which a member that has not been heard is taken to be absent."""
_HINTS_AT_ONCE = 4


@dataclass
class _Stage:
    """A MILP that is being searched."""

    name: str
    incumbent: Incumbent
    formulation: Formulation
    known: float = np.inf
    """The value of the best plan that was sent or received."""
    tried: dict[int, Solution] = field(default_factory=dict)
    hints: Callable[[], deque[Floats]] = deque
    decisions: int = 0


class Exchange:
    def __init__(
        self,
        member: int,
        send: Callable[[Finding | Standing], object],
        hear: Callable[[], Sequence[Finding | Standing]],
    ) -> None:
        """`hear` gives what has come since it was last asked. News may be lost, late or repeated."""
        self.member, self._send, self._hear = member, send, hear
        self._began, self._lock = time.monotonic(), threading.Lock()
        self._stage: _Stage | None = None
        self._has_searched = self._proves = False
        self._bounds: dict[str, float] = {}
        self._plans: dict[int, Solution] = {}
        self._others: dict[int, tuple[float, Standing]] = {}
        self._told: tuple[float, object] = -np.inf, None

    @contextmanager
    def open(self) -> Iterator[None]:
        """Trades news in a thread of its own."""
        closed = threading.Event()

        def keep_trading() -> None:
            while not closed.wait(_PAUSE):
                self.trade()

        self.trade()
        thread = threading.Thread(target=keep_trading, daemon=True)
        thread.start()
        try:
            yield
        finally:
            closed.set()
            thread.join()

    @contextmanager
    def sharing(self, incumbent: Incumbent, formulation: Formulation) -> Iterator[None]:
        """The incumbent's plans and bound go out, and those of the others come in."""
        stage = _Stage(_fingerprint(incumbent.milp), incumbent, formulation)
        with self._lock:
            self._stage, self._has_searched = stage, True
        self.trade()
        try:
            yield
            self.trade()
        finally:
            with self._lock:
                self._stage, self._proves = None, False

    def share_hints(self, hints: Callable[[], deque[Floats]], decisions: int) -> None:
        """Fractional designs go from the prover's to the others'."""
        if (stage := self._stage) is not None:
            stage.hints, stage.decisions = hints, decisions

    def proves(self) -> bool:
        """Whether the proof falls to this member: to the first that is present, unless another has it. It keeps it."""
        has_listened = self.member == 0 or time.monotonic() > self._began + _SILENCE
        self._proves = self._proves or (has_listened and self._is_first())
        return self._proves

    def is_helped(self) -> bool:
        """Whether another member looks for plans, or is about to."""
        return any(not other.proves for other in self._company())

    def speaks(self) -> bool:
        """Whether its progress stands for all. The prover has heard the best of each, and one voice never goes back."""
        stage = self._stage
        return self._proves or self._is_first() or (stage is not None and stage.incumbent.proved)

    def trade(self) -> None:
        with self._lock:
            stage = self._stage
            for news in self._hear():
                if isinstance(news, Finding):
                    self._plans[news.member] = news.solution
                    continue
                self._others = {**self._others, news.member: (time.monotonic(), news)}
                if stage is not None and news.stage == stage.name and not self._proves:
                    stage.hints().extend(hint for hint in news.hints if hint.shape == (stage.decisions,))
            if stage is not None:
                self._take(stage)
                self._give(stage)
            self._tell(stage)

    def _is_first(self) -> bool:
        return not any(other.proves or other.member < self.member for other in self._company())

    def _company(self) -> list[Standing]:
        """The others that are at the same MILP, or have yet to begin."""
        stage, since = self._stage, time.monotonic() - _SILENCE
        present = [other for heard, other in self._others.values() if heard > since]
        return [other for other in present if stage is None or other.stage in (None, stage.name)]

    def _take(self, stage: _Stage) -> None:
        """Plans first, since one may refute a bound."""
        incumbent = stage.incumbent
        for member, solution in self._plans.items():
            if stage.tried.get(member) is not solution:
                stage.tried[member] = solution
                with incumbent.statistics.running("other members"):
                    if (values := _checked(solution, stage)) is not None:
                        stage.known = min(stage.known, float(incumbent.milp.cost @ values))
                        incumbent.offer(values)
        for _, other in self._others.values():
            if np.isfinite(bound := other.bounds.get(stage.name, -np.inf)):
                incumbent.prove(bound)

    def _give(self, stage: _Stage) -> None:
        incumbent = stage.incumbent
        self._bounds[stage.name] = float(incumbent.bound)
        if (best := incumbent.best) is not None and (value := float(incumbent.milp.cost @ best)) < stage.known:
            stage.known = value
            self._send(Finding(self.member, stage.formulation.stored(best)))

    def _tell(self, stage: _Stage | None) -> None:
        hints: list[Floats] = []
        if stage is not None and self._proves and self.is_helped():
            # Copied in one step, since the tree adds to them meanwhile.
            hints = list(stage.hints().copy())[-_HINTS_AT_ONCE:]
        name = stage.name if stage is not None else "" if self._has_searched else None
        gist = name, self._proves, dict(self._bounds)
        if gist != self._told[1] or time.monotonic() > self._told[0] + _HEARTBEAT:
            self._told = time.monotonic(), gist
            self._send(Standing(self.member, *gist, tuple(hints)))


def _checked(solution: Solution, stage: _Stage) -> Floats | None:
    """The MILP's values for it, if they keep every row."""
    milp, columns = stage.incumbent.milp, solution.columns
    if solution.width != len(milp) or columns.shape != solution.values.shape or not np.isfinite(solution.values).all():
        return None
    if np.any((columns < 0) | (columns >= len(milp))):
        return None
    values = milp.rounded(stage.formulation.loaded(columns, solution.values))
    return values if milp.holds(values) else None


def _fingerprint(milp: Milp) -> str:
    """It differs for a model with more or less room, with its costs scaled anew, or for another objective."""
    rows, digest = milp.rows, hashlib.sha256()
    matrix = rows.matrix.indptr, rows.matrix.indices, rows.matrix.data
    for array in (milp.cost, milp.lower, milp.upper, milp.integer, rows.lower, rows.upper, *matrix):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
