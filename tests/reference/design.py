"""Which sites are open, and what opening and closing them is charged."""

from tests.reference.milp import total
from tests.reference.model import Model, Place


def open_sites(model: Model) -> None:
    for site in model.study.sites:
        _open_site(model, site)


def _open_site(model: Model, site: str) -> None:
    study = model.study
    first_status = study.cover("sites", site=site, period=study.periods[0]).cell("status")
    was_open = total([1 if first_status in ("existing", "open") else 0])
    changes = []
    for period in study.periods:
        cover, place = study.cover("sites", site=site, period=period), Place(site, period)
        is_open = model.open[site, period] = model.decision("open", site, period)
        opens = model.opens[site, period] = model.decision("opens", site, period)
        closes = model.decision("closes", site, period)
        model.equal(is_open - was_open, opens - closes)
        model.at_most(opens + closes, 1)
        if cover.cell("status") in ("open", "closed"):
            model.equal(is_open, 1 if cover.cell("status") == "open" else 0)
        model.charge(cover, place, is_open, "fixed_")
        model.charge(cover, place, opens, "opening_")
        model.charge(cover, place, closes, "closing_")
        changes.append(opens + closes)
        was_open = is_open

    allowed = study.settings.get("design_changes", "none")
    if allowed == "none":
        model.equal(total(changes[1:]), 0)
    elif allowed == "once":
        model.at_most(total(changes), 1)
