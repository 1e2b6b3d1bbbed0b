"""A plan's timeline as the page draws it: a row for each site, with the periods across."""

from itertools import groupby

from loopwright.report.narrative.decision import history_words
from loopwright.report.narrative.echelons import Echelon
from loopwright.report.narrative.timeline import SiteHistory, Timeline
from loopwright.results.phrases import counted
from loopwright.results.result import Row

_MOST_ROWS = 14
"""About what the first printed page has room for. With more sites, those of an echelon that fare alike share a row."""


def timeline_rows(timeline: Timeline, echelons: list[Echelon]) -> Row | None:
    if not timeline.sites:
        return None
    alike: dict[object, list[SiteHistory]] = {}
    is_crowded = len(timeline.sites) > _MOST_ROWS
    kinds = {site: echelon.name for echelon in echelons if not echelon.customers for site in echelon.sites}
    for each in timeline.sites:
        alike.setdefault((kinds.get(each.site), each.states, each.steps) if is_crowded else each.site, []).append(each)
    notes = []
    if len(alike) < len(timeline.sites):
        notes.append("Sites that fare alike share a row.")
    if timeline.unused:
        notes.append(f"{counted(timeline.unused, 'other site')} stay{'s' * (timeline.unused == 1)} closed.")
    return {"rows": [_row(histories, timeline) for histories in alike.values()], "note": " ".join(notes)}


def _row(histories: list[SiteHistory], timeline: Timeline) -> Row:
    history = histories[0]
    spells, start = [], 0
    for options, run in groupby(history.states):
        length = len(list(run))
        if options is not None:
            spells.append({"start": start, "length": length, "options": options})
        start += length
    return {
        "sites": [each.site for each in histories],
        "words": history_words(history, timeline.periods),
        "isNew": any(step.action == "open" for step in history.steps),
        "spells": spells,
        "marks": list(dict.fromkeys((step.period, step.action) for step in history.steps)),
    }
