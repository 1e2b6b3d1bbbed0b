"""Options: the size, technology or material that an open site takes for each of its choices."""

from dataclasses import dataclass, replace

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.constraints.balance import Balances
from loopwright.solver.formulation.constraints.design import Openings
from loopwright.solver.formulation.ledger import Charges, Ledger
from loopwright.solver.formulation.model import Model
from loopwright.solver.keys import group, join
from loopwright.solver.milp import ONE, ZERO, Role
from loopwright.study.network import Network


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
        largest, least = np.zeros((len(options.choice_names), own.shape[1])), own.copy()
        np.maximum.at(
            largest, options.choice, offered if options.available is None else np.where(options.available, offered, 0)
        )
        np.minimum.at(least, options.site, largest[options.choice])
        return least

    capacity, storage = bounded(sites.capacity, options.capacity), bounded(sites.storage, options.storage)
    return replace(network, sites=replace(sites, capacity=capacity, storage=storage))


def choose_options(model: Model, ledger: Ledger, network: Network, openings: Openings) -> tuple[Ints, Ints]:
    """sum(active) = open for each choice and period.

    Returns the columns `active` by option and period, and the yes/no columns that they follow from.
    """
    options, periods = network.options, len(network.periods)
    unequal = np.zeros(len(options.choice_names), dtype=bool)
    if network.settings.design_changes == "grow" and options.upgrades and periods > 1:
        first = np.searchsorted(options.choice, options.choice)
        unequal[options.choice[(options.capacity != options.capacity[first]).any(axis=1)]] = True
    active, starts, picked = np.full((3, len(options), periods), ZERO)
    for entries, decide in ((~unequal[options.choice], _keep_one), (unequal[options.choice], _allow_upgrades)):
        if entries.any():
            active[entries], starts[entries], picked[entries] = decide(
                model, network, openings, np.flatnonzero(entries)
            )
    # In the first period, a site that is open already pays only for leaving today's option.
    current = np.zeros(len(options), dtype=bool) if options.current is None else options.current
    is_new = ~network.sites.starts_open[options.site] | np.isin(options.choice, options.choice[current]) & ~current
    starts[:, 0] = np.where(is_new, active[:, 0], ZERO)
    if options.available is not None:
        model.cap(active[~options.available], 0.0)
    option, period = (key.ravel() for key in np.indices(active.shape))
    keys = (options.site[option], period)
    ledger.add(Charges(active.ravel(), options.fixed[option, period], *keys, option=option))
    ledger.invest(
        Charges(starts.ravel(), options.opening[option, period], *keys, option=option), options.residual, option
    )
    return np.asarray(active), np.asarray(picked)


