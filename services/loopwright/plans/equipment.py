"""What follows from a plan's options and machines."""

import numpy as np

from loopwright.arrays import Floats
from loopwright.plans.keys import total_by
from loopwright.plans.plan import Plan
from loopwright.study.network import Network


def options_by_site(network: Network, plan: Plan) -> list[dict[str, str]]:
    """For each site, the option that it takes in each choice."""
    options, labels = network.options, choice_labels(network)
    taken: list[dict[str, str]] = [{} for _ in network.sites.names]
    for option in np.flatnonzero(plan.chosen).tolist():
        taken[options.site[option]][labels[options.choice[option]]] = options.names[option]
    return taken


def choice_labels(network: Network) -> list[str]:
    """A result needs a name for every choice, so one without is called `option`, unless the study uses that name."""
    names = network.options.choice_names
    unnamed = "" if "option" in names else "option"
    return [unnamed if name is None else name for name in names]


def machines_added(plan: Plan) -> Floats:
    """By machine and period. A site starts with none."""
    return np.asarray(np.maximum(np.diff(plan.machines, axis=1, prepend=0.0), 0.0))


def hours_worked(network: Network, plan: Plan) -> Floats:
    """By machine, period and scenario."""
    processes = network.processes
    runs = np.flatnonzero((processes.machine >= 0) & (plan.activity != 0))
    machines, periods, scenarios = len(network.machines), len(network.periods), len(network.scenarios)
    cell = (processes.machine[runs].astype(np.int64) * periods + processes.period[runs]) * scenarios
    hours = processes.hours[runs] * plan.activity[runs]
    worked = total_by(cell + processes.scenario[runs], hours, machines * periods * scenarios)
    return worked.reshape(machines, periods, scenarios)
