"""A much smaller relaxation of the MILP, in which periods, scenarios and items that travel alike are added up.

Adding rows together keeps every solution, and columns that thereby become alike can be merged without loss. So the
aggregated MILP's bound holds for the whole. It keeps every design decision, and its best designs are good ones.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.formulation.model import matrix_of
from loopwright.solver.keys import group, total
from loopwright.solver.milp import ZERO, Layout, Milp, Role, Rows, Structure
from loopwright.solver.parameters import Parameters
from loopwright.solver.search.aggregation.traits import without_hard_traits
from loopwright.solver.search.lp.relaxation import Relaxed

_MOST_SEASONS = 6
_UNLIKE, _VERY_UNLIKE = 0.005, 0.15
"""By how much two periods' amounts differ, on average over the items."""


@dataclass(frozen=True)
class Aggregation:
    milp: Milp
    structure: Structure
    merged: Ints
    """For each column of the whole, the one that holds it."""
    upper: Floats
    repriced: Callable[[Floats], Floats]
    """From other costs of the whole MILP to this one's. It must have been made for `common_cost` of them."""

    def aggregate(self, values: Floats) -> Floats:
        """Exact for the design, and a hint for the flows."""
        return total(self.merged, values * (self.upper > 0), len(self.milp))

    def disaggregate(self, values: Floats) -> Floats:
        """Each merged value shared out by the columns' bounds: exact for the design, a hint for the flows."""
        share = np.divide(values, self.milp.upper, out=np.zeros(len(values)), where=self.milp.upper > 0)
        return share[self.merged] * self.upper

    def guide(self, relaxed: Relaxed) -> Relaxed:
        """An LP's solution, by the columns of the whole."""
        if relaxed.values is None or relaxed.reduced is None:
            return relaxed
        return Relaxed(relaxed.bound, self.disaggregate(relaxed.values), relaxed.reduced[self.merged])


def split(milp: Milp, structure: Structure) -> Aggregation:
    """Without its hard traits, but with nothing added up."""
    found = without_hard_traits(milp, structure)
    merged = np.full(len(milp), ZERO)
    merged[found.kept] = np.arange(len(found.kept))
    return Aggregation(found.milp, found.structure, merged, np.where(merged == ZERO, 0.0, milp.upper), found.repriced)


def common_cost(costs: Floats, layout: Layout) -> Floats:
    """Costs whose relaxations hold for any mix of the given rows of costs.

    Columns that cost alike in a random mix do so in each row. A switch that earns in any row must not be spread.
    """
    sizes = [np.median(np.abs(row[row != 0])) if row.any() else 1.0 for row in costs]
    mix = (np.random.default_rng(2).uniform(1, 2, len(costs)) / sizes) @ costs
    return np.where((layout.role > Role.DESIGN) & (costs < 0).any(axis=0), -np.abs(mix), mix)


def aggregate(fine: Aggregation, parameters: Parameters, room: int | None = None) -> Aggregation | None:
    """Of a `split` MILP; None where it would not be much smaller. Unlike periods stay apart as far as `room` allows."""
    milp, structure = fine.milp, fine.structure
    slices = (max(int(structure.layout.period.max()), 0) + 1) * len(structure.probability)
    if len(milp) < parameters.aggregate_from or (slices == 1 and _each_travels_alone(milp, structure.layout)):
        return None
    each, is_timed = np.arange(slices), _is_timed(milp, structure.layout)
    # A class of periods has no order, so that stock could go back in time.
    keeps_order = is_timed or (len(milp) <= parameters.columns_with_stock and _has_stock(milp, structure))
    seasons = each if keeps_order else _seasons(milp, structure, slices, 1)
    coarse = _aggregated(milp, structure, seasons)
    count = min(room or parameters.aggregated_columns, int(0.8 * len(milp))) * (seasons.max() + 1) // len(coarse.milp)
    if _lanes_apart(coarse) > 1.5:
        # Costs differ by period, as with discounting, so that adding up rows has only weakened them.
        coarse = _aggregated(milp, structure, each)
    elif not keeps_order and count > seasons.max() + 1:
        coarse = _aggregated(milp, structure, _seasons(milp, structure, slices, count))
    if len(coarse.milp) * parameters.least_shrinkage > len(milp):
        return None
    merge = coarse.repriced
    return replace(
        coarse, merged=coarse.merged[fine.merged], upper=fine.upper, repriced=lambda cost: merge(fine.repriced(cost))
    )


