"""How well the plans of a front serve, so that none is recommended for what it leaves undone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.results.phrases import counted, listed, share_text
from loopwright.results.records import FrontSummary
from loopwright.results.result import PlanResult
from loopwright.study.network import Network
from loopwright.workflows.multiobjective.problem import Instance

_ALWAYS_EXCUSED, _MOST_EXCUSED = 0.001, 0.02
_EXCUSED_PER_GAIN = 0.1
"""A shortfall of up to a tenth of a plan's relative gain is not what brought that gain."""


@dataclass(frozen=True)
class ServiceShares:
    """By plan, in expected units. A share is None where the study allows no shortfall."""

    demand_met: Floats | None
    returns_collected: Floats | None
    serves_less: Bools
    """Whether it falls so far short of the cheapest plan that its gains may be due to that."""


def service_shares(instance: Instance, plans: Sequence[PlanResult], losses: Floats) -> ServiceShares:
    network = instance.network
    met = collected = None
    if not np.isnan(network.demand.shortage_cost).all():
        met = _shares(_units(network, plans, "deliveries"), _units(network, plans, "shortages"))
    if len(network.responses) or not np.isnan(network.returns.uncollected_cost).all():
        collected = _shares(_units(network, plans, "returns"), _units(network, plans, "returns", "uncollected"))

    # The cheapest plan serves what the study's own shortage costs and prices make worth serving.
    cheapest = int(np.argmin([plan.measures["cost"] - plan.measures.get("revenue", 0.0) for plan in plans]))
    base = losses[cheapest]
    gains = np.divide(base - losses, np.abs(base), out=np.zeros(losses.shape), where=base != 0).max(axis=1)
    excused = np.clip(_EXCUSED_PER_GAIN * gains, _ALWAYS_EXCUSED, _MOST_EXCUSED)
    serves_less = np.zeros(len(plans), dtype=bool)
    for shares in () if _trades_service(instance) else (met, collected):
        if shares is not None:
            serves_less |= shares < shares[cheapest] - excused
    return ServiceShares(met, collected, serves_less)


def service_warnings(instance: Instance, front: FrontSummary) -> list[str]:
    """There is none for unmet demand where the user asked to trade it."""
    points, deeds = front["points"], []
    for verb, noun, column in (
        ("meet", "demand", [] if _trades_service(instance) else [point["demand_met"] for point in points]),
        ("collect", "returns", [point["returns_collected"] for point in points]),
    ):
        shares = [share for share in column if share is not None]
        if shares and min(shares) < 1 - _ALWAYS_EXCUSED:
            reach = " to ".join(dict.fromkeys(map(share_text, (min(shares), max(shares)))))
            deeds.append(f"{verb} {reach} of {noun}")
    if not deeds:
        return []
    warning = f"The plans of this front {listed(deeds)}."
    if passed_over := sum(point["serves_less"] for point in points):
        warning += (
            f" The recommendation passes over {counted(passed_over, 'plan')} that may look better only by serving less"
            " than the cheapest. To compare like with like, leave shortage_cost and uncollected_cost blank, or set a"
            " limit on the service."
        )
    return [warning]


def _trades_service(instance: Instance) -> bool:
    return any(objective.kind in ("fill_rate", "service_level") for objective in instance.objectives)


def _units(network: Network, plans: Sequence[PlanResult], table: str, column: str = "quantity") -> Floats:
    chance = dict(zip(network.scenarios, network.probability.tolist(), strict=True))
    return np.array([sum(row[column] * chance[row["scenario"]] for row in plan.tables[table]) for plan in plans], float)


def _shares(done: Floats, undone: Floats) -> Floats:
    return np.asarray(np.divide(done, done + undone, out=np.ones(len(done)), where=done + undone > 0))
