"""The tutorial's study: should a maker of coffee machines repair the ones that come back, and where?

The coordinates are real. Every other figure is illustrative.
"""

from loopwright.examples.rows import Tables, table


def starter_tables() -> Tables:
    return {
        "sites": table(
            "site group latitude longitude status capacity fixed_cost",
            ("Lille factory", "factories", 50.63, 3.06, "open", None, None),
            ("Lyon workshop", "workshops", 45.75, 4.85, None, 2500, 40000),
            ("Tours workshop", "workshops", 47.39, 0.70, None, 2500, 35000),
            ("Paris", "shops", 48.85, 2.35, None, None, None),
            ("Marseille", "shops", 43.30, 5.38, None, None, None),
            ("Bordeaux", "shops", 44.84, -0.58, None, None, None),
            ("Nantes", "shops", 47.22, -1.55, None, None, None),
        ),
        "items": table("item weight", ("machine", 0.01), ("used machine", 0.01), ("scrap", 0.01)),
        "demand": table(
            "site item quantity",
            ("Paris", "machine", 4000),
            ("Marseille", "machine", 3000),
            ("Bordeaux", "machine", 2000),
            ("Nantes", "machine", 1000),
        ),
        "supply": table("site item cost co2", ("Lille factory", "machine", 100, 50)),
        "returns": table("site item of rate", ("shops", "used machine", "machine", 0.3)),
        "processes": table("process site cost co2", ("repair", "workshops", 25, 4)),
        "recipes": table(
            "process item input output",
            ("repair", "used machine", 1, None),
            ("repair", "machine", None, 0.7),
            ("repair", "scrap", None, "rest"),
        ),
        "outlets": table(
            "site item cost co2",
            ("Lille factory", "used machine", 5, 8),
            ("workshops", "scrap", 5, 8),
        ),
        "lanes": table(
            "from to item",
            ("Lille factory", "shops", "machine"),
            ("shops", "Lille factory", "used machine"),
            ("shops", "workshops", "used machine"),
            ("workshops", "shops", "machine"),
        ),
        "modes": table("mode cost_per_km co2_per_km", ("road", 1.0, 0.1)),
        "measures": table("measure unit", ("cost", "EUR"), ("co2", "kg")),
    }
