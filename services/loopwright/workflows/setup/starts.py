"""The plans of the result that a run starts from, and which of them suit a solve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.scaling import scaled
from loopwright.plans.plan import Hint
from loopwright.plans.reporting.carry_over import carry_over
from loopwright.results.result import PlanResult, Result
from loopwright.study.network import Network, Objective

_HANDFUL = 5
_LANES_IN_ALL = 10_000_000
"""Each plan is matched with every lane, so a large network takes only some of a front's plans."""
_LEAST_FIT = 0.1
_LEAST_WEIGHT = 1e-3


@dataclass(frozen=True)
class Starts:
    hints: tuple[Hint, ...] = ()
    losses: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """By hint and objective, as the earlier result states them. They only rank the hints."""
    warnings: tuple[str, ...] = ()

    def best_on(self, objective: int) -> tuple[Hint, ...]:
        """A handful at most, the best first."""
        return self._first(self.losses[:, objective]) if self.hints else ()

    def balanced(self, weights: Floats) -> tuple[Hint, ...]:
        """A handful at most: those whose worst weighted miss of the ideal is least."""
        return self._first((scaled(self.losses) * weights).max(axis=1)) if self.hints else ()

    def best_within(self, limits: Sequence[float], objective: int) -> tuple[Hint, ...]:
        """The one that was best on the objective, of any that kept the limits."""
        if not self.hints or not (within := (self.losses <= limits).all(axis=1)).any():
            return ()
        return self._first(np.where(within, self.losses[:, objective], np.inf))[:1]

    def directed(self) -> list[tuple[Hint, Floats]]:
        """Each with weights that add up to 1, and stress the objectives on which it did well."""
        merits = np.maximum(1 - scaled(self.losses), _LEAST_WEIGHT)
        return [(hint, merit / merit.sum()) for hint, merit in zip(self.hints, merits, strict=True)]

    def _first(self, scores: Floats) -> tuple[Hint, ...]:
        return tuple(self.hints[each] for each in np.argsort(scores, kind="stable")[:_HANDFUL])


def starts_from(result: Result | None, network: Network, objectives: Sequence[Objective]) -> Starts:
    """The result's plans on today's network, or a warning if none is of use. With one objective, only its best."""
    if result is None:
        return Starts()
    if not result.plans:
        return Starts(warnings=(f"The start is not used: it has no plan, and its status is {result.status}.",))
    losses = np.column_stack([_losses(result.plans, objective) for objective in objectives])
    order = np.argsort(losses[:, 0], kind="stable")
    if len(objectives) == 1:
        order = order[:_HANDFUL]
    elif len(order) > (room := max(_LANES_IN_ALL // (len(network.lanes) + 1), _HANDFUL)):
        order = order[np.linspace(0, len(order) - 1, room).astype(int)]
    carried = {position: carry_over(network, result.plans[position].tables) for position in order.tolist()}
    hints = {position: hint for position, (hint, fit) in carried.items() if fit >= _LEAST_FIT}
    if not hints:
        why = "next to none of its sites and flows are in this study. They are matched by name"
        return Starts(warnings=(f"The start is not used: {why}.",))
    return Starts(tuple(hints.values()), losses[list(hints)])


def _losses(plans: Sequence[PlanResult], objective: Objective) -> Floats:
    """A plan that does not state the objective counts as the worst."""
    values = [plan.objectives.get(objective.name, plan.measures.get(objective.name, math.nan)) for plan in plans]
    losses = objective.sign * np.array(values, dtype=np.float64)
    stated = np.isfinite(losses)
    return np.where(stated, losses, losses[stated].max() if stated.any() else 0.0)
