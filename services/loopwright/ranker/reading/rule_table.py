"""The table `rules`: a row for each rule, and a column for each criterion."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loopwright.ranker.assessment import Criterion, Scheme
from loopwright.ranker.mamdani.system import HEDGES, Clause, Rule, System, Term, Variable
from loopwright.ranker.reading.form import Form
from loopwright.study.sheet import Sheet, cell_text
from loopwright.study.spelling import quoted, suggest
from loopwright.study.vocabulary import Vocabulary
from loopwright.tables.names import keyword


def read_rule_table(form: Form, criteria: tuple[Criterion, ...], scheme: Scheme) -> Iterator[tuple[System, list[int]]]:
    """A system for each dimension that has rules, all of them sound, and the row of each rule."""
    sheet = form.sheets.get("rules")
    if sheet is None or "then" not in sheet.cells:
        return
    columns = _criterion_columns(form, sheet, criteria)
    joins, weights = form.texts(sheet, "join"), np.nan_to_num(form.numbers(sheet, "rule_weight")[:, 0], nan=1.0)
    found: dict[str, list[tuple[int, Rule]]] = {}
    spoilt = set()
    for index, then in enumerate(form.texts(sheet, "then")):
        used = [position for position, column in columns.items() if _is_condition(sheet.cell(column, index))]
        homes = {criteria[position].dimension for position in used}
        conditions = [_clause(form, sheet, columns[position], index, position, scheme.inputs) for position in used]
        conclusion = None if then is None else _clause(form, sheet, "then", index, 0, scheme.outputs)
        if len(homes) != 1:
            fault = "mixes criteria of several dimensions" if homes else "has no condition"
            form.findings.in_cell(sheet, "then", index, f"This rule {fault}.")
        if len(homes) != 1 or conclusion is None or None in conditions:
            spoilt |= homes
            continue
        rule = Rule(tuple(filter(None, conditions)), (conclusion,), float(weights[index]))
        rule = replace(rule, connective="or") if joins[index] == "or" else rule
        found.setdefault(homes.pop(), []).append((sheet.rows[index], rule))
    for dimension, listed in found.items():
        if dimension not in spoilt:
            yield _system(dimension, [rule for _, rule in listed], criteria, scheme), [row for row, _ in listed]


def _criterion_columns(form: Form, sheet: Sheet, criteria: tuple[Criterion, ...]) -> dict[int, str]:
    names = [criterion.name for criterion in criteria]
    vocabulary, columns = Vocabulary(names), {}
    for heading, cells in sheet.strays:
        if (name := vocabulary.find(heading)) is None:
            form.findings.in_header(
                sheet, heading, f"{quoted(heading)} is not in criteria.", vocabulary.advice(heading)
            )
        elif names.index(name) in columns:
            form.findings.in_header(sheet, heading, f"{quoted(name)} has two columns.", "Remove one.")
        else:
            sheet.cells[heading], columns[names.index(name)] = cells, heading
    return columns


def _is_condition(cell: object) -> bool:
    return cell is not None and keyword(cell_text(cell)) not in ("", "any")


def _clause(form: Form, sheet: Sheet, column: str, index: int, variable: int, terms: tuple[Term, ...]) -> Clause | None:
    """A term's own name comes first, so `very low` is not read as a hedge on `low`."""
    typed = cell_text(sheet.cell(column, index))
    places, word = {keyword(term.name): place for place, term in enumerate(terms)}, keyword(typed)
    for negation in ("", "not_"):
        for hedge, power in {"": 1.0, **{f"{keyword(name)}_": power for name, power in HEDGES.items()}}.items():
            if word.startswith(negation + hedge) and (rest := word.removeprefix(negation + hedge)) in places:
                return Clause(variable, places[rest], bool(negation), power)
    form.findings.in_cell(sheet, column, index, "{} is not a term.", suggest(typed, [term.name for term in terms]))
    return None


def _system(dimension: str, rules: list[Rule], criteria: tuple[Criterion, ...], scheme: Scheme) -> System:
    used = sorted({clause.variable for rule in rules for clause in rule.conditions})
    inputs = tuple(Variable(criteria[position].name, 0.0, 1.0, scheme.inputs) for position in used)
    renumbered = tuple(
        replace(rule, conditions=tuple(replace(each, variable=used.index(each.variable)) for each in rule.conditions))
        for rule in rules
    )
    output = Variable(dimension, 0.0, 1.0, scheme.outputs)
    return System(dimension, inputs, (output,), renumbered, defuzzifier=scheme.defuzzifier)
