"""Whole units by the ten thousand: searched as if they could be split, and made whole afterwards.

Solvers crawl on such integers, and from about 10⁹ on their proofs fail. The relaxation's bound holds, and is close.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Milp, Role, Rows, Structure
from loopwright.solver.scaling import by_column, cost_scale, scaled
from loopwright.study.magnitudes import unit_for

_MANY = 1e4
_TOO_MANY_TO_BRANCH_ON = 1e8
_LEEWAY = 50.0
"""How many units a flow may move to make the others whole."""


def search_in_bulk(incumbent: Incumbent, structure: Structure, search: Callable[[Incumbent, Structure], None]) -> None:
    """Run `search` on the incumbent's MILP, but first on its relaxation if it has whole units in bulk."""
    milp, layout = incumbent.milp, structure.layout
    whole, typical = _whole_units(milp, structure)
    if typical < _MANY:
        return search(incumbent, structure)
    bulk = whole & np.isin(layout.item, layout.item[whole & (milp.upper >= typical / 100)])
    unit = np.where(bulk, unit_for(typical), 1.0)
    relaxed = scaled(replace(milp, integer=milp.integer & ~bulk), unit)
    scale, seen = cost_scale(relaxed.cost), np.inf
    split = incumbent.nested(replace(relaxed, cost=relaxed.cost * scale), incumbent.gap / 2, counts_wins=True)

    def pass_on() -> None:
        nonlocal seen
        incumbent.prove(split.bound / scale)
        if split.value < seen and (best := split.best) is not None:
            seen = split.value
            with incumbent.statistics.running("rounding to whole units"):
                _make_whole(incumbent, best * unit, bulk)

    if incumbent.best is not None:
        split.offer(incumbent.best / unit)
    split.on_change = pass_on
    search(split, replace(structure, links=tuple(by_column(pool, unit) for pool in structure.links)))
    if not incumbent.done() and typical < _TOO_MANY_TO_BRANCH_ON:
        search(incumbent, structure)


def is_in_bulk(milp: Milp, structure: Structure) -> bool:
    return _whole_units(milp, structure)[1] >= _MANY


def _whole_units(milp: Milp, structure: Structure) -> tuple[Bools, float]:
    """The columns that count them, and a typical one's bound."""
    whole = milp.integer & (structure.layout.role <= Role.LANE) & (structure.layout.site >= 0) & (milp.upper > 1)
    return whole, float(np.median(milp.upper[whole])) if whole.any() else 0.0


def _make_whole(incumbent: Incumbent, values: Floats, bulk: Bools) -> None:
    """A MILP over the steps from the nearest whole numbers, which are small whatever the flows are."""
    milp = incumbent.milp
    near = np.where(milp.integer, np.round(values), values).clip(milp.lower, milp.upper)
    if milp.holds(near) and np.all(np.abs(near - values) <= 1e-6 + 1e-12 * values):
        incumbent.offer(near)
        return
    free = np.flatnonzero(~milp.integer | bulk & (values > 0))
    part, leeway = milp.restricted(free, near), np.where(bulk[free], _LEEWAY, np.inf)
    shift = part.rows.matrix @ near[free]
    rows = Rows(part.rows.matrix, part.rows.lower - shift, part.rows.upper - shift)
    steps = np.maximum(part.lower - near[free], -leeway), np.minimum(part.upper - near[free], leeway)
    run = MipRun(min(incumbent.deadline, time.monotonic() + 1 + len(free) / 5000), incumbent.gap / 100)
    found = solve_mip(Milp(part.cost, rows, *steps, part.integer), run, offset=float(milp.cost @ near)).values
    if found is not None:
        near[free] += found
    incumbent.offer(near)
