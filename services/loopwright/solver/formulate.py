"""A network as a MILP, and a MILP's values as a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.plans.plan import Plan
from loopwright.solver.formulation import throughput
from loopwright.solver.formulation.balance import Balances, balance_items
from loopwright.solver.formulation.ceilings import bound_quantities
from loopwright.solver.formulation.design import echelons, free_sites, open_sites
from loopwright.solver.formulation.ledger import Ledger
from loopwright.solver.formulation.limits import Excess, add_limits, bound_excesses
from loopwright.solver.formulation.model import Model, widened
from loopwright.solver.formulation.outline import Outline
from loopwright.solver.formulation.quantities import Quantities, add_quantities
from loopwright.solver.formulation.reduction import Reduction, reduce
from loopwright.solver.formulation.sourcing import assign_partners
from loopwright.solver.formulation.tightening import cover_echelons, linking_rows
from loopwright.solver.formulation.usage import Usage, add_usage, limit_usage
from loopwright.solver.milp import ONE, Milp, Structure
from loopwright.study.network import COST, Network, Objective


@dataclass(frozen=True)
class Formulation:
    network: Network
    objectives: tuple[Objective, ...]
    reduction: Reduction
    structure: Structure
    column_families: Sequence[tuple[str, int]]
    """The name and size of each run of columns, like `row_families`."""
    row_families: Sequence[tuple[str, int]]
    costs: Floats
    """By objective and column of the model: what to minimise."""
    estimated: Floats
    open_ended: bool
    is_open: Ints
    quantities: Quantities
    usage: Usage
    excesses: Sequence[Excess]

    def milp(self, objective: int = 0) -> Milp:
        return replace(self.reduction.milp, cost=self.reduction.restore.T @ self.costs[objective])

    def values(self, solution: Floats) -> tuple[float, ...]:
        """Each objective's value, in its own sense."""
        values = self.reduction.restore @ solution
        # Unless cost is being minimised, nothing holds an excess down to its true size.
        for excess in self.excesses:
            values[excess.columns] = np.maximum(widened(excess.matrix, len(values)) @ values - excess.bound, 0.0)
        return tuple(float(cost @ values) * goal.sign for cost, goal in zip(self.costs, self.objectives, strict=True))

    @property
    def has_estimates(self) -> bool:
        return bool(np.isfinite(self.estimated).any())

    def strains_estimates(self, solution: Floats) -> bool:
        """Whether a bound that is only an estimate may have held the solution back."""
        return bool(np.any(self.reduction.restore @ solution > 0.2 * self.estimated))

    def plan(self, solution: Floats) -> Plan:
        values, columns, usage = self.reduction.restore @ solution, self.quantities, self.usage
        used = [(values[gate] > 0.5) & (gate != ONE) for gate in (usage.link, usage.supply, usage.process)]
        plan = Plan(
            open=values[self.is_open] > 0.5,
            shipped=values[columns.shipped],
            bought=values[columns.bought],
            activity=values[columns.activity],
            delivered=values[columns.delivered],
            collected=values[columns.collected],
            sent_to_outlets=values[columns.sent_to_outlets],
            stock=values[columns.stock],
            link_used=used[0],
            supply_used=used[1],
            process_used=used[2],
        )
        return _close_idle_sites(self.network, plan)


def formulate(network: Network, objectives: Sequence[Objective] | None = None, reach: float = 1.0) -> Formulation:
    """The bounds hold for any mix of the given objectives (the study's own by default). `reach` scales estimates."""
    goals = tuple(objectives or network.objectives)
    model, ledger = Model(), Ledger(network)
    is_open = open_sites(model, ledger, network)
    quantities = add_quantities(model, ledger, network, is_open)
    usage = add_usage(model, ledger, network, is_open, quantities)
    balances = balance_items(model, network, quantities)
    throughput.charge_throughput(ledger, network, balances.leaving)
    throughput.cap_by_site(model, network, is_open, quantities, balances.leaving)
    limits = add_limits(model, ledger, network, is_open, quantities.shipped)
    costs = np.array([goal.sign * ledger.expected(np.array(goal.factors), len(model)) for goal in goals])

    echelon = echelons(network)
    outline = Outline(model, network, balances, echelon)
    ceilings = bound_quantities(model, network, balances, outline, limits, costs, reach)
    most = throughput.most_throughput(model, network, balances, ceilings.node)
    throughput.limit_throughput(model, network, is_open, balances.leaving, most)
    throughput.idle_when_closed(model, network, is_open, quantities, balances.leaving)
    most = most.reshape(throughput.slot_shape(network))
    limit_usage(model, network, quantities, usage, most)
    assign_partners(model, network, quantities.shipped, balances, ceilings.node)
    bound_excesses(model, limits, rewarded=any(goal.sign * goal.factors[COST] < 0 for goal in goals))
    cover_echelons(model, is_open, echelon, outline, most)
    pools = linking_rows(model, network, quantities, most)

    model.layout.echelon[:] = np.append(echelon, -1)[model.layout.site]
    reduction = reduce(model)
    added = len(model) - costs.shape[1]
    return Formulation(
        network=network,
        objectives=goals,
        reduction=reduction,
        structure=_structure(model, network, reduction, balances, pools),
        column_families=model.column_families,
        row_families=[(name, len(rows)) for name, rows in model.row_families],
        costs=np.pad(costs, ((0, 0), (0, added))),
        estimated=np.pad(ceilings.estimated, (0, added), constant_values=np.inf),
        open_ended=ceilings.open_ended,
        is_open=is_open,
        quantities=quantities,
        usage=usage,
        excesses=limits.excesses,
    )


def _structure(
    model: Model, network: Network, reduction: Reduction, balances: Balances, pools: list[sparse.csr_array]
) -> Structure:
    names, sizes = zip(*((name, len(rows)) for name, rows in model.row_families), strict=True)
    family = np.repeat(np.arange(len(sizes)), sizes)[reduction.rows]
    position = names.index("balance")
    return Structure(
        layout=reduction.layout,
        links=tuple(sparse.csr_array(pool @ reduction.restore) for pool in pools),
        probability=network.probability,
        row_family=family,
        row_balance=np.where(family == position, reduction.rows - sum(sizes[:position]), -1),
        balance_item=balances.nodes.item,
        balance_place=balances.place,
    )


def _close_idle_sites(network: Network, plan: Plan) -> Plan:
    """A candidate that costs nothing is open throughout the search, but open in the plan only if it has work."""
    lanes, links = network.lanes, network.links
    busy = network.sites.starts_open | ~free_sites(network)
    for site, amount in (
        (lanes.origin, plan.shipped),
        (lanes.destination, plan.shipped),
        (links.origin, plan.link_used),
        (links.destination, plan.link_used),
        (network.supply.site, plan.bought + plan.supply_used),
        (network.processes.site, plan.activity + plan.process_used),
        (network.demand.site, plan.delivered),
        (network.returns.site, plan.collected),
        (network.outlets.site, plan.sent_to_outlets),
        (network.stock.site, plan.stock),
    ):
        busy[site[amount > 0]] = True
    return replace(plan, open=plan.open & busy[:, None])
