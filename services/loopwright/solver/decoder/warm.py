"""From a genome to a plan: the best flows for its decisions, in its direction between the objectives."""

from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.decoder.directed import DirectedRelaxation, ReferencePointModel, WeightedRelaxation
from loopwright.solver.decoder.rounding import Trimmer, settle
from loopwright.solver.decoder.siting import dived_design, is_location
from loopwright.solver.formulate import Formulation
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Role, Rows
from loopwright.solver.scaling import cost_scale
from loopwright.solver.search.heuristics.dive import fractional
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation, Relaxed
from loopwright.solver.search.regions import find_peers

_Lp: TypeAlias = DirectedRelaxation | WeightedRelaxation

_ROUNDS_OF_LINKS = 4
_FEW_SITES = 2
_NODES = 30
_GAP_OF_ENDS = 0.01
_NEGLIGIBLE = 1e-4
_EASY = 2500
"""Columns."""
_LARGE = 6300
"""Columns, from which a simplex LP with linking rows costs as much as a hundred children."""
_COLUMNS_TO_DIVE = 300_000
"""In all the dives that found an island."""


def relaxed_extremes(formulation: Formulation, deadline: float) -> Floats:
    """The losses of the relaxation's best solution for each objective, of those that have one in time."""
    count, found = len(formulation.goals), []
    costs = np.array([formulation.cost(position) for position in range(count)])
    for cost in costs:
        milp = replace(formulation.reduction.milp, cost=cost * cost_scale(cost))
        values = Relaxation(milp, LaneIndex(formulation.structure.layout, milp.cost)).solve(deadline).values
        if values is not None:
            found.append(costs @ values)
    return np.array(found).reshape(-1, count)


