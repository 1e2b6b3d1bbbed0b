"""pymoo's NSGA-II on the priority encoding.

The genome fixes the design, and an LP finds the best flows for its weights. Whole numbers that are left, such as
assignments and machines, are rounded up, or else found by a short MILP. A design that cannot carry the demand opens
more sites. Every plan that passes the check counts, and not only those of the last population.
"""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from benchmarks.back_ends import load_highs
from benchmarks.fronts.model import Found, Model, minimise, spans
from benchmarks.fronts.priorities import Encoding
from loopwright.arrays import Floats

_POPULATION = 40
"""A minute allows hundreds or thousands of LPs, which pymoo's usual 100 would spend on too few generations."""
_REPAIRS = ((0.0, False), (0.3, False), (0.6, True), (1.0, True))
"""How far to widen the design, and whether the solver may pick the options."""
_TRIALS = 2
_MILP_GAP, _MILP_SHARE = 0.01, 0.05


def pymoo_search(model: Model, seconds: float, threads: int, found: Found, generations: int | None = None) -> None:
    deadline, encoding, local = time.monotonic() + seconds, Encoding(model), threading.local()
    span = _Decoder(model, encoding, deadline, threads).relaxed_spans()

    def evaluate(genome: Floats) -> Floats:
        if not hasattr(local, "decoder"):
            local.decoder = _Decoder(model, encoding, deadline, min(threads, 1))
        losses: Floats | None = local.decoder.decode(genome, encoding.weights(genome) / span)
        if losses is None:
            return np.full(len(span), np.inf)
        found(losses)
        return losses

    search = NSGA2(pop_size=_POPULATION)
    problem = Problem(n_var=encoding.length, n_obj=len(span), n_ieq_constr=1, xl=0.0, xu=1.0)
    search.setup(problem, termination=NoTermination(), seed=0)
    done = 0
    # HiGHS releases the interpreter's lock, so threads use all the cores.
    with ThreadPoolExecutor(max(threads, 1)) as pool:
        while time.monotonic() < deadline and done != generations and (offspring := search.ask()) is not None:
            losses = np.array(list(pool.map(evaluate, offspring.get("X"))))
            offspring.set("F", losses, "G", np.isinf(losses[:, :1]) * 1.0)
            search.tell(infills=offspring)
            done += 1


class _Decoder:
    def __init__(self, model: Model, encoding: Encoding, deadline: float, threads: int) -> None:
        self._model, self._encoding, self._deadline = model, encoding, deadline
        self._milp_seconds = _MILP_SHARE * (deadline - time.monotonic())
        self._threads = threads
        self._seconds: tuple[list[float], list[float]] = ([], [])
        self._relaxed = load_highs(model.milp, threads)
        self._relaxed.setOptionValue("solve_relaxation", True)

    @cached_property
    def _whole(self) -> Any:
        return load_highs(self._model.milp, self._threads, _MILP_GAP)

    def relaxed_spans(self) -> Floats:
        """From the relaxation's payoff table, to put the weights on one scale."""
        milp, costs = self._model.milp, self._model.costs
        ends = [self._solve(self._relaxed, cost, milp.lower, milp.upper, 2 * self._milp_seconds) for cost in costs]
        payoff = [costs @ end for end in ends if end is not None]
        return spans(np.array(payoff or [abs(costs).sum(axis=1)]))

    def decode(self, genome: Floats, weights: Floats) -> Floats | None:
        """Presolving anew beats the last basis on some studies, so the way that has been quicker so far is taken."""
        warm, cold = self._seconds
        anew = len(cold) <= len(warm) if len(warm) < _TRIALS else bool(np.mean(cold) < np.mean(warm))
        if anew:
            self._relaxed.clearSolver()
        start = time.thread_time()
        losses = self._repair(genome, weights @ self._model.costs)
        self._seconds[anew].append(time.thread_time() - start)
        return losses

    def _repair(self, genome: Floats, cost: Floats) -> Floats | None:
        for repair in _REPAIRS:
            if time.monotonic() >= self._deadline:
                break
            lower, upper = self._encoding.bounds(genome, *repair)
            relaxed = self._solve(self._relaxed, cost, lower, upper)
            if relaxed is not None and (losses := self._complete(relaxed, cost, lower, upper)) is not None:
                return losses
        return None

    def _complete(self, relaxed: Floats, cost: Floats, lower: Floats, upper: Floats) -> Floats | None:
        integer, check = self._model.milp.integer, self._model.checked_losses
        whole = np.ceil(relaxed - 1e-9)
        if np.all((whole - relaxed)[integer] < 1e-6):
            return check(relaxed)
        plan = self._solve(self._relaxed, cost, np.where(integer, whole, lower), np.where(integer, whole, upper))
        if plan is None:
            plan = self._solve(self._whole, cost, lower, upper, self._milp_seconds)
        return None if plan is None else check(plan)

    def _solve(self, highs: Any, cost: Floats, lower: Floats, upper: Floats, seconds: float = np.inf) -> Floats | None:
        highs.changeColsBounds(len(cost), np.arange(len(cost), dtype=np.int32), lower, upper)
        return minimise(highs, cost, min(seconds, self._deadline - time.monotonic()))
