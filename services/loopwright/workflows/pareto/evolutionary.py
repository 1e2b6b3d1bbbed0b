"""A Pareto front by evolution: islands in batches of a few generations, with migration between the batches."""

import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Self

import numpy as np

from loopwright.arrays import Floats
from loopwright.evolver import checkpoint
from loopwright.evolver.archipelago import Archipelago
from loopwright.evolver.genome import Genome, Individual, losses_of, span_of
from loopwright.evolver.island import SELECTIONS, Island
from loopwright.evolver.settings import Evolution
from loopwright.evolver.variation import Breeder
from loopwright.execution.serialization import edition
from loopwright.execution.units import Service, Solve, UnitContext, Watch, is_small
from loopwright.fronts.dominance import nondominated
from loopwright.fronts.selection import thin
from loopwright.plans.plan import Hint
from loopwright.solver.task import Progress, SolveStatus, Task
from loopwright.study.network import Network, Objective
from loopwright.tables.atomic import clear_drafts
from loopwright.workflows.multiobjective.payoff_table import payoff_aim
from loopwright.workflows.multiobjective.problem import Front, Instance, Point
from loopwright.workflows.pareto.decoding import decoded
from loopwright.workflows.pareto.fingerprint import fingerprint


@dataclass(frozen=True)
class IslandOutcome:
    population: tuple[Individual, ...]
    found: tuple[Individual, ...] = ()
    genes: int = 0
    finished: bool = False
    cramped: bool = False
    """Whether a bound that is only an estimate may have held a plan back."""


@dataclass(frozen=True)
class Evolve:
    """Some generations on one island, or with none its founding. It starts a new decoder, so that no history counts."""

    network: Network
    objectives: tuple[Objective, ...]
    evolution: Evolution
    population: tuple[Individual, ...]
    span: Floats | None
    generations: int
    seed: tuple[int, ...]
    """The last is the island's number."""
    light: bool
    founders: tuple[tuple[Hint, Floats], ...] = ()
    """Earlier plans for the first population, each with its weights."""
    service: ClassVar[Service] = "evolver"

    def perform(self, context: UnitContext[IslandOutcome]) -> IslandOutcome:
        from loopwright.solver.decoder.warm import WarmDecoder, relaxed_extremes
        from loopwright.solver.formulate import formulate
        from loopwright.solver.hints import hinted_values

        formulation, span, settings = formulate(self.network, self.objectives), self.span, self.evolution
        if span is None:
            if not len(extremes := relaxed_extremes(formulation, context.deadline)):
                return IslandOutcome(self.population)
            span = span_of(extremes)
        signs, founding = np.array([each.sign for each in self.objectives]), not (self.generations and self.population)
        decoder = WarmDecoder(formulation, signs, span, context.deadline, founding)
        breeder = Breeder(
            decoder=decoder,
            span=span,
            crossover=settings.crossover,
            mutation=settings.mutation,
            random=np.random.default_rng(self.seed),
        )
        island = Island(self.population, settings.population, SELECTIONS[settings.method], breeder)
        outcome = IslandOutcome(self.population, genes=len(decoder.columns))
        given = [
            Genome(hinted_values(formulation, hint)[decoder.columns], weights, np.full(len(weights), np.inf))
            for hint, weights in self.founders
        ]
        for child in self._births(island, context) if self.generations else island.found(self.seed[-1], given):
            if child is not None:
                cramped = formulation.has_estimates and formulation.strains_estimates(
                    formulation.loaded(child.columns, child.values)
                )
                outcome = replace(outcome, found=(*outcome.found, child), cramped=outcome.cramped or cramped)
                context.keep(partial(_sifted, outcome))
            if context.stop.is_set() or time.monotonic() >= context.deadline:
                return _sifted(replace(outcome, population=island.population))
        return _sifted(replace(outcome, population=island.population, finished=True))

    def _births(self, island: Island, context: UnitContext[IslandOutcome]) -> Iterator[Individual | None]:
        """It reports once for each generation, with no figures, since one island's are not the run's."""
        for _ in range(self.generations):
            yield from island.breed()
            context.report(Progress(None, None, None))


def fitting(network: Network, objectives: tuple[Objective, ...], individuals: Iterable[Individual]) -> list[bool]:
    """Whether each is a feasible plan with the losses that it claims. Columns may differ between releases."""
    from loopwright.solver.formulate import formulate

    formulation = formulate(network, objectives)
    milp, signs = formulation.reduction.milp, np.array([each.sign for each in objectives])

    def fits(individual: Individual) -> bool:
        if individual.columns.max(initial=0) >= len(milp):
            return False
        values = formulation.loaded(individual.columns, individual.values)
        losses = np.array(formulation.values(values)) * signs
        bounded = np.allclose(values, np.clip(values, milp.lower, milp.upper), rtol=1e-6, atol=1e-6)
        return bounded and milp.holds(values) and np.allclose(losses, individual.losses, rtol=1e-6, atol=1e-9)

    return list(map(fits, individuals))


