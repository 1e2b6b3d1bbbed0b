"""The reference's answer to a study, and its opinion of somebody else's plan."""

from dataclasses import dataclass, field

from tests.reference import design, goods, lanes, limits, processes, sites
from tests.reference.model import Model, Place
from tests.reference.objectives import objectives
from tests.reference.study import Study

# In order: returns follow deliveries, sites need every movement, and limits every charge.
RULES = (
    design.open_sites,
    goods.buy,
    goods.deliver,
    goods.collect,
    goods.send_to_outlets,
    goods.hold_stock,
    processes.run_processes,
    lanes.ship,
    lanes.keep_to_one_partner,
    sites.balance,
    sites.count_throughput,
    limits.keep_limits,
)
MOST = 2000.0


@dataclass(frozen=True)
class Answer:
    status: str
    objectives: dict[str, float] = field(default_factory=dict)
    """In order: each is the best that keeps those before it at their best."""
    signs: dict[str, int] = field(default_factory=dict)


def formulate(tables: dict, most: float = MOST) -> Model:
    model = Model(Study(tables), most)
    for rule in RULES:
        rule(model)
    return model


def solve(tables: dict, most: float = MOST) -> Answer:
    """`most` must be well above any quantity that a best plan needs."""
    model = formulate(tables, most)
    values, signs = {}, {}
    for objective in objectives(model):
        loss = objective.sign * objective.value
        solution = model.minimise(loss)
        if solution is None:
            assert not values, "The plan that was just found must still be feasible."
            return Answer("infeasible")
        at_the_edge = any(amount.at(solution) > most / 2 for amount in model.quantities)
        if at_the_edge and not values and _least_loss(formulate(tables, 4 * most)) < loss.at(solution) - 1e-3:
            return Answer("unbounded")
        values[objective.name], signs[objective.name] = objective.value.at(solution), objective.sign
        model.at_most(loss, loss.at(solution) + 1e-6 + 1e-9 * abs(loss.at(solution)))
    return Answer("optimal", values, signs)


def value_of(tables: dict, plan: dict, most: float = MOST) -> float | None:
    """The first objective at its best under a plan's open sites and flows, or None if they break a rule."""
    model = formulate(tables, most)
    for row in plan["sites"]:
        model.equal(model.open[row["site"], row["period"]], int(row["open"]))
    flows = {Place(row["from"], row["period"], row["item"], row["to"], row["mode"]): row for row in plan["flows"]}
    if flows.keys() - model.shipped.keys():
        return None
    for lane, amount in model.shipped.items():
        model.equal(amount, flows[lane]["quantity"] if lane in flows else 0, within=1e-5)
    first = objectives(model)[0]
    solution = model.minimise(first.sign * first.value)
    return None if solution is None else first.value.at(solution)


def _least_loss(model: Model) -> float:
    first = objectives(model)[0]
    loss = first.sign * first.value
    return loss.at(model.minimise(loss))
