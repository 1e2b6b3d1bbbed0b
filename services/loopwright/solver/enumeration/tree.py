"""Branch and bound on all objectives at once (after Forget, Gadegaard and Nielsen, 2022).

A node ends when its bounds leave no room in any zone. One LP's bound usually closes many zones, for the node and for
all below it, where a solve for each zone would search the same tree again.
"""

from dataclasses import dataclass, replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.zones import holding, split
from loopwright.solver.enumeration.probe import Probe, Reach
from loopwright.solver.formulate import Formulation
from loopwright.solver.milp import Rows

_MOST_COLUMNS, _MOST_ROWS = 400, 1000
"""Beyond these, a MILP solver's cuts and presolve are worth more than a shared tree."""
_WHOLE = 1e-6


def suits(formulation: Formulation) -> bool:
    """Bounds that are only estimates could hide a point."""
    milp = formulation.reduction.milp
    small = len(milp) <= _MOST_COLUMNS and len(milp.rows) + formulation.structure.links[0].shape[0] <= _MOST_ROWS
    return small and not formulation.has_estimates and bool(np.isfinite([milp.lower, milp.upper]).all())


@dataclass(frozen=True)
class _Node:
    lower: Floats
    upper: Floats
    """Of the whole columns."""
    weights: Floats
    bounds: Floats
    """What its own LPs and its ancestors' have proved, a row of weights for each."""
    tops: Floats | None = None
    """Of the zones that those leave open, as they were after `plans` plans."""
    room: Floats | None = None
    """By zone: how far its top is from being ruled out."""
    plans: int = -1


class Tree:
    """Depth first, so that an LP differs little from the last."""

    def __init__(
        self,
        formulation: Formulation,
        signs: Floats,
        tops: Floats,
        steps: Floats,
        ranges: Floats,
        branches: Floats | None,
        deadline: float,
    ) -> None:
        """`branches` are as the property gives them. Without any, the search is of the whole model."""
        milp = formulation.reduction.milp.with_rows(Rows.at_most(formulation.structure.links[0]))
        costs = np.array([formulation.cost(objective) for objective in range(len(signs))])
        self._formulation, self._signs, self._steps, self._ranges = formulation, signs, steps, ranges
        self._probe, self._tops = Probe(milp, costs / ranges[:, None], deadline), tops
        whole = self._probe.whole
        stakes = np.abs(costs[:, whole] / ranges[:, None]).sum(axis=0)
        self._stakes = stakes + (0.1 * stakes.mean() if stakes.any() else 1.0)
        """Branching where the objectives have most at stake keeps the tree several times smaller."""
        if branches is None:
            branches = np.array([[np.ceil(milp.lower[whole] - _WHOLE), np.floor(milp.upper[whole] + _WHOLE)]])
        self._open = [_Node(lower, upper, np.zeros((0, len(signs))), np.zeros(0)) for lower, upper in branches]
        self.found: list[tuple[Floats, Floats]] = []
        """Losses and solutions. A later one may dominate an earlier."""
        self.stuck = False
        """A node can be neither closed nor divided: its flows trade objectives off, or its LP has failed."""
        self.lps = 0

    @property
    def branches(self) -> Floats:
        """What is still to be searched: for each node, the lower and upper bounds of the whole columns."""
        shape = len(self._open), 2, len(self._probe.whole)
        return np.array([(node.lower, node.upper) for node in self._open]).reshape(shape)

    def advance(self) -> bool:
        """Take a step of one LP at most. Whether there is another to take."""
        if self._open and not self.stuck:
            children = self._expand(self._open[-1])
            if children is None:
                self.stuck = True
            else:
                self._open[-1:] = children
        return bool(self._open) and not self.stuck

    def _expand(self, node: _Node) -> list[_Node] | None:
        tops, room = self._zones_of(node)
        if not len(tops):
            return []
        zone, self.lps = int(room.argmax()), self.lps + 1
        if (reach := self._probe.reach(node.lower, node.upper, tops[zone])) is None:
            return None
        slack = tops @ reach.weights - reach.bound
        if not (left := ~(slack < 0)).any():
            return []
        weights, bounds = np.vstack([node.weights, reach.weights]), np.append(node.bounds, reach.bound)
        was_free, (lower, upper) = node.lower < node.upper, _narrowed(node, reach, float(slack.max()))
        node = _Node(lower, upper, weights, bounds, tops[left], np.minimum(room, slack)[left], len(self.found))
        if not left[zone]:
            return [node]
        values = lower if reach.values is None else reach.values[self._probe.whole].clip(lower, upper)
        distance = np.abs(values - np.round(values))
        if distance.max(initial=0.0) <= _WHOLE and self._takes(np.round(values)):
            return [node]
        if not (free := lower < upper).any():
            return [node] if was_free.any() else None
        column = int(np.where(free, np.maximum(distance, _WHOLE**2) * self._stakes, -1.0).argmax())
        return _children(node, column, values[column])

    def _zones_of(self, node: _Node) -> tuple[Floats, Floats]:
        if node.tops is not None and node.room is not None and node.plans == len(self.found):
            return node.tops, node.room
        tops = np.minimum(self._tops / self._ranges, self._probe.sizes + 1)
        room = (node.weights @ tops.T - node.bounds[:, None]).min(axis=0, initial=np.inf)
        left = ~(room < 0)
        return tops[left], room[left]

    def _takes(self, decisions: Floats) -> bool:
        """Keep the plan with these decisions if it lies in a zone."""
        if (solution := self._probe.completed(decisions)) is None:
            return False
        losses = self._signs * self._formulation.values(solution)
        if not holding(self._tops, losses, self._steps).any():
            return False
        whole, parts = split(self._tops, losses, self._steps)
        self._tops = np.vstack([self._tops[whole], parts])
        self.found.append((losses, solution))
        return True


def _narrowed(node: _Node, reach: Reach, slack: float) -> tuple[Floats, Floats]:
    """Without the values whose reduced costs alone would close every zone."""
    most = np.floor(slack / np.maximum(np.abs(reach.reduced), 1e-12) + _WHOLE)
    lower = np.where(reach.reduced < 0, np.fmax(node.lower, node.upper - most), node.lower)
    upper = np.where(reach.reduced > 0, np.fmin(node.upper, node.lower + most), node.upper)
    return lower, upper


def _children(node: _Node, column: int, value: float) -> list[_Node]:
    down, up = node.upper.copy(), node.lower.copy()
    down[column] = min(np.floor(value), node.upper[column] - 1)
    up[column] = down[column] + 1
    return [replace(node, upper=down), replace(node, lower=up)]
