"""A Mamdani system as plain data. `engine.evaluate` runs one; `reading.read_fis` and `writing.write_fis` store it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Term:
    """A fuzzy set. `shape` is a key of `shapes.SHAPES`: `Term("low", "trimf", (0, 0, 0.5))`."""

    name: str
    shape: str
    parameters: tuple[float, ...]


@dataclass(frozen=True)
class Variable:
    name: str
    low: float
    high: float
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Clause:
    """A variable is [not] [very] some term, by positions from 0. The hedge's power applies before NOT."""

    variable: int
    term: int
    negated: bool = False
    power: float = 1.0


@dataclass(frozen=True)
class Rule:
    """`conditions` speak of inputs and `conclusions` of outputs, each variable at most once."""

    conditions: tuple[Clause, ...]
    conclusions: tuple[Clause, ...]
    weight: float = 1.0
    connective: Literal["and", "or"] = "and"


@dataclass(frozen=True)
class System:
    """The methods are keys of the tables in `operators` and `defuzzifiers`."""

    name: str
    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    rules: tuple[Rule, ...]
    and_method: str = "min"
    or_method: str = "max"
    implication: str = "min"
    aggregation: str = "max"
    defuzzifier: str = "centroid"


HEDGES = {"somewhat": 0.5, "very": 2.0, "extremely": 3.0, "very very": 4.0}


def describe_rule(system: System, rule: Rule) -> str:
    """The rule as a sentence: "if service is poor or food is rancid then tip is cheap"."""
    conditions = f" {rule.connective} ".join(describe_clause(system.inputs, clause) for clause in rule.conditions)
    conclusions = " and ".join(describe_clause(system.outputs, clause) for clause in rule.conclusions)
    weight = "" if rule.weight == 1 else f" (weight {rule.weight:g})"
    return f"if {conditions} then {conclusions}{weight}"


def describe_clause(variables: tuple[Variable, ...], clause: Clause) -> str:
    variable = variables[clause.variable]
    term = variable.terms[clause.term].name
    if clause.power != 1:
        hedge = next((word for word, power in HEDGES.items() if power == clause.power), None)
        term = f"{hedge} {term}" if hedge else f"{term}^{clause.power:g}"
    return f"{variable.name} is {'not ' if clause.negated else ''}{term}"
