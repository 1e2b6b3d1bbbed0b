"""The columns for what is bought, made, shipped, delivered, collected, disposed of and held."""

from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.ledger import Charges, Ledger
from loopwright.solver.formulation.model import Model
from loopwright.solver.milp import ONE, Role
from loopwright.study.network import ItemBlock, Network


def rounding(*amounts: Floats) -> Floats:
    """The most that rounding down to a whole unit may take off, since a MILP cannot say "less than one".

    It stays clear of the solver's tolerances, except as far as the given amounts need.
    """
    left = np.min([np.floor(amount + 1e-9) + 1 - amount for amount in amounts], axis=0)
    return np.asarray(1 - np.minimum(1e-4, left / 2))


@dataclass(frozen=True)
class Quantities:
    """Columns, parallel to the network's blocks."""

    shipped: Ints
    bought: Ints
    activity: Ints
    delivered: Ints
    collected: Ints
    sent_to_outlets: Ints
    stock: Ints


def add_quantities(model: Model, ledger: Ledger, network: Network, is_open: Ints) -> Quantities:
    def add(family: str, block: ItemBlock, upper: Floats) -> Ints:
        whole = network.items.integer[block.item]
        site, item, period, scenario = block.site, block.item, block.period, block.scenario
        columns = model.add_columns(
            family, upper, integer=whole, site=site, item=item, period=period, scenario=scenario
        )
        ledger.add(Charges(columns, block.measures, site, period, scenario, item))
        return columns

    runs = network.processes
    activity = model.add_columns("run", runs.capacity, site=runs.site, period=runs.period, scenario=runs.scenario)
    ledger.add(Charges(activity, runs.measures, runs.site, runs.period, runs.scenario))
    bought = add("buy", network.supply, network.supply.capacity)
    delivered = add("deliver", network.demand, network.demand.quantity)
    collected = add("collect", network.returns, np.full(len(network.returns), np.inf))
    sent = add("outlet", network.outlets, network.outlets.capacity)
    stock = add("stock", network.stock, network.stock.capacity)
    _meet_demand(model, ledger, network, delivered)
    _collect_returns(model, ledger, network, delivered, collected)
    return Quantities(_ship(model, ledger, network, is_open), bought, activity, delivered, collected, sent, stock)


def _ship(model: Model, ledger: Ledger, network: Network, is_open: Ints) -> Ints:
    lanes = network.lanes
    shipped = model.add_columns(
        "ship",
        np.full(len(lanes), np.inf),
        integer=network.items.integer[lanes.item],
        role=Role.LANE,
        site=lanes.origin,
        destination=lanes.destination,
        item=lanes.item,
        period=lanes.period,
        scenario=lanes.scenario,
        tail_gate=is_open[lanes.origin, lanes.period],
        head_gate=is_open[lanes.destination, lanes.period],
    )
    ledger.add(lane_charges(network, shipped, lanes.measures))
    return shipped


def lane_charges(network: Network, shipped: Ints, amounts: Floats) -> Charges:
    lanes = network.lanes
    keys = (lanes.origin, lanes.period, lanes.scenario, lanes.item)
    return Charges(shipped, amounts, *keys, destination=lanes.destination, mode=lanes.mode)


def _forgo(model: Model, ledger: Ledger, family: str, block: ItemBlock, cost: Floats) -> tuple[Ints, Ints]:
    """Columns for what is left undone, where that has a cost. Returns their entries in the block too."""
    soft = np.flatnonzero(~np.isnan(cost))
    site, item, period, scenario = block.site[soft], block.item[soft], block.period[soft], block.scenario[soft]
    columns = model.add_columns(
        family, np.full(len(soft), np.inf), site=site, item=item, period=period, scenario=scenario
    )
    ledger.add(Charges(columns, ledger.costs(cost[soft]), site, period, scenario, item))
    return soft, columns


def _meet_demand(model: Model, ledger: Ledger, network: Network, delivered: Ints) -> None:
    """delivered + shortage = demand, with a shortage only where it has a cost."""
    demand = network.demand
    hard = np.isnan(demand.shortage_cost)
    model.lower[delivered[hard]] = demand.quantity[hard]
    soft, short = _forgo(model, ledger, "short", demand, demand.shortage_cost)
    each, quantity = np.arange(len(soft)), demand.quantity[soft]
    model.add_rows(
        "demand", len(soft), (each, delivered[soft], 1.0), (each, short, 1.0), lower=quantity, upper=quantity
    )


def _collect_returns(model: Model, ledger: Ledger, network: Network, delivered: Ints, collected: Ints) -> None:
    """collected + uncollected = quantity + rate × delivered, rounded down for whole units."""
    returns = network.returns
    source = np.append(delivered, ONE)[returns.source]
    rate = np.where(returns.source >= 0, returns.rate, 0.0)
    known = (model.lower[source] == model.upper[source]) | (rate == 0)
    whole = network.items.integer[returns.item]
    most = returns.quantity + rate * model.upper[source]
    most = np.where(whole, np.floor(most + 1e-9), most)
    soft, left = _forgo(model, ledger, "leave", returns, returns.uncollected_cost)
    model.integer[left] = whole[soft]
    model.cap(collected, most)
    certain = known & np.isnan(returns.uncollected_cost)
    model.lower[collected[certain]] = most[certain]
    upper = np.where(known, most, returns.quantity)
    lower = np.where(
        whole & ~known, upper - rounding(returns.quantity, returns.quantity + rate * model.upper[source]), upper
    )
    each = np.arange(len(returns))
    terms = ((each, collected, 1.0), (soft, left, 1.0), (each, source, np.where(known, 0.0, -rate)))
    model.add_rows("returns", len(returns), *terms, lower=lower, upper=upper)
