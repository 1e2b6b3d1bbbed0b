"""An order to and from its message. An option goes to the field of its name, in its workflow's message or a part of it.

Only those whose field has another shape are named here.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from loopwright.options import OptionSet
from loopwright.orchestrator.orders import Order
from loopwright.orchestrator.portable import portable
from loopwright.problems import InvalidInput, Problem
from loopwright.results.result import Result
from loopwright.rpc.conversions.answers import result_from_message, result_parts
from loopwright.rpc.conversions.fields import fill, given, named_parts, plain
from loopwright.rpc.conversions.tables import study_from_message, study_to_message
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.tables.raw import RawTables
from loopwright.workflows.catalog import WORKFLOWS
from loopwright.workflows.options import Baseline, BaselineOptions, CompromiseOptions, Request


def order_to_message(order: Order, message: order_pb2.Order | None = None) -> order_pb2.Order:
    """Reads whatever files the order names. Raises InvalidInput."""
    order, message = portable(order), order_pb2.Order() if message is None else message
    assert isinstance(order.source, RawTables)
    study_to_message(order.source, message.study)
    shared, own = dict(named_parts(order.request)), _stated(order.options)
    baseline = shared.pop("baseline")
    shared["start"] = order.request.start and result_parts(order.request.start)
    if isinstance(order.options, BaselineOptions):
        baseline = own.pop("result", None)
    against = baseline and ({"result": result_parts(baseline)} if isinstance(baseline, Result) else {})
    try:
        parts = _nested(own, getattr(message, order.workflow).DESCRIPTOR)
        return fill(message, {"options": shared, "against": against, order.workflow: parts})
    except (TypeError, ValueError) as error:
        raise InvalidInput([Problem(f"A choice for {order.workflow} cannot be used: {error}.")]) from None


def order_from_message(message: order_pb2.Order) -> Order:
    """Raises InvalidInput with the problems of the options and of the tables' shapes together."""
    if (workflow := WORKFLOWS.get(message.WhichOneof("workflow") or "")) is None:
        raise InvalidInput([Problem("The order names no workflow.", suggestion=f"Set one of {', '.join(WORKFLOWS)}.")])
    problems: list[Problem] = []

    def attempt(read: Callable[[], Any]) -> Any:
        try:
            return read()
        except InvalidInput as invalid:
            problems.extend(invalid.problems)

    baseline = attempt(partial(_baseline, message))
    alone = {"result": baseline} if workflow.options is BaselineOptions else {}
    shared = plain(message.options, [field.name for field, _ in message.options.ListFields() if field.name != "start"])
    shared["objectives"] = tuple(message.options.objectives) or None
    if message.options.HasField("start"):
        shared["start"] = attempt(partial(_result, message.options.start))
    request = attempt(lambda: Request(**shared, baseline=None if alone else baseline))
    options = attempt(lambda: workflow.options_from(_flat(getattr(message, workflow.name)) | alone))
    source = attempt(partial(study_from_message, message.study))
    if problems:
        raise InvalidInput(problems)
    return Order(workflow=workflow.name, source=source, options=options, request=request)


def field_path(workflow: str, option: str) -> tuple[str, ...] | None:
    """Where an option goes in an order's message, if anywhere. For an earlier result, where its job's id goes."""
    own = order_pb2.Order.DESCRIPTOR.fields_by_name[workflow].message_type
    assert own is not None
    if option == "baseline" or (option == "result" and WORKFLOWS[workflow].options is BaselineOptions):
        return ("against", "job_id")
    if option not in WORKFLOWS[workflow].options.specs():
        return ("options", "start_job_id" if option == "start" else option)
    if option in own.fields_by_name:
        return (workflow, "job_id" if option == "result" else option)
    return next(((workflow, home, option) for home in _homes(option, own)), None)


def _homes(option: str, kind: Any) -> list[str]:
    """The parts of a workflow's message that have a field for it."""
    return [each.name for each in kind.fields if _is_part(each) and option in each.message_type.fields_by_name]


def _stated(options: OptionSet) -> dict[str, Any]:
    return {name: value for name, value in named_parts(options).items() if value is not None and value != ()}


def _nested(options: dict[str, Any], kind: Any) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    for name, value in options.items():
        if isinstance(value, Result):
            parts[name] = result_parts(value)
        elif name == "points" and value == "all":
            parts["all_points"] = True
        elif name == "levels":
            parts[name] = [{"parameter": parameter, "values": values} for parameter, values in value.items()]
        else:
            homes = _homes(name, kind)
            (parts.setdefault(homes[0], {}) if homes else parts)[name] = value
    return parts


def _flat(message: Any) -> dict[str, Any]:
    """The options that the sender set."""
    options: dict[str, Any] = {}
    for field, value in message.ListFields():
        if field.name == "result":
            options["result"] = _result(value)
        elif field.name == "all_points":
            options["points"] = "all" if value else None
        elif field.name == "levels":
            options["levels"] = {
                each.parameter: [int(x) if x.is_integer() else x for x in each.values] for each in value
            }
        elif _is_part(field):
            # Even an empty one makes a sweep's cases compromises.
            options |= ({"method": CompromiseOptions.method} if field.name == "compromise" else {}) | given(value)
        else:
            options |= plain(message, [field.name])
    return options


def _is_part(field: Any) -> bool:
    """Whether it is a message that only groups options."""
    return field.message_type is not None and not field.is_repeated and field.name != "result"


def _baseline(message: order_pb2.Order) -> Baseline | None:
    if not message.HasField("against"):
        return None
    return _result(message.against.result) if message.against.HasField("result") else "today"


def _result(message: Any) -> Result:
    """It may have been written by hand, and so gets the checks of a result.json."""
    return Result.from_dict(result_from_message(message).to_dict())
