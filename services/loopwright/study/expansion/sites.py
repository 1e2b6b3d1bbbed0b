"""Sites and items: the tables that declare things rather than make them happen."""

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.study.expansion.coverage import cover_all
from loopwright.study.expansion.findings import Findings
from loopwright.study.network import Items, Sites, SiteStatus
from loopwright.study.study import Names, Study

NO_OR_YES = ("no", "yes")
STATUSES = tuple(status.name.lower() for status in SiteStatus)
SOURCING = ("no", "yes", "per item")


def expand_items(study: Study, findings: Findings) -> Items:
    items = cover_all(study, "items", ["item"], findings)
    return Items(
        names=study.items.members,
        weight=items.numbers("weight", 1.0),
        volume=items.numbers("volume", 1.0),
        integer=items.choices("integer", NO_OR_YES).astype(bool),
    )


def expand_sites(study: Study, only_trades: Bools, findings: Findings) -> Sites:
    """`only_trades` marks the sites with demand or returns and no supply, process, stock or outlet."""
    lasting = cover_all(study, "sites", ["site"], findings)
    by_period = cover_all(study, "sites", ["site", "period"], findings)
    shape = (len(study.sites.members), len(study.periods.members))

    def choices(column: str, keywords: tuple[str, ...]) -> Ints:
        return by_period.choices(column, keywords).reshape(shape)

    def numbers(column: str, default: float) -> Floats:
        return by_period.numbers(column, default).reshape(shape)

    def measures(pattern: str) -> Floats:
        return by_period.measures(study.measures, pattern).reshape(*shape, len(study.measures))

    status = choices("status", STATUSES)
    return Sites(
        names=study.sites.members,
        group=_first_groups(study.sites),
        latitude=lasting.numbers("latitude", np.nan),
        longitude=lasting.numbers("longitude", np.nan),
        customer=only_trades & (lasting.choices("transit", NO_OR_YES) == 0),
        starts_open=np.isin(status[:, 0], (SiteStatus.EXISTING, SiteStatus.OPEN)),
        status=status,
        single_source=choices("single_source", SOURCING),
        single_destination=choices("single_destination", SOURCING),
        capacity=numbers("capacity", np.inf),
        min_throughput=numbers("min_throughput", 0.0),
        storage=numbers("storage", np.inf),
        measures=measures("{}"),
        fixed=measures("fixed_{}"),
        opening=measures("opening_{}"),
        closing=measures("closing_{}"),
    )


def _first_groups(names: Names) -> tuple[str | None, ...]:
    group_of = {member: group for group in reversed(list(names.groups)) for member in names.groups[group]}
    return tuple(group_of.get(member) for member in range(len(names.members)))
