"""Hands a MILP to HiGHS or SCIP with their default settings, and passes on each value and bound that they reach."""

import datetime
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, cast

import numpy as np

from benchmarks.milp import Milp

GAP = 1e-4
"""Loopwright's default, so that all stop at the same proof."""

Report: TypeAlias = Callable[[float, float], None]
"""Takes the best value and the bound, each infinite until there is one."""


def load_highs(milp: Milp, threads: int, gap: float = GAP) -> Any:
    import highspy

    highs: Any = cast(Any, highspy).Highs()
    for option, value in (("output_flag", False), ("threads", threads), ("mip_rel_gap", gap)):
        highs.setOptionValue(option, value)
    matrix = milp.matrix
    highs.addCols(len(milp.cost), milp.cost, milp.lower, milp.upper, 0, [], [], [])
    highs.addRows(
        matrix.shape[0], milp.row_lower, milp.row_upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    whole = np.flatnonzero(milp.integer).astype(np.int32)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
    return highs


def solve_with_highs(milp: Milp, seconds: float, threads: int, report: Report) -> None:
    import highspy

    highs = load_highs(milp, threads)
    highs.setOptionValue("time_limit", seconds)
    for event in (highs.cbMipImprovingSolution, highs.cbMipInterrupt):
        event.subscribe(lambda seen: report(seen.data_out.mip_primal_bound, seen.data_out.mip_dual_bound))
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
        report(info.objective_function_value, info.mip_dual_bound)


def solve_with_scip(milp: Milp, seconds: float, threads: int, report: Report) -> None:
    """SCIP's branch and bound runs on one thread, however many it is offered."""
    from ortools.math_opt.python import mathopt

    parameters = mathopt.SolveParameters(time_limit=datetime.timedelta(seconds=seconds), relative_gap_tolerance=GAP)
    parameters.gscip.int_params["display/freq"] = 10
    model = mathopt.Model.from_model_proto(_model_proto(milp))
    result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters, msg_cb=ScipLog(report).read)
    if result.has_primal_feasible_solution():
        report(result.objective_value(), result.best_objective_bound())


class ScipLog:
    """Follows SCIP's table of progress, the only place where OR-Tools shows its bound during a solve."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._header: list[str] = []

    def read(self, lines: Sequence[str]) -> None:
        for line in lines:
            cells = [cell.strip() for cell in line.split("|")]
            if "primalbound" in cells:
                self._header = cells
            elif len(cells) == len(self._header):
                value, bound = (cells[self._header.index(name)] for name in ("primalbound", "dualbound"))
                self._report(_number_or(value, math.inf), _number_or(bound, -math.inf))


def _number_or(text: str, unknown: float) -> float:
    try:
        return float(text)
    except ValueError:
        return unknown


def _model_proto(milp: Milp) -> Any:
    from ortools.math_opt import model_pb2

    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(milp.cost)))
    proto.variables.lower_bounds.extend(milp.lower.tolist())
    proto.variables.upper_bounds.extend(milp.upper.tolist())
    proto.variables.integers.extend(milp.integer.tolist())
    charged = np.flatnonzero(milp.cost)
    proto.objective.linear_coefficients.ids.extend(charged.tolist())
    proto.objective.linear_coefficients.values.extend(milp.cost[charged].tolist())
    proto.linear_constraints.ids.extend(range(len(milp.row_lower)))
    proto.linear_constraints.lower_bounds.extend(milp.row_lower.tolist())
    proto.linear_constraints.upper_bounds.extend(milp.row_upper.tolist())
    entries = milp.matrix.sorted_indices().tocoo()
    proto.linear_constraint_matrix.row_ids.extend(entries.row.tolist())
    proto.linear_constraint_matrix.column_ids.extend(entries.col.tolist())
    proto.linear_constraint_matrix.coefficients.extend(entries.data.tolist())
    return proto


BACK_ENDS = {"highs": solve_with_highs, "scip": solve_with_scip}
