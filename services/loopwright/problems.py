"""What is wrong with a user's input, and where."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

OUT_OF_MEMORY = "There is not enough memory. Fewer lanes, periods or threads need less."


@dataclass(frozen=True)
class Problem:
    """One mistake or doubt. `row` is numbered as the user's spreadsheet numbers it."""

    message: str
    table: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    suggestion: str | None = None
    severity: Literal["error", "warning"] = "error"
    source: str | None = None
    """The table as the user knows it, such as `Demand.csv`."""

    def __str__(self) -> str:
        place = [
            self.source or self.table,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column {self.column}",
        ]
        where = ", ".join(part for part in place if part)
        text = f"{self.message} {self.suggestion}" if self.suggestion else self.message
        return f"{where}: {text}" if where else text


def refusal(what: str, value: object, expected: str) -> Problem:
    """Of a flag or an argument."""
    shown = f'"{value}"' if isinstance(value, str) else str(value)
    return Problem(f"{what} must be {expected}, not {shown}.", value=str(value))


class InvalidInput(ValueError):
    """The input cannot be used. `problems` holds every error found, and any warnings."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


class ServerError(RuntimeError):
    """A platform refused a call or did not answer, or a job has no result. `code` is gRPC's, such as `NOT_FOUND`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message

    def __str__(self) -> str:
        return self.message


def refuse_warnings(problems: Iterable[Problem]) -> None:
    """What `strict` does: raises InvalidInput with each warning as an error, if there is any."""
    if errors := [replace(problem, severity="error") for problem in problems]:
        raise InvalidInput(errors)


def escaped(name: object) -> str:
    """In quotes, with control characters escaped, since a result's names end up in a terminal."""
    return json.dumps(name, ensure_ascii=not str(name).isprintable())
