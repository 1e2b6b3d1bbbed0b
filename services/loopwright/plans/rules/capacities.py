"""The further bounds that the table `capacities` gives a site."""

from collections.abc import Iterator

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.plans import movements
from loopwright.plans.keys import Key, Keys, total_by
from loopwright.plans.movements import Movement
from loopwright.plans.plan import Plan
from loopwright.plans.tolerance import exceeds, falls_short
from loopwright.plans.violation import Violation, violations_where
from loopwright.study.network import Counts, Network


def check_capacities(network: Network, plan: Plan) -> Iterator[Violation]:
    """min <= the volume of the row's items <= capacity, while the site is open and has the row's option."""
    bounds = network.capacities
    if not len(bounds):
        return
    in_force = plan.open[bounds.site, bounds.period] & np.append(plan.chosen, True)[bounds.option]
    leaving, held = movements.leaving(network, plan), movements.at_sites(network, network.stock, plan.stock)
    for counts, movement, verb in (
        (Counts.IN, movements.received(network, plan), "arrives"),
        (Counts.OUT, leaving, "leaves"),
        (Counts.OUT_AND_STOCK, leaving + held, "leaves or is held"),
    ):
        entries = np.flatnonzero(in_force & (bounds.counts == counts))
        keys = _keys(network, entries)
        volume, most, least = _volumes(network, keys, movement), bounds.capacity[entries], bounds.minimum[entries]
        text = f"A volume of {{}} {verb}, above the capacity of {{}}."
        yield from violations_where(exceeds(volume, most), "capacity", "sites", keys, text, volume, most)
        text = f"A volume of {{}} {verb}, below the minimum of {{}}."
        yield from violations_where(falls_short(volume, least), "min_throughput", "sites", keys, text, volume, least)


def _keys(network: Network, entries: Ints) -> Keys:
    bounds = network.capacities
    return Keys(
        (
            Key("site", bounds.site, network.sites.names),
            Key("option", bounds.option, (*network.options.names, None)),
            Key("item", bounds.scope, bounds.scopes),
            Key("period", bounds.period, network.periods),
            Key("scenario", bounds.scenario, network.scenarios),
        )
    ).take(entries)


def _volumes(network: Network, bounds: Keys, movement: Movement) -> Floats:
    moved = movement.summed()
    bound, entry = bounds.without("option", "item").matches(moved.keys.without("item"))
    item = moved.keys["item"][entry]
    covered = network.capacities.scope_items[bounds["item"][bound], item]
    return total_by(bound, covered * moved.units[entry] * network.items.volume[item], len(bounds))
