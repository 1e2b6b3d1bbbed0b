"""Branch and bound over the design for all objectives at once, after Sourd and Spanjaard (2008).

Weighted sums alone bound only a front's convex hull. Here each node has its own half-spaces, and their union follows
the front into its hollows. Work goes to the node that leaves most *room* below some corner of the front. With two
objectives each sector of the front has a tree of its own, since the decisions that matter differ along it.
"""

import heapq
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.distance import corners_of
from loopwright.solver.fronts.design_pool import Snapshot
from loopwright.solver.fronts.nodes import WHOLE, Node, Refined, refined
from loopwright.solver.fronts.selection import foreseen_losses
from loopwright.solver.fronts.shared_lp import SharedLp
from loopwright.solver.parameters import beat
from loopwright.solver.search.bounds.pseudocosts import Pseudocosts
from loopwright.solver.search.heuristics.moves import design_key
from loopwright.solver.statistics import current

_SECTORS = 3
_WEIGHTY, _NEARLY_WHOLE = 0.4, 0.15
"""A decision that costs this share of the dearest is branched on first, unless it is that near a whole number."""
_SLIVER = 1e-3
_SHRUNK = 0.9
"""A node whose room a solve has cut to this share may no longer be the first to divide."""
_NO_ROOM = 1e-3
_POINTS_FOR_MANY_OBJECTIVES = 25
_CLOSING, _NODES_TO_START_CLOSING = 0.1, 30
"""The share of the room that the later half of its nodes must take."""


@dataclass(frozen=True)
class Hollow:
    """A node whose weighty decisions are whole, and whose relaxation beats the front."""

    room: float
    held: Floats
    """By decision of the design. The others are NaN."""
    weights: Floats


@dataclass(frozen=True)
class _Target:
    """The front as the tree last saw it, in the LP's scale."""

    of: Snapshot
    corners: list[Floats]
    """By sector."""
    span: Floats
    until: float

    def widest(self, node: Node) -> tuple[float, Floats]:
        if not len(corners := self.corners[node.sector]):
            return 0.0, self.span
        rooms = node.room(corners, self.span)[0]
        return float(rooms.max()), corners[rooms.argmax()]


