"""A system as the text of a `.fis` file."""

import re

from loopwright.ranker.mamdani.system import Clause, Rule, System, Variable


def write_fis(system: System) -> str:
    """MATLAB's layout. Hedges, and operators that MATLAB lacks, are written as Octave's toolkit has them."""
    lines = [
        "[System]",
        f"Name={_quote(system.name)}",
        "Type='mamdani'",
        "Version=2.0",
        f"NumInputs={len(system.inputs)}",
        f"NumOutputs={len(system.outputs)}",
        f"NumRules={len(system.rules)}",
        f"AndMethod='{system.and_method}'",
        f"OrMethod='{system.or_method}'",
        f"ImpMethod='{system.implication}'",
        f"AggMethod='{system.aggregation}'",
        f"DefuzzMethod='{system.defuzzifier}'",
    ]
    for side, variables in (("Input", system.inputs), ("Output", system.outputs)):
        for number, variable in enumerate(variables, 1):
            lines += ["", f"[{side}{number}]", *_variable(variable)]
    lines += ["", "[Rules]", *(_rule(system, rule) for rule in system.rules)]
    return "\n".join(lines) + "\n"


def _quote(name: str) -> str:
    # The format has no escapes: a quote would end the name, and a line break would start an entry.
    return "'" + re.sub(r"\s", " ", name).replace("'", "’") + "'"


def _numbers(*values: float) -> str:
    return " ".join(repr(float(value)).removesuffix(".0") for value in values)


def _variable(variable: Variable) -> list[str]:
    return [
        f"Name={_quote(variable.name)}",
        f"Range=[{_numbers(variable.low, variable.high)}]",
        f"NumMFs={len(variable.terms)}",
        *(
            f"MF{number}={_quote(term.name)}:'{term.shape}',[{_numbers(*term.parameters)}]"
            for number, term in enumerate(variable.terms, 1)
        ),
    ]


def _rule(system: System, rule: Rule) -> str:
    conditions = _clauses(rule.conditions, len(system.inputs))
    conclusions = _clauses(rule.conclusions, len(system.outputs))
    return f"{conditions}, {conclusions} ({_numbers(rule.weight)}) : {1 if rule.connective == 'and' else 2}"


def _clauses(clauses: tuple[Clause, ...], variables: int) -> str:
    codes = ["0"] * variables
    for clause in clauses:
        tenths = round(clause.power * 10)
        if not 0 < tenths < 100 or abs(tenths - clause.power * 10) > 1e-9:
            raise ValueError(f"A .fis file holds hedges from 0.1 to 9.9 in tenths, not {clause.power}.")
        hedge = "" if tenths == 10 else f".{tenths:02}"
        codes[clause.variable] = f"{'-' if clause.negated else ''}{clause.term + 1}{hedge}"
    return " ".join(codes)
