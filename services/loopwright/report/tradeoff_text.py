"""The lines that a terminal shows of a front or a compromise."""

from collections.abc import Mapping

from loopwright.plans.result import Result, Row
from loopwright.report.layout import aligned, clipped, few, figure_table, labelled, paragraphs, section
from loopwright.report.summary import plan_parts, total_lines
from loopwright.report.wording import counted, explanation, figure, headline, method_name, percentage, unit_of
from loopwright.study.network import Network

_MOST_ROWS = 15
_SITE_USE = {"always": "in all plans", "sometimes": "in some", "never": "in none"}


def front_text(result: Result, front: Row, network: Network | None) -> str:
    """The plans as a table, the sites that they share, and the knee's plan in full."""
    knee = result.plans[front["knee"]]
    sites = [
        (label, f"{len(names):,}: {few(names)}") for use, label in _SITE_USE.items() if (names := front["sites"][use])
    ]
    return paragraphs(
        [
            _front_verdict(result, front),
            _plan_table(result, front),
            section("Sites that are open", sites) if len(result.plans) > 1 else [],
            [_recommendation(result, front["knee"]), *aligned(list(total_lines(result, knee)))],
            *plan_parts(result, knee, network),
        ]
    )


def compromise_text(result: Result, compromise: Row, network: Network | None) -> str:
    """How well the plan satisfies each objective, the payoff table, and the plan's design."""
    plan, names = result.plans[0], [objective.name for objective in result.objectives]
    method = method_name(compromise["method"])
    gamma = "" if compromise.get("gamma") is None else f" with gamma {figure(compromise['gamma'])}"
    verdict = f"Compromise by {method}{gamma}{', verified' if plan.verified else ''} ({result.seconds:.1f} s)."
    columns = {"plan": plan.objectives, "ideal": compromise["ideal"], "anti-ideal": compromise["anti_ideal"]}
    columns |= {"weight": compromise["weights"], "satisfaction": plan.satisfaction or {}}
    standing = [[labelled(result, name), *(_cell(values, name) for values in columns.values())] for name in names]
    payoff = [[clipped(row["objective"]), *(_cell(row["values"], name) for name in names)] for row in result.payoff]
    doubt = "" if all(row["proved"] for row in result.payoff) else ", not proved"
    return paragraphs(
        [
            [verdict if result.status == "optimal" else f"{verdict} {explanation(result)}"],
            figure_table([["", *columns], *standing]),
            [f"Payoff table (each objective put first{doubt})", *figure_table([["", *map(clipped, names)], *payoff])]
            if payoff
            else [],
            *plan_parts(result, plan, network),
        ]
    )


def _front_verdict(result: Result, front: Row) -> list[str]:
    lines = [f"{headline(result)}, verified ({front['method']}, {result.seconds:.1f} s). {explanation(result)}"]
    if front["distance"] is not None and len(result.plans) > 1:
        reach = percentage(front["distance"])
        lines.append(f"Proved distance from the true front: {reach} of each objective's range, at most.")
    return lines


def _recommendation(result: Result, knee: int) -> str:
    if len(result.plans) == 1:
        return "No other plan is better on any objective" if result.complete else "The one plan found"
    if knee == 0:
        return "Recommended: plan 1"
    first, plan = result.plans[0].objectives, result.plans[knee].objectives
    changes = [
        f"{clipped(name)} {(plan[name] - value) / abs(value):+.1%}"
        if value
        else f"{clipped(name)} {figure(plan[name])} for 0"
        for name, value in first.items()
    ]
    return f"Recommended: plan {knee + 1}, the knee. Against plan 1: {', '.join(changes)}."


def _plan_table(result: Result, front: Row) -> list[str]:
    count, knee = len(result.plans), front["knee"]
    if count == 1:
        return []
    shown = sorted({knee, *(round(row * (count - 1) / (_MOST_ROWS - 1)) for row in range(_MOST_ROWS))})
    names = [objective.name for objective in result.objectives]
    header = ["plan", *(labelled(result, name) for name in names)]
    rows = [
        [
            f"{place + 1}{' *' if place == knee else ''}",
            *(_cell(result.plans[place].objectives, name) for name in names),
        ]
        for place in shown
    ]
    notes = ["* is the knee."]
    if len(names) == 2:
        header.append(f"{clipped(names[0])} per {clipped(unit_of(result, names[1]) or 'unit')}")
        for row, before, place in zip(rows, [None, *shown], shown, strict=False):
            row.append("" if before is None else _rate(result, before, place))
        notes.append(f"The last column is the price of better {clipped(names[1])}, from the row above.")
    lines = [*figure_table([header, *rows]), f"  {' '.join(notes)}"]
    return lines if len(shown) == count else [*lines, f"  These are {len(shown)} of {counted(count, 'plan')}."]


def _rate(result: Result, start: int, end: int) -> str:
    """Worked out here, since the rows shown need not be neighbours."""
    before, after = result.plans[start].objectives, result.plans[end].objectives
    lost, gained = (abs(after[objective.name] - before[objective.name]) for objective in result.objectives)
    return figure(lost / gained) if gained else ""


def _cell(values: Mapping[str, float | None], name: str) -> str:
    value = values.get(name)
    return "" if value is None else figure(value)
