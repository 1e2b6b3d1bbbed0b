"""Rows that no plan needs, but that bring the relaxation close to the optimum."""

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.constraints.quantities import QuantityColumns
from loopwright.solver.formulation.model import Model, matrix_of
from loopwright.solver.formulation.outline import Outline
from loopwright.solver.keys import group, total
from loopwright.solver.milp import widened
from loopwright.study.network import Network


def cover_echelons(
    model: Model, network: Network, is_open: Ints, active: Ints, echelon: Ints, outline: Outline, most: Floats
) -> None:
    """The open sites of an echelon can carry what must pass through it, and are at least as many as that takes.

    sum(min(most, need) × open) >= need, and sum(open) >= the fewest sites whose capacities reach the need.
    """
    options, sizes = network.options, _sizing_options(network)
    undecided = model.lower[is_open] < model.upper[is_open]
    echelons = np.unique(echelon[undecided.any(axis=1)])
    for number, needs in zip(echelons, outline.least_passing(echelons), strict=True):
        members = np.flatnonzero(echelon == number)
        stated: list[tuple[Ints, Floats]] = []
        for period in np.argsort(-needs.max(axis=1), kind="stable"):
            scenario = needs[period].argmax()
            gate, size = is_open[members, period], most[members, period, scenario]
            need = needs[period, scenario] - size @ model.lower[gate]
            gate, size = gate[undecided[members, period]], size[undecided[members, period]]
            if need <= 1e-6 * needs[period, scenario] or size.sum() < need:
                continue
            share = np.minimum(size / need, 1.0)
            if any(np.array_equal(gate, known) and np.all(share >= shares) for known, shares in stated):
                continue
            stated.append((gate, share))
            _add_cover(model, gate, share)
            if len(sized := sizes[np.isin(options.site[sizes], members)]):
                plain = np.setdiff1d(members, options.site[sized])
                room = np.minimum(options.capacity[sized, period], most[options.site[sized], period, scenario])
                room = np.clip(np.append(room, most[plain, period, scenario]) / needs[period, scenario], 1e-6, 1.0)
                columns = np.append(active[sized, period], is_open[plain, period])
                model.add_rows("cover", 1, (columns * 0, columns, room), lower=1.0)


def cover_over_time(
    model: Model, network: Network, is_open: Ints, echelon: Ints, outline: Outline, most: Floats
) -> None:
    """With stock, an echelon may work ahead, so that no one period needs much of it. The periods up to each do."""
    if not len(network.stock) or len(network.periods) == 1:
        return
    echelons = np.unique(echelon[(model.lower[is_open] < model.upper[is_open]).any(axis=1)])
    for number, needs in zip(echelons, outline.least_passing_by(echelons), strict=True):
        gates, sizes = is_open[echelon == number], np.where(np.isfinite(most), most, 1e100)[echelon == number]
        strain = needs / np.maximum(sizes.sum(axis=0).cumsum(axis=0), 1e-100)
        is_timed = bool((gates != gates[:, :1]).any())
        for period in range(1, len(needs)) if is_timed else (int(strain.max(axis=1).argmax()),):
            scenario = strain[period].argmax()
            _cover(
                model, gates[:, : period + 1].ravel(), sizes[:, : period + 1, scenario].ravel(), needs[period, scenario]
            )


def cover_volumes(model: Model, network: Network, is_open: Ints, outline: Outline) -> None:
    """The same for what `capacities` bounds at the sites of an echelon, such as each product by itself."""
    bounds = network.capacities
    gate, plain = is_open[bounds.site, bounds.period], bounds.option < 0
    numbers = np.unique(outline.counted[plain & (model.lower[gate] < model.upper[gate]) & np.isfinite(bounds.capacity)])
    for number, need in zip(numbers, outline.least_counted(numbers), strict=True):
        entries = plain & (outline.counted == number)
        _cover(model, gate[entries], bounds.capacity[entries].clip(max=1e100), need)


