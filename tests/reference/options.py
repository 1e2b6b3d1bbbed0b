"""Which option each site takes of each of its choices."""

from tests.reference.milp import total
from tests.reference.model import Model, Place
from tests.reference.study import Cover, Study


def options_of(study: Study, site: str) -> list[tuple[str, Cover]]:
    """Here, unlike in the product, an option's name must be its own within a site."""
    names = dict.fromkeys(row["option"] for _, row in study.cover("options", site=site).rows)
    return [(name, study.cover("options", site=site, option=name)) for name in names]


def choose_options(model: Model) -> None:
    study = model.study
    for site in study.sites:
        options = options_of(study, site)
        for name, cover in options:
            chosen = model.decision("option", site, cover.cell("choice"), name)
            for period in study.periods:
                place = Place(site, period, option=name)
                has = model.has_option[site, name, period] = model.only_if(chosen, model.open[site, period], 1)
                model.charge(cover, place, has, "fixed_")
                model.charge(cover, place, model.only_if(chosen, model.opens[site, period], 1), "opening_")
        # What a site that never opens has chosen counts for nothing.
        for choice in dict.fromkeys(cover.cell("choice") for _, cover in options):
            model.equal(total(model.decisions("option", site, choice)), 1)