def _keep_one(model: Model, network: Network, openings: Openings, entries: Ints) -> tuple[Ints, Ints, Ints]:
    """active <= chosen, with one chosen for the horizon, and sum(starts) = opens."""
    options, periods, is_open = network.options, len(network.periods), openings.is_open
    chosen = model.add_columns(
        "choose", np.ones(len(entries)), integer=True, role=Role.DESIGN, site=options.site[entries]
    )
    option, period = np.repeat(entries, periods), np.tile(np.arange(periods), len(entries))
    site, active = options.site[option], np.repeat(chosen, periods)
    varies = (is_open != is_open[:, :1]).any(axis=1)[site]
    each, own = np.arange(varies.sum()), active[varies]
    active[varies] = model.add_columns("active", np.ones(len(each)), site=site[varies], period=period[varies])
    starts = np.full(len(active), ZERO)
    starts[varies] = model.add_columns("starts", np.ones(len(each)), site=site[varies], period=period[varies])
    for columns, whole, stated in ((active, is_open, varies | (period == 0)), (starts, openings.opens, varies)):
        row, first = group(options.choice[option[stated]], period[stated])
        parts = ((row, columns[stated], 1.0), (np.arange(len(first)), whole[site, period][stated][first], -1.0))
        model.add_rows("one_option", len(first), *parts, lower=0.0, upper=0.0)
    model.add_rows("active_if_chosen", len(each), (each, active[varies], 1.0), (each, own, -1.0), upper=0.0)
    model.add_rows("starts_if_active", len(each), (each, starts[varies], 1.0), (each, active[varies], -1.0), upper=0.0)
    ever = np.arange(len(each) // periods)
    model.add_rows(
        "ever_active", len(ever), (ever, own[::periods], 1.0), (each // periods, active[varies], -1.0), upper=0.0
    )
    row, first = group(options.choice[option[varies]][::periods])
    model.add_rows("one_choice", len(first), (row, own[::periods], 1.0), upper=1.0)
    return active.reshape(-1, periods), starts.reshape(-1, periods), np.repeat(chosen[:, None], periods, axis=1)


def _allow_upgrades(model: Model, network: Network, openings: Openings, entries: Ints) -> tuple[Ints, Ints, Ints]:
    """For each option: sum(it and the larger ones, before) + sum(the others that are no larger, now) <= 1.

    starts = active × (1 - active before), by its three linear bounds.
    """
    options, periods = network.options, len(network.periods)
    option, period = np.repeat(entries, periods), np.tile(np.arange(periods), len(entries))
    site, choice = options.site[option], options.choice[option]
    active = model.add_columns("choose", np.ones(len(site)), integer=True, role=Role.DESIGN, site=site, period=period)
    row, first = group(choice, period)
    parts = ((row, active, 1.0), (np.arange(len(first)), openings.is_open[site, period][first], -1.0))
    model.add_rows("one_option", len(first), *parts, lower=0.0, upper=0.0)

    later = np.flatnonzero(period > 0)
    each, now, before, starts = np.arange(len(later)), active[later], active[later - 1], np.full(len(active), ZERO)
    own, rival = join((choice[later], period[later]), (choice[later], period[later]))
    size = options.capacity[option, period][later]
    column = np.where((size[rival] > size[own]) | (rival == own), before[rival], now[rival])
    model.add_rows("no_smaller", len(each), (own, column, 1.0), upper=1.0)
    new = starts[later] = model.add_columns("starts", np.ones(len(each)), site=site[later], period=period[later])
    model.add_rows("starts_if_new", len(each), (each, now, 1.0), (each, before, -1.0), (each, new, -1.0), upper=0.0)
    model.add_rows("starts_if_active", len(each), (each, new, 1.0), (each, now, -1.0), upper=0.0)
    model.add_rows("starts_once", len(each), (each, new, 1.0), (each, before, 1.0), upper=1.0)
    return active.reshape(-1, periods), starts.reshape(-1, periods), active.reshape(-1, periods)


def share_throughput(model: Model, ledger: Ledger, network: Network, balances: Balances) -> Shares:
    """sum(share under each option) = what leaves, for each balance and each choice that has a charge per unit."""
    options, nodes, leaving = network.options, balances.nodes, balances.leaving
    charged = np.flatnonzero(np.isin(options.choice, options.choice[options.measures.any(axis=(1, 2))]))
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
    ledger.add(Charges(share, options.measures[option, period], site, period, scenario, item, option=option))
    return Shares(option, node, share)


def limit_by_option(
    model: Model,
    network: Network,
    active: Ints,
    shares: Shares,
    balances: Balances,
    ceiling: Floats,
    activity: Ints,
) -> None:
    """A share, and a process that needs an option, are zero unless it is active. Shares fit their option's capacity."""
    nodes, runs = balances.nodes, network.processes
    model.cap(shares.column, ceiling[shares.node])
    gate, volume = (
        active[shares.option, nodes.period[shares.node]],
        network.items.volume[nodes.item[shares.node]],
    )
    row, first = group(shares.option, nodes.period[shares.node], nodes.scenario[shares.node])
    option, period = shares.option[first], nodes.period[shares.node[first]]
    most = np.minimum(
        network.options.capacity[option, period], network.sites.capacity[network.options.site[option], period]
    )
    model.add_gates("share_fits", gate[first], most, (row, shares.column, volume))
    needs = np.flatnonzero(runs.option >= 0)
    for gates, columns in (
        (gate[volume == 0], shares.column[volume == 0]),
        (active[runs.option[needs], runs.period[needs]], activity[needs]),
    ):
        model.add_gates("needs_option", gates, model.upper[columns], (np.arange(len(gates)), columns, 1.0))


def use_only_with_option(model: Model, network: Network, active: Ints, used: Ints) -> None:
    """used <= active, for a process that has a fixed charge and needs an option."""
    runs = network.processes
    run = np.flatnonzero((runs.option >= 0) & (used != ONE))
    gate = active[runs.option[run], runs.period[run]]
    model.add_implications("use_if_option", used[run], gate, np.arange(len(run)))
