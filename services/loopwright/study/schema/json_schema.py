"""The tables as a JSON Schema, for programs that write studies.

It knows each column by the reference's spelling alone, and leaves names, and numbers written as text, to the checks.
"""

import math
from typing import Any, TypeAlias

from loopwright.study.schema.assessment import ASSESSMENT_SETTINGS, ASSESSMENT_TABLES
from loopwright.study.schema.columns import Column, TableSchema
from loopwright.study.schema.tables import SETTINGS, TABLES

Schema: TypeAlias = dict[str, Any]

_NOTES = "notes"


def tables_schema() -> Schema:
    tables = {**ASSESSMENT_TABLES, **TABLES}
    properties = {name: _table(table) for name, table in tables.items()}
    settings = {name: _cell(column) for name, column in {**ASSESSMENT_SETTINGS, **SETTINGS}.items()}
    rows = properties["settings"]
    rows["items"]["properties"]["name"] = {"enum": list(settings)}
    rows["items"]["properties"]["value"] = {}
    rows["items"]["allOf"] = [
        {"if": {"properties": {"name": {"const": name}}}, "then": {"properties": {"value": cell}}}
        for name, cell in settings.items()
    ]
    rows |= {"type": ["array", "object"], "properties": settings, "additionalProperties": False}
    closed = {
        name: {"items": {"propertyNames": {"enum": [*properties[name]["items"]["properties"], _NOTES]}}}
        for name in TABLES
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "The tables of a Loopwright study",
        "description": "Each table is a list of rows. Only a study with the table measures has further columns.",
        "type": "object",
        "properties": properties,
        "additionalProperties": False,
        "if": {"required": ["measures"]},
        "else": {"properties": closed},
    }


def _table(table: TableSchema) -> Schema:
    columns = table.columns()
    cells = {heading: _cell(column) for column in columns for heading in column.headings}
    if table.name in ASSESSMENT_TABLES:
        # A judgement may be a term of the scale, such as "very low".
        for column in (column for column in columns if column.kind == "fuzzy"):
            cells[column.name]["anyOf"].append({"type": "string"})
    row = {"type": "object", "properties": cells, "required": [each.name for each in columns if each.required]}
    return {"description": table.meaning, "type": "array", "items": row}


def _cell(column: Column) -> Schema:
    words = [*column.keywords, *(["unlimited"] if column.unlimited else [])]
    kinds: list[Schema]
    if column.kind == "keyword":
        kinds = [{"enum": words}, *([{"type": "boolean"}] if "yes" in words else [])]
    elif column.kind == "name":
        kinds = [{"type": ["string", "number"]}]
    else:
        number: Schema = {"type": "integer" if column.kind == "whole" else "number"}
        if math.isfinite(column.minimum):
            number["exclusiveMinimum" if column.positive and column.minimum == 0 else "minimum"] = column.minimum
        if math.isfinite(column.maximum):
            number["maximum"] = column.maximum
        kinds = [number, {"type": "string", "pattern": "[0-9]"}, *([{"enum": words}] if words else [])]
        if column.kind == "fuzzy":
            kinds.append({"type": "array", "items": number, "minItems": 3, "maxItems": 4})
    if not column.required:
        kinds.append({"enum": [None, ""]})
    return {"description": column.meaning + (f" Unit: {column.unit}." if column.unit else ""), "anyOf": kinds}
