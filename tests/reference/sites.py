"""What holds at each site once all movements are known: balances, throughput and storage."""

from itertools import product

from tests.reference.milp import total
from tests.reference.model import Model, Place

COMING = ("bought", "made", "received", "collected", "stock before")
LEAVING = ("shipped", "delivered", "sent to outlets", "used up")
GOING = (*LEAVING, "used", "stock after")


def balance(model: Model) -> None:
    study = model.study
    for site in study.sites:
        pairs = [(COMING, GOING)]
        if study.is_customer(site):
            pairs = [(["received"], ["delivered"]), (["collected"], ["shipped"])]
        for item, period, (coming, going) in product(study.items, study.periods, pairs):
            model.equal(model.moved(site, item, period, *coming), model.moved(site, item, period, *going))


def count_throughput(model: Model) -> None:
    study = model.study
    for site, period in product(study.sites, study.periods):
        cover = study.cover("sites", site=site, period=period)
        leaving = {item: model.moved(site, item, period, *LEAVING) for item in study.items}
        for item, amount in leaving.items():
            model.charge(cover, Place(site, period, item), amount)
        volume = total(study.volume(item) * amount for item, amount in leaving.items())
        model.at_most(volume, cover.resource("capacity"))
        model.at_most(cover.requirement("min_throughput") * model.open[site, period], volume)
        stored = total(study.volume(item) * model.moved(site, item, period, "stock after") for item in study.items)
        model.at_most(stored, cover.resource("storage"))
