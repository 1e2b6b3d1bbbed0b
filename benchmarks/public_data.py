"""Published location problems as ordinary tables, with their published optima.

The files are not part of this project. `LOOPWRIGHT_DATA` names a folder that holds them in `orlib/` (Beasley's
OR-Library), `holmberg/` (Holmberg, Rönnqvist and Yuan, 1999), `two-stage/` (Fernandes and others, 2014),
`many-products/` (Mauri and others, 2021), `single-source/` (Yang, Chu and Chen, 2012; Avella and Boccia, 2009) and
`two-objective/` (vOptLib).
"""

import os
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import TypeAlias

Row: TypeAlias = dict[str, object]
Tables: TypeAlias = dict[str, list[Row]]

NO_DATA = "LOOPWRIGHT_DATA does not name a folder of public benchmark data"

ORLIB_OPTIMA = {
    "cap41": 1040444.375,
    "cap42": 1098000.450,
    "cap71": 932615.750,
    "cap101": 796648.437,
    "cap131": 793439.562,
}
CAPA_OPTIMA = {8000: 19240822.449, 10000: 18438046.543, 12000: 17765201.949, 14000: 17160439.012}
"""By the capacity chosen for `capa`."""
HOLMBERG_OPTIMA = {"p1": 8848.0, "p13": 8252.0, "p25": 11630.0, "p41": 6589.0, "p47": 6228.0, "p56": 21103.0}
TWO_STAGE_BEST_KNOWN = {
    "PSC1-C1-50": 722178.0,
    "PSC1-C2-50": 492747.0,
    "PSC1-C3-50": 2688951.0,
    "PSC1-C4-50": 541803.0,
    "PSC1-C5-50": 2775499.0,
    "PSC1-C1-100": 1477398.0,
    "PSC1-C2-100": 973482.0,
    "PSC1-C3-100": 5299973.0,
    "PSC1-C4-100": 1058360.0,
    "PSC1-C5-100": 5506970.0,
}
MANY_PRODUCTS_BEST_KNOWN = {
    "PSC1-C1-50-5": 1923813.0,
    "PSC1-C3-50-5": 13062979.0,
    "PSC1-C5-50-5": 13134021.0,
    "PSC1-C2-50-10": 2994047.0,
    "PSC1-C4-50-10": 3473505.0,
    "PSC1-C1-100-5": 3791953.0,
    "PSC1-C5-100-5": 25866758.0,
    "PSC1-C3-100-10": 51041556.0,
}
SINGLE_SOURCE_BEST_KNOWN = {
    "yang-1": 30181.0,
    "yang-6": 27977.0,
    "yang-11": 35648.0,
    "yang-16": 39318.0,
    "i300-1": 16555.77,
    "i300-6": 11326.43,
    "i300-11": 10046.94,
    "i300-16": 9168.08,
    "i500-1": 26709.00,
    "i500-11": 13497.71,
}


def data_folder() -> Path | None:
    """The folder of public data, or None where this machine has none."""
    name = os.environ.get("LOOPWRIGHT_DATA")
    return Path(name) if name and Path(name).is_dir() else None


def orlib(path: Path, capacity: float | None = None) -> Tables:
    """Warehouses that may share a customer. `capacity` fills in the files that leave it to the reader."""
    numbers = _numbers(path, capacity)
    warehouse_count, customer_count = map(int, _take(numbers, 2))
    warehouses, customers = _names("warehouse", warehouse_count), _names("customer", customer_count)
    sites = _facilities(warehouses, "warehouses", numbers)
    records = [_take(numbers, 1 + warehouse_count) for _ in customers]
    demand, *full_costs = zip(*records, strict=True)
    lanes = _lanes(warehouses, customers, _per_unit(full_costs, demand))
    return _study(sites, lanes, customers, demand)


def holmberg(path: Path) -> Tables:
    """Warehouses of which each customer uses exactly one."""
    numbers = _numbers(path)
    warehouse_count, customer_count = map(int, _take(numbers, 2))
    warehouses, customers = _names("warehouse", warehouse_count), _names("customer", customer_count)
    sites = _facilities(warehouses, "warehouses", numbers)
    demand = _take(numbers, customer_count)
    full_costs = [_take(numbers, customer_count) for _ in warehouses]
    lanes = _lanes(warehouses, customers, _per_unit(full_costs, demand))
    return _study(sites, lanes, customers, demand, single_source="yes")


def two_stage(path: Path) -> Tables:
    """Plants that serve customers through depots. These files give costs for one unit."""
    numbers = _numbers(path)
    plant_count, depot_count, customer_count = map(int, _take(numbers, 3))
    plants, depots = _names("plant", plant_count), _names("depot", depot_count)
    customers = _names("customer", customer_count)
    demand = _take(numbers, customer_count)
    sites = _facilities(plants, "plants", numbers)
    lanes = _lanes(plants, depots, [_take(numbers, depot_count) for _ in plants])
    sites += _facilities(depots, "depots", numbers)
    lanes += _lanes(depots, customers, [_take(numbers, customer_count) for _ in depots])
    return _study(sites, lanes, customers, demand)


