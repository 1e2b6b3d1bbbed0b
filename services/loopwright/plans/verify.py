"""The check that every plan passes before anyone sees it. It shares no code with the model that found the plan."""

from loopwright.plans.plan import Plan
from loopwright.plans.rules import (
    balance,
    buyback,
    capacities,
    lanes,
    leeway,
    limits,
    machines,
    options,
    quantities,
    sites,
    uses,
)
from loopwright.plans.violation import UnsoundPlan, Violation
from loopwright.study.network import Network

__all__ = ["UnsoundPlan", "Violation", "unusable_decisions", "verify_plan"]

_RULES = (
    quantities.check_ranges,
    quantities.check_demand,
    quantities.check_returns,
    balance.check_balance,
    balance.check_customers,
    sites.check_status,
    sites.check_design_changes,
    sites.check_closed_sites,
    sites.check_throughput,
    sites.check_storage,
    options.check_choices,
    options.check_option_capacities,
    options.check_process_options,
    capacities.check_capacities,
    machines.check_machine_counts,
    machines.check_machine_changes,
    machines.check_machine_hours,
    buyback.check_offers,
    buyback.check_handovers,
    leeway.check_arising,
    leeway.check_yields,
    lanes.check_lane_capacities,
    lanes.check_sourcing,
    uses.check_uses,
    limits.check_limits,
)


def verify_plan(network: Network, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks: none, if it is sound."""
    return unusable_decisions(network, plan) or [found for rule in _RULES for found in rule(network, plan)]


def unusable_decisions(network: Network, plan: Plan) -> list[Violation]:
    """What stands in the way of any arithmetic with the plan."""
    return list(quantities.check_shapes(network, plan)) or list(quantities.check_numbers(network, plan))
