"""What a result says of its front: how good it is, which plan to look at first, and what the plans share."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import compress

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.fronts import metrics
from loopwright.fronts.boundary import proved_boundary
from loopwright.fronts.distance import proved_distance
from loopwright.fronts.hull import knee, marginal_rates, supported
from loopwright.fronts.scaling import scaled
from loopwright.plans.tolerance import rounded_figure
from loopwright.results.records import BoundCorner, FrontDesign, FrontPoint, FrontStep, FrontSummary, SiteUsage
from loopwright.results.result import PlanResult, open_sites
from loopwright.study.network import Network
from loopwright.workflows.multiobjective.problem import Front, Instance, proof_arrays
from loopwright.workflows.pareto.service import ServiceShares, service_shares
from loopwright.workflows.setup.results import rounded_or_none


def losses_of(instance: Instance, plans: Sequence[PlanResult]) -> Floats:
    return np.asarray(
        np.array([[plan.objectives[objective.name] for objective in instance.objectives] for plan in plans])
        * instance.signs
    )


def summarise(
    instance: Instance, front: Front, plans: Sequence[PlanResult], method: str, *, whole: bool
) -> FrontSummary:
    """There must be at least one plan.

    A `whole` front is proved to have no other point. Its bounds alone would leave the resolution as a distance.
    """
    losses = losses_of(instance, plans)
    ideal, nadir = losses.min(axis=0), losses.max(axis=0)
    others = [objective.name for objective in instance.objectives[1:]]
    service = service_shares(instance, plans, losses)
    eligible = np.flatnonzero(~service.serves_less)
    recommended = int(eligible[knee(losses[eligible])])
    proofs = proof_arrays(front.distinct_proofs, len(instance.objectives))
    return {
        "method": method,
        "knee": recommended,
        "distance": 0.0 if whole else rounded_or_none(proved_distance(losses, *proofs, ideal, nadir)),
        "metrics": {
            "points": len(plans),
            "hypervolume": rounded_figure(metrics.hypervolume(losses, ideal, nadir)),
            "spacing": rounded_figure(metrics.spacing(losses)),
            "mean_ideal_distance": rounded_figure(metrics.mean_ideal_distance(losses)),
            "diversity": rounded_figure(metrics.diversity(losses)),
        },
        "steps": _steps(losses, eligible, others),
        "sites": _site_use(instance.network, plans),
        "points": _points(losses, service),
        "designs": _designs(instance.network, plans, losses, service, recommended),
        "bound": _bound(instance, proved_boundary(*proofs, ideal, nadir)) if len(others) == 1 < len(plans) else [],
    }


def _steps(losses: Floats, eligible: Ints, others: Sequence[str]) -> list[FrontStep]:
    """Prices are like for like, so a step to a plan that serves less has none."""
    priced = {
        int(eligible[step.end]): (int(eligible[step.start]), step.rates[1:])
        for step in marginal_rates(losses[eligible])
    }
    steps = [(step.end, *priced.get(step.end, (step.start, (None,) * len(others)))) for step in marginal_rates(losses)]
    return [
        {"from": start, "to": end, "rates": dict(zip(others, map(rounded_or_none, rates), strict=True))}
        for end, start, rates in steps
    ]


def _bound(instance: Instance, corners: Floats) -> list[BoundCorner]:
    names = [objective.name for objective in instance.objectives]
    return [{"values": dict(zip(names, map(rounded_figure, row), strict=True))} for row in corners * instance.signs]


def _points(losses: Floats, service: ServiceShares) -> list[FrontPoint]:
    met, collected = service.demand_met, service.returns_collected
    hull = np.zeros(len(losses), dtype=bool)
    hull[~service.serves_less] = supported(losses[~service.serves_less])
    return [
        {
            "supported": bool(on_hull),
            "demand_met": None if met is None else rounded_figure(met[at]),
            "returns_collected": None if collected is None else rounded_figure(collected[at]),
            "serves_less": bool(service.serves_less[at]),
        }
        for at, on_hull in enumerate(hull)
    ]


def _commitments(network: Network) -> set[str]:
    """The sites whose opening is a decision. One that is free to open is open just where it has flow."""
    if any(limit.what in ("open_sites", "changes") for limit in network.limits):
        return set(network.sites.names)
    sites = network.sites
    decided = np.any([sites.fixed, sites.opening, sites.closing], axis=(0, 2, 3))
    decided[network.options.site] = decided[network.machines.site] = True
    return set(compress(sites.names, decided))


def _designs(
    network: Network, plans: Sequence[PlanResult], losses: Floats, service: ServiceShares, recommended: int
) -> list[FrontDesign]:
    """In the order of their first plans."""
    decided = _commitments(network)
    groups: dict[Hashable, list[int]] = {}
    for at, plan in enumerate(plans):
        rows = (row for row in plan.tables["sites"] if row["site"] in decided)
        sites = tuple((row["open"], *(row["options"] or {}).items()) for row in rows)
        machines = tuple((row["site"], row["machine"], row["period"], row["count"]) for row in plan.tables["machines"])
        groups.setdefault((sites, machines), []).append(at)
    always = decided.intersection(*map(open_sites, plans))
    sums, designs = scaled(losses).sum(axis=1), list[FrontDesign]()
    for members in groups.values():
        lead = min(members, key=lambda at: (at != recommended, service.serves_less[at], sums[at]))
        opened = [site for site in open_sites(plans[lead]) if site in decided and site not in always]
        designs.append({"plans": members, "lead": lead, "sites": opened})
    return designs


def _site_use(network: Network, plans: Sequence[PlanResult]) -> dict[SiteUsage, list[str]]:
    """A site counts as open in a plan if it is in any period. Customers are left out."""
    opened = Counter(site for plan in plans for site in open_sites(plan))
    use: dict[SiteUsage, list[str]] = {"always": [], "sometimes": [], "never": []}
    for site, is_customer in zip(network.sites.names, network.sites.customer, strict=True):
        if not is_customer:
            use["always" if opened[site] == len(plans) else "sometimes" if opened[site] else "never"].append(site)
    return use
