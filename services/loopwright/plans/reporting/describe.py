"""From a solver's plan to the verified plan that a user sees."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from loopwright.plans.accounting.decisions import quantities_of
from loopwright.plans.accounting.measures import Measures, measure_plan
from loopwright.plans.insight.utilisation import utilisation_rows
from loopwright.plans.plan import Plan
from loopwright.plans.reporting.tabulate import tabulate_plan
from loopwright.plans.tolerance import NOISE, TOLERANCE, WHOLE_TOLERANCE, rounded, rounded_figure, unit_of
from loopwright.plans.verifier.claims import check_bound, check_objective
from loopwright.plans.verifier.verify import UnsoundPlan, unusable_decisions, verify_plan
from loopwright.results.result import PlanResult
from loopwright.study.magnitudes import magnitudes
from loopwright.study.network import Network, Objective


def describe_plan(
    network: Network,
    plan: Plan,
    *,
    objectives: Sequence[Objective],
    claimed: Sequence[float] = (),
    bound: float | None = None,
    gap: float | None = None,
) -> PlanResult:
    """Verifies the plan, counts its measures and names its decisions.

    `claimed` holds the solver's values for the leading objectives, and `bound` and `gap` are the first one's. Raises
    `UnsoundPlan` if the plan breaks a rule or belies any of these.
    """
    if violations := unusable_decisions(network, plan):
        raise UnsoundPlan(violations)
    bound = _finite(bound)
    gap = None if bound is None else _finite(gap)
    # What is written is exactly what was verified. With extreme coefficients tidying can tip a sound plan over, and
    # then the solver's own figures are written.
    for candidate in (_tidied(network, plan), plan):
        measures = measure_plan(network, candidate)
        violations = verify_plan(network, candidate)
        for objective, value in zip(objectives, claimed, strict=False):
            if not _understated(measures, objective, value):
                violations += check_objective(measures, objective, value)
        true_gap = gap
        if claimed and bound is not None and gap is not None and _understated(measures, objectives[0], claimed[0]):
            true_gap = _gap(measures.value(objectives[0]), bound)
        violations += check_bound(measures, objectives[0], bound, true_gap)
        if not violations:
            return _plan_result(network, candidate, measures, objectives, bound, true_gap)
    raise UnsoundPlan(violations)


def _understated(measures: Measures, objective: Objective, claimed: float) -> bool:
    """Short of the optimum, a solver may leave met demand uncounted or a tail's threshold ill placed."""
    return objective.kind in ("cvar", "service_level") and objective.sign * (
        claimed - measures.value(objective)
    ) > TOLERANCE * measures.size(objective)


def _gap(value: float, bound: float) -> float | None:
    return abs(value - bound) / abs(value) if value else None


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _tidied(network: Network, plan: Plan) -> Plan:
    """Without the solver's noise: no flow of 1e-13, and no 2.9999999 fridges."""
    tidy: dict[str, Any] = {}
    for kind in quantities_of(network, plan):
        entries = np.flatnonzero(kind.values)
        scaled = kind.values[entries] / unit_of(network, kind.keys.take(entries))
        entries = entries[(scaled > NOISE) | (scaled < -TOLERANCE)]
        values = kind.values[entries]
        nearly_whole = kind.whole(network)[entries] & (np.abs(values - np.round(values)) <= WHOLE_TOLERANCE)
        tidy[kind.field] = np.zeros(len(kind.values))
        tidy[kind.field][entries] = np.where(nearly_whole, np.round(values), rounded(values))
    for name, item in (
        ("arising", network.returns.item),
        ("used", network.recipes.item),
        ("made", network.recipes.item),
    ):
        amounts = getattr(plan, name)
        tidy[name] = np.where(np.abs(amounts) > NOISE * magnitudes(network).items[item], rounded(amounts), 0.0)
    counts = np.round(plan.machines) + 0.0
    tidy["machines"] = np.where(np.abs(plan.machines - counts) <= WHOLE_TOLERANCE, counts, plan.machines)
    return replace(plan, **tidy)


def _plan_result(
    network: Network,
    plan: Plan,
    measures: Measures,
    objectives: Sequence[Objective],
    bound: float | None,
    gap: float | None,
) -> PlanResult:
    values = {objective.name: rounded_figure(measures.value(objective)) for objective in objectives}
    if bound is not None:
        # Rounding may leave the bound a hair on the wrong side of the plan.
        first = objectives[0]
        bound = (min if first.sense == "min" else max)(rounded_figure(bound), values[first.name])
        if gap is not None and bound == values[first.name]:
            gap = 0.0
    return PlanResult(
        objectives=values,
        measures=dict(zip(network.measures, map(rounded_figure, measures.totals), strict=True)),
        bound=bound,
        gap=gap,
        verified=True,
        tables=tabulate_plan(network, plan, measures) | {"utilisation": utilisation_rows(network, plan, measures)},
    )
