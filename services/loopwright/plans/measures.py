"""A plan's cost, revenue, CO2 and other measures, counted from its decisions alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Floats
from loopwright.plans.charges import charges_of
from loopwright.plans.limits import Standing, stand_against_limits
from loopwright.plans.plan import Plan
from loopwright.study.network import COST, Network, Objective


@dataclass(frozen=True)
class Measures:
    """Expected values over the scenarios. Arrays follow `Network.measures`."""

    totals: Floats
    sizes: Floats
    """The sum of each total's terms, ignoring their signs: what its rounding error grows with."""
    breakdown: Mapping[str, Floats]
    """By kind of charge. The kinds add up to `totals`."""
    standings: tuple[Standing, ...]

    def value(self, objective: Objective) -> float:
        return float(self.totals @ objective.factors)

    def size(self, objective: Objective) -> float:
        return float(self.sizes @ np.abs(objective.factors))


def measure_plan(network: Network, plan: Plan) -> Measures:
    """Cost includes the price of other measures and the penalties of soft limits."""
    charges = charges_of(network, plan)
    standings = stand_against_limits(network, plan, charges)
    breakdown: dict[str, Floats] = {}
    sizes = np.zeros(len(network.measures))
    for charge in charges:
        probability = network.probability[charge.keys["scenario"]]
        breakdown[charge.kind] = probability @ charge.amounts
        sizes += probability @ np.abs(charge.amounts)

    cost_only = np.eye(1, len(network.measures), COST)[0]
    priced = network.prices * np.sum(list(breakdown.values()), axis=0)
    for measure in np.flatnonzero(network.prices):
        breakdown[f"price of {network.measures[measure]}"] = priced[measure] * cost_only
    penalties = sum(network.probability[standing.scenario] * standing.penalty for standing in standings)
    breakdown["penalties"] = penalties * cost_only
    sizes[COST] += np.abs(network.prices) @ sizes + abs(penalties)
    return Measures(np.sum(list(breakdown.values()), axis=0), sizes, breakdown, standings)
