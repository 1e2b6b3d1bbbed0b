"""Which sites are a decision."""

import numpy as np

from loopwright.arrays import Bools
from loopwright.study.network import Network, SiteStatus


def free_sites(network: Network) -> Bools:
    """Sites that nothing speaks against opening, so that they need no decision."""
    sites = network.sites
    matters = (sites.min_throughput > 0).any(axis=1) | (sites.status != sites.status[:, :1]).any(axis=1)
    for charges in (sites.fixed, sites.opening, sites.closing):
        matters |= charges.any(axis=(1, 2))
    matters[network.options.site] = True
    matters[network.capacities.site[network.capacities.minimum > 0]] = True
    for limit in network.limits:
        if limit.what == "open_sites":
            matters |= True if limit.site is None else limit.site
    return np.asarray(~matters & (sites.status[:, 0] != SiteStatus.CLOSED))


def design_sites(network: Network) -> Bools:
    """The sites whose being open makes one design differ from another."""
    return ~free_sites(network) & ~network.sites.customer
