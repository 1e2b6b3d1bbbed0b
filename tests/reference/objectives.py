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


def objectives(scenarios: list[Model]) -> list[Objective]:
    has_revenue = any(measure == "revenue" for model in scenarios for measure, _, _ in model.charges)
    rows = scenarios[0].study.rows("objectives") or [{"objective": "profit" if has_revenue else "cost"}]
    names = dict.fromkeys(row["objective"] for row in rows)
    return [_objective(scenarios, name, [row for row in rows if row["objective"] == name]) for name in names]


def _objective(scenarios: list[Model], name: str, rows: list[dict]) -> Objective:
    value = total(row.get("factor", 1) * _named(scenarios, row.get("measure", name)) for row in rows)
    usual = "max" if name in ("profit", "revenue", "fill_rate", "service_level") else "min"
    sense = next((row["sense"] for row in rows if "sense" in row), usual)
    assert sense == usual or name not in ("service_level", "cvar"), "These two are right only when pushed one way."
    return Objective(name, value, 1 if sense == "min" else -1)


def _named(scenarios: list[Model], name: str) -> Linear:
    if name == "profit":
        return _named(scenarios, "revenue") - _named(scenarios, "cost")
    if special := {"fill_rate": _fill_rate, "service_level": _service_level, "cvar": _cvar}.get(name):
        return special(scenarios)
    return total(model.probability * model.measure(name) for model in scenarios)


def _fill_rate(scenarios: list[Model]) -> Linear:
    orders = [(model.probability, order) for model in scenarios for order in model.orders]
    wanted = sum(probability * order.wanted for probability, order in orders)
    return total(probability / wanted * order.delivered for probability, order in orders) if wanted else total([1])


def _service_level(scenarios: list[Model]) -> Linear:
    level = scenarios[0].variable(1)
    for model in scenarios:
        for site in model.study.sites:
            met = [(order, model.yes_no()) for order in model.orders if order.site == site]
            for order, in_full in met:
                model.at_most(order.wanted * in_full, order.delivered)
            model.at_most(len(met) * level, total(in_full for _, in_full in met))
    return level


def _cvar(scenarios: list[Model]) -> Linear:
    """After Rockafellar and Uryasev (2000)."""
    first = scenarios[0]
    tail = 1 - first.study.settings.get("cvar_level", 0.9)
    value = threshold = first.variable() - first.variable()
    for model in scenarios:
        excess = model.variable()
        model.at_most(model.measure("cost") - threshold, excess)
        value += model.probability / tail * excess
    return value
