"""Results, appraisals, rankings and progress, to and from their messages."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from itertools import product, zip_longest
from typing import Any, TypeAlias

from google.protobuf.message import Message

from loopwright.results.appraisal import APPRAISAL_COLUMNS, Appraisal
from loopwright.results.ranking import RANKING_COLUMNS, Ranking
from loopwright.results.records import measure_columns
from loopwright.results.result import TABLE_COLUMNS, PlanResult, Result, ResultObjective, Row
from loopwright.rpc.conversions.fields import fill, named_parts, plain, plain_rows
from loopwright.rpc.conversions.problems import problems_from_messages
from loopwright.rpc.generated.v1 import appraisal_pb2, figures_pb2, orchestrator_pb2, plan_pb2, ranking_pb2, result_pb2
from loopwright.solver.task import Progress

AnyAnswer: TypeAlias = Result | Appraisal | Ranking

_CAUSE_PARTS = ("table", "amount", "message")
_PROOF = ("value", "bound", "gap")


def answer_to_message(answer: AnyAnswer) -> orchestrator_pb2.GetJobResultResponse:
    response = orchestrator_pb2.GetJobResultResponse()
    if isinstance(answer, Result):
        fill(response.result, result_parts(answer))
    else:
        fill(response.appraisal if isinstance(answer, Appraisal) else response.ranking, _with_tables(answer))
    return response


def answer_from_message(response: orchestrator_pb2.GetJobResultResponse) -> AnyAnswer:
    if response.HasField("appraisal"):
        return appraisal_from_message(response.appraisal)
    if response.HasField("ranking"):
        return ranking_from_message(response.ranking)
    return result_from_message(response.result)


def result_to_message(result: Result) -> result_pb2.Result:
    return fill(result_pb2.Result(), result_parts(result))


def result_from_message(message: result_pb2.Result) -> Result:
    parts = _head(message, Result, "plans", "problems")
    parts |= {
        "objectives": tuple(ResultObjective(**each) for each in parts["objectives"]),
        "plans": tuple(map(_plan, message.plans)),
        "problems": problems_from_messages(message.problems),
        "causes": tuple(map(_cause, parts["causes"])),
        "cases": tuple(map(_case, parts["cases"])),
        "baseline": parts["baseline"] and _recast(parts["baseline"], "breaches", _cause),
        "comparison": tuple(_recast(row, "causes", _cause) for row in parts["comparison"]),
    }
    if parts["baseline"] and not parts["baseline"]["options"]:
        del parts["baseline"]["options"]
    if parts["baseline"] and not parts["baseline"]["cash_flow"]:
        del parts["baseline"]["cash_flow"]
    if parts["front"] and parts["front"]["generations"] is None:
        del parts["front"]["generations"]
    if parts["front"] and not parts["front"]["points"]:
        # It comes from a release that had none of these.
        for name in ("points", "designs", "bound"):
            del parts["front"][name]
    _drop_unsent_proofs(parts)
    return Result(**parts)


def _drop_unsent_proofs(parts: dict[str, Any]) -> None:
    """Release 0.1.0 had none of these keys, and their absence is how its results are told from later ones."""

    def drop(rows: Iterable[Row], *names: str) -> None:
        for row, name in product(rows, names):
            del row[name]

    payoff = [*parts["payoff"], *(row for case in parts["cases"] for row in case.get("payoff", ()))]
    drop((row for row in payoff if row["status"] is None), "status", "bound", "gap")
    drop((row for row in parts["tornado"] if row["low_case"] is None), "low_case", "high_case")
    if parts["baseline"] and parts["baseline"]["status"] is None:
        drop([parts["baseline"]], "status", *_PROOF)
    for table, more in (("comparison", ["flows_changed"]), ("cases", ["design", "design_changes"])):
        if any(row["plan"] is not None and row["value"] is None for row in parts[table]):
            drop(parts[table], *_PROOF, *more)


def appraisal_from_message(message: appraisal_pb2.Appraisal) -> Appraisal:
    parts = _head(message, Appraisal, "tables")
    parts["objective"] = parts["objective"] and ResultObjective(**parts["objective"])
    tables = _tables(message, APPRAISAL_COLUMNS[parts["kind"]])
    return Appraisal(**parts, tables=tables if any(tables.values()) else {})


def ranking_to_message(ranking: Ranking) -> ranking_pb2.Ranking:
    return fill(ranking_pb2.Ranking(), _with_tables(ranking))


def ranking_from_message(message: ranking_pb2.Ranking) -> Ranking:
    tables = _tables(message, RANKING_COLUMNS)
    return Ranking(**_head(message, Ranking, "tables"), tables=tables if any(tables.values()) else {})


def progress_to_message(progress: Progress | str) -> figures_pb2.Progress:
    return fill(figures_pb2.Progress(), {"step": progress} if isinstance(progress, str) else progress)


def result_parts(result: Result) -> dict[str, Any]:
    return {
        **named_parts(result),
        "plans": map(_plan_parts, result.plans),
        "causes": map(_cause_parts, result.causes),
        "baseline": result.baseline and _recast(result.baseline, "breaches", _cause_parts),
        "comparison": [_recast(row, "causes", _cause_parts) for row in result.comparison],
    }


def _recast(row: Mapping[str, Any], name: str, convert: Callable[[Row], Row]) -> Row:
    return {**row, name: list(map(convert, row[name]))}


def _cause_parts(cause: Mapping[str, Any]) -> Row:
    keys = {name: key for name, key in cause.items() if name not in _CAUSE_PARTS}
    return {name: cause.get(name) for name in _CAUSE_PARTS} | {"keys": keys}


def _with_tables(holder: PlanResult | Appraisal | Ranking) -> dict[str, Any]:
    return {name: part for name, part in named_parts(holder).items() if name != "tables"} | dict(holder.tables)


def _plan_parts(plan: PlanResult) -> dict[str, Any]:
    """A flow's measures travel as one list, since the study names them, and machines as whole numbers."""
    fixed, columns = TABLE_COLUMNS["flows"], measure_columns(plan.measures)

    def flow(row: Row) -> Row:
        amounts = list(map(row.get, columns))
        return dict(zip(fixed, map(row.get, fixed), strict=True), measures=None if None in amounts else amounts)

    def machines(row: Row) -> Row:
        return row | {name: round(row[name]) for name in ("count", "added") if row.get(name) is not None}

    rows = {"flows": flow, "machines": machines}
    return _with_tables(plan) | {name: map(convert, plan.tables.get(name, ())) for name, convert in rows.items()}


