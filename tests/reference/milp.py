"""Linear expressions with operators, and a model of them that HiGHS solves to the last digit."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

import highspy


class Linear:
    def __init__(self, terms: dict[int, float] | None = None, constant: float = 0.0):
        self.terms = terms or {}
        self.constant = constant

    def __add__(self, other):
        return total([self, other])

    def __sub__(self, other):
        return total([self, -1 * other])

    def __rsub__(self, other):
        return total([other, -1 * self])

    def __mul__(self, factor: float):
        return Linear({column: factor * value for column, value in self.terms.items()}, factor * self.constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def at(self, solution: list[float]) -> float:
        return self.constant + sum(value * solution[column] for column, value in self.terms.items())


def total(parts: Iterable[Linear | float]) -> Linear:
    result = Linear()
    for part in parts:
        if isinstance(part, Linear):
            result.constant += part.constant
            for column, value in part.terms.items():
                result.terms[column] = result.terms.get(column, 0.0) + value
        else:
            result.constant += part
    return result


def run_apart(highs: highspy.Highs) -> None:
    """HiGHS fixes its number of workers once for each calling thread, so a new thread neither suffers nor meddles."""
    highs.setOptionValue("threads", 1)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(highs.run).result()


class Milp:
    def __init__(self):
        self.columns: list[tuple[float, bool]] = []
        self.rows: list[tuple[float, Linear, float]] = []

    def variable(self, upper: float = math.inf, whole: bool = False) -> Linear:
        self.columns.append((math.floor(upper + 1e-9) if whole and upper < math.inf else upper, whole))
        return Linear({len(self.columns) - 1: 1.0})

    def yes_no(self) -> Linear:
        return self.variable(1, whole=True)

    def at_most(self, left, right) -> None:
        self.rows.append((-math.inf, total([left]) - right, 0.0))

    def equal(self, left, right, within: float = 0.0) -> None:
        self.rows.append((-within, total([left]) - right, within))

    def minimise(self, objective: Linear) -> list[float] | None:
        """The best solution, or None if there is none."""
        highs = self._load(objective)
        run_apart(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # Presolve has been known to call a feasible model infeasible, so that verdict needs a second opinion.
            highs = self._load(objective)
            highs.setOptionValue("presolve", "off")
            run_apart(highs)
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, highs.getModelStatus()
        return list(highs.getSolution().col_value)

    def _load(self, objective: Linear) -> highspy.Highs:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 1e-9)
        # Times the big constant, this is what can leak through a closed site.
        highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
        for column, (upper, whole) in enumerate(self.columns):
            highs.addCol(objective.terms.get(column, 0.0), 0.0, upper, 0, [], [])
            if whole:
                highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        for lower, row, upper in self.rows:
            terms = row.terms
            highs.addRow(lower - row.constant, upper - row.constant, len(terms), list(terms), list(terms.values()))
        return highs
