"""Mamdani inference (Mamdani and Assilian, 1975) for many cases at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from loopwright.ranker.mamdani.defuzzifiers import DEFUZZIFIERS
from loopwright.ranker.mamdani.operators import CONJUNCTIONS, DISJUNCTIONS
from loopwright.ranker.mamdani.shapes import Degrees, membership
from loopwright.ranker.mamdani.system import Clause, System, Variable

POINTS = 101
# Cases are taken in blocks of about this many numbers, which stay in the processor's cache.
_BLOCK = 65_536


@dataclass(frozen=True)
class Inference:
    outputs: Degrees
    """Cases × outputs. NaN where no rule gives the output anything."""
    strengths: Degrees
    """Cases × rules: how strongly each rule fired, its weight included."""


def evaluate(system: System, cases: ArrayLike, points: int = POINTS) -> Inference:
    """Infer from cases × inputs, sampling each output's range at `points`. Inputs are not held to their ranges."""
    values = np.atleast_2d(np.asarray(cases, dtype=np.float64))
    if values.shape[1:] != (len(system.inputs),):
        raise ValueError(f"Expected cases of {len(system.inputs)} inputs, not an array of shape {values.shape}.")
    strengths = _fire(system, values)
    outputs = [_conclude(system, output, strengths, points) for output in range(len(system.outputs))]
    return Inference(np.column_stack(outputs), strengths.T)


def _truth(variables: tuple[Variable, ...], clause: Clause, values: Degrees) -> Degrees:
    degrees = membership(variables[clause.variable].terms[clause.term], values) ** clause.power
    return 1 - degrees if clause.negated else degrees


def _fire(system: System, values: Degrees) -> Degrees:
    """Rules × cases."""
    columns = np.ascontiguousarray(values.T)
    clauses = {clause for rule in system.rules for clause in rule.conditions}
    truths = {clause: _truth(system.inputs, clause, columns[clause.variable]) for clause in clauses}
    joins = {"and": CONJUNCTIONS[system.and_method], "or": DISJUNCTIONS[system.or_method]}
    strengths = np.empty((len(system.rules), len(values)))
    for position, rule in enumerate(system.rules):
        truth = truths[rule.conditions[0]]
        for clause in rule.conditions[1:]:
            truth = joins[rule.connective](truth, truths[clause])
        # A plain sum can pass 1, where the operators of later steps are not defined.
        strengths[position] = np.minimum(truth, 1.0) * rule.weight
    return strengths


def _support(system: System, output: int, strengths: Degrees) -> list[tuple[Clause, Degrees]]:
    """Each conclusion about the output, with its strength in each case."""
    drawn = [
        (clause, strength)
        for rule, strength in zip(system.rules, strengths, strict=True)
        for clause in rule.conclusions
        if clause.variable == output
    ]
    if system.aggregation != "max":
        return drawn
    # Implication rises with strength, so under max only the strongest rule for each conclusion counts.
    strongest: dict[Clause, Degrees] = {}
    for clause, strength in drawn:
        strongest[clause] = np.maximum(strongest.get(clause, strength), strength)
    return list(strongest.items())


def _conclude(system: System, output: int, strengths: Degrees, points: int) -> Degrees:
    variable = system.outputs[output]
    grid = variable.low + (variable.high - variable.low) * np.arange(points, dtype=np.float64) / (points - 1)
    grid[-1] = variable.high
    support = _support(system, output, strengths)
    curves = {clause: _truth(system.outputs, clause, grid) for clause in {clause for clause, _ in support}}
    imply, aggregate = CONJUNCTIONS[system.implication], DISJUNCTIONS[system.aggregation]
    crisp = np.full(strengths.shape[1], np.nan)
    step = max(1, _BLOCK // points)
    for start in range(0, len(crisp), step):
        block = slice(start, start + step)
        sets = np.zeros((len(crisp[block]), points))
        for clause, strength in support:
            if strength[block].any():
                sets = aggregate(sets, imply(strength[block, None], curves[clause]))
        fired = sets.any(axis=1)
        crisp[block][fired] = DEFUZZIFIERS[system.defuzzifier](grid, sets[fired])
    return crisp
