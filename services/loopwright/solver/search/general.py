"""The search for a MILP of no special kind: HiGHS proves, and large neighbourhood search finds plans."""

import threading
import time
from collections.abc import Callable

import numpy as np

from loopwright.solver.backends.direct import hand_over
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Structure
from loopwright.solver.parameters import beat
from loopwright.solver.search.bounds.cuts import tighten
from loopwright.solver.search.bounds.large import bound_roughly
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.decomposition import Decomposition
from loopwright.solver.search.heuristics.lns import LargeNeighbourhoodSearch
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation, Relaxed


class GeneralSearch:
    def __init__(
        self, incumbent: Incumbent, structure: Structure, seed: int, decomposes: bool = False, threads: int = 1
    ) -> None:
        """If it `decomposes`, first plans are built one period and scenario at a time, by that many threads."""
        self._threads, self._decomposed = threads, threading.Event()
        self.incumbent, self.structure, self.seed, self.decomposes = incumbent, structure, seed, decomposes
        self.lanes, self.relaxed = LaneIndex(structure.layout, incumbent.milp.cost), Relaxed(-np.inf)
        self._root: Relaxation | None = None
        self._lock = threading.Lock()

    def alone(self) -> None:
        incumbent = self.incumbent
        seconds = min(incumbent.seconds_left * 0.6, beat() * len(incumbent.milp) / incumbent.parameters.columns_a_beat)
        self.improve(0, until=time.monotonic() + seconds)
        self.prove()

    def lead(self, is_helped: Callable[[], bool]) -> None:
        """On one thread, while other processes may be looking for plans."""
        if is_helped():
            self.prove()
        else:
            self.alone()
        if is_helped() and not self.incumbent.done():
            self.improve(0)

    def follow(self, member: int) -> None:
        """Improve while another process proves, whose root is out of reach."""
        self.improve(member, needs_root=not self.decomposes)

    def prove(self) -> None:
        incumbent = self.incumbent
        if self.decomposes:
            # Scenarios are planned side by side, and the first plan needs every core.
            side_by_side = self._threads > 1 and len(self.structure.probability) > 1
            while side_by_side and not self._decomposed.wait(0.05) and not incumbent.done():
                pass
            bound_roughly(incumbent, self.structure)
            if len(incumbent.milp.rows) > incumbent.parameters.unsolvable_from:
                return
        self.hand_over()

    def hand_over(self) -> None:
        """To HiGHS, with the linking rows that the root needs."""
        incumbent = self.incumbent
        if not incumbent.done():
            cuts = self.root().cuts
            if not incumbent.done():
                hand_over(incumbent, incumbent.milp.with_rows(cuts), "highs", self.seed)
        incumbent.closed |= incumbent.best is None or incumbent.done()

    def root(self) -> Relaxation:
        """A copy, free to change. It is worked out once, by whoever needs it first."""
        incumbent = self.incumbent
        with self._lock:
            if self._root is None:
                share, self._root = incumbent.parameters.share_for_linking_rows, Relaxation(incumbent.milp, self.lanes)
                until = time.monotonic() + max(share * incumbent.seconds_left, beat())
                with incumbent.statistics.running("root cuts"):
                    self.relaxed = tighten(incumbent, self._root, self.structure, until)
            return self._root.copy()

    def improve(self, member: int, until: float = np.inf, needs_root: bool = False) -> None:
        incumbent, seed = self.incumbent, self.seed + member
        if self.decomposes:
            try:
                self._decompose(seed, again=until == np.inf)
            finally:
                # The proof waits for this, even where no slice was planned.
                self._decomposed.set()
        if incumbent.done():
            return
        with incumbent.statistics.running("construction"):
            lns = LargeNeighbourhoodSearch(Completion(incumbent, self.structure, self.lanes, seed), seed)
            if incumbent.best is None:
                self.construct(lns)
        if needs_root and not incumbent.done():
            self.root()
        while not incumbent.done() and time.monotonic() < until:
            if lns.opinion is None and self.relaxed.values is not None:
                lns.follow(self.root(), self.relaxed)
            if not lns.step():
                if until < np.inf or incumbent.best is None:
                    return
                time.sleep(0.05)

    def construct(self, lns: LargeNeighbourhoodSearch) -> None:
        incumbent = self.incumbent
        if self.relaxed.values is None and not self.decomposes:
            # The root may take longer than there is, and any plan is better than none.
            relaxed = Relaxation(incumbent.milp, self.lanes).solve(incumbent.deadline)
            incumbent.prove(relaxed.bound)
            if relaxed.values is not None:
                lns.completion.complete(np.ceil(relaxed.values - 1e-6), hurried=True)
        if not incumbent.done():
            lns.start(self.root(), self.relaxed)

    def _decompose(self, seed: int, again: bool) -> None:
        """With `again`, over and over with more time for the design, until the root can guide a better search."""
        incumbent, slices, seconds = self.incumbent, Decomposition(self.incumbent, self.structure), 0.0
        while slices.count > 1 and self.relaxed.values is None and not incumbent.done():
            seed += 1000
            with incumbent.statistics.running("decomposition"):
                slices.build(seconds, seed, self._threads if incumbent.best is None else 1)
            self._decomposed.set()
            if not again or incumbent.best is None:
                return
            seconds = incumbent.seconds_left / 8
