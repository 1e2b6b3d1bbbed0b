"""Which sites are near each other, and columns that count the open sites of a region, to branch on.

Closing one site only moves the relaxation to its neighbour. "No site in this region, or at least one" moves the bound.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.model import matrix_of
from loopwright.solver.keys import group
from loopwright.solver.milp import Layout, Milp, Role, Rows, Structure, widened

_MOST_PEERS = 1000
_MOST_CELLS = 5_000_000


@dataclass(frozen=True)
class Peers:
    """The columns that open the sites of one echelon in one period. Sites are near if their lanes cost alike."""

    columns: Ints
    distance: Floats

    @cached_property
    def nearest(self) -> Ints:
        """By site: the positions of all others, the nearest first."""
        return np.argsort(self.distance - np.eye(len(self.columns)), axis=1, kind="stable")[:, 1:]

    def rounded(self, values: Floats, offset: float) -> Floats:
        """By site: whole values whose sum in every region is within one of the given values' (Madow, 1949)."""
        order = np.searchsorted(self.columns, self.regions[-1]) if self.regions else np.zeros(1, dtype=np.int64)
        whole = np.zeros(len(order))
        whole[order] = np.diff(np.floor(np.cumsum(values[self.columns[order]]) + offset), prepend=0.0)
        return whole.clip(0, 1)

    @cached_property
    def regions(self) -> list[Ints]:
        """Ward's (1963) clusters, from the nearest pair to all."""
        count, cost = len(self.columns), self.distance + np.diag(np.full(len(self.columns), np.inf))
        sets, sizes, regions = [self.columns[[site]] for site in range(count)], np.ones(count), []
        for _ in range(count - 1):
            one, other = divmod(int(cost.argmin()), count)
            joined = (sizes[one] + sizes) * cost[one] + (sizes[other] + sizes) * cost[other] - sizes * cost[one, other]
            cost[one] = cost[:, one] = joined / (sizes[one] + sizes[other] + sizes)
            cost[other] = cost[:, other] = np.inf
            sets[one], sizes[one] = np.append(sets[one], sets[other]), sizes[one] + sizes[other]
            regions.append(sets[one])
        return regions


def find_peers(milp: Milp, layout: Layout) -> list[Peers]:
    lane = np.flatnonzero(layout.role == Role.LANE)
    gate = np.append(layout.tail_gate[lane], layout.head_gate[lane])
    partner = np.append(2 * layout.destination[lane], 2 * layout.site[lane] + 1)
    decided = (layout.role[gate] == Role.DESIGN) & (milp.lower[gate] < milp.upper[gate])
    gate, partner, cost = gate[decided], partner[decided], np.tile(milp.cost[lane], 2)[decided]
    kind, first = group(layout.echelon[gate], layout.period[gate])
    found = []
    for within in (kind == number for number in range(len(first))):
        (row, sites), (column, partners) = group(gate[within]), group(partner[within])
        if len(sites) <= _MOST_PEERS and len(sites) * len(partners) <= _MOST_CELLS:
            costs = np.full((len(sites), len(partners)), cost[within].max())
            np.minimum.at(costs, (row, column), cost[within])
            costs -= costs.mean(axis=1, keepdims=True)
            products = costs @ costs.T
            squares = np.maximum(np.diag(products)[:, None] + np.diag(products) - 2 * products, 0.0)
            found.append(Peers(gate[within][sites], squares))
    return found


def design_rules(milp: Milp) -> Rows:
    """The rows of decisions alone."""
    return milp.rows.take(np.flatnonzero(abs(milp.rows.matrix) @ ~milp.integer == 0))


@dataclass(frozen=True)
class Counted:
    """A MILP with a column after its own for each region, and a row that makes it the sum of the region's columns."""

    milp: Milp
    structure: Structure
    decisions: Ints
    """The design's columns, and then those counts."""
    stakes: Floats
    """By decision: about what one more costs."""

    @cached_property
    def _rules(self) -> tuple[sparse.csr_array, sparse.csr_array, Rows]:
        rules = design_rules(self.milp)
        matrix = rules.matrix[:, self.decisions]
        return matrix.maximum(0), matrix.minimum(0), rules

    def allows(self, lower: Floats, upper: Floats) -> bool:
        """False if, within these bounds on the decisions, a row of decisions alone cannot be met."""
        rising, falling, rules = self._rules
        least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
        slack = 1e-6 * (1 + np.maximum(np.abs(least), np.abs(most)))
        return bool(np.all(lower <= upper) and np.all((least <= rules.upper + slack) & (most >= rules.lower - slack)))


def with_counts(milp: Milp, structure: Structure, regions: list[Ints]) -> Counted:
    stakes = np.append(np.abs(milp.cost[milp.integer]), [np.abs(milp.cost[region]).mean() for region in regions])
    count, width = len(regions), len(milp) + len(regions)
    if count:
        each, sizes = np.arange(count), np.array([len(region) for region in regions])
        terms = (np.repeat(each, sizes), np.concatenate(regions), 1.0), (each, len(milp) + each, -1.0)
        sums = Rows(matrix_of(count, width, *terms), np.zeros(count), np.zeros(count))
        rows = replace(milp.rows, matrix=widened(milp.rows.matrix, width)) + sums
        bounds = np.pad(milp.lower, (0, count)), np.append(milp.upper, sizes)
        milp = Milp(np.pad(milp.cost, (0, count)), rows, *bounds, np.append(milp.integer, np.ones(count, dtype=bool)))
    return Counted(milp, structure.widened(count), np.flatnonzero(milp.integer), stakes)
