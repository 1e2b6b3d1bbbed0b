"""The study as each of its what-ifs would have it."""

from dataclasses import replace

import numpy as np

from loopwright.problems import InvalidInput, Problem
from loopwright.study.edits import Edit, edited, with_row
from loopwright.study.schema import TABLES, WHATIF_FILTERS
from loopwright.study.spelling import quoted, suggest
from loopwright.study.study import Study, Table

_BOUNDS = ("min", "max", "penalty")
_LIMIT_FILTERS = ("site", "option", "from", "to", "item", "mode", "period")


def whatif_names(study: Study) -> list[str]:
    return list(dict.fromkeys(filter(None, study.whatifs.names("whatif"))))


def without_site(study: Study, site: str) -> Study:
    return edited(study, Edit("sites", "status", {"site": site}, "closed"))


def with_whatif(study: Study, name: str) -> Study:
    """Its rows are applied in order. Raises InvalidInput with the problems of all of them."""
    table, problems = study.whatifs, []
    if name not in (names := whatif_names(study)):
        raise InvalidInput([Problem(f"The study has no what-if {quoted(name)}.", suggestion=suggest(name, names))])
    for row in (row for row, own in enumerate(table.names("whatif")) if own == name):
        try:
            study = _applied(study, table, row)
        except InvalidInput as invalid:
            place = {"table": "whatifs", "row": int(table.rows[row]), "source": table.source}
            problems += [replace(problem, **place) for problem in invalid.problems]  # type: ignore[arg-type]
    if problems:
        raise InvalidInput(problems)
    return study


def whatif_problems(study: Study) -> list[Problem]:
    problems: list[Problem] = []
    for name in whatif_names(study):
        try:
            with_whatif(study, name)
        except InvalidInput as invalid:
            problems += invalid.problems
    return problems


def _applied(study: Study, table: Table, row: int) -> Study:
    text = {name: cell for name, cells in table.text.items() if (cell := cells[row]) is not None}
    numbers = {name: cells[row] for name, cells in table.numbers.items() if not np.isnan(cells[row, 0])}
    kinds = {
        "close": ("close", "period"),
        "what": ("what", "limit", *_LIMIT_FILTERS, *_BOUNDS),
        "table": ("table", "column", "set", "scale", *WHATIF_FILTERS),
    }
    kind = next((kind for kind in kinds if kind in text), None)
    _require(kind is not None, "table", "The row changes nothing.", "Fill in table and column, or close, or what.")
    for stray in (name for name in (*text, *numbers) if name not in ("whatif", *kinds[str(kind)])):
        _require(False, stray, f"{stray} does not go with {kind}.", "Give each change a row of its own.")
    where = {key: text[key] for key in WHATIF_FILTERS if key in text}
    if kind == "close":
        return edited(study, Edit("sites", "status", {"site": text["close"], **where}, "closed"))
    if kind == "what":
        _require("min" in numbers or "max" in numbers, "max", "A limit needs a min or a max.")
        strays = [key for key in ("from", "to", "item", "mode") if key in text]
        fits = text["what"] not in ("open_sites", "changes") or not strays
        _require(fits, "what", f"A limit on {text['what']} can be filtered by site and period only.")
        cells = {"limit": text["whatif"]} | {name: cell for name, cell in text.items() if name != "whatif"}
        return replace(study, tables={**study.tables, "limits": with_row(study.table("limits"), cells, numbers)})
    _require("column" in text, "column", f"Which column of {text['table']} is to change?")
    value = text.get("set") or (tuple(numbers["set"].tolist()) if "set" in numbers else None)
    _require((value is None) == ("scale" in numbers), "set", "A change needs just one of set and scale.")
    factor = float(numbers["scale"][0]) if "scale" in numbers else 1.0
    return edited(study, Edit(text["table"], text["column"], where, value, factor))


def _require(holds: bool, column: str, message: str, advice: str | None = None) -> None:
    if not holds:
        raise InvalidInput([Problem(message, column=column, suggestion=advice)])


def scalable_inputs(study: Study, measures: set[str]) -> list[str]:
    """As `table.column`: the estimates of the study that can bear on an objective in these measures."""
    prices = study.table("measures")
    priced = {name for name, price in zip(prices.names("measure"), prices.values("price"), strict=True) if price > 0}
    idle = [name for name in study.measures if name not in measures and not ("cost" in measures and name in priced)]
    limited = set(study.table("limits").names("what"))
    inputs = []
    for name, table in study.tables.items():
        counting = TABLES[name].columns([each for each in study.measures if each not in idle or each in limited])
        for column in (column for column in counting if column.kind == "fuzzy" and name != "recipes"):
            if np.nan_to_num(table.corners(column.name), posinf=0).any():
                inputs.append(f"{name}.{column.name}")
    return inputs
