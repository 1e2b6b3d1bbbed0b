"""SCIP and CP-SAT, through OR-Tools' MathOpt."""

import datetime
import time
from dataclasses import replace
from typing import Literal

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from loopwright.solver.backends.highs import MipAnswer, MipRun
from loopwright.solver.backends.lattice import on_lattice
from loopwright.solver.milp import Milp, Rows
from loopwright.solver.task import BRIEF

_ENDED = mathopt.TerminationReason


def solve_scip(milp: Milp, run: MipRun) -> MipAnswer:
    return _solve(milp, run, "scip")


def solve_cp_sat(milp: Milp, run: MipRun) -> MipAnswer:
    """CP-SAT knows only whole numbers. It solves a relaxation on a fine lattice, whose bound therefore holds.

    Its flows are slightly off, so the caller keeps its decisions and finds the flows again.
    """
    rows = milp.rows
    # CP-SAT calls a model invalid, not infeasible, if a row without terms asks for a fraction.
    if np.any((np.diff(rows.matrix.indptr) == 0) & ((rows.lower > 1e-6) | (rows.upper < -1e-6))):
        return MipAnswer(None, np.inf, True)
    lattice = on_lattice(milp)
    start = None if run.start is None else np.round(run.start / lattice.step)
    scaled = replace(
        run,
        start=start,
        on_solution=lambda values: run.on_solution(values * lattice.step),
        on_bound=lambda bound: run.on_bound(bound - lattice.error),
    )
    answer = _solve(lattice.milp, scaled, "cp-sat")
    values = None if answer.values is None else answer.values * lattice.step
    # No relative gap can absorb the lattice's error at an optimum of zero, but the columns' own bounds may prove it.
    least = float(np.minimum(milp.cost * milp.lower, milp.cost * milp.upper).sum())
    return MipAnswer(values, max(answer.bound - lattice.error, least), answer.finished)


def _solve(milp: Milp, run: MipRun, solver: Literal["scip", "cp-sat"]) -> MipAnswer:
    model = mathopt.Model.from_model_proto(_proto(milp))
    variables = list(model.variables())
    long = run.deadline - time.monotonic() > BRIEF
    gap = run.gap if solver == "scip" else run.gap / 2
    parameters = mathopt.SolveParameters(
        time_limit=datetime.timedelta(seconds=max(run.deadline - time.monotonic(), 0.01)),
        relative_gap_tolerance=gap,
        absolute_gap_tolerance=1e-9,
        random_seed=run.seed % 2**31,
    )
    if solver == "scip":
        parameters.gscip.bool_params["misc/catchctrlc"] = False
        if "mip_feasibility_tolerance" in run.options:
            parameters.gscip.real_params["numerics/feastol"] = 1e-9
    else:
        parameters.threads = run.threads if long else 1
        parameters.cp_sat.search_branching = parameters.cp_sat.LP_SEARCH
        if long and run.threads > 1:
            parameters.cp_sat.subsolvers.append("reduced_costs")
        parameters.cp_sat.catch_sigint_signal = False
        parameters.cp_sat.linearization_level = 2
        parameters.cp_sat.mip_max_bound = 1e15
        parameters.cp_sat.mip_max_activity_exponent = 53
        parameters.cp_sat.mip_wanted_precision = 1e-4
        parameters.cp_sat.mip_presolve_level = 0
    hints = [] if run.start is None else [mathopt.SolutionHint(dict(zip(variables, run.start.tolist(), strict=True)))]

    def found(data: mathopt.CallbackData) -> mathopt.CallbackResult:
        run.on_solution(np.array([data.solution.get(variable, 0.0) for variable in variables]))
        return mathopt.CallbackResult(terminate=run.should_stop())

    # SCIP prints an error of no consequence when given a callback, so a short run, which needs none, gets none.
    events = {mathopt.Event.MIP_SOLUTION} if long else set()
    try:
        result = mathopt.solve(
            model,
            mathopt.SolverType.GSCIP if solver == "scip" else mathopt.SolverType.CP_SAT,
            params=parameters,
            model_params=mathopt.ModelSolveParameters(solution_hints=hints),
            callback_reg=mathopt.CallbackRegistration(events=events),
            cb=found if long else None,
        )
    except (AttributeError, RuntimeError):
        # MathOpt reports a solver's numerical trouble as either.
        return MipAnswer(None, -np.inf, False)
    reason = result.termination.reason
    if reason in (_ENDED.INFEASIBLE, _ENDED.INFEASIBLE_OR_UNBOUNDED):
        return MipAnswer(None, np.inf, True)
    if not result.has_primal_feasible_solution():
        return MipAnswer(None, -np.inf, False)
    value, bound = result.objective_value(), result.termination.objective_bounds.dual_bound
    if reason == _ENDED.OPTIMAL and solver == "cp-sat":
        # It proves the gap for its own whole-number objective, and then often states a far weaker bound for ours.
        bound = max(bound, value - gap * abs(value))
    return MipAnswer(np.array(result.variable_values(variables)), bound, reason == _ENDED.OPTIMAL)


def _proto(milp: Milp) -> model_pb2.ModelProto:
    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(milp)))
    proto.variables.lower_bounds.extend(milp.lower.tolist())
    proto.variables.upper_bounds.extend(milp.upper.tolist())
    proto.variables.integers.extend(milp.integer.tolist())
    costed = np.flatnonzero(milp.cost)
    proto.objective.linear_coefficients.ids.extend(costed.tolist())
    proto.objective.linear_coefficients.values.extend(milp.cost[costed].tolist())
    _add_rows(proto, milp.rows)
    return proto


def _add_rows(proto: model_pb2.ModelProto, rows: Rows) -> None:
    proto.linear_constraints.ids.extend(range(len(rows)))
    proto.linear_constraints.lower_bounds.extend(rows.lower.tolist())
    proto.linear_constraints.upper_bounds.extend(rows.upper.tolist())
    entries = rows.matrix.tocoo()  # MathOpt needs them sorted by row and column, as `Rows` keeps them.
    proto.linear_constraint_matrix.row_ids.extend(entries.row.tolist())
    proto.linear_constraint_matrix.column_ids.extend(entries.col.tolist())
    proto.linear_constraint_matrix.coefficients.extend(entries.data.tolist())
