"""What the terminal, the workbook and the page say of a front's designs, and of how well its plans serve.

A result of an earlier release has neither, and then all of these are empty.
"""

from collections.abc import Sequence
from itertools import groupby

from loopwright.results.phrases import figure_range, listed
from loopwright.results.records import FrontDesign, FrontSummary
from loopwright.results.result import Result

REMARKS = {
    "above the hull": "Above the hull: at any price, some other plan is a better buy.",
    "serves less": "Serves less: it delivers or collects less than the cheapest plan, so it is not recommended.",
}
_MOST_DESIGNS = 8
_MOST_NAMES = 3
_MOST_RUNS = 3


def design_name(position: int) -> str:
    """A to Z, then AA: letters, since plans have the numbers."""
    rest, letter = divmod(position, 26)
    return (design_name(rest - 1) if rest else "") + chr(ord("A") + letter)


def design_names(front: FrontSummary) -> dict[int, str]:
    """By the position of a plan."""
    return {plan: design_name(at) for at, design in enumerate(front.get("designs", ())) for plan in design["plans"]}


def shares_plans(front: FrontSummary) -> bool:
    """Whether naming designs tells more than the list of plans does."""
    return any(len(design["plans"]) > 1 for design in front.get("designs", ()))


def main_designs(front: FrontSummary) -> list[int]:
    """The positions of a handful: the recommended one, the ends, and an even spread of those that are a good buy."""
    designs = front.get("designs", [])
    if len(designs) <= _MOST_DESIGNS:
        return list(range(len(designs)))
    points = front["points"]
    musts = {0, front["knee"], len(points) - 1}
    shown = [at for at, design in enumerate(designs) if musts.intersection(design["plans"])]

    def merit(at: int) -> tuple[bool, int]:
        good = any(points[plan]["supported"] and not points[plan]["serves_less"] for plan in designs[at]["plans"])
        return good, len(designs[at]["plans"]) * min(abs(designs[at]["lead"] - designs[to]["lead"]) for to in shown)

    while len(shown) < _MOST_DESIGNS:
        shown.append(max((at for at in range(len(designs)) if at not in shown), key=merit))
    return sorted(shown)


def plan_numbers(positions: Sequence[int]) -> str:
    """Such as "1-4, 7"."""
    runs = [[at + 1 for _, at in run] for _, run in groupby(enumerate(positions), lambda pair: pair[1] - pair[0])]
    if len(runs) > _MOST_RUNS:
        return f"{len(positions):,} of {runs[0][0]}-{runs[-1][-1]}"
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def design_range(result: Result, design: FrontDesign, objective: str) -> str:
    values = [result.plans[plan].objectives[objective] for plan in design["plans"]]
    return figure_range(min(values), max(values))


def site_differences(front: FrontSummary, design: FrontDesign) -> tuple[list[str], list[str]]:
    """The sites that it opens and the recommended design does not, and the reverse."""
    base = next(each["sites"] for each in front["designs"] if front["knee"] in each["plans"])
    return [site for site in design["sites"] if site not in base], [s for s in base if s not in design["sites"]]


def design_difference(front: FrontSummary, design: FrontDesign) -> str:
    """In words, against the recommended design."""
    if front["knee"] in design["plans"]:
        return "recommended"
    parts = zip(("with", "without"), site_differences(front, design), strict=True)
    words = "; ".join(f"{word} {listed(sites, _MOST_NAMES)}" for word, sites in parts if sites)
    return words or "the same sites, with other options, machines or timing"


def service_columns(front: FrontSummary) -> dict[str, list[float]]:
    """Each plan's shares, under their headings, where the study allows a shortfall."""
    points = front.get("points", [])
    columns = {
        "demand met": [share for point in points if (share := point["demand_met"]) is not None],
        "returns collected": [share for point in points if (share := point["returns_collected"]) is not None],
    }
    return {heading: shares for heading, shares in columns.items() if shares}


def plan_remarks(front: FrontSummary) -> dict[int, str]:
    """By position, why a plan is not one to recommend."""
    return {
        at: "serves less" if point["serves_less"] else "above the hull"
        for at, point in enumerate(front.get("points", ()))
        if point["serves_less"] or not point["supported"]
    }
