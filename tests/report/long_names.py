"""A loop of ten echelons whose names have 60 characters, half of them with no space, and each kind of its results."""

from itertools import pairwise

import loopwright
from loopwright.problems import InvalidInput
from loopwright.results.result import Result
from loopwright.workflows.setup.load import load_network

_WORDS = "of the Northern and Western Regional Cooperative Society for Household Goods"


def spaced(start):
    return f"{start} {_WORDS}"[:60].strip()


def unbroken(start):
    return f"{start.title()} {_WORDS.title()}".replace(" ", "")[:60]


def _alternating(starts):
    return [(unbroken if position % 2 else spaced)(start) for position, start in enumerate(starts)]


_KINDS = ["supplier", "plant", "warehouse", "depot", "shop", "collector", "sorter", "cleaner", "recycler", "smelter"]
GROUPS = dict(zip(_KINDS, _alternating(f"{kind}s" for kind in _KINDS), strict=True))
SITES = {kind: _alternating(f"{kind} {number}" for number in (1, 2, 3)) for kind in _KINDS}
NEW, USED = _alternating(["fridge", "used fridge"])
PERIODS = _alternating(["first year", "second year"])
MEASURES = [name.lower().replace(" ", "_") for name in _alternating(["emissions", "water", "noise"])]
_TOWNS = [(48.85, 2.35), (45.75, 4.85), (52.52, 13.4), (40.42, -3.7), (41.9, 12.5), (48.87, 2.4), (52.23, 21.0)]


def study(*, located=False):
    """Sites share towns. Each depot stands in the town of a shop."""
    sites = []
    for step, kind in enumerate(_KINDS):
        for number, name in enumerate(SITES[kind]):
            latitude, longitude = _TOWNS[number if kind in ("depot", "shop") else (step + 2 * number) % len(_TOWNS)]
            site = {"site": name, "group": GROUPS[kind]}
            site |= {"latitude": latitude, "longitude": longitude} if located else {}
            if kind in ("plant", "depot"):
                site |= {
                    "fixed_cost": 4e7 - 1e7 * number,
                    "capacity": 2.5e6,
                    "status": "existing" if number < 2 else None,
                }
            sites.append(site)
    steps = [*pairwise(_KINDS), ("plant", "shop"), ("collector", "recycler")]
    lanes = [
        {"from": GROUPS[start], "to": GROUPS[end], "item": NEW if _KINDS.index(start) < 4 else USED, "cost": 3}
        | ({"capacity": 5e4} if _KINDS.index(end) > _KINDS.index(start) + 1 else {})
        for start, end in steps
    ]
    charges = [(100, 90, 20, 50), (130, 20, 70, 40), (190, 10, 10, 5)]
    return {
        "sites": sites,
        "periods": [{"period": period} for period in PERIODS],
        "measures": [{"measure": "cost", "unit": "EUR"}, *({"measure": name, "unit": "kg"} for name in MEASURES)],
        "supply": [
            {"site": site, "item": NEW, **dict(zip(["cost", *MEASURES], own, strict=True))}
            for site, own in zip(SITES["supplier"], charges, strict=True)
        ],
        "lanes": lanes,
        "demand": [{"site": GROUPS["shop"], "item": NEW, "quantity": 1234567}],
        "returns": [{"site": GROUPS["shop"], "item": USED, "of": NEW, "rate": 0.4}],
        "outlets": [{"site": GROUPS["smelter"], "item": USED, "cost": 2}],
        "limits": [{"limit": unbroken("cap"), "what": MEASURES[0], "max": 9e8}],
    }


def _changed(table, **cells):
    tables = study()
    tables[table][0] |= cells
    return tables


def _whatifs():
    more = {"table": "demand", "column": "quantity"}
    rows = [{"whatif": spaced("growth"), **more, "scale": 1.3}, {"whatif": unbroken("boom"), **more, "scale": 9}]
    return study() | {"whatifs": rows}


def _front(count):
    objectives = ["cost", *MEASURES][:count]
    return study, lambda tables: loopwright.front(tables, method="epsilon", points=6, objectives=objectives, threads=1)


def _asked(question, tables=study, **options):
    return tables, lambda given: question(given, threads=1, **options)


_SWEPT = [f"sites.status[site={SITES['plant'][1]}]=open,closed", "demand.quantity=x0.9,x1.2,x9"]
RESULTS = {
    "map": _asked(loopwright.solve, lambda: study(located=True)),
    "schematic": _asked(loopwright.solve),
    "against today": _asked(loopwright.solve, baseline="today"),
    "baseline": _asked(loopwright.baseline),
    "compromise": _asked(loopwright.compromise, objectives=["cost", *MEASURES]),
    **{f"front of {count}": _front(count) for count in (2, 3, 4)},
    "sweep": _asked(loopwright.sweep, vary=_SWEPT),
    "sweep without plans": _asked(loopwright.sweep, vary=[_SWEPT[0], "demand.quantity=x8,x9"]),
    "what-ifs": _asked(loopwright.whatif, _whatifs, outages=True, tornado=0.1),
    "explain": (study, lambda tables: loopwright.explain(tables, loopwright.solve(tables, threads=1), threads=1)),
    "infeasible": _asked(loopwright.solve, lambda: _changed("demand", quantity=9e7)),
    "invalid": _asked(loopwright.solve, lambda: _changed("demand", site=unbroken("nowhere"))),
}
"""For each kind, what makes its study and what answers it."""


def answered(kind):
    """The result of that kind, and its network."""
    make, ask = RESULTS[kind]
    try:
        return ask(make()), load_network(make())
    except InvalidInput as refusal:
        return Result("invalid", problems=tuple(refusal.problems)), None
