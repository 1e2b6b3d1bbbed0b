"""The studies that the benchmark runs."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import public_data
from benchmarks.public_data import Tables
from loopwright.examples.catalog import example_sizes, example_tables
from loopwright.examples.papers import PAPERS
from loopwright.tables.write import write_tables


@dataclass(frozen=True)
class Case:
    name: str
    source: str | None
    """A file in the folder of public data, or None for the example of this name."""
    convert: Callable[[Path], Tables] | None = None
    """None where the file is a study already."""
    published: float | None = None
    """The optimum, or the best value known."""
    size: str | None = None
    """Of a published network."""

    def is_available(self) -> bool:
        folder = public_data.data_folder()
        return self.source is None or (folder is not None and (folder / self.source).is_file())

    def study_file(self, scratch: Path) -> Path:
        """The case as an ordinary study, written into `scratch` if it is not one yet."""
        written = scratch / f"{self.name}.json"
        if self.source is None:
            write_tables(example_tables(self.name, self.size), written)
            return written
        folder = public_data.data_folder()
        if folder is None:
            raise FileNotFoundError(public_data.NO_DATA)
        if self.convert is None:
            return (folder / self.source).resolve()
        write_tables(self.convert(folder / self.source), written)
        return written


def with_scenarios(path: Path, count: int = 50) -> Tables:
    """A study whose demand differs by scenario: by up to 20% for all customers, and 20% more for each."""
    tables: Tables = json.loads(path.read_text(encoding="utf-8"))
    random, rows = np.random.default_rng(0), []
    for scenario, level in enumerate(random.uniform(0.8, 1.2, count)):
        for row in tables["demand"]:
            quantity = np.asarray(row["quantity"]) * level * random.uniform(0.8, 1.2)
            rows.append({**row, "scenario": f"s{scenario}", "quantity": quantity.round(2).tolist()})
    return tables | {"scenarios": [{"scenario": f"s{scenario}"} for scenario in range(count)], "demand": rows}


def with_fewer_customers(path: Path, count: int) -> Tables:
    tables: Tables = json.loads(path.read_text(encoding="utf-8"))
    dropped = list(dict.fromkeys(row["site"] for row in tables["demand"]))[count:]
    return tables | {name: [row for row in tables[name] if row["site"] not in dropped] for name in ("sites", "demand")}


def with_other_demand(case: Case) -> Case:
    """Of a case that is a study already: each demand is 5% higher or lower, at random."""

    def convert(path: Path) -> Tables:
        tables: Tables = json.loads(path.read_text(encoding="utf-8"))
        factors = np.random.default_rng(0).choice([0.95, 1.05], len(tables["demand"]))
        for row, factor in zip(tables["demand"], factors, strict=True):
            row["quantity"] = (np.asarray(row["quantity"]) * factor).round(2).tolist()
        return tables

    return Case(f"{case.name}-tonight", case.source, convert)


def redrawn(path: Path, seed: int, share: float) -> Tables:
    """A study of the same kind: a random share of each group's sites, each at a new place and a new fixed cost."""
    tables: Tables = json.loads(path.read_text(encoding="utf-8"))
    random, sites = np.random.default_rng(seed), []
    for group in dict.fromkeys(row["group"] for row in tables["sites"]):
        rows = [row for row in tables["sites"] if row["group"] == group]
        sites += [dict(rows[number]) for number in random.permutation(len(rows))[: round(share * len(rows))]]
    for column in ("latitude", "longitude"):
        places = np.array([row[column] for row in tables["sites"]])
        for row in sites:
            row[column] = round(random.uniform(places.min(), places.max()), 2)
    for row in sites:
        if "fixed_cost" in row:
            row["fixed_cost"] = (np.asarray(row["fixed_cost"]) * random.uniform(0.8, 1.2)).round().tolist()
    names = {row["site"] for row in sites}
    return tables | {"sites": sites, "demand": [row for row in tables["demand"] if row["site"] in names]}


NETWORKS = {name: Case(name, f"networks/{name}.json") for name in ("small", "medium", "large", "huge")}
TRAITS = {
    name: Case(name, f"networks/{name}.json")
    for name in ("single", "seasons", "growing", "contracts", "everything", "ten-years")
}
"""Closed loops with single sourcing, stock for a season, openings over time and fixed charges on lanes."""
SCENARIOS = Case("small-50-scenarios", "networks/small.json", with_scenarios)
REDRAWN = {
    name: Case(f"{name}-redrawn", NETWORKS[name].source, partial(redrawn, seed=seed, share=share))
    for name, seed, share in (("medium", 101, 1.0), ("large", 102, 0.5), ("huge", 103, 0.6))
}
"""Kept out of all tuning, to show whether it carries over."""
DEMO = Case("appliances", None)
BATTERIES = Case("batteries", None)
EXAMPLE_CASES = tuple(Case(name, None, size=example_sizes(name)[-1]) for name in PAPERS)
"""The published networks, each at its largest size."""
CAPA = tuple(
    Case(f"capa-{capacity}", "orlib/capa.txt", partial(public_data.orlib, capacity=capacity), optimum)
    for capacity, optimum in public_data.CAPA_OPTIMA.items()
)
HOLMBERG = tuple(
    Case(f"holmberg-{name}", f"holmberg/{name}.txt", public_data.holmberg, optimum)
    for name, optimum in public_data.HOLMBERG_OPTIMA.items()
)
TWO_STAGE = tuple(
    Case(name.replace("PSC1", "two-stage"), f"two-stage/{name}.txt", public_data.two_stage, best)
    for name, best in public_data.TWO_STAGE_BEST_KNOWN.items()
)
MANY_PRODUCTS = tuple(
    Case(name.replace("PSC1", "products"), f"many-products/{name}.txt", public_data.many_products, best)
    for name, best in public_data.MANY_PRODUCTS_BEST_KNOWN.items()
)
SINGLE_SOURCE = tuple(
    Case(name, f"single-source/{name}.txt", public_data.single_source, best)
    for name, best in public_data.SINGLE_SOURCE_BEST_KNOWN.items()
)
