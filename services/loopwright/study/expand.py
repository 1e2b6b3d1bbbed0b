"""From a crisp study to its network: every group, blank key and default worked out."""

import math
from dataclasses import replace

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.problems import InvalidInput
from loopwright.study.expansion.baseline import with_today
from loopwright.study.expansion.buyback import expand_buyback, with_single_destinations
from loopwright.study.expansion.capacities import expand_capacities
from loopwright.study.expansion.coverage import cover_all
from loopwright.study.expansion.demand import expand_demand_and_returns
from loopwright.study.expansion.doubts import (
    uses_distance,
    warn_of_no_demand,
    warn_of_sites_kept_open,
    warn_of_unpaid_charges,
)
from loopwright.study.expansion.equipment import Equipment, expand_machines, expand_options
from loopwright.study.expansion.findings import RowFindings, check_dimensions
from loopwright.study.expansion.goods import expand_outlets, expand_stock, expand_supply
from loopwright.study.expansion.lanes import expand_lanes
from loopwright.study.expansion.limits import check_limit_terms, expand_limits
from loopwright.study.expansion.links import expand_links
from loopwright.study.expansion.objectives import expand_objectives, pick_objective
from loopwright.study.expansion.processes import expand_processes, may_make, may_use
from loopwright.study.expansion.promises import check_promises
from loopwright.study.expansion.reach import Ends
from loopwright.study.expansion.sites import expand_items, expand_sites, refuse_ambiguous
from loopwright.study.expansion.tariffs import expand_tariffs
from loopwright.study.network import InitialStock, ItemBlock, Network, Objective, Processes, Recipes
from loopwright.study.origin import remember_origin
from loopwright.study.restating import restated
from loopwright.study.study import Study


def expand(study: Study) -> Network:
    """The network of a defuzzified study. Raises `InvalidInput` with every problem that only expanding reveals."""
    check_dimensions(study)
    given, study = study, restated(study)
    findings = RowFindings(list(study.warnings))
    items = expand_items(study, findings)
    supply, outlets = expand_supply(study, findings), expand_outlets(study, findings)
    stock, initial_stock = expand_stock(study, items, findings)
    options, machines = expand_options(study, findings), expand_machines(study, findings)
    site_options = Equipment("option", options.site, options.names)
    site_machines = Equipment("machine", machines.site, machines.names)
    processes, recipes = expand_processes(study, site_options, site_machines, findings)
    demand, returns, owed = expand_demand_and_returns(study, items, findings)

    only_trades = _sites_of(study, demand, returns) & ~_sites_of(study, supply, processes, stock, outlets)
    sites = expand_sites(study, only_trades, findings)
    made, used = _made_and_used(study, processes, recipes)
    ends = Ends(
        sources=made | _places_of(study, supply, returns, initial_stock),
        sinks=used | _places_of(study, demand, outlets, stock),
    )
    lanes, loads = expand_lanes(study, sites, items, ends, findings)
    if study.ambiguous and (uses_distance(study) or _awaits_lanes(study, demand, ends)):
        refuse_ambiguous(study, findings)
    links, link_tariffs = expand_links(study, lanes, findings)
    offers, responses = expand_buyback(study, returns, lanes, findings)
    units, prices = _units_and_prices(study, findings)
    network = Network(
        settings=study.settings,
        periods=study.periods.members,
        scenarios=study.scenarios.members or (None,),
        probability=_probabilities(study, findings),
        modes=study.modes.members or (None,),
        measures=study.measures,
        units=units,
        prices=prices,
        sites=with_single_destinations(sites, offers, responses),
        options=options,
        capacities=expand_capacities(study, site_options, findings),
        machines=machines,
        offers=offers,
        responses=responses,
        items=items,
        lanes=lanes,
        links=links,
        supply=supply,
        processes=processes,
        recipes=recipes,
        demand=demand,
        returns=returns,
        outlets=outlets,
        stock=stock,
        initial_stock=initial_stock,
        limits=expand_limits(study, site_options, findings),
        objectives=expand_objectives(study, findings),
        loads=loads,
        tariffs=expand_tariffs(study, processes, link_tariffs, findings),
        owed=owed,
        money=tuple(map(study.measures.index, study.discounted)),
    )
    check_limit_terms(study.table("limits"), network)
    check_promises(study.table("limits"), network, findings)
    if not findings.has_errors:
        warn_of_no_demand(study, network, ends, findings)
        warn_of_sites_kept_open(study, network, ends, findings)
        warn_of_unpaid_charges(study, network, findings)
        network = with_today(study, network, findings)
    if findings.has_errors:
        raise InvalidInput(findings.problems)
    return remember_origin(replace(network, warnings=tuple(findings.problems)), given)


def resolve_objective(source: Study | Network, name: str) -> Objective:
    """The objective of that name: the study's own, a measure, `profit`, `service_level`, `fill_rate` or `cvar`.

    Raises `InvalidInput`.
    """
    declared = source.objectives if isinstance(source, Network) else expand_objectives(source, RowFindings())
    return pick_objective(name, declared, source.measures)


def _awaits_lanes(study: Study, demand: ItemBlock, ends: Ends) -> bool:
    """It has none, and is not a study whose sites serve themselves."""
    return not len(study.table("lanes")) and not (len(demand.site) and ends.sources[demand.site, demand.item].all())


def _sites_of(study: Study, *blocks: ItemBlock | Processes) -> Bools:
    marked = np.zeros(len(study.sites.members), dtype=bool)
    for block in blocks:
        marked[block.site] = True
    return marked


def _places(study: Study, site: Ints, item: Ints) -> Bools:
    marked = np.zeros((len(study.sites.members), len(study.items.members)), dtype=bool)
    marked[site, item] = True
    return marked


def _places_of(study: Study, *blocks: ItemBlock | InitialStock) -> Bools:
    """By site and item: whether any of the blocks has an entry."""
    return _places(study, np.concatenate([b.site for b in blocks]), np.concatenate([b.item for b in blocks]))


def _made_and_used(study: Study, processes: Processes, recipes: Recipes) -> tuple[Bools, Bools]:
    site, makes, uses = processes.site[recipes.run], may_make(recipes), may_use(recipes)
    return _places(study, site[makes], recipes.item[makes]), _places(study, site[uses], recipes.item[uses])


def _units_and_prices(study: Study, findings: RowFindings) -> tuple[tuple[str | None, ...], Floats]:
    measures = cover_all(study, "measures", ["measure"], findings)
    units = (*measures.table.names("unit"), None)
    prices = cover_all(study, "measures", ["period", "measure"], findings).numbers("price", 0.0)
    return tuple(units[row] for row in measures.rows_for("unit")), prices.reshape(-1, len(study.measures))


def _probabilities(study: Study, findings: RowFindings) -> Floats:
    """Scenarios are equally likely unless the study says otherwise. Typed figures may miss 1 by their rounding."""
    scenarios = cover_all(study, "scenarios", ["scenario"], findings)
    probability = scenarios.numbers("probability", 1.0)
    return probability / math.fsum(probability)
