"""The capacities and fixed charges that the lanes of several items share."""

import numpy as np

from loopwright.arrays import Bools, Ints
from loopwright.study.expansion.coverage import Coverage, cover
from loopwright.study.expansion.findings import Findings
from loopwright.study.expansion.keys import BLANK, build_key, mask_of, number_terms, read_keys
from loopwright.study.expansion.size import check_size
from loopwright.study.network import Lanes, Links
from loopwright.study.study import Study


def expand_links(study: Study, lanes: Lanes, findings: Findings) -> Links:
    """Rows compete only with those that name the same item or group, which is the link's scope."""
    table = study.table("lanes")
    columns = ["capacity", *(f"fixed_{measure}" for measure in study.measures)]
    shares = np.any([~np.isnan(table.values(column)) for column in columns], axis=0)
    cells = table.names("item")
    scopes, scope_of_sharing = number_terms([cells[row] for row in np.flatnonzero(shares)])
    term = np.zeros(len(table), dtype=np.int32)
    term[shares] = scope_of_sharing
    labels = scopes or [None]
    scope_key = build_key("item", labels, term, [(BLANK, (scope,)) for scope in range(len(labels))])
    start, end, *others = read_keys(study, table, "from", "to", "mode", "period", "scenario")
    entries = cover(table, [start, end, scope_key, *others], findings, shares)

    check_size(table, len(scopes) * len(study.items.members))
    scope_items = np.array([mask_of(study.items, scope) for scope in scopes], dtype=bool)
    scope_items = scope_items.reshape(len(scopes), len(study.items.members))
    link, lane = _members(entries, lanes, scope_items)
    has_lanes = np.bincount(link, minlength=len(entries)) > 0
    entries, link = entries.only(has_lanes), _renumbered(link, has_lanes)

    capacity, fixed = entries.numbers("capacity", np.inf), entries.measures(study.measures, "fixed_{}")
    binds = np.isfinite(capacity) | fixed.any(axis=1)
    entries, link, lane = entries.only(binds), _renumbered(link[binds[link]], binds), lane[binds[link]]
    return Links(
        origin=entries.members("from"),
        destination=entries.members("to"),
        scope=entries.members("item"),
        mode=entries.members("mode"),
        period=entries.members("period"),
        scenario=entries.members("scenario"),
        capacity=capacity[binds],
        fixed=fixed[binds],
        scopes=tuple(scopes),
        scope_items=scope_items,
        member_link=link,
        member_lane=lane,
    )


def _members(entries: Coverage, lanes: Lanes, scope_items: Bools) -> tuple[Ints, Ints]:
    """The pairs of an entry and a lane that it covers."""
    if not len(entries):
        return np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int32)
    scopes_of_items = [(BLANK, np.flatnonzero(covers).tolist()) for covers in scope_items.T]
    lane, scope = build_key("item", (), lanes.item, scopes_of_items).spread(lanes.item)
    link = entries.find(
        lanes.origin[lane], lanes.destination[lane], scope, lanes.mode[lane], lanes.period[lane], lanes.scenario[lane]
    )
    return link[link >= 0], lane[link >= 0]


def _renumbered(positions: Ints, kept: Bools) -> Ints:
    return (np.cumsum(kept, dtype=np.int32) - 1)[positions]
