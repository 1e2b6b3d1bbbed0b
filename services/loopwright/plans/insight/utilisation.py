"""How full each capacity is. One that holds in several scenarios or periods is read where it is fullest."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.plans import movements
from loopwright.plans.decisions import link_loads
from loopwright.plans.equipment import hours_worked
from loopwright.plans.keys import Key, Keys, block_keys, link_keys, machine_keys, process_keys, site_keys, total_by
from loopwright.plans.limits import Standing
from loopwright.plans.measures import Measures
from loopwright.plans.plan import Plan
from loopwright.plans.result import TABLE_COLUMNS, Row
from loopwright.plans.tolerance import rounded
from loopwright.study.network import Counts, Network


@dataclass(frozen=True)
class Gauge:
    """The finite capacities that one column of the study gives to what is open or used."""

    table: str
    column: str
    entries: Ints
    """Positions in the network's flattened array. For limits, among the spans of all limits in order."""
    keys: Keys
    used: Floats
    capacity: Floats

    def rows(self) -> list[Row]:
        blank = dict.fromkeys(TABLE_COLUMNS["utilisation"]) | {"table": self.table, "column": self.column}
        keys = self.keys.without(*set(self.keys.columns).difference(blank))
        share = np.divide(self.used, self.capacity, out=np.zeros(len(self.used)), where=self.capacity > 0)
        return [
            blank | row if row["capacity"] > 0 else blank | row | {"share": None}
            for row in keys.rows(used=rounded(self.used), capacity=rounded(self.capacity), share=rounded(share))
        ]


def gauges_of(network: Network, plan: Plan, measures: Measures) -> list[Gauge]:
    """In the order of the table `utilisation`."""
    leaving = movements.leaving(network, plan)
    gauges = (
        *_of_sites(network, plan, leaving),
        *_of_capacities(network, plan, leaving),
        *_of_machines(network, plan),
        *_of_limits(network, measures.standings),
        *_of_quantities(network, plan),
    )
    return [gauge for gauge in gauges if len(gauge.entries)]


def _gauge(table: str, column: str, keys: Keys, used: Floats, capacity: Floats, shown: Bools) -> Gauge:
    entries = np.flatnonzero(shown & np.isfinite(capacity))
    return Gauge(table, column, entries, keys.take(entries), used[entries], capacity[entries])


def _at_fullest(network: Network, keys: Keys, by_scenario: Floats) -> tuple[Keys, Floats]:
    used = by_scenario.reshape(len(keys), len(network.scenarios))
    return Keys((*keys.keys, Key("scenario", used.argmax(axis=1), network.scenarios))), used.max(axis=1)


def _of_sites(network: Network, plan: Plan, leaving: movements.Movement) -> Iterator[Gauge]:
    sites, options = network.sites, network.options
    for column, volume, own, offered in (
        ("capacity", movements.volume_by_site(network, leaving), sites.capacity, options.capacity),
        ("storage", movements.volume_in_stock(network, plan), sites.storage, options.storage),
    ):
        yield _gauge("sites", column, *_at_fullest(network, site_keys(network), volume), own.ravel(), plan.open.ravel())
        period = np.where(plan.open, volume.max(axis=2), -1.0).argmax(axis=1)[options.site]
        option = Key("option", np.arange(len(options)), options.names)
        keys = Keys((Key("site", options.site, sites.names), option, Key("period", period, network.periods)))
        yield _gauge("options", column, *_at_fullest(network, keys, volume[options.site, period]), offered, plan.chosen)


def _of_capacities(network: Network, plan: Plan, leaving: movements.Movement) -> Iterator[Gauge]:
    bounds = network.capacities
    if not len(bounds):
        return
    keys = Keys(
        (
            Key("site", bounds.site, network.sites.names),
            Key("option", bounds.option, (*network.options.names, None)),
            Key("item", bounds.scope, bounds.scopes),
            Key("period", bounds.period, network.periods),
            Key("scenario", bounds.scenario, network.scenarios),
        )
    )
    in_force = plan.open[bounds.site, bounds.period] & np.append(plan.chosen, True)[bounds.option]
    used = np.zeros(len(bounds))
    for counts, movement in (
        (Counts.IN, movements.received(network, plan)),
        (Counts.OUT, leaving),
        (Counts.OUT_AND_STOCK, leaving + movements.at_sites(network, network.stock, plan.stock)),
    ):
        entries, moved = np.flatnonzero(in_force & (bounds.counts == counts)), movement.summed()
        bound, move = keys.take(entries).without("option", "item").matches(moved.keys.without("item"))
        bound, item = entries[bound], moved.keys["item"][move]
        volume = bounds.scope_items[bounds.scope[bound], item] * moved.units[move] * network.items.volume[item]
        used += total_by(bound, volume, len(bounds))
    yield _gauge("capacities", "capacity", keys, used, bounds.capacity, in_force)


def _of_machines(network: Network, plan: Plan) -> Iterator[Gauge]:
    count = np.round(plan.machines).ravel()
    hours = np.where(count > 0, network.machines.hours.ravel(), 0.0) * count
    keys, worked = _at_fullest(network, machine_keys(network), hours_worked(network, plan))
    yield _gauge("machines", "hours", keys, worked, hours, count > 0)


def _of_limits(network: Network, standings: tuple[Standing, ...]) -> Iterator[Gauge]:
    spans = standings[:: len(network.scenarios)]
    each = np.arange(len(spans))
    names, periods = [span.limit.name for span in spans], [span.period for span in spans]
    keys = Keys((Key("limit", each, names), Key("period", each, periods)))
    keys, used = _at_fullest(network, keys, np.array([standing.value for standing in standings], dtype=float))
    most = np.array([span.limit.upper for span in spans], dtype=float)
    yield _gauge("limits", "max", keys, used, most, np.isfinite(most))


def _of_quantities(network: Network, plan: Plan) -> Iterator[Gauge]:
    runs, stock = network.processes, network.stock
    for table, block, used in (
        ("supply", network.supply, plan.bought),
        ("outlets", network.outlets, plan.sent_to_outlets),
    ):
        is_open = plan.open[block.site, block.period]
        yield _gauge(table, "capacity", block_keys(network, block), used, block.capacity, is_open)
    can_run = plan.open[runs.site, runs.period] & np.append(plan.chosen, True)[runs.option]
    yield _gauge("processes", "capacity", process_keys(network), plan.activity, runs.capacity, can_run)

    # The last period's bound is the lesser of two columns. One that the period before lacks is taken for `final_max`.
    keys, is_open = block_keys(network, stock), plan.open[stock.site, stock.period]
    last, before = stock.period == len(network.periods) - 1, stock.period == len(network.periods) - 2
    earlier = keys.take(before).without("period").find(keys.without("period"))
    final = last & (stock.capacity != np.append(stock.capacity[before], np.inf)[earlier])
    yield _gauge("stock", "capacity", keys, plan.stock, stock.capacity, is_open & ~final)
    yield _gauge("stock", "final_max", keys, plan.stock, stock.capacity, is_open & final & (stock.capacity > 0))
    loads = link_loads(network, plan)
    yield _gauge("lanes", "capacity", link_keys(network), loads, network.links.capacity, loads > 0)
