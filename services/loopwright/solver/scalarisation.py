"""An aim as rows and costs on a formulation's MILP."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver.formulate import Formulation
from loopwright.solver.milp import ONE, Milp, Rows, Structure, widened
from loopwright.solver.scaling import cost_scale
from loopwright.solver.task import Scalarisation


@dataclass(frozen=True)
class Scalarised:
    milp: Milp
    """Its first columns are the formulation's, and the aim's own follow."""
    structure: Structure
    costs: Floats
    """By stage."""


def scalarised(formulation: Formulation, aim: Scalarisation | None) -> Scalarised:
    """Without an aim, the stages are the objectives in their order."""
    milp, structure = formulation.reduction.milp, formulation.structure
    objectives = np.array([formulation.cost(position) for position in range(len(formulation.goals))])
    if aim is None:
        return Scalarised(milp, structure, objectives)
    count, own = len(objectives), len(aim.bounds)
    width = len(milp) + own

    def spread(factors: Floats) -> Floats:
        factors = factors.reshape(-1, count + own)
        return np.hstack([factors[:, :count] @ objectives, factors[:, count:]])

    costs = spread(np.array(aim.stages, dtype=float))
    costs[0, ONE] += aim.constant
    if not aim.rows and not own:
        return Scalarised(milp, structure, costs)
    rows, upper = spread(np.array(aim.rows, dtype=float)), np.array(aim.upper, dtype=float)
    scale = np.array([cost_scale(row) for row in rows])
    scale *= np.minimum(1.0, 1e7 / np.maximum(np.abs(upper) * scale, 1.0))
    bounds = np.array(aim.bounds, dtype=float).reshape(own, 2)
    milp = Milp(
        np.zeros(width),
        replace(milp.rows, matrix=widened(milp.rows.matrix, width)),
        np.append(milp.lower, bounds[:, 0]),
        np.append(milp.upper, bounds[:, 1]),
        np.pad(milp.integer, (0, own)),
    ).with_rows(Rows.at_most(sparse.csr_array(rows * scale[:, None]), upper * scale))
    return Scalarised(milp, structure.widened(own), costs)
