"""A finished job's answer in the forms that the command writes: tables, a report and a workbook."""

import json
import math
import shutil
import tempfile
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import grpc

from loopwright.platform.job_api.ownership import own_answer
from loopwright.platform.job_api.paging import page_size, page_start
from loopwright.platform.job_api.store import JobStore
from loopwright.problems import InvalidInput, Problem
from loopwright.report.files import AnswerFiles, write_answer
from loopwright.report.page.html import render_page
from loopwright.report.sheets.answers import answer_sheets, workbook_sheets
from loopwright.report.sheets.columns import Sheets, leading_columns
from loopwright.results.result import TABLE_COLUMNS, Result
from loopwright.rpc.conversions.answers import AnyAnswer, answer_from_message
from loopwright.rpc.conversions.fields import set_value
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.rpc.interceptor import Refusal
from loopwright.study.network import Network
from loopwright.tables.write import write_workbook
from loopwright.workflows.setup.load import load_network

_USUAL_PAGE, _LARGEST_PAGE = 1000, 10_000
_HTML = "text/html; charset=utf-8"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Downloads:
    """Of one of the caller's jobs. Raises Refusal if there is no such job, or it has no answer."""

    def __init__(self, store: JobStore, job_id: str) -> None:
        self._store, self._job_id = store, job_id
        self._answer = answer_from_message(own_answer(store, job_id))
        self._columns = leading_columns(self._answer.kind)

    def report(self) -> api.GetJobReportResponse:
        order = self._order()
        page = render_page(self._answer, self._network(order), order.study_name or None)
        name = AnswerFiles(self._answer.kind).page
        return api.GetJobReportResponse(content=page.encode(errors="replace"), content_type=_HTML, filename=name)

    def workbook(self) -> api.GetJobWorkbookResponse:
        name = AnswerFiles(self._answer.kind).workbook
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            write_workbook(workbook_sheets(self._answer, self._sheets()), path, self._columns)
            return api.GetJobWorkbookResponse(content=path.read_bytes(), content_type=_XLSX, filename=name)

    def archive(self) -> bytes:
        """Every file of the command's, as a ZIP archive."""
        order = self._order()
        with tempfile.TemporaryDirectory() as folder:
            write_answer(self._answer, self._network(order), files := Path(folder, "files"), name=order.study_name)
            return Path(shutil.make_archive(str(files), "zip", files)).read_bytes()

    def tables(self, request: api.ListJobTablesRequest) -> api.ListJobTablesResponse:
        response = api.ListJobTablesResponse(plans=len(self._answer.plans) if isinstance(self._answer, Result) else 0)
        for name, rows in self._sheets_of_plan(request).items():
            if rows:
                response.tables.add(name=name, header=_header(self._columns[name], rows), total_rows=len(rows))
        return response

    def table(self, request: api.GetJobTableRequest) -> api.GetJobTableResponse:
        size, start = page_size(request.page_size, _USUAL_PAGE, _LARGEST_PAGE), page_start(request.page_token) or 0
        sheets = self._sheets_of_plan(request)
        if request.table not in self._columns:
            filled = ", ".join(name for name, rows in sheets.items() if rows)
            raise Refusal(grpc.StatusCode.NOT_FOUND, f"The answer has no such table. It has {filled}.")
        rows = sheets.get(request.table, [])
        header = _header(self._columns[request.table], rows)
        token = str(start + size) if start + size < len(rows) else ""
        response = api.GetJobTableResponse(header=header, next_page_token=token, total_rows=len(rows))
        for row in islice(rows, start, start + size):
            cells = response.rows.add().values
            for column in header:
                set_value(cells.add(), _cell(row.get(column)))
        return response

    def _sheets_of_plan(self, request: api.ListJobTablesRequest | api.GetJobTableRequest) -> Sheets:
        answer = self._answer
        position = plan_position(answer, request.plan) if request.HasField("plan") else None
        sheets = self._sheets()
        if isinstance(answer, Result) and answer.plans:
            plan = answer.plans[answer.lead if position is None else position]
            sheets.update({name: plan.tables.get(name, []) for name in TABLE_COLUMNS})
        return sheets

    def _sheets(self) -> Sheets:
        # Only the changes against a baseline draw on the network, which is slow to expand.
        compares = isinstance(self._answer, Result) and self._answer.baseline
        return answer_sheets(self._answer, self._network(self._order()) if compares else None)

    def _order(self) -> order_pb2.Order:
        return order_pb2.Order.FromString(self._store.order(self._job_id) or b"")

    def _network(self, message: order_pb2.Order) -> Network | None:
        """A job that ended under release 0.1.0 may have no order any more, and its map is then a schematic."""
        if not isinstance(self._answer, Result) or not message.HasField("study"):
            return None
        order = order_from_message(message)
        return load_network(order.source, order.request.settings)


def plan_position(answer: AnyAnswer, number: int) -> int:
    """Of a plan that a caller numbers from 1. Raises InvalidInput if the answer has no such plan."""
    count = len(answer.plans) if isinstance(answer, Result) else 0
    if not 1 <= number <= count:
        raise InvalidInput([Problem(f"There is no plan {number}: the answer has {count:,}.")])
    return number - 1


def _header(leading: Sequence[str], rows: Collection[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(chain(leading, chain.from_iterable(rows))))


def _cell(value: object) -> object:
    """JSON, in which HTTP sends it on, has no infinity."""
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return json.dumps(dict(value), ensure_ascii=False) if isinstance(value, Mapping) else value
