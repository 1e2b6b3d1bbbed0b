"""The root node of a facility location MILP: its relaxations by the first-order method, rough and then tight."""

import threading
import time
from functools import cached_property
from itertools import islice

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Structure
from loopwright.solver.parameters import Effort, beat
from loopwright.solver.search.lp.first_order import FirstOrder, Iterate, Round
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.multicommodity import Multicommodity, multicommodity
from loopwright.solver.search.lp.relaxation import Relaxed
from loopwright.solver.search.regions import Counted, Peers, find_peers, with_counts

_ROUNDS_BACK, _MOST_ROUNDS = 2, 60
_FEWEST_ZONES = 10
_TRACE = 1e-3
"""A share of its bound, below which a rough value is noise."""


class Root:
    """Each relaxation is worked out once, by whoever needs it first."""

    def __init__(
        self, incumbent: Incumbent, structure: Structure, like: "Root | None" = None, lanes: LaneIndex | None = None
    ) -> None:
        """With `like`, which has the same design, its regions are that one's."""
        self.incumbent, self.structure, self._like, self._lanes = incumbent, structure, like, lanes
        self.relaxed = Relaxed(-np.inf)
        """The best so far that is fit to guide a search."""
        self._rough: Round | None = None
        self._tight: Round | None = None
        self._lock, self._rough_lock = threading.Lock(), threading.Lock()

    @cached_property
    def lanes(self) -> LaneIndex:
        return self._lanes or LaneIndex(self.structure.layout, self.incumbent.milp.cost)

    @cached_property
    def peers(self) -> list[Peers]:
        return find_peers(self.incumbent.milp, self.structure.layout)

    @cached_property
    def counted(self) -> Counted:
        like = self._like or self
        own, theirs = (np.flatnonzero(each.incumbent.milp.integer) for each in (self, like))
        regions = [own[np.searchsorted(theirs, region)] for peers in like.peers for region in peers.regions]
        return with_counts(self.incumbent.milp, self.structure, regions)

    @property
    def is_affordable(self) -> bool:
        return len(self.incumbent.milp) <= self.incumbent.parameters.columns_for_zones

    def rough(self) -> Round:
        """With linking rows, but without zones. Once there is a better one, that."""
        with self._rough_lock:
            if self._rough is None:
                with self.incumbent.statistics.running("root LP"):
                    solver = FirstOrder(multicommodity(self.counted.milp, self.counted.structure))
                    self._rough = self._converged(solver, None, self.incumbent.parameters.rough)
                self._publish(self._rough)
        return self._tight or self._rough

    def tightened(self) -> Round:
        """With zones, unless the gap is too narrow to repay their size."""
        self.rough()
        with self._lock:
            if self._tight is None:
                with self.incumbent.statistics.running("root LP"):
                    self._tight = self._with_zones()
                self._publish(self._tight)
            return self._tight

    def tighten_like(self, solver: FirstOrder, start: Iterate | None) -> None:
        """By the zones of the root that this one is like, from a solve of that with other costs."""
        with self._lock, self.incumbent.statistics.running("root LP"):
            self._tight = self._converged(
                solver.repriced(self.counted.milp.cost), start, self.incumbent.parameters.tight
            )
            self._publish(self._tight)

    def _with_zones(self) -> Round:
        assert self._rough is not None
        incumbent, parameters, counted = self.incumbent, self.incumbent.parameters, self.counted
        narrow = incumbent.value - incumbent.bound < parameters.gap_for_zones * abs(incumbent.bound)
        if not (incumbent.done() or (narrow and len(incumbent.milp) > parameters.small_enough_for_zones)):
            model = self.zoned()
            if len(model.milp) > len(counted.milp):
                return self._converged(FirstOrder(model), None, parameters.tight)
        return self._converged(self._rough.solver, self._rough.iterate, parameters.tight)

    def zoned(self) -> Multicommodity:
        """The multicommodity formulation of `counted`, with as many zones as pay."""
        parameters, counted = self.incumbent.parameters, self.counted
        customers = len(np.unique(self.structure.balance_place[self.structure.balance_place % 2 == 1]))
        many = np.count_nonzero(self.incumbent.milp.integer) > parameters.decisions_for_more_zones
        zones = max(round(parameters.zones * customers**0.75 * (1 + many)), _FEWEST_ZONES)
        return multicommodity(counted.milp, counted.structure, zones, parameters.columns_for_zones)

    def within(self, lower: Floats, upper: Floats, start: Round | None = None, rounds: int = 3) -> Round:
        """A quick solve within narrower bounds. Its values and reduced costs go on past the MILP's columns."""
        milp, start = self.counted.milp, start or self.rough()
        lower, upper = np.append(lower, milp.lower[len(lower) :]), np.append(upper, milp.upper[len(upper) :])
        for found in islice(start.solver.rounds(lower, upper, start.iterate), rounds):
            if found.bound >= self.incumbent.cutoff or self.incumbent.done():
                break
        return found

    def opinion(self, lower: Floats, upper: Floats) -> Relaxed:
        """The relaxation within narrower bounds."""
        return self._own(self.within(lower, upper))

    def _converged(self, solver: FirstOrder, start: Iterate | None, effort: Effort) -> Round:
        """Until the bound has stalled and the values cost about as much, for a share of the time at most."""
        incumbent, bounds = self.incumbent, [-np.inf] * _ROUNDS_BACK
        until = time.monotonic() + max(effort.share * incumbent.seconds_left, beat())
        for found in islice(solver.rounds(self.counted.milp.lower, self.counted.milp.upper, start), _MOST_ROUNDS):
            incumbent.prove(found.bound)
            bounds.append(found.bound)
            distance = max(found.bound - bounds[-1 - _ROUNDS_BACK], abs(found.cost - found.bound) / 10)
            if distance <= effort.stalled * abs(found.bound) or incumbent.done() or time.monotonic() > until:
                break
        return found

    def _publish(self, found: Round) -> None:
        if found.bound >= self.relaxed.bound:
            self.relaxed = self._own(found)

    def _own(self, found: Round) -> Relaxed:
        width = len(self.incumbent.milp)
        values = np.where(found.values[:width] > _TRACE * self.incumbent.milp.upper, found.values[:width], 0.0)
        return Relaxed(found.bound, values, found.reduced[:width])
