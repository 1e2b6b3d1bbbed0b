"""Laying a plan's charges on the arcs of its graph. A charge that no flow bears is left out."""

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.plans import movements, returns
from loopwright.plans.equipment import machines_added
from loopwright.plans.insight.graph import FlowGraph, Move, shares, totals
from loopwright.plans.keys import total_by
from loopwright.plans.plan import Plan
from loopwright.study.network import Network


def burdens_of(network: Network, plan: Plan, graph: FlowGraph) -> Floats:
    """By arc and measure: expected, and before prices."""
    borne = _on_goods(network, plan, graph) + _on_sites(network, plan, graph) + _on_runs(network, plan, graph)
    return np.asarray((borne + _on_links(network, plan, graph)) * network.probability[graph.scenario, None])


def _on_goods(network: Network, plan: Plan, graph: FlowGraph) -> Floats:
    """What counts for each unit, and the fixed charges of supply."""
    rates = np.zeros((len(graph), len(network.measures)))
    for move, measures in (
        (Move.BOUGHT, network.supply.measures),
        (Move.COLLECTED, network.returns.measures),
        (Move.SHIPPED, network.lanes.measures),
        (Move.HELD, network.stock.measures),
        (Move.DELIVERED, network.demand.measures),
        (Move.SENT_TO_OUTLET, network.outlets.measures),
    ):
        arcs = graph.of(move)
        rates[arcs] = measures[graph.entry[arcs]]
    if plan.responded.any():
        arcs = graph.of(Move.COLLECTED)
        response = returns.response_of_stream(network, plan)[graph.entry[arcs]]
        rates[arcs] += network.responses.measures[response] * (response >= 0)[:, None]
    borne, bought = rates * graph.units[:, None], graph.of(Move.BOUGHT)
    borne[bought] += network.supply.fixed[graph.entry[bought]] * plan.supply_used[graph.entry[bought], None]
    return borne


def _on_sites(network: Network, plan: Plan, graph: FlowGraph) -> Floats:
    """Throughput bears its period's fixed charges, and the whole horizon's shares those of opening."""
    sites, options, chosen = network.sites, network.options, plan.chosen

    def with_options(own: Floats, offered: Floats) -> Floats:
        return own + totals(options.site[chosen], offered[chosen], len(sites.names))[:, None]

    leaving, used = graph.of(Move.SHIPPED, Move.DELIVERED, Move.SENT_TO_OUTLET), graph.of(Move.USED)
    leaving[used] = ~network.processes.has_outputs[network.recipes.run[graph.entry[used]]]
    site, period, units = graph.site[leaving], graph.period[leaving], graph.units[leaving]
    volume = units * network.items.volume[graph.item[leaving]]
    opens = plan.open & ~movements.open_before(network, plan)
    opening = (with_options(sites.opening, options.opening) * opens[:, :, None]).sum(axis=1)
    fixed = with_options(sites.fixed, options.fixed) * plan.open[:, :, None]
    borne = np.zeros((len(graph), len(network.measures)))
    borne[leaving] = with_options(sites.measures, options.measures)[site, period] * units[:, None]
    borne[leaving] += _lasting(network, fixed, opening, site, period, graph.scenario[leaving], volume, units)
    return borne


def _on_runs(network: Network, plan: Plan, graph: FlowGraph) -> Floats:
    """A run's inputs bear its charges by weight, or its outputs if it has none. Machines are shared by hours."""
    processes, machines = network.processes, network.machines
    runs = np.flatnonzero(plan.activity > 0)
    charges = np.zeros((len(processes), len(network.measures)))
    charges[runs] = processes.measures[runs] * plan.activity[runs, None]
    charges[runs] += processes.fixed[runs] * plan.process_used[runs, None]
    runs = runs[processes.machine[runs] >= 0]
    fixed = machines.fixed * plan.machines[:, :, None]
    opening = (machines.opening * machines_added(plan)[:, :, None]).sum(axis=1)
    place, activity = (processes.machine[runs], processes.period[runs], processes.scenario[runs]), plan.activity[runs]
    charges[runs] += _lasting(network, fixed, opening, *place, processes.hours[runs] * activity, activity)

    used = graph.of(Move.USED)
    bearing: Bools = used | (graph.of(Move.MADE) & ~graph.marked(graph.head[used])[graph.tail])
    run, units = network.recipes.run[graph.entry[bearing]], graph.units[bearing]
    borne = np.zeros((len(graph), len(network.measures)))
    borne[bearing] = charges[run] * shares(run, units * network.items.weight[graph.item[bearing]], units)[:, None]
    return borne


def _on_links(network: Network, plan: Plan, graph: FlowGraph) -> Floats:
    """A link's fixed charge is shared by the units on its lanes."""
    links, arcs = network.links, np.flatnonzero(graph.of(Move.SHIPPED))
    members = np.flatnonzero(plan.link_used[links.member_link] & (plan.shipped > 0)[links.member_lane])
    link, lane = links.member_link[members], links.member_lane[members]
    share = plan.shipped[lane] / total_by(link, plan.shipped[lane], 0)[link]
    return totals(arcs[np.searchsorted(graph.entry[arcs], lane)], links.fixed[link] * share[:, None], len(graph))


def _lasting(
    network: Network,
    fixed: Floats,
    opening: Floats,
    owner: Ints,
    period: Ints,
    scenario: Ints,
    load: Floats,
    units: Floats,
) -> Floats:
    """Each load's part of its owner's charges: `fixed` by owner and period, and `opening` by owner."""
    horizon = owner.astype(np.int64) * len(network.scenarios) + scenario
    in_period, in_horizon = shares(horizon * len(network.periods) + period, load, units), shares(horizon, load, units)
    return np.asarray(fixed[owner, period] * in_period[:, None] + opening[owner] * in_horizon[:, None])
