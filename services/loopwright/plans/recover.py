"""From a written result back to a plan, so that anyone can check it against the study without a solver."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from loopwright.arrays import Bools, Ints
from loopwright.plans import claims
from loopwright.plans.decisions import idle_plan, quantities_of, uses_of
from loopwright.plans.keys import Key, Keys, site_keys
from loopwright.plans.measures import Measures, measure_plan
from loopwright.plans.plan import Plan
from loopwright.plans.result import PlanResult, Result, ResultObjective, Row
from loopwright.plans.verify import unusable_decisions, verify_plan
from loopwright.plans.violation import Violation, abridged, quoted, violation
from loopwright.problems import InvalidInput, Problem
from loopwright.study.expand import resolve_objective
from loopwright.study.network import Network

_ABSENT = {
    "flows": "The study has no such lane, or none that this item could use.",
    "supply": "The study has no such supply.",
    "processes": "The study does not run this process here.",
    "deliveries": "The study has no such demand.",
    "returns": "The study has no such returns.",
    "outlets": "The study has no such outlet.",
    "stock": "The study allows no such stock.",
    "used": "The study has no such fixed charge.",
    "sites": "The study has no such site.",
}


def recover_plan(network: Network, plan_result: PlanResult) -> Plan:
    """The decisions that the tables state, sound or not. Raises `InvalidInput` if a row has no place in the network."""
    plan, strays = _read_decisions(network, plan_result)
    if strays:
        raise InvalidInput(Problem(stray.message) for stray in strays)
    return plan


def verify_result(network: Network, result: Result) -> list[Violation]:
    """Every broken rule and every misstated figure. Raises `InvalidInput` if the result has no plan to check."""
    if not result.plans:
        raise InvalidInput([Problem(f"The result has no plan to verify: its status is {result.status}.")])
    violations = []
    for number, plan_result in enumerate(result.plans, start=1):
        prefix = f"plan {number}, " if len(result.plans) > 1 else ""
        found = _check_plan_result(network, plan_result, result.objectives)
        violations += [replace(each, message=prefix + each.message) for each in found]
    return violations


def _check_plan_result(
    network: Network, stated: PlanResult, objectives: Sequence[ResultObjective]
) -> Iterator[Violation]:
    plan, strays = _read_decisions(network, stated)
    yield from strays
    yield from verify_plan(network, plan)
    if unusable_decisions(network, plan):
        return
    measures = measure_plan(network, plan)
    yield from _check_objectives(network, measures, stated, objectives)
    yield from claims.check_measures(network, measures, stated.measures)
    yield from claims.check_derived_tables(network, plan, measures, stated.tables)


def _check_objectives(
    network: Network, measures: Measures, stated: PlanResult, pursued: Sequence[ResultObjective]
) -> Iterator[Violation]:
    senses = {objective.name: objective.sense for objective in pursued}
    for position, name in enumerate(dict.fromkeys([*senses, *stated.objectives])):
        keys = {"objective": name}
        try:
            objective = resolve_objective(network, name)
        except InvalidInput:
            yield violation("unknown_name", "objectives", keys, "The study has no such objective.")
            continue
        if senses.get(name, objective.sense) != objective.sense:
            yield violation("stated", "objectives", keys, f"Its sense is {objective.sense} in the study.")
        if name in stated.objectives:
            yield from claims.check_objective(measures, objective, stated.objectives[name])
        else:
            yield violation("stated", "objectives", keys, "The plan states no value for it.")
        if position == 0:
            yield from claims.check_bound(measures, objective, stated.bound, stated.gap)


def _read_decisions(network: Network, stated: PlanResult) -> tuple[Plan, list[Violation]]:
    """Fills in an idle plan, so what has no row is zero, closed or unused."""
    plan = idle_plan(network)
    strays = _read_sites(network, plan, stated.tables.get("sites", []))
    for kind in quantities_of(network, plan):
        rows = [row for row in stated.tables.get(kind.table, []) if row["quantity"] != 0]
        offered = np.flatnonzero(_can_arise(network)) if kind.table == "returns" else np.arange(len(kind.keys))
        entries, found = _locate(kind.table, rows, kind.keys.take(offered))
        quantity = np.array([row["quantity"] for row in rows], dtype=np.float64)
        np.add.at(kind.values, offered[entries[entries >= 0]], quantity[entries >= 0])
        strays += found
    return plan, strays + _read_uses(network, plan, stated.tables.get("used", []))


def _can_arise(network: Network) -> Bools:
    """A stream with no delivery to follow has the keys of a plain quantity, and must not be taken for one."""
    return np.asarray((network.returns.source >= 0) | (network.returns.quantity != 0))


def _read_sites(network: Network, plan: Plan, rows: Sequence[Row]) -> list[Violation]:
    entries, strays = _locate("sites", rows, site_keys(network))
    is_open = np.array([row["open"] for row in rows], dtype=bool)
    plan.open.flat[entries[is_open & (entries >= 0)]] = True
    return strays + abridged(
        [
            violation("unknown_name", "sites", {"site": row["site"]}, "The study gives this site no options.")
            for row in rows
            if row.get("options")
        ]
    )


def _read_uses(network: Network, plan: Plan, rows: Sequence[Row]) -> list[Violation]:
    kinds = uses_of(network, plan)
    known = [kind.what for kind in kinds]
    text = f"It must be one of {', '.join(known)}."
    unknown = [row["what"] for row in rows if row["what"] not in known]
    strays = abridged([violation("unknown_name", "used", {"what": what}, text) for what in unknown])
    for kind in kinds:
        if own := [row for row in rows if row["what"] == kind.what]:
            decisions, decision = kind.keys.without("scenario").grouped()
            entries, found = _locate("used", own, decisions)
            kind.used[:] = np.isin(decision, entries)
            strays += found
    return strays


def _locate(table: str, rows: Sequence[Row], offered: Keys) -> tuple[Ints, list[Violation]]:
    """Each row's position among the entries on offer, or -1, and the rows that have no place or share one."""
    if not rows:
        return np.zeros(0, dtype=np.int64), []
    wanted = Keys(tuple(_positions(key, rows) for key in offered.keys))
    named = np.all([key.positions >= 0 for key in wanted.keys], axis=0)
    entries = np.full(len(rows), -1)
    entries[named] = offered.find(wanted.take(named))
    repeated = entries >= 0
    repeated[np.unique(entries, return_index=True)[1]] = False

    def strays(rule: str, marked: Bools, text: str | None = None) -> list[Violation]:
        return abridged(
            [
                violation(rule, table, _names(rows[at], offered), text or _unknown_name(rows[at], at, wanted))
                for at in np.flatnonzero(marked).tolist()
            ]
        )

    return entries, [
        *strays("unknown_name", ~named),
        *strays("not_in_study", named & (entries < 0), _ABSENT[table]),
        *strays("duplicate", repeated, "An earlier row has the same keys."),
    ]


def _names(row: Row, keys: Keys) -> Row:
    return {column: row.get(column) for column in keys.columns}


def _positions(key: Key, rows: Sequence[Row]) -> Key:
    position = {name: at for at, name in enumerate(key.names)}
    return Key(key.column, np.array([position.get(row.get(key.column), -1) for row in rows]), key.names)


def _unknown_name(row: Row, at: int, wanted: Keys) -> str:
    column = next(key.column for key in wanted.keys if key.positions[at] < 0)
    name = row.get(column)
    return f"The row has no {column}." if name is None else f"{quoted(name)}, under {column}, is not in the study."