def _sifted(outcome: IslandOutcome) -> IslandOutcome:
    found = outcome.found
    return replace(outcome, found=tuple(found[each] for each in nondominated(losses_of(found)))) if found else outcome


_BATCH = 5
"""Generations between migrations."""
_ISLANDS = 4
_MOST_POINTS = 500
_TINY = 30
_GIANT = 150_000
"""Lanes. Beyond this, a relaxation is too slow a way to a first plan."""
_LANES_IN_MEMORY = 40_000_000


class Milestone(str):
    """A line of progress that keeps its figures, for a listener who wants them."""

    generation: int
    points: int
    best: dict[str, float]
    """Each objective's best value so far."""

    def __new__(cls, run: Archipelago, instance: Instance, generation: int) -> Self:
        points = len(run.archive)
        line = super().__new__(cls, f"Generation {generation}, plans on the front: {points}")
        values = (losses_of(run.archive).min(axis=0) * instance.signs + 0.0).tolist() if points else []
        line.generation, line.points = generation, points
        line.best = {objective.name: value for objective, value in zip(instance.objectives, values, strict=False)}
        return line

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def evolve_front(
    instance: Instance, evolution: Evolution, seeds: Sequence[Point] = (), points: int | None = None
) -> Front:
    """At most `points` plans, the seeds among them unless they are beaten. Nothing is proved of them."""
    lanes = len(instance.network.lanes)
    count = points or int(np.clip(_LANES_IN_MEMORY // (lanes + 1), 10, _MOST_POINTS))
    reserve = 0.3 + count * 1e-3 + lanes * (6e-6 + count * 3e-8)
    search = _Search(replace(instance, deadline=instance.deadline - min(reserve, instance.seconds_left / 3)), evolution)
    search.add(seeds)
    status = search.evolve()
    if status != "feasible":
        return Front(status)
    archive = search.run.archive
    chosen = sorted((archive[each] for each in thin(losses_of(archive), count)), key=lambda each: tuple(each.losses))
    found = search.points(chosen)
    return Front(
        "feasible" if found else "no_solution", found, warnings=tuple(search.warnings), generations=search.bred
    )


class _Search:
    def __init__(self, instance: Instance, evolution: Evolution) -> None:
        self.instance, self.evolution, self.path = instance, evolution, evolution.checkpoint
        self.known: dict[bytes, Point] = {}
        """The plans that came from elsewhere, by their losses."""
        self.warnings: list[str] = []
        self.lost = False
        """Whether the runner gave up every island of a batch."""
        # A run of so many generations must not depend on the machine.
        islands = evolution.islands or (_ISLANDS if evolution.generations else instance.cores)
        self.run = Archipelago(((),) * islands)
        self.study = "" if self.path is None else fingerprint(instance.network, instance.objectives)
        if self.path is not None:
            clear_drafts(self.path)
            if self.path.exists():
                self.run = checkpoint.load(self.path, self.study)
                if checkpoint.edition_of(self.path) != edition():
                    self._drop_misfits()
        self.bred = max(self.run.generation, 0)
        """Generations, on average over the islands. Those of an unfinished batch count too."""
        self._save()

    def add(self, points: Sequence[Point]) -> None:
        even = np.full(len(self.instance.objectives), 1 / len(self.instance.objectives))
        found = tuple(
            Individual(np.array(each.values) * self.instance.signs, even, each.solution.columns, each.solution.values)
            for each in points
        )
        self.known |= {each.losses.tobytes(): point for each, point in zip(found, points, strict=True)}
        self.run = self.run.with_plans(found)

    def evolve(self) -> SolveStatus:
        instance, last, asked = self.instance, self.evolution.generations, False
        while instance.seconds_left > 0 and not instance.stopped and (last is None or self.run.generation < last):
            hopeless = not self.run.archive and len(instance.network.lanes) > _GIANT
            outcomes = [] if hopeless else self._batch()
            if not asked and (not self.run.archive or any(each.cramped for each in outcomes)):
                asked = True
                if (verdict := self._ask_solver()) is not None:
                    return verdict
            self._save()
            self.bred = max(self.bred, self.run.generation)
            instance.tell(Milestone(self.run, instance, self.bred))
            genes = max((each.genes for each in outcomes), default=0)
            if self.lost or not self.run.archive or (last is None and outcomes and self.run.is_stagnant(genes)):
                break
        if last is not None and self.run.generation < last:
            self.warnings.append(f"The evolver stopped after {self.bred} of {last} generations.")
        return "feasible" if self.run.archive else "cancelled" if instance.stopped else "no_solution"

    def points(self, chosen: Sequence[Individual]) -> tuple[Point, ...]:
        new = [each for each in chosen if each.losses.tobytes() not in self.known]
        points = decoded(self.instance, new, light=True)
        self.known |= {each.losses.tobytes(): point for each, point in zip(new, points, strict=False)}
        return tuple(self.known[key] for each in chosen if (key := each.losses.tobytes()) in self.known)

    def _drop_misfits(self) -> None:
        """If any plan of another release does not fit this one's model, the run begins anew from those that do."""
        everyone = [each for group in (self.run.archive, *self.run.populations) for each in group]
        fits = fitting(self.instance.network, self.instance.objectives, everyone)
        if not all(fits):
            kept = tuple(each for each, fit in zip(everyone, fits, strict=True) if fit)
            self.run = Archipelago(((),) * len(self.run.populations)).with_plans(kept)
            self.warnings.append(
                f"Another version wrote the checkpoint, and {fits.count(False):,} of its {len(fits):,} plans do not "
                "fit this version's model. The run began anew from the rest."
            )

    def _batch(self) -> list[IslandOutcome]:
        instance, run = self.instance, self.run
        end = 0 if run.generation < 0 else (run.generation // _BATCH + 1) * _BATCH
        end = min(end, self.evolution.generations or end)
        # Without a plan yet, time is kept for the solver to find one.
        deadline = instance.deadline - (0.0 if run.archive else instance.seconds_left / 2)
        answers = dict(instance.context.run(list(self._units(end)), deadline, self._watch(end)))
        outcomes = [answers[island] for island in sorted(answers)]
        populations = (answers[at].population if at in answers else old for at, old in enumerate(run.populations))
        run = replace(run, populations=tuple(populations))
        run = run.with_plans(tuple(each for outcome in outcomes for each in outcome.found))
        finished = sum(each.finished for each in outcomes)
        # An island that is unfinished with time left was given up. The same batch would only lose it again.
        had_time = time.monotonic() < deadline and not instance.stopped
        self.lost = had_time and end > 0 and not finished
        self.run = run.at(end) if finished == len(run.populations) or end == 0 or (had_time and finished) else run
        return outcomes

    def _watch(self, end: int) -> Watch:
        """Tells of each generation before the batch's last, which is told with the plans that the batch found."""
        start, reports, lock = max(self.run.generation, 0), [0] * len(self.run.populations), threading.Lock()

        def hear(island: int, _: Progress) -> None:
            with lock:
                # An island whose worker died breeds its generations again.
                reports[island] = min(reports[island] + 1, end - start)
                if self.bred < (generation := start + sum(reports) // len(reports)) < end:
                    self.bred = generation
                    self.instance.tell(Milestone(self.run, self.instance, generation))

        return Watch(hear)

    def _units(self, end: int) -> Iterator[Evolve]:
        instance, run, settings = self.instance, self.run, replace(self.evolution, checkpoint=None)
        span = span_of(losses_of(run.archive)) if run.archive and (end or len(run.archive) > 1) else None
        light = is_small(instance.network) and (instance.cores == 1 or len(instance.network.lanes) <= _TINY)
        founders = [] if end else instance.starts.directed()
        for island in range(len(run.populations)):
            seed = (instance.seed, end, island)
            population = run.with_migrants(island, settings.population, np.random.default_rng((*seed, 1)))
            generations = end - max(run.generation, 0)
            yield Evolve(
                network=instance.network,
                objectives=instance.objectives,
                evolution=settings,
                population=population,
                span=span,
                generations=generations,
                seed=seed,
                light=light,
                founders=tuple(founders[island :: len(run.populations)]),
            )

    def _ask_solver(self) -> SolveStatus | None:
        """Seed each objective's best plan. Only the solver can tell that a study is infeasible or unbounded."""
        instance, count = self.instance, len(self.instance.objectives)
        giant = len(instance.network.lanes) > _GIANT
        firsts = range(1 if giant else count)
        at_once = min(len(firsts), instance.cores)
        seconds = instance.seconds_left * (0.9 if giant else 0.6 * at_once / count)
        task = Task(
            instance.objectives,
            seconds,
            solver=instance.solver,
            gap=instance.gap,
            threads=instance.cores // at_once,
            seed=instance.seed,
        )
        tasks = (replace(task, aim=payoff_aim(first, count), hints=instance.starts.best_on(first)) for first in firsts)
        units = [Solve(instance.network, each) for each in tasks]
        answers = dict(instance.context.run(units, instance.deadline))
        for _, outcome in sorted(answers.items()):
            if outcome.status in ("infeasible", "unbounded"):
                return outcome.status
            if outcome.plan is not None and outcome.solution is not None:
                self.add([Point(outcome.values, outcome.plan, outcome.solution)])
        return None

    def _save(self) -> None:
        if self.path is not None:
            checkpoint.save(self.path, self.study, self.run, edition())
