"""The tables that explain a plan, worked out without a solver."""

from loopwright.plans.accounting.measures import Measures, measure_plan
from loopwright.plans.insight.graph import flow_graph
from loopwright.plans.insight.loop import loop_rows
from loopwright.plans.insight.serving import serving_rows
from loopwright.plans.insight.utilisation import utilisation_rows
from loopwright.plans.plan import Plan
from loopwright.results.result import Row
from loopwright.study.network import Network


def insight_tables(network: Network, plan: Plan) -> dict[str, list[Row]]:
    """`serving`, `utilisation` and `loop` of a verified plan. `worth` needs a solver, and is left None."""
    measures = measure_plan(network, plan)
    return {"utilisation": utilisation_rows(network, plan, measures), **traced_tables(network, plan, measures)}


def traced_tables(network: Network, plan: Plan, measures: Measures) -> dict[str, list[Row]]:
    """`serving` and `loop`. They trace every flow, which takes too long to do for each plan of a front."""
    graph = flow_graph(network, plan)
    return {"serving": serving_rows(network, plan, graph, measures), "loop": loop_rows(network, plan, graph)}
