"""Reads the content of a `result.json`. Only its shape is judged here: what it says is for the verifier."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, StrictBool, StrictFloat, StrictInt, ValidationError

from loopwright.problems import InvalidInput, Problem, escaped
from loopwright.results.records import (
    FORMAT,
    NUMBER_COLUMNS,
    TABLE_COLUMNS,
    ResultKind,
    ResultObjective,
    Row,
    Status,
    measure_columns,
)

_MOST_PROBLEMS = 20
_REQUIRED_COLUMNS = frozenset({"quantity", "open", "amount", "count", "used", "made"})
_LARGEST_INTEGER = 10**300
_KINDS = dict.fromkeys(NUMBER_COLUMNS, "a number") | {
    "lag": "a whole number",
    "due": "a whole number",
    "open": "true or false",
    "options": "an object of names",
}
_TYPES = {"a number": float, "true or false": bool, "text": str}


class _Head(BaseModel):
    format: StrictInt
    status: Status
    stop_reason: str | None = None
    seconds: StrictFloat = 0.0
    warnings: tuple[str, ...] = ()
    objectives: tuple[ResultObjective, ...] = ()
    plans: tuple[Any, ...] = ()
    problems: tuple[Problem, ...] = ()
    causes: tuple[dict[str, Any], ...] = ()
    units: dict[str, str | None] = {}
    settings: dict[str, Any] = {}
    kind: ResultKind = "solve"
    complete: StrictBool | None = None
    payoff: tuple[dict[str, Any], ...] = ()
    compromise: dict[str, Any] | None = None
    front: dict[str, Any] | None = None
    cases: tuple[dict[str, Any], ...] = ()
    baseline: dict[str, Any] | None = None
    comparison: tuple[dict[str, Any], ...] = ()
    tornado: tuple[dict[str, Any], ...] = ()
    search: tuple[dict[str, Any], ...] = ()
    design_held: StrictBool = False


class _Investment(BaseModel):
    net_present_value: StrictFloat
    payback_period: str | None = None
    penalties_today: StrictFloat = 0.0
    penalties: StrictFloat = 0.0


class _PlanHead(BaseModel):
    objectives: dict[str, StrictFloat]
    measures: dict[str, StrictFloat]
    bound: StrictFloat | None = None
    gap: StrictFloat | None = None
    verified: StrictBool = False
    satisfaction: dict[str, StrictFloat] | None = None
    case: dict[str, Any] | None = None
    investment: _Investment | None = None


_Model = TypeVar("_Model", bound=BaseModel)


def result_fields(content: object) -> dict[str, Any]:
    """Those of a `Result`. Any that this version does not know are passed over, since a format may gain some."""
    if not isinstance(content, Mapping) or "format" not in content:
        raise InvalidInput([Problem('This is not a Loopwright result: it has no "format".', source="result")])
    version = content["format"]
    if type(version) is int and not 1 <= version <= FORMAT:
        message = f"The result has format {version}, and this version of Loopwright reads format {FORMAT}."
        suggestion = "Install a newer Loopwright." if version > FORMAT else None
        raise InvalidInput([Problem(message, "result", column="format", value=str(version), suggestion=suggestion)])
    head = _validated(_Head, content, "result")
    plans = tuple(plan_fields(plan, f"result, plan {number}") for number, plan in enumerate(head.plans, start=1))
    return {name: value for name, value in head if name != "format"} | {"plans": plans}


def plan_fields(content: object, source: str = "plan") -> dict[str, Any]:
    if not isinstance(content, Mapping):
        raise InvalidInput([Problem("A plan must be an object.", source=source)])
    head = _validated(_PlanHead, content, source)
    problems: list[Problem] = []
    tables = {}
    for name in TABLE_COLUMNS:
        figures = measure_columns(head.measures) if name == "flows" else ()
        tables[name] = _table(name, figures, content.get(name, []), f"{source}, {name}", problems)
    if problems:
        raise InvalidInput(problems[:_MOST_PROBLEMS])
    return dict(head) | {"investment": head.investment and dict(head.investment), "tables": tables}


def _validated(model: type[_Model], content: Mapping[str, object], source: str) -> _Model:
    try:
        return model.model_validate(dict(content))
    except ValidationError as error:
        raise InvalidInput(
            Problem(
                f"{escaped('.'.join(map(str, mistake['loc'])))}: {mistake['msg']}.",
                table="result",
                value=None if mistake["type"] == "missing" else _shown(mistake["input"]),
                source=source,
            )
            for mistake in error.errors()[:_MOST_PROBLEMS]
        ) from None


def _table(name: str, figures: tuple[str, ...], rows: object, source: str, problems: list[Problem]) -> list[Row]:
    """Rows with exactly the table's columns and then `figures`. Checked by hand, to name each mistake's place."""
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        problems.append(Problem("A table must be a list of objects.", name, source=source))
        return []
    cells, columns = [], TABLE_COLUMNS[name] + figures
    for column in columns:
        values = [row.get(column) for row in rows]
        kind = "a number" if column in figures else _KINDS.get(column, "text")
        required = column in _REQUIRED_COLUMNS and column not in figures
        for number, value in enumerate(values, start=1):
            if len(problems) < _MOST_PROBLEMS and not _fits(value, kind, required):
                message = f"It must be {kind}, not {_shown(value)}."
                problems.append(Problem(message, name, number, column, _shown(value), source=source))
        cells.append(values)
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def _fits(value: object, kind: str, required: bool) -> bool:
    if value is None:
        return not required
    if kind == "an object of names":
        return isinstance(value, dict) and all(isinstance(name, str) for name in value.values())
    if type(value) is int:
        return kind in ("a number", "a whole number") and abs(value) < _LARGEST_INTEGER
    return kind != "a whole number" and isinstance(value, _TYPES[kind])


def _shown(value: object) -> str:
    if isinstance(value, str | bool | float | None):
        return escaped(value)[:60]
    if isinstance(value, int):
        return str(value) if abs(value) < 10**20 else "a number that large"
    return "an object" if isinstance(value, Mapping) else "a list"
