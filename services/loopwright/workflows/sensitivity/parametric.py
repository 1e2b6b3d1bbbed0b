"""The best plans at every price between two, by Eisner and Severance (1976).

A plan's value is a straight line in a price. Where two lines cross, either no plan is better, and that is the
break-even, or the better one takes a stretch between them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from loopwright.execution.units import Solve
from loopwright.plans.accounting.measures import measure_plan
from loopwright.plans.plan import Design, Plan
from loopwright.plans.tolerance import TOLERANCE
from loopwright.plans.verifier.verify import verify_plan
from loopwright.workflows.multiobjective.batch import solve_in_time, solve_of
from loopwright.workflows.multiobjective.problem import Instance

_MOST_CROSSINGS = 30


class _Unsettled(Exception):
    """A solve was not proved in time, or there are too many plans to follow."""


@dataclass(frozen=True)
class _Line:
    """A plan's loss at the two ends. Less is better."""

    plan: Plan
    first: float
    last: float

    def at(self, share: float) -> float:
        return self.first + share * (self.last - self.first)


@dataclass
class PricePath:
    """Between two instances that differ only in a price. A `share` is of the way from the one to the other."""

    low: Instance
    high: Instance
    signature: Callable[[Plan], bytes]
    """The same for plans of one design."""
    _crossings: int = 0

    def changes(self, first: Plan, last: Plan) -> list[tuple[float, Plan, Plan]] | None:
        """From the best plans at the ends: each share at which the design changes, with the plans on either side.

        None if that cannot be proved.
        """
        try:
            steps = self._between(self._line(first), self._line(last))
        except _Unsettled:
            return None
        return [(share, old, new) for share, old, new in steps if self.signature(old) != self.signature(new)]

    def _between(self, left: _Line, right: _Line) -> list[tuple[float, Plan, Plan]]:
        behind, ahead = right.first - left.first, left.last - right.last
        self._crossings += 1
        if behind + ahead <= 0 or self._crossings > _MOST_CROSSINGS:
            raise _Unsettled
        share = min(max(behind / (behind + ahead), 0.0), 1.0)
        best = self._best(share, None)
        slack = max(self.low.gap, TOLERANCE) * max(abs(left.at(share)), TOLERANCE)
        if best.at(share) >= left.at(share) - slack:
            return [(share, left.plan, right.plan)]
        if self.signature(best.plan) not in (self.signature(left.plan), self.signature(right.plan)):
            # A third design counts only if neither of the two does as well with other flows.
            held = (self._best(share, side.plan) for side in (left, right))
            best = next((each for each in held if each.at(share) <= best.at(share) + slack / 2), best)
        return [*self._between(left, best), *self._between(best, right)]

    def _best(self, share: float, held: Plan | None) -> _Line:
        prices = self.low.network.prices + share * (self.high.network.prices - self.low.network.prices)
        instance = replace(self.low, network=replace(self.low.network, prices=prices))
        design = None if held is None else Design(held.open, held.chosen, held.machines)
        solve = Solve(instance.network, replace(solve_of(instance, None, strict=False).task, design=design))
        (outcome,) = solve_in_time(instance.part(1 / 3), [solve])
        if outcome.status != "optimal" or outcome.plan is None or verify_plan(instance.network, outcome.plan):
            raise _Unsettled
        return self._line(outcome.plan)

    def _line(self, plan: Plan) -> _Line:
        objective = self.low.objectives[0]
        first, last = (measure_plan(each.network, plan).value(objective) for each in (self.low, self.high))
        return _Line(plan, objective.sign * first, objective.sign * last)
