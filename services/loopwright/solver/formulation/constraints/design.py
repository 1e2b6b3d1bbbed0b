"""Which sites are open in which periods."""

from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Ints
from loopwright.solver.formulation.ledger import Charges, Ledger
from loopwright.solver.formulation.model import Model
from loopwright.solver.milp import ONE, ZERO, Role
from loopwright.study.network import Network, SiteStatus, free_sites


@dataclass(frozen=True)
class Openings:
    """Columns by site and period."""

    is_open: Ints
    opens: Ints
    closes: Ints
    """ZERO at a site with one state for all periods."""


def open_sites(model: Model, ledger: Ledger, network: Network) -> Openings:
    status = network.sites.status
    must, may = status == SiteStatus.OPEN, status != SiteStatus.CLOSED
    is_open: Ints = np.where(may, ONE, ZERO)
    decided = np.flatnonzero(~free_sites(network) & ~must.all(axis=1) & may.any(axis=1))
    periods = len(network.periods)
    if network.settings.design_changes == "none" or periods == 1:
        columns = model.add_columns("open", np.ones(len(decided)), integer=True, role=Role.DESIGN, site=decided)
        is_open[decided] = columns[:, None]
        changing = decided[:0]
    else:
        site, period = np.repeat(decided, periods), np.tile(np.arange(periods), len(decided))
        is_open[site, period] = model.add_columns(
            "open", np.ones(len(site)), integer=True, role=Role.DESIGN, site=site, period=period
        )
        changing = decided
    model.lower[is_open[must]] = 1.0
    model.upper[is_open[~may]] = 0.0
    site, period = (key.ravel() for key in np.indices(status.shape))
    ledger.add(Charges(is_open.ravel(), network.sites.fixed[site, period], site, period))
    _charge_first_change(ledger, network, is_open, np.setdiff1d(np.arange(len(status)), changing))
    opens, closes = np.full((2, *is_open.shape), ZERO)
    opens[:, 0] = np.where(network.sites.starts_open, ZERO, is_open[:, 0])
    changes = _count_changes(model, ledger, network, is_open, changing)
    opens[changing], closes[changing] = (each.reshape(-1, periods) for each in changes)
    return Openings(is_open, opens, closes)


def _charge_first_change(ledger: Ledger, network: Network, is_open: Ints, steady: Ints) -> None:
    """A site with one state for all periods pays opening × open, or closing × (1 - open) if it starts open."""
    sites = network.sites
    new, old = steady[~sites.starts_open[steady]], steady[sites.starts_open[steady]]
    ledger.invest(Charges(is_open[new, 0], sites.opening[new, 0], new, np.zeros_like(new)), sites.residual, new)
    ledger.add(Charges(np.full(len(old), ONE), sites.closing[old, 0], old, np.zeros_like(old)))
    ledger.add(Charges(is_open[old, 0], -sites.closing[old, 0], old, np.zeros_like(old)))


def _count_changes(model: Model, ledger: Ledger, network: Network, is_open: Ints, changing: Ints) -> tuple[Ints, Ints]:
    """opens - closes = open - open before, with opens <= open and opens <= 1 - open before.

    The two bounds keep the count exact where an opening is rewarded, as it is in jobs.
    """
    sites, periods = network.sites, len(network.periods)
    site, period = np.repeat(changing, periods), np.tile(np.arange(periods), len(changing))
    now = is_open[site, period]
    before = np.where(period > 0, is_open[site, period - 1], np.where(sites.starts_open[site], ONE, ZERO))
    each = np.arange(len(site))
    opens = model.add_columns("opens", np.ones(len(site)), site=site, period=period)
    closes = model.add_columns("closes", np.ones(len(site)), site=site, period=period)
    change = ((each, opens, 1.0), (each, closes, -1.0), (each, now, -1.0), (each, before, 1.0))
    model.add_rows("change", len(site), *change, lower=0.0, upper=0.0)
    model.add_rows("opens_if_open", len(site), (each, opens, 1.0), (each, now, -1.0), upper=0.0)
    model.add_rows("opens_if_closed", len(site), (each, opens, 1.0), (each, before, 1.0), upper=1.0)
    if network.settings.design_changes in ("once", "grow"):
        model.add_rows("once", len(changing), (each // periods, opens, 1.0), (each // periods, closes, 1.0), upper=1.0)
        # The row alone would let a site open by half, and close again.
        model.cap(np.where(sites.starts_open[site], opens, closes), 0.0)
    ledger.invest(Charges(opens, sites.opening[site, period], site, period), sites.residual, site)
    ledger.add(Charges(closes, sites.closing[site, period], site, period))
    return opens, closes


def echelons(network: Network) -> Ints:
    """A class for each site. Sites of one class have the same group and do the same kinds of thing."""
    count = len(network.sites.names)
    kinds = (
        network.supply.site,
        network.processes.site,
        network.outlets.site,
        network.demand.site,
        network.lanes.origin,
        network.lanes.destination,
    )
    traits = [np.bincount(site, minlength=count) > 0 for site in kinds]
    groups = np.unique([name or "" for name in network.sites.group], return_inverse=True)[1]
    return np.unique(np.column_stack([groups, *traits]), axis=0, return_inverse=True)[1].ravel()
