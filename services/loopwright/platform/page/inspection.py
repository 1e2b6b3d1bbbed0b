"""A study as the page shows it before solving: what is wrong, where its sites are, and what can be asked of it."""

import hashlib
from dataclasses import dataclass, field, replace

from loopwright.orchestrator.portable import read_upload
from loopwright.platform.page.findings import Findings, findings_in
from loopwright.platform.page.forms import AGAINST_TODAY
from loopwright.platform.page.sites import SiteMap, sites_as_typed, sites_of
from loopwright.problems import InvalidInput, Problem
from loopwright.ranker.read import read_assessment
from loopwright.results.phrases import counted
from loopwright.rpc.conversions.tables import study_from_message, study_to_message
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.study.expansion.objectives import objective_names
from loopwright.study.read import inspect_study
from loopwright.study.schema.tables import TABLES
from loopwright.tables.raw import RawTables
from loopwright.tables.read import table_names
from loopwright.tables.upload import Upload
from loopwright.workflows import catalog
from loopwright.workflows.check import assessment_sizes, checked_network, is_assessment, study_sizes


@dataclass(frozen=True, kw_only=True)
class Inspection:
    summary: str
    valid: bool = False
    findings: Findings = field(default_factory=Findings)
    map: SiteMap | None = None
    questions: tuple[str, ...] = ()
    """Those that can be asked."""
    objectives: tuple[str, ...] = ()
    """All that can be chosen, with the study's `declared` ones first."""
    declared: int = 0
    digest: str = ""
    """The same for the same tables."""
    may_be_export: bool = False


def inspect(order: order_pb2.Order) -> Inspection:
    """Raises InvalidInput only for a request that holds no study at all."""
    upload = Upload.of((file.name, file.content) for file in order.files)
    source = upload if upload.files else study_from_message(order.study)
    assessment = is_assessment(source)
    tables = read_upload(source, assessment=assessment) if isinstance(source, Upload) else source
    problems = [problem for problem in tables.warnings if problem.severity == "error"]
    found = None
    if all(problem.table for problem in problems):
        try:
            found, further = _assessment(tables) if assessment else _study(tables)
        except InvalidInput as invalid:
            further = invalid.problems
        problems = list(dict.fromkeys([*problems, *further]))
    if (errors := sum(problem.severity == "error" for problem in problems)) or found is None:
        found = _faulty(tables, errors, assessment=assessment)
    lone = (
        len(upload.files) == 1
        and bool(tables.tables)
        and not assessment
        and not table_names(source, TABLES) & TABLES.keys()
    )
    digest = hashlib.sha256(study_to_message(tables).SerializeToString(deterministic=True)).hexdigest()[:16]
    return replace(found, findings=findings_in(tables, problems), digest=digest, may_be_export=lone)


def _assessment(tables: RawTables) -> tuple[Inspection, tuple[Problem, ...]]:
    assessment = read_assessment(tables)
    found = Inspection(summary=assessment_sizes(assessment), valid=True, questions=_questions("assessment"))
    return found, assessment.warnings


def _study(tables: RawTables) -> tuple[Inspection, tuple[Problem, ...]]:
    network = checked_network(tables, {})
    rated = any(table.name == "ratings" for table in tables.tables)
    found = Inspection(
        summary=study_sizes(network),
        valid=True,
        map=sites_of(network),
        questions=(*_questions("study"), AGAINST_TODAY, *(_questions("assessment") if rated else ())),
        objectives=objective_names(network.objectives, network.measures),
        declared=len(network.objectives),
    )
    return found, network.warnings


def _faulty(tables: RawTables, errors: int, *, assessment: bool) -> Inspection:
    summary = f"{counted(errors, 'error')} must be mended first."
    if assessment:
        return Inspection(summary=summary)
    # New sites can be proposed for tables that do not yet make a network.
    readable = all(each.severity != "error" for each in tables.warnings) and inspect_study(tables)[0] is not None
    questions = (catalog.greenfield.name,) if readable else ()
    return Inspection(summary=summary, map=sites_as_typed(tables), questions=questions)


def _questions(source: str) -> tuple[str, ...]:
    return tuple(name for name, each in catalog.WORKFLOWS.items() if each.question and each.source == source)
