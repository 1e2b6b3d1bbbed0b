"""The rows of `limits`, with their filters as masks."""

import numpy as np

from loopwright.arrays import Bools
from loopwright.study.expansion.equipment import Equipment
from loopwright.study.expansion.findings import Findings
from loopwright.study.expansion.keys import mask_of, names_for, read_key
from loopwright.study.expansion.size import check_size
from loopwright.study.network import Limit
from loopwright.study.study import Study, Table


def expand_limits(study: Study, options: Equipment, findings: Findings) -> tuple[Limit, ...]:
    table = study.table("limits")
    check_size(table, len(table) * max(len(names.members) for names in (study.sites, study.items, study.periods)))
    if rows := [row for row, option in enumerate(table.names("option")) if option is not None]:
        check_size(table, len(rows) * len(options.site))
        sites = read_key(study, table, "site")
        positions, site = sites.spread(sites.term[rows])
        options.check(study, table, np.array(rows)[positions], site, findings)
    return tuple(_limit(study, options, table, row) for row in range(len(table)))


def _limit(study: Study, options: Equipment, table: Table, row: int) -> Limit:
    def text(column: str) -> str | None:
        return table.text[column][row] if column in table.text else None

    def number(column: str) -> float | None:
        value = table.values(column)[row] if column in table.numbers else np.nan
        return None if np.isnan(value) else float(value)

    def mask(column: str) -> Bools | None:
        return None if text(column) is None else mask_of(names_for(study, column), text(column))

    what, lower, upper = str(text("what")), number("min"), number("max")
    return Limit(
        name=str(text("limit")),
        row=int(table.rows[row]),
        what=what,
        spans=_spans(study.periods.members, text("period"), what),
        site=mask("site"),
        origin=mask("from"),
        destination=mask("to"),
        item=mask("item"),
        mode=mask("mode"),
        option=None if text("option") is None else options.named(text("option")),
        lower=-np.inf if lower is None else lower,
        upper=np.inf if upper is None else upper,
        penalty=number("penalty"),
    )


def _spans(periods: tuple[str, ...], period: str | None, what: str) -> tuple[tuple[int, ...], ...]:
    if period in periods:
        return ((periods.index(period),),)
    if period == "each" or what in ("open_sites", "changes"):
        return tuple((position,) for position in range(len(periods)))
    return (tuple(range(len(periods))),)
