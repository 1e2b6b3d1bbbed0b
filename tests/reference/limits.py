"""Hard and soft limits on measures, flow and the number of open sites."""

import math

from tests.reference.milp import Linear, total
from tests.reference.model import Model, Place
from tests.reference.study import Study


def keep_limits(model: Model) -> None:
    study = model.study
    for limit in study.rows("limits"):
        cells = study.among([limit])
        least, most = cells.requirement("min", -math.inf), cells.resource("max")
        penalty = cells.coefficient("penalty", None)
        for periods in _spans(study, limit):
            amount, beyond = _amount(model, limit, periods), total([])
            if penalty is not None:
                beyond = model.variable()
                model.penalties.append(penalty * beyond)
            model.at_most(amount - beyond, most)
            model.at_most(least, amount + beyond)


def _spans(study: Study, limit: dict) -> list[list[str]]:
    period = limit.get("period")
    if period == "each" or (period is None and limit["what"] == "open_sites"):
        return [[each] for each in study.periods]
    return [study.periods if period is None else [period]]


def _amount(model: Model, limit: dict, periods: list[str]) -> Linear:
    def keep(place: Place) -> bool:
        return place.period in periods and _passes(model.study, limit, place)

    if limit["what"] == "open_sites" and "option" in limit:
        return total(
            has for (site, name, period), has in model.has_option.items() if keep(Place(site, period, option=name))
        )
    if limit["what"] == "open_sites":
        return total(is_open for (site, period), is_open in model.open.items() if keep(Place(site, period)))
    if limit["what"] == "flow":
        return total(amount for lane, amount in model.shipped.items() if keep(lane))
    return model.counted(limit["what"], keep)


def _passes(study: Study, limit: dict, place: Place) -> bool:
    if place.destination is None and limit.keys() & {"from", "to", "mode"}:
        return False
    if "option" in limit and place.option != limit["option"]:
        return False
    if "item" in limit and not (place.item and set(study.members(place.item)) <= set(study.members(limit["item"]))):
        return False
    keys = {"site": place.site, "origin": place.site, "destination": place.destination, "mode": place.mode}
    return bool(study.among([limit], **keys))
