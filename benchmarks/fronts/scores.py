"""Scores fronts against each other. It shares no code with Loopwright's own metrics."""

from collections.abc import Sequence

import moocore
import numpy as np

from benchmarks.fronts.model import spans
from benchmarks.fronts.runs import Run
from loopwright.arrays import Floats

_REFERENCE = 1.1
_NOISE = 1e-7


def front_of(runs: Sequence[Run]) -> Floats:
    """The losses of their plans, without the dominated and the repeated. Ten digits count."""
    losses = np.array([[float(f"{loss:.10g}") for loss in plan] for run in runs for plan in run.losses])
    return losses[moocore.is_nondominated(losses)] if len(losses) else losses


def hypervolume_share(front: Floats, standard: Floats) -> float | None:
    """Both are scaled so that the standard spans 0 to 1, with the reference point at 1.1."""
    if not len(standard):
        return None
    if not len(front):
        return 0.0
    best, span = standard.min(axis=0), spans(standard)
    own, whole = (moocore.hypervolume((each - best) / span, ref=_REFERENCE) for each in (front, standard))
    return float(own / whole)


def extreme_gaps(front: Floats, standard: Floats) -> Floats | None:
    """How far each objective's best falls short of the standard's, as a share of that, or of its range at zero."""
    if not len(front) or not len(standard):
        return None
    best, span = standard.min(axis=0), spans(standard)
    gaps: Floats = (front.min(axis=0) - best) / np.where(abs(best) > 1e-9 * span, abs(best), span)
    return gaps


def dominated_by(front: Floats, plan: Floats) -> Floats:
    """For each point that the plan dominates, by how much on each objective, as a share of the front's range."""
    gains = (front - plan) / spans(front)
    return np.asarray(gains[(gains >= -_NOISE).all(axis=1) & (gains > _NOISE).any(axis=1)].clip(0))
