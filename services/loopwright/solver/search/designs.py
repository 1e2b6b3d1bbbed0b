"""Designs near another, or near a fractional one, as far as the rows about the design alone allow."""

from dataclasses import replace

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.milp import Layout, Milp
from loopwright.solver.search.regions import Peers

Move = tuple[tuple[int, ...], tuple[int, ...]]
"""The decisions to close, and those to open."""

_NEAR = 5
_OFFSETS = 6


class Designs:
    """For a MILP whose integer columns are all design. A design is their values, which every fold has in one order."""

    def __init__(self, milp: Milp, layout: Layout, peers: list[Peers], random: np.random.Generator) -> None:
        self.columns, self._random = np.flatnonzero(milp.integer), random
        self._peers = [replace(each, columns=np.searchsorted(self.columns, each.columns)) for each in peers]
        self._fittings = _fittings(layout.site[self.columns], self._peers)
        self._is_switch = milp.upper[self.columns] == 1
        rules = milp.rows.take(np.flatnonzero(abs(milp.rows.matrix) @ (~milp.integer * 1.0) == 0))
        self._rules = rules.matrix[:, self.columns], rules.lower - 1e-6, rules.upper + 1e-6

    def allows(self, design: Floats) -> bool:
        matrix, lower, upper = self._rules
        sums = matrix @ design
        return bool(np.all((lower <= sums) & (sums <= upper)))

    def rounded(self, fractional: Floats) -> Floats:
        """At random, region by region, with as few sites in each echelon as a few tries find to be allowed."""
        design = fractional.copy()
        for peers in self._peers:
            for offset in np.sort(self._random.uniform(0.2, 1, _OFFSETS)):
                design[peers.columns] = peers.rounded(fractional, offset)
                if self.allows(design):
                    break
        return np.round(design)

    def moves(self, design: Floats, guide: Floats, worthy: Bools) -> list[Move]:
        """To the `worthy` sites that are near an open one, or that the guide favours, and to other options."""
        moves: dict[Move, None] = {}
        for peers in self._peers:
            sites, is_open = peers.columns, design[peers.columns] > 0.5
            may_open = ~is_open & worthy[sites]
            favoured = sites[may_open & (guide[sites] > 0.3)].tolist()
            for position in np.flatnonzero(is_open).tolist():
                order, site = peers.nearest[position], int(sites[position])
                shut = sites[order[may_open[order]][:_NEAR]].tolist()
                pairs = [(site, twin) for twin in sites[order[is_open[order]][:1]].tolist()]
                moves |= dict.fromkeys([((site,), ()), *(((site,), (other,)) for other in shut + favoured[:3])])
                moves |= dict.fromkeys((closed, (other,)) for closed in ((), *pairs) for other in shut[:3])
            moves |= dict.fromkeys(((), (other,)) for other in favoured)
        for fittings in self._fittings.values():
            switches = fittings[self._is_switch[fittings]]
            taken, others = (switches[(design[switches] > 0.5) == state].tolist() for state in (True, False))
            moves |= dict.fromkeys(((old,), (new,)) for old in taken for new in others)
        return list(moves)

    def after(self, design: Floats, move: Move) -> Floats | None:
        """None if it is not allowed."""
        moved = design.copy()
        moved[list(move[0])], moved[list(move[1])] = 0.0, 1.0
        for site in self._fittings.keys() & move[0]:
            moved[self._fittings[site]] = 0.0
        for site in self._fittings.keys() & move[1]:
            moved[self._fittings[site]] = self._fitted_like(design, site, move[0])
        return moved if self.allows(moved) else None

    def _fitted_like(self, design: Floats, site: int, closing: tuple[int, ...]) -> Floats:
        """Options and machines for a site that opens: those of the site that it replaces, or else of any like it."""
        own = self._fittings[site]
        peers = next(each.columns.tolist() for each in self._peers if site in each.columns)
        models = (self._fittings.get(other, ()) for other in (*closing, *peers) if design[other] > 0.5)
        return design[next((model for model in models if len(model) == len(own)), own)]


def _fittings(site: Ints, peers: list[Peers]) -> dict[int, Ints]:
    """By the decision that opens a site for all periods: the site's other decisions, its options and machines."""
    opens = np.zeros(len(site), dtype=bool)
    for each in peers:
        opens[each.columns] = True
    alone = opens & (np.bincount(site[opens], minlength=site.max() + 1)[site] == 1) & np.isin(site, site[~opens])
    return {gate: np.flatnonzero(~opens & (site == site[gate])) for gate in np.flatnonzero(alone).tolist()}
