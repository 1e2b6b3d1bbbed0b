"""The search for a MILP in which a few decisions about sites govern many flows.

Designs are sought and bounded on a relaxation without hard traits, and each good one is then completed to a plan.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from functools import cached_property

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Structure
from loopwright.solver.parameters import beat
from loopwright.solver.search.aggregation.disaggregation import Disaggregation
from loopwright.solver.search.aggregation.model import Aggregation
from loopwright.solver.search.bounds.branch_and_bound import BranchAndBound
from loopwright.solver.search.general import GeneralSearch
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.construction import cheapest_design, dive_roughly
from loopwright.solver.search.heuristics.lns import LargeNeighbourhoodSearch
from loopwright.solver.search.root import Root
from loopwright.solver.search.schedule import Method, take_turn
from loopwright.solver.search.sourcing.reassignment import Reassignment
from loopwright.solver.search.strategy import Strategy

_SPARE = 0.04
"""Of capacity in a first design, so that its flows are easy to find and whole assignments fit."""


class LocationSearch:
    def __init__(
        self, incumbent: Incumbent, structure: Structure, strategy: Strategy, seed: int, like: Root | None = None
    ) -> None:
        self.incumbent, self.structure, self.strategy, self.seed = incumbent, structure, strategy, seed
        self.general = GeneralSearch(incumbent, structure, seed)
        self.aggregation = strategy.relaxations[0]
        self.root = self._root_of(self.aggregation, like)
        self.tree: BranchAndBound | None = None
        self.hints: deque[Floats] = deque(maxlen=40)
        """Fractional designs to start afresh from."""
        self.constructed, self._planning = threading.Event(), threading.Lock()
        whole = Completion(incumbent, structure, self.general.lanes, seed)
        self._planner = Disaggregation(self.aggregation, self.root, whole, seed)

    def _root_of(self, relaxation: Aggregation, like: Root | None = None) -> Root:
        incumbent = self.incumbent
        if relaxation.milp is incumbent.milp:
            return Root(incumbent, self.structure, like, lanes=self.general.lanes)
        small = incumbent.nested(relaxation.milp, incumbent.gap / 2, counts_wins=True)
        small.on_change = lambda: incumbent.prove(small.bound)
        return Root(small, relaxation.structure, like)

    def alone(self) -> None:
        self.lead(lambda: False)

    def lead(self, is_helped: Callable[[], bool]) -> None:
        """On one thread, which keeps to the tree whenever another process is looking for plans."""
        self.first_plan()
        member = Member(self, self.seed)
        member.construct()
        self._prove(member, is_helped)

    def follow(self, number: int) -> None:
        """Improve while another process proves. Its tree's fractional designs arrive in `hints`."""
        self.improve(number)

    def prove(self) -> None:
        self.first_plan()
        self.root.rough()
        # Whether zones are worth their size depends on the gap.
        while not self.constructed.wait(0.02) and not self.incumbent.done():
            pass
        self._prove(None, lambda: True)

    def first_plan(self) -> None:
        """From fixed costs alone, with nothing to wait for. It is given up once another core has a plan."""
        incumbent, first = self.incumbent, self.incumbent.nested()
        if incumbent.best is not None:
            return
        first.over = lambda: incumbent.done() or incumbent.best is not None
        first.on_change = lambda: first.best is not None and incumbent.offer(first.best)
        with incumbent.statistics.running("construction"):
            if (design := cheapest_design(self.root.incumbent, self.root.structure, _SPARE)) is not None:
                self._planner.plan(design, hurried=True, into=first)

    def improve(self, number: int) -> None:
        member = Member(self, self.seed + number)
        try:
            member.construct()
        finally:
            self.constructed.set()
        while not self.incumbent.done():
            if not member.step():
                time.sleep(0.05)

    def _prove(self, member: "Member | None", is_helped: Callable[[], bool]) -> None:
        """By the tree while it closes the gap. Then HiGHS, whose cuts do more where capacities must be packed.

        On a large MILP it would do nothing for long, so the core looks for plans for as long as that pays. When none
        has come for a while, a slow tree closes more of the gap than a second core that looks for them.
        """
        incumbent, parameters = self.incumbent, self.incumbent.parameters
        if incumbent.best is None or incumbent.done():
            return self.general.hand_over()
        tree = self.plant_tree()
        patience = beat() * (len(incumbent.milp) / parameters.columns_for_highs) ** 2
        value, since = incumbent.value, time.monotonic()
        while not incumbent.done():
            if incumbent.value < value:
                value, since = incumbent.value, time.monotonic()
            closing = not tree.ended and tree.is_closing
            if not closing and time.monotonic() - since > patience:
                break
            stalled = not tree.ended and time.monotonic() - since > beat() * parameters.beats_to_start_closing
            if (closing or stalled) and is_helped():
                self.grow_tree()
            else:
                member = member or Member(self, self.seed - 1)
                if not member.step():
                    break
        self.general.hand_over()

    def plant_tree(self) -> BranchAndBound:
        levels = [self.root, *(self._root_of(each, self.root) for each in self.strategy.relaxations[1:])]
        self.tree = BranchAndBound(self.incumbent, levels, self._plan)
        self.hints = self.tree.hints
        return self.tree

    def _plan(self, design: Floats) -> float:
        values = np.zeros(len(self.aggregation.milp))
        values[self.aggregation.milp.integer] = design
        with self._planning, self.incumbent.statistics.running("disaggregation"):
            return self._planner.plan(values)

    def grow_tree(self) -> bool:
        if self.tree is None or self.tree.ended:
            return False
        with self.incumbent.statistics.running("branch and bound"):
            self.tree.work(time.monotonic() + beat() / 2)
        return True


