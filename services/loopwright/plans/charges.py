"""Everything that a plan is charged for, entry by entry, in every measure."""

from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.plans import movements
from loopwright.plans.keys import Keys, block_keys, lane_keys, link_keys, process_keys, site_scenario_keys
from loopwright.plans.plan import Plan
from loopwright.study.network import COST, ItemBlock, Network


@dataclass(frozen=True)
class Charge:
    """One kind of charge. Entries have a `site`, `period` and `scenario`, and may have an item, `to` and `mode`.

    The item is under `item`, or under `scope` where it is a link's and may be a group.
    """

    kind: str
    keys: Keys
    amounts: Floats
    """By entry and measure, before prices."""


def charges_of(network: Network, plan: Plan) -> tuple[Charge, ...]:
    """In the order in which a breakdown lists them."""
    supply, processes, demand, returns = network.supply, network.processes, network.demand, network.returns
    short, left = movements.shortages(network, plan), movements.uncollected(network, plan)
    return (
        *_site_charges(network, plan),
        _per_unit("supply", network, supply, plan.bought),
        _charge("supply fixed", block_keys(network, supply), plan.supply_used, supply.fixed),
        _charge("processing", process_keys(network), plan.activity, processes.measures),
        _charge("processing fixed", process_keys(network), plan.process_used, processes.fixed),
        _charge("transport", shipment_keys(network), plan.shipped, network.lanes.measures),
        _charge("transport fixed", link_keys(network).renamed("item", "scope"), plan.link_used, network.links.fixed),
        _per_unit("stock", network, network.stock, plan.stock),
        _per_unit("delivery", network, demand, plan.delivered),
        _charge("shortage", block_keys(network, demand), short, _as_cost(network, demand.shortage_cost)),
        _per_unit("collection", network, returns, plan.collected),
        _charge("uncollected", block_keys(network, returns), left, _as_cost(network, returns.uncollected_cost)),
        _per_unit("outlets", network, network.outlets, plan.sent_to_outlets),
    )


def shipment_keys(network: Network) -> Keys:
    """The lanes, each as a matter of the site that it leaves."""
    return lane_keys(network).renamed("from", "site")


def _site_charges(network: Network, plan: Plan) -> tuple[Charge, ...]:
    sites, keys = network.sites, site_scenario_keys(network)
    cell = keys["site"], keys["period"]
    before = movements.open_before(network, plan)
    leaving = movements.leaving(network, plan)
    return (
        _charge("opening", keys, (plan.open & ~before)[cell], sites.opening[cell]),
        _charge("closing", keys, (~plan.open & before)[cell], sites.closing[cell]),
        _charge("sites fixed", keys, plan.open[cell], sites.fixed[cell]),
        _charge("handling", leaving.keys, leaving.units, sites.measures[leaving.keys["site"], leaving.keys["period"]]),
    )


def _per_unit(kind: str, network: Network, block: ItemBlock, units: Floats) -> Charge:
    return _charge(kind, block_keys(network, block), units, block.measures)


def _charge(kind: str, keys: Keys, units: Floats | Bools, rates: Floats) -> Charge:
    entries = np.flatnonzero(units)
    return Charge(kind, keys.take(entries), units[entries, None] * rates[entries])


def _as_cost(network: Network, cost: Floats) -> Floats:
    rates = np.zeros((len(cost), len(network.measures)))
    rates[:, COST] = cost
    return rates
