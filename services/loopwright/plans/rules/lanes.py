"""What lanes may carry together, and from how many places."""

from collections.abc import Iterator

import numpy as np

from loopwright.plans.decisions import link_loads
from loopwright.plans.keys import lane_keys, link_keys
from loopwright.plans.plan import Plan
from loopwright.plans.tolerance import TOLERANCE, exceeds
from loopwright.plans.violation import Violation, violations_where
from loopwright.study.network import Network, Sourcing


def check_lane_capacities(network: Network, plan: Plan) -> Iterator[Violation]:
    """The units of all items that a row of `lanes` covers <= its capacity."""
    load, capacity = link_loads(network, plan), network.links.capacity
    keys = link_keys(network).renamed("site", "from")
    text = "The lane carries {}, above its capacity of {}."
    yield from violations_where(exceeds(load, capacity), "capacity", "flows", keys, text, load, capacity)


def check_sourcing(network: Network, plan: Plan) -> Iterator[Violation]:
    """A single source or destination is the same for all modes and scenarios, and with `horizon` for all periods."""
    flows = lane_keys(network).take(plan.shipped > TOLERANCE)
    shared = ["mode", "scenario", *(["period"] if network.settings.assignments == "horizon" else [])]
    for rule, sourcing, own, other, text in (
        ("single_source", network.sites.single_source, "to", "from", "It receives from {} sites, and may from one."),
        ("single_destination", network.sites.single_destination, "from", "to", "It ships to {} sites, and may to one."),
    ):
        for kind, ignored in ((Sourcing.SINGLE, [*shared, "item"]), (Sourcing.PER_ITEM, shared)):
            bound = flows.take(sourcing[flows[own], flows["period"]] == kind)
            pairs, _ = bound.without(*ignored).grouped()
            choices, choice = pairs.without(other).renamed(own, "site").grouped()
            partners = np.bincount(choice, minlength=len(choices)).astype(np.float64)
            yield from violations_where(partners > 1, rule, "sites", choices, text, partners, np.ones(len(choices)))
