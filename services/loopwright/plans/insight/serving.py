"""What serving each customer counts, by proportional tracing: goods that meet at a node mix evenly."""

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.plans import movements, returns
from loopwright.plans.insight.burdens import burdens_of
from loopwright.plans.insight.graph import OUTSIDE, FlowGraph, Move, shares, totals
from loopwright.plans.insight.spreading import leading_to, spread
from loopwright.plans.keys import total_by
from loopwright.plans.measures import Measures
from loopwright.plans.plan import Plan
from loopwright.plans.result import Row
from loopwright.plans.tolerance import rounded, rounded_figure
from loopwright.study.network import COST, Network

_ROUNDING = 1e-10
"""Of the size of a measure's terms: a remainder below this is no charge."""


def serving_rows(network: Network, plan: Plan, graph: FlowGraph, measures: Measures) -> list[Row]:
    """By measure: each site with demand or returns, then what none of them causes."""
    demand, names = network.demand, network.sites.names
    amounts = _traced(network, graph, burdens_of(network, plan, graph)) + _neglect(network, plan)
    amounts[:, COST] += amounts @ network.prices
    remainder = measures.totals - amounts.sum(axis=0)
    remainder[np.abs(remainder) <= _ROUNDING * measures.sizes] = 0.0
    customers = np.union1d(demand.site, network.returns.site).astype(np.int64)
    delivered = total_by(demand.site, plan.delivered * network.probability[demand.scenario], len(names))[customers]
    rows: list[Row] = []
    for measure, own, rest in zip(network.measures, amounts[customers].T, remainder, strict=True):
        if not own.any() and not rest:
            continue
        per_unit = np.divide(own, delivered, out=np.zeros(len(own)), where=delivered > 0)
        figures = (rounded(column).tolist() for column in (own, delivered, per_unit))
        rows += [
            _row(names[site], measure, amount, units, rate if units > 0 else None)
            for site, amount, units, rate in zip(customers.tolist(), *figures, strict=True)
        ]
        if rest:
            rows.append(_row(None, measure, rounded_figure(rest), None, None))
    return rows


def _row(site: str | None, measure: str, amount: float, delivered: float | None, per_unit: float | None) -> Row:
    return {"site": site, "measure": measure, "amount": amount, "delivered": delivered, "per_unit": per_unit}


def _neglect(network: Network, plan: Plan) -> Floats:
    """By site and measure: its own shortage, and its returns left uncollected."""
    demand, streams, sites = network.demand, network.returns, len(network.sites.names)
    short = movements.shortages(network, plan) * network.probability[demand.scenario]
    left = returns.uncollected(network, plan) * network.probability[streams.scenario]
    shortage = totals(demand.site, demand.shortage * short[:, None], sites)
    return shortage + totals(streams.site, streams.uncollected * left[:, None], sites)


def _traced(network: Network, graph: FlowGraph, burdens: Floats) -> Floats:
    """By site and measure. Charges on returns and on waste go upstream, and all others downstream to deliveries.

    Waste leaves a process that serves a delivery. Its charges go back to that process, and on from there.
    """
    tail, head, nodes = graph.tail, graph.head, graph.nodes
    collected, delivered, made = graph.of(Move.COLLECTED), graph.of(Move.DELIVERED), graph.of(Move.MADE)
    serves = leading_to(graph.marked(tail[delivered]), tail, head)
    waste = made & serves[tail] & ~serves[head]
    size = graph.units * np.where(graph.of(Move.USED, Move.MADE), network.items.weight[graph.item], 1.0)
    inward = shares(head, np.where(made, graph.units, size), graph.units)
    leaving = np.where(made, size, graph.units)
    outward = shares(tail, leaving * ~waste, graph.units * ~waste)

    # The share of each node, and of each arc, that is still some customer's return.
    kept = ~_recovered(network, graph, serves) & (tail != OUTSIDE)
    returned = spread(totals(head[collected], inward[collected, None], nodes), tail, head, inward * kept)[:, 0]
    of_arc = np.where(collected, 1.0, returned[tail] * kept)
    upstream = burdens * np.where(kept & ~serves[head], 1.0, of_arc)[:, None]
    downstream = burdens - upstream

    # At a node that serves, only returns are followed back, so they bear all that has come to it.
    followed = np.where(serves[head], shares(head, inward * of_arc), inward)
    onward = np.where(serves[tail] & ~serves[head], of_arc, kept)
    back = spread(totals(tail, upstream * onward[:, None], nodes), head, tail, followed * onward)
    back[OUTSIDE] = 0.0
    upstream += back[head] * followed[:, None]
    from_waste = totals(tail[waste], upstream[waste] * (1 - of_arc[waste, None]), nodes)
    forth = spread(totals(head, downstream, nodes) + from_waste, tail, head, outward * serves[head])
    downstream += forth[tail] * outward[:, None]
    sites = len(network.sites.names)
    for_returns = totals(graph.site[collected], upstream[collected], sites)
    return for_returns + totals(graph.site[delivered], downstream[delivered], sites)


def _recovered(network: Network, graph: FlowGraph, serves: Bools) -> Bools:
    """By arc: whether a return on it has become goods on their way to a delivery."""
    items = np.arange(len(network.items.names))
    wanted = np.isin(items, network.demand.item) | np.isin(items, network.supply.item)
    delivered = graph.of(Move.DELIVERED)
    restored = graph.of(Move.MADE) & wanted[graph.item]
    mixed = graph.marked(graph.head[graph.of(Move.BOUGHT)])[graph.tail]
    last_leg = graph.marked(graph.tail[delivered])[graph.head]
    return delivered | (serves[graph.head] & (restored | mixed | last_leg))
