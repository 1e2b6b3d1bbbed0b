"""A Mamdani system rebuilt in scikit-fuzzy, as a peer for figures and for speed."""

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import skfuzzy
from skfuzzy import control

from loopwright.ranker.mamdani.system import Clause, System, Term, Variable

# Where it differs, the place in a `.fis` file of each of scikit-fuzzy's parameters.
_ORDER = {"gaussmf": (1, 0), "gauss2mf": (1, 0, 3, 2), "sigmf": (1, 0), "dsigmf": (1, 0, 3, 2), "psigmf": (1, 0, 3, 2)}


def peer_membership(term: Term, values: Any) -> Any:
    curve = getattr(skfuzzy, term.shape)
    if term.shape in ("trimf", "trapmf"):
        return curve(values, term.parameters)
    return curve(values, *(term.parameters[at] for at in _ORDER.get(term.shape, range(len(term.parameters)))))


class Peer:
    """For systems with min implication, max aggregation and OR, and no hedges, which is what its controller offers."""

    def __init__(self, system: System, points: int = 101) -> None:
        self._inputs = [_variable(control.Antecedent, f"x{at}", v, points) for at, v in enumerate(system.inputs)]
        self._outputs = [_variable(control.Consequent, f"y{at}", v, points) for at, v in enumerate(system.outputs)]
        for output in self._outputs:
            output.defuzzify_method = system.defuzzifier
        rules = [
            control.Rule(
                reduce(operator.and_ if rule.connective == "and" else operator.or_, map(self._truth, rule.conditions)),
                [self._outputs[clause.variable][str(clause.term)] % rule.weight for clause in rule.conclusions],
                and_func={"min": np.fmin, "prod": np.multiply}[system.and_method],
            )
            for rule in system.rules
        ]
        self._simulation = control.ControlSystemSimulation(control.ControlSystem(rules))

    def _truth(self, clause: Clause) -> Any:
        term = self._inputs[clause.variable][str(clause.term)]
        return ~term if clause.negated else term

    def evaluate(self, inputs: Sequence[Any]) -> list[Any]:
        """Each input is a number, or an array with a number for each case."""
        for variable, value in zip(self._inputs, inputs, strict=True):
            self._simulation.input[variable.label] = value
        self._simulation.compute()
        return [self._simulation.output[output.label] for output in self._outputs]


def _variable(kind: Any, label: str, variable: Variable, points: int) -> Any:
    built = kind(np.linspace(variable.low, variable.high, points), label)
    for position, term in enumerate(variable.terms):
        built[str(position)] = peer_membership(term, built.universe)
    return built
