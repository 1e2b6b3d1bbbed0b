"""What is proved of how each what-if, and each side of a tornado, differs from the study as it stands."""

import math
from dataclasses import dataclass
from typing import Literal

from loopwright.plans.reporting.cash import in_cash
from loopwright.plans.tolerance import NOISE
from loopwright.results.records import CaseOutcome, ComparisonRow, Status, SweepCase, TornadoRow
from loopwright.results.result import PlanResult, Result
from loopwright.results.significance import Difference, Estimate, difference, estimate

NO_PLAN = ("infeasible", "unbounded")
"""The statuses that prove that there is no best plan."""
NOT_KNOWN = ("no_solution", "cancelled")


@dataclass(frozen=True)
class Effect:
    """Of one case on the first objective. Without a plan on both sides there is only its status."""

    status: Status
    change: Difference | None = None
    """With the penalties of soft limits, which a bound cannot tell apart."""
    cash: float = 0.0
    """The change that was found, without them."""
    penalised: bool = False
    """Whether the two differ."""

    @property
    def told(self) -> Difference | None:
        """In cash if that is known well enough, and otherwise with the penalties."""
        if self.change and self.change.precise and self.penalised:
            return Difference(self.cash, self.cash, self.cash)
        return self.change

    @property
    def within_gaps(self) -> bool:
        return self.change is not None and self.change.within_gaps


@dataclass(frozen=True)
class Swing:
    row: TornadoRow
    low: Effect
    high: Effect

    @property
    def sides(self) -> tuple[tuple[Literal["low", "high"], Effect], ...]:
        return ("low", self.low), ("high", self.high)

    @property
    def breaks(self) -> bool:
        """Whether a side is proved to have no plan."""
        return self.low.status in NO_PLAN or self.high.status in NO_PLAN

    @property
    def assured(self) -> float:
        """The width that it has at least."""
        ends = [0.0, *(math.copysign(each.assured, each.found) for each in self._changes)]
        return max(ends) - min(ends)

    @property
    def possible(self) -> float:
        """The width that it has at most."""
        if self.low.status in NOT_KNOWN or self.high.status in NOT_KNOWN:
            return math.inf
        ends = [0.0, *(end for each in self._changes for end in (each.least, each.most))]
        return max(ends) - min(ends)

    @property
    def precise(self) -> bool:
        return self.possible < math.inf and all(each.precise for each in self._changes)

    @property
    def _changes(self) -> list[Difference]:
        return [told for _, side in self.sides if (told := side.told)]


def base_plan(result: Result) -> PlanResult | None:
    return plan_of(result, result.comparison[0]) if result.comparison else None


def plan_of(result: Result, row: ComparisonRow | SweepCase) -> PlanResult | None:
    return None if row["plan"] is None else result.plans[row["plan"]]


def outcome_of(result: Result, row: ComparisonRow | SweepCase) -> CaseOutcome:
    """A row of release 0.1.0 has only its plan to tell."""
    plan = plan_of(result, row)
    if plan is None or row.get("value") is not None:
        return {"status": row["status"], "value": row.get("value"), "bound": row.get("bound"), "gap": row.get("gap")}
    value = plan.objectives[result.objectives[0].name]
    bound = value if plan.bound is None and row["status"] == "optimal" and not plan.satisfaction else plan.bound
    return {"status": row["status"], "value": value, "bound": bound, "gap": plan.gap}


def side_outcome(result: Result, row: TornadoRow, side: Literal["low", "high"]) -> CaseOutcome:
    """Release 0.1.0 told only whether all cases were proved."""
    if outcome := row.get("low_case") if side == "low" else row.get("high_case"):
        return outcome
    proved, cash, base = result.status == "optimal", row[side], base_plan(result)
    if cash is None or base is None:
        return {"status": "infeasible" if proved else "no_solution", "value": None, "bound": None, "gap": None}
    name = result.objectives[0].name
    value = cash + base.objectives[name] - in_cash(base, name)
    return {
        "status": "optimal" if proved else "feasible",
        "value": value,
        "bound": value if proved else None,
        "gap": None,
    }


def estimate_of(result: Result, outcome: CaseOutcome) -> Estimate | None:
    value = outcome.get("value")
    return None if value is None else estimate(value, outcome.get("bound"), result.objectives[0].sense)


def effect_of(result: Result, row: ComparisonRow) -> Effect:
    plan = plan_of(result, row)
    return _effect(result, outcome_of(result, row), in_cash(plan, result.objectives[0].name) if plan else None)


def ranked_swings(result: Result) -> list[Swing]:
    """Those that can leave the study without a plan come first, and then the others by the width that is proved."""
    swings = [
        Swing(
            row,
            _effect(result, side_outcome(result, row, "low"), row["low"]),
            _effect(result, side_outcome(result, row, "high"), row["high"]),
        )
        for row in result.tornado
    ]
    return sorted(swings, key=lambda swing: (not swing.breaks, -swing.assured))


def _effect(result: Result, outcome: CaseOutcome, cash: float | None) -> Effect:
    base = base_plan(result)
    before, after = estimate_of(result, outcome_of(result, result.comparison[0])), estimate_of(result, outcome)
    if base is None or before is None or after is None or cash is None:
        return Effect(outcome["status"])
    change, paid = difference(before, after), cash - in_cash(base, result.objectives[0].name)
    penalised = abs(paid - change.found) > 10 * NOISE * max(abs(before.value), abs(after.value))
    return Effect(outcome["status"], change, paid if penalised else change.found, penalised)
