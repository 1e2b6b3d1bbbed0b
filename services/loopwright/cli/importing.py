"""The command that makes a study of order lines, or proposes how to."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from typing import Any

from loopwright.cli.flags import Action, add_bom, add_json, add_shared, as_number, as_path, as_whole_number
from loopwright.cli.output import ExitCode, warn
from loopwright.cli.streams import answer, answer_json
from loopwright.importing.help import COLUMN_HELP, MARK_HELP, OPTION_HELP
from loopwright.importing.request import CHOICES, ImportRequest, flag, refuse
from loopwright.results.result import FORMAT

_OPTIONS: dict[str, tuple[str | None, Any]] = {
    "by": (None, str),
    "table": (None, str),
    "returned_as": ("NAME", str),
    "cluster": ("N", as_whole_number),
    "forecast": ("FIRST..LAST", str),
    "growth": ("RATE", str),
    "cost_per_km": ("X", as_number),
    "postcodes": ("FILE", str),
    "sheet": ("NAME", str),
    "dates": (None, str),
    "decimal": (None, str),
}
"""Each one's placeholder in the help, and its reader."""


def import_orders(command: ArgumentParser) -> Action:
    command.epilog = "Without --site and --quantity, it proposes the columns and writes nothing."
    command.add_argument("file", metavar="FILE", type=as_path, help="order or shipment lines, as CSV or a workbook")
    command.add_argument("path", metavar="STUDY", nargs="?", type=as_path, help="a folder, .xlsx or .json, new or not")
    columns = command.add_argument_group("columns, by their headings")
    for name, text in COLUMN_HELP.items():
        columns.add_argument(flag(name), dest=name, metavar="COLUMN", help=text)
    marks = command.add_argument_group("kinds of lines; each flag may be repeated")
    for name, text in MARK_HELP.items():
        marks.add_argument(flag(name), metavar="COLUMN=VALUE", action="append", help=text)
    for name, (metavar, read) in _OPTIONS.items():
        text = OPTION_HELP[name].replace("%", "%%")
        command.add_argument(flag(name), metavar=metavar or "|".join(CHOICES[name]), type=read, help=text)
    command.add_argument("--replace", action="store_true", help="write over the tables that this import makes")
    add_shared(command, "strict")
    add_json(command)
    add_bom(command)
    return _import


def _import(given: Namespace) -> ExitCode:
    names = (field.name for field in fields(ImportRequest))
    request = ImportRequest(**{name: value for name in names if (value := getattr(given, name)) is not None})
    if request.site is None or request.quantity is None:
        return _propose(given, request)
    if given.path is None:
        refuse("Name the study to write, after the file.", 'See "loopwright import --help".')
    from loopwright.importing import orders

    reconciliation = orders.import_orders(given.file, given.path, request)
    warn(reconciliation.warnings)
    if given.json:
        answer_json(reconciliation.to_dict())
    else:
        answer(*reconciliation.summary())
    return ExitCode.ANSWER


def _propose(given: Namespace, request: ImportRequest) -> ExitCode:
    """Whoever names some columns means to import, so that nothing is written is then an error."""
    from loopwright.importing.proposal import command_line, propose

    proposal = propose(given.file, request)
    line = command_line(["loopwright", "import", str(given.file), str(given.path or "my-study"), *proposal.flags])
    if request.columns:
        refuse("An import needs both --site and --quantity.", f"Try: {line}")
    if given.json:
        answer_json({"format": FORMAT, "status": "proposed", "columns": proposal.columns, "command": line})
        return ExitCode.ANSWER
    flags = {heading: flag(part) for part, heading in reversed(list(proposal.columns.items()))}
    width = max(map(len, [*proposal.examples, "Column"]))
    answer(f"{'Column':<{width}}  {'Taken as':<14}  First values")
    for heading, values in proposal.examples.items():
        answer(f"{heading:<{width}}  {flags.get(heading, ''):<14}  {' | '.join(values)[:60]}")
    todo = "Check the columns" if {"site", "quantity"} <= proposal.columns.keys() else "Put a heading for each COLUMN"
    answer("", f"Nothing is written yet. {todo}, and run:", "", line)
    return ExitCode.ANSWER
