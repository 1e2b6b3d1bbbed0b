"""What a plan puts against each bound of the table `capacities`."""

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.plans import movements
from loopwright.plans.keys import capacity_keys, total_by
from loopwright.plans.plan import Plan
from loopwright.study.network import Counts, Network


def in_force(network: Network, plan: Plan) -> Bools:
    """By bound: whether its site is open, and has its option if it names one."""
    bounds = network.capacities
    # Position -1, for a bound without an option, finds the appended True.
    return np.asarray(plan.open[bounds.site, bounds.period] & np.append(plan.chosen, True)[bounds.option])


def counted_volumes(network: Network, plan: Plan) -> Floats:
    """By bound: the volume of its items, as its `counts` says. Zero for one that is not in force."""
    bounds, keys, holds = network.capacities, capacity_keys(network), in_force(network, plan)
    leaving, held = movements.leaving(network, plan), movements.at_sites(network, network.stock, plan.stock)
    volumes = np.zeros(len(bounds))
    for counts, movement in (
        (Counts.IN, movements.received(network, plan)),
        (Counts.OUT, leaving),
        (Counts.OUT_AND_STOCK, leaving + held),
    ):
        entries, moved = np.flatnonzero(holds & (bounds.counts == counts)), movement.summed()
        entry, move = keys.take(entries).without("option", "item").matches(moved.keys.without("item"))
        bound, item = entries[entry], moved.keys["item"][move]
        covered = bounds.scope_items[bounds.scope[bound], item]
        volumes += total_by(bound, covered * moved.units[move] * network.items.volume[item], len(bounds))
    return volumes
