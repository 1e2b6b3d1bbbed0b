"""Which of the ten rated providers should take back a maker's used pipes, when the better ones charge more?

The assessment is that of the example `providers`. The network is illustrative.
"""

from loopwright.examples.providers import providers_tables
from loopwright.examples.rows import Tables, table


def outsourcing_tables() -> Tables:
    return {
        "sites": table(
            "site group latitude longitude capacity fixed_cost cost",
            ("P1", "providers", 48.69, 6.18, 500, 9000, 58),
            ("P2", "providers", 47.90, 1.90, 600, 6000, 41),
            ("P3", "providers", 47.32, 5.04, 700, 12000, 66),
            ("P4", "providers", 45.83, 1.26, 500, 7000, 47),
            ("P5", "providers", 43.95, 4.81, 600, 5000, 36),
            ("P6", "providers", 48.00, 0.20, 600, 5000, 34),
            ("P7", "providers", 44.35, 2.57, 600, 9000, 55),
            ("P8", "providers", 49.89, 2.30, 500, 7000, 46),
            ("P9", "providers", 46.57, 3.33, 900, 4000, 24),
            ("P10", "providers", 44.93, 4.89, 500, 7000, 45),
            ("Paris", "regions", 48.85, 2.35, None, None, None),
            ("Lyon", "regions", 45.75, 4.85, None, None, None),
            ("Toulouse", "regions", 43.60, 1.44, None, None, None),
            ("Nantes", "regions", 47.22, -1.55, None, None, None),
        ),
        "returns": table("site quantity", ("Paris", 600), ("Lyon", 400), ("Toulouse", 300), ("Nantes", 200)),
        "lanes": table("from to", ("regions", "providers")),
        "outlets": table("site", ("providers",)),
        "modes": table("mode cost_per_km", ("road", 0.08)),
        "measures": table("measure unit", ("cost", "EUR")),
        "objectives": table("objective", ("cost",), ("score_gap",)),
        **providers_tables(),
    }
