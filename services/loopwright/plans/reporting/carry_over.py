"""Carries a result's plan over to a network that may have changed in any way since, by the names in its tables.

What no longer exists is passed over, and what is new is left undecided. Only `sites` has rows for what was idle, so
any other thing that is new, between names that the plan knows, is taken for one that it left unused.
"""

import math
from collections.abc import Sequence

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.plans.accounting.equipment import choice_labels
from loopwright.plans.keys import (
    Key,
    Keys,
    block_keys,
    lane_keys,
    link_keys,
    machine_keys,
    named_key,
    process_keys,
    response_keys,
    site_keys,
)
from loopwright.plans.plan import Hint
from loopwright.plans.reporting.rows import Tables, keys_of_rows
from loopwright.results.result import Row
from loopwright.study.network import Network, design_sites
from loopwright.study.reading.declarations import UNNAMED_PERIOD

_NAMED_IN = {
    "site": ("sites",),
    "period": ("sites",),
    "scenario": ("scenarios", "flows"),
    "item": ("flows", "supply", "deliveries", "shortages", "returns"),
    "process": ("processes",),
    "machine": ("machines",),
}
"""The tables that show which names a plan knew."""
_UNNAMED = {"period": UNNAMED_PERIOD, "scenario": None}


def carry_over(network: Network, tables: Tables) -> tuple[Hint, float]:
    """The plan as a hint, and how well it fits: the share of its flows, or else of its design, that has a place."""
    earlier, lanes, links = _EarlierPlan(tables), lane_keys(network), network.links
    flows = earlier.rows_with("flows", "quantity")
    shipped = earlier.stated(lanes, flows, "quantity")
    carrying = shipped > 0
    link_used = earlier.used(link_keys(network), "lane", unjudged="item")
    link_used[links.member_link[carrying[links.member_lane]]] = 1.0
    is_open = earlier.stated(site_keys(network), tables.get("sites", ()), "open").reshape(network.sites.status.shape)
    machines = earlier.stated(machine_keys(network), earlier.rows_with("machines", "count"), "count")
    responses = response_keys(network, np.arange(len(network.responses)))
    hint = Hint(
        open=is_open,
        chosen=_chosen(network, earlier, is_open),
        machines=machines.reshape(len(network.machines), len(network.periods)),
        link_used=link_used,
        supply_used=earlier.used(
            block_keys(network, network.supply), "supply", earlier.rows_with("supply", "quantity")
        ),
        process_used=earlier.used(process_keys(network), "process", earlier.rows_with("processes", "quantity")),
        responded=earlier.stated(responses, tables.get("buyback", ())),
        known_lanes=~np.isnan(shipped),
        lanes=np.flatnonzero(carrying),
        shipped=shipped[carrying],
    )
    placed = len(np.unique(earlier.matches(lanes.take(carrying), flows)[1]))
    shares = [placed / len(flows)] if flows else []
    if sites := earlier.names["site"] - set(np.array(network.sites.names, dtype=object)[~design_sites(network)]):
        shares.append(np.count_nonzero(design_sites(network) & ~np.isnan(is_open).all(axis=1)) / len(sites))
    return hint, float(max(shares, default=bool(earlier.names["site"])))


class _EarlierPlan:
    """Answers for today's entries, given by their keys."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.names = {
            column: {row.get(column) for table in among for row in tables.get(table, ())}
            for column, among in _NAMED_IN.items()
        }

    def rows_with(self, table: str, column: str) -> list[Row]:
        return [row for row in self.tables.get(table, ()) if 0 < (row.get(column) or 0) < math.inf]

    def stated(self, keys: Keys, rows: Sequence[Row], column: str | None = None) -> Floats:
        """The figure in each entry's row, or 1 for having one. Without a row: 0 if its names are known, else NaN."""
        values = np.where(self._knows(keys), 0.0, np.nan)
        entry, row = self.matches(keys, rows)
        figures = np.array([(each.get(column) or 0.0) if column else 1.0 for each in rows], dtype=np.float64)
        np.fmax.at(values, entry, figures[row])
        return values

    def used(self, keys: Keys, what: str, busy: Sequence[Row] = (), unjudged: str = "") -> Floats:
        """A charge was paid, or would be for the `busy` rows. A new name under `unjudged` makes no entry new."""
        keys = keys.without("scenario")
        values = np.where(self._knows(keys.without(unjudged)), 0.0, np.nan)
        paid = [row for row in self.tables.get("used", ()) if row.get("what") == what]
        values[self.matches(keys, [*paid, *busy])[0]] = 1.0
        return values

    def matches(self, keys: Keys, rows: Sequence[Row]) -> tuple[Ints, Ints]:
        """Every pair of an entry and a row that is about it, as their two positions."""
        if not rows or not len(keys):
            return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        keys = self._comparable(keys)
        stated, named = keys_of_rows(rows, keys)
        entry, row = keys.matches(stated.take(named))
        return entry, np.flatnonzero(named)[row]

    def _knows(self, keys: Keys) -> Bools:
        known = np.ones(len(keys), dtype=bool)
        for key in self._comparable(keys).keys:
            if (names := self.names.get("site" if key.column in ("from", "to") else key.column)) is not None:
                known &= np.array([name in names for name in key.names], dtype=bool)[key.positions]
        return known

    def _comparable(self, keys: Keys) -> Keys:
        """Where either study names no periods, or no scenarios, what holds in its one holds in each of the other's."""
        for key in keys.keys:
            if key.column in _UNNAMED:
                unnamed, then = {_UNNAMED[key.column]}, self.names[key.column]
                if then <= unnamed or set(key.names) == unnamed - then:
                    keys = keys.without(key.column)
        return keys


def _chosen(network: Network, earlier: _EarlierPlan, is_open: Floats) -> Floats:
    """A choice is undecided where its site is new, or was open with an option that is gone."""
    options, shape = network.options, (len(network.options), len(network.periods))
    option, period = np.indices(shape).reshape(2, -1)
    keys = Keys(
        (
            Key("site", options.site[option], network.sites.names),
            named_key("choice", choice_labels(network), options.choice[option]),
            named_key("option", options.names, option),
            Key("period", period, network.periods),
        )
    )
    rows = [
        {**site, "choice": choice, "option": name}
        for site in earlier.tables.get("sites", ())
        for choice, name in (site.get("options") or {}).items()
    ]
    entry, row = earlier.matches(keys, rows)
    # A study without periods takes the last option of a site that had several.
    decision = options.choice[option] * shape[1] + period
    taken = np.full(len(options.choice_names) * shape[1], -1)
    entry = entry[np.argsort(row, kind="stable")]
    taken[decision[entry]] = entry
    chosen = np.where(taken[decision] >= 0, taken[decision] == np.arange(len(keys)), np.nan).reshape(shape)
    return np.where(is_open[options.site] == 0, 0.0, chosen)
