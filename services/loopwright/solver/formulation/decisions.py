"""The columns that make up a plan: reading a plan from their values, and holding them to a given design."""

from dataclasses import dataclass, replace

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.plans.plan import Design, Plan
from loopwright.solver.formulation.constraints.quantities import QuantityColumns
from loopwright.solver.formulation.constraints.usage import Usage
from loopwright.solver.formulation.model import Model
from loopwright.solver.milp import ONE
from loopwright.study.network import ItemBlock, Network, Processes, SiteStatus, free_sites


@dataclass(frozen=True)
class Decisions:
    """The columns that make up a plan."""

    is_open: Ints
    chosen: Ints
    """By option and period."""
    picked: Ints
    """The yes/no column behind each of `chosen`. They differ where a site keeps one option, but opens or closes."""
    machines: Ints
    offered: Ints
    responded: Ints
    usage: Usage
    quantities: QuantityColumns


def decode(network: Network, decisions: Decisions, values: Floats) -> Plan:
    columns, usage = decisions.quantities, decisions.usage
    used = [(values[gate] > 0.5) & (gate != ONE) for gate in (usage.link, usage.supply, usage.process)]
    plan = Plan(
        open=values[decisions.is_open] > 0.5,
        shipped=values[columns.shipped],
        bought=values[columns.bought],
        activity=values[columns.activity],
        delivered=values[columns.delivered],
        collected=values[columns.collected],
        sent_to_outlets=values[columns.sent_to_outlets],
        stock=values[columns.stock],
        link_used=used[0],
        supply_used=used[1],
        process_used=used[2],
        chosen=values[decisions.chosen] > 0.5,
        machines=values[decisions.machines],
        responded=values[decisions.responded] > 0.5,
        arising=values[columns.arising],
        used=columns.used.of(values),
        made=columns.made.of(values),
    )
    return _close_idle_sites(network, _empty_closed_sites(network, plan))


def _empty_closed_sites(network: Network, plan: Plan) -> Plan:
    """What a solver's tolerance lets through a closed site can be many of the study's units."""
    lanes = network.lanes
    blocks: dict[str, ItemBlock | Processes] = {
        "bought": network.supply,
        "activity": network.processes,
        "delivered": network.demand,
        "collected": network.returns,
        "sent_to_outlets": network.outlets,
        "stock": network.stock,
    }
    kept = {name: getattr(plan, name) * plan.open[block.site, block.period] for name, block in blocks.items()}
    shipped = plan.shipped * (plan.open[lanes.origin, lanes.period] & plan.open[lanes.destination, lanes.arrival])
    return replace(plan, shipped=shipped, **kept)


def _close_idle_sites(network: Network, plan: Plan) -> Plan:
    """A candidate that costs nothing is open throughout the search, but open in the plan only if it has work."""
    lanes, links, responses = network.lanes, network.links, network.responses
    busy = network.sites.starts_open | ~free_sites(network)
    for site, amount in (
        (lanes.origin, plan.shipped),
        (lanes.destination, plan.shipped),
        (links.origin, plan.link_used),
        (links.destination, plan.link_used),
        (network.supply.site, plan.bought + plan.supply_used),
        (network.processes.site, plan.activity + plan.process_used),
        (network.demand.site, plan.delivered),
        (network.returns.site, plan.collected),
        (network.outlets.site, plan.sent_to_outlets),
        (network.stock.site, plan.stock),
        (network.machines.site, plan.machines.sum(axis=1)),
        (responses.customer, plan.responded),
        (network.offers.site[responses.offer], plan.responded),
    ):
        busy[site[np.asarray(amount > 0)]] = True
    return replace(plan, open=plan.open & busy[:, None])


def with_sites_held(network: Network, is_open: Bools | None) -> Network:
    """A site that costs nothing is no part of a design: it is closed in a plan only for want of work."""
    if is_open is None:
        return network
    held = np.where(is_open, SiteStatus.OPEN, SiteStatus.CLOSED)
    status = np.where(free_sites(network)[:, None], network.sites.status, held)
    return replace(network, sites=replace(network.sites, status=status))


def hold_design(model: Model, decisions: Decisions, design: Design) -> None:
    usage = decisions.usage
    _hold(model, decisions.chosen, design.chosen)
    _hold(model, decisions.machines, design.machines)
    _hold(model, decisions.responded, design.responded)
    _hold(model, usage.link, design.link_used)
    _hold(model, usage.supply, design.supply_used)
    _hold(model, usage.process, design.process_used)
    if design.barred is not None:
        model.cap(decisions.quantities.shipped[design.barred], 0.0)
    if design.shipped is not None:
        lanes, carrying = decisions.quantities.shipped, design.shipped > 0
        model.cap(lanes[design.shipped == 0], 0.0)
        # Rows, since a lane that stands for an assignment loses its own bounds.
        amounts, each = design.shipped[carrying], np.arange(carrying.sum())
        model.add_rows("held", len(each), (each, lanes[carrying], 1.0), lower=amounts, upper=amounts)


def _hold(model: Model, columns: Ints, values: Bools | Floats | None) -> None:
    if values is not None:
        decided = (columns != ONE) & ~np.isnan(values)
        np.maximum.at(model.lower, columns[decided], values[decided].astype(np.float64))
        model.cap(columns[decided], values[decided].astype(np.float64))
