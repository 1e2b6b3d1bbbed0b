"""Large neighbourhood search: a kernel that the relaxation favours, then one neighbourhood after another.

When no neighbourhood of the incumbent holds a better one, the search perturbs it: it closes a site that the plan has
open, and goes on from the incumbent without it, if that is only a little worse.
"""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Rows
from loopwright.solver.parameters import beat
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.dive import dive
from loopwright.solver.search.heuristics.neighbourhoods import Neighbourhoods, Operator
from loopwright.solver.search.lp.relaxation import Relaxation, Relaxed

# A part is searched from a good plan and given up soon, so what pays only in a long search is off.
_BRISK = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 1,
}


class LargeNeighbourhoodSearch:
    def __init__(self, completion: Completion, seed: int) -> None:
        incumbent = self.incumbent = completion.incumbent
        self.completion, self.structure, self.lanes = completion, completion.structure, completion.lanes
        self.opinion: Callable[[Floats, Floats], Relaxed] | None = None
        """A tight relaxation within given bounds, where that is quick enough to solve for each neighbourhood."""
        self.guide = Relaxed(-np.inf)
        self.random = np.random.default_rng(seed % 2**32)
        self.patience = beat() * (1 + len(incumbent.milp.rows) / incumbent.parameters.rows_a_beat)
        """The seconds that a neighbourhood may take."""
        self.current = self._new_current()
        """Holds the plan that the search goes on from."""
        self._seen, self._failures = np.inf, 0
        self._tabu: list[int] = []

    @cached_property
    def parts(self) -> Neighbourhoods:
        return Neighbourhoods(self.incumbent.milp, self.lanes, self.random)

    def follow(self, root: Relaxation, relaxed: Relaxed) -> None:
        """Take a simplex root, with its linking rows, for the guide and for opinions."""

        def opinion(lower: Floats, upper: Floats) -> Relaxed:
            root.lower, root.upper = lower, upper
            return root.solve(min(self.incumbent.deadline, time.monotonic() + self.patience))

        self.opinion, self.guide = opinion, relaxed

    def start(self, root: Relaxation, relaxed: Relaxed, hurry: float = np.inf) -> None:
        """Find a plan from the root: by a dive, else with every doubtful site open, else in ever wider kernels."""
        incumbent = self.incumbent
        self.follow(root, relaxed)
        if relaxed.values is None:
            return
        rough = incumbent.value
        last = dive(incumbent, root, time.monotonic() + incumbent.seconds_left / 3, hurry)
        for share in (0.8, 0.5):
            if incumbent.best is None and last is not None and not incumbent.done():
                self._rescue(last, share)
        if incumbent.value == rough:
            self.completion.complete(np.ceil(relaxed.values - 1e-6))
        for width in (3, 6, 12, 40):
            if incumbent.best is None and not incumbent.done():
                self._search_kernel(relaxed.values, width, time.monotonic() + incumbent.seconds_left / 4)

    def step(self) -> bool:
        """Search one neighbourhood, of the kind that has had least time for its wins. False if none is left."""
        incumbent, started = self.incumbent, time.monotonic()
        if incumbent.best is not None and incumbent.value < self._seen:
            self._seen, self._failures = incumbent.value, 0
            self._return_to_best()
        plan, before = self.current.best, self.current.value
        kinds = [kind for kind in self.parts.kinds if kind.exhausted_at != before]
        stuck = not kinds or self._failures >= (3 if self._tabu else len(self.parts.kinds) + 1)
        movable = self.parts.design & (incumbent.milp.lower == 0)
        perturbs = stuck and self.opinion is not None and plan is not None and bool(plan[movable].any())
        if plan is None or not (kinds or perturbs):
            return False
        if perturbs:
            with incumbent.statistics.running("perturbation"):
                self._perturb(plan, int(self.random.choice(np.flatnonzero(movable & (plan > 0)))))
        else:
            kind = min(kinds, key=lambda kind: kind.effort / (1 + kind.wins))
            with incumbent.statistics.running("large neighbourhood search"):
                finished = self._solve(self.current, self._part(kind, plan), plan)
            won = self.current.value < before
            self.parts.learn(kind, (time.monotonic() - started) / self.patience, finished, won, self.current.value)
            self._failures = 0 if won else self._failures + 1
        self.patience *= 1.0 if incumbent.value < self._seen else 1.005
        return True

    def _new_current(self) -> Incumbent:
        incumbent = self.incumbent
        current = incumbent.nested()
        current.on_change = lambda: (
            current.best is not None and current.value < incumbent.value and incumbent.offer(current.best)
        )
        return current

    def _return_to_best(self) -> None:
        self.current, self._tabu = self._new_current(), []
        if (best := self.incumbent.best) is not None:
            self.current.best, self.current.value = best, float(self.incumbent.milp.cost @ best)

    def _perturb(self, plan: Floats, closed: int) -> None:
        tabu, self._tabu = self._tabu, [*self._tabu, closed][-self.incumbent.parameters.tabu_tenure :]
        without, current = plan.copy(), self._new_current()
        without[closed] = 0.0
        kind = self.parts.doubt
        free = self._part(kind, plan, forced=closed)
        worst = self.incumbent.value + self.incumbent.parameters.detour * (self.incumbent.value - self.guide.bound)
        self._solve(current, free, without, worst)
        if current.value < worst:
            self.current, self._failures = current, 0
        else:
            self._tabu = tabu
            if self.random.random() < 0.5:
                self._return_to_best()

    def _part(self, kind: Operator, plan: Floats, forced: int | None = None) -> Ints:
        guide = self._second_opinion(plan, kind) if kind.shape == "doubt" else self.guide
        if guide.values is None or guide.reduced is None:
            free = self.parts.choose(kind, plan, plan, np.zeros(len(plan)), forced)
        else:
            free = self.parts.choose(kind, plan, guide.values, guide.reduced, forced)
        return np.setdiff1d(free, self._tabu, assume_unique=True)

    def _second_opinion(self, plan: Floats, kind: Operator) -> Relaxed:
        """The relaxation with most of the plan's sites kept open, which shows what could replace the others."""
        if self.opinion is None:
            return self.guide
        lower, upper = self.incumbent.milp.lower.copy(), self.incumbent.milp.upper.copy()
        chosen = self.random.permutation(np.flatnonzero(self.parts.design & (plan > 0)))
        kept = chosen[max(1, round(kind.size * self.random.uniform(0.25, 0.55))) :]
        lower[kept] = plan[kept]
        lower[self._tabu] = upper[self._tabu] = 0.0
        relaxed = self.opinion(lower, upper)
        return self.guide if relaxed.values is None else relaxed

    def _rescue(self, last: Floats, share: float) -> None:
        """Where a dive has packed itself into a corner, keep a share of its assignments and decide the rest afresh."""
        milp, lanes = self.incumbent.milp, self.lanes
        held = milp.integer & ~self.parts.design & (milp.upper == 1) & (last > 1 - 1e-6)
        held &= self.random.random(len(milp)) < share
        if held.any():
            usable = lanes.usable(self._sites_of(last))
            free = np.flatnonzero(~held & usable)
            self._solve(
                self.incumbent,
                free,
                np.where(held, 1.0, milp.lower),
                deadline=time.monotonic() + self.incumbent.seconds_left / 6,
                first=True,
            )

    def _sites_of(self, values: Floats) -> Floats:
        """Upper bounds that rule out the sites which the values leave closed."""
        site = self.lanes.layout.site
        return np.where(
            self.parts.design & ~np.isin(site, site[self.parts.design & (values > 1e-6)]),
            self.incumbent.milp.lower,
            self.incumbent.milp.upper,
        )

    def _search_kernel(self, relaxed: Floats, width: int, deadline: float) -> None:
        """Search among the cheapest lanes; at first only those of sites that the relaxation uses."""
        milp, lanes, favoured = self.incumbent.milp, self.lanes, relaxed > 1e-6
        usable = lanes.usable(np.where(self.parts.design & ~favoured & (width <= 4), milp.lower, milp.upper))
        free = np.flatnonzero(usable & (~lanes.is_lane | favoured | lanes.cheapest(usable, width)))
        self._solve(self.incumbent, free, milp.lower, deadline=deadline)

    def _solve(
        self,
        incumbent: Incumbent,
        free: Ints,
        plan: Floats,
        worst: float = np.inf,
        deadline: float = 0.0,
        first: bool = False,
    ) -> bool:
        """Offer the incumbent the best values of the free columns. Returns whether the part was searched to its end."""
        held, before = plan.copy(), incumbent.value
        held[free] = 0.0

        def take(values: Floats) -> None:
            whole = held.copy()
            whole[free] = values
            incumbent.offer(whole)

        run = MipRun(
            deadline=min(deadline or time.monotonic() + self.patience, incumbent.deadline),
            gap=1.0 if first else incumbent.gap / 2,
            seed=int(self.random.integers(2**30)),
            start=plan[free] if plan is incumbent.best else None,
            on_solution=take,
            should_stop=incumbent.done,
            options={} if self.incumbent.best is None else {**_BRISK, "objective_bound": worst},
        )
        part = incumbent.milp.restricted(free, plan).with_rows(self._links(free))
        answer = solve_mip(part, run, offset=float(incumbent.milp.cost @ held))
        if answer.values is not None:
            take(answer.values)
        if incumbent.value < before and incumbent.best is not None:
            self.completion.hold(incumbent.best, np.flatnonzero(incumbent.milp.integer), incumbent)
        return answer.finished

    def _links(self, free: Ints) -> Rows:
        """The coarse linking rows between the free sites and the free lanes."""
        pool = self.structure.links[0][:, free]
        signs = pool.sign()
        useful = (signs.minimum(0).sum(axis=1) < 0) & (signs.maximum(0).sum(axis=1) > 0)
        return Rows.at_most(pool[np.flatnonzero(useful)])
