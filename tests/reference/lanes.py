"""Shipping: which lanes exist, what they charge, what they share, and who may use only one."""

import math
from dataclasses import replace
from itertools import permutations, product

from tests.reference.milp import total
from tests.reference.model import Model, Place
from tests.reference.study import Cover, Study

EARTH_RADIUS = 6371.0088


def ship(model: Model) -> None:
    study = model.study
    for origin, destination in permutations(study.sites, 2):
        for mode in study.modes:
            # Rows may not disagree even about a distance that no lane needs.
            study.cover("distances", origin=origin, destination=destination, mode=mode).cell("distance")
        rows = [row for _, row in study.cover("lanes", origin=origin, destination=destination).rows]
        for mode, period in product(study.modes, study.periods) if rows else []:
            route = Place(origin, period, None, destination, mode)
            for item in study.items:
                _ship_item(model, replace(route, item=item), _cover(study, rows, route, item=item))
            for scope in dict.fromkeys(row.get("item") for row in rows):
                same_scope = [row for row in rows if row.get("item") == scope]
                _share_link(model, replace(route, item=scope), _cover(study, same_scope, route))


def keep_to_one_partner(model: Model) -> None:
    study = model.study
    for_all_periods = study.settings.get("assignments") == "horizon"
    gets_offers = {(way.site, way.period) for way in model.responses}
    choices = []
    for lane, amount in [*model.shipped.items(), *model.responses.items()]:
        ends = [("single_destination", lane.site, lane.destination)]
        if amount is not model.responses.get(lane):
            ends.append(("single_source", lane.destination, lane.site))
        for column, site, partner in ends:
            rule = study.cover("sites", site=site, period=lane.period).cell(column, "no")
            if rule == "no" and column == "single_destination" and (site, lane.period) in gets_offers:
                rule = "yes"
            if rule != "no":
                item = lane.item if rule == "per item" else None
                choices.append((column, site, item, None if for_all_periods else lane.period))
                model.needs(amount, model.decision(*choices[-1], partner))
    for choice in dict.fromkeys(choices):
        model.at_most(total(model.decisions(*choice)), 1)


def _cover(study: Study, rows: list[dict], route: Place, **more) -> Cover:
    return study.among(
        rows, origin=route.site, destination=route.destination, mode=route.mode, period=route.period, **more
    )


def _ship_item(model: Model, lane: Place, cover: Cover) -> None:
    study = model.study
    # Looked up first, since rows may not disagree even about a lane that is then taken out.
    for measure in study.measures:
        cover.cell(measure)
    if not cover or cover.cell("allowed") == "no":
        return
    if cover.resource("max_distance") < math.inf and _distance(study, lane) > cover.resource("max_distance"):
        return
    amount = model.shipped[lane] = model.quantity(lane.site, lane.period, lane.item, math.inf)
    model.needs(amount, model.open[lane.destination, lane.period])
    model.carry(("lane",), lane, amount)
    model.move("shipped", lane, amount)
    model.move("received", Place(lane.destination, lane.period, lane.item), amount)
    model.charge(cover, lane, amount)
    for measure in study.measures:
        if per_km := study.cover("modes", mode=lane.mode).coefficient(f"{measure}_per_km"):
            model.charges.append((measure, lane, per_km * _distance(study, lane) * study.weight(lane.item) * amount))


def _share_link(model: Model, link: Place, cover: Cover) -> None:
    lanes = [replace(link, item=item) for item in model.study.members(link.item)]
    amounts = [model.shipped[lane] for lane in lanes if lane in model.shipped]
    if cover and amounts:
        model.at_most(total(amounts), min(cover.resource("capacity"), model.most * len(amounts)))
        model.charge_use(("lane",), cover, link, lanes)


def _distance(study: Study, lane: Place) -> float:
    there, back = (
        study.cover("distances", origin=origin, destination=destination, mode=lane.mode).coefficient("distance", None)
        for origin, destination in [(lane.site, lane.destination), (lane.destination, lane.site)]
    )
    if there is not None or back is not None:
        return back if there is None else there
    chord = math.dist(_on_unit_sphere(study, lane.site), _on_unit_sphere(study, lane.destination))
    return 2 * math.asin(chord / 2) * EARTH_RADIUS * study.settings.get("circuity", 1)


def _on_unit_sphere(study: Study, site: str) -> tuple[float, float, float]:
    cover = study.cover("sites", site=site)
    north, east = math.radians(cover.cell("latitude")), math.radians(cover.cell("longitude"))
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)
