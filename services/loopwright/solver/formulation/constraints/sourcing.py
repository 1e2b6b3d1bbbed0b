"""Sourcing: one origin for what a site receives, one destination for what it ships, or a cap on an origin's share."""

from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.constraints.balance import Balances
from loopwright.solver.formulation.constraints.buyback import Buyback
from loopwright.solver.formulation.model import Alias, Model
from loopwright.solver.keys import group, total
from loopwright.solver.milp import Role, widened
from loopwright.study.network import Network, Sourcing


@dataclass(frozen=True)
class _Trades:
    """Lanes, or responses to buy-back offers: whatever makes one site the partner of another."""

    origin: Ints
    destination: Ints
    item: Ints
    period: Ints


@dataclass(frozen=True)
class RivalTrades:
    """The trades that have rivals: each one's own column, that of its assignment, and the choice that this is in."""

    trades: Ints
    assigned: Ints
    choice: Ints


def assign_partners(
    model: Model, network: Network, shipped: Ints, buyback: Buyback, balances: Balances, ceiling: Floats
) -> list[RivalTrades]:
    """flow <= bound × assigned, and response <= assigned. Returns those of sources, then those of destinations."""
    lanes, sites, offers, offer = network.lanes, network.sites, network.offers, network.responses.offer
    if not (sites.single_source.any() or sites.single_destination.any()):
        return []
    assignments = []
    known, aliased = _known_flow(model, balances), buyback.bound_lanes.copy()
    for inward in (True, False):
        rules, site = (sites.single_source, lanes.destination) if inward else (sites.single_destination, lanes.origin)
        period = lanes.arrival if inward else lanes.period
        ruled = (rules[site, period] != Sourcing.FREE) & (model.upper[shipped] > 0)
        lane = np.flatnonzero(ruled if inward else ruled & ~buyback.bound_lanes)
        response = np.arange(0 if inward else len(offer))
        trades = _Trades(
            np.append(lanes.origin[lane], network.responses.customer[response]),
            np.append(lanes.destination[lane], offers.site[offer[response]]),
            np.append(lanes.item[lane], offers.item[offer[response]]),
            np.append(period[lane], offers.period[offer[response]]),
        )
        columns, choice = _choose(model, network, trades, inward)
        own, rivalled = np.append(shipped[lane], buyback.responded[response]), columns >= 0
        assignments.append(RivalTrades(own[rivalled], columns[rivalled], choice[rivalled]))
        assigned, responding = np.split(columns, [len(lane)])
        response, responding = response[responding >= 0], responding[responding >= 0]
        case, _ = group(offers.item[offer[response]], offers.period[offer[response]])
        model.add_implications("response_if_assigned", buyback.responded[response], responding, case)

        lane, assigned = lane[assigned >= 0], assigned[assigned >= 0]
        node = (model.layout.head if inward else model.layout.tail)[shipped[lane]]
        pair, first = group(node, assigned)
        # Where one lane would carry all of a known amount, its flow is a multiple of the assignment.
        whole = (np.bincount(pair)[pair] == 1) & (known[node] > 0) & ~aliased[lane]
        model.aliases.append(Alias(shipped[lane[whole]], assigned[whole], known[node[whole]]))
        aliased[lane[whole]] = True
        model.add_gates("assigned", assigned[first], ceiling[node[first]], (pair[~whole], shipped[lane[~whole]], 1.0))
    return assignments


def cap_source_shares(model: Model, network: Network, shipped: Ints, ceiling: Floats) -> None:
    """flow from an origin <= share × received, for each item, period and scenario."""
    lanes, shares = network.lanes, network.sites.max_source_share
    if shares is None:
        return
    share = shares[lanes.destination, lanes.arrival]
    lane = np.flatnonzero(share < 1)
    head = model.layout.head[shipped[lane]]
    node, first = group(head)
    at = lane[first]
    received = model.add_columns(
        "receive",
        ceiling[head[first]],
        site=lanes.destination[at],
        item=lanes.item[at],
        period=lanes.arrival[at],
        scenario=lanes.scenario[at],
    )
    model.add_rows(
        "received", len(at), (node, shipped[lane], 1.0), (np.arange(len(at)), received, -1.0), lower=0.0, upper=0.0
    )
    row, first = group(node, lanes.origin[lane])
    most = (np.arange(len(first)), received[node[first]], -share[lane[first]])
    model.add_rows("source_share", len(first), (row, shipped[lane], 1.0), most, upper=0.0)
    model.cap(shipped[lane], share[lane] * ceiling[head])


def _choose(model: Model, network: Network, trades: _Trades, inward: bool) -> tuple[Ints, Ints]:
    """sum(assigned) <= 1 for each choice. Returns each trade's assignment column (-1 without a rival) and choice."""
    site, partner = (trades.destination, trades.origin) if inward else (trades.origin, trades.destination)
    rule = (network.sites.single_source if inward else network.sites.single_destination)[site, trades.period]
    period = trades.period if network.settings.assignments == "period" else np.full(len(site), -1)
    choice, _ = group(site, np.where(rule == Sourcing.PER_ITEM, trades.item, -1), period)
    option, first = group(choice, partner)
    rivalled = np.bincount(choice[first])[choice[first]] > 1
    first = first[rivalled]
    assigned = model.add_columns(
        "assign",
        np.ones(len(first)),
        integer=True,
        role=Role.SWITCH,
        site=trades.origin[first],
        destination=trades.destination[first],
        period=period[first],
    )
    row, choices = group(choice[first])
    model.add_rows("one_partner", len(choices), (row, assigned, 1.0), upper=1.0)
    columns = np.full(len(rivalled), -1)
    columns[rivalled] = assigned
    return columns[option], choice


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
