"""What is written by hand beside a declaration agrees with it."""

import inspect
import subprocess
import sys

import pytest

import loopwright
from loopwright.orchestrator.orders import make_order
from loopwright.rpc.conversions.orders import order_from_message, order_to_message
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.workflows.catalog import WORKFLOWS
from loopwright.workflows.options import CompromiseOptions, Request
from tests.workflows.studies import clean_or_cheap

EARLIER = loopwright.Result("feasible", warnings=("An earlier one.",))
VALUES = {
    "objective": "co2",
    "objectives": ("cost", "co2"),
    "solver": "highs",
    "gap": 0.5,
    "time_limit": 7,
    "threads": 3,
    "seed": 4,
    "fuzzy_method": "alpha-cut",
    "alpha": 0.25,
    "baseline": "today",
    "start": EARLIER,
    "strict": True,
    "result": EARLIER,
    "gamma": 0.0,
    "weights": {"cost": 2},
    "ideals": {"cost": 1},
    "anti_ideals": {"cost": 9},
    "vary": ["alpha=0,1"],
    "generations": 2,
    "population": 5,
    "crossover": 0.0,
    "mutation": 0.1,
    "islands": 3,
    "points": 6,
    "seeds": 2,
    "methods": ["epsilon"],
    "levels": {"population": [4, 5, 6]},
    "outages": True,
    "next_best": 2,
    "tornado": 0.3,
    "keep_design": True,
    "plan": 2,
    "draws": 9,
    "sites": 3,
    "within": 400,
    "share": "95%",
    "hold": ["plants"],
    "group": "new",
    "checkpoint": None,
    "rules": None,
}
"""For each option, one that is not its default. The last two name files, which do not travel as options."""


@pytest.mark.parametrize("name", [name for name in WORKFLOWS if name not in ("compare", "tune")])
def test_a_function_takes_the_declared_options_with_their_defaults(name):
    workflow, parameters = WORKFLOWS[name], inspect.signature(getattr(loopwright, name)).parameters
    declared = {key: inspect.Parameter.empty if spec.required else spec.default for key, spec in workflow.specs.items()}
    besides = {workflow.source: inspect.Parameter.empty, "out": None, "bom": False}
    assert {key: each.default for key, each in parameters.items()} == declared | besides


def test_the_messages_have_every_workflow_and_shared_option():
    assert {each.name for each in order_pb2.Order.DESCRIPTOR.oneofs_by_name["workflow"].fields} == set(WORKFLOWS)
    assert {"baseline", *order_pb2.Options.DESCRIPTOR.fields_by_name} - {"start_job_id"} == set(Request.specs())


@pytest.mark.parametrize("name", WORKFLOWS)
@pytest.mark.parametrize("everything", [True, False])
def test_every_option_survives_a_message(name, everything):
    specs = WORKFLOWS[name].specs
    values = VALUES | {"method": specs["method"].domain.choices[-1]} if "method" in specs else VALUES
    keywords = {key: values[key] for key, spec in specs.items() if everything or spec.required or key == "sites"}
    order = make_order(name, {} if name == "rank" else clean_or_cheap(), **keywords)
    back = order_from_message(order_to_message(order))
    assert (back.workflow, back.request, back.options) == (name, order.request, order.options)


def test_all_points_and_an_empty_compromise_keep_their_meaning_in_a_message():
    message = order_to_message(make_order("front", clean_or_cheap(), points="all"))
    assert message.front.all_points
    assert order_from_message(message).options.points == "all"
    message.sweep.vary.append("alpha=0,1")
    assert order_from_message(message).options.compromise is None
    message.sweep.compromise.SetInParent()
    assert order_from_message(message).options.compromise == CompromiseOptions()


def test_help_loads_neither_numpy_nor_a_solver():
    script = "import sys, loopwright.cli.run as r\ntry: r.run(['front', '--help'], 0)\nfinally: print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "loopwright.workflows.catalog" in loaded
    assert not {"numpy", "grpc", "loopwright.solver"} & set(loaded)