class Member:
    """The heuristics of one core."""

    def __init__(self, search: LocationSearch, seed: int) -> None:
        self.search, self.incumbent, self.seed = search, search.incumbent, seed
        self.random, self.running = np.random.default_rng(seed % 2**32), search.incumbent.statistics.running
        self.whole = Completion(search.incumbent, search.structure, search.general.lanes, seed)
        self.designs = Disaggregation(search.aggregation, search.root, self.whole, seed)

    def construct(self) -> None:
        """A plan from the rough relaxation, or else as for any MILP."""
        incumbent, designs = self.incumbent, self.designs
        with self.running("construction"):
            self.search.root.rough()
            if self.assignments_lead and not incumbent.done():
                self._reassign_afresh()
            designs.adopt()
            if not incumbent.done():
                self._dive()
                designs.plan_flows()
            if incumbent.best is None and not incumbent.done():
                self.search.general.construct(self.polish)
                designs.adopt()

    def step(self) -> bool:
        """False if nothing is left to try."""
        self.designs = self.designs.successor(self.search.strategy.relaxations[-1])
        self.designs.follow(self.search.root, self.search.hints)
        worked = take_turn(self.methods)
        return self.designs.catch_up(must=not worked) or worked

    @cached_property
    def methods(self) -> list[Method]:
        incumbent, search, weights = self.incumbent, self.search, self.incumbent.parameters.priorities
        assigns, leads = self.whole.assignments.count > 0, self.assignments_lead

        slow = weights.slow if len(search.root.incumbent.milp.rows) > incumbent.parameters.rows_to_restart else 1.0
        beside = weights.beside_assignments if leads else 1.0

        def designing(weight: float) -> float:
            settled = search.tree is not None and search.tree.ended
            return 0.0 if self.designs.root.incumbent.done() else weight * beside * (weights.settled if settled else 1)

        def tree() -> float:
            closing = search.tree is not None and search.tree.is_closing
            return (weights.closing_tree if closing else weights.tree) * beside

        def small() -> float:
            return self.designs.root.incumbent.value

        if len(incumbent.milp) > incumbent.parameters.large_from:
            polish = weights.polish_if_large * (search.strategy.has_hard_traits and not assigns)
        elif search.strategy.has_hard_traits:
            polish = weights.polish
        else:
            polish = weights.polish_of_flows * (search.root.incumbent is not incumbent)
        reassigning = (weights.leading_assignments if leads else weights.assignments) * assigns
        return [
            Method(lambda: self.designs.swap(), small, lambda: designing(weights.swaps)),
            Method(lambda: self.designs.lns.step(), small, lambda: designing(weights.neighbourhoods * slow)),
            Method(self._dive, small, lambda: designing(weights.dives * slow)),
            Method(self._cover, small, lambda: designing(weights.covers * slow)),
            Method(self._polish, lambda: incumbent.value, lambda: polish),
            Method(self._reassign, lambda: incumbent.value, lambda: reassigning),
            Method(search.grow_tree, lambda: incumbent.value, tree),
        ]

    @cached_property
    def assignments_lead(self) -> bool:
        """Whether there is one echelon of sites to choose, which the search for assignments can do itself."""
        return self.whole.assignments.count > 0 and self.reassignment.moves_sites and len(self.search.root.peers) == 1

    @cached_property
    def polish(self) -> LargeNeighbourhoodSearch:
        return LargeNeighbourhoodSearch(self.whole, self.seed)

    @cached_property
    def reassignment(self) -> Reassignment:
        return Reassignment(self.whole, self.random)

    def _polish(self) -> bool:
        general = self.search.general
        if general.relaxed.values is None:
            self.polish.guide = self.search.aggregation.guide(self.search.root.relaxed)
        elif self.polish.opinion is None:
            self.polish.follow(general.root(), general.relaxed)
        return self.polish.step()

    def _reassign(self) -> None:
        with self.running("reassignment"):
            self.reassignment.search(self.search.aggregation.guide(self.search.root.relaxed))

    def _reassign_afresh(self) -> None:
        """From the design that the relaxation rounds to."""
        root, aggregation = self.search.root, self.search.aggregation
        if (guide := root.relaxed.values) is not None:
            values = np.zeros(len(guide))
            values[root.incumbent.milp.integer] = self.designs.swaps.designs.rounded(guide[root.incumbent.milp.integer])
            with self.running("reassignment"):
                self.reassignment.search(aggregation.guide(root.relaxed), aggregation.disaggregate(values))

    def _cover(self) -> None:
        """The cheapest design that has the capacity, with a discount of random size for what the relaxation opens."""
        root = self.search.root
        if (guide := root.relaxed.values) is None:
            return
        discount = guide.clip(0, 1) * 10 ** self.random.uniform(-1.7, -0.2) + self.random.uniform(0, 0.02, len(guide))
        with self.running("covering"):
            if (values := cheapest_design(root.incumbent, root.structure, discount=discount)) is not None:
                self.designs.descend_from(values[root.incumbent.milp.integer])

    def _dive(self) -> None:
        root = self.search.root
        with self.running("dive"):
            if (values := dive_roughly(root, root.rough(), self.random)) is not None:
                self.designs.descend_from(values[root.incumbent.milp.integer])
