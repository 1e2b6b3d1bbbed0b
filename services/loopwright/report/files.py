"""Writes a result's folder: `result.json`, a CSV file for each table, `result.xlsx` and `report.html`."""

import json
import tempfile
from pathlib import Path

from loopwright.plans.result import Result
from loopwright.report.destination import (
    FILE_NAMES,
    PAGE_FILE,
    RESULT_FILE,
    WORKBOOK_FILE,
    check_destination,
    is_earlier_result,
    unwritable,
)
from loopwright.report.page import render_page
from loopwright.report.sheets import result_sheets, workbook_sheets
from loopwright.study.network import Network
from loopwright.tables.write import write_csv, write_workbook

__all__ = ["check_destination", "write_result"]


def write_result(
    result: Result, network: Network | None, folder: str | Path, study_path: str | Path | None = None
) -> None:
    """Replaces any earlier result in `folder`, and leaves other files alone. Raises `InvalidInput` if it cannot.

    All files are complete before the first takes its place, so a full disk or a stop leaves the earlier result whole.
    """
    check_destination(folder, study_path)
    destination = Path(folder).resolve()
    try:
        destination.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=destination, ignore_cleanup_errors=True) as staging:
            _write_files(result, network, Path(staging), _study_name(study_path))
            _move_into_place(Path(staging), destination)
    except OSError as error:
        raise unwritable(folder, error) from error


def _study_name(study_path: str | Path | None) -> str | None:
    return None if study_path is None else Path(study_path).resolve().name


def _write_files(result: Result, network: Network | None, folder: Path, study_name: str | None) -> None:
    (folder / RESULT_FILE).write_text(json.dumps(result.to_dict(), allow_nan=False) + "\n", encoding="utf-8")
    sheets = result_sheets(result, network)
    for sheet in sheets:
        write_csv(sheet.rows, folder / f"{sheet.name}.csv", sheet.columns)
    sheets = workbook_sheets(result, sheets)
    write_workbook(
        {sheet.name: sheet.rows for sheet in sheets},
        folder / WORKBOOK_FILE,
        {sheet.name: sheet.columns for sheet in sheets},
    )
    (folder / PAGE_FILE).write_text(render_page(result, network, study_name), encoding="utf-8", errors="replace")


def _move_into_place(staging: Path, destination: Path) -> None:
    """`result.json` goes first: it holds the whole answer, and a spreadsheet program may have locked another file."""
    for name in FILE_NAMES:
        if (staging / name).exists():
            (staging / name).replace(destination / name)
        elif is_earlier_result(destination / name):
            (destination / name).unlink()
