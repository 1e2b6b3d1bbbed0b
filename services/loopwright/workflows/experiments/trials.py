"""Runs methods on one instance under equal terms, and measures their fronts on one scale."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.evolver.settings import Evolution
from loopwright.execution.clock import Clock
from loopwright.fronts import metrics
from loopwright.fronts.distance import proved_distance
from loopwright.fronts.dominance import nondominated
from loopwright.results.appraisal import Appraisal, AppraisalFigures, Kind
from loopwright.results.result import Row, Status
from loopwright.solver.task import SolveStatus
from loopwright.workflows.multiobjective.problem import Front, Instance, proof_arrays
from loopwright.workflows.multiobjective.setup import described, search_deadline
from loopwright.workflows.options import MAX_SEED
from loopwright.workflows.pareto.workflow import find_front
from loopwright.workflows.setup.results import rounded_or_none

_HOPELESS = ("infeasible", "unbounded")
_LP_NOISE = 1e-7


@dataclass(frozen=True)
class Treatment:
    name: str
    method: str
    evolution: Evolution


@dataclass(frozen=True)
class Run:
    treatment: str
    seed: int
    status: SolveStatus
    losses: Floats
    """Of its verified plans."""
    seconds: float
    warnings: tuple[str, ...] = ()
    gap: float | None = None
    """How far at most the true front lies from its plans, as a share of their ranges."""


def run_trials(
    instance: Instance, treatments: Sequence[Treatment], seeds: range, points: int, deadline: float
) -> list[Run]:
    """Each treatment with each seed (from the instance's on), one run at a time on all cores, in equal shares of time.

    The seeds go round by round, so a stop leaves the treatments about level. The run that it cuts short is left out.
    """
    # Each round has another treatment first, so that no one always pays for a cold start.
    turns = [(seed, treatments[(seed + place) % len(treatments)]) for seed in seeds for place in range(len(treatments))]
    share = (deadline - time.monotonic()) / len(turns)
    runs: list[Run] = []
    for offset, treatment in turns:
        now = time.monotonic()
        if instance.stopped or now >= deadline:
            break
        clock = Clock(now, min(share, (deadline - now) / (len(turns) - len(runs))))
        seed = (instance.seed + offset) % (MAX_SEED + 1)
        instance.tell(f"run {len(runs) + 1:,} of {len(turns):,}: {treatment.name}, seed {seed}")
        quiet = replace(instance.context, clock=clock, tell=lambda _: None)
        ends = search_deadline(quiet, instance.network, plans=points)
        run = _run(replace(instance, context=quiet, seed=seed, deadline=ends), treatment, points)
        if instance.stopped:
            break
        runs.append(run)
        if run.status in _HOPELESS:
            break
    return runs


def _run(instance: Instance, treatment: Treatment, points: int) -> Run:
    started = time.monotonic()
    front = find_front(instance, treatment.method, points, treatment.evolution)
    seconds = time.monotonic() - started
    for point in front.points:
        described(instance, point)
    return Run(
        treatment=treatment.name,
        seed=instance.seed,
        status=front.status,
        losses=instance.losses(front.points),
        seconds=seconds,
        warnings=front.warnings,
        gap=_gap(instance, front),
    )


def _gap(instance: Instance, front: Front) -> float | None:
    if not front.points:
        return None
    losses = instance.losses(front.points)
    proofs = proof_arrays(front.distinct_proofs, len(instance.objectives))
    return rounded_or_none(proved_distance(losses, *proofs, losses.min(axis=0), losses.max(axis=0)))


def measured(runs: Sequence[Run]) -> list[Row]:
    """Each run's metrics, against the best of all their points together. At least one run must have a point."""
    pooled = np.vstack([run.losses for run in runs])
    best = pooled[nondominated(pooled, _LP_NOISE)]
    scale = best.min(axis=0), best.max(axis=0)
    whole = metrics.hypervolume(best, *scale)
    rows: list[Row] = []
    for run in runs:
        found = len(run.losses)
        figures = {
            "hypervolume": metrics.hypervolume(run.losses, *scale) / whole,
            "igd": metrics.igd(run.losses, best, *scale) if found else None,
            # Two points are always evenly spaced, which is no merit.
            "spacing": metrics.spacing(run.losses, *scale) if found > 2 else None,
            "mean_ideal_distance": metrics.mean_ideal_distance(run.losses, *scale) if found else None,
            "diversity": metrics.diversity(run.losses, *scale) if found else None,
        }
        shown = {name: None if value is None else round(value, 7) for name, value in figures.items()}
        spent = {"points": found, "seconds": round(run.seconds, 3)}
        rows.append({"seed": run.seed, "status": run.status, **shown, **spent, "gap": run.gap})
    return rows


def has_plans(runs: Sequence[Run]) -> bool:
    return any(len(run.losses) for run in runs)


def trial_appraisal(kind: Kind, instance: Instance, runs: Sequence[Run], planned: int) -> Appraisal:
    """All that follows from how the runs ended. It is `optimal` only if each was made and proved its front."""
    warnings = [*map(str, instance.network.warnings), *(warning for run in runs for warning in run.warnings)]
    status: Status = "feasible" if has_plans(runs) else "cancelled" if instance.stopped else "no_solution"
    reason = "interrupted" if instance.stopped else "time_limit"
    if status != "feasible" and runs and runs[-1].status in _HOPELESS:
        status = reason = runs[-1].status
    elif len(runs) < planned:
        warnings.append(f"Only {len(runs):,} of the {planned:,} runs were made.")
    elif all(run.status == "optimal" for run in runs):
        status, reason = "optimal", "gap"
    if status == "feasible" and (empty := sum(not len(run.losses) for run in runs)):
        warnings.append(f"{empty:,} of the runs found no plan. Allow more time, or ask for fewer seeds.")
    figures: AppraisalFigures = {"runs": len(runs), "runs_planned": planned}
    return Appraisal(
        kind, status, reason, seconds=instance.context.seconds, warnings=tuple(dict.fromkeys(warnings)), figures=figures
    )
