"""What the terminal, the workbook and the page say of a result's status and warnings."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from loopwright.results.phrases import counted, listed
from loopwright.results.result import PlanResult, Result

_IGNORED = r"\b(?:ignored|has no effect|not read|left out)\b"
_KINDS = {
    "table": rf"(?:is not a table|This table|This sheet).*{_IGNORED}",
    "column": rf"(?:is not a column|This column|The column).*{_IGNORED}",
    "setting": rf"is not a setting.*{_IGNORED}",
    "row": rf"(?:This|The) row.*(?:{_IGNORED}|asks for nothing)|Nothing returns by this row|reaches no customer",
    "charge": r"\b(?:never|not) charged\b",
    "value": _IGNORED,
}
_QUOTED = re.compile(r'"[^"]*"')
_UNLISTED = re.compile(r"([\d,]+) more warnings? in (the header|this column) (?:is|are) not listed")

_HEADLINES = {
    "optimal": "Optimal plan",
    "feasible": "Best plan found",
    "infeasible": "No plan is possible",
    "unbounded": "The objective has no limit",
    "no_solution": "No plan was found",
    "cancelled": "Stopped before a plan was found",
    "invalid": "The study cannot be used",
}
_EXPLANATIONS = {
    "optimal": "No plan is better by more than the gap.",
    "feasible": "The plan is not proved to be the best.",
    "infeasible": "No plan keeps every rule of the study. Check that capacities, lanes and limits allow all demand to "
    "be met and all returns to be collected.",
    "unbounded": "Plans can be improved without end. Look for an outlet, a process or a loop of lanes that earns "
    "something and has no capacity.",
    "no_solution": "A plan may still exist: allow more time.",
    "cancelled": "A plan may still exist.",
    "invalid": "Mend these problems and solve it again.",
}
_TRADEOFF_EXPLANATIONS = {
    ("front", "optimal"): "Each plan is proved efficient, within the gap.",
    ("front", "feasible"): "The front is not proved complete.",
    ("compromise", "optimal"): "No plan is a better compromise by more than the gap.",
    ("compromise", "feasible"): "The plan is not proved to be the best compromise.",
    ("sweep", "optimal"): "Each case is settled, within the gap.",
    ("sweep", "feasible"): "Not every case is proved.",
    ("whatif", "optimal"): "Each case is settled, within the gap.",
    ("whatif", "feasible"): "Not every case is proved.",
    ("baseline", "optimal"): "This is the network as it stands, and not a recommendation.",
    ("baseline", "feasible"): "This is the network as it stands, and not a recommendation.",
}
_METHODS = {
    "th": "Torabi and Hassini's method",
    "so": "Selim and Özkarahan's method",
    "lzl": "Li, Zhang and Li's method",
    "zimmermann": "Zimmermann's max-min",
    "weighted": "a weighted sum",
}
_EARLY_STOPS = {
    "time_limit": "The time limit ended the search.",
    "interrupted": "The search was interrupted.",
    "solver_limit": "The solver could go no further.",
}


def caveat(warnings: Sequence[str]) -> str:
    """Such as "Ignored in the input: 2 columns, 1 charge. See the 4 warnings." Empty if there is no warning."""
    if not warnings:
        return ""
    counts = _count_ignored(warnings)
    ignored = ", ".join(counted(counts[kind], kind) for kind in _KINDS if counts[kind])
    see = "See the warning." if len(warnings) == 1 else f"See the {len(warnings):,} warnings."
    return f"Ignored in the input: {ignored}. {see}" if ignored else see


def _count_ignored(warnings: Sequence[str]) -> Counter[str | None]:
    """A result keeps its warnings as text, also when stored or sent, so they are told apart by their words."""
    counts: Counter[str | None] = Counter()
    kind_in: dict[str, str | None] = {}
    for warning in warnings:
        words = _QUOTED.sub("", warning)
        column = re.sub(r", row \d+", "", words.partition(": ")[0]).casefold()
        if more := _UNLISTED.search(words):
            counts["column" if more[2] == "the header" else kind_in.get(column)] += int(more[1].replace(",", ""))
        else:
            kind_in[column] = next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), None)
            counts[kind_in[column]] += 1
    return counts


def headline(result: Result) -> str:
    if result.comparison:
        return "What-ifs with the design held" if result.design_held else "What-ifs compared"
    if result.kind == "baseline" and (result.plans or result.status == "infeasible"):
        name = "The earlier design" if result.baseline and result.baseline["source"] == "result" else "Today's network"
        return name if result.plans else f"{name} cannot meet the study"
    if result.kind == "baseline" and result.status in ("no_solution", "cancelled"):
        return "The baseline's cost is not known"
    if result.plans and result.kind == "front":
        return f"Front of {counted(len(result.plans), 'plan')}"
    if result.plans and result.kind == "sweep":
        return f"Sweep of {counted(len(result.cases), 'case')}"
    if result.plans and result.kind == "compromise":
        return "Best compromise" if result.status == "optimal" else "Best compromise found"
    return _HEADLINES[result.status]


def explanation(result: Result) -> str:
    """What the status means, and why the search ended if it ended early. Causes say it better, where there are any."""
    if result.causes and not result.plans:
        return ""
    ending = early_stop(result.stop_reason)
    if (result.kind, result.status, result.stop_reason) == ("front", "feasible", "solver_limit"):
        ending = "The method has run its course."
    meaning = _TRADEOFF_EXPLANATIONS.get((result.kind, result.status), _EXPLANATIONS[result.status])
    return f"{ending} {meaning}" if ending else meaning


def early_stop(stop_reason: str | None) -> str | None:
    """Why a search ended, if it ended early."""
    return _EARLY_STOPS.get(stop_reason or "")


def question(result: Result) -> str:
    """What was asked, for a reader who did not ask it. Empty if the study was not read."""
    if not result.objectives:
        return ""
    first, names = result.objectives[0], listed([each.name for each in result.objectives])
    whose = "the earlier design" if result.baseline and result.baseline["source"] == "result" else "today's network"
    varied = listed(list(result.cases[0]["varied"])) if result.cases else "the study"
    asked = {
        "solve": f"Which plan has the {'lowest' if first.sense == 'min' else 'highest'} {first.name}",
        "compromise": f"Which plan best balances {names}",
        "front": f"Which plan is the best trade-off between {names}",
        "sweep": f"How does the best plan change with {varied}",
        "whatif": f"What happens to {names} if things change",
        "baseline": f"What does {whose} cost, and does it keep the rules",
    }[result.kind]
    is_compared = result.baseline and result.kind != "baseline"
    return f"{asked}, and how does it compare with {whose}?" if is_compared else f"{asked}?"


def method_name(method: str) -> str:
    """A method of compromise, in words."""
    return _METHODS.get(method, method)


def totals(plan: PlanResult) -> dict[str, float]:
    """The objectives in order, then the other measures that the plan touches."""
    others = {name: value for name, value in plan.measures.items() if value and name not in plan.objectives}
    return {**plan.objectives, **others}


def is_share(plan: PlanResult, name: str) -> bool:
    """Of an objective. A share that is rounded like an amount may read as all."""
    return name in ("fill_rate", "service_level") and name not in plan.measures


@dataclass(frozen=True)
class TitledTable:
    """A small table in words, for the terminal and the page alike."""

    title: str
    lines: Sequence[tuple[str, ...]]
    """A label and its figures."""
    notes: tuple[str, ...] = ()
    header: tuple[str, ...] = ()
