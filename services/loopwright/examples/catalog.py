"""The examples by name, and writing one out to edit."""

import os
from pathlib import Path

from loopwright.examples.appliances import appliances_tables
from loopwright.examples.rows import Tables
from loopwright.examples.starter import starter_tables
from loopwright.problems import InvalidInput, Problem

EXAMPLES = {
    "starter": "The tutorial: a factory, four shops, and two repair workshops to choose from.",
    "appliances": "The demo: fridges and washers sold, taken back, repaired and recycled in 150 European cities.",
    "blank": "A workbook to fill in, with every table, its headers and guidance.",
}
_SOURCES = {
    "starter": "The coordinates are real. Every other figure is illustrative.",
    "appliances": (
        "Cities, coordinates and populations: GeoNames (geonames.org), CC BY 4.0.\n"
        "CO2 of a tonne-km by road and by rail: DEFRA, 2025.\n"
        "Every other figure is illustrative. Money is in euros, weight in tonnes and CO2 in kg."
    ),
}
_FILE_SUFFIXES = (".xlsx", ".json")


def example_tables(name: str) -> Tables:
    """A fresh copy of the example's tables, as `solve` takes them. Those of `blank` have no rows."""
    _check_name(name)
    if name == "blank":
        from loopwright.examples.blank import blank_columns

        return {table: [] for table in blank_columns()}
    return {"starter": starter_tables, "appliances": appliances_tables}[name]()


def write_example(name: str, path: str | os.PathLike[str]) -> None:
    """Write an example as a folder of CSV files, an .xlsx workbook or a .json file. Nothing is ever overwritten."""
    _check_name(name)
    target = Path(path)
    try:
        _check_target(target)
        target.parent.mkdir(parents=True, exist_ok=True)
        _write(name, target)
    except OSError as error:
        raise InvalidInput([Problem(f"Cannot write {target}: {error.strerror or error}.")]) from error


def _write(name: str, target: Path) -> None:
    from loopwright.examples.blank import blank_columns, write_blank_workbook
    from loopwright.tables.write import write_tables

    if name != "blank":
        write_tables(example_tables(name), target)
        if target.is_dir():
            (target / "README.txt").write_text(f"{EXAMPLES[name]}\n\n{_SOURCES[name]}\n", encoding="utf-8")
    elif target.suffix.lower() == ".xlsx":
        write_blank_workbook(target)
    else:
        headers = {table: [column.name for column in columns] for table, columns in blank_columns().items()}
        write_tables(example_tables(name), target, headers)


def _check_name(name: str) -> None:
    if name not in EXAMPLES:
        suggestion = f"Choose one of: {', '.join(EXAMPLES)}."
        raise InvalidInput([Problem(f'There is no example "{name}".', value=name, suggestion=suggestion)])


def _check_target(target: Path) -> None:
    is_empty_folder = target.suffix.lower() not in _FILE_SUFFIXES and target.is_dir() and not any(target.iterdir())
    if os.path.lexists(target) and not is_empty_folder:
        raise InvalidInput([Problem(f"{target} already exists.", suggestion="Choose another name, or remove it.")])
