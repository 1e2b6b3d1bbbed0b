"""A study of any number of depots and weeks whose best plan is plain, with names of 60 characters.

Each depot has a shop of its own, which buys 10,000 units a week for a while. Every third depot is there today, and
closes when its shop stops buying. The others open when theirs starts, and every second of those grows when its
demand doubles in the last week.
"""

from tests.workflows.investment import table

SMALL, LARGE = "small", "large, with a second hall and a siding of its own for trains"


def name(kind, number):
    text = f"{kind} {number} of the Northern and Western Regional Cooperative Society"
    return (text.replace(" ", "_") if number % 2 else text)[:60]


def study(depots, weeks):
    periods = [f"week {number}" for number in range(1, weeks + 1)]
    sites, options, lanes, demand = [], [], [], []
    for number in range(depots):
        depot, shop, turn = name("Depot", number), name("Shop", number), (7 * number + weeks // 2) % weeks
        exists = number % 3 == 0
        sites += [
            (depot, "depots", "existing" if exists else None, 0 if exists else 3e5, 1e4),
            (shop, "shops", *[None] * 3),
        ]
        lanes.append((depot, shop, 40 + 37 * number % 500))
        if not exists:
            options += [(depot, SMALL, 1e4, 1e3), (depot, LARGE, 2e4, 5e3)]
        for at, period in enumerate(periods):
            units = 1e4 * ((at < turn) if exists else (at >= turn)) * (2 if number % 3 == 2 and at == weeks - 1 else 1)
            demand.append((shop, period, units, 60))
    return {
        "settings": table("name value", ("design_changes", "grow"), ("discount_rate", 0.1), ("periods_per_year", 52)),
        "measures": table("measure unit", ("cost", "EUR")),
        "periods": table("period", *((period,) for period in periods)),
        "sites": table("site group status opening_cost fixed_cost", *sites),
        "options": table("site option capacity fixed_cost", *options),
        "supply": table("site cost", ("depots", 20)),
        "lanes": table("from to", *(lane[:2] for lane in lanes)),
        "distances": table("from to distance", *lanes),
        "demand": table("site period quantity shortage_cost", *demand),
        "limits": table(
            "limit what within_km period share_of min penalty",
            (name("Promise", 1), "flow", 250, "each", "all", "50%", 0.01),
        ),
    }
