"""Reads all that an order names on this machine into the order, so that it can be carried out on another."""

from dataclasses import replace

from loopwright.orchestrator.orders import Order, check_order
from loopwright.problems import InvalidInput, Problem
from loopwright.study.reading.headings import known_headings
from loopwright.study.reading.postal import with_postal_lines
from loopwright.study.schema.assessment import ASSESSMENT_TABLES
from loopwright.tables.encoding import decode
from loopwright.tables.raw import RawTable, RawTables, RuleFile, Unreadable
from loopwright.tables.read import Source, read_tables, table_names
from loopwright.tables.upload import Upload
from loopwright.workflows.options import FrontOptions, RankOptions


def portable(order: Order) -> Order:
    """The same order with `RawTables` for a source, and no path. Raises InvalidInput."""
    if isinstance(order.options, FrontOptions) and order.options.checkpoint is not None:
        advice = "Leave it out: a server keeps its jobs through restarts."
        raise InvalidInput([Problem("A checkpoint file cannot be used on a server.", suggestion=advice)])
    return self_contained(order)


def self_contained(order: Order) -> Order:
    """With its tables, rule files and postcodes read into its source. Raises InvalidInput."""
    options = replace(order.options, rules=()) if isinstance(order.options, RankOptions) else order.options
    return replace(order, source=gather(order), options=options)


def gather(order: Order) -> RawTables:
    """If a file cannot be read, raises InvalidInput with the problems of the other tables too."""
    assessment = order.declaration.source == "assessment"
    tables, problems, rated = _read(order.source, assessment=assessment)
    rule_files = []
    if rated:
        from loopwright.ranker.reading.rules import rule_sources

        for name, read in rule_sources(
            order.source, order.options.rules if isinstance(order.options, RankOptions) else ()
        ):
            try:
                rule_files.append(RuleFile(name, read()))
            except Unreadable as error:
                problems.append(Problem(error.message, "rules", suggestion=error.suggestion, source=name))
    if any(problem.severity == "error" for problem in problems):
        check_order(order)
        raise InvalidInput(problems)
    if not assessment:
        tables = with_postal_lines(order.source, tables, {})
    return RawTables(tuple(tables), tuple(rule_files), tuple(problems))


def uploaded_tables(upload: Upload, *, assessment: bool) -> RawTables:
    """Raises InvalidInput."""
    tables = read_upload(upload, assessment=assessment)
    if any(problem.severity == "error" for problem in tables.warnings):
        raise InvalidInput(tables.warnings)
    return tables


def read_upload(upload: Upload, *, assessment: bool) -> RawTables:
    """What can be read, with the errors among its warnings.

    No file that a cell names is opened, since the cell came from another machine.
    """
    tables, problems, rated = _read(upload, assessment=assessment)
    rule_files = []
    for name in sorted(name for name in upload.files if rated and name.suffix.lower() == ".fis"):
        try:
            rule_files.append(RuleFile(name.name, decode(upload.read(name))))
        except Unreadable as error:
            problems.append(Problem(error.message, "rules", suggestion=error.suggestion, source=name.name))
    return RawTables(tuple(tables), tuple(rule_files), tuple(problems))


def _read(source: Source | Upload, *, assessment: bool) -> tuple[list[RawTable], list[Problem], bool]:
    """The tables, their problems, and whether they rate providers."""
    headings = {} if assessment else known_headings()
    rated = assessment or "ratings" in table_names(source, {*headings, *ASSESSMENT_TABLES})
    if rated:
        from loopwright.ranker.reading.layout import HEADINGS

        headings = HEADINGS | headings
    return *read_tables(source, headings), rated
