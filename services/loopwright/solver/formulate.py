"""A network as a MILP: the families of rows, in the order in which they need each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.plans.plan import Design, Plan
from loopwright.solver.formulation.ceilings import bound_quantities
from loopwright.solver.formulation.constraints import capacities, options, stock, tariffs, throughput
from loopwright.solver.formulation.constraints.balance import Balances, balance_items
from loopwright.solver.formulation.constraints.buyback import buy_back
from loopwright.solver.formulation.constraints.design import Openings, echelons, open_sites
from loopwright.solver.formulation.constraints.limits import Excess, add_limits, bound_excess, rewarded_columns
from loopwright.solver.formulation.constraints.machines import add_machines, limit_hours
from loopwright.solver.formulation.constraints.quantities import add_quantities
from loopwright.solver.formulation.constraints.sourcing import RivalTrades, assign_partners, cap_source_shares
from loopwright.solver.formulation.constraints.usage import add_usage, limit_usage
from loopwright.solver.formulation.decisions import Decisions, decode, hold_design, with_sites_held
from loopwright.solver.formulation.goals import Goal, add_goal, leaning
from loopwright.solver.formulation.ledger import Ledger
from loopwright.solver.formulation.model import Model
from loopwright.solver.formulation.outline import Outline
from loopwright.solver.formulation.reduction import Reduction, reduce
from loopwright.solver.formulation.tightening import cover_echelons, cover_over_time, cover_volumes, linking_rows
from loopwright.solver.milp import Milp, Structure, widened
from loopwright.solver.task import Solution
from loopwright.study.magnitudes import magnitudes
from loopwright.study.network import Network, Objective


@dataclass(frozen=True)
class Formulation:
    network: Network
    goals: Sequence[Goal]
    decisions: Decisions
    assignments: Sequence[RivalTrades]
    excesses: Sequence[Excess]
    """That of machines added. Then one for each finite bound of each soft limit, the `max` first."""
    loads: tariffs.LoadColumns | None
    reduction: Reduction
    structure: Structure
    column_families: Sequence[tuple[str, int]]
    """The name and size of each run of columns, like `row_families`."""
    row_families: Sequence[tuple[str, int]]
    estimated: Floats
    """As in `Ceilings`, like `open_ended`."""
    open_ended: bool

    def cost(self, objective: int) -> Floats:
        """What to minimise for one of the objectives, by column of the MILP."""
        cost, restore = self.goals[objective].cost, self.reduction.restore
        return np.asarray(restore.T @ np.pad(cost, (0, restore.shape[0] - len(cost))))

    def milp(self, objective: int = 0) -> Milp:
        return replace(self.reduction.milp, cost=self.cost(objective))

    def values(self, solution: Floats) -> tuple[float, ...]:
        """Each objective's value, in its own sense."""
        values = self.reduction.restore @ solution
        # Unless its charge is being minimised, nothing holds a number of loads or an excess down to its true size.
        if self.loads is not None:
            values[self.loads.columns] = self.loads.true_size(values)
        for excess in self.excesses:
            values[excess.columns] = excess.true_size(values)
        return tuple(goal.value(values) for goal in self.goals)

    def plan(self, solution: Floats) -> Plan:
        return decode(self.network, self.decisions, self.reduction.restore @ solution)

    def stored(self, solution: Floats) -> Solution:
        support = np.flatnonzero(solution)
        return Solution(len(solution), support, solution[support] * self.reduction.unit[support])

    def loaded(self, columns: Ints, values: Floats) -> Floats:
        """The MILP's values for those of a `Solution`."""
        solution = np.zeros(len(self.reduction.unit))
        solution[columns] = values / self.reduction.unit[columns]
        return solution

    @property
    def has_estimates(self) -> bool:
        return bool(np.isfinite(self.estimated).any())

    def strains_estimates(self, solution: Floats) -> bool:
        """Whether a bound that is only an estimate may have held the solution back."""
        return bool(np.any((self.reduction.restore @ solution)[: len(self.estimated)] > 0.2 * self.estimated))


