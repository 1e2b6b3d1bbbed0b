"""The exit codes, which scripts rely on."""

from enum import IntEnum


class ExitCode(IntEnum):
    ANSWER = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_PLAN = 4
    VIOLATION = 5


BY_STATUS = {
    "optimal": ExitCode.ANSWER,
    "feasible": ExitCode.ANSWER,
    "invalid": ExitCode.BAD_INPUT,
    "infeasible": ExitCode.INFEASIBLE,
    "unbounded": ExitCode.INFEASIBLE,
    "no_solution": ExitCode.NO_PLAN,
    "cancelled": ExitCode.NO_PLAN,
}
