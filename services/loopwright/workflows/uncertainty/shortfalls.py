"""Where a design falls short in a Monte Carlo sample: demand not delivered, firm returns left, and rules not kept."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.plans.accounting.returns import uncollected
from loopwright.plans.plan import Design, Plan
from loopwright.plans.tolerance import allowance, rounded_figure
from loopwright.results.records import Cause, Row
from loopwright.results.result import PlanResult
from loopwright.study.magnitudes import magnitudes
from loopwright.study.network import ItemBlock, Network

Place: TypeAlias = tuple[str, str | None, str | None, str | None, str | None]
"""What is missed, the name of its site, lane or limit, the item, the period, and the unit of the amount."""
Shortfall: TypeAlias = tuple[Place, float]


def shortfalls_of(network: Network, plan: Plan, described: PlanResult, firm: Bools) -> tuple[Shortfall, ...]:
    """`firm` marks the streams of returns that had to be collected. To leave the others is a choice."""
    demand, returns, sizes = network.demand, network.returns, magnitudes(network).items
    short, left = demand.quantity - plan.delivered, uncollected(network, plan)
    is_left = firm & (left > allowance(plan.collected + left, sizes[returns.item]))
    exceeded = (
        (("limit", row["limit"], None, _period(network, row["period"]), _unit(network, row["what"])), row["beyond"])
        for row in described.tables["limits"]
        if row["beyond"]
    )
    return _summed(
        (
            *_units(network, "demand", demand, short, short > allowance(demand.quantity, sizes[demand.item])),
            *_units(network, "returns", returns, left, is_left),
            *exceeded,
        )
    )


def broken_rules(network: Network, design: Design, deadline: float, stop: threading.Event) -> tuple[Shortfall, ...]:
    """What would have to bend for a sample without a plan to have one, as far as that is found by the deadline."""
    from loopwright.solver.diagnosis.elastic import Allowance
    from loopwright.solver.diagnosis.infeasible import why_infeasible

    return _summed(_broken(network, cause) for cause in why_infeasible(network, design, Allowance(deadline, stop)))


def shortfall_rows(by_sample: Iterable[Iterable[Shortfall]]) -> list[Row]:
    """The most frequent first, and of those the largest."""
    amounts: defaultdict[Place, list[float]] = defaultdict(list)
    for shortfalls in by_sample:
        for place, amount in shortfalls:
            amounts[place].append(amount)
    return [
        {
            **dict(zip(("what", "name", "item", "period"), keys, strict=True)),
            "samples": len(missed),
            "mean": rounded_figure(sum(missed) / len(missed)) or None,
            "most": rounded_figure(max(missed)) or None,
            "unit": unit,
        }
        for (*keys, unit), missed in sorted(amounts.items(), key=lambda each: (-len(each[1]), -sum(each[1])))
    ]


def _units(network: Network, what: str, block: ItemBlock, amounts: Floats, missed: Bools) -> Iterator[Shortfall]:
    for at in np.flatnonzero(missed).tolist():
        site, item = network.sites.names[block.site[at]], network.items.names[block.item[at]]
        yield (what, site, item, _period(network, network.periods[block.period[at]]), "units"), float(amounts[at])


def _broken(network: Network, cause: Cause) -> Shortfall:
    """A rule that no site, lane or limit stands for has no amount."""
    what = cause["table"] if cause["table"] in ("demand", "returns") else cause.get("column") or cause["table"]
    name = f"{cause['from']} to {cause['to']}" if "from" in cause and "to" in cause else cause.get("site")
    unit = "units" if what in ("demand", "returns") else "share" if what == "max_source_share" else None
    if limit := next((each for each in network.limits if each.name == cause.get("limit")), None):
        what, name, unit = "limit", limit.name, "share" if limit.total else _unit(network, limit.what)
    place = (cause.get("name", what), name, cause.get("item"), _period(network, cause.get("period")), unit)
    return place, cause["amount"] if name else 0.0


def _period(network: Network, period: str | None) -> str | None:
    return period if len(network.periods) > 1 else None


def _unit(network: Network, what: str) -> str | None:
    """Of what a limit counts."""
    if what in network.measures:
        return network.units[network.measures.index(what)]
    return None if what in ("open_sites", "changes") else "units"


def _summed(shortfalls: Iterable[Shortfall]) -> tuple[Shortfall, ...]:
    totals: defaultdict[Place, float] = defaultdict(float)
    for place, amount in shortfalls:
        totals[place] += amount
    return tuple(totals.items())
