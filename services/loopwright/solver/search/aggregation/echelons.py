"""A rough bound for a MILP whose relaxation is out of reach, from an LP in which the sites of each echelon are one."""

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver.backends.highs import Status, load, run_until
from loopwright.solver.duality import dual_bound
from loopwright.solver.formulation.model import matrix_of
from loopwright.solver.keys import group, total
from loopwright.solver.milp import Milp, Rows, Structure
from loopwright.solver.search.aggregation.model import alike, greatest_in_rows


def echelon_bound(milp: Milp, structure: Structure, deadline: float) -> tuple[float, Floats]:
    """Rows are added up by echelon, and those that only switch things off are dropped.

    Columns that then differ in cost alone become one, at the least of their costs. Returns the bound, and a
    price for each row: that of its sum.
    """
    layout, rows = structure.layout, milp.rows
    known = len(structure.row_family)
    switching = np.isinf(rows.lower) & (rows.upper == 0) & (rows.matrix.minimum(0) @ (milp.integer * 1.0) < 0)
    kept = np.flatnonzero(~switching[:known])
    rows, balance = rows.take(kept), structure.row_balance[kept]
    entries = rows.matrix.tocoo()
    echelon = np.full(layout.site.max() + 2, -1)
    echelon[layout.site] = layout.echelon
    place = structure.balance_place[balance]
    own = (
        2 * echelon[np.minimum(place // 2, len(echelon) - 1)] + place % 2,
        structure.balance_item[balance],
        structure.balance_slice[balance],
    )
    slices = layout.period * len(structure.probability) + layout.scenario
    keys = (
        np.where(balance >= 0, stated, greatest_in_rows(entries, of_column))
        for stated, of_column in zip(own, (layout.echelon, layout.item, slices), strict=True)
    )
    summed, first = group(structure.row_family[kept], *(np.maximum(key, -1) for key in keys))
    adder = matrix_of(len(first), len(rows), (summed, np.arange(len(rows)), 1.0))
    matrix = sparse.csr_array(adder @ rows.matrix)
    mark = matrix.T @ np.random.default_rng(0).uniform(1, 2, len(first))
    merged, first = group(alike(mark), layout.role, np.where(milp.lower != 0, np.arange(len(milp)), -1))
    cost = np.full(len(first), np.inf)
    np.minimum.at(cost, merged, milp.cost)
    upper = total(merged, milp.upper, len(first))
    cost[merged[mark == 0]] = 0.0
    rows = Rows(matrix[:, first], adder @ rows.lower, adder @ rows.upper)
    lp = Milp(cost, rows, milp.lower[first], upper, np.zeros(len(first), dtype=bool))
    prices = np.zeros(len(milp.rows))
    if run_until(highs := load(lp), deadline) != Status.kOptimal:
        return -np.inf, prices
    prices[kept] = np.array(highs.getSolution().row_dual)[summed]
    return dual_bound(milp, prices), prices
