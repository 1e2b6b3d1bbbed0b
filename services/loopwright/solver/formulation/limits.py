"""The study's own limits on a measure, on flow or on the number of open sites."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.ledger import Charges, Ledger
from loopwright.solver.formulation.model import Model, Term, matrix_of, widened
from loopwright.solver.formulation.quantities import lane_charges
from loopwright.solver.milp import Role, Rows
from loopwright.study.network import Limit, Network


@dataclass(frozen=True)
class Excess:
    """Columns for how far a soft limit is passed: excess = max(0, matrix · x - bound)."""

    columns: Ints
    matrix: sparse.csr_array
    bound: float


@dataclass(frozen=True)
class Limits:
    rows: list[Rows]
    """Each limit's rows, without their excess."""
    excesses: list[Excess]


def add_limits(model: Model, ledger: Ledger, network: Network, is_open: Ints, shipped: Ints) -> Limits:
    """min <= sum <= max, in each span of periods and each scenario. A soft limit may be passed at its penalty."""
    limits = Limits([], [])
    scenarios = len(network.scenarios)
    for limit in network.limits:
        count = len(limit.spans) * scenarios
        terms = _terms(ledger, network, limit, is_open, shipped)
        matrix = matrix_of(count, len(model), *terms)
        limits.rows.append(Rows(matrix, np.full(count, limit.lower), np.full(count, limit.upper)))
        each = np.arange(count)
        for sign, bound in ((1.0, limit.upper), (-1.0, limit.lower)):
            if limit.penalty is not None and np.isfinite(bound):
                excess = model.add_columns("excess", np.full(count, np.inf), scenario=each % scenarios)
                penalty, nowhere = ledger.costs(np.full(count, limit.penalty)), np.full(count, -1)
                ledger.penalties.append(Charges(excess, penalty, nowhere, nowhere, each % scenarios))
                limits.excesses.append(Excess(excess, matrix * sign, sign * bound))
                terms.append((each, excess, -sign))
        model.add_rows("limit", count, *terms, lower=limit.lower, upper=limit.upper)
    return limits


def _terms(ledger: Ledger, network: Network, limit: Limit, is_open: Ints, shipped: Ints) -> list[Term]:
    factors = np.ones(1)
    if limit.what == "flow":
        counted = [lane_charges(network, shipped, np.ones((len(shipped), 1)))]
    elif limit.what == "open_sites":
        site, period = (key.ravel() for key in np.indices(is_open.shape))
        counted = [Charges(is_open.ravel(), np.ones((is_open.size, 1)), site, period)]
    else:
        counted = ledger.charges
        factors = ledger.priced(np.array([measure == limit.what for measure in network.measures], dtype=float))
    scenarios = len(network.scenarios)
    span = np.full(len(network.periods), -1)
    for position, periods in enumerate(limit.spans):
        span[list(periods)] = position
    terms: list[Term] = [(np.zeros(0, dtype=np.int64), 0, 0.0)]
    for charges in counted:
        kept = np.flatnonzero(charges.within(limit) & (span[charges.period] >= 0))
        row, amount = span[charges.period[kept]] * scenarios, charges.amounts[kept] @ factors
        shifts = range(scenarios) if charges.scenario is None else [charges.scenario[kept]]
        terms.extend((row + shift, charges.column[kept], amount) for shift in shifts)
    return terms


def bound_excesses(model: Model, limits: Limits, rewarded: bool) -> None:
    """An excess is at most what its sum can reach. Where cost is maximised, it must also be no more than is true."""
    for excess in limits.excesses:
        matrix, count = widened(excess.matrix, len(model)), len(excess.columns)
        above, below = matrix.maximum(0), matrix.minimum(0)
        most: Floats = np.maximum(above @ model.upper + below @ model.lower - excess.bound, 0.0)
        model.cap(excess.columns, most)
        if rewarded:
            room = np.maximum(excess.bound - above @ model.lower - below @ model.upper, 0.0)
            passed = model.add_columns("passed", np.ones(count), integer=True, role=Role.SWITCH)
            each, entries = np.arange(count), matrix.tocoo()
            model.add_gates("excess_if_passed", passed, most, (each, excess.columns, 1.0))
            terms = ((each, excess.columns, 1.0), (entries.row, entries.col, -entries.data), (each, passed, room))
            model.add_rows("true_excess", count, *terms, upper=room - excess.bound)
