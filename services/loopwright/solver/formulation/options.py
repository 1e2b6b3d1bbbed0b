"""Options: the size, technology or material that an open site takes for each of its choices."""

from dataclasses import dataclass, replace

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.balance import Balances
from loopwright.solver.formulation.design import Openings
from loopwright.solver.formulation.ledger import Charges, Ledger
from loopwright.solver.formulation.model import Model
from loopwright.solver.keys import group, join
from loopwright.solver.milp import ONE, ZERO, Role
from loopwright.study.network import Network


@dataclass(frozen=True)
class Choices:
    chosen: Ints
    """By option."""
    active: Ints
    """By option and period: chosen, and its site open."""


@dataclass(frozen=True)
class Shares:
    """The units that leave a balance under an option: all of them if the option is active, otherwise none."""

    option: Ints
    node: Ints
    column: Ints


def within_options(network: Network) -> Network:
    """No site can handle or hold more than the largest option of each of its choices."""
    options, sites = network.options, network.sites

    def bounded(own: Floats, offered: Floats) -> Floats:
        largest, least = np.zeros(len(options.choice_names)), np.full(len(own), np.inf)
        np.maximum.at(largest, options.choice, offered)
        np.minimum.at(least, options.site, largest[options.choice])
        return np.asarray(np.minimum(own, least[:, None]))

    capacity, storage = bounded(sites.capacity, options.capacity), bounded(sites.storage, options.storage)
    return replace(network, sites=replace(sites, capacity=capacity, storage=storage))


def choose_options(model: Model, ledger: Ledger, network: Network, openings: Openings) -> Choices:
    """sum(active) = open for each choice and period, where a site that may change keeps to its one chosen option."""
    options, periods, is_open = network.options, len(network.periods), openings.is_open
    chosen = model.add_columns("choose", np.ones(len(options)), integer=True, role=Role.DESIGN, site=options.site)
    option, period = (key.ravel() for key in np.indices((len(options), periods)))
    site, active = options.site[option], chosen[option]
    varies = (is_open != is_open[:, :1]).any(axis=1)[site]
    active[varies] = model.add_columns("active", np.ones(varies.sum()), site=site[varies], period=period[varies])
    starts = np.where(openings.opens[site, period] == ZERO, ZERO, active)
    starts[varies] = model.add_columns("starts", np.ones(varies.sum()), site=site[varies], period=period[varies])
    for columns, whole, stated in ((active, is_open, varies | (period == 0)), (starts, openings.opens, varies)):
        row, first = group(options.choice[option[stated]], period[stated])
        parts = ((row, columns[stated], 1.0), (np.arange(len(first)), whole[site, period][stated][first], -1.0))
        model.add_rows("one_option", len(first), *parts, lower=0.0, upper=0.0)
    each, own = np.arange(varies.sum()), chosen[option[varies]]
    model.add_rows("active_if_chosen", len(each), (each, active[varies], 1.0), (each, own, -1.0), upper=0.0)
    model.add_rows("starts_if_active", len(each), (each, starts[varies], 1.0), (each, active[varies], -1.0), upper=0.0)
    ever = np.arange(len(each) // periods)
    model.add_rows(
        "ever_active", len(ever), (ever, own[::periods], 1.0), (each // periods, active[varies], -1.0), upper=0.0
    )
    row, first = group(options.choice[option[varies]][::periods])
    model.add_rows("one_choice", len(first), (row, own[::periods], 1.0), upper=1.0)
    ledger.add(Charges(active, options.fixed[option], site, period, option=option))
    ledger.add(Charges(starts, options.opening[option], site, period, option=option))
    return Choices(chosen, active.reshape(len(options), periods))


def share_throughput(model: Model, ledger: Ledger, network: Network, balances: Balances) -> Shares:
    """sum(share under each option) = what leaves, for each balance and each choice that has a charge per unit."""
    options, nodes, leaving = network.options, balances.nodes, balances.leaving
    charged = np.flatnonzero(np.isin(options.choice, options.choice[options.measures.any(axis=1)]))
    busy = np.flatnonzero(np.bincount(balances.leaving_node, minlength=len(nodes.site)))
    left, right = join((options.site[charged],), (nodes.site[busy],))
    option, node = charged[left], busy[right]
    site, item, period, scenario = nodes.site[node], nodes.item[node], nodes.period[node], nodes.scenario[node]
    share = model.add_columns(
        "share", np.full(len(node), np.inf), site=site, item=item, period=period, scenario=scenario
    )
    row, first = group(options.choice[option], node)
    stated, move = join((node[first],), (balances.leaving_node,))
    outflow = (stated, leaving.column[move], -leaving.units[move])
    model.add_rows("shares", len(first), (row, share, 1.0), outflow, lower=0.0, upper=0.0)
    ledger.add(Charges(share, options.measures[option], site, period, scenario, item, option=option))
    return Shares(option, node, share)


def limit_by_option(
    model: Model,
    network: Network,
    choices: Choices,
    shares: Shares,
    balances: Balances,
    ceiling: Floats,
    activity: Ints,
) -> None:
    """A share, and a process that needs an option, are zero unless it is active. Shares fit their option's capacity."""
    nodes, runs = balances.nodes, network.processes
    model.cap(shares.column, ceiling[shares.node])
    gate, volume = (
        choices.active[shares.option, nodes.period[shares.node]],
        network.items.volume[nodes.item[shares.node]],
    )
    row, first = group(shares.option, nodes.period[shares.node], nodes.scenario[shares.node])
    option, period = shares.option[first], nodes.period[shares.node[first]]
    most = np.minimum(network.options.capacity[option], network.sites.capacity[network.options.site[option], period])
    model.add_gates("share_fits", gate[first], most, (row, shares.column, volume))
    needs = np.flatnonzero(runs.option >= 0)
    for gates, columns in (
        (gate[volume == 0], shares.column[volume == 0]),
        (choices.active[runs.option[needs], runs.period[needs]], activity[needs]),
    ):
        model.add_gates("needs_option", gates, model.upper[columns], (np.arange(len(gates)), columns, 1.0))


def use_only_with_option(model: Model, network: Network, choices: Choices, used: Ints) -> None:
    """used <= active, for a process that has a fixed charge and needs an option."""
    runs = network.processes
    run = np.flatnonzero((runs.option >= 0) & (used != ONE))
    gate = choices.active[runs.option[run], runs.period[run]]
    model.add_implications("use_if_option", used[run], gate, np.arange(len(run)))
