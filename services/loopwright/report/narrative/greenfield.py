"""What the proposals of greenfield say in words and a table."""

from collections.abc import Iterator

from loopwright.report.narrative.briefs import Brief, why_ended
from loopwright.report.narrative.wording import TitledTable
from loopwright.results.appraisal import Appraisal, AppraisalFigures
from loopwright.results.phrases import counted, figure, listed, share_text
from loopwright.results.records import Row

_MOST_NAMED = 8


def greenfield_brief(appraisal: Appraisal) -> Brief:
    figures, sites, customers = appraisal.figures, appraisal.tables["sites"], appraisal.tables["catchments"]
    new = [row.get("town") or row["near"] for row in sites if not row.get("held")]
    held = len(sites) - len(new)
    subject = f"{counted(len(new), 'new site')} and {held:,} held" if held else counted(len(sites), "site")
    places = f": {'the new ones ' if held else ''}near {listed(new, _MOST_NAMED)}" if new else ""
    answer = [f"{subject} for {counted(len(customers), 'customer')}{places}."]
    certainty = why_ended(appraisal)
    if "within_km" in figures:
        answer.append(f"{share_text(figures['share'])} of demand is within {figure(figures['within_km'])} km.")
        first, *rest = _coverage(figures)
        # A share that is missed belongs to the answer.
        (answer if "most_share" in figures else certainty).append(first)
        certainty += rest
    if demand := sum(row["demand"] for row in customers):
        mean, most = sum(row["demand"] * row["km"] for row in customers) / demand, max(row["km"] for row in customers)
        answer.append(f"Demand lies {mean:,.1f} km from its site on average, and {most:,.1f} km at most.")
    if new:
        certainty.append("The places come from a heuristic search, and are not proved to be the closest to the demand.")
        certainty.append(
            "They follow from geography alone. Add them to the study's sites with their costs, and solve it."
        )
    return Brief(answer, certainty)


def _coverage(figures: AppraisalFigures) -> Iterator[str]:
    wanted, fewest = f"{100 * figures['share_wanted']:.10g}%", figures["fewest"]
    where = "wherever they lie"
    if "candidates" in figures:
        where = f"if they lie at {counted(int(figures['candidates']), 'candidate place')} of customers"
    if "most_share" in figures:
        if figures["most_share"] <= figures["share"] + 1e-6:
            yield f"That is short of {wanted}, and proved the most that so many sites reach, {where}."
        else:
            bound = share_text(figures["most_share"])
            yield f"That is short of {wanted}, and not proved the most that so many sites reach."
            yield f"They can reach no more than {bound}, {where}."
        if fewest > figures["sites"]:
            yield f"{wanted} then takes at least {counted(int(fewest), 'new site')}."
    elif not figures["sites"]:
        yield f"{wanted} takes no new site."
    elif fewest == figures["sites"]:
        yield f"It is proved that no fewer sites reach {wanted}, {where}."
    else:
        yield f"The count is not proved least: {wanted} takes at least {counted(int(fewest), 'new site')}, {where}."


def greenfield_sections(appraisal: Appraisal) -> Iterator[TitledTable]:
    sites = appraisal.tables["sites"]
    axes = ("x", "y") if sites[0]["latitude"] is None else ("latitude", "longitude")
    yield TitledTable(
        "Sites",
        [_line(number, row, axes) for number, row in enumerate(sites, 1)],
        header=("site", *axes, "demand", "customers", "mean km", "most km"),
    )


def _line(number: int, row: Row, axes: tuple[str, str]) -> tuple[str, ...]:
    return (
        f"{number}. {row['site']}{' (held)' if row.get('held') else ''}",
        *(f"{row[axis]:.3f}" for axis in axes),
        figure(row["demand"]),
        f"{row['customers']:,}",
        *("" if row[column] is None else f"{row[column]:,.1f}" for column in ("mean_km", "most_km")),
    )
