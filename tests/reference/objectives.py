"""What a study asks to have made best."""

from dataclasses import dataclass

from tests.reference.milp import Linear, total
from tests.reference.model import Model


@dataclass(frozen=True)
class Objective:
    name: str
    value: Linear
    sign: int
    """1 if less is better, else -1."""


def objectives(model: Model) -> list[Objective]:
    has_revenue = any(measure == "revenue" for measure, _, _ in model.charges)
    rows = model.study.rows("objectives") or [{"objective": "profit" if has_revenue else "cost"}]
    names = dict.fromkeys(row["objective"] for row in rows)
    return [_objective(model, name, [row for row in rows if row["objective"] == name]) for name in names]


def _objective(model: Model, name: str, rows: list[dict]) -> Objective:
    value = total(row.get("factor", 1) * _named(model, row.get("measure", name)) for row in rows)
    usual = "max" if name in ("profit", "revenue") else "min"
    sense = next((row["sense"] for row in rows if "sense" in row), usual)
    return Objective(name, value, 1 if sense == "min" else -1)


def _named(model: Model, name: str) -> Linear:
    return model.measure("revenue") - model.measure("cost") if name == "profit" else model.measure(name)
