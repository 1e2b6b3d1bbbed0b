"""The MILP as a file for another solver. Names come from the model's families, so no user's text is in it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np

from loopwright.arrays import Ints
from loopwright.solver.backends.highs import load
from loopwright.solver.formulate import formulate
from loopwright.study.network import Network, Objective
from loopwright.tables.atomic import replacing


def export_model(network: Network, objective: Objective, path: Path) -> None:
    """Write `.mps` or `.lp`. The objective keeps its own sense, and its constant rides on the fixed column `one_1`."""
    formulation = formulate(network, [objective])
    milp, reduction = formulation.milp(), formulation.reduction
    highs = load(replace(milp, cost=milp.cost * objective.sign))
    if objective.sense == "max":
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    lp = highs.getLp()
    lp.model_name_ = "loopwright"
    lp.col_names_ = _names(formulation.column_families, reduction.columns, len(milp))
    lp.row_names_ = _names(formulation.row_families, reduction.rows, len(milp.rows))
    highs.passModel(lp)
    with replacing(Path(path)) as draft:
        if highs.writeModel(str(draft)) == highspy.HighsStatus.kError:
            raise OSError(f"Could not write {path}.")


def _names(families: Sequence[tuple[str, int]], kept: Ints, count: int) -> list[str]:
    family = np.searchsorted(np.cumsum([size for _, size in families]), kept, side="right")
    names = [f"{families[position][0]}_{number}" for number, position in enumerate(family.tolist(), 1)]
    return names + [f"contradiction_{number}" for number in range(len(names) + 1, count + 1)]
