"""The search for designs on a relaxation, and how they pass from there to the whole MILP."""

from __future__ import annotations

import time
from collections import deque
from functools import cached_property
from itertools import chain

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.search.aggregation.model import Aggregation, aggregate
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.lns import LargeNeighbourhoodSearch
from loopwright.solver.search.heuristics.moves import design_key
from loopwright.solver.search.heuristics.swaps import Swaps
from loopwright.solver.search.lp.relaxation import Relaxed
from loopwright.solver.search.root import Root

_FINER = 3


class Disaggregation:
    """For one thread. The relaxation may be the whole MILP itself."""

    def __init__(self, aggregation: Aggregation, root: Root, whole: Completion, seed: int) -> None:
        self.aggregation, self.root, self.whole, self._seed = aggregation, root, whole, seed
        self._is_whole = root.incumbent is whole.incumbent
        own = whole if self._is_whole else Completion(root.incumbent, root.structure, root.lanes, seed)
        self.lns = LargeNeighbourhoodSearch(own, seed)
        self._seconds, self._ended, self._planned = 0.0, -np.inf, np.inf
        self._tried: set[bytes] = set()
        self._adopted: Floats | None = None
        self._is_finest, self._began = self._is_whole, time.monotonic()
        self._changed = self._began, np.inf
        """When the relaxation's best design last changed, and its value."""

    @cached_property
    def swaps(self) -> Swaps:
        return Swaps(self.lns.completion, self.root.peers, self.lns.random)

    def follow(self, root: Root, hints: deque[Floats]) -> None:
        """Take the latest guide of the coarsest relaxation, the tree's fractional designs, and any better design."""
        guide, design = root.relaxed, self.root.incumbent.milp.integer
        if root is self.root:
            self.lns.guide, self.lns.opinion = guide, root.opinion
        elif guide.values is not None and guide.reduced is not None:
            values, reduced = np.zeros((2, len(design)))
            values[design], reduced[design] = (
                each[root.incumbent.milp.integer] for each in (guide.values, guide.reduced)
            )
            self.lns.guide = Relaxed(guide.bound, values, reduced)
        self.swaps.follow(self.lns.guide, hints)
        self.adopt()

    def adopt(self) -> None:
        """The design of the whole MILP's incumbent, which another method may have found."""
        best, small = self.whole.incumbent.best, self.root.incumbent
        if self._is_whole or best is None or best is self._adopted:
            return
        self._adopted = best
        if (key := design_key(best[self.whole.design])) not in self._tried or small.best is None:
            self._tried.add(key)
            self.lns.completion.complete(self.aggregation.aggregate(best))

    def swap(self) -> bool:
        with self.root.incumbent.statistics.running("swaps"):
            self.swaps.search(time.monotonic() + self.lns.patience / 2)
        return self.root.incumbent.best is not None

    def descend_from(self, design: Floats) -> None:
        self.swaps.descend_from(design, time.monotonic() + self.lns.patience)

    def catch_up(self, must: bool) -> bool:
        """Planning the real flows takes about a sixth of the time, but is not left too late. True if it did any."""
        small, now = self.root.incumbent, time.monotonic()
        if small.value < self._changed[1]:
            self._changed = now, small.value
        rested = now > self._ended + 5 * self._seconds
        leapt = small.value < self._planned - small.parameters.leap * abs(self._planned)
        if not (must or rested or leapt or small.seconds_left < 2 * self._seconds + self.lns.patience):
            return False
        planned = self.plan_flows()
        while planned and time.monotonic() < now + self.lns.patience / 8 and not self.whole.incumbent.done():
            if not self.plan_flows():
                break
        return planned

    def successor(self, fine: Aggregation) -> Disaggregation:
        """Itself, or a finer one if this one is off, and has no more to give or has had half the time.

        `fine` is the relaxation in which nothing is added up.
        """
        incumbent, small, now = self.whole.incumbent, self.root.incumbent, time.monotonic()
        spent, idle = now - self._began, now - self._changed[0]
        is_spent = idle > max(4 * self.lns.patience, spent / 3) or spent > incumbent.seconds_left or small.done()
        if self._is_finest or incumbent.best is None or not is_spent:
            return self
        self._is_finest = True
        if incumbent.value - small.value < incumbent.parameters.misleading * abs(incumbent.value):
            return self
        finer = aggregate(fine, incumbent.parameters, _FINER * len(small.milp)) or fine
        if len(finer.milp) <= len(small.milp):
            return self
        root = Root(incumbent.nested(finer.milp, counts_wins=True), finer.structure)
        heir = Disaggregation(finer, root, self.whole, self._seed)
        heir._tried, heir._is_finest, heir.swaps.losses = self._tried, True, self.swaps.losses
        heir.adopt()
        return self if root.incumbent.best is None else heir

    def plan(self, values: Floats, hurried: bool = False, into: Incumbent | None = None) -> float:
        """Complete a design, given by the relaxation's columns, on the whole MILP. Returns a bound for that design."""
        aggregation, guide = self.aggregation, None
        if not self._is_whole and len(self.whole.incumbent.milp.rows) > self.whole.incumbent.parameters.rows_to_restart:
            found = self.lns.completion.flows_for(values)
            guide = None if found.values is None else aggregation.guide(found)
        return self.whole.complete(aggregation.disaggregate(values), hurried, into, guide)

    def plan_flows(self) -> bool:
        """For the best design that is untried, if any. A relaxation understates some designs more than others."""
        if self._is_whole:
            return False
        started, incumbent, small = time.monotonic(), self.whole.incumbent, self.root.incumbent
        decided, incumbents = small.milp.integer, (small, self.lns.current)
        found = [each.best for each in incumbents if each.best is not None and each.value < incumbent.value]
        others = self.swaps.runners_up(incumbent.value) if small.parameters.plans_runners_up else ()
        for values in chain(found, others):
            if (key := design_key(values[decided])) not in self._tried:
                self._tried.add(key)
                self._planned = small.value
                with incumbent.statistics.running("disaggregation"):
                    self.plan(values)
                self._ended = time.monotonic()
                self._seconds = self._ended - started
                return True
        return False
