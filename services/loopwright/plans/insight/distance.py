"""How far delivered demand travels on its last leg."""

from collections import defaultdict

from loopwright.plans.tolerance import TOLERANCE
from loopwright.results.result import PlanResult


def delivered_by_distance(plan: PlanResult) -> dict[float | None, float]:
    """Expected units over all periods, by km. None stands for lanes that have no distance.

    A site delivers what reaches it in the mix in which it arrives. What it delivers beyond that was made or held there,
    and travels 0 km.
    """
    chance = {row["scenario"]: row["probability"] for row in plan.tables.get("scenarios", ())}
    delivered: dict[tuple[str, str, str], float] = defaultdict(float)
    for row in plan.tables.get("deliveries", ()):
        delivered[row["site"], row["item"], row["scenario"]] += row["quantity"]
    arriving: dict[tuple[str, str, str], list[tuple[float | None, float]]] = defaultdict(list)
    for row in plan.tables.get("flows", ()):
        if (key := (row["to"], row["item"], row["scenario"])) in delivered:
            arriving[key].append((row.get("distance"), row["quantity"]))
    units: dict[float | None, float] = defaultdict(float)
    for key, quantity in delivered.items():
        arrived, probability = sum(part for _, part in arriving[key]), chance.get(key[2], 1.0)
        for distance, part in arriving[key]:
            units[distance] += probability * part * quantity / max(arrived, quantity)
        if quantity > arrived * (1 + TOLERANCE):
            units[0.0] += probability * (quantity - arrived)
    return dict(units)
