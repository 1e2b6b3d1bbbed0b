"""A rule as a `.fis` file codes it: `1 -2.20, 3 (0.5) : 1`."""

import re

from loopwright.ranker.mamdani.sections import Faults, Line, read_numbers
from loopwright.ranker.mamdani.system import Clause, Rule, Variable

_RULE = re.compile(r"([^()]*)\(([^()]*)\)\s*:\s*([^\s#%]+)\s*(?:[#%].*)?")


def read_rule(line: Line, inputs: tuple[Variable, ...], outputs: tuple[Variable, ...], faults: Faults) -> Rule | None:
    match = _RULE.fullmatch(line.text)
    codes = read_numbers(match[1]) if match else None
    if match is None or codes is None:
        faults.add(line, "Expected a rule such as 1 2, 3 (1) : 1, which is inputs, outputs (weight) : connective.")
        return None
    before = match[1].partition(",")[0]
    if len(codes) != len(inputs) + len(outputs) or (match[1].count(",") == 1 and len(before.split()) != len(inputs)):
        faults.add(
            line, f"A rule needs {len(inputs)} term numbers before the comma and {len(outputs)} after it (0 for none)."
        )
        return None
    weight, connective = read_numbers(match[2]), read_numbers(match[3])
    if not weight or len(weight) > 1 or not 0 <= weight[0] <= 1:
        faults.add(line, f'The weight "{match[2]}" is not a number from 0 to 1.')
    if connective not in ((1,), (2,)):
        faults.add(line, f'The connective "{match[3]}" is neither 1 (AND) nor 2 (OR).')
    return Rule(
        _clauses(line, codes[: len(inputs)], inputs, "input", faults),
        _clauses(line, codes[len(inputs) :], outputs, "output", faults),
        weight[0] if weight else 1.0,
        "or" if connective == (2,) else "and",
    )


def _clauses(
    line: Line, codes: tuple[float, ...], variables: tuple[Variable, ...], side: str, faults: Faults
) -> tuple[Clause, ...]:
    """The whole part is the term, a minus is NOT, and two decimals are ten times the hedge's power."""
    if not any(codes):
        faults.add(line, f"The rule names no {side}.")
    clauses = []
    for position, (code, variable) in enumerate(zip(codes, variables, strict=True)):
        if code == 0:
            continue
        term, tenths = int(abs(code)), abs(code) % 1 * 100
        if not 1 <= term <= len(variable.terms):
            faults.add(line, f'"{variable.name}" has no term {term:g}: it has {len(variable.terms)}.')
        elif abs(tenths - round(tenths)) > 1e-6:
            faults.add(line, f"A hedge has two decimals, such as {term}.20 for very, and {code:g} has more.")
        clauses.append(Clause(position, term - 1, code < 0, round(tenths) / 10 or 1.0))
    return tuple(clauses)
