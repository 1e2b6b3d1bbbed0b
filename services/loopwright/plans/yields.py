"""What each run of a process uses and makes."""

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.plans.plan import Plan
from loopwright.study.network import Network


def has_leeway(network: Network) -> Bools:
    """The entries of the recipes whose run has leeway in any amount. Elsewhere the activity settles all."""
    recipes = network.recipes
    loose = np.zeros(len(network.processes), dtype=bool)
    loose[recipes.run[(recipes.input_leeway > 0) | (recipes.output_leeway > 0)]] = True
    return loose[recipes.run]


def used(network: Network, plan: Plan) -> Floats:
    return np.where(has_leeway(network), plan.used, network.recipes.input * plan.activity[network.recipes.run])


def made(network: Network, plan: Plan) -> Floats:
    return np.where(has_leeway(network), plan.made, network.recipes.output * plan.activity[network.recipes.run])
