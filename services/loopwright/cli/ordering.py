"""From the flags of a solving command to its order."""

from argparse import Namespace
from contextlib import suppress
from typing import Any

from loopwright.orchestrator.orders import Order
from loopwright.orchestrator.request import Request
from loopwright.problems import InvalidInput, Problem

_COMPROMISING = ("method", "gamma", "weights", "ideals", "anti_ideals")
_EVOLVING = ("generations", "population", "crossover", "mutation", "islands", "checkpoint")


def order_of(given: Namespace, request: Request) -> Order:
    """Raises InvalidInput."""
    if given.command == "rank":
        return Order("rank", given.assessment, method=given.method, rules=tuple(given.rules))
    if given.command == "stress":
        from loopwright.orchestrator.verify import read_result

        return Order("stress", given.study, request, earlier=read_result(given.result), draws=given.draws)
    choice = _CHOICES[given.command](given) if given.command in _CHOICES else None
    return Order(given.command, given.study, request, choice, tuple(getattr(given, "vary", None) or ()))


def _stated(given: Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(given, name, None)) is not None}


def _compromising(given: Namespace) -> Any:
    from loopwright.orchestrator.compromising import Compromising

    asked = _stated(given, _COMPROMISING)
    return Compromising(**asked) if asked or given.command == "compromise" else None


def _tracing(given: Namespace) -> Any:
    from loopwright.orchestrator.tracing import Tracing

    return Tracing.of(given.method, given.points, **_stated(given, _EVOLVING))


def _trials(given: Namespace) -> Any:
    from loopwright.evolver.settings import Evolution
    from loopwright.orchestrator.compare import Comparing
    from loopwright.orchestrator.tune import Tuning
    from loopwright.plans.appraisal import PARAMETERS

    evolution = Evolution(**_stated(given, ("method", "generations", *PARAMETERS)))
    if given.command == "compare":
        return Comparing(given.methods, given.seeds, given.points, evolution)
    levels = {name: tuple(_level(name, text) for text in texts.split(",")) for name, texts in given.levels}
    return Tuning(given.seeds, given.points, evolution, levels)


def _level(name: str, text: str) -> float:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    raise InvalidInput([Problem(f'A level of {name} must be a number, not "{text}".', value=text)])


_CHOICES = {"compromise": _compromising, "sweep": _compromising, "front": _tracing, "compare": _trials, "tune": _trials}
