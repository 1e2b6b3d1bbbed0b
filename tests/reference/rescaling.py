"""The same study in other units, whose answer is known even where the reference's big constant would not reach."""

from tests.reference.fuzzy import corners

AMOUNTS = ("capacity", "min_throughput", "storage", "quantity", "initial", "final_max")
CHARGES_NOT_BY_THE_UNIT = ("fixed_", "opening_", "closing_")


def rescaled(tables: dict[str, list[dict]], factor: float) -> dict[str, list[dict]]:
    """Without whole units, every objective but those of service is `factor` times that of the original."""
    return {table: [_rescaled_row(table, row, factor) for row in rows] for table, rows in tables.items()}


def divisible(tables: dict[str, list[dict]]) -> dict[str, list[dict]]:
    return {**tables, "items": [{**row, "integer": "no"} for row in tables["items"]]}


def _rescaled_row(table: str, row: dict, factor: float) -> dict:
    of_limit = ("penalty",) if row.get("what") == "open_sites" else ("min", "max")
    return {
        column: _times(cell, factor)
        if column in of_limit
        or (table, column) == ("machines", "hours")
        or column.startswith(AMOUNTS + CHARGES_NOT_BY_THE_UNIT)
        else cell
        for column, cell in row.items()
    }


def _times(cell, factor: float):
    # A huge capacity is a planner's way to say "no limit", whatever the units.
    if cell == "unlimited" or corners(cell)[0] >= 1e9:
        return cell
    return [corner * factor for corner in corners(cell)] if isinstance(cell, str | list) else cell * factor
