"""A small relaxation of the network, in which the sites of each echelon are one.

It tells cheaply how much of an item can exist at most, and how much must pass through an echelon at least.
"""

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.solver.backends.highs import Status, load, run_until
from loopwright.solver.formulation.constraints.balance import Balances
from loopwright.solver.formulation.constraints.throughput import by_slot, slot_shape, volume_leaving
from loopwright.solver.formulation.model import Model, matrix_of
from loopwright.solver.keys import group, total
from loopwright.solver.milp import Milp, Role, Rows, widened
from loopwright.solver.scaling import by_column, cost_scale, scaled
from loopwright.study.network import Network

_MOST_PROBES = 400
_WORK = 1_000_000
"""The probes times the rows of the outline, at most."""
_MARGIN = 1e-7


class Outline:
    def __init__(
        self, model: Model, network: Network, balances: Balances, echelon: Ints, volumes: sparse.csr_array
    ) -> None:
        """`volumes` are those that the entries of `capacities` bound."""
        _, periods, scenarios = slot_shape(network)
        nodes, width, self._volume = balances.nodes, len(model), model.magnitudes.volume
        balance = widened(balances.matrix, width)
        inward = balances.place % 2
        zeros = np.zeros(balance.shape[0])
        rows = _summed(
            Rows(balance, zeros, zeros), echelon[nodes.site], inward, nodes.item, nodes.period, nodes.scenario
        )
        for stated, (site, *keys) in model.outlined:
            rows += _summed(Rows(widened(stated.matrix, width), stated.lower, stated.upper), echelon[site], *keys)

        site, period, scenario = (key.ravel() for key in np.indices(slot_shape(network)))
        merged = (echelon[site] * periods + period) * scenarios + scenario
        self._passing = len(rows) + np.arange((echelon.max() + 1) * periods * scenarios).reshape(-1, periods, scenarios)
        slot, column, volume = volume_leaving(network, balances.leaving)
        capacity = total(merged, by_slot(network, network.sites.capacity), self._passing.size)
        rows += Rows.at_most(matrix_of(len(capacity), width, (merged[slot], column, volume)), capacity)

        bounds = network.capacities
        self.counted, first = group(echelon[bounds.site], bounds.scope, bounds.counts, bounds.period, bounds.scenario)
        """By entry of `capacities`: a number shared by those that bound the same thing in one echelon."""
        plain = np.flatnonzero(bounds.option < 0)
        self._counted = len(rows) + np.arange(len(first))
        adder = matrix_of(len(first), len(bounds), (self.counted[plain], plain, 1.0))
        rows += Rows.at_most(sparse.csr_array(adder @ widened(volumes, width)), np.inf)

        items = len(network.items.names)
        self._existing = len(rows) + np.arange(items * periods * scenarios).reshape(items, periods, scenarios)
        entries = balance.tocoo()
        at_once = (model.layout.role[entries.col] == Role.LANE) & (
            model.layout.period[entries.col] == nodes.period[entries.row]
        )
        source = (entries.data > 0) & ~at_once
        kind = (self._existing[nodes.item, nodes.period, nodes.scenario] - len(rows))[entries.row[source]]
        rows += Rows.at_most(
            matrix_of(self._existing.size, width, (kind, entries.col[source], entries.data[source])), np.inf
        )

        # Columns that have become alike are one, with the sum of their bounds.
        fingerprint = rows.matrix.T @ np.random.default_rng(0).uniform(1.0, 2.0, len(rows))
        _, first, alike = np.unique(fingerprint, return_index=True, return_inverse=True)
        count, unit = len(first), model.unit[first]
        lower, upper = total(alike, model.lower, count), total(alike, model.upper, count)
        rows = Rows(rows.matrix[:, first], rows.lower, rows.upper)
        self._matrix = by_column(rows.matrix, unit)
        self._highs = load(scaled(Milp(np.zeros(count), rows, lower, upper, np.zeros(count, dtype=bool)), unit))
        self._highs.setOptionValue("presolve", "off")

    def most_existing(self) -> Floats:
        """By item, period and scenario: what can be bought, made, collected and brought from earlier periods."""
        return self._extremes(self._existing, -1.0, np.inf) * (1 + _MARGIN)

    def least_passing(self, echelons: Ints) -> Floats:
        """By echelon (those given), period and scenario: the volume that must leave its sites."""
        return self._safe(self._extremes(self._passing[echelons], 1.0, 0.0))

    def least_passing_by(self, echelons: Ints) -> Floats:
        """As `least_passing`, but in all periods up to each."""
        probes, found = self._passing[echelons], np.zeros(self._passing[echelons].shape)
        if probes.shape[0] * probes.shape[1] <= self._allowed:
            for thing, period in np.ndindex(*probes.shape[:2]):
                if (values := self._optimum(probes[thing, : period + 1].ravel(), 1.0)) is not None:
                    found[thing, period] = values.reshape(period + 1, -1).sum(axis=0)
        return self._safe(found)

    def least_counted(self, numbers: Ints) -> Floats:
        """The volume that must be within the entries of `capacities` with each of these numbers in `counted`."""
        return self._safe(self._extremes(self._counted[numbers, None, None], 1.0, 0.0).ravel())

    def _safe(self, least: Floats) -> Floats:
        """A rounding error that was taken for a need would force a site open."""
        return np.maximum(least * (1 - _MARGIN) - 10 * _MARGIN * self._volume, 0.0)

    @property
    def _allowed(self) -> int:
        return int(np.clip(_WORK / self._matrix.shape[0], 8, _MOST_PROBES))

    def _extremes(self, probes: Ints, sign: float, unknown: float) -> Floats:
        """Scenarios share no row here, so that one LP finds a row's extreme in all of them."""
        found = np.full(probes.shape, unknown)
        (things, periods, _), allowed = probes.shape, self._allowed
        if things * periods <= allowed:
            for thing, period in np.ndindex(things, periods):
                if (values := self._optimum(probes[thing, period], sign)) is not None:
                    found[thing, period] = values
        elif sign < 0:
            for batch in np.array_split(np.arange(things), min(things, allowed)):
                if (values := self._optimum(probes[batch].ravel(), sign)) is not None:
                    found[batch] = values.reshape(-1, probes.shape[2]).sum(axis=0)
        return np.asarray(np.maximum(found, 0.0))

    def _optimum(self, rows: Ints, sign: float) -> Floats | None:
        probe = self._matrix[rows]
        if not probe.nnz:
            return np.zeros(len(rows))
        count = probe.shape[1]
        cost = sign * probe.sum(axis=0)
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), cost * cost_scale(cost))
        if run_until(self._highs) != Status.kOptimal:
            return None
        return np.asarray(probe @ np.array(self._highs.getSolution().col_value))


def _summed(rows: Rows, *keys: Ints) -> Rows:
    merged, first = group(*keys)
    count = len(first)
    adder = matrix_of(count, len(rows), (merged, np.arange(len(rows)), 1.0))
    matrix = sparse.csr_array(adder @ rows.matrix)
    return Rows(matrix, total(merged, rows.lower, count), total(merged, rows.upper, count))
