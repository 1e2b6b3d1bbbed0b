"""An answer's page: one file that holds its data, scripts, styles and borders, and so works offline."""

import json
from dataclasses import dataclass
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from loopwright.report.narrative.today import baseline_basis, breach_lines
from loopwright.report.narrative.wording import caveat, explanation, headline
from loopwright.report.page.choices import plan_names, site_groups
from loopwright.report.page.data import page_data
from loopwright.report.page.grids import (
    choices_grid,
    comparison_grid,
    designs_grid,
    payoff_grid,
    satisfaction_grid,
    tornado,
)
from loopwright.report.page.recommendation import recommendation, recommendation_title
from loopwright.results.appraisal import Appraisal
from loopwright.results.phrases import figure
from loopwright.results.ranking import Ranking
from loopwright.results.result import Result
from loopwright.study.network import Network

_SCRIPTS = (
    *("elements", "geography", "layouts", "directions", "flows", "map", "sankey", "breakdown", "differences"),
    *("insights", "tables", "grids", "charts", "front", "sweep", "printing", "report"),
)
"""In order: each uses what the earlier ones declare."""
_MOST_BANDS = 15


@dataclass(frozen=True)
class _Band:
    """A range of cost, and the Monte Carlo samples in it. Widths are percentages of the fullest band."""

    label: str
    count: int
    met_width: float
    short_width: float


def render_page(
    answer: Result | Appraisal | Ranking, network: Network | None = None, study_name: str | None = None
) -> str:
    """Values are escaped, unless a template marks them `safe`. Without a network, a result's map is a schematic."""
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    if isinstance(answer, Result):
        template, values = "report", _result_values(answer, network)
    elif isinstance(answer, Appraisal):
        template, values = "appraisal", _appraisal_values(answer)
    else:
        from loopwright.report.page.ranking import ranking_values

        template, values = "ranking", ranking_values(answer)
    environment = Environment(
        loader=FunctionLoader(_asset), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["decimals"] = lambda value, places=3: "" if value is None else f"{value:z.{places}f}"
    shared = {"style": _asset("report.css"), "warnings": answer.warnings, "caveat": caveat(answer.warnings)}
    return environment.get_template(f"{template}.html.jinja").render(study_name=study_name, **shared, **values)


def _asset(name: str) -> str:
    return (files("loopwright.report") / "assets" / name).read_text(encoding="utf-8")


def _result_values(result: Result, network: Network | None) -> dict[str, object]:
    return {
        "result": result,
        "title": headline(result),
        "explanation": explanation(result),
        "recommendation_title": recommendation_title(result),
        "recommendation": recommendation(result, network),
        "baseline_basis": result.baseline and baseline_basis(result.baseline),
        "breaches": breach_lines(result.baseline["breaches"]) if result.baseline else [],
        "choices": comparison_grid(result) or choices_grid(result),
        "designs": designs_grid(result),
        "tornado": tornado(result),
        "plan_names": plan_names(result),
        "site_groups": site_groups(result),
        "satisfaction": satisfaction_grid(result),
        "payoff": payoff_grid(result),
        **(_interactive_parts(result, network) if result.plans else {}),
    }


def _interactive_parts(result: Result, network: Network | None) -> dict[str, str]:
    data = page_data(result, network)
    return _scripted(data, _SCRIPTS, has_coordinates=any(site["latitude"] is not None for site in data["sites"]))


def _scripted(data: object, scripts: tuple[str, ...], *, has_coordinates: bool) -> dict[str, str]:
    return {
        # No name can end the script element, or open a comment in it, without a literal "<".
        "data": json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        "borders": _asset("world_50m.json") if has_coordinates else "null",
        "plotly": _plotly_script(),
        "script": "\n".join(_asset(f"{name}.js") for name in scripts),
    }


def _plotly_script() -> str:
    """Read from the package's folder, because importing plotly takes longer than solving a small study."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The report needs the package plotly.", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _appraisal_values(appraisal: Appraisal) -> dict[str, object]:
    from loopwright.report.narrative.appraisals import sections_of, title_of, verdict_of

    words = {"title": title_of(appraisal), "verdict": verdict_of(appraisal), "sections": sections_of(appraisal)}
    return {"appraisal": appraisal, "bands": _cost_bands(appraisal), "map": _catchment_map(appraisal), **words}


def _catchment_map(appraisal: Appraisal) -> dict[str, str] | None:
    """None unless there are customers, and the appraisal says where they are."""
    first = next(iter(appraisal.tables.get("catchments", ())), {})
    if first.get("latitude") is None and first.get("x") is None:
        return None
    data = {**appraisal.tables, "within": appraisal.figures.get("within_km")}
    scripts = ("elements", "geography", "layouts", "catchments")
    return _scripted(data, scripts, has_coordinates=first["latitude"] is not None)


def _cost_bands(appraisal: Appraisal) -> list[_Band]:
    samples = [row for row in appraisal.tables.get("futures", ()) if row["cost"] is not None]
    cost, met = np.array([row["cost"] for row in samples]), np.array([row["demand_met"] for row in samples], dtype=bool)
    if not samples or np.ptp(cost) <= 1e-9 * np.abs(cost).max():
        return []
    counts, edges = np.histogram(cost, min(int(len(cost) ** 0.5) + 1, _MOST_BANDS))
    served, scale = np.histogram(cost[met], edges)[0], 100 / counts.max()
    return [
        _Band(f"{figure(low)} to {figure(high)}", int(count), round(full * scale, 1), round((count - full) * scale, 1))
        for low, high, count, full in zip(edges, edges[1:], counts, served, strict=False)
    ]
