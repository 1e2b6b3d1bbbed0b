"""What a reader wants to know first about a plan: which sites it opens, and how well it serves."""

from dataclasses import dataclass

from loopwright.plans.result import PlanResult
from loopwright.report.echelons import Echelon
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


def site_choices(plan: PlanResult, echelons: list[Echelon]) -> list[SiteChoice]:
    """One for each echelon other than customers. Without echelons, one for all sites."""
    rows = plan.tables.get("sites", [])
    opened = {row["site"] for row in rows if row["open"]}
    everywhere = Echelon("sites", tuple(dict.fromkeys(row["site"] for row in rows)), customers=False)
    return [
        SiteChoice(echelon.name, tuple(site for site in echelon.sites if site in opened), len(echelon.sites))
        for echelon in echelons or [everywhere]
        if not echelon.customers
    ]


def service(plan: PlanResult, network: Network | None) -> Service:
    """Expected values, where the study has scenarios."""
    probability = dict(zip(network.scenarios, network.probability.tolist(), strict=True)) if network else {}

    def total(table: str, column: str) -> float:
        return float(sum(row[column] * probability.get(row["scenario"], 1.0) for row in plan.tables.get(table, ())))

    return Service(
        delivered=total("deliveries", "quantity"),
        short=total("shortages", "quantity"),
        collected=total("returns", "quantity"),
        uncollected=total("returns", "uncollected"),
    )


def exceeded_limits(plan: PlanResult) -> list[str]:
    """The soft limits for which the plan pays a penalty."""
    return list(dict.fromkeys(row["limit"] for row in plan.tables.get("limits", ()) if row["beyond"]))
