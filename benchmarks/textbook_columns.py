"""The decisions of the textbook MILP."""

from dataclasses import dataclass

import numpy as np

from benchmarks.milp import MilpBuilder
from loopwright.arrays import Floats, Ints
from loopwright.study.network import ItemBlock, Network, SiteStatus


@dataclass(frozen=True)
class Terms:
    """So many units of an item at a site for each unit of a column."""

    column: Ints
    units: Floats
    site: Ints
    item: Ints
    period: Ints
    scenario: Ints


@dataclass(frozen=True)
class Columns:
    """Positions in the MILP, parallel to the network's blocks. The first three are by site and period."""

    open: Ints
    opened: Ints
    """-1 where nothing depends on the change, like `closed`."""
    closed: Ints
    shipped: Ints
    bought: Ints
    activity: Ints
    delivered: Ints
    short: Ints
    collected: Ints
    uncollected: Ints
    sent_to_outlets: Ints
    stock: Ints
    link_used: Ints
    """-1 where there is no fixed charge, like the next two."""
    supply_used: Ints
    process_used: Ints


def add_columns(milp: MilpBuilder, network: Network) -> Columns:
    whole = network.items.integer
    lanes, links, supply, runs = network.lanes, network.links, network.supply, network.processes
    demand, returns, outlets, stock = network.demand, network.returns, network.outlets, network.stock
    sites = network.sites
    changes = np.any((sites.opening != 0) | (sites.closing != 0), axis=2) | (network.settings.design_changes == "once")
    opened, closed = np.full(changes.shape, -1), np.full(changes.shape, -1)
    opened[changes], closed[changes] = (milp.columns(int(changes.sum()), 1) for _ in range(2))
    return Columns(
        open=_open(milp, network),
        opened=opened,
        closed=closed,
        shipped=milp.columns(len(lanes), integer=whole[lanes.item]),
        bought=milp.columns(len(supply), supply.capacity, whole[supply.item]),
        activity=milp.columns(len(runs), runs.capacity),
        delivered=milp.columns(len(demand), demand.quantity, whole[demand.item]),
        short=milp.columns(len(demand), np.where(np.isnan(demand.shortage_cost), 0, np.inf)),
        collected=milp.columns(len(returns), integer=whole[returns.item]),
        uncollected=milp.columns(
            len(returns), np.where(np.isnan(returns.uncollected_cost), 0, np.inf), whole[returns.item]
        ),
        sent_to_outlets=milp.columns(len(outlets), outlets.capacity, whole[outlets.item]),
        stock=milp.columns(len(stock), stock.capacity, whole[stock.item]),
        link_used=_used(milp, links.fixed, links.origin, links.destination, links.scope, links.mode, links.period),
        supply_used=_used(milp, supply.fixed, supply.site, supply.item, supply.period),
        process_used=_used(milp, runs.fixed, runs.site, runs.process, runs.period),
    )


def group(*keys: Ints) -> tuple[int, Ints]:
    """The number of different combinations of keys, and which of them each entry has."""
    if not len(keys[0]):
        return 0, np.zeros(0, dtype=np.int64)
    packed = np.ravel_multi_index(keys, [int(key.max()) + 1 for key in keys])
    distinct, member = np.unique(packed, return_inverse=True)
    return len(distinct), member


def block_terms(block: ItemBlock, columns: Ints) -> Terms:
    return Terms(columns, np.ones(len(block)), block.site, block.item, block.period, block.scenario)


def lane_terms(network: Network, columns: Columns, end: Ints) -> Terms:
    lanes = network.lanes
    return Terms(columns.shipped, np.ones(len(lanes)), end, lanes.item, lanes.period, lanes.scenario)


def recipe_terms(network: Network, columns: Columns, units: Floats) -> Terms:
    runs, run = network.processes, network.recipes.run
    return Terms(
        columns.activity[run], units, runs.site[run], network.recipes.item, runs.period[run], runs.scenario[run]
    )


def throughput_terms(network: Network, columns: Columns) -> list[Terms]:
    """What leaves a site, and what a process without outputs uses up."""
    recipes = network.recipes
    return [
        lane_terms(network, columns, network.lanes.origin),
        block_terms(network.demand, columns.delivered),
        block_terms(network.outlets, columns.sent_to_outlets),
        recipe_terms(network, columns, np.where(network.processes.has_outputs[recipes.run], 0, recipes.input)),
    ]


def _open(milp: MilpBuilder, network: Network) -> Ints:
    status = network.sites.status
    must, may = status == SiteStatus.OPEN, status != SiteStatus.CLOSED
    if network.settings.design_changes == "none":
        design = milp.columns(len(status), may.all(axis=1), True, must.any(axis=1))
        return np.broadcast_to(design[:, None], status.shape)
    return milp.columns(status.size, may.ravel(), True, must.ravel()).reshape(status.shape)


def _used(milp: MilpBuilder, fixed: Floats, *keys: Ints) -> Ints:
    """One yes/no column for all the scenarios of each thing that has a fixed charge."""
    charged = np.any(fixed != 0, axis=1)
    count, member = group(*(key[charged] for key in keys))
    used = np.full(len(fixed), -1)
    used[charged] = milp.binaries(count)[member]
    return used