def formulate(
    network: Network, objectives: Sequence[Objective] | None = None, reach: float = 1.0, design: Design | None = None
) -> Formulation:
    """The bounds hold for any mix of the given objectives (the study's own by default). `reach` scales estimates."""
    objectives, design = objectives or network.objectives, design or Design()
    model = Model(magnitudes(network))
    network = options.within_options(with_sites_held(network, design.open))
    ledger = Ledger(network)

    # What can be decided, and what it counts.
    openings = open_sites(model, ledger, network)
    is_open = openings.is_open
    active, picked = options.choose_options(model, ledger, network, openings)
    quantities = add_quantities(model, ledger, network, is_open)
    usage = add_usage(model, ledger, network, is_open, quantities)
    options.use_only_with_option(model, network, active, usage.process)
    fleet = add_machines(model, ledger, network, quantities.activity)
    buyback = buy_back(model, ledger, network, is_open, quantities)
    balances = balance_items(model, network, quantities)
    throughput.charge_throughput(ledger, network, balances.leaving)
    shares = options.share_throughput(model, ledger, network, balances)
    stock.keep_stock(model, network, is_open, quantities)
    loads = tariffs.add_loads(model, ledger, network, quantities.shipped)
    tiers = tariffs.add_tiers(model, ledger, network, quantities, balances.leaving)
    limits = add_limits(model, ledger, network, is_open, active, quantities)
    decisions = Decisions(is_open, active, picked, fleet.count, buyback.offered, buyback.responded, usage, quantities)
    hold_design(model, decisions, design)

    # How large each quantity can be.
    throughput.cap_by_site(model, network, is_open, quantities, balances.leaving)
    volumes = capacities.counted_volumes(model, network, quantities, balances)
    costs = np.array([leaning(model, ledger, objective) for objective in objectives])
    rewarded = rewarded_columns(model, costs, limits)
    rewarded[fleet.count] = rewarded[fleet.count].any(axis=1, keepdims=True) | rewarded[fleet.added.columns].any()
    # Goods may go round in circles to earn a reward, to thin out a source's share, or to allow more stock at the end.
    derived = (shares.column, *(each.part for each in tiers), *([loads.columns] if loads else []))
    rewarded[quantities.shipped] |= any(rewarded[columns].any() for columns in derived)
    rewarded[quantities.shipped] |= network.sites.max_source_share is not None or network.stock.final_max is not None
    echelon = echelons(network)
    outline = Outline(model, network, balances, echelon, volumes)
    ceilings = bound_quantities(model, network, balances, outline, limits, costs, rewarded, reach)
    most = throughput.most_throughput(model, network, balances, ceilings.node)

    # What ties quantities to decisions, which needs those sizes.
    throughput.limit_throughput(model, network, is_open, balances.leaving, most)
    throughput.idle_when_closed(model, network, is_open, quantities, balances.leaving)
    options.limit_by_option(model, network, active, shares, balances, ceilings.node, quantities.activity)
    capacities.fit_options(model, network, active, quantities, balances, most)
    capacities.limit_volumes(model, network, is_open, active, volumes, balances, ceilings.node)
    limit_hours(model, network, is_open, fleet, quantities.activity, rewarded)
    most = most.reshape(throughput.slot_shape(network))
    cap_source_shares(model, network, quantities.shipped, ceilings.node)
    limit_usage(model, network, quantities, usage, most)
    stock.limit_final_stock(model, network, quantities)
    if loads is not None:
        tariffs.fill_loads(model, network, loads, rewarded)
    for each in tiers:
        tariffs.limit_tiers(model, each)
    assignments = assign_partners(model, network, quantities.shipped, buyback, balances, ceilings.node)
    excesses = (fleet.added, *limits.excesses)
    for excess in excesses:
        bound_excess(model, excess, rewarded)
    goals = [add_goal(model, ledger, network, objective, quantities.delivered) for objective in objectives]

    cover_echelons(model, network, is_open, active, echelon, outline, most)
    cover_over_time(model, network, is_open, echelon, outline, most)
    cover_volumes(model, network, is_open, outline)
    pools = linking_rows(model, network, quantities, most)
    model.layout.echelon[:] = np.append(echelon, -1)[model.layout.site]
    reduction = reduce(model)
    return Formulation(
        network=network,
        goals=goals,
        decisions=decisions,
        assignments=assignments,
        excesses=excesses,
        loads=loads,
        reduction=reduction,
        structure=_structure(model, network, reduction, balances, openings, pools),
        column_families=model.column_families,
        row_families=[(name, len(rows)) for name, rows in model.row_families],
        estimated=ceilings.estimated,
        open_ended=ceilings.open_ended,
    )


def _structure(
    model: Model,
    network: Network,
    reduction: Reduction,
    balances: Balances,
    openings: Openings,
    pools: list[sparse.csr_array],
) -> Structure:
    names, sizes = zip(*((name, len(rows)) for name, rows in model.row_families), strict=True)
    family: Ints = np.repeat(np.arange(len(sizes)), sizes)[reduction.rows]
    position = names.index("balance")
    return Structure(
        layout=reduction.layout,
        links=tuple(sparse.csr_array(widened(pool, len(model)) @ reduction.restore) for pool in pools),
        probability=network.probability,
        row_family=family,
        row_balance=np.where(family == position, reduction.rows - sum(sizes[:position]), -1),
        balance_item=balances.nodes.item,
        balance_slice=balances.nodes.period * len(network.scenarios) + balances.nodes.scenario,
        balance_place=balances.place,
        is_open=reduction.position[openings.is_open],
        opens=reduction.position[openings.opens],
        closes=reduction.position[openings.closes],
    )