def many_products(path: Path) -> Tables:
    """Two stages, with a capacity and a cost for each product."""
    numbers = _numbers(path)
    *counts, product_count = map(int, _take(numbers, 4))
    plants, depots, customers = map(_names, ("plant", "depot", "customer"), counts)
    products = _names("product", product_count)
    demand: list[Row] = [
        {"site": name, "item": item, "quantity": next(numbers)} for name in customers for item in products
    ]
    sites: list[Row] = []
    capacities: list[Row] = []
    lanes: list[Row] = []
    for group, origins, destinations in (("plants", plants, depots), ("depots", depots, customers)):
        for name in origins:
            capacities += [{"site": name, "item": item, "capacity": next(numbers)} for item in products]
            sites.append({"site": name, "group": group, "fixed_cost": next(numbers)})
        for item in products:
            costs = [_take(numbers, len(destinations)) for _ in origins]
            lanes += [row | {"item": item} for row in _lanes(origins, destinations, costs)]
    return {
        "sites": sites + [{"site": name, "group": "customers"} for name in customers],
        "supply": [{"site": "plants", "item": item} for item in products],
        "capacities": capacities,
        "lanes": lanes,
        "demand": demand,
    }


def single_source(path: Path) -> Tables:
    """As `holmberg`, with the numbers in another order."""
    numbers = _numbers(path)
    warehouse_count, customer_count = map(int, _take(numbers, 2))
    warehouses, customers = _names("warehouse", warehouse_count), _names("customer", customer_count)
    pairs = zip(_take(numbers, warehouse_count), _take(numbers, warehouse_count), strict=True)
    sites = _facilities(warehouses, "warehouses", chain.from_iterable(pairs))
    demand = _take(numbers, customer_count)
    full_costs = list(zip(*(_take(numbers, warehouse_count) for _ in customers), strict=True))
    lanes = _lanes(warehouses, customers, _per_unit(full_costs, demand))
    return _study(sites, lanes, customers, demand, single_source="yes")


def two_objective(path: Path) -> Tables:
    """Warehouses without a capacity, of which each customer uses exactly one. The objectives are cost and co2."""
    numbers = _numbers(path)
    customer_count, warehouse_count = map(int, _take(numbers, 2))
    warehouses, customers = _names("warehouse", warehouse_count), _names("customer", customer_count)
    costs, emissions = ([_take(numbers, warehouse_count) for _ in customers] for _ in range(2))
    fixed_costs, fixed_emissions = (_take(numbers, warehouse_count) for _ in range(2))
    sites: list[Row] = [
        {"site": name, "group": "warehouses", "fixed_cost": cost, "fixed_co2": co2}
        for name, cost, co2 in zip(warehouses, fixed_costs, fixed_emissions, strict=True)
    ]
    lanes: list[Row] = [
        {"from": warehouse, "to": customer, "cost": cost, "co2": co2}
        for customer, *rows in zip(customers, costs, emissions, strict=True)
        for warehouse, cost, co2 in zip(warehouses, *rows, strict=True)
    ]
    study = _study(sites, lanes, customers, [1.0] * customer_count, single_source="yes")
    return study | {"objectives": [{"objective": "cost"}, {"objective": "co2"}]}


def _numbers(path: Path, capacity: float | None = None) -> Iterator[float]:
    # Lazy, because some files end in stray bytes that must never be parsed.
    for word in path.read_bytes().replace(b"\0", b" ").split():
        if word != b"capacity":
            yield float(word)
        elif capacity is None:
            raise ValueError(f"{path.name} needs a capacity")
        else:
            yield capacity


def _take(numbers: Iterator[float], count: int) -> list[float]:
    taken = list(islice(numbers, count))
    if len(taken) < count:
        raise ValueError("The file ends before all its numbers are given")
    return taken


def _names(kind: str, count: int) -> list[str]:
    return [f"{kind}{number}" for number in range(1, count + 1)]


def _facilities(names: Sequence[str], group: str, numbers: Iterator[float]) -> list[Row]:
    rows: list[Row] = []
    for name in names:
        capacity, fixed_cost = _take(numbers, 2)
        rows.append({"site": name, "group": group, "capacity": capacity, "fixed_cost": fixed_cost})
    return rows


def _per_unit(full_costs: Sequence[Sequence[float]], demand: Sequence[float]) -> list[list[float]]:
    """The files give the cost of serving all of a customer's demand."""
    return [[cost / quantity for cost, quantity in zip(row, demand, strict=True)] for row in full_costs]


def _lanes(origins: Sequence[str], destinations: Sequence[str], costs: Sequence[Sequence[float]]) -> list[Row]:
    return [
        {"from": origin, "to": destination, "cost": cost}
        for origin, row in zip(origins, costs, strict=True)
        for destination, cost in zip(destinations, row, strict=True)
    ]


def _study(
    facilities: list[Row], lanes: list[Row], customers: Sequence[str], demand: Sequence[float], **customer_cells: object
) -> Tables:
    """The first group of facilities is where the goods come from."""
    return {
        "sites": facilities + [{"site": name, "group": "customers", **customer_cells} for name in customers],
        "supply": [{"site": facilities[0]["group"]}],
        "lanes": lanes,
        "demand": [{"site": name, "quantity": quantity} for name, quantity in zip(customers, demand, strict=True)],
    }
