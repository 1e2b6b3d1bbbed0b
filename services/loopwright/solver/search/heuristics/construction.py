"""Designs for facility location without an LP over all sites: by their fixed costs alone, or by a rough dive."""

import time
from dataclasses import replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import ONE, Role, Structure
from loopwright.solver.parameters import beat
from loopwright.solver.search.lp.first_order import Round
from loopwright.solver.search.root import Root

_NEARLY = 0.05
"""Of a whole number."""
_ALIKE = 0.7
_STEPS = 12
"""About how many a dive takes."""


def cheapest_design(
    incumbent: Incumbent, structure: Structure, spare: float = 0.0, discount: Floats | float = 0.0
) -> Floats | None:
    """The design of least cost among those that keep the rows about the design alone, covers among them.

    The covers are raised by the share `spare`. Each cost is lowered by the share `discount`. All other values are at
    their lower bounds.
    """
    milp, layout = incumbent.milp, structure.layout
    size, of_design = abs(milp.rows.matrix), layout.role == Role.DESIGN
    timing = np.zeros(len(milp), dtype=bool)
    timing[np.append(structure.opens, structure.closes)] = True
    is_free = of_design | timing | (np.arange(len(milp)) == ONE)
    free = np.flatnonzero(is_free)
    rows = milp.rows.take(np.flatnonzero(size @ ~is_free == 0))
    is_cover = (rows.lower == 1) & np.isinf(rows.upper) & (rows.matrix.max(axis=1).toarray() < 1)
    lower = np.where(is_cover, np.maximum(np.minimum(1 + spare, rows.matrix @ milp.upper), 1.0), rows.lower)
    part = replace(milp, cost=milp.cost - discount * np.abs(milp.cost), rows=replace(rows, lower=lower)).restricted(
        free, milp.lower
    )
    run = MipRun(min(incumbent.deadline, time.monotonic() + beat()), 1e-3, options={"mip_max_nodes": 20})
    if (found := solve_mip(part, run).values) is None:
        return None
    values = milp.lower.copy()
    values[free] = found
    return values


def dive_roughly(root: Root, start: Round, random: np.random.Generator) -> Floats | None:
    """Round the design up a few decisions at a time, with a short first-order solve after each. None if it fails."""
    incumbent, milp, layout = root.incumbent, root.incumbent.milp, root.structure.layout
    lower, upper, found = milp.lower.copy(), milp.upper.copy(), start
    design, noise = np.flatnonzero(milp.integer), random.uniform(0.75, 1.0, len(root.structure.is_open))
    for step in range(3 * _STEPS):
        values = found.values[: len(milp)].clip(lower, upper)
        share = values[design] % 1
        undecided = design[(share > _NEARLY) & (share < 1 - _NEARLY)]
        if not len(undecided) or incumbent.done():
            break
        lower[design] = np.floor(values[design] + _NEARLY)
        # Rivals cannot both be rounded up, so a step takes one site of each echelon, and more if they are many.
        site, share = layout.site[undecided], values[undecided] % 1
        most = np.zeros(len(noise))
        np.maximum.at(most, site, share)
        for echelon in np.unique(layout.echelon[undecided]):
            rivals = np.unique(site[layout.echelon[undecided] == echelon])
            count = max(1, int(most[rivals].sum() / max(_STEPS - 2 * step, 3)))
            for taken in rivals[np.argsort(-(most * noise)[rivals], kind="stable")[:count]]:
                own = undecided[(site == taken) & (share >= _ALIKE * most[taken])]
                # A site opens in all the periods that want it about as much. Of its other decisions, one is enough.
                opening = np.intersect1d(own, root.structure.is_open[taken])
                own = opening if len(opening) else own[[np.argmax(values[own] % 1)]]
                lower[own] = np.ceil(values[own])
        found = root.within(lower, upper, found, rounds=2)
        if found.bound >= incumbent.cutoff:
            return None
    return found.values[: len(milp)].clip(lower, upper)
