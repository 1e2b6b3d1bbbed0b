"""An answer's page: one file that holds its data, scripts, styles and borders, and so works offline."""

import json
from importlib.util import find_spec
from pathlib import Path

from loopwright.report.narrative.amounts import with_exact_figures
from loopwright.report.narrative.today import baseline_basis, breach_lines
from loopwright.report.narrative.wording import caveat, explanation, headline, question
from loopwright.report.page.assets import BORDERS, asset, scripts, styles
from loopwright.report.page.choices import plan_names, site_groups
from loopwright.report.page.data import page_data
from loopwright.report.page.grids import (
    choices_grid,
    comparison_grid,
    designs_grid,
    payoff_grid,
    satisfaction_grid,
)
from loopwright.report.page.recommendation import recommendation, recommendation_title
from loopwright.report.page.tornado import tornado
from loopwright.results.appraisal import Appraisal
from loopwright.results.ranking import Ranking
from loopwright.results.result import Result
from loopwright.study.network import Network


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

        template, values = "ranking", {"script": _brief_script(), **ranking_values(answer)}
    environment = Environment(
        loader=FunctionLoader(lambda name: asset(name if "/" in name else f"templates/{name}")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["decimals"] = lambda value, places=3: "" if value is None else f"{value:z.{places}f}"
    environment.filters["amounts"] = with_exact_figures
    style = styles("report", "amounts", "tornado")
    shared = {"style": style, "warnings": answer.warnings, "caveat": caveat(answer.warnings)}
    return environment.get_template(f"{template}.html.jinja").render(study_name=study_name, **shared, **values)


def _brief_script() -> str:
    return scripts("basics", "elements", "fitting", "printing")


def _catchment_script() -> str:
    drawing = _brief_script() + scripts("basics", "labels", "plots")
    return drawing + scripts("map", "camera", "geography", "layouts", "catchments")


def _result_script() -> str:
    parts = (
        _brief_script(),
        scripts("basics", "labels", "plots", "amounts"),
        scripts("map", "camera", "schematic", "sites", "geography", "layouts", "directions", "flows", "map"),
        scripts("plan", "sankey", "breakdown", "periods", "timeline", "cash", "promises", "filters"),
        scripts("plan", "differences", "insights", "tables"),
        scripts("tradeoffs", "grids", "charts", "front", "sweep"),
        asset("scripts/report.js"),
    )
    return "".join(parts)


def _result_values(result: Result, network: Network | None) -> dict[str, object]:
    return {
        "result": result,
        "title": headline(result),
        "question": question(result),
        "explanation": explanation(result),
        "plan_style": styles("decision"),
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
    return _scripted(
        data, _result_script(), has_coordinates=any(site["latitude"] is not None for site in data["sites"])
    )


def _scripted(data: object, script: str, *, has_coordinates: bool) -> dict[str, str]:
    return {
        # No name can end the script element, or open a comment in it, without a literal "<".
        "data": json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        "borders": asset(BORDERS) if has_coordinates else "null",
        "plotly": _plotly_script(),
        "script": script,
    }


def _plotly_script() -> str:
    """Read from the package's folder, because importing plotly takes longer than solving a small study."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The report needs the package plotly.", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _appraisal_values(appraisal: Appraisal) -> dict[str, object]:
    from loopwright.report.page.appraisal import appraisal_values, catchment_data

    if (data := catchment_data(appraisal)) is None:
        return {"map": None, "script": _brief_script(), **appraisal_values(appraisal)}
    drawn = _scripted(data, _catchment_script(), has_coordinates=data["catchments"][0]["latitude"] is not None)
    return {"map": drawn, "script": drawn["script"], **appraisal_values(appraisal)}
