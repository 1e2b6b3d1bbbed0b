"""Single sourcing: one origin for what a site receives, or one destination for what it ships."""

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.balance import Balances
from loopwright.solver.formulation.model import Alias, Model, widened
from loopwright.solver.keys import group, total
from loopwright.solver.milp import Role
from loopwright.study.network import Network, Sourcing


def assign_partners(model: Model, network: Network, shipped: Ints, balances: Balances, ceiling: Floats) -> None:
    lanes, sites = network.lanes, network.sites
    known = _known_flow(model, balances)
    sides = (
        (sites.single_source, lanes.destination, lanes.origin, model.layout.head[shipped]),
        (sites.single_destination, lanes.origin, lanes.destination, model.layout.tail[shipped]),
    )
    aliased = np.zeros(len(lanes), dtype=bool)
    for rules, site, partner, node in sides:
        rule = rules[site, lanes.period]
        lane = np.flatnonzero((rule != Sourcing.FREE) & (model.upper[shipped] > 0))
        if not len(lane):
            continue
        assigned = _choose(model, network, lane, rule[lane], site[lane], partner[lane])
        lane, assigned = lane[assigned >= 0], assigned[assigned >= 0]
        pair, first = group(node[lane], partner[lane])
        amount = known[node[lane]]
        # Where one lane would carry all of a known amount, its flow is a multiple of the assignment.
        whole = (np.bincount(pair)[pair] == 1) & (amount > 0) & ~aliased[lane]
        model.aliases.append(Alias(shipped[lane[whole]], assigned[whole], amount[whole]))
        aliased[lane[whole]] = True
        flow = (pair[~whole], shipped[lane[~whole]], 1.0)
        model.add_gates("assigned", assigned[first], ceiling[node[lane[first]]], flow)


def _choose(model: Model, network: Network, lane: Ints, rule: Ints, site: Ints, partner: Ints) -> Ints:
    """sum(assigned) <= 1 for each choice. Returns each lane's assignment column, or -1 where it has no rival."""
    lanes = network.lanes
    period = lanes.period[lane] if network.settings.assignments == "period" else np.full(len(lane), -1)
    choice, _ = group(site, np.where(rule == Sourcing.PER_ITEM, lanes.item[lane], -1), period)
    option, first = group(choice, partner)
    rivalled = np.bincount(choice[first])[choice[first]] > 1
    first = first[rivalled]
    origin, destination = lanes.origin[lane[first]], lanes.destination[lane[first]]
    assigned = model.add_columns(
        "assign",
        np.ones(len(first)),
        integer=True,
        role=Role.SWITCH,
        site=origin,
        destination=destination,
        period=period[first],
    )
    row, choices = group(choice[first])
    model.add_rows("one_partner", len(choices), (row, assigned, 1.0), upper=1.0)
    columns = np.full(len(rivalled), -1)
    columns[rivalled] = assigned
    return columns[option]


def _known_flow(model: Model, balances: Balances) -> Floats:
    """What the lanes of each balance carry in all, where they run one way and all else is fixed; otherwise 0."""
    entries = widened(balances.matrix, len(model)).tocoo()
    count, lane = entries.shape[0], model.layout.role[entries.col] == Role.LANE
    varies = ~lane & (model.lower[entries.col] != model.upper[entries.col])
    inward, outward, unknown = (
        np.bincount(entries.row[kind], minlength=count) > 0
        for kind in (lane & (entries.data > 0), lane & (entries.data < 0), varies)
    )
    rest = total(entries.row, np.where(lane, 0.0, entries.data * model.lower[entries.col]), count)
    return np.where(unknown | (inward & outward), 0.0, np.where(inward, -rest, rest))
