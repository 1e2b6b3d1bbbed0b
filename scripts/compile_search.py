"""Has numba compile the search's inner loops and keep them on disk, so that no solve waits for that."""

import time

from loopwright.solver.formulate import formulate
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.search.aggregation.model import split
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.root import Root
from loopwright.workflows.setup.load import load_network

# The cheap depot has room for a shop and a half, so that the LP splits one and the local search is needed.
STUDY = {
    "sites": [{"site": name, "group": "depots", "capacity": 3, "fixed_cost": 1} for name in "AB"]
    + [{"site": name, "group": "shops", "single_source": "yes"} for name in "YZ"],
    "supply": [{"site": "A", "cost": 1}, {"site": "B", "cost": 2}],
    "lanes": [{"from": "depots", "to": "shops"}],
    "demand": [{"site": "shops", "quantity": 2}],
}


def main() -> None:
    formulation = formulate(load_network(STUDY))
    milp, structure = formulation.milp(), formulation.structure
    incumbent, relaxed = Incumbent(milp, time.monotonic() + 600, 0.0), split(milp, structure)
    Root(incumbent.nested(relaxed.milp), relaxed.structure).rough()
    Completion(incumbent, structure, LaneIndex(structure.layout, milp.cost)).complete(milp.upper)


if __name__ == "__main__":
    main()
