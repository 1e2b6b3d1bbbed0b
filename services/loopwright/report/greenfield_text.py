"""Proposed sites in words, for the terminal and the page alike."""

from collections.abc import Iterator

from loopwright.plans.appraisal import Appraisal
from loopwright.report.section import Section
from loopwright.report.wording import counted, figure

_MOST_SITES = 60


def greenfield_verdict(appraisal: Appraisal) -> str:
    sites, customers = appraisal.tables["sites"], appraisal.tables["catchments"]
    verdict = f"{counted(len(sites), 'site')} for {counted(len(customers), 'customer')}."
    demand = sum(row["demand"] for row in customers)
    if not demand:
        return verdict
    mean, most = sum(row["demand"] * row["km"] for row in customers) / demand, max(row["km"] for row in customers)
    return f"{verdict} Demand lies {mean:,.1f} km from its site on average, and {most:,.1f} km at most."


def greenfield_sections(appraisal: Appraisal) -> Iterator[Section]:
    sites = appraisal.tables["sites"]
    lines = [
        (
            row["site"],
            row["near"] or "",
            f"{row['latitude']:.3f}",
            f"{row['longitude']:.3f}",
            figure(row["demand"]),
            f"{row['customers']:,}",
            *("" if row[column] is None else f"{row[column]:,.1f}" for column in ("mean_km", "most_km")),
        )
        for row in sites[:_MOST_SITES]
    ]
    cut = (f"These are the first {_MOST_SITES} of {len(sites):,}.",) if len(sites) > _MOST_SITES else ()
    yield Section(
        "Sites",
        lines,
        (*cut, "These follow from geography alone. Add them to the study's sites with their costs, and solve it."),
        ("site", "near", "latitude", "longitude", "demand", "customers", "mean km", "most km"),
    )
