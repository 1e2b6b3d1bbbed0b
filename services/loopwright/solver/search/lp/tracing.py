"""The balances through which a flow can be followed from a customer back to its source, or on from its returns.

A balance is *traced* if each column that provides it provides nothing else, and no cycle passes it. Then any plan's
flows can be shared out among the zones, in proportion to what each takes from each balance.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.milp import Layout, Milp, Structure


@dataclass(frozen=True)
class Trace:
    rows: Ints
    """The traced balances."""
    sign: Floats
    """By traced balance: 1 on the way to customers, and -1 on the way from them."""
    needs: sparse.csr_array
    """By column and traced balance: what a unit of the column takes from it."""
    provides: Ints
    """By column: the traced balance that it provides, or -1."""
    yields: Floats

    def far_gate(self, layout: Layout) -> Ints:
        """By column: what opens the end that is further from the customers."""
        return np.where(np.append(self.sign, 0)[self.provides] > 0, layout.tail_gate, layout.head_gate)


def customer_balances(milp: Milp, structure: Structure) -> Floats:
    """By row: 1 where a customer receives, -1 where its returns leave, and otherwise 0."""
    rows = np.flatnonzero(structure.row_balance >= 0)
    place = structure.balance_place[structure.row_balance[rows]]
    sign = np.zeros(len(milp.rows))
    sign[rows] = np.where(place % 2 == 1, 1.0, -1.0 * np.isin(place + 1, place))
    return sign


def trace_balances(milp: Milp, structure: Structure, ends: Floats) -> Trace:
    rows = np.flatnonzero(structure.row_balance >= 0)
    matrix, sign, taken = milp.rows.matrix[rows], np.zeros(len(rows)), milp.lower != 0
    for way in (1.0, -1.0):
        giving, taking = ((side * way * matrix).maximum(0).sign() for side in (1, -1))
        unfit = taken | (giving.sum(axis=0) > 1)
        eligible = (giving @ unfit == 0) & (milp.rows.upper[rows] == 0) & (ends[rows] == 0) & (sign == 0)
        eligible &= taking @ (milp.lower < 0) == 0
        reached: Bools = ends[rows] == way
        while (new := (taking @ (giving.T @ reached) > 0) & eligible & ~reached).any():
            reached = reached | new
        reached &= eligible
        graph = sparse.diags_array(reached * 1.0) @ giving @ taking.T
        cycle = csgraph.connected_components(graph, connection="strong")[1]
        reached &= np.bincount(cycle)[cycle] == 1
        sign[reached], taken = way, taken | (giving.T @ reached > 0)
    traced = np.flatnonzero(sign)
    signed = sparse.csr_array(sparse.diags_array(sign[traced]) @ matrix[traced])
    given = signed.maximum(0).tocoo()
    provides, yields = np.full(len(milp), -1), np.ones(len(milp))
    provides[given.col], yields[given.col] = given.row, given.data
    return Trace(rows[traced], sign[traced], sparse.csr_array(-signed.minimum(0).T), provides, yields)


def greatest_along_paths(trace: Trace, own: Floats, adding: bool) -> Floats:
    """By column: the greatest that `own` can be along the ways that provide a unit of it, summed or at any step."""
    providers, needs = np.flatnonzero(trace.provides >= 0), trace.needs
    taker = np.repeat(np.arange(len(own)), np.diff(needs.indptr))
    at_balance = np.zeros(len(trace.rows))
    while True:
        if adding:
            behind = own + needs @ at_balance
        else:
            np.maximum.at(behind := own.copy(), taker, at_balance[needs.indices])
        grown = np.zeros(len(at_balance))
        np.maximum.at(grown, trace.provides[providers], (behind / trace.yields if adding else behind)[providers])
        if np.array_equal(grown, at_balance):
            return np.asarray(behind)
        at_balance = grown


def depths(graph: sparse.csr_array) -> Ints:
    """Of each node of a graph without cycles: the most steps that can be taken from it."""
    depth, deeper = np.zeros(graph.shape[0], dtype=np.int64), np.ones(graph.shape[0], dtype=bool)
    while (deeper := graph @ deeper > 0).any():
        depth += deeper
    return depth
