"""The methods of PageService. Like the orchestrator's, they keep nothing, and open a job only to its owner."""

import json
import tempfile
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.struct_pb2 import Struct

from loopwright.examples.catalog import EXAMPLES, example_summary, example_tables, write_example
from loopwright.examples.orders import order_lines
from loopwright.execution.memory import IDLENESS
from loopwright.platform.job_api.downloads import Downloads
from loopwright.platform.job_api.ownership import own_record
from loopwright.platform.job_api.servicer import refusing
from loopwright.platform.job_api.store import JobStore
from loopwright.platform.page.comparison import compare_jobs
from loopwright.platform.page.exports import import_export, import_fields, propose_import
from loopwright.platform.page.forms import Field, Question, questions
from loopwright.platform.page.inspection import inspect
from loopwright.rpc.channels import MAX_MESSAGE
from loopwright.rpc.generated.internal.v1 import page_pb2 as api
from loopwright.rpc.generated.v1.order_pb2 import File, Order
from loopwright.rpc.interceptor import Refusal
from loopwright.tables.limits import MAX_FILE_BYTES, MAX_TABLES
from loopwright.tables.write import write_csv, write_tables
from loopwright.workflows.catalog import WORKFLOWS


@dataclass(frozen=True)
class _Menu:
    questions: list[Question]
    import_fields: list[Field]
    examples: list[tuple[str, str]]
    giving_plans: list[str]
    """The workflows whose runs a later question can be about."""
    most_file_bytes: int = MAX_FILE_BYTES
    most_bytes: int = MAX_MESSAGE
    most_files: int = MAX_TABLES


class Page:
    def __init__(self, store: JobStore) -> None:
        self._store = store

    def GetMenu(self, *_: object) -> api.GetMenuResponse:
        return api.GetMenuResponse(view=_menu())

    def GetExample(self, request: api.GetExampleRequest, _: object) -> api.GetExampleResponse:
        if (name := request.name) not in EXAMPLES:
            raise Refusal(grpc.StatusCode.NOT_FOUND, "There is no such example.")
        with tempfile.TemporaryDirectory() as folder:
            study, export = Path(folder, f"{name}.xlsx"), Path(folder, "export.csv")
            if name == "orders":
                write_tables(example_tables(name), study)
                write_csv(order_lines(), export)
            else:
                write_example(name, study)
            return api.GetExampleResponse(study=_file(study), export=_file(export))

    @IDLENESS.working()
    def InspectStudy(self, request: api.InspectStudyRequest, _: object) -> api.InspectStudyResponse:
        return api.InspectStudyResponse(view=_view(inspect(request.order)))

    @IDLENESS.working()
    def ProposeImport(self, request: api.ProposeImportRequest, _: object) -> api.ProposeImportResponse:
        return api.ProposeImportResponse(view=_view(propose_import(request)))

    @IDLENESS.working()
    def ImportExport(self, request: api.ImportExportRequest, _: object) -> api.ImportExportResponse:
        return import_export(request)

    @refusing()
    def GetJobStudy(self, request: api.GetJobStudyRequest, _: object) -> api.GetJobStudyResponse:
        if (stored := self._store.order(own_record(self._store, request.id).id)) is None:
            raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, "The tables of this run are no longer kept.")
        return api.GetJobStudyResponse(study=Order.FromString(stored).study)

    @refusing()
    @IDLENESS.working()
    def GetJobArchive(self, request: api.GetJobArchiveRequest, _: object) -> api.GetJobArchiveResponse:
        content = Downloads(self._store, request.id).archive()
        return api.GetJobArchiveResponse(content=content, content_type="application/zip", filename="result.zip")

    @refusing()
    @IDLENESS.working()
    def CompareJobs(self, request: api.CompareJobsRequest, _: object) -> api.CompareJobsResponse:
        return api.CompareJobsResponse(view=_view(compare_jobs(self._store, request)))


@cache
def _menu() -> Struct:
    examples = [(name, example_summary(name)) for name in EXAMPLES if name != "blank"]
    giving_plans = [name for name, each in WORKFLOWS.items() if each.answer == "plans"]
    return _view(_Menu(questions(), import_fields(), examples, giving_plans))


def _file(path: Path) -> File | None:
    return File(name=path.name, content=path.read_bytes()) if path.exists() else None


def _view(content: Any) -> Struct:
    """Of a dataclass. A name in a file may hold half a surrogate pair, which no message can."""
    view = Struct()
    view.update(json.loads(json.dumps(asdict(content), ensure_ascii=False).encode(errors="replace")))
    return view
