"""An earlier plan as values for the columns of a formulation's MILP."""

import numpy as np

from loopwright.arrays import Floats
from loopwright.plans.plan import Hint
from loopwright.solver.formulate import Formulation
from loopwright.solver.formulation.constraints.sourcing import RivalTrades
from loopwright.solver.keys import group, total


def hinted_values(formulation: Formulation, hint: Hint) -> Floats:
    """In the MILP's units and within its bounds, with NaN where the hint does not tell. They may break any row.

    It tells of sites, options, machines, uses, offers, responses, assignments and lanes. Other columns, such as loads
    and tiers, follow from those.
    """
    decisions, reduction, network = formulation.decisions, formulation.reduction, formulation.network
    usage, shipped = decisions.usage, decisions.quantities.shipped
    values = np.full(len(reduction.model_unit), np.nan)
    values[shipped[hint.known_lanes]] = 0.0
    for columns, stated in (
        (shipped[hint.lanes], hint.shipped),
        (decisions.is_open, hint.open),
        (decisions.picked, hint.chosen),
        (decisions.machines, hint.machines),
        (usage.link, hint.link_used),
        (usage.supply, hint.supply_used),
        (usage.process, hint.process_used),
        (decisions.responded, hint.responded),
        (decisions.offered[network.responses.offer], hint.responded),
    ):
        # One column may stand for many periods or scenarios, of which only some are known.
        np.fmax.at(values, columns.ravel(), stated.ravel())
    for assignments in formulation.assignments:
        _assign(values, assignments)
    milp, scaled = reduction.milp, values[reduction.columns] / reduction.unit
    clipped = np.clip(np.where(milp.integer, np.round(scaled), scaled), milp.lower, milp.upper)
    return np.where(milp.lower == milp.upper, milp.lower, clipped)


def _assign(values: Floats, assignments: RivalTrades) -> None:
    """1 for the partner that traded most, and 0 for its rivals. A choice in which none traded stays undecided."""
    partner, first = group(assignments.assigned)
    traded = total(partner, np.nan_to_num(values[assignments.trades]), len(first))
    columns, choice = assignments.assigned[first], assignments.choice[first]
    order = np.argsort(-traded, kind="stable")[: np.count_nonzero(traded)]
    decided, leader = np.unique(choice[order], return_index=True)
    values[columns[np.isin(choice, decided)]] = 0.0
    values[columns[order[leader]]] = 1.0
