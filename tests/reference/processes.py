"""Processes, which turn inputs into outputs."""

from itertools import product

from tests.reference.model import Model, Place
from tests.reference.study import Study


def run_processes(model: Model) -> None:
    study = model.study
    for process, site, period in product(study.processes, study.sites, study.periods):
        cover = study.cover("processes", process=process, site=site, period=period)
        if not cover:
            continue
        activity = model.quantity(site, period, None, cover.resource("capacity"))
        model.charge(cover, Place(site, period), activity)
        model.charge_use(cover, Place(site, period), [activity])
        inputs, outputs = _recipe(study, process, site, period)
        for item, amount in inputs.items():
            model.move("used" if outputs else "used up", Place(site, period, item), amount * activity)
        for item, amount in outputs.items():
            model.move("made", Place(site, period, item), amount * activity)


def _recipe(study: Study, process: str, site: str, period: str) -> tuple[dict[str, float], dict[str, float]]:
    inputs, outputs, takes_the_rest = {}, {}, None
    for item in study.items:
        cover = study.cover("recipes", process=process, item=item, site=site, period=period)
        if amount := cover.coefficient("input"):
            inputs[item] = amount
        if cover.cell("output") == "rest":
            takes_the_rest = item
        elif amount := cover.coefficient("output"):
            outputs[item] = amount
    if takes_the_rest:
        outputs[takes_the_rest] = sum(inputs.values()) - sum(outputs.values())
    return inputs, outputs
