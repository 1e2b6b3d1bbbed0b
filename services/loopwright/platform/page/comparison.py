"""Two jobs side by side: what was asked differently, and what came of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from loopwright.orchestrator.orders import Order
from loopwright.platform.job_api.downloads import plan_position
from loopwright.platform.job_api.ownership import own_answer
from loopwright.platform.job_api.store import JobStore
from loopwright.report.page.choices import plan_names
from loopwright.report.side_by_side import Side, SideBySide, side_by_side
from loopwright.results.phrases import counted
from loopwright.results.result import Result
from loopwright.rpc.conversions.answers import answer_from_message
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.generated.internal.v1.page_pb2 import CompareJobsRequest
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.tables.raw import RawTable, RawTables


@dataclass(frozen=True)
class PlanChoice:
    names: list[str]
    chosen: int
    """From 1, or 0 without plans."""


@dataclass(frozen=True)
class Comparison:
    answers: SideBySide
    inputs: list[str]
    """How the second order differs from the first."""
    plans: tuple[PlanChoice, PlanChoice]


def compare_jobs(store: JobStore, request: CompareJobsRequest) -> Comparison:
    first, second = _side(store, request.first, request.first_plan), _side(store, request.second, request.second_plan)
    stored = [store.order(job_id) for job_id in (request.first, request.second)]
    orders = [order_from_message(order_pb2.Order.FromString(each)) for each in stored if each]
    if len(orders) < 2:
        inputs = ["The tables of a run are no longer kept."]
    else:
        tables = list(_table_changes(*(cast(RawTables, order.source) for order in orders)))
        inputs = [*(tables or ["The tables are the same."]), *_option_changes(*orders)]
    return Comparison(side_by_side(first, second), inputs, (_choice(first), _choice(second)))


def _side(store: JobStore, job_id: str, plan: int) -> Side:
    answer = answer_from_message(own_answer(store, job_id))
    return Side(answer, plan_position(answer, plan) if plan else None)


def _choice(side: Side) -> PlanChoice:
    if not isinstance(side.answer, Result) or len(side.answer.plans) < 2:
        return PlanChoice([], 0)
    return PlanChoice(list(plan_names(side.answer)), 1 + (side.answer.lead if side.position is None else side.position))


def _table_changes(first: RawTables, second: RawTables) -> Iterator[str]:
    before, after = ({table.name: _rows(table) for table in each.tables} for each in (first, second))
    for name in before | after:
        old, new = before.get(name, Counter()), after.get(name, Counter())
        own = [
            f"{counted(rows.total(), 'row')} only in {side}"
            for side, rows in (("A", old - new), ("B", new - old))
            if rows
        ]
        if own:
            yield f"The table {name} differs: {', and '.join(own)}."
        elif list(old) != list(new):
            yield f"The table {name} has its rows in another order."
    if first.rule_files != second.rule_files:
        yield "The rule bases differ."


def _rows(table: RawTable) -> Counter[frozenset[tuple[str, str]]]:
    """A number is the same in a workbook as in a CSV file, and the order of columns does not count."""

    def text(cell: object) -> str:
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)

    return Counter(
        frozenset((heading, text(cell)) for heading, cell in zip(table.header, row, strict=True) if cell is not None)
        for row in zip(*table.columns, strict=True)
    )


def _option_changes(first: Order, second: Order) -> Iterator[str]:
    for name, spec in first.declaration.specs.items():
        if name in second.declaration.specs and _option(first, name) != _option(second, name):
            before, after = (_worded(_option(each, name)) for each in (first, second))
            yield f"{spec.label}: " + (f"{before} in A, and {after} in B." if before != after else "another in each.")


def _option(order: Order, name: str) -> object:
    return getattr(order.options if name in order.options.specs() else order.request, name)


def _worded(value: object) -> str:
    if value is None or isinstance(value, bool):
        return {None: "not given", True: "yes", False: "no"}[value]
    if isinstance(value, dict):
        return ", ".join(f"{name} {_worded(each)}" for name, each in value.items())
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value)) or "none"
    return "an earlier run" if isinstance(value, Result) else f"{value:g}" if isinstance(value, float) else str(value)
