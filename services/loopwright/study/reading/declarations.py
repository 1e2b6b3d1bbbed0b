"""The sites, items, periods, measures and other names that a study declares or implies."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence

from loopwright.problems import Problem
from loopwright.study.reading.groups import with_further_groups, without_groups
from loopwright.study.reading.periods import Periods, doubt_dates, period_spellings, stray_spans, without_ranges
from loopwright.study.reading.sheet import Findings, Sheet, cell_text
from loopwright.study.reading.spelling import listed, lookalikes, quoted
from loopwright.study.reading.timeline import time_orders
from loopwright.study.reading.vocabulary import Spellings, Vocabulary, any_case
from loopwright.study.schema.columns import BUILT_IN_MEASURES
from loopwright.study.schema.tables import RISK_OBJECTIVE, SERVICE_OBJECTIVES, TABLES
from loopwright.tables.names import keyword

MOST_NAMES = {
    "sites": 200_000,
    "items": 20_000,
    "periods": 10_000,
    "modes": 1_000,
    "scenarios": 10_000,
    "processes": 20_000,
}
LOCAL_NAMES = {
    "choices": ("options", "choice"),
    "options": ("options", "option"),
    "machines": ("machines", "machine"),
    "levels": ("buyback", "level"),
    "tariffs": ("tiers", "tariff"),
}
"""Names that each site has for itself, with the table and the column that declare them."""
UNNAMED_PERIOD = "1"
UNNAMED_ITEM = "item"
_WHEN_UNNAMED = {"items": [UNNAMED_ITEM], "periods": [UNNAMED_PERIOD]}
MOST_MEASURES = 50
SCORE, SCORE_GAP = SCORE_MEASURES = ("score", "score_gap")
"""What a study gains by holding ratings of providers."""
_DECLARE_NOTHING = ("limits", "baseline", "whatifs", "groups", "currencies", "duties")
_RESERVED = ("profit", "flow", "open_sites", "changes", RISK_OBJECTIVE, *SERVICE_OBJECTIVES)


def declare(domain: str, sheets: Mapping[str, Sheet], unreadable: Collection[str], findings: Findings) -> Vocabulary:
    """The names of one key: those in its own table, or else those that the other tables use."""
    sheet, key = sheets.get(domain), TABLES[domain].keys[0]
    spellings = period_spellings if domain == "periods" else any_case
    if domain in unreadable or (sheet is None and domain == "sites"):
        return Vocabulary((), trusting=True)
    if sheet is None and domain == "scenarios":
        _refuse_scenario_keys(sheets, findings)
        return Vocabulary((), trusting=True)
    if sheet is not None and domain in ("sites", "periods", "scenarios") and not any(sheet.filled(key)):
        if domain == "sites" and key in sheet.cells:
            findings.in_blank(sheet, key, 0, "The study has no sites.", "Give every site a name.")
        return Vocabulary((), trusting=True)
    groups: dict[str, tuple[int, ...]] = {}
    if sheet is not None and domain in ("sites", "items") and any(sheet.filled(key)):
        members, groups = _members_and_groups(sheet, key, findings)
    elif sheet is not None and domain == "processes" and all(sheet.filled(key)):
        members = _distinct(_names(sheet, key), spellings)
    elif sheet is not None and domain != "processes" and any(sheet.filled(key)):
        members = _distinct(_names(sheet, key), lambda name: (name,))
    elif sheet is None and domain == "processes":
        members = []
    else:
        members = _distinct(list(_mentions(domain, sheets)), spellings) or _WHEN_UNNAMED.get(domain, [])
        if domain == "items" and "groups" in sheets:
            members = without_groups(members, sheets["groups"])
        if domain == "periods" and len(members) <= MOST_NAMES[domain]:
            members = _implied_periods(members, sheets, findings)
    if len(members) > MOST_NAMES[domain]:
        message = f"The study has {len(members):,} {domain}, and the limit is {MOST_NAMES[domain]:,}."
        findings.add(Problem(message, domain, source=sheet.source if sheet else None))
        return Vocabulary((), trusting=True)
    if domain in ("sites", "items") and "groups" in sheets:
        groups = with_further_groups(sheets["groups"], key, members, groups, findings)
    return Periods(members) if domain == "periods" else Vocabulary(members, groups)


def declare_local(domain: str, sheets: Mapping[str, Sheet], unreadable: Collection[str]) -> Vocabulary:
    """The names of one of `LOCAL_NAMES`, at whatever site, each as it is first spelt."""
    table, column = LOCAL_NAMES[domain]
    names = _names(sheets[table], column) if table in sheets else []
    return Vocabulary(_distinct(names, any_case), trusting=table in unreadable or (table in sheets and not any(names)))


def declare_measures(sheet: Sheet | None, findings: Findings, assessed: bool = False) -> tuple[str, ...]:
    """The built-in measures and then the study's own. The sheet's names are respelt to match."""
    measures = {name: name for name in (*BUILT_IN_MEASURES, *(SCORE_MEASURES if assessed else ()))}
    if sheet is None or "measure" not in sheet.cells:
        return tuple(measures)
    names = [None if cell is None else cell_text(cell) for cell in sheet.cells["measure"]]
    for index, name in enumerate(names):
        if name is None or keyword(name) in measures:
            continue
        if len(measures) == MOST_MEASURES:
            findings.in_cell(sheet, "measure", index, f"A study may have at most {MOST_MEASURES} measures.")
            break
        if not keyword(name) or keyword(name) in _RESERVED or _clashes((*measures.values(), name)):
            message = "{} cannot name a measure: the word already has a meaning in the tables."
            findings.in_cell(sheet, "measure", index, message, "Choose another name.")
        else:
            measures[keyword(name)] = name
    sheet.cells["measure"] = [name and measures.get(keyword(name), name) for name in names]
    return tuple(measures.values())


def _refuse_scenario_keys(sheets: Mapping[str, Sheet], findings: Findings) -> None:
    """Scenarios are not implied as periods are, since a slip in a name would change every probability."""
    for sheet in sheets.values():
        if "scenario" in sheet.cells and any(filled := sheet.filled("scenario")):
            message = "{} is a scenario, but the study has no table of scenarios."
            advice = "Add the table scenarios, with the columns scenario and probability."
            findings.in_cell(sheet, "scenario", filled.index(True), message, advice)


def _names(sheet: Sheet, column: str) -> list[str | None]:
    cells = sheet.cells.get(column) or [None] * len(sheet.rows)
    return [cell if cell is None or type(cell) is str else cell_text(cell) for cell in cells]


def _first_rows(sheet: Sheet, column: str) -> dict[str | None, int]:
    return {name: index for index, name in reversed(list(enumerate(_names(sheet, column))))}


def _distinct(names: Sequence[str | None], spellings: Spellings) -> list[str]:
    """The first spelling of each name. A date that can be read in two ways is taken for no other."""
    seen: set[Hashable] = set()
    members = []
    for name in dict.fromkeys(names):
        if name is not None:
            forms = spellings(name)
            forms = forms if len(forms) <= 2 else forms[:1]
            if seen.isdisjoint(forms):
                members.append(name)
            seen.update(forms)
    return members


def _mentions(domain: str, sheets: Mapping[str, Sheet]) -> Iterator[str | None]:
    """A filter declares nothing, or a typo there would give a limit on nothing, or a change to nothing."""
    for sheet in sheets.values():
        for name, column in sheet.columns.items():
            if column.domain == domain and name in sheet.cells and sheet.name not in _DECLARE_NOTHING:
                yield from dict.fromkeys(_names(sheet, name))


def _implied_periods(named: list[str], sheets: Mapping[str, Sheet], findings: Findings) -> list[str]:
    periods = without_ranges(named, sheets, findings)
    if len(periods) == 1 or len(periods) > MOST_NAMES["periods"] or stray_spans(periods, sheets, findings):
        return periods
    doubt_dates(periods, sheets, findings)
    return _in_time_order(periods, findings)


def _in_time_order(periods: list[str], findings: Findings) -> list[str]:
    orders = time_orders(periods)
    if len(orders) == 1:
        return list(orders[0])
    advice = "List them in time order in a table named periods."
    shown = listed(periods[:6], "and") + (" (and more)" if len(periods) > 6 else "")
    if orders and tuple(periods) not in orders:
        message = f"The order of the periods {shown} depends on which of their numbers is the day, month or year."
        findings.add(Problem(message, "periods", suggestion=advice))
    else:
        message = f"The names of the periods do not settle their order, so they are taken as first met: {shown}."
        findings.add(Problem(message, "periods", suggestion=advice, severity="warning"))
    return periods


def _members_and_groups(sheet: Sheet, key: str, findings: Findings) -> tuple[list[str], dict[str, tuple[int, ...]]]:
    names = _names(sheet, key)
    group_of = _memberships(sheet, key, findings)
    spelling = {group.casefold(): group for group in reversed(group_of.values())}
    group_names = set(spelling.values())
    members = [name for name in dict.fromkeys(names) if name and (name in group_of or name not in group_names)]
    positions: dict[str, list[int]] = {}
    for position, member in enumerate(members):
        if member in group_of:
            positions.setdefault(spelling[group_of[member].casefold()], []).append(position)
    for name in [name for name in positions if name in group_of]:
        if [members[position] for position in positions[name]] != [name]:
            message = f"{{}} names both a group and one of the {sheet.name}."
            findings.in_cell(sheet, key, names.index(name), message, "Rename one of them.")
        del positions[name]
    _doubt_lookalikes(sheet, key, members, spelling, group_of, findings)
    _doubt_groups(sheet, key, positions, [name for name in members if name not in group_of], findings)
    return members, {group: tuple(within) for group, within in positions.items()}


def _memberships(sheet: Sheet, key: str, findings: Findings) -> dict[str, str]:
    """The group of each name that has one."""
    group_of: dict[str, str] = {}
    for index, (name, group) in enumerate(zip(_names(sheet, key), _names(sheet, "group"), strict=True)):
        if group is None:
            continue
        if name is None:
            advice = f"Name the {key}. To give values to a whole group, put the group's name in the column {key}."
            findings.in_cell(sheet, key, index, f"This row has a group but no {key}.", advice)
        elif group_of.setdefault(name, group).casefold() != group.casefold():
            message = f"{quoted(name)} is already in the group {quoted(group_of[name])}."
            findings.in_cell(sheet, "group", index, message, f"Give each {key} one group.")
    return group_of


def _doubt_lookalikes(
    sheet: Sheet,
    key: str,
    members: list[str],
    groups: Mapping[str, str],
    grouped: Collection[str],
    findings: Findings,
) -> None:
    first_row = _first_rows(sheet, key)
    seen: dict[str, str] = {}
    for name in members:
        other = seen.setdefault(name.casefold(), name)
        if name not in grouped:
            other = groups.get(name.casefold(), other)
        if other != name:
            message = f"{{}} differs from {quoted(other)} by case alone, and is taken as a separate {key}."
            findings.in_cell(sheet, key, first_row[name], message, "If they are one, spell them alike.", "warning")


def _doubt_groups(
    sheet: Sheet, key: str, groups: Mapping[str, Sequence[int]], ungrouped: Sequence[str], findings: Findings
) -> None:
    """A slip in a group's name declares something new, which no row about the group then reaches."""
    if not groups:
        return
    first_row = {column: _first_rows(sheet, column) for column in (key, "group")}
    largest_first = sorted(groups, key=lambda group: -len(groups[group]))
    for group, name in dict.fromkeys(lookalikes([*largest_first, *ungrouped])):
        if group in groups and name.casefold() != group.casefold():
            column = "group" if name in groups else key
            message = f"{{}} is very like the group {quoted(group)}, and is taken as a separate {column}."
            advice = "If they are one, spell them alike."
            findings.in_cell(sheet, column, first_row[column][name], message, advice, "warning")


def _clashes(measures: tuple[str, ...]) -> bool:
    """Whether these measures would give some table two columns of one name."""
    for table in TABLES.values():
        names = [keyword(name) for column in table.columns(measures) for name in column.headings]
        if max(Counter(names).values()) > 1:
            return True
    return False
