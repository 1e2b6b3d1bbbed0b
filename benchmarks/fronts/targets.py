"""Whether a front can be trusted: its size and proof, and what plain solves and the evolver make of the same study."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np

from benchmarks.cases import Case
from benchmarks.fronts.model import spans
from benchmarks.fronts.runs import EVOLVERS, Bench, Run
from benchmarks.fronts.scores import dominated_by, extreme_gaps, front_of, hypervolume_share
from benchmarks.public_data import Tables
from loopwright.arrays import Floats
from loopwright.workflows.setup.load import load_network

Rows: TypeAlias = list[tuple[str, ...]]

DOMINANCE_SECONDS, END_SECONDS = 20, 60
_PRICES = (0.1, 0.3, 1.0, 3.0)
"""Times the mean price of going from one end of the front to the other."""
_CAPS = (0.8, 0.6, 0.4, 0.2)
"""Shares of the range of CO2, from its least."""


class CostAndCo2(Case):
    """An example with these two as its objectives."""

    def study_file(self, scratch: Path) -> Path:
        path = super().study_file(scratch)
        tables = _tables(path) | {"objectives": [{"objective": "cost"}, {"objective": "co2"}]}
        path.write_text(json.dumps(tables), encoding="utf-8")
        return path


def reach(bench: Bench, study: Path, name: str, seconds: float) -> Rows:
    run = bench.run(study, name, "auto", seconds)
    figures = _cell(run.designs, "d"), _cell(run.distance, ".1%")
    return [(name, f"{seconds:g}", _plans(run), *figures, *_spent(run))]


def completeness(bench: Bench, study: Path, name: str, seconds: float) -> Rows:
    run = bench.run(study, name, "all", seconds)
    return [(name, _plans(run), "yes" if run.complete else "no", *_spent(run))]


def breeding(bench: Bench, study: Path, name: str, seconds: float) -> Rows:
    runs = [bench.run(study, name, method, seconds) for method in ("auto", *EVOLVERS)]
    shares = [hypervolume_share(front_of([run]), front_of(runs[:1])) for run in runs]
    return [
        (name, run.method, _plans(run), _cell(run.generations, "d"), _cell(share, ".2%"), f"{run.seconds:.1f}")
        for run, share in zip(runs, shares, strict=True)
    ]


def ends(bench: Bench, study: Path, name: str, seconds: float) -> Rows:
    front = front_of([bench.run(study, name, "auto", seconds)])
    alone = np.array(bench.run(study, name, "solve", bench.standard_seconds or END_SECONDS).losses)
    objectives, gaps = load_network(study).objectives, extreme_gaps(front, alone)
    if gaps is None or len(alone) < len(objectives):
        return [(name, "a solve has no plan" if len(front) else "the front has no plan", "–", "–", "–")]
    return [
        (name, each.name, f"{each.sign * own:z,.2f}", f"{each.sign * best:z,.2f}", f"{gap:z.2%}")
        for each, own, best, gap in zip(objectives, front.min(axis=0), alone.min(axis=0), gaps, strict=True)
    ]


def dominance(bench: Bench, study: Path, name: str, seconds: float) -> Rows:
    """For a study of cost and CO2, without discounting. The solves do not depend on the front, so they can be kept."""
    front, allowed = front_of([bench.run(study, name, "auto", seconds)]), bench.standard_seconds or DOMINANCE_SECONDS
    alone = np.array(bench.run(study, name, "solve", allowed).losses)
    if not len(front) or len(alone) < 2:
        return [(name, "a solve has no plan" if len(front) else "the front has no plan", *["–"] * 5)]
    plans: dict[str, Floats | None] = {"cost alone": alone[0], "CO2 alone": alone[1]}
    with tempfile.TemporaryDirectory() as scratch:
        varied = Path(scratch) / "varied.json"
        for label, price, tables in _priced_and_capped(_tables(study), alone):
            varied.write_text(json.dumps(tables), encoding="utf-8")
            found = bench.run(varied, f"{name}-varied", "first", allowed).losses
            plans[label] = np.array([found[0][0] - price * found[0][1], found[0][1]]) if found else None
    return [(name, label, *_against(front, plan)) for label, plan in plans.items()]


def _priced_and_capped(tables: Tables, alone: Floats) -> Iterator[tuple[str, float, Tables]]:
    """Each study with its label, and the price of CO2 that it adds to the cost."""
    cost_range, co2_range = spans(alone).tolist()
    own = next((row for row in tables.get("measures", []) if row["measure"] == "co2"), {"measure": "co2"})
    others = [row for row in tables.get("measures", []) if row is not own]
    for factor in _PRICES:
        price = factor * cost_range / co2_range
        measures = [*others, own | {"price": (own.get("price") or 0) + price}]
        yield f"price {price:.3g}", price, tables | {"measures": measures}
    for share in _CAPS:
        cap = float(alone[:, 1].min()) + share * co2_range
        limits = [*tables.get("limits", []), {"limit": "cap of the benchmark", "what": "co2", "max": cap}]
        yield f"cap {cap:,.0f}", 0.0, tables | {"limits": limits}


def _against(front: Floats, plan: Floats | None) -> tuple[str, ...]:
    if plan is None:
        return ("no plan", *["–"] * 4)
    gains = dominated_by(front, plan)
    worst = gains.max(initial=0.0), gains.min(axis=1).max(initial=0.0)
    return (*(f"{loss:,.0f}" for loss in plan), str(len(gains)), *(f"{each:.2%}" for each in worst))


def _tables(study: Path) -> Tables:
    tables: Tables = json.loads(study.read_text(encoding="utf-8"))
    return tables


def _plans(run: Run) -> str:
    return "failed" if run.failure else str(len(front_of([run])))


def _spent(run: Run) -> tuple[str, str]:
    return f"{run.seconds:.1f}", f"{run.peak_bytes / 1e6:,.0f}"


def _cell(figure: float | None, form: str) -> str:
    return "–" if figure is None else format(figure, form)
