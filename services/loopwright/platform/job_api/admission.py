"""From an order as it was sent to one that can be stored: whole in itself, and within the platform's limits."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any

from loopwright.orchestrator.orders import Order
from loopwright.orchestrator.portable import uploaded_tables
from loopwright.platform.job_api.ownership import own_answer
from loopwright.platform.job_api.store import JobStore
from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.channels import MAX_MESSAGE
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.conversions.tables import study_to_message
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.rpc.interceptor import Refusal
from loopwright.tables.upload import Upload
from loopwright.workflows.options import Request

_MOST_LABELS = 32
_LONGEST_TEXT = 200


def check_request(request: api.SubmitJobRequest) -> None:
    """Of all but the order. Raises InvalidInput."""
    if len(request.request_id) > _LONGEST_TEXT:
        raise _invalid(f"The request_id may have {_LONGEST_TEXT} characters at most.")
    check_labels(request.labels)


def check_labels(labels: Mapping[str, str]) -> None:
    if len(labels) > _MOST_LABELS:
        raise _invalid(f"There are {len(labels):,} labels, and the limit is {_MOST_LABELS}.")
    for name, value in labels.items():
        if not re.fullmatch(r"[\w./-]{1,63}", name):
            raise _invalid(f'A label\'s name has 1 to 63 letters, digits and "_.-/", unlike "{name[:80]}".')
        if len(value) > _LONGEST_TEXT or not value.isprintable():
            raise _invalid(f'The label "{name}" may have {_LONGEST_TEXT} printable characters at most.')


def digest_of(request: api.SubmitJobRequest) -> str:
    """Of the order as it was sent, so that a retry is known even after a job that it names has expired."""
    digest = hashlib.sha256(json.dumps(dict(request.labels), sort_keys=True).encode())
    digest.update(request.order.SerializeToString(deterministic=True))
    return digest.hexdigest()


def admit(message: order_pb2.Order, store: JobStore, max_time_limit: float | None) -> Order:
    """Changes `message` to hold tables for its files, and results for its jobs. Raises InvalidInput and Refusal."""
    _take_result(message.against, "job_id", "result", store)
    _take_result(message.options, "start_job_id", "start", store)
    _take_result(message.stress, "job_id", "result", store)
    _take_result(message.explain, "job_id", "result", store)
    if max_time_limit is not None:
        _cap(message.options, max_time_limit)
    if message.files:
        _read_files(message)
    return order_from_message(message)


def _take_result(holder: Any, id_field: str, result_field: str, store: JobStore) -> None:
    if not (job_id := getattr(holder, id_field)):
        return
    if holder.HasField(result_field):
        raise _invalid(f"The order has both {result_field} and {id_field}.", "Give one of them.")
    try:
        answer = own_answer(store, job_id)
    except Refusal as refusal:
        raise Refusal(refusal.code, f"The order's {id_field} cannot be used. {refusal}") from None
    if not answer.HasField("result"):
        raise _invalid(f"The job {job_id} is of a workflow that gives no plans.", "Name a job such as a solve.")
    getattr(holder, result_field).CopyFrom(answer.result)
    holder.ClearField(id_field)


def _cap(options: order_pb2.Options, most: float) -> None:
    # The Python client and the command send the default as if it had been chosen.
    if not options.HasField("time_limit") or options.time_limit == Request.time_limit:
        options.time_limit = min(Request.time_limit, most)
    elif options.time_limit > most:
        raise _invalid(f"The time limit may be {most:g} seconds at most on this platform, not {options.time_limit:g}.")


def _read_files(message: order_pb2.Order) -> None:
    if message.study.tables or message.study.rule_files:
        raise _invalid("The order has both tables and files.", "Give one of them.")
    upload = Upload.of((file.name, file.content) for file in message.files)
    study_to_message(uploaded_tables(upload, assessment=message.HasField("rank")), message.study)
    message.ClearField("files")
    if len(upload.files) == 1 and not message.study_name:
        message.study_name = next(iter(upload.files)).name
    if message.ByteSize() > MAX_MESSAGE:
        raise _invalid(f"The files hold more than {MAX_MESSAGE >> 20} MB of tables.")


def _invalid(message: str, suggestion: str | None = None) -> InvalidInput:
    return InvalidInput([Problem(message, suggestion=suggestion)])
