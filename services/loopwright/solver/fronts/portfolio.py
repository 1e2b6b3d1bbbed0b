"""The directions of a front's search: when one is added, and which has the next turn."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.fronts.design_pool import DesignPool, Snapshot
from loopwright.solver.fronts.direction import DecomposedDirection, Direction
from loopwright.solver.fronts.tree import FrontTree, Hollow
from loopwright.solver.fronts.warm_direction import HollowDirection, WarmDirection
from loopwright.solver.fronts.weights import at_least, in_ranges, least_known
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.statistics import log
from loopwright.solver.task import Task

_SHARE_FOR_BEGINNING = 0.35
"""No direction is added once this share of all the time has gone into first turns, unless all are spent."""
_BESIDE_THE_GAPS, _WIDEST_GAP = 0.3, 0.1
"""One is added where the front could be bettered by more than this share of the others' widest gap."""
_WORTH_OF_AN_END = 3.0
"""Beside other directions. An end is set against a plain solve, and no neighbour's plan makes up for it."""
_FIRST_TURNS = 8
"""For each thread and objective, where a turn is a whole solve."""
_ALIKE = 0.2
"""A distance between weights."""
_SHALLOW = 0.02
"""Of the ranges."""
_COLUMNS_KEPT_WARM = 6_000_000
"""Over all directions, at about 150 bytes each."""


