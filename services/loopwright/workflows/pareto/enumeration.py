"""The rest of a small study's complete front, by one branch and bound whose open nodes are dealt out to the cores."""

import time
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from loopwright.arrays import Floats
from loopwright.execution.units import Service, UnitContext, is_small
from loopwright.fronts.dominance import nondominated
from loopwright.solver.task import Outcome
from loopwright.study.network import Network, Objective
from loopwright.workflows.pareto.search_region import SearchRegion
from loopwright.workflows.pareto.subproblems import Subproblems

_FIRST_LPS, _MOST_LPS = 200, 4000
"""For a unit. Counts and not seconds end it, so that a resumed run asks for the same units."""
_LPS_FOR_A_SOLVE = 200
"""About as many take the time of one MILP solve."""


@dataclass(frozen=True)
class Enumerated:
    plans: tuple[Outcome, ...] = ()
    branches: Floats | None = None
    """Those that are still open. None if the tree cannot settle this study."""
    lps: int = 0
    finished: bool = True
    """It was not cut short by the clock or a stop."""


@dataclass(frozen=True)
class Enumerate:
    """Search some branches, or with None the whole tree, for plans in the zones with these `tops`."""

    network: Network
    objectives: tuple[Objective, ...]
    tops: Floats
    steps: Floats
    ranges: Floats
    branches: Floats | None
    lps: int
    service: ClassVar[Service] = "solver"
    light: ClassVar[bool] = True

    def perform(self, context: UnitContext[Enumerated]) -> Enumerated:
        from loopwright.solver.enumeration.tree import Tree, suits
        from loopwright.solver.formulate import formulate

        def cut_short() -> bool:
            return context.stop.is_set() or time.monotonic() >= context.deadline

        if not suits(formulation := formulate(self.network, self.objectives)):
            return Enumerated()
        signs = np.array([objective.sign for objective in self.objectives])
        tree = Tree(formulation, signs, self.tops, self.steps, self.ranges, self.branches, context.deadline)
        while tree.lps < self.lps and not cut_short() and tree.advance():
            pass
        best = [tree.found[each][1] for each in nondominated(np.array([losses for losses, _ in tree.found]))]
        plans = tuple(
            Outcome(
                "feasible",
                "solver_limit",
                formulation.plan(solution),
                formulation.values(solution),
                solution=formulation.stored(solution),
            )
            for solution in best
        )
        return Enumerated(plans, None if tree.stuck else tree.branches, tree.lps, not cut_short())


def enumerate_rest(solved: Subproblems, steps: Floats) -> bool:
    """Add the plans that the tree finds. Whether it proved that there is no other point.

    It is given up once it has cost more than a solve for each zone would, so it can at worst about double the time.
    """
    instance = solved.instance
    if instance.solver != "auto" or not is_small(instance.network):
        return False
    zones, known, lps = SearchRegion(steps, solved.ranges), 0, 0
    shares: list[Floats | None] = [None]
    while shares and not solved.over:
        for losses in solved.losses[known:]:
            zones.add_plan(losses)
        known, allowed = len(solved.losses), min(max(lps, _FIRST_LPS), _MOST_LPS)
        if lps > _LPS_FOR_A_SOLVE * len(zones):
            return False
        units = [
            Enumerate(instance.network, instance.objectives, zones.tops, steps, zones.ranges, share, allowed)
            for share in shares
        ]
        answers = dict(instance.context.run(units, instance.deadline))
        left = []
        for _, answer in sorted(answers.items()):
            lps += answer.lps
            for plan in answer.plans:
                solved.add_plan(plan)
            if answer.branches is not None:
                left.append(answer.branches)
        if len(left) < len(units):
            return False
        branches = np.concatenate(left)
        shares = [branches[core :: instance.cores] for core in range(min(instance.cores, len(branches)))]
        instance.tell(f"Plans: {len(nondominated(solved.losses)):,}, from {lps:,} LPs")
    return not shares
