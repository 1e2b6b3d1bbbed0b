"""How a case of a sweep changes the study, and the choices of a compromise."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from loopwright.defuzzifier.crisp import defuzzify
from loopwright.orchestrator.compromising import Compromising
from loopwright.orchestrator.load import StudySource, load_study
from loopwright.orchestrator.wishes import Wishes, position_of, wishes_of
from loopwright.problems import InvalidInput, Problem
from loopwright.study.expand import expand
from loopwright.study.network import Network, Objective
from loopwright.study.spelling import quoted, suggest
from loopwright.study.study import Study
from loopwright.tables.names import keyword


def is_choice(name: str) -> bool:
    """Whether varying this changes a compromise's choices, and leaves the study as it is."""
    return name in ("gamma", "method", "weights") or name.startswith("weight.")


def varied_network(source: StudySource, settings: Mapping[str, object] | None, case: Mapping[str, Any]) -> Network:
    """Raises InvalidInput, also for a case that no sweep would make."""
    return network_in(load_study(source, settings), case)


def network_in(study: Study, case: Mapping[str, Any]) -> Network:
    for name, value in case.items():
        if is_choice(name):
            continue
        is_number = isinstance(value, Real) and not isinstance(value, bool) and -1e15 < float(value) < 1e15
        if name == "alpha" and is_number and 0 <= value <= 1:
            study = replace(study, settings=replace(study.settings, alpha=float(value)))
        elif name.startswith("price.") and is_number:
            study = _with_price(study, name.removeprefix("price."), float(value))
        else:
            raise InvalidInput([Problem(f"A sweep cannot set {quoted(name)} to {value!r}.", value=str(value))])
    return expand(defuzzify(study))


def wishes_in(objectives: Sequence[Objective], choice: Compromising, case: Mapping[str, Any]) -> Wishes:
    """Raises InvalidInput."""
    choice = replace(choice, **{name: case[name] for name in ("method", "gamma") if name in case})
    if "weights" in case:
        choice = replace(choice, weights=_listed_weights(objectives, case["weights"]))
    wishes = wishes_of(objectives, choice)
    shares = {
        position_of(name.removeprefix("weight."), objectives): value
        for name, value in case.items()
        if name.startswith("weight.")
    }
    if not shares:
        return wishes
    others = np.array([position not in shares for position in range(len(objectives))])
    weights = wishes.weights * others if (wishes.weights * others).any() else others.astype(float)
    if others.any():
        weights *= max(1 - math.fsum(shares.values()), 0.0) / weights.sum()
    weights[list(shares)] = list(shares.values())
    names = (objective.name for objective in objectives)
    return wishes_of(objectives, replace(choice, weights=dict(zip(names, weights.tolist(), strict=True))))


def _listed_weights(objectives: Sequence[Objective], text: str) -> dict[str, float]:
    names, weights = [objective.name for objective in objectives], [float(each) for each in text.split("/")]
    if len(weights) != len(names):
        message = f"The weights {quoted(text)} must be {len(names)} numbers: {'/'.join(names)}."
        raise InvalidInput([Problem(message, value=text)])
    return dict(zip(names, weights, strict=True))


def _with_price(study: Study, typed: str, price: float) -> Study:
    known = [measure for measure in study.measures if measure != "cost"]
    measure = typed if typed in known else next((each for each in known if keyword(each) == keyword(typed)), None)
    if measure is None:
        message = f"{quoted(typed)} is not a measure of this study that can have a price."
        raise InvalidInput([Problem(message, value=typed, suggestion=suggest(typed, known))])
    table = study.table("measures")
    prices = table.corners("price").copy()
    prices[np.array([name == measure for name in table.names("measure")], dtype=bool)] = np.nan
    table = replace(
        table,
        rows=np.append(table.rows, table.rows.max(initial=1) + 1),
        text={"measure": (*table.names("measure"), measure), "unit": (*table.names("unit"), None)},
        numbers={"price": np.vstack([prices, np.full(4, price)])},
    )
    return replace(study, tables={**study.tables, "measures": table})
