"""Importing an export that was uploaded. The importer works on files, so they are laid out in a passing folder."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from loopwright.importing.destination import MAPPING_FILE
from loopwright.importing.help import COLUMN_HELP, MARK_HELP, OPTION_HELP
from loopwright.importing.orders import import_orders
from loopwright.importing.proposal import propose
from loopwright.importing.request import CHOICES, MARKS, ImportRequest, flag, refuse
from loopwright.platform.page.forms import Field, sentence
from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.conversions.problems import problem_to_message
from loopwright.rpc.generated.internal.v1 import page_pb2 as api
from loopwright.rpc.generated.v1.order_pb2 import File
from loopwright.tables.upload import Upload

_NUMBERS = {"cluster": "whole", "cost_per_km": "number"}
_TEXTS = tuple(name for name in (*COLUMN_HELP, *OPTION_HELP) if name not in ("postcodes", *_NUMBERS))
"""`postcodes` names a file, which would be one of the server's."""
_USUAL = ("site", "quantity", "item", "date", "origin", "city", "country", "by", "table")
_LABELS = {"by": "Period", "dates": "Order of dates", "decimal": "Decimal sign", "cluster": "Clusters"}


@dataclass(frozen=True)
class Proposed:
    examples: list[tuple[str, list[str]]]
    """Each heading, with its first values."""
    values: list[tuple[str, str]]
    """For the form. A field that takes several comes once for each."""


def import_fields() -> list[Field]:
    def field(name: str, words: str, form: str, path: tuple[str, ...]) -> Field:
        return Field(
            name=name,
            label=_LABELS.get(name, name.replace("_", " ").capitalize()),
            help=sentence(words),
            form=form,
            path=path,
            flag=flag(name),
            choices=CHOICES.get(name, ()),
            required=name in ("site", "quantity"),
            expert=name not in _USUAL,
        )

    return [
        *(field(name, words, "column", ("texts", name)) for name, words in COLUMN_HELP.items()),
        *(field(name, words, "text", ("texts", name)) for name, words in OPTION_HELP.items() if name in _TEXTS),
        *(field(name, OPTION_HELP[name], form, (name,)) for name, form in _NUMBERS.items()),
        *(field(name, f"{words}, each given as COLUMN=VALUE", "texts", (name,)) for name, words in MARK_HELP.items()),
        field("replace", "write over the tables that this import makes", "switch", ("replace",)),
    ]


def propose_import(request: api.ProposeImportRequest) -> Proposed:
    with _laid_out(request.files) as (export, _):
        proposal = propose(export, ImportRequest(sheet=request.sheet or None))
    return Proposed(list(proposal.examples.items()), [*proposal.columns.items(), *proposal.others])


def import_export(request: api.ImportExportRequest) -> api.ImportExportResponse:
    if strays := [name for name in request.texts if name not in _TEXTS]:
        refuse(f'An import takes no "{strays[0][:80]}".')
    if not {"site", "quantity"} <= set(request.texts):
        refuse("An import needs both --site and --quantity.")
    choices: dict[str, Any] = {name: getattr(request, name) for name in _NUMBERS if request.HasField(name)}  # type: ignore[arg-type]
    choices |= {name: tuple(getattr(request, name)) for name in MARKS} | dict(request.texts)
    with _laid_out(request.files) as (export, folder):
        given = list(folder.iterdir())
        whole = len(given) == 1 and given[0].suffix.lower() not in (".csv", ".tsv")
        study = given[0] if whole else folder if given else folder / f"{export.stem[:200]}-study.xlsx"
        account = import_orders(export, study, ImportRequest(**choices, replace=request.replace))
        kept = sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".bak")
        files = [File(name=path.relative_to(folder).as_posix(), content=path.read_bytes()) for path in kept]
        warnings = [problem_to_message(_homeless(each, folder.parent)) for each in account.warnings]
    # The user's own file is not touched, so there is no copy to tell of.
    notes = tuple(note for note in account.notes if not note.endswith(".bak."))
    return api.ImportExportResponse(files=files, account=replace(account, notes=notes).summary(), warnings=warnings)


@contextmanager
def _laid_out(files: Sequence[File]) -> Iterator[tuple[Path, Path]]:
    """The export, and the folder of the study's files. Problems name neither's place."""
    if not files:
        refuse("There is no export to import.")
    with tempfile.TemporaryDirectory() as name:
        home = Path(name).resolve()
        try:
            (export,) = _write(files[:1], home / "export")
            _write([file for file in files[1:] if file.name != MAPPING_FILE], home / "study")
            if mapping := [file for file in files[1:] if file.name == MAPPING_FILE]:
                _write(mapping, (home / "study" / MAPPING_FILE).parent)
            yield export, home / "study"
        except InvalidInput as invalid:
            raise InvalidInput(_homeless(problem, home) for problem in invalid.problems) from None


def _write(files: Sequence[File], folder: Path) -> list[Path]:
    folder.mkdir()
    paths = []
    for name, content in Upload.of((file.name, file.content) for file in files).files.items():
        try:
            if (path := (folder / name.name).resolve()).parent != folder:
                raise ValueError
            path.write_bytes(content)
        except (OSError, ValueError):
            refuse("A file cannot have this name.", "Rename it.", name.name)
        paths.append(path)
    return paths


def _homeless(problem: Problem, home: Path) -> Problem:
    def shortened(text: str) -> str:
        for place in (f"{home / 'export'}{os.sep}", f"{home / 'study'}{os.sep}", f"{home}{os.sep}"):
            text = text.replace(place, "")
        return text

    source, suggestion = (text and shortened(text) for text in (problem.source, problem.suggestion))
    return replace(problem, message=shortened(problem.message), source=source, suggestion=suggestion)
