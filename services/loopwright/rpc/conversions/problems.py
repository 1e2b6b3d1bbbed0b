"""Problems to and from messages, and the status that refuses bad input."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from google.rpc import code_pb2, error_details_pb2, status_pb2

from loopwright.problems import Problem
from loopwright.rpc.conversions.fields import fill, named_parts, plain
from loopwright.rpc.generated.v1 import tables_pb2

_STATUS_BYTES = 4500
"""Clients drop trailers beyond 8 KB. These hold the status in base 64, and its message again, percent-encoded."""
_MESSAGE_BYTES = 400


def problem_to_message(problem: Problem) -> tables_pb2.Problem:
    return fill(tables_pb2.Problem(), _cut(problem, None))


def problems_from_messages(messages: Iterable[tables_pb2.Problem]) -> tuple[Problem, ...]:
    read = (Problem(**plain(message)) for message in messages)
    return tuple(problem if problem.severity else replace(problem, severity="error") for problem in read)


def invalid_status(problems: Sequence[Problem]) -> status_pb2.Status:
    """INVALID_ARGUMENT with as many problems as fit. Where not all do, errors come before warnings."""
    errors_first = sorted(problems, key=lambda problem: problem.severity != "error")
    summary = _shortened(str(errors_first[0]), _MESSAGE_BYTES) if problems else "The input cannot be used."
    if len(problems) > 1:
        summary += f" (and {len(problems) - 1:,} more)"
    if len(problems) < 100 and (whole := _status(summary, problems, 0)).ByteSize() <= _STATUS_BYTES:
        return whole
    shown = [_cut(problem, 200) for problem in errors_first[:50]]
    while (status := _status(summary, shown, len(problems) - len(shown))).ByteSize() > _STATUS_BYTES:
        shown.pop()
    return status


def problems_of_status(status: status_pb2.Status) -> tuple[tuple[Problem, ...], int]:
    """The problems that a refusal holds, and how many more there are."""
    invalid = tables_pb2.InvalidInput()
    if any(detail.Unpack(invalid) for detail in status.details):
        return problems_from_messages(invalid.problems), invalid.omitted
    return (Problem(status.message),), 0


def _status(summary: str, problems: Sequence[Problem], omitted: int) -> status_pb2.Status:
    request = error_details_pb2.BadRequest()
    for problem in problems:
        if problem.severity == "error":
            request.field_violations.add(field=_shortened(_path(problem)), description=_shortened(str(problem)))
    status = status_pb2.Status(code=code_pb2.INVALID_ARGUMENT, message=summary)
    status.details.add().Pack(request)
    status.details.add().Pack(tables_pb2.InvalidInput(problems=map(problem_to_message, problems), omitted=omitted))
    return status


def _path(problem: Problem) -> str:
    """Such as `demand[14].site`, with the user's number for the row."""
    row = "" if problem.row is None else f"[{problem.row}]"
    return ".".join(part for part in (problem.table and problem.table + row, problem.column) if part) or "order"


def _cut(problem: Problem, most: int | None) -> Problem:
    texts = {name: part for name, part in named_parts(problem).items() if isinstance(part, str)}
    return replace(problem, **{name: _shortened(text, most) for name, text in texts.items()})  # type: ignore[arg-type]


def _shortened(text: str, most: int | None = None) -> str:
    """A file's name may hold bytes that are not Unicode, which a message cannot carry."""
    encoded = text.encode(errors="replace")
    return encoded.decode() if most is None or len(encoded) <= most else encoded[:most].decode(errors="ignore") + "..."
