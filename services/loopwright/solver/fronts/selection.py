"""From a pool to the plans of a front: its own, and mixes of neighbours that share all their whole decisions."""

from collections import defaultdict

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.fronts.dominance import nondominated
from loopwright.fronts.selection import thin
from loopwright.solver.fronts.design_pool import DesignPool, PooledPlan, Snapshot

_MIXES_FOR_A_POINT = 3
"""Along a whole range, to choose from."""
_FINEST = 950
"""Along a whole range, if those are too few. Any closer, and mixes would count as near-duplicates."""
_MOST_MIXES = 3000
_TRIFLE, _MUCH = 1e-4, 1e-2
"""Shares of a range. A plan that gains a trifle on one objective, and loses much on another, is no real choice."""


def choose_front(pool: DesignPool, now: Snapshot, count: int) -> list[PooledPlan]:
    """At most `count`, of which none dominates another."""
    plans = [
        _mixed(pool, now.plans[one], now.plans[other], share) if share else now.plans[one]
        for one, other, share, _ in zip(*_chosen(now, count), strict=True)
    ]
    return [plans[each] for each in nondominated(np.array([plan.losses for plan in plans]), 1e-8)]


def foreseen_losses(now: Snapshot, count: int) -> Floats:
    """Those of `choose_front`, without the work of mixing."""
    return _chosen(now, count)[3]


def _chosen(now: Snapshot, count: int) -> tuple[Ints, Ints, Floats, Floats]:
    for steps in (_MIXES_FOR_A_POINT * count, _FINEST):
        one, other, share = _mixes(now, steps)
        losses = now.losses[one] + share[:, None] * (now.losses[other] - now.losses[one])
        if len(kept := nondominated(losses, 1e-8)) >= count or steps >= _FINEST:
            break
    kept = kept[_are_real_choices(losses[kept] / now.span)]
    kept = kept[thin(losses[kept], count)]
    return one[kept], other[kept], share[kept], losses[kept]


def _mixes(now: Snapshot, steps: int) -> tuple[Ints, Ints, Floats]:
    """Two plans and the second's share, for each. The plans themselves come first."""
    groups, points = defaultdict(list), now.losses / now.span
    for position, plan in enumerate(now.plans):
        groups[plan.decisions].append(position)
    pairs = np.array([pair for group in groups.values() for pair in _neighbours(points, np.array(group))], dtype=int)
    pairs = pairs.reshape(-1, 2)
    lengths = np.abs(points[pairs[:, 0]] - points[pairs[:, 1]]).max(axis=1, initial=0.0)
    counts = (lengths * min(steps, _MOST_MIXES / max(lengths.sum(), 1e-9))).astype(np.int64)
    own, shares = np.arange(len(points)), [np.arange(1, count + 1) / (count + 1) for count in counts]
    one, other = (np.append(own, np.repeat(side, counts)) for side in pairs.T)
    return one, other, np.concatenate([np.zeros(len(own)), *shares])


def _neighbours(points: Floats, group: Ints) -> list[tuple[int, int]]:
    """The pairs with no third plan between them (Gabriel and Sokal, 1969)."""
    group = group[nondominated(points[group])]
    squares = np.square(points[group, None] - points[group]).sum(axis=2)
    pairs = []
    for one, row in enumerate(squares):
        is_next = (row + squares).min(axis=1) >= row * (1 - 1e-9)
        pairs += [(group[one], group[other]) for other in np.flatnonzero(is_next) if other > one]
    return pairs


def _are_real_choices(points: Floats) -> Ints:
    kept = np.ones(len(points), dtype=bool)
    for position, point in enumerate(points):
        gains = point - points[kept]
        kept[position] = not np.any((gains.min(axis=1) >= -_TRIFLE) & (gains.max(axis=1) >= _MUCH))
    return np.flatnonzero(kept)


def _mixed(pool: DesignPool, one: PooledPlan, other: PooledPlan, share: float) -> PooledPlan:
    first = pool.values(one)
    return pool.described(first + share * (pool.values(other) - first), None)
