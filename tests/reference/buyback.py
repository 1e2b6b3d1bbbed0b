"""Offers for returns, and the customers that take them."""

from dataclasses import replace
from itertools import product

from tests.reference.milp import Linear, total
from tests.reference.model import Model, Place
from tests.reference.study import Cover


def make_offers(model: Model) -> None:
    study = model.study
    for site, item, period in product(study.sites, study.items, study.periods):
        rows = [row for _, row in study.cover("buyback", site=site, item=item, period=period).rows]
        for customer in study.sites if rows else []:
            _respond(model, Place(customer, period, item, site), rows)
        model.at_most(total(model.decisions("offer", site, item, period)), model.open[site, period])
    for place in model.streams:
        model.at_most(total(model.decisions("response", place)), 1)


def _respond(model: Model, way: Place, rows: list[dict]) -> None:
    study, home = model.study, replace(way, destination=None)
    if not any(home in each.streams for each in model.scenarios) or not any(
        _lanes(each, way) for each in model.scenarios
    ):
        return
    by_price = any("from" in row for row in rows)
    handed_over, taken = [], []
    for level in dict.fromkeys(row["level"] for row in rows):
        keys = {"site": way.destination, "origin": way.site, "item": way.item, "period": way.period, "level": level}
        if not (cover := study.among(rows, **keys)):
            continue
        offer = round(cover.coefficient("price"), 9) if by_price else level
        taken.append(model.decision("response", home, way.destination, level))
        model.at_most(taken[-1], model.decision("offer", way.destination, way.item, way.period, offer))
        handed_over.append(_hand_over(model, way, cover, taken[-1]))
    if taken:
        model.responses[way] = total(taken)
        model.equal(total(_lanes(model, way)), total(handed_over))


def _lanes(model: Model, way: Place) -> list[Linear]:
    lanes = [replace(way, mode=mode) for mode in model.study.modes]
    return [model.shipped[lane] for lane in lanes if lane in model.shipped]


def _hand_over(model: Model, way: Place, cover: Cover, takes: Linear) -> Linear:
    parts = []
    for stream in model.streams.get(replace(way, destination=None), []):
        share = cover.requirement("share") * stream.arising
        parts.append(model.only_if(takes, model.round_down(share) if model.study.whole(way.item) else share))
        model.equal(model.only_if(takes, stream.collected), parts[-1])
    amount, buyer = total(parts), Place(way.destination, way.period, way.item)
    model.charge(cover, buyer, amount)
    model.charges.append(("cost", buyer, cover.coefficient("price") * amount))
    return amount
