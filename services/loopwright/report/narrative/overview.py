"""What a reader wants to know first about a plan: which sites it opens, and how well it serves."""

from collections import Counter
from dataclasses import dataclass

from loopwright.report.narrative.echelons import Echelon
from loopwright.report.narrative.options import has_periods
from loopwright.results.phrases import figure, in_period, share_text
from loopwright.results.records import Row
from loopwright.results.result import PlanResult, Result, open_sites
from loopwright.study.network import Network


@dataclass(frozen=True)
class SiteChoice:
    """The sites of one echelon that are open in at least one period."""

    echelon: str
    opened: tuple[str, ...]
    among: int


@dataclass(frozen=True)
class Service:
    """Units over the whole horizon, all items together."""

    delivered: float
    short: float
    collected: float
    uncollected: float
    owed: float
    """Returns that fall due after the last period."""


@dataclass(frozen=True)
class BuybackPrices:
    """The offers for one item that customers take, over all sites and periods."""

    item: str
    lowest: float
    highest: float
    customers: int


def site_choices(plan: PlanResult, echelons: list[Echelon]) -> list[SiteChoice]:
    """One for each echelon other than customers. Without echelons, one for all sites."""
    rows = plan.tables.get("sites", [])
    opened = set(open_sites(plan))
    everywhere = Echelon("sites", tuple(dict.fromkeys(row["site"] for row in rows)), customers=False)
    return [
        SiteChoice(echelon.name, tuple(site for site in echelon.sites if site in opened), len(echelon.sites))
        for echelon in echelons or [everywhere]
        if not echelon.customers
    ]


def service(plan: PlanResult, network: Network | None) -> Service:
    """Expected values, where the study has scenarios."""
    probability = dict(zip(network.scenarios, network.probability.tolist(), strict=True)) if network else {}
    # A what-if may have chances of its own.
    probability |= {row["scenario"]: row["probability"] for row in plan.tables.get("scenarios", ())}

    def total(table: str, column: str) -> float:
        return float(sum(row[column] * probability.get(row["scenario"], 1.0) for row in plan.tables.get(table, ())))

    return Service(
        delivered=total("deliveries", "quantity"),
        short=total("shortages", "quantity"),
        collected=total("returns", "quantity"),
        uncollected=total("returns", "uncollected"),
        owed=total("owed", "quantity"),
    )


def exceeded_limits(result: Result, plan: PlanResult) -> list[str]:
    """The soft limits for which the plan pays a penalty. The hard ones that a baseline passes are its breaches."""
    breaches = result.baseline["breaches"] if result.baseline and result.kind == "baseline" else []
    hard = {breach.get("limit") for breach in breaches}
    passed = (row["limit"] for row in plan.tables.get("limits", ()) if row["beyond"])
    return [name for name in dict.fromkeys(passed) if name not in hard]


def shares_reached(plan: PlanResult) -> dict[str, str]:
    """By limit: the share where it has least room, against its bounds."""
    by_limit: dict[str, list[Row]] = {}
    for row in plan.tables.get("limits", ()):
        if row.get("share") is not None and (row["min"], row["max"]) != (None, None):
            by_limit.setdefault(row["limit"], []).append(row)
    return {name: _share_words(rows, has_periods(plan)) for name, rows in by_limit.items()}


def _share_words(rows: list[Row], dated: bool) -> str:
    def room(row: Row) -> float:
        ends = ((1, row["min"]), (-1, row["max"]))
        return float(min(sign * (row["share"] - bound) for sign, bound in ends if bound is not None))

    row = min(rows, key=room)
    bounds = [
        f"{words} {figure(100 * row[end])}%"
        for end, words in (("min", "at least"), ("max", "at most"))
        if row[end] is not None
    ]
    where = in_period(row["period"] if dated else None) + (f" in scenario {row['scenario']}" if row["scenario"] else "")
    return (
        f"{share_text(row['share'])}{' at worst,' if len(rows) > 1 and where else ''}{where} ({' and '.join(bounds)})"
    )


def options_taken(plan: PlanResult) -> dict[str, list[str]]:
    """The sites that end with each option, which is named with its choice if that has a name."""
    options = {row["site"]: row["options"] for row in plan.tables.get("sites", ()) if row["options"]}
    sites: dict[str, list[str]] = {}
    for site, taken in options.items():
        for choice, option in taken.items():
            sites.setdefault(option if choice in ("", "option") else f"{choice}: {option}", []).append(site)
    return dict(sorted(sites.items()))


def machines_bought(plan: PlanResult) -> dict[str, Counter[str]]:
    """For each kind of machine, how many each site adds over the horizon."""
    bought: dict[str, Counter[str]] = {}
    for row in plan.tables.get("machines", ()):
        if round(row["added"]):
            bought.setdefault(row["machine"], Counter())[row["site"]] += round(row["added"])
    return bought


def buyback_prices(plan: PlanResult) -> list[BuybackPrices]:
    by_item: dict[str, list[Row]] = {}
    for row in plan.tables.get("buyback", ()):
        by_item.setdefault(row["item"], []).append(row)
    return [
        BuybackPrices(
            item,
            min(row["price"] for row in rows),
            max(row["price"] for row in rows),
            len({row["from"] for row in rows}),
        )
        for item, rows in by_item.items()
    ]


def scenario_costs(plan: PlanResult) -> list[Row]:
    """The rows of `scenarios` that hold cost."""
    return [row for row in plan.tables.get("scenarios", ()) if row["measure"] == "cost"]


def capacity_name(row: Row) -> str:
    """A row of `utilisation`, such as "sites.capacity: Lyon, March"."""
    keys = ("site", "option", "to", "item", "mode", "process", "machine", "limit", "period", "scenario")
    return f"{row['table']}.{row['column']}: {', '.join(row[key] for key in keys if row[key] is not None)}"
