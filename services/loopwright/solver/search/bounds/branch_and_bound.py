"""Branch and bound over the design, lowest bound first, by any number of threads.

A node's LP is solved roughly by the first-order method, from where its parent's ended. Nodes are bounded on the
coarsest relaxation for as long as that can settle them, and on the next after that.
"""

import heapq
import threading
import time
from bisect import bisect
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.parameters import beat
from loopwright.solver.search.bounds.pseudocosts import Pseudocosts
from loopwright.solver.search.heuristics.moves import design_key
from loopwright.solver.search.lp.first_order import Iterate, Round
from loopwright.solver.search.root import Root
from loopwright.solver.statistics import current

_WHOLE, _NOISE = 0.03, 0.002
"""The values of a rough solve count as whole when they are this near, and as exactly so."""


@dataclass(order=True)
class _Node:
    bound: float
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    level: int = field(default=0, compare=False)
    start: Iterate | None = field(default=None, compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)
    """The direction, decision and distance of the step from its parent."""


class BranchAndBound:
    def __init__(self, incumbent: Incumbent, levels: Sequence[Root], plan: Callable[[Floats], float]) -> None:
        """The levels have the same decisions. `plan` offers a plan for a design, and returns its bound."""
        self.incumbent, self.levels, self._plan = incumbent, levels, plan
        self.hints: deque[Floats] = deque(maxlen=40)
        """The fractional designs of the latest nodes."""
        root, first = levels[0], levels[0].tightened()
        milp, decisions = root.counted.milp, root.counted.decisions
        self._design = np.count_nonzero(root.incumbent.milp.integer)
        self._history = [(time.monotonic(), first.bound)]
        self._first = _Node(first.bound, milp.lower[decisions], milp.upper[decisions]), first.reduced[decisions]
        self._open = [replace(self._first[0], start=first.iterate)]
        self._taken: dict[int, float] = {}
        self._nodes, self._closed = 0, np.inf
        """How many have been solved, and the least bound of one that was closed."""
        self._costs, self._lock = Pseudocosts(root.counted.stakes), threading.Lock()
        self._planned: dict[bytes, float] = {}

    @property
    def ended(self) -> bool:
        """No node is left that could raise the bound."""
        with self._lock:
            return not self._taken and not (self._open and self._open[0].bound < self._closed)

    @property
    def is_closing(self) -> bool:
        """Whether the later half of its time has closed a fair part of the gap. At first it is trusted to."""
        now, (began, _), parameters = time.monotonic(), self._history[0], self.incumbent.parameters
        _, earlier = self._history[bisect(self._history, ((began + now) / 2, np.inf)) - 1]
        closed = self._history[-1][1] - earlier >= parameters.closing * (self.incumbent.value - earlier)
        trial = beat() * min(parameters.beats_to_start_closing, len(self.incumbent.milp) / parameters.columns_a_beat)
        return closed or self._nodes < parameters.nodes_to_start_closing or now - began < trial

    def work(self, until: float) -> None:
        while time.monotonic() < until and not self.incumbent.done() and not self.ended:
            if (node := self._take()) is None:
                time.sleep(0.005)
                continue
            children = self._expand(node)
            current().nodes, self._nodes = current().nodes + 1, self._nodes + 1
            self._put_back(children)

    def _take(self) -> _Node | None:
        with self._lock:
            if not self._open:
                return None
            self._taken[threading.get_ident()] = self._open[0].bound
            return heapq.heappop(self._open)

    def _put_back(self, nodes: list[_Node]) -> None:
        """And prove the least bound of all."""
        with self._lock:
            for node in nodes:
                size = 0 if node.start is None else len(self._open) * node.start.size
                roomy = size < self.incumbent.parameters.bytes_for_nodes
                heapq.heappush(self._open, node if roomy else replace(node, start=None))
            del self._taken[threading.get_ident()]
            bound = min([self._closed, *self._taken.values(), *(each.bound for each in self._open[:1])])
            if bound > self._history[-1][1]:
                self._history.append((time.monotonic(), bound))
        self.incumbent.prove(bound)

    def _close(self, bound: float) -> list[_Node]:
        with self._lock:
            self._closed = min(self._closed, bound)
        return []

    def _expand(self, node: _Node) -> list[_Node]:
        """What takes the node's place."""
        incumbent, level = self.incumbent, self.levels[node.level]
        if node.bound >= incumbent.cutoff:
            return self._close(node.bound)
        # A better plan may have come since the root was solved.
        allowed = self._narrowed(*self._first)
        node = replace(node, lower=np.maximum(node.lower, allowed.lower), upper=np.minimum(node.upper, allowed.upper))
        if not level.counted.allows(node.lower, node.upper):
            return []
        if np.array_equal(node.lower[: self._design], node.upper[: self._design]):
            return self._close(max(node.bound, self._bound_of(node.lower[: self._design])))
        found = self._solve(level, node)
        if node.branch:
            gain = min(found.bound, incumbent.cutoff, node.bound + 0.1 * abs(node.bound)) - node.bound
            self._costs.learn(*node.branch, gain)
        if (bound := max(node.bound, found.bound)) >= incumbent.cutoff:
            return self._close(bound)
        decisions = level.counted.decisions
        node = self._narrowed(replace(node, bound=found.bound), found.reduced[decisions])
        node = replace(node, bound=bound, start=found.iterate, branch=None)
        values = found.values[decisions].clip(node.lower, node.upper)
        if len(open_ := np.flatnonzero(np.abs(values - np.round(values)) > _WHOLE)):
            self.hints.append(values[: self._design])
            return _children(node, self._costs.choose(open_, values % 1), values)
        return self._at_a_design(node, values, found)

    def _at_a_design(self, node: _Node, rough: Floats, found: Round) -> list[_Node]:
        """Its plan closes the node, unless the relaxation understates it or the solve was too rough."""
        values = np.round(rough)
        exact = self._bound_of(values[: self._design])
        if node.bound >= self.incumbent.cutoff:
            return self._close(node.bound)
        if exact - node.bound < (self.incumbent.cutoff - exact) / 10:
            # The rest of the gap is due to the hard traits, and no branching on the design would close it.
            return self._close(node.bound)
        free = np.flatnonzero(node.lower[: self._design] < node.upper[: self._design])
        distance = np.abs(rough - values)[free]
        if exact == np.inf and distance.max(initial=0.0) > _NOISE:
            # A sliver of one more site may be all that the design lacks.
            return _children(node, int(free[distance.argmax()]), rough)
        understated = exact < np.inf and exact - found.cost > found.cost - node.bound
        if understated and node.level + 1 < len(self.levels) and self.levels[node.level + 1].is_affordable:
            return [replace(node, level=node.level + 1, start=None)]
        if not len(free):
            return [node]
        decision = int(free[np.abs(found.reduced[self.levels[node.level].counted.decisions[free]]).argmin()])
        values[decision] += 0.5 if values[decision] < node.upper[decision] else -0.5
        return [replace(child, branch=None) for child in _children(node, decision, values)]

    def _bound_of(self, design: Floats) -> float:
        if (key := design_key(design)) not in self._planned:
            self._planned[key] = self._plan(design)
        return self._planned[key]

    def _solve(self, level: Root, node: _Node) -> Round:
        """Briefly, since the children go on from there anyway, but until the bound has passed the parent's."""
        incumbent, counted, parameters = self.incumbent, level.counted, self.incumbent.parameters
        lower, upper = counted.milp.lower.copy(), counted.milp.upper.copy()
        lower[counted.decisions], upper[counted.decisions] = node.lower, node.upper
        rounds = level.tightened().solver.rounds(lower, upper, node.start or level.tightened().iterate)
        least = parameters.rounds_at_a_node * (1 if node.start else 3)
        for count, found in enumerate(islice(rounds, 4 * least), 1):
            if found.bound >= incumbent.cutoff or (count >= least and found.bound > node.bound) or incumbent.done():
                break
        return found

    def _narrowed(self, node: _Node, reduced: Floats) -> _Node:
        """Without the decisions whose reduced costs alone would take its bound to the cutoff."""
        cutoff = self.incumbent.cutoff
        if not cutoff < np.inf:
            return node
        reach = np.floor(max(cutoff - node.bound, 0.0) / np.maximum(np.abs(reduced), 1e-12) + 1e-9)
        upper = np.where(reduced > 0, np.minimum(node.upper, node.lower + reach), node.upper)
        lower = np.where(reduced < 0, np.maximum(node.lower, node.upper - reach), node.lower)
        if np.any(upper < node.upper) or np.any(lower > node.lower):
            self._close(cutoff)
        return replace(node, lower=lower, upper=upper)


def _children(node: _Node, decision: int, values: Floats) -> list[_Node]:
    down, up, share = node.upper.copy(), node.lower.copy(), float(values[decision] % 1)
    down[decision], up[decision] = np.floor(values[decision]), np.ceil(values[decision])
    return [
        replace(node, upper=down, branch=(0, decision, share)),
        replace(node, lower=up, branch=(1, decision, 1 - share)),
    ]
