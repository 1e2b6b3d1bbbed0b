"""A table's cell to and from `google.protobuf.Value`."""

from collections.abc import Mapping
from datetime import date, datetime

from google.protobuf.struct_pb2 import NULL_VALUE, Struct, Value

from loopwright.tables.cells import clean_cell

EXACT_INTEGERS = 2**53


def set_value(target: Value, cell: object) -> None:
    if cell is None:
        target.null_value = NULL_VALUE
    elif isinstance(cell, str):
        target.string_value = cell
    elif isinstance(cell, bool):
        target.bool_value = cell
    elif isinstance(cell, int) and abs(cell) >= EXACT_INTEGERS:
        target.struct_value["integer"] = str(cell)
    elif isinstance(cell, int | float):
        target.number_value = cell
    elif isinstance(cell, date):
        target.struct_value["date"] = cell.isoformat()
    elif isinstance(cell, list | tuple):
        target.list_value.SetInParent()
        for part in cell:
            set_value(target.list_value.values.add(), part)
    else:
        raise TypeError(f"A cell cannot hold a {type(cell).__name__}.")


def cell_from_value(value: Value) -> object:
    """As Python data, which is yet to be judged as any other cell is."""
    match value.WhichOneof("kind"):
        case "string_value":
            return value.string_value
        case "number_value":
            return clean_cell(value.number_value)
        case "bool_value":
            return value.bool_value
        case "list_value":
            return [cell_from_value(part) for part in value.list_value.values]
        case "struct_value":
            return _tagged(value.struct_value)
    return None


def settings_from_message(settings: Mapping[str, Value]) -> dict[str, object]:
    return {name: cell_from_value(settings[name]) for name in sorted(settings)}


def _tagged(struct: Struct) -> object:
    """Any other object comes back empty, to be refused with its row and column."""
    try:
        ((tag, text),) = struct.fields.items()
        if tag == "date":
            return clean_cell(datetime.fromisoformat(text.string_value))
        return int(text.string_value) if tag == "integer" else {}
    except ValueError:
        return {}
