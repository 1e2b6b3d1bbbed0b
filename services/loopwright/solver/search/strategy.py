"""Which methods suit a MILP."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from loopwright.solver.milp import Milp, Role, Structure
from loopwright.solver.parameters import Parameters
from loopwright.solver.search.aggregation.model import Aggregation, aggregate, split

Kind: TypeAlias = Literal["direct", "linear", "facility location", "general", "decomposed"]


@dataclass(frozen=True)
class Strategy:
    kind: Kind
    relaxations: tuple[Aggregation, ...] = ()
    """For facility location, the coarsest first. The last is the MILP without its hard traits, if it has any."""
    has_hard_traits: bool = False

    @property
    def name(self) -> str:
        return "aggregated " * (len(self.relaxations) > 1) + "relaxed " * self.has_hard_traits + self.kind


def classify(milp: Milp, structure: Structure, parameters: Parameters) -> Strategy:
    if (kind := kind_of(milp, structure, parameters)) != "facility location":
        return Strategy(kind)
    fine = split(milp, structure)
    coarse = aggregate(fine, parameters)
    return Strategy(kind, (fine,) if coarse is None else (coarse, fine), fine.milp is not milp)


def kind_of(milp: Milp, structure: Structure, parameters: Parameters) -> Kind:
    """It does not depend on the costs."""
    if len(milp) <= parameters.direct_up_to:
        return "direct"
    if not milp.integer.any():
        return "linear"
    role, is_large = structure.layout.role, len(milp) > parameters.large_from
    design, lanes = np.count_nonzero(milp.integer & (role == Role.DESIGN)), np.count_nonzero(role == Role.LANE)
    if is_large and len(milp.rows) > parameters.rows_to_decompose:
        return "decomposed"
    if not design or lanes < parameters.lanes_for_a_decision * design:
        return "decomposed" if is_large else "general"
    return "facility location"
