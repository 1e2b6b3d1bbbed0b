"""A sweep's cases as rows for a spreadsheet."""

from collections.abc import Iterator

from loopwright.plans.result import Result, Row


def case_rows(result: Result) -> Iterator[Row]:
    """What was varied, then the objectives, their satisfaction and the other measures. Plans are numbered from 1."""
    for number, case in enumerate(result.cases, 1):
        position = case["plan"]
        row = {"case": number, "status": case["status"], "plan": None if position is None else position + 1}
        row |= case["varied"]
        if position is not None:
            plan = result.plans[position]
            totals = {**plan.objectives, **{f"satisfaction.{n}": v for n, v in (plan.satisfaction or {}).items()}}
            totals |= {name: value for name, value in plan.measures.items() if name not in totals}
            row |= {f"{name} (total)" if name in row else name: value for name, value in totals.items()}
        yield row
