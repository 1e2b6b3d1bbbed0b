"""Seeded closed loops, large enough for the tuned search and small enough for a plain solver to prove."""

import numpy as np


def closed_loop(seed, *, customers=24, plants=3, depots=6, periods=3, products=2, single_source="no"):
    random = np.random.default_rng(seed)
    load = customers * products * 100

    def sites(group, count, share, **more):
        return [
            {
                "site": f"{group} {number}",
                "group": group,
                "latitude": round(random.uniform(42, 54), 2),
                "longitude": round(random.uniform(0, 20), 2),
                **({"capacity": int(load * share * random.uniform(0.7, 1.3))} if share else {}),
                **({"fixed_cost": int(load * random.uniform(2, 6))} if share else {}),
                **more,
            }
            for number in range(count)
        ]

    names = [f"product {number}" for number in range(products)]
    return {
        "sites": sites("plants", plants, 0.8)
        + sites("depots", depots, 0.5)
        + sites("collectors", 3, 0.4)
        + sites("shops", customers, 0, single_source=single_source),
        "items": [{"item": name, "group": "goods"} for name in names] + [{"item": "scrap"}],
        "modes": [{"mode": "road", "cost_per_km": 0.02}],
        "supply": [{"site": "plants", "item": name, "cost": 5 + number} for number, name in enumerate(names)],
        "lanes": [
            {"from": "plants", "to": "depots", "item": "goods"},
            {"from": "depots", "to": "shops", "item": "goods"},
            {"from": "shops", "to": "collectors", "item": "scrap"},
        ],
        "demand": [
            {"site": f"shops {number}", "item": name, "period": str(period), "quantity": int(random.uniform(50, 150))}
            for number in range(customers)
            for name in names
            for period in range(1, periods + 1)
        ],
        "returns": [{"site": "shops", "item": "scrap", "of": name, "rate": 0.3, "lag": 1} for name in names],
        "outlets": [{"site": "collectors", "item": "scrap", "cost": 1}],
    }


TRAITS = (
    "single sourcing",
    "stock",
    "growth",
    "contracts",
    "lead times",
    "capacities by item",
    "transfers",
    "shortage",
)


def with_traits(tables, *traits):
    """A `closed_loop` of three periods and two products, with what makes real networks hard."""
    tables = {name: [dict(row) for row in rows] for name, rows in tables.items()}
    for row in tables["demand"]:
        period = int(row["period"]) - 1
        row["quantity"] *= (0.3, 0.7, 1.2)[period] if "growth" in traits else 1
        row["quantity"] *= (0.6, 1.3, 0.8)[period] if "stock" in traits else 1
        row |= {"shortage_cost": 22} if "shortage" in traits else {}
    plants = [row for row in tables["sites"] if row["group"] == "plants"]
    if "single sourcing" in traits:
        for row in tables["sites"]:
            row |= {"single_source": "yes"} if row["group"] == "shops" else {}
    if "stock" in traits:
        tables["stock"] = [{"site": "depots", "item": "goods", "cost": 0.1}]
    if "growth" in traits:
        tables["settings"] = [{"name": "design_changes", "value": "once"}]
    if "contracts" in traits:
        load = plants[0]["capacity"] / 4
        tables["modes"].append({"mode": "rail", "cost_per_km": 0.008})
        tables["lanes"] = [row | {"mode": "road"} for row in tables["lanes"]]
        rail = {"mode": "rail", "fixed_cost": 3 * load, "capacity": load}
        tables["lanes"].append({"from": "plants", "to": "depots", "item": "goods", **rail})
    if "lead times" in traits:
        ship = {"from": "plants", "to": "depots", "item": "goods", "mode": "barge", "lead_time": 1}
        tables["modes"].append({"mode": "barge", "cost_per_km": 0.004})
        tables["lanes"] = [*({"mode": "road"} | row for row in tables["lanes"]), ship]
    if "capacities by item" in traits:
        tables["capacities"] = [
            {"site": row["site"], "item": f"product {number}", "capacity": row["capacity"] * share}
            for row in plants
            for number, share in enumerate((0.4, 0.7))
        ]
    if "transfers" in traits:
        tables["lanes"].append({"from": "depots", "to": "depots", "item": "goods", "mode": "road"})
    return tables
