"""What helps a reader of the page to choose among many plans: the chart's data, the advice, and the sites at stake."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from loopwright.report.narrative.amounts import amount
from loopwright.report.narrative.fronts import design_names, service_columns
from loopwright.report.narrative.sweeps import compared_totals, setting_text, varied_names
from loopwright.results.phrases import change_text, share_text
from loopwright.results.records import Row, SiteUsage
from loopwright.results.result import Result, open_sites, unit_of

_MOST_SITES = 60
_SITE_USE: Mapping[SiteUsage, str] = {"always": "In every plan", "sometimes": "In some plans", "never": "In no plan"}
_FACTOR = re.compile(r"[x×*](\d+\.?\d*|\.\d+)")


@dataclass(frozen=True)
class SiteGroup:
    name: str
    count: int
    sites: list[tuple[str, int]]
    """The first few, each with the number of plans that open it."""


def chart_data(result: Result) -> Row | None:
    if result.kind not in ("front", "sweep") or len(result.plans) < 2:
        return None
    senses = {objective.name: objective.sense for objective in result.objectives}
    quantities = [
        {"name": name, "unit": unit_of(result, name), "sense": senses.get(name), "values": values}
        for name, values in compared_totals(result).items()
    ]
    if result.kind == "front":
        return {"quantities": quantities, "recommended": _knee(result), **_front_marks(result)}
    varied = varied_names(result)
    factors = [name for name in varied if all(_FACTOR.fullmatch(str(c["varied"].get(name))) for c in result.cases)]
    cases = [
        {
            "plan": case["plan"],
            "texts": [setting_text(case["varied"].get(name)) for name in varied],
            "numbers": [_number(case["varied"].get(name), name in factors) for name in varied],
        }
        for case in result.cases
    ]
    return {"quantities": quantities, "varied": varied, "factors": factors, "cases": cases}


def _front_marks(result: Result) -> Row:
    """The proved bound by objective, the plans of each design, and what a plan's label adds to its objectives."""
    if not (front := result.front):
        return {}
    names, shares = design_names(front), service_columns(front)
    return {
        "bound": [[corner["values"][each.name] for corner in front.get("bound", ())] for each in result.objectives],
        "designs": [design["plans"] for design in front.get("designs", ())],
        "servingLess": [at for at, point in enumerate(front.get("points", ())) if point["serves_less"]],
        "notes": [
            [f"design {names[at]}", *(f"{heading}: {share_text(own[at])}" for heading, own in shares.items())]
            for at in sorted(names)
        ],
    }


def plan_names(result: Result) -> list[str]:
    if result.comparison:
        named = {row["plan"]: row["name"] for row in reversed(result.comparison)}
        return [named.get(position, str(position + 1)) for position in range(len(result.plans))]
    names = []
    for position, plan in enumerate(result.plans):
        settings = ", ".join(f"{name} = {setting_text(value)}" for name, value in (plan.case or {}).items())
        remark = "recommended" if position == _knee(result) else settings
        names.append(f"{position + 1} ({remark})" if remark else str(position + 1))
    return names


def advice(result: Result) -> str | None:
    """What the knee gives up and gains against the plan that is best on the first objective."""
    knee = _knee(result)
    if knee is None or len(result.plans) < 2:
        return None
    first = result.objectives[0]
    sign = 1 if first.sense == "min" else -1
    best = min(range(len(result.plans)), key=lambda position: sign * result.plans[position].objectives[first.name])
    passed_over = result.front and any(point["serves_less"] for point in result.front.get("points", ()))
    among = " among the plans that serve as well as the cheapest" if passed_over else ""
    start, other = f"Plan {knee + 1} is recommended, as the best balance of the objectives{among}.", result.plans[best]
    if best == knee:
        return f"{start} It is also the best on {first.name}."
    changes = [
        change_text(name, other.objectives[name], value, unit_of(result, name), amount)
        for name, value in result.plans[knee].objectives.items()
    ]
    return f"{start} Against plan {best + 1}, the best on {first.name}: {'; '.join(changes)}."


def site_groups(result: Result) -> list[SiteGroup]:
    """Sites that every plan opens are safe to decide on before the plan is chosen."""
    sites = result.front.get("sites") if result.front else None
    if not sites or len(result.plans) < 2 or not any(sites.values()):
        return []
    opened = Counter(site for plan in result.plans for site in open_sites(plan))
    groups = []
    for key, name in _SITE_USE.items():
        counts = sorted(((site, opened[site]) for site in sites[key]), key=lambda pair: -pair[1])
        groups.append(SiteGroup(name, len(counts), counts[:_MOST_SITES]))
    return groups


def _knee(result: Result) -> int | None:
    return result.front.get("knee") if result.front else None


def _number(value: object, is_factor: bool) -> float | None:
    if is_factor:
        return float(str(value)[1:])
    return value if isinstance(value, int | float) else None
