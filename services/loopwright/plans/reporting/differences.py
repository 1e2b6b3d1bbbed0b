"""How one plan differs from another of a similar study: in its objectives, its sites and its flows."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from loopwright.plans.reporting.cash import in_cash
from loopwright.plans.tolerance import TOLERANCE, rounded_figure
from loopwright.results.records import OptionTaken, PlanDifferences
from loopwright.results.result import PlanResult, open_sites

_MOST_FLOWS = 20


def differences(base: PlanResult | None, plan: PlanResult | None, sites: Collection[str]) -> PlanDifferences:
    """Only `sites` count as opened or closed: those that are a decision."""
    if base is None or plan is None:
        return {"changes": {}, "opened": [], "closed": [], "moved": None, "flows": [], "flows_changed": None}
    was, now = (dict.fromkeys(open_sites(each)) for each in (base, plan))
    before, after = _flows(base), _flows(plan)
    shifts = {lane: abs(after[lane] - before[lane]) for lane in {**before, **after}}
    moved = (lane for lane in shifts if shifts[lane] > TOLERANCE * max(before[lane], after[lane]))
    largest = sorted(moved, key=lambda lane: -shifts[lane])
    volume = sum(before.values()) + sum(after.values())
    return {
        "changes": {name: rounded_figure(in_cash(plan, name) - in_cash(base, name)) for name in plan.objectives},
        "opened": [site for site in now if site not in was and site in sites],
        "closed": [site for site in was if site not in now and site in sites],
        "moved": rounded_figure(sum(shifts[lane] for lane in largest) / volume) if volume else 0.0,
        "flows": [
            {
                "from": lane[0],
                "to": lane[1],
                "item": lane[2],
                "before": rounded_figure(before[lane]),
                "after": rounded_figure(after[lane]),
            }
            for lane in largest[:_MOST_FLOWS]
        ],
        "flows_changed": len(largest),
    }


def option_rows(plan: PlanResult) -> list[OptionTaken]:
    return [
        {"site": row["site"], "choice": choice, "period": row["period"], "option": option}
        for row in plan.tables.get("sites", ())
        for choice, option in row["options"].items()
    ]


def _flows(plan: PlanResult) -> Mapping[tuple[str, str, str], float]:
    """Expected units over all periods and modes."""
    chance = {row["scenario"]: row["probability"] for row in plan.tables.get("scenarios", ())}
    units: dict[tuple[str, str, str], float] = defaultdict(float)
    for row in plan.tables["flows"]:
        units[row["from"], row["to"], row["item"]] += row["quantity"] * chance.get(row["scenario"], 1.0)
    return units