class Portfolio:
    """Threads may share it."""

    def __init__(self, pool: DesignPool, task: Task, terms: Incumbent, points: int, hinted_losses: Floats) -> None:
        self.pool, self.task, self.terms, self._points, self._hinted = pool, task, terms, points, hinted_losses
        self.directions: list[Direction] = []
        """Each objective alone comes first."""
        self._hollows: list[HollowDirection] = []
        self._tree: FrontTree | None = None
        self._decomposes, self._lock = False, threading.Lock()
        self._seconds, self._beginning, self._longest_beginning = terms.seconds_left, 0.0, 0.0

    def open(self, tree: FrontTree | None, decomposes: bool) -> None:
        """With a tree the directions stay warm. Those of a MILP that `decomposes` run one at a time.

        They plan scenarios side by side. A thread for the bound would take gigabytes, and bound one direction only.
        """
        self._tree, self._decomposes = tree, decomposes
        for end in np.eye(len(self.pool.costs)):
            self._add(end)

    @property
    def has_ends(self) -> bool:
        return all(end.is_begun for end in self.directions[: len(self.pool.costs)])

    @property
    def is_exclusive(self) -> bool:
        """Whether a direction has all threads."""
        return any(each.is_taken and each.task.threads > 1 for each in self.directions)

    def begin(self) -> bool:
        """The first turn of a direction. False if none is due."""
        with self._taken(self._to_begin) as direction:
            if direction is not None:
                started = time.monotonic()
                direction.begin()
                direction.is_begun, seconds = True, time.monotonic() - started
                self._beginning += seconds
                self._longest_beginning = max(self._longest_beginning, seconds)
        return direction is not None

    def improve(self) -> bool:
        """A turn for the direction that has failed least, for what it could gain. False if there is none."""
        with self._taken(lambda free: max(_alive(free), key=self._claim, default=None)) as direction:
            if direction is not None:
                started, before = time.monotonic(), direction.least()
                direction.improve()
                direction.improving += (seconds := time.monotonic() - started)
                direction.idle = 0.0 if direction.least() < before else direction.idle + seconds
        return direction is not None

    def hint(self, weights: Floats, design: Floats) -> None:
        """Hand a fractional design to the direction that is most like the weights."""
        if (now := self.pool.now) is not None:
            min(self.directions, key=lambda each: _distance(each.weights, weights, now)).hints.append(design)

    def _claim(self, direction: Direction) -> float:
        worth = _WORTH_OF_AN_END if direction.is_an_end else 1.0
        return worth * min(direction.promise(), 2 * _WIDEST_GAP) / (direction.idle + 0.3 * direction.improving + 0.5)

    def _to_begin(self, free: list[Direction]) -> Direction | None:
        # A plan in slices may take twice as long in another direction, and its curve needs time after it.
        has_time = self.terms.seconds_left > (3 if self._decomposes else 2) * self._longest_beginning
        if self._decomposes and (len(free) < len(self.directions) or not (has_time or self.pool.now is None)):
            return None
        if waiting := [direction for direction in free if not direction.is_begun]:
            return waiting[0]
        now, alive = self.pool.now, _alive([*self.directions, *self._hollows])
        is_due = self._beginning < _SHARE_FOR_BEGINNING * self.task.threads * self._seconds or not alive
        if now is None or not (self.has_ends and is_due and has_time):
            return None
        added = self._add_hollow(now) or self._add_between(now)
        warm = sum(not each.is_spent for each in (*self.directions, *self._hollows))
        if added and self._tree and warm * len(self.terms.milp) > _COLUMNS_KEPT_WARM and (idle := _alive(free)):
            min(idle, key=self._claim).close()
        return added

    def _add_between(self, now: Snapshot) -> Direction | None:
        searched = in_ranges(np.array([direction.weights for direction in self.directions]), now.span)
        weights, error = least_known(now.losses[now.front] / now.span, searched)
        gap = min(max((each.promise() for each in _alive(self.directions)), default=0.0), _WIDEST_GAP)
        return self._add(weights / now.span) if error > max(_BESIDE_THE_GAPS * gap, 0.1 / self._points, 1e-3) else None

    def _add_hollow(self, now: Snapshot) -> Direction | None:
        if self._tree is None:
            return None
        for hollow in sorted(self._tree.hollows.copy().values(), key=lambda each: -each.room):
            if hollow.room > _SHALLOW and not self._covers(hollow, now):
                weights = at_least(hollow.weights, now.span, 1e-5)
                task = replace(self.task, threads=1, starts=(), hints=())
                self._hollows.append(HollowDirection(self._tree.lp, weights / weights.max(), task, hollow.held))
                return self._hollows[-1]
        return None

    def _covers(self, hollow: Hollow, now: Snapshot) -> bool:
        """Whether a direction with like weights has the hollow's decisions."""
        designs: list[tuple[Floats, Floats]] = [
            (each.weights, np.frombuffer(now.best(each.weights).design, np.int32)) for each in self.directions
        ]
        designs += [(each.weights, each.held) for each in self._hollows]
        known = ~np.isnan(hollow.held)
        return any(
            _distance(weights, hollow.weights, now) < _ALIKE and np.array_equal(design[known], hollow.held[known])
            for weights, design in designs
        )

    def _add(self, weights: Floats) -> Direction:
        task, weights = self.task, weights / weights.max()
        task = replace(
            task,
            seconds=self._seconds * task.threads / _FIRST_TURNS / len(weights),
            threads=task.threads if self._decomposes and len(self.pool.formulation.structure.probability) > 1 else 1,
            seed=task.seed + 1000 * len(self.directions),
            starts=(),
            hints=(task.hints[int(np.argmin(self._hinted @ weights))],) if task.hints else (),
        )
        if self._tree is not None:
            self.directions.append(WarmDirection(self._tree.lp, weights, task))
        else:
            kind = DecomposedDirection if self._decomposes else Direction
            self.directions.append(kind(self.pool, weights, task, self.terms))
        return self.directions[-1]

    @contextmanager
    def _taken(self, choose: Callable[[list[Direction]], Direction | None]) -> Iterator[Direction | None]:
        with self._lock:
            direction = choose([each for each in (*self.directions, *self._hollows) if not each.is_taken])
            if direction is not None:
                direction.is_taken = True
        yield direction
        if direction is not None:
            direction.is_taken = False
            if (now := self.pool.now) is not None:
                weights = ", ".join(f"{each:.2f}" for each in in_ranges(direction.weights, now.span))
                seconds, gap = self._seconds - self.terms.seconds_left, 100 * direction.promise()
                log.info("%6.1f s  weights %s: gap %.2f%% of the ranges", seconds, weights, gap)


def _alive(directions: list[Direction]) -> list[Direction]:
    return [each for each in directions if each.is_begun and not each.is_spent]


def _distance(one: Floats, other: Floats, now: Snapshot) -> float:
    return float(np.abs(in_ranges(one, now.span) - in_ranges(other, now.span)).max())
