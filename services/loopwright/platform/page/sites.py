"""Where a study's sites are, even while other things in it are wrong."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from loopwright.report.narrative.echelons import find_echelons
from loopwright.study.network import Network
from loopwright.study.read import inspect_study
from loopwright.study.reading.postal import POSTAL_LINES
from loopwright.study.schema.tables import ADDRESS
from loopwright.tables.names import keyword
from loopwright.tables.raw import RawTable, RawTables

_PLACING = ("site", "group", "latitude", "longitude", "x", "y", *ADDRESS)


@dataclass(frozen=True)
class SiteMap:
    sites: list[tuple[str, str, float, float]]
    """The name, the group, and the longitude and latitude."""
    plane: bool
    """They are x and y instead."""
    unplaced: list[str]


def sites_of(network: Network) -> SiteMap:
    sites = network.sites
    group = {site: echelon.name for echelon in find_echelons(network) for site in echelon.sites}
    degrees = list(zip(sites.longitude.tolist(), sites.latitude.tolist(), strict=True))
    plane = [] if sites.plane is None else [(x, y) for x, y in sites.plane.tolist()]
    return _mapped([(name, group[name]) for name in sites.names], degrees, plane)


def sites_as_typed(tables: RawTables) -> SiteMap | None:
    """From the columns that place a site, without the rows in which they are wrong."""
    if (sites := next((table for table in tables.tables if table.name == "sites"), None)) is None:
        return None
    postal = [table for table in tables.tables if table.name == POSTAL_LINES]
    study, problems = inspect_study(RawTables((_placing(sites, ()), *postal)))
    wrong = {problem.row for problem in problems if problem.severity == "error"}
    if (study := study or inspect_study(RawTables((_placing(sites, wrong), *postal)))[0]) is None:
        return None
    table, members = study.table("sites"), set(study.sites.members)
    groups = {name: group for name, group in zip(table.names("site"), table.names("group"), strict=True) if group}

    def points(across: str, up: str) -> list[tuple[float, float]]:
        rows = zip(table.names("site"), table.values(across).tolist(), table.values(up).tolist(), strict=True)
        given = {name: (x, y) for name, x, y in rows if name in members and math.isfinite(x + y)}
        return [given.get(name, (math.nan, math.nan)) for name in study.sites.members]

    named = [(name, groups.get(name, "sites")) for name in study.sites.members]
    return _mapped(named, points("longitude", "latitude"), points("x", "y"))


def _placing(table: RawTable, without: Iterable[int | None]) -> RawTable:
    columns, dropped = [at for at, heading in enumerate(table.header) if keyword(heading) in _PLACING], set(without)
    rows = [at for at, row in enumerate(table.rows) if row not in dropped]
    return replace(
        table,
        header=tuple(table.header[at] for at in columns),
        rows=tuple(table.rows[at] for at in rows),
        columns=tuple([table.columns[column][at] for at in rows] for column in columns),
    )


def _mapped(
    sites: list[tuple[str, str]], degrees: list[tuple[float, float]], plane: list[tuple[float, float]]
) -> SiteMap:
    flat = any(math.isfinite(x + y) for x, y in plane)
    placed = [
        (*site, x, y) for site, (x, y) in zip(sites, plane if flat else degrees, strict=True) if math.isfinite(x + y)
    ]
    names = {name for name, *_ in placed}
    return SiteMap(placed, flat, [name for name, _ in sites if name not in names])
