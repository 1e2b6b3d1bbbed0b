"""How full each capacity is. One that holds in several scenarios is read where it is fullest."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.plans.accounting import movements
from loopwright.plans.accounting.decisions import link_loads
from loopwright.plans.accounting.equipment import counted_volumes, has_option, hours_worked, in_force
from loopwright.plans.accounting.limits import Standing
from loopwright.plans.accounting.measures import Measures
from loopwright.plans.keys import (
    Key,
    Keys,
    block_keys,
    capacity_keys,
    link_keys,
    machine_keys,
    option_keys,
    process_keys,
    site_keys,
)
from loopwright.plans.plan import Plan
from loopwright.plans.tolerance import rounded
from loopwright.results.result import TABLE_COLUMNS, Row
from loopwright.study.network import Network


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


def utilisation_rows(network: Network, plan: Plan, measures: Measures) -> list[Row]:
    return [row for gauge in gauges_of(network, plan, measures) for row in gauge.rows()]


def gauges_of(network: Network, plan: Plan, measures: Measures) -> list[Gauge]:
    """In the order of the table `utilisation`."""
    gauges = (
        *_of_sites(network, plan),
        *_of_capacities(network, plan),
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


def _of_sites(network: Network, plan: Plan) -> Iterator[Gauge]:
    sites, options = network.sites, network.options
    for column, volume, own, offered in (
        ("capacity", movements.throughput(network, plan), sites.capacity, options.capacity),
        ("storage", movements.volume_in_stock(network, plan), sites.storage, options.storage),
    ):
        yield _gauge("sites", column, *_at_fullest(network, site_keys(network), volume), own.ravel(), plan.open.ravel())
        keys = option_keys(network, np.ones(plan.chosen.shape, dtype=bool))
        keys, used = _at_fullest(network, keys, volume[options.site])
        yield _gauge("options", column, keys, used, offered.ravel(), plan.chosen.ravel())


def _of_capacities(network: Network, plan: Plan) -> Iterator[Gauge]:
    if len(network.capacities):
        used, capacity = counted_volumes(network, plan), network.capacities.capacity
        yield _gauge("capacities", "capacity", capacity_keys(network), used, capacity, in_force(network, plan))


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
    value, most = (np.array([getattr(one, name) for one in standings], dtype=float) for name in ("value", "upper"))
    # A share's room differs by scenario, as its total does.
    keys, _ = _at_fullest(network, keys, value - np.where(np.isfinite(most), most, 0.0))
    fullest = each * len(network.scenarios) + keys["scenario"]
    yield _gauge("limits", "max", keys, value[fullest], most[fullest], np.isfinite(most[fullest]))


def _of_quantities(network: Network, plan: Plan) -> Iterator[Gauge]:
    runs, stock = network.processes, network.stock
    for table, block, used in (
        ("supply", network.supply, plan.bought),
        ("outlets", network.outlets, plan.sent_to_outlets),
    ):
        is_open = plan.open[block.site, block.period]
        yield _gauge(table, "capacity", block_keys(network, block), used, block.capacity, is_open)
    can_run = plan.open[runs.site, runs.period] & has_option(plan, runs.option, runs.period)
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