class WarmDecoder:
    """Meets `evolver.genome.Decoder`. Its answers depend on the order of the questions, but on nothing else."""

    def __init__(
        self, formulation: Formulation, signs: Floats, span: Floats, deadline: float, founding: bool = True
    ) -> None:
        self.formulation, self.signs, self.deadline = formulation, signs, deadline
        self.milp, layout = formulation.reduction.milp, formulation.structure.layout
        free = self.milp.lower < self.milp.upper
        self.columns = np.flatnonzero(self.milp.integer & free & (layout.role >= Role.DESIGN))
        self.lower, self.upper = self.milp.lower[self.columns], self.milp.upper[self.columns]
        self.lasting = layout.role[self.columns] == Role.DESIGN
        self.site, self.partner = layout.site[self.columns], layout.destination[self.columns]
        self.echelon = layout.echelon[self.columns]
        self.ease = float(np.clip(_EASY / len(self.milp), 0.1, 1.0) ** 1.3)
        self.is_large, self._founding = len(self.milp) >= _LARGE, founding
        # Where lanes have fixed charges, rounding pays many that a search would save.
        self._rounds_badly = self.ease == 1 and bool(np.any(layout.role[self.columns] == Role.USE))
        self._design, self._whole = self.columns[self.lasting], np.flatnonzero(self.milp.integer & free)
        self._reference = reference = ReferencePointModel(formulation, span)
        free[self._design] = False
        self._flows_matter = reference.costs[:, :-1][:, free].any(axis=1)
        # Linking rows guide the choice of sites, and only slow the flows of a given design.
        self._guide, self._flows = DirectedRelaxation(reference), DirectedRelaxation(reference)
        self._weighted = WeightedRelaxation(formulation, reference, self._design) if self.is_large else self._flows
        self._dives = self.is_large and is_location(self._weighted.milp, formulation.structure)
        self.founding_ease = min(0.5, _COLUMNS_TO_DIVE / len(self.milp) / 24) if self._dives else self.ease
        self._trimmer = Trimmer(self.milp, reference.costs, self.columns)
        self._cache: dict[bytes, tuple[Floats, Ints, Floats] | None] = {}

    def allows(self, genes: Floats) -> bool:
        rules, undecided = self._rules, np.isnan(genes)
        lower, upper = np.where(undecided, self.lower, genes), np.where(undecided, self.upper, genes)
        rising, falling = self._signed_rules
        least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
        return bool(np.all((least <= rules.upper + 1e-6) & (most >= rules.lower - 1e-6)))

    def neighbours(self, gene: int) -> Ints:
        return self._neighbours.get(gene, np.zeros(0, dtype=np.int64))

    @cached_property
    def _rules(self) -> Rows:
        """The rows in which nothing but genes can vary, by gene."""
        milp, others = self.milp, self.milp.lower < self.milp.upper
        others[self.columns] = False
        rows = milp.rows.take(np.flatnonzero(abs(milp.rows.matrix) @ others == 0))
        return replace(milp, rows=rows).restricted(self.columns, milp.lower).rows

    @cached_property
    def _signed_rules(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        return self._rules.matrix.maximum(0), self._rules.matrix.minimum(0)

    @cached_property
    def _neighbours(self) -> dict[int, Ints]:
        found: dict[int, Ints] = {}
        for peers in find_peers(self._weighted.milp, self.formulation.structure.layout) if self.is_large else ():
            if np.isin(peers.columns, self.columns).all():
                genes = np.searchsorted(self.columns, peers.columns)
                found.update(zip(genes.tolist(), genes[peers.nearest], strict=True))
        return found

    def decode(self, genes: Floats, weights: Floats, target: Floats) -> tuple[Floats, Ints, Floats] | None:
        key = np.concatenate([genes, weights, target]).tobytes()
        if key not in self._cache:
            self._cache[key] = self._decode(genes, weights, target)
        return self._cache[key]

    def _decode(self, genes: Floats, weights: Floats, target: Floats) -> tuple[Floats, Ints, Floats] | None:
        design, is_founder = self._design_for(genes, weights, target), np.isnan(genes).all()
        values = None if design is None else self._plan_flows(design, genes, weights, target)
        # Among many sites, a repair takes as long as dozens of children, and opens too many.
        if values is None and (self._founding or not self._dives):
            # What the genome opens stays open, and more may join it.
            genes = np.where(self.lasting & (genes > self.lower), genes, np.nan)
            if self._dives and design is not None:
                genes[self.lasting] = np.where(design > self.lower[self.lasting], design, np.nan)
            design = self._choose_design(self._guide if self.ease == 1 else self._plain(target), genes, weights, target)
            values = None if design is None else self._plan_flows(design, genes, weights, target)
        if values is None:
            return None
        if self._rounds_badly and is_founder and np.sort(weights)[-2] < _NEGLIGIBLE:
            values = self._branched(values, weights)
        solution = self.formulation.stored(values)
        return np.array(self.formulation.values(values)) * self.signs, solution.columns, solution.values

    def _branched(self, values: Floats, weights: Floats) -> Floats:
        """An end of the front, after a branch and bound that is limited by its nodes, so that no clock counts."""
        milp = replace(self.milp, cost=(weights @ self._reference.costs)[:-1])
        incumbent = Incumbent(milp, self.deadline, _GAP_OF_ENDS)
        incumbent.offer(values)
        run = MipRun(self.deadline, _GAP_OF_ENDS, start=values, options={"mip_max_nodes": _NODES})
        if (better := solve_mip(milp, run).values) is not None:
            incumbent.offer(better)
        return values if incumbent.best is None else self._trimmer.trimmed(incumbent.best)

    def _plain(self, target: Floats) -> _Lp:
        """An LP without linking rows."""
        return self._flows if np.isfinite(target).any() else self._weighted

    def _design_for(self, genes: Floats, weights: Floats, target: Floats) -> Floats | None:
        many = len(np.unique(self.site[np.isnan(genes) & self.lasting])) > _FEW_SITES
        if many and self._dives:
            milp = replace(self.milp, cost=(weights @ self._reference.costs)[:-1])
            return dived_design(milp, self.formulation.structure, self._design, genes[self.lasting], self.deadline)
        guided = many and (self._founding or not self.is_large)
        return self._choose_design(self._guide if guided else self._plain(target), genes, weights, target)

    def _choose_design(self, lp: _Lp, genes: Floats, weights: Floats, target: Floats) -> Floats | None:
        if not np.isnan(genes[self.lasting]).any():
            return np.asarray(genes[self.lasting])
        lp.direct(weights, target)
        relaxed = self._hold(lp, genes)
        if lp is self._guide:
            relaxed = self._tighten(relaxed)
        values = settle(lp, relaxed, self._design, self.deadline).values
        return None if values is None else np.round(values[self._design])

    def _tighten(self, relaxed: Relaxed) -> Relaxed:
        guide, most = self._guide, max(200, len(self.milp.rows) // 4)
        for _ in range(_ROUNDS_OF_LINKS):
            values = relaxed.values
            if values is None or not len(fractional(values, self._design)):
                break
            if len(guide.cuts) > 2 * most:
                guide.prune(relaxed)
            if not any(guide.separate(pool, values, most) for pool in self._reference.scalarised.structure.links):
                return relaxed
            relaxed = guide.solve(self.deadline)
        return relaxed

    def _plan_flows(self, design: Floats, genes: Floats, weights: Floats, target: Floats) -> Floats | None:
        flows, genes, width = self._plain(target), genes.copy(), len(self.milp)
        genes[self.lasting] = design
        # A target that the design alone meets or misses would hide the others.
        flows.direct(weights, np.where(self._flows_matter, target, np.inf))
        relaxed = settle(flows, self._hold(flows, genes), self.columns, self.deadline)
        values = settle(flows, relaxed, self._whole, self.deadline).values
        if values is None:
            return None
        incumbent = Incumbent(replace(self.milp, cost=flows.milp.cost[:width]), self.deadline, 0.0)
        incumbent.offer(values[:width])
        return None if incumbent.best is None else self._trimmer.trimmed(incumbent.best)

    def _hold(self, lp: _Lp, genes: Floats) -> Relaxed:
        """Solve with the genes that are decided, or failing that with the lasting ones alone."""
        decided = ~np.isnan(genes)
        lp.release()
        lp.fix(self.columns[decided], genes[decided])
        relaxed = lp.solve(self.deadline)
        if relaxed.values is None and (decided & ~self.lasting).any():
            return self._hold(lp, np.where(self.lasting, genes, np.nan))
        return relaxed