class FrontTree:
    """Any number of threads may work on it, once the front has its ends."""

    def __init__(self, lp: SharedLp, points: int, on_branch: Callable[[Floats, Floats], object]) -> None:
        """`on_branch` takes the weights and the fractional design of each node that is divided."""
        self.lp, self.pool, self.terms, self._on_branch = lp, lp.pool, lp.terms, on_branch
        self.hollows: dict[bytes, Hollow] = {}
        self.is_closing = True
        self._sectors = _SECTORS if len(self.pool.costs) == 2 else 1
        self._points = points if len(self.pool.costs) == 2 else min(points, _POINTS_FOR_MANY_OBJECTIVES)
        self._lock, self._planting = threading.Lock(), threading.Lock()
        self._leaves: set[Node] = set()
        self._open: list[tuple[float, int, Node]] = []
        self._history: list[tuple[int, list[Node]]] = []
        """The leaves after so many nodes, without their solves."""
        self._nodes, self._numbers = 0, count()
        self._planned: set[bytes] = set()
        self._target: _Target | None = None

    def work(self, plan: Callable[[Floats, Floats], object]) -> bool:
        """For a moment. `plan` adds a design to the pool, for given weights. False if there was nothing to do."""
        if (now := self.pool.now) is not None and self._planting.acquire(blocking=False):
            with self.terms.statistics.running("root LP"):
                self._plant(now)
            return True
        until, worked = time.monotonic() + beat() / 2, False
        with self.terms.statistics.running("branch and bound"):
            while time.monotonic() < until and not self.terms.done() and (taken := self._take()) is not None:
                self._expand(*taken, plan)
                worked = True
        if worked:
            self._review()
        return worked

    def empty_corners(self, losses: Floats) -> tuple[tuple[float, ...], ...]:
        """For each corner of this front, the nearest losses below it that no plan reaches."""
        with self._lock:
            leaves = list(self._leaves)
        if not leaves or self.pool.is_cramped():
            return ()
        points = losses / self.lp.scale
        spots, span = np.vstack([points, corners_of(points)]), np.maximum(np.ptp(points, axis=0), 1e-3)
        rooms = np.full((self._sectors, len(spots)), -np.inf)
        for leaf in leaves:
            rooms[leaf.sector] = np.maximum(rooms[leaf.sector], leaf.room(spots, span)[0])
        room, size = rooms.min(axis=0), 1 + np.abs(points).max(axis=0)
        if room[: len(points)].min() < -1e-6 * (size / span).max():
            # A plan lies where the bounds allow none, so rounding has made one of them false.
            return ()
        known = np.isfinite(room) & (np.arange(len(room)) >= len(points))
        return tuple(map(tuple, ((spots[known] - room[known, None] * span - 1e-9 * size) * self.lp.scale).tolist()))

    def _plant(self, now: Snapshot) -> None:
        lp, counted = self.lp, self.lp.root.counted
        lp.build(now.span)
        self._design, self._costs = len(self.pool.design_columns), Pseudocosts(counted.stakes)
        self._weighty = counted.stakes >= _WEIGHTY * counted.stakes.max()
        self._weighty[self._design :] = False
        box = counted.milp.lower[counted.decisions], counted.milp.upper[counted.decisions]
        halves = np.array([each.weights for each in lp.solves]), np.array([each.bound for each in lp.solves])
        self._replace((), [Node(*box, *halves, tuple(lp.solves), sector) for sector in range(self._sectors)])

    def _aim(self) -> _Target:
        now, target = self.pool.now, self._target
        assert now is not None
        if target is None or (target.of is not now and time.monotonic() > target.until):
            started, points = time.monotonic(), foreseen_losses(now, self._points) / self.lp.scale
            corners, span = corners_of(points), now.span / self.lp.scale
            shares = ((corners - points.min(axis=0)) / span).clip(0, 1)
            sector = np.minimum((1 + shares[:, 0] - shares[:, 1]) / 2 * self._sectors, self._sectors - 1).astype(int)
            sectors = [corners[sector == number] for number in range(self._sectors)]
            target = _Target(now, sectors, span, np.inf)
            # Room may grow too, where corners pass from one sector to the next.
            self._open = sorted((-target.widest(node)[0], number, node) for _, number, node in self._open)
            target = self._target = replace(target, until=started + 20 * (time.monotonic() - started))
        return target

    def _take(self) -> tuple[Node, Floats, Floats] | None:
        """The node with most room, its corner, and the span."""
        with self._lock:
            if not self._open:
                return None
            target = self._aim()
            if -self._open[0][0] <= _NO_ROOM:
                # The front may have changed since it was last looked at.
                self._target = replace(target, until=0.0)
                target = self._aim()
            if -self._open[0][0] <= _NO_ROOM:
                return None
            node = heapq.heappop(self._open)[2]
            return node, target.widest(node)[1], target.span

    def _replace(self, old: Sequence[Node], nodes: Sequence[Node], are_open: bool = True) -> None:
        with self._lock:
            self._leaves.difference_update(old)
            for node in nodes:
                size = sum(each.iterate.size for each in node.solves[-2:] if each.iterate is not None)
                roomy = are_open and len(self._open) * size < self.terms.parameters.bytes_for_nodes
                self._leaves.add(leaf := node if roomy else _without_iterates(node))
                if are_open:
                    room = self._aim().widest(leaf)[0]
                    heapq.heappush(self._open, (-room, next(self._numbers), leaf))

    def _expand(self, node: Node, corner: Floats, span: Floats, plan: Callable[[Floats, Floats], object]) -> None:
        found = refined(self.lp, node, corner, span)
        distance = np.abs(found.decisions - np.round(found.decisions))
        has_shrunk = found.room < _SHRUNK * node.room(corner[None], span)[0][0]
        if has_shrunk or (distance.max() <= WHOLE and self._planned_anew(found, plan)):
            self._replace([node], [found.node])
        elif distance.max() <= _SLIVER:
            # The rest is due to the relaxation, and no branching on the design would close it.
            self._replace([node], [found.node], are_open=False)
        else:
            self._replace([node], self._children(found, self._to_branch_on(found, distance), corner, span))

    def _planned_anew(self, found: Refined, plan: Callable[[Floats, Floats], object]) -> bool:
        """Plan a whole design for the weights of its solves, so that the pool can mix them as the node does."""
        design = np.round(found.decisions[: self._design])
        keys = {design_key(np.append(design, 32 * weights)): weights for weights in found.mixed}
        new = [weights for key, weights in keys.items() if key not in self._planned]
        self._planned.update(keys)
        for weights in new:
            plan(design, np.maximum(weights, 1e-5) / self.lp.scale)
            self._target = None
        return bool(new)

    def _to_branch_on(self, found: Refined, distance: Floats) -> int:
        weights, among = found.weights / self.lp.scale, np.flatnonzero(self._weighty & (distance > _NEARLY_WHOLE))
        self._on_branch(weights, found.decisions[: self._design])
        if not len(among):
            held = np.where(self._weighty, np.round(found.decisions), np.nan)[: self._design]
            self.hollows.setdefault(held.tobytes() + bytes([found.node.sector]), Hollow(found.room, held, weights))
            among = np.flatnonzero(distance > (WHOLE if distance.max() > WHOLE else _SLIVER))
        return self._costs.choose(among, found.decisions % 1)

    def _children(self, found: Refined, decision: int, corner: Floats, span: Floats) -> list[Node]:
        value, children = found.decisions[decision], []
        current().nodes, self._nodes = current().nodes + 1, self._nodes + 1
        for up, distance in enumerate((value % 1, 1 - value % 1)):
            lower, upper = found.node.lower.copy(), found.node.upper.copy()
            (lower if up else upper)[decision] = np.floor(value) + up
            if self.lp.root.counted.allows(lower, upper):
                child = refined(self.lp, replace(found.node, lower=lower, upper=upper), corner, span)
                self._costs.learn(up, decision, distance, found.room - max(child.room, 0.0))
                children.append(child.node)
        return children

    def _review(self) -> None:
        """Set the leaves beside those of half as many nodes ago, both against today's front."""
        with self._lock:
            if self._history and self._nodes < 1.2 * self._history[-1][0] + 1:
                return
            self._history.append((self._nodes, [replace(leaf, solves=()) for leaf in self._leaves]))
            self._history = [each for each in self._history if each[0] >= self._nodes / 2.4]
            target = self._aim()
            before, now = (max(target.widest(leaf)[0] for leaf in self._history[at][1]) for at in (0, -1))
            self.is_closing = self._nodes < _NODES_TO_START_CLOSING or before - now >= _CLOSING * now


def _without_iterates(node: Node) -> Node:
    return replace(node, solves=tuple(replace(each, iterate=None) for each in node.solves))
