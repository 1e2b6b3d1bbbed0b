"""A MILP's whole assignments as a generalised assignment problem, with the rest of the network priced by an LP."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.formulation.model import matrix_of
from loopwright.solver.keys import group, rank_within, total
from loopwright.solver.milp import Milp, Role, Rows, Structure

if TYPE_CHECKING:
    from loopwright.solver.search.sourcing.local_search import Problem

_MOST_OPTIONS = 30
"""For a customer."""
_MOST_SLOTS = 400


@dataclass(frozen=True)
class Posed:
    problem: "Problem"
    columns: Ints
    """By option."""
    gates: Ints
    """By site."""
    price: float
    """Of a unit of overload, to begin with."""


class Assignments:
    """The columns that each stand for all of a customer's flow along one lane, of which it must take exactly one."""

    def __init__(self, milp: Milp, structure: Structure) -> None:
        self.milp, layout, rows = milp, structure.layout, milp.rows
        whole = milp.integer & (layout.role == Role.LANE) & (milp.upper <= 1)
        is_choice = (abs(rows.matrix) @ ~whole == 0) & (rows.upper == 1) & np.isinf(rows.lower)
        is_choice &= (rows.matrix.max(axis=1).toarray() == 1) & (rows.matrix.sum(axis=1) == np.diff(rows.matrix.indptr))
        entries = rows.matrix[np.flatnonzero(is_choice)].tocoo()
        self.columns: Ints = entries.col[np.bincount(entries.col, minlength=1)[entries.col] == 1]
        self.customer = group(entries.row[np.isin(entries.col, self.columns)])[0]
        if not len(self.columns):
            return
        is_balance = np.pad(structure.row_balance >= 0, (0, len(rows) - len(structure.row_balance)))
        self._balances = np.flatnonzero(is_balance & (np.diff(rows.matrix[:, self.columns].indptr) > 0))
        self._takes = rows.matrix[self._balances][:, self.columns].T.tocsr()
        self._others = np.flatnonzero(~is_balance & ~is_choice)
        self._resources, self._multiples = self._passed_on(rows.take(self._others))
        self._sizes = self._resources.matrix[:, self.columns].T.tocsr()
        tail, head = layout.tail_gate[self.columns], layout.head_gate[self.columns]
        is_inward = layout.destination[self.columns] == _first_of(self.customer, layout.destination[self.columns])
        is_inward = total(self.customer, ~is_inward * 1.0, self.count)[self.customer] == 0
        place = np.where(is_inward, layout.site[self.columns], layout.destination[self.columns])
        self.gate, self._gates = np.where(is_inward, tail, head), (layout.tail_gate, layout.head_gate)
        self._site, first = group(place, layout.period[self.columns], is_inward * 1, self.gate)
        self._site_gate = self.gate[first]
        self.movable: Bools = self._movable(structure)
        """By column: a site that the search may open or close by itself."""

    @property
    def count(self) -> int:
        """Of customers."""
        return int(self.customer.max(initial=-1)) + 1

    def _passed_on(self, rows: Rows) -> tuple[Rows, sparse.csr_array]:
        """Those of the rows that assignments load, even if only through what must balance them.

        A collector's capacity counts what leaves it. Less a multiple of its balance, the row counts what is assigned.
        Also returns those multiples, by row and balance.
        """
        balances = self.milp.rows.take(self._balances)
        partners = sparse.csr_array(sparse.diags_array(-np.sign(self._takes.sum(axis=0))) @ balances.matrix).maximum(0)
        counts = (rows.matrix.maximum(0).sign() @ partners.sign().T).tocoo()
        complete = counts.data == np.diff(partners.indptr)[counts.col]
        row, balance = counts.row[complete], counts.col[complete]
        one = partners.indices[partners.indptr[balance]]
        ratio = rows.matrix[row, one] / balances.matrix[balance, one] if len(row) else 0.0
        multiples = matrix_of(len(rows), len(balances), (row, balance, ratio))
        matrix, shift = sparse.csr_array(rows.matrix - multiples @ balances.matrix), multiples @ balances.upper
        matrix.eliminate_zeros()
        loaded = np.flatnonzero(np.diff(matrix[:, self.columns].indptr))
        return Rows(matrix, rows.lower - shift, rows.upper - shift).take(loaded), multiples

    def _movable(self, structure: Structure) -> Bools:
        """One decision opens it for one set of assignments, at a cost, and to open it breaks no row."""
        milp, entries = self.milp, self.milp.rows.matrix.tocoo()
        hinders = np.isfinite(np.where(entries.data > 0, milp.rows.upper[entries.row], milp.rows.lower[entries.row]))
        movable = np.bincount(self._site_gate, minlength=len(milp)) == 1
        movable &= (structure.layout.role == Role.DESIGN) & (milp.lower < milp.upper) & (milp.cost > 0)
        movable[entries.col[hinders]] = False
        return np.asarray(movable)

    def pose(self, values: Floats, duals: Floats, candidates: Bools | None = None) -> Posed | None:
        """For the design and the other flows of an LP's solution. The `candidates` among the movable sites may change.

        None if a customer has no option.
        """
        from loopwright.solver.search.sourcing.local_search import Problem

        milp, moving = self.milp, self.movable & (False if candidates is None else candidates | (values > 0.5))
        held = np.where(moving, 1.0, values)
        cost = milp.cost[self.columns] - self._takes @ self._prices(held, duals)
        usable = np.flatnonzero((held[self.gate] > 0.5) & (milp.upper[self.columns] > 0))
        usable = usable[np.lexsort((cost[usable], self.customer[usable]))]
        options = usable[(rank_within(self.customer[usable]) < _MOST_OPTIONS) | (values[self.columns[usable]] > 1e-6)]
        customer, site, sizes = self.customer[options], self._site[options], self._sizes[options]
        slots = max(int(np.diff(sizes.indptr).max(initial=0)), 1)
        if len(np.unique(customer)) < self.count or slots > _MOST_SLOTS:
            return None

        # Each resource is counted in its mean size, so that one price of overload suits all. The last is a dummy.
        held[self.columns], count = 0.0, len(self._resources)
        unit = total(sizes.indices, np.abs(sizes.data), count) / np.maximum(np.bincount(sizes.indices, None, count), 1)
        unit = np.where(unit > 0, unit, np.inf)
        row = np.repeat(np.arange(len(options)), np.diff(sizes.indptr))
        resource, size = np.full((len(options), slots), count), np.zeros((len(options), slots))
        resource[row, rank_within(row)] = sizes.indices
        family = np.median(unit[np.isfinite(unit)]) if np.isfinite(unit).any() else 1.0
        unit = np.where(np.abs(np.log(unit / family)) < 1.5, family, unit)
        size[row, rank_within(row)] = sizes.data / unit[sizes.indices]
        rest = self._resources.matrix @ held
        least, most = (
            np.append(np.where(np.isfinite(unit), (side - rest) / np.minimum(unit, 1e300), endless), endless)
            for side, endless in ((self._resources.lower, -np.inf), (self._resources.upper, np.inf))
        )

        starts = np.searchsorted(customer, np.arange(self.count + 1))
        regret = cost[options] - cost[options[starts[:-1]]][customer]
        weight = np.maximum(size.max(axis=1), 1e-9)
        bidders, sites = np.lexsort((regret / weight, site)), len(self._site_gate)
        share = np.zeros(sites)
        np.maximum.at(share, site, np.where(size[:, 0] > 0, most[resource[:, 0]], np.inf))
        share = share / np.minimum.reduceat(weight, starts[:-1]).sum() * (1 + 1e-9) if slots == 1 else np.ones(sites)
        fixed = np.where(moving, milp.cost, 0.0)[self._site_gate]
        bidder_starts = np.searchsorted(site[bidders], np.arange(sites + 1))
        problem = Problem(
            starts, site, regret, resource, size, least, most, fixed, share.clip(0, 1), bidders, bidder_starts, customer
        )
        steps = regret[starts[:-1] + (np.diff(starts) > 1)].mean()
        price = steps + float(fixed @ values[self._site_gate]) / self.count
        return Posed(problem, self.columns[options], self._site_gate, price or 1.0)

    def _prices(self, held: Floats, duals: Floats) -> Floats:
        """Of the balances that assignments touch: that of the dearest way in use, or of the cheapest if none is.

        A dual may hold the rent of the site's own capacity, which the search counts itself.
        """
        milp, balances = self.milp, self.milp.rows.matrix[self._balances]
        is_open = (held[self._gates[0]] > 0.5) & (held[self._gates[1]] > 0.5) & (milp.upper > 0)
        is_open[self.columns] = False
        reduced, entries = milp.cost - milp.rows.matrix.T @ duals, balances.tocoo()
        sign = -np.sign(self._takes.sum(axis=0))
        ways = np.flatnonzero(is_open[entries.col] & (entries.data * sign[entries.row] > 0))
        row, margin = entries.row[ways], reduced[entries.col[ways]] / np.abs(entries.data[ways])
        used = held[entries.col[ways]] > 0
        cheapest, dearest = np.full(len(self._balances), np.inf), np.full(len(self._balances), -np.inf)
        np.minimum.at(cheapest, row, margin)
        np.maximum.at(dearest, row[used], margin[used])
        shift = np.select([np.isfinite(dearest), np.isfinite(cheapest)], [dearest, cheapest])
        rents = self._multiples.T @ duals[self._others]
        return np.asarray(duals[self._balances] + sign * shift + rents)


def _first_of(groups: Ints, values: Ints) -> Ints:
    """For each entry, the value of one in its group."""
    one = np.zeros(groups.max() + 1, dtype=values.dtype)
    one[groups] = values
    return one[groups]
