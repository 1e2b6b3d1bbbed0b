"""The small loop against today's network and against what-ifs, written out by hand.

Today Lille serves both shops, at 2,130: its fixed cost is 400 above Lyon's.
"""

from dataclasses import replace

from loopwright.workflows.setup.load import load_network
from tests.report import small_loop
from tests.report.small_loop import flow, row

BREACH = {"table": "sites", "site": "Lille", "amount": 20.0, "message": "Lille ships 20 more than its capacity."}
SHORT = {"table": "demand", "site": "Paris", "amount": 60.0, "message": "Nothing can reach Paris."}


def network():
    study = small_loop.study()
    study["sites"][-1]["status"] = "existing"
    return load_network(study)


def against_today(**changes):
    savings = [
        row("savings", measure="cost", kind=kind, today=today, amount=amount, saving=today - amount)
        for kind, today, amount in ((None, 2130.0, 1730.0), ("supply", 1230.0, 1230.0), ("fixed", 900.0, 500.0))
    ]
    baseline = {"source": "today", "held": "sites", "sites": ["Lille"], "measures": {"cost": 2130.0}}
    baseline |= {"breaches": [BREACH]} | changes
    return small_loop.result(plans=(small_loop.plan(savings=savings if baseline["held"] else []),), baseline=baseline)


def whatifs(name="Lyon shuts"):
    def case(name, group, status, plan, **fields):
        blank = {"changes": {}, "opened": [], "closed": [], "moved": None, "flows": [], "causes": []}
        return {"name": name, "group": group, "status": status, "plan": plan} | blank | fields

    moved = [{"from": "Lille", "to": "Paris", "item": "fridge", "before": 0.0, "after": 60.0}]
    other = replace(
        small_loop.plan(flows=[flow("Lille", "Paris", "fridge", 60.0)]), objectives={"cost": 2130.0}, bound=2130.0
    )
    design = {"opened": ["Lille"], "closed": ["Lyon"], "moved": 0.75, "flows": moved}
    return small_loop.result(
        kind="whatif",
        plans=(small_loop.plan(), other),
        comparison=(
            case("base", "base", "optimal", 0),
            case("strike", "whatif", "infeasible", None, causes=[SHORT]),
            case(name, "whatif", "optimal", 1, changes={"cost": 400.0}, **design),
        ),
        tornado=(
            {"input": "demand.quantity", "step": 0.1, "low": 1607.0, "high": None},
            {"input": "lanes.cost", "step": 0.1, "low": 1707.0, "high": 1753.0},
        ),
    )