def _cover(model: Model, gates: Ints, sizes: Floats, whole_need: float) -> None:
    gate, place = np.unique(gates, return_inverse=True)
    size, undecided = total(place, sizes, len(gate)), model.lower[gate] < model.upper[gate]
    need = whole_need - size @ model.lower[gate]
    if need > 1e-6 * whole_need and size[undecided].sum() >= need:
        _add_cover(model, gate[undecided], np.minimum(size[undecided] / need, 1.0))


def _add_cover(model: Model, gate: Ints, share: Floats) -> None:
    row, fewest = np.zeros(len(gate), dtype=np.int64), np.searchsorted(np.cumsum(np.sort(share)[::-1]), 1 - 1e-9) + 1
    model.add_rows("cover", 1, (row, gate, np.maximum(share, 1e-6)), lower=1.0)
    model.add_rows("fewest", 1, (row, gate, 1.0), lower=min(float(fewest), len(gate)))


def _sizing_options(network: Network) -> Ints:
    """The options of one choice at each site: the choice whose smallest capacity is least."""
    options, capacity = network.options, network.options.capacity.min(axis=1)
    order = np.lexsort((capacity, options.site))
    least = order[np.unique(options.site[order], return_index=True)[1]]
    return np.flatnonzero(np.isin(options.choice, options.choice[least[np.isfinite(capacity[least])]]))


def linking_rows(model: Model, network: Network, quantities: QuantityColumns, most: Floats) -> list[sparse.csr_array]:
    """flow <= bound × open, at each end of a lane: first for all flow between two sites together, then lane by lane.

    The capacity row lets a site that serves one customer be open by that customer's share of its capacity. These rows
    open it fully.
    """
    lanes, layout = network.lanes, model.layout
    shipped, volume = quantities.shipped, network.items.volume[lanes.item]
    bound = model.upper[shipped]
    passes_on = np.ones(len(network.sites.names), dtype=bool)
    passes_on[np.append(network.processes.site, network.stock.site)] = False
    delay = () if lanes.lead_time is None else (lanes.lead_time,)
    pair, first = group(lanes.origin, lanes.destination, lanes.period, lanes.scenario, *delay)
    origin, destination, when = (
        lanes.origin[first],
        lanes.destination[first],
        (lanes.period[first], lanes.scenario[first]),
    )
    together = np.minimum(total(pair, volume * bound, len(first)), most[origin, *when])
    onward = most[destination, lanes.arrival[first], lanes.scenario[first]]
    together = np.minimum(together, np.where(passes_on[destination], onward, np.inf))
    chance = np.maximum(network.probability, 1e-6)[lanes.scenario]
    coarse, fine = [], [widened(pool, len(model)) for pool in model.implications]
    for gate, other in ((layout.tail_gate[shipped], destination), (layout.head_gate[shipped], origin)):
        lane = np.flatnonzero((model.lower[gate] < model.upper[gate]) & (bound > 0))
        row, heads = group(gate[first], other)
        size = total(row, together * chance[first], len(heads))
        scale = 1 / np.where(size > 0, size, 1.0)
        flow = (row[pair[lane]], shipped[lane], (volume * chance * scale[row[pair]])[lane])
        matrix = matrix_of(len(heads), len(model), flow, (np.arange(len(heads)), gate[first[heads]], -1.0))
        coarse.append(matrix[np.flatnonzero(np.diff(matrix.indptr) > 1)])
        alone = (np.bincount(row[pair])[row[pair[lane]]] == 1) & (volume[lane] > 0)
        lane = lane[~alone]
        each = np.arange(len(lane))
        fine.append(matrix_of(len(lane), len(model), (each, shipped[lane], 1 / bound[lane]), (each, gate[lane], -1.0)))
    return [sparse.csr_array(sparse.vstack(pool, format="csr")) for pool in (coarse, fine)]
