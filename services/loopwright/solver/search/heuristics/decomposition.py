"""A plan built one period and scenario at a time, for a MILP whose relaxation is too large to solve.

The busiest slice, standing for all, settles the lasting decisions. Then each slice is planned under them, and may add
to them if it must. Nothing here yields a bound.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.keys import group, rank_within, total
from loopwright.solver.milp import Milp, Role, Structure
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.dive import fractional
from loopwright.solver.search.heuristics.lns import LargeNeighbourhoodSearch
from loopwright.solver.search.heuristics.slices import Slicer, spread_charges, with_room_to_pack
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation

_MANY_RESPONSES = 20_000
_MANY_BALANCES = 3000
_MANY_ROWS = 5000
"""Of a slice, from which the interior point method is tried before HiGHS's search, which starts with simplex."""


class Decomposition:
    def __init__(self, incumbent: Incumbent, structure: Structure) -> None:
        self.incumbent, self.structure, self.slicer = incumbent, structure, Slicer(incumbent.milp, structure)
        layout, self.scenarios = structure.layout, len(structure.probability)
        self.periods = max(int(layout.period.max()), 0) + 1
        self.count = self.periods * self.scenarios
        self.decisions: Bools = incumbent.milp.integer & self.slicer.shared
        self.lasting: Bools = self.decisions & ((layout.period < 0) | (self.periods == 1))
        self.loose: Bools = self.slicer.shared & ~incumbent.milp.integer & (layout.period < 0)
        """Columns that belong nowhere, such as a soft limit's excess, which stay free to the end."""
        self._comes_whole = True
        """Whether each slice's LP has so far been a plan. Slices are alike, so after one that is not, none is tried."""

    def build(self, seconds: float, seed: int, threads: int) -> None:
        """Offer the incumbent a plan, if one is found. Improving the lasting decisions may take `seconds`."""
        values = self._lasting_decisions(seconds, seed)
        if values is None:
            return
        planned = np.zeros(self.count, dtype=bool)
        with ThreadPoolExecutor(threads) as pool:
            for batch in self._batches(threads):
                drafts = pool.map(
                    partial(self._plan_slice, values.copy(), planned.copy(), seed, len(batch) == 1), batch
                )
                for number, draft in zip(batch, list(drafts), strict=True):
                    draft = (
                        self._plan_slice(values, planned, seed, True, number)
                        if draft is None and len(batch) > 1
                        else draft
                    )
                    if draft is None:
                        return
                    # Each draft has raised only what its own slice needs.
                    values, planned[number] = (
                        np.maximum(np.where(self.loose & (len(batch) == 1), draft, values), draft),
                        True,
                    )
        self.incumbent.offer(values)

    def _batches(self, threads: int) -> list[range]:
        """Scenarios can be planned side by side, once the first has taken the decisions of their period."""
        batches, alone = [], int(self.periods > 1)
        for start in range(0, self.count, self.scenarios):
            end = start + self.scenarios
            batches += [range(start, start + 1)] * alone
            batches += [range(first, min(first + threads, end)) for first in range(start + alone, end, threads)]
        return batches

    def _lasting_decisions(self, seconds: float, seed: int) -> Floats | None:
        milp, layout, slicer = self.incumbent.milp, self.structure.layout, self.slicer
        size = milp.upper * (~slicer.shared & (layout.role == Role.QUANTITY))
        busiest = int(total(slicer.slice, size, self.count).argmax())
        among = np.where(
            slicer.shared, np.isin(layout.period, (-1, busiest // self.scenarios)), slicer.slice == busiest
        )
        sample, values = among & self._sampled(among, seed), milp.lower.copy()
        cost = milp.cost * np.where(layout.period < 0, 1.0, np.where(slicer.shared, self.periods, self.count))
        design = self.decisions & (layout.role == Role.DESIGN)

        def plan(free: Bools, whole: Bools, margin: float, seconds: float) -> bool:
            def shape(part: Milp, columns: Ints) -> Milp:
                return replace(with_room_to_pack(part, layout.role[columns], margin), integer=whole[columns])

            return self._plan(values, busiest, free, ~sample, cost, seed, seconds, shape)

        if np.any(self.decisions & (layout.role == Role.LANE)):
            found = any(plan(sample, design, margin, seconds / 2) for margin in (1.0, 0.5, 0.0))
            values = np.where(design, values, milp.lower)
            found = found and plan(sample & ~design, self.decisions, 0.0, seconds / 2)
        else:
            found = plan(sample, self.decisions, 0.0, seconds)
        return np.where(self.lasting & sample, values, milp.lower) if found else None

    def _plan_slice(self, start: Floats, planned: Bools, seed: int, alone: bool, number: int) -> Floats | None:
        """Beside other slices it may add only the use of lanes, supplies and processes, which cannot clash."""
        layout, slicer, values = self.structure.layout, self.slicer, start.copy()
        own = (slicer.slice == number) & ~self.lasting | self.loose
        later = ~planned[slicer.slice] & ~self.decisions | (slicer.slice > number) & ~self.lasting
        growing = self.decisions & np.isin(layout.period, (-1, number // self.scenarios))
        for wider in (growing & (layout.role == Role.USE), growing)[: 1 + alone]:
            if self._plan(values, number, own | wider, later, self.incumbent.milp.cost, seed):
                return values
        return None

    def _sampled(self, among: Bools, seed: int) -> Bools:
        """All columns, but where sites choose among very many responses, only those for a few items at each."""
        layout = self.structure.layout
        choices = np.flatnonzero(among & self.incumbent.milp.integer & (layout.item >= 0) & (layout.destination >= 0))
        if len(choices) <= _MANY_RESPONSES:
            return among
        first = choices[group(layout.site[choices], layout.item[choices])[1]]
        first = first[np.lexsort((np.random.default_rng(seed).random(len(first)), layout.site[first]))]
        per_site = np.bincount(layout.site[first]).max() * _MANY_RESPONSES / 2 / len(choices)
        dropped = first[rank_within(layout.site[first]) >= max(int(per_site), 1)]
        kept = np.ones((layout.site.max() + 2, layout.item.max() + 2), dtype=bool)
        kept[layout.site[dropped], layout.item[dropped]] = False
        return np.asarray(kept[layout.site, layout.item])

    def _plan(
        self,
        values: Floats,
        number: int,
        free: Bools,
        unplanned: Bools,
        cost: Floats,
        seed: int,
        seconds: float = 0.0,
        shape: Callable[[Milp, Ints], Milp] = lambda part, _: part,
    ) -> bool:
        """Set the free columns' values, if the slice has a solution."""
        if self.incumbent.done():
            return False
        columns, part = self.slicer.part(values, number, free, unplanned, cost)
        if part is None:
            return False
        part, uses = shape(part, columns), self.structure.layout.role[columns] == Role.USE
        for candidates in (uses, np.zeros(len(columns), dtype=bool)):
            slopes = spread_charges(part, candidates)
            best = self._search(slopes.milp, self.slicer.structure(columns[slopes.kept]), seconds, seed)
            if best is None:
                return False
            if part.holds(best := slopes.restored(best)):
                values[columns] = best
                return True
        return False

    def _search(self, part: Milp, structure: Structure, seconds: float, seed: int) -> Floats | None:
        incumbent = self.incumbent.nested(part, gap=1e-3)
        layout, until = structure.layout, time.monotonic() + seconds
        # With so many balances in one slice there are many items, and recipes that tie them: simplex crawls there.
        crawls = len(np.unique(layout.head)) > _MANY_BALANCES
        if crawls or np.any(part.integer & (layout.period < 0) & (part.lower < part.upper)):
            lanes = LaneIndex(layout, part.cost)
            lns = LargeNeighbourhoodSearch(Completion(incumbent, structure, lanes, seed), seed)
            root = Relaxation(part, lanes, np.arange(len(part)) if crawls else None)
            relaxed = root.solve(incumbent.deadline, interior=crawls)
            incumbent.prove(relaxed.bound)
            lns.start(root, relaxed, hurry=until)
            while time.monotonic() + lns.patience < until and not incumbent.done() and lns.step():
                pass
        elif self._comes_whole and len(part.rows) > _MANY_ROWS:
            root = Relaxation(part, LaneIndex(layout, part.cost), np.arange(len(part)))
            values = root.solve(incumbent.deadline, interior=True).values
            if values is not None and not len(fractional(values, np.flatnonzero(part.integer))):
                incumbent.offer(values)
            if incumbent.best is None:
                self._comes_whole = False
        if incumbent.best is None and not incumbent.done():
            enough = time.monotonic() + incumbent.seconds_left / (4 * self.count)

            def should_stop() -> bool:
                return incumbent.done() or (incumbent.best is not None and time.monotonic() > enough)

            run = MipRun(incumbent.deadline, incumbent.gap, on_solution=incumbent.offer, should_stop=should_stop)
            if (found := solve_mip(part, run).values) is not None:
                incumbent.offer(found)
        return incumbent.best
