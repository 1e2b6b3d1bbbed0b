"""The multicommodity formulation: upstream flows are told apart by the zone of customers that they serve.

A plant that is a fifth open may fill a fifth of any zone's demand, whichever depots lie between. A linking row says so
only of the depots next to it, which are large. So each balance behind the last leg gets a copy for each zone, and each
site a linking row for each zone (Rardin and Wolsey, 1993). Returns are told apart likewise, by where they come from.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy, vq
from scipy.sparse import csgraph

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.formulation.model import matrix_of
from loopwright.solver.keys import group, join, total
from loopwright.solver.milp import Layout, Milp, Role, Rows, Structure
from loopwright.solver.search.lp.tracing import Trace, customer_balances, depths, greatest_along_paths, trace_balances

_FEWEST_ZONES = 6
_MOST_PARTNERS = 200
_MOST_CUSTOMERS = 5000
"""Clustering takes the square of their number. Beyond this, it takes a sample."""
_MOST_CELLS = 50_000_000
"""Kinds of lane × columns, beyond which working out what a zone can need takes too long."""


@dataclass(frozen=True)
class Multicommodity:
    milp: Milp
    """With all its linking rows."""
    original: Ints
    """The column of which each is a copy."""
    original_rows: Ints
    """The same for the first rows. The rest are linking rows and bounds."""
    gates: tuple[Ints, Ints]
    """By column of the original MILP: those that open its two ends."""
    gate: Ints
    """By column: an undecided one that it needs, or -1."""
    optional: Bools
    """By column: it is one of many that are nearly all zero."""
    item: Ints
    """By row: that of a balance, or -1."""
    sign: Floats
    """By row: of the entries that provide a traced balance or a customer's."""
    chain: Ints
    """The traced balances, each after those that it draws on."""
    ends: Ints
    """The customers' balances."""

    def bounds(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """From those of the original columns, of which only the ones without copies may have been changed."""
        usable = np.where((upper[self.gates[0]] > 0) & (upper[self.gates[1]] > 0), upper, lower)
        return lower[self.original], np.minimum(self.milp.upper, usable[self.original])

    def summed(self, columns: Ints, values: Floats) -> Floats:
        return total(self.original[columns], values, len(self.gates[0]))

    def least(self, values: Floats) -> Floats:
        found = np.full(len(self.gates[0]), np.inf)
        np.minimum.at(found, self.original, values)
        return found


def multicommodity(milp: Milp, structure: Structure, zones: int = 1, room: int = 0) -> Multicommodity:
    """With that many zones, or as many as `room` more columns allow, or with one if those are too few to tell."""
    layout, ends = structure.layout, customer_balances(milp, structure)
    trace = trace_balances(milp, structure, ends)
    providers, single = np.flatnonzero(trace.provides >= 0), np.flatnonzero(trace.provides < 0)
    last = np.flatnonzero((trace.provides < 0) & (np.diff(trace.needs.indptr) > 0))
    kind = _kinds(milp, layout, trace)
    count = min(zones, room // max(len(providers), 1))
    zoned = count >= _FEWEST_ZONES and 0 < (kind.max() + 1) * len(milp) <= _MOST_CELLS
    end, size, most = _ends(milp, ends, last)
    graph = matrix_of(len(trace.rows), len(milp), (trace.provides[providers], providers, 1.0)) @ trace.needs
    part = csgraph.connected_components(graph + trace.needs[last].T @ trace.needs[last], directed=False)[1]
    own_part = part[trace.needs.indices[trace.needs.indptr[last]]]
    zone, first = group(own_part, _zones(milp, structure, last, end, size, count) if zoned else own_part)

    # A copy of each traced balance and of its providers for each zone in its part of the network.
    node_zone, node = join((own_part[first],), (part,))
    copy_zone, copied = join((own_part[first],), (part[trace.provides[providers]],))
    original = np.append(single, providers[copied])
    position = np.where(trace.provides < 0, np.cumsum(trace.provides < 0) - 1, -1)
    column_zone = np.append(np.full(len(single), -1), copy_zone)
    column_zone[position[last]] = zone
    entries = milp.rows.matrix[trace.rows][:, original].tocoo()
    row = np.searchsorted(node_zone * len(part) + node, column_zone[entries.col] * len(part) + entries.row)
    zeros = np.zeros(len(node))
    balances = Rows(matrix_of(len(node), len(original), (row, entries.col, entries.data)), zeros, zeros)

    plain = np.setdiff1d(np.arange(len(milp.rows)), trace.rows)
    others, upper = milp.rows.take(plain) + Rows.at_most(structure.links[0]), milp.upper[original]
    links = Rows.at_most(sparse.csr_array((0, len(original))))
    if zoned:
        each = np.arange(len(providers))
        others += Rows.at_most(matrix_of(len(each), len(milp), (each, providers, 1.0)), milp.upper[providers])
        copies = _Copies(original, column_zone, position, kind)
        links, upper = _links(milp, structure, trace, _Served(last, end, zone, most / size), copies)
    rows = balances + Rows(others.matrix[:, original], others.lower, others.upper) + links

    gates, undecided = (layout.tail_gate, layout.head_gate), milp.lower < milp.upper
    gate = np.select(
        [milp.lower != 0, *(undecided[each] for each in gates)], [-1, *(position[each] for each in gates)], -1
    )
    timing = np.isin(np.arange(len(milp)), (structure.opens, structure.closes))
    balance = np.pad(structure.row_balance, (0, len(milp.rows) - len(structure.row_balance)), constant_values=-1)
    stated, rest = np.append(trace.rows[node], plain), len(rows) - len(node) - len(plain)
    sign = np.concatenate([trace.sign[node], ends[plain], np.zeros(rest)])
    return Multicommodity(
        milp=Milp(milp.cost[original], rows, milp.lower[original], upper, milp.integer[original]),
        original=original,
        original_rows=stated,
        gates=gates,
        gate=gate[original],
        optional=((layout.role != Role.DESIGN) & (layout.site >= 0) & (milp.lower == 0) & ~timing)[original],
        item=np.pad(np.append(structure.balance_item, -1)[balance[stated]], (0, rest), constant_values=-1),
        sign=sign,
        chain=np.argsort(depths(graph)[node], kind="stable"),
        ends=len(node) + np.flatnonzero(ends[plain]),
    )


def _kinds(milp: Milp, layout: Layout, trace: Trace) -> Ints:
    """A class for each traced lane whose far end is undecided, by that end's echelon and its item. Otherwise -1."""
    gate, kind = trace.far_gate(layout), np.full(len(milp), -1)
    lanes = np.flatnonzero((trace.provides >= 0) & (layout.role == Role.LANE) & (milp.lower[gate] < milp.upper[gate]))
    way = trace.sign[trace.provides[lanes]] > 0
    kind[lanes] = group(layout.echelon[gate[lanes]], layout.item[lanes], way * 1)[0]
    return kind


def _ends(milp: Milp, ends: Floats, last: Ints) -> tuple[Ints, Floats, Floats]:
    """For each column of the last leg: its customer's balance, its entry there, and what all such entries can sum to.

    A column that meets no customer, such as an outlet's, is an end of its own.
    """
    signed = sparse.csr_array(sparse.diags_array(ends) @ milp.rows.matrix)
    ceiling = ends * np.where(ends != 0, milp.rows.upper, 0.0) - signed.minimum(0) @ milp.upper
    entries = signed[:, last].maximum(0).tocoo()
    end, size, most = len(ends) + np.arange(len(last)), np.ones(len(last)), milp.upper[last]
    end[entries.col], size[entries.col], most[entries.col] = entries.row, entries.data, ceiling[entries.row]
    return end, size, most


def _zones(milp: Milp, structure: Structure, last: Ints, end: Ints, size: Floats, count: int) -> Ints:
    """For each column of the last leg, one of `count` zones of customers whose lanes cost alike, or else -1."""
    layout, zone, known = structure.layout, np.full(len(last), -1), end < len(milp.rows)
    customer, lanes = structure.balance_place[structure.row_balance[end[known]]] // 2, last[known]
    row, first = group(customer)
    if len(first) <= count:
        zone[known] = row
        return zone
    column, partners = group(layout.site[lanes] + layout.destination[lanes] - customer + 1)
    sample, cost = column < _MOST_PARTNERS, milp.cost[lanes] / size[known]
    costs = np.full((len(first), min(len(partners), _MOST_PARTNERS)), cost.max())
    np.minimum.at(costs, (row[sample], column[sample]), cost[sample])
    costs, step = costs / (np.abs(costs).max() or 1.0), 1 + len(costs) // _MOST_CUSTOMERS
    zones = hierarchy.fcluster(hierarchy.ward(costs[::step]), count, "maxclust")
    zone[known] = (zones if step == 1 else zones[vq.vq(costs, costs[::step])[0]])[row]
    return zone


@dataclass(frozen=True)
class _Served:
    """The columns of the last leg."""

    columns: Ints
    end: Ints
    zone: Ints
    most: Floats
    """Were it the only column of its end."""


@dataclass(frozen=True)
class _Copies:
    original: Ints
    zone: Ints
    position: Ints
    """By original column, like `kind`: its place, unless it has copies."""
    kind: Ints


def _links(milp: Milp, structure: Structure, trace: Trace, served: _Served, copies: _Copies) -> tuple[Rows, Floats]:
    """flow for a zone <= what the zone can need × open, for each site and kind of lane. And the copies' bounds.

    With stock, the flow may be that of several periods. Then `open` is that of the first, plus the openings after it.
    """
    layout, gate = structure.layout, trace.far_gate(structure.layout)
    lanes = np.flatnonzero(copies.kind[copies.original] >= 0)
    keys = copies.zone[lanes], copies.kind[copies.original[lanes]], layout.site[gate[copies.original[lanes]]]
    row, first = group(*keys)
    zone, kind, site = (key[first] for key in keys)
    period = np.maximum(layout.period[gate], 0)
    terms, most = [], np.zeros(len(first))
    for number in np.unique(kind):
        of_zone, since, until, need = _needs(trace, served, copies.kind == number, period)
        rows = np.flatnonzero(kind == number)
        at, span = join((zone[rows],), (of_zone,))
        at = rows[at]
        np.add.at(most, at, need[span])
        for step in range(int((until - since).max(initial=0)) + 1):
            within = since[span] + step <= until[span]
            columns = (structure.opens if step else structure.is_open)[site[at[within]], since[span[within]] + step]
            terms.append((at[within], copies.position[columns], -need[span[within]]))
    upper, scale = milp.upper[copies.original], 1 / np.where(most > 0, most, 1.0)
    upper[lanes] = np.minimum(upper[lanes], most[row])
    gates = ((at, columns, need * scale[at]) for at, columns, need in terms)
    return Rows.at_most(matrix_of(len(first), len(upper), (row, lanes, scale[row]), *gates)), upper


def _needs(trace: Trace, served: _Served, lanes: Bools, period: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """The most that these lanes can carry for each zone, by the first and last period in which they might."""
    periods, (end, ends) = int(period.max()) + 1, group(served.end, served.zone)
    need, later, earlier = np.zeros((3, len(ends)))
    for found, own, adding in ((need, 1, True), (later, period + 1, False), (earlier, periods - period, False)):
        greatest = greatest_along_paths(trace, np.where(lanes, own, 0.0), adding)[served.columns]
        np.maximum.at(found, end, greatest * served.most if adding else greatest)
    some = need > 0
    keys = served.zone[ends[some]], (periods - earlier[some]).astype(np.int64), (later[some] - 1).astype(np.int64)
    span, first = group(*keys)
    return keys[0][first], keys[1][first], keys[2][first], total(span, need[some], len(first))