def _each_travels_alone(milp: Milp, layout: Layout) -> bool:
    kinds = _travelling_alike(milp, layout, int(layout.item.max()) + 1)
    return len(np.unique(kinds)) == len(kinds)


def _lanes_apart(aggregation: Aggregation) -> float:
    """How many periods and scenarios a pair of balances has lanes for, on average."""
    layout = aggregation.structure.layout
    lanes = layout.take(np.flatnonzero(layout.role == Role.LANE))
    pairs = len(group(lanes.tail, lanes.head)[1])
    return len(group(lanes.tail, lanes.head, lanes.period, lanes.scenario)[1]) / max(pairs, 1)


def _has_stock(milp: Milp, structure: Structure) -> bool:
    """Whether a column that is no lane joins the balances of one site in two periods."""
    rows = np.flatnonzero(structure.row_balance >= 0)
    entries = milp.rows.matrix[rows][:, np.flatnonzero(structure.layout.role == Role.QUANTITY)].tocoo()
    when = structure.balance_slice[structure.row_balance[rows]][entries.row]
    return len(group(entries.col, when)[1]) > len(np.unique(entries.col))


def _is_timed(milp: Milp, layout: Layout) -> bool:
    return len(np.unique(layout.period[milp.integer & (layout.period >= 0)])) > 1


def _seasons(milp: Milp, structure: Structure, slices: int, count: int) -> Ints:
    """Classes of periods and scenarios that move like amounts of each item: `count`, or more if they are very unlike.

    An average hides what a peak needs, or a period to which nothing has come back yet.
    """
    layout, items = structure.layout, int(structure.layout.item.max()) + 2
    lane = np.flatnonzero(layout.role == Role.LANE)
    when = np.maximum(layout.period[lane], 0) * len(structure.probability) + np.maximum(layout.scenario[lane], 0)
    amounts = total(when * items + layout.item[lane] + 1, milp.upper[lane], slices * items).reshape(slices, items)
    amounts /= np.maximum(amounts.max(axis=0), 1e-9) * max(np.count_nonzero(amounts.any(axis=0)), 1)
    distances = [np.abs(amounts - amounts[amounts.sum(axis=1).argmax()]).sum(axis=1)]
    while len(distances) < _MOST_SEASONS:
        nearest = np.min(distances, axis=0)
        if nearest.max() <= (_UNLIKE if len(distances) < count else _VERY_UNLIKE):
            break
        distances.append(np.abs(amounts - amounts[nearest.argmax()]).sum(axis=1))
    return np.asarray(np.argmin(distances, axis=0))


def _aggregated(milp: Milp, structure: Structure, seasons: Ints) -> Aggregation:
    layout, decision = structure.layout, milp.integer
    summed, adder = _sum_rows(milp, structure, decision, seasons)
    matrix = sparse.csr_array(adder @ milp.rows.matrix)
    matrix.data[np.abs(matrix.data) < 1e-13] = 0.0
    matrix.eliminate_zeros()
    pool, random = structure.links[0], np.random.default_rng(0)
    size = abs(matrix).sum(axis=0) + 1e-30
    mark = matrix.T @ random.uniform(1, 2, matrix.shape[0]) + pool.T @ random.uniform(1, 2, pool.shape[0])
    own = np.where(decision | (layout.site < 0), np.arange(len(milp)), len(milp))
    for changes in (structure.opens, structure.closes):
        own[changes] = changes
    merged, first = group(
        own,
        layout.site,
        layout.destination,
        layout.tail_gate,
        layout.head_gate,
        alike(mark / size),
        alike(milp.cost / size),
    )
    share = size / size[first][merged]
    lower, upper = (total(merged, share * bound, len(first)) for bound in (milp.lower, milp.upper))
    rows = Rows(matrix[:, first], adder @ milp.rows.lower, adder @ milp.rows.upper)
    part = layout.take(first)
    balance = np.full(len(structure.balance_item) + 1, -1)
    kept = np.flatnonzero(structure.row_balance >= 0)
    balance[structure.row_balance[kept]] = summed[kept]
    part = replace(
        part,
        tail=balance[part.tail],
        head=balance[part.head],
        tail_gate=merged[part.tail_gate],
        head_gate=merged[part.head_gate],
    )
    aggregated = Milp(milp.cost[first], rows, lower, upper, decision[first])
    row_family, row_balance = np.full((2, len(rows)), -1)
    row_family[summed[: len(structure.row_family)]] = structure.row_family
    row_balance[summed[kept]] = structure.row_balance[kept]
    structure = replace(
        structure,
        layout=part,
        links=(pool[:, first],),
        row_family=row_family,
        row_balance=row_balance,
        is_open=merged[structure.is_open],
        opens=merged[structure.opens],
        closes=merged[structure.closes],
    )
    return Aggregation(aggregated, structure, merged, milp.upper, lambda cost: cost[first])


