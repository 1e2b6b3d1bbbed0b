"""Designs, and the moves between them: to close a site, open one, move one to a site like it, or change its timing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.milp import Milp, Structure
from loopwright.solver.search.regions import Peers, design_rules

Move = tuple[tuple[int, ...], tuple[int, ...]]
"""The decisions to close, and those to open."""

_NEAR = 5
_OFFSETS = 6


def design_key(design: Floats) -> bytes:
    return np.round(design).astype(np.int32).tobytes()


class Designs:
    """For a MILP whose integer columns are all design. A design is their values, in one order at every level."""

    def __init__(self, milp: Milp, structure: Structure, peers: list[Peers], random: np.random.Generator) -> None:
        self.columns, self._random = np.flatnonzero(milp.integer), random
        self._peers = [replace(each, columns=np.searchsorted(self.columns, each.columns)) for each in peers]
        self._site, self._period = structure.layout.site[self.columns], structure.layout.period[self.columns]
        self._peers.sort(key=lambda each: -self._period[each.columns[0]])
        self._fittings = _fittings(self._site, self._peers)
        gates = structure.is_open[self._site]
        self._timeline = np.where(milp.integer[gates], np.searchsorted(self.columns, gates), -1)
        """By decision: those that open its site in each period, or -1 where that is settled."""
        self._is_switch = milp.upper[self.columns] == 1
        rules = design_rules(milp)
        self._rules = rules.matrix[:, self.columns], rules.lower - 1e-6, rules.upper + 1e-6

    def allows(self, design: Floats) -> bool:
        matrix, lower, upper = self._rules
        sums = matrix @ design
        return bool(np.all((lower <= sums) & (sums <= upper)))

    def rounded(self, fractional: Floats) -> Floats:
        """At random, region by region, with as few sites in each echelon as a few tries find to be allowed."""
        design = fractional.copy()
        for peers in self._peers:
            if 0 <= self._period[peers.columns[0]] < self._timeline.shape[1] - 1:
                self._round_earlier(design, fractional, peers.columns)
                continue
            for offset in np.sort(self._random.uniform(0.2, 1, _OFFSETS)):
                design[peers.columns] = peers.rounded(fractional, offset)
                if self._allows_so_far(design, fractional, peers.columns):
                    break
        return np.round(design)

    def _round_earlier(self, design: Floats, fractional: Floats, sites: Ints) -> None:
        """As few as are allowed, of the sites that are open in the next period or that close before it."""
        later = self._timeline[sites, self._period[sites] + 1]
        may = (later < 0) | (design[later] > 0.5) | (fractional[sites] > fractional[later] + 0.3)
        order = sites[may][np.argsort(-(fractional[sites] + self._random.uniform(0, 0.3, len(sites)))[may])]
        for count in range(min(int(fractional[sites].sum() + 0.05), len(order)), len(order) + 1):
            design[sites] = 0.0
            design[order[:count]] = 1.0
            if self._allows_so_far(design, fractional, sites):
                break

    def _allows_so_far(self, design: Floats, fractional: Floats, sites: Ints) -> bool:
        """With the earlier periods as open as these sites let them be."""
        earlier = self._timeline[sites, : max(self._period[sites[0]], 0)]
        site, _ = np.nonzero(earlier >= 0)
        earlier, site = earlier[earlier >= 0], sites[site]
        design[earlier] = np.maximum(design[site], fractional[earlier] > fractional[site] + 0.3)
        return self.allows(design)

    def moves(self, design: Floats, guide: Floats, worthy: Bools) -> list[Move]:
        """To the `worthy` sites that are near an open one, or that the guide favours, and to other options."""
        moves: dict[Move, None] = {}
        for peers in self._peers:
            if (period := self._period[peers.columns[0]]) >= 0:
                if period == self._timeline.shape[1] - 1:
                    moves |= dict.fromkeys(self._moves_in_time(peers, design, guide, worthy))
                continue
            sites, is_open = peers.columns, design[peers.columns] > 0.5
            may_open = ~is_open & worthy[sites]
            favoured = self._favoured(sites[may_open], guide)
            for position in np.flatnonzero(is_open).tolist():
                order, site = peers.nearest[position], int(sites[position])
                shut = sites[order[may_open[order]][:_NEAR]].tolist()
                pairs = [(site, twin) for twin in sites[order[is_open[order]][:1]].tolist()]
                moves |= dict.fromkeys([((site,), ()), *(((site,), (other,)) for other in shut + favoured[:_NEAR])])
                moves |= dict.fromkeys((closed, (other,)) for closed in ((), *pairs) for other in shut[:3])
            moves |= dict.fromkeys(((), (other,)) for other in favoured)
        for fittings in self._fittings.values():
            switches = fittings[self._is_switch[fittings]]
            taken, others = (switches[(design[switches] > 0.5) == state].tolist() for state in (True, False))
            moves |= dict.fromkeys(((old,), (new,)) for old in taken for new in others)
        return list(moves)

    def _favoured(self, sites: Ints, guide: Floats) -> list[int]:
        """Those that the guide opens in part, in an order that is drawn anew each time and leans to the most open."""
        sites = sites[guide[sites] > 0.1]
        return list(sites[np.argsort(-guide[sites] * self._random.uniform(0.2, 1, len(sites)))].tolist())

    def _moves_in_time(self, peers: Peers, design: Floats, guide: Floats, worthy: Bools) -> Iterator[Move]:
        """A site opens or closes a period sooner or later, hands its periods to another, or exchanges them."""
        decisions = self._timeline[peers.columns]
        now = (design[decisions] > 0.5) & (decisions >= 0)
        used, never = np.asarray(now.any(axis=1)), np.zeros(now.shape[1], dtype=bool)
        may_open = ~used & worthy[peers.columns]
        favoured = np.flatnonzero(may_open & (guide[peers.columns] > 0.3)).tolist()

        def move(*changes: tuple[int, Bools]) -> Move:
            closed = (decisions[site][now[site] & ~timeline] for site, timeline in changes)
            opened = (decisions[site][~now[site] & timeline & (decisions[site] >= 0)] for site, timeline in changes)
            return tuple(np.concatenate([*closed]).tolist()), tuple(np.concatenate([*opened]).tolist())

        for site in np.flatnonzero(used).tolist():
            own, order = now[site], peers.nearest[site]
            before, after = np.append(own[0], own[:-1]), np.append(own[1:], own[-1])
            shifted = [each for each in (before, after) if (each != own).any()]
            if own.all():
                shifted = [np.append(False, own[1:]), np.append(own[:-1], False)]
            near = order[may_open[order]][:_NEAR].tolist()
            yield from (move((site, timeline)) for timeline in (never, *shifted))
            yield from (move((site, never), (other, own)) for other in near + favoured[:3])
            yield from (move((site, never), (other, timeline)) for other in near[:2] for timeline in shifted)
            for other in order[used[order] & (now[order] != own).any(axis=1)][:4].tolist():
                yield move((site, now[other]), (other, own))
                if own.sum() > now[other].sum():
                    yield move((site, never), (other, own))
                yield from (move((site, now[other]), (other, never), (new, own)) for new in near[:2])
        yield from (move((other, guide[decisions[other]] > 0.3)) for other in favoured)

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