def _head(message: Message, kind: Any, *but: str) -> dict[str, Any]:
    parts = plain(message, [field.name for field in fields(kind) if field.name not in but])
    return {name: tuple(part) if isinstance(part, list) else part for name, part in parts.items()}


def _tables(message: Message, columns: Mapping[str, tuple[str, ...]]) -> dict[str, list[Row]]:
    return {name: plain_rows(getattr(message, name), own) for name, own in columns.items()}


def _plan(message: plan_pb2.Plan) -> PlanResult:
    parts = _head(message, PlanResult, "tables")
    parts |= {name: parts[name] or None for name in ("satisfaction", "case")}
    tables, columns = _tables(message, TABLE_COLUMNS), measure_columns(parts["measures"])
    for row, flow in zip(tables["flows"], message.flows, strict=True):
        row.update(zip_longest(columns, flow.measures[: len(columns)]))
    return PlanResult(**parts, tables=tables)


def _cause(parts: Row) -> Row:
    return {"table": parts["table"], **parts["keys"], "amount": parts["amount"], "message": parts["message"]}


def _case(parts: Row) -> Row:
    """Only a case that struck a compromise has its terms and a payoff table."""
    compromise, payoff = parts.pop("compromise"), parts.pop("payoff")
    return parts if compromise is None else parts | {"compromise": compromise, "payoff": payoff}