def _sum_rows(milp: Milp, structure: Structure, decision: Bools, seasons: Ints) -> tuple[Ints, sparse.csr_array]:
    """Each row's sum, and the matrix that adds them, weighted by probability.

    Further sums balance each item over all sites, which keeps the mix of items although their lanes are merged.
    """
    layout, count = structure.layout, len(milp.rows)
    entries = milp.rows.matrix.tocoo()
    quantity = ~decision[entries.col]

    def greatest(place: Ints, among: Bools) -> Ints:
        return greatest_in_rows(entries, place, among)

    known = len(structure.row_family)
    family = np.append(structure.row_family, structure.row_family.max(initial=0) + 1 + np.arange(count - known))
    balance = np.append(structure.row_balance, np.full(count - known, -1))
    is_balance = balance >= 0
    item = np.where(is_balance, structure.balance_item[balance], greatest(layout.item, quantity))
    site = np.where(is_balance, structure.balance_place[balance], greatest(layout.site, quantity))
    timed = _is_timed(milp, layout)
    period = greatest(layout.period, entries.col >= 0) if timed else np.zeros(count, dtype=np.int32)
    scenario = greatest(layout.scenario, entries.col >= 0)
    timing = np.maximum(greatest(layout.period, entries.col >= 0), 0) * len(structure.probability)
    season = seasons[timing + np.maximum(scenario, 0)]
    gate = np.where(site < 0, np.arange(count), greatest(np.arange(len(milp)), ~quantity))
    kind = np.where(is_balance, _travelling_alike(milp, layout, int(item.max()) + 1)[item], item)
    # A row about one pair of sites, such as a lane's capacity, is added only to those of that pair.
    far = greatest(layout.destination, quantity)
    far[entries.row[quantity & (layout.destination[entries.col] != far[entries.row])]] = -1
    summed, first = group(family, site, kind, period, season, *np.where(is_balance, -1, (gate, far)))
    weight = np.append(np.maximum(structure.probability, 1e-6), 1.0)[scenario]
    balances = np.flatnonzero(is_balance)
    terms = ((summed, np.arange(count), weight), (len(first) + item[balances], balances, weight[balances]))
    return summed, matrix_of(len(first) + int(item.max()) + 1, count, *terms)


def _travelling_alike(milp: Milp, layout: Layout, items: int) -> Ints:
    """A class for each item. Those of one class have the same lanes at the same costs."""
    lane = np.flatnonzero((layout.role == Role.LANE) & (layout.item >= 0))
    salt = np.random.default_rng(1).uniform(1, 2, (2, max(layout.site.max(), layout.destination.max()) + 1))
    mark = total(
        layout.item[lane], salt[0, layout.site[lane]] * salt[1, layout.destination[lane]] * (1 + milp.cost[lane]), items
    )
    return np.append(group(np.where(mark == 0, np.arange(items), -1), alike(mark))[0], -1)


def greatest_in_rows(entries: sparse.coo_array, place: Ints, among: Bools | None = None) -> Ints:
    """For each row, the greatest place of its columns, or of those among its entries that are given."""
    row, column = (entries.row, entries.col) if among is None else (entries.row[among], entries.col[among])
    found = np.full(entries.shape[0], -1, dtype=np.int32)
    np.maximum.at(found, row, place[column].astype(np.int32))
    return found


def alike(values: Floats) -> Ints:
    """Numbers that agree to about eleven digits get one label."""
    return np.unique((values + 0.0).view(np.int64) + 2**15 >> 16, return_inverse=True)[1]
