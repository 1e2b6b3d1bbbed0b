"""The greenfield workflow: propose candidate sites from where demand and returns lie."""

import time
from dataclasses import replace

import numpy as np

from loopwright.places.p_median import Placing, distinct, placed, search
from loopwright.problems import InvalidInput, Problem
from loopwright.results.appraisal import Appraisal, AppraisalFigures
from loopwright.study.reading.spelling import quoted
from loopwright.study.study import Study
from loopwright.workflows.greenfield.demand_points import DemandPoints, demand_points_of
from loopwright.workflows.greenfield.proposals import figures_of, tables_of
from loopwright.workflows.options import GreenfieldOptions, Request
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_study
from loopwright.workflows.setup.results import unread_appraisal

_SHARE_OF_TIME_FOR_PROOF = 0.8


def greenfield_study(source: StudySource, request: Request, options: GreenfieldOptions, context: Context) -> Appraisal:
    """It is `optimal` only if no fewer sites, wherever they lay, meet the goal. Cut short, it gives its best so far."""
    group, seed = options.group.strip(), int(request.seed)

    def read() -> tuple[Study, DemandPoints]:
        study = context.crisp(load_study(source, request.settings))
        return study, demand_points_of(study, options.hold)

    if (found := context.read(read)) is None:
        return unread_appraisal("greenfield", context)
    study, demand = found
    if group.casefold() in {name.casefold() for name in study.sites.members}:
        message = f"The group cannot be called {quoted(group)}, which is the name of a site."
        raise InvalidInput([Problem(message, value=group)])
    kilometres = demand.surface.scale * study.settings.circuity
    if options.within is None:
        _check_fit(demand, count := int(options.sites or 0))
        best, reach, finished = _closest(demand, count, seed, kilometres, context), AppraisalFigures(), True
    else:
        best, reach, finished = _covering(demand, options.within, options, seed, kilometres, context)
    figures = figures_of(demand, best, kilometres) | reach
    figures["gap"] = _gap(figures)
    warnings, reason = [str(problem) for problem in demand.warnings], None
    if not finished or _is_over(context):
        reason = "interrupted" if context.stop.is_set() else "time_limit"
        warnings.append("The search was cut short, so more time may find better places.")
    proved = "candidates" not in figures and "most_share" not in figures and figures.get("fewest") == figures["sites"]
    return Appraisal(
        "greenfield",
        "optimal" if proved else "feasible",
        stop_reason=reason,
        tables=tables_of(study, demand, best, group, kilometres),
        seconds=context.seconds,
        warnings=tuple(warnings),
        figures=figures,
    )


def _gap(figures: AppraisalFigures) -> float | None:
    """Of the count, or of the share if the sites are too few. None without a bound that holds for any place."""
    if "fewest" not in figures or "candidates" in figures:
        return None
    if "most_share" in figures:
        return round(figures["most_share"] / figures["share"] - 1, 6) if figures["share"] else None
    return round(1 - figures["fewest"] / figures["sites"], 6) if figures["sites"] else 0.0


def _is_over(context: Context) -> bool:
    return context.stop.is_set() or time.monotonic() > context.clock.deadline


def _check_fit(demand: DemandPoints, count: int) -> None:
    places = len(distinct(np.concatenate([demand.held, demand.points]))[0]) - len(distinct(demand.held)[0])
    if count > places:
        kind = "places with demand or returns" + (" and no held site" if len(demand.held) else "")
        message = f"{count:,} sites are more than the number of {kind}, which is {places:,}."
        raise InvalidInput([Problem(message, value=str(count), suggestion=f"Ask for {places:,} at most.")])


def _closest(demand: DemandPoints, count: int, seed: int, kilometres: float, context: Context) -> Placing:
    if not count:
        return placed(demand.points, demand.weight, demand.held)
    for trial, best in enumerate(search(demand.points, demand.weight, count, seed, demand.held), start=1):
        context.tell(f"trial {trial}: {best.total / demand.weight.sum() * kilometres:,.1f} km on average")
        if _is_over(context):
            break
    return best


def _covering(
    demand: DemandPoints, within: float, options: GreenfieldOptions, seed: int, kilometres: float, context: Context
) -> tuple[Placing, AppraisalFigures, bool]:
    """The placing, what it reaches, and whether the proof was finished."""
    from loopwright.solver.backends.highs import MipRun
    from loopwright.workflows.greenfield.covering import Goal, cover, drawn_in

    points, weight, fixed, now = demand.points, demand.weight, len(demand.held), time.monotonic()
    goal = kept = Goal(within / kilometres, float(options.share or 1))
    run = MipRun(context.clock.deadline, 0.0, seed, should_stop=context.stop.is_set)
    context.tell(f"covering the demand within {within:,g} km")
    proof = replace(run, deadline=now + _SHARE_OF_TIME_FOR_PROOF * (run.deadline - now))
    found = cover(points, weight, demand.held, goal, options.sites, proof)
    best = placed(points, weight, np.concatenate([demand.held, found.centres]))
    if goal.is_met(weight, goal.reaches(best.away)):
        finished = found.fewest >= len(found.centres)
    else:
        kept = Goal(goal.radius, goal.share_of(weight, goal.reaches(best.away)) - 1e-12)
        finished = kept.share >= (found.most_share or 0) - 1e-6
    # Many placings meet the goal with so many sites. Of those at hand, take the one that lies closest to the demand.
    best = drawn_in(points, weight, best.centres, fixed, kept, run)
    median = _closest(demand, len(found.centres), seed, kilometres, context)
    if median.total < best.total and kept.is_met(weight, kept.reaches(median.away)):
        best = median
    covered = goal.reaches(best.away)
    figures: AppraisalFigures = {
        "within_km": float(within),
        "share_wanted": goal.share,
        "share": round(goal.share_of(weight, covered), 12),
        "fewest": found.fewest,
    }
    if goal.is_met(weight, covered):
        # Sites that left the candidates' places can do better than any choice of those.
        figures["fewest"] = min(found.fewest, len(found.centres))
    else:
        figures["most_share"] = max(round(1.0 if found.most_share is None else found.most_share, 12), figures["share"])
    if found.candidates is not None:
        figures["candidates"] = found.candidates
    return best, figures, finished
