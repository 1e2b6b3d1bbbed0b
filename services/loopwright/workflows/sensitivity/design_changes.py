"""Where along a sweep the best design changes.

Two cases may have different designs only because both are equally good, or because a search ended early. So the earlier
design is held in the later case, and gives way only if it is proved worse there.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.execution.units import Solve
from loopwright.plans.plan import Design, Plan
from loopwright.plans.tolerance import TOLERANCE, rounded_figure
from loopwright.plans.verifier.verify import verify_plan
from loopwright.results.records import DesignChange
from loopwright.results.sweep_lines import sweep_lines
from loopwright.study.network import design_sites
from loopwright.workflows.multiobjective.batch import solve_in_time
from loopwright.workflows.multiobjective.problem import Instance
from loopwright.workflows.sensitivity.cases import Case
from loopwright.workflows.sensitivity.parametric import PricePath


@dataclass(frozen=True)
class SolvedCase:
    instance: Instance
    plan: Plan
    optimal: bool
    solve: Solve
    """What was asked, to be asked again with another design held."""
    loss: float
    """Of its plan. Less is better."""
    least_loss: Callable[[float], float]
    """From the bound of such a solve."""


@dataclass(frozen=True)
class _Fit:
    """Of a design in a case: `worse` is proved, and with a `plan` it is as good, within the gaps."""

    worse: bool = False
    plan: Plan | None = None


@dataclass
class _Stretch:
    """Cases in a row that one design serves."""

    source: int
    """The case whose plan has that design."""
    cases: list[int]
    proved: bool = True
    """Whether the design before it is proved worse in its first case, and its own in some earlier one."""


@dataclass
class DesignTracer:
    cases: Sequence[Case]
    solved: Sequence[SolvedCase | None]
    deadline: float
    _fits: dict[tuple[int | None, int], _Fit] = field(default_factory=dict)

    @cached_property
    def designs(self) -> list[int | None]:
        """By case: a number from 0, which cases share if their plans have the same sites, options and machines."""
        numbers: dict[bytes, int] = {}
        return [numbers.setdefault(self._signature(each.plan), len(numbers)) if each else None for each in self.solved]

    def changes(self) -> dict[int, list[DesignChange]]:
        """By the first case that has the new design."""
        found: dict[int, list[DesignChange]] = {}
        for name, line in sweep_lines(self.cases):
            for before, after in pairwise(self._stretches([case for case in line if self.solved[case]])):
                found.setdefault(after.cases[0], []).extend(self._changes(name, before, after))
        return found

    @cached_property
    def _deciding(self) -> Bools:
        return np.asarray(np.any([design_sites(each.instance.network) for each in self.solved if each], axis=0))

    def _signature(self, plan: Plan) -> bytes:
        parts = (plan.open[self._deciding], plan.chosen, np.round(plan.machines))
        return b"|".join(part.astype(np.int64).tobytes() for part in parts)

    def _at(self, case: int) -> SolvedCase:
        solved = self.solved[case]
        assert solved is not None
        return solved

    def _stretches(self, line: Sequence[int]) -> list[_Stretch]:
        stretches = [_Stretch(case, [case]) for case in line[:1]]
        for case in line[1:]:
            last = stretches[-1]
            if (onward := self._fit(last.source, case)).plan is not None:
                last.cases.append(case)
                continue
            backward = (self._fit(case, earlier) for earlier in reversed(last.cases))
            if misfit := next((each for each in backward if each.plan is None), None):
                stretches.append(_Stretch(case, [case], onward.worse and misfit.worse))
            else:
                last.source = case
                last.cases.append(case)
        return stretches

    def _fit(self, source: int, case: int) -> _Fit:
        if self.designs[source] == self.designs[case]:
            return _Fit(plan=self._at(case).plan)
        if (key := (self.designs[source], case)) not in self._fits:
            self._fits[key] = self._held(self._at(source).plan, self._at(case))
        return self._fits[key]

    def _held(self, plan: Plan, case: SolvedCase) -> _Fit:
        if plan.chosen.shape != case.plan.chosen.shape or plan.machines.shape != case.plan.machines.shape:
            return _Fit()
        instance = replace(case.instance, deadline=self.deadline)
        instance.tell("Finding where the design changes")
        task = replace(case.solve.task, design=Design(plan.open, plan.chosen, plan.machines), starts=(), hints=())
        (outcome,) = solve_in_time(instance.part(1 / 3), [replace(case.solve, task=replace(task, strict=False))])
        # A held design overrides each site's status, which the verifier does not.
        if outcome.status == "infeasible" or (outcome.plan and verify_plan(instance.network, outcome.plan)):
            return _Fit(worse=True)
        noise = TOLERANCE * max(abs(case.loss), 1.0)
        if outcome.bound is not None and case.least_loss(outcome.bound) > case.loss + noise:
            return _Fit(worse=True)
        return _Fit(plan=outcome.plan if outcome.status == "optimal" else None)

    def _changes(self, name: str, before: _Stretch, after: _Stretch) -> list[DesignChange]:
        """Along a price there may be several, each with its break-even."""
        since, until = before.cases[-1], after.cases[0]
        proved = after.proved and self._at(since).optimal and self._at(until).optimal
        steps = self._break_evens(name, before, after) if proved and name.startswith("price.") else []
        return [
            self._change(name, since, old, new, price, proved=proved)
            for price, old, new in steps or [(None, self._at(before.source).plan, self._at(after.source).plan)]
        ]

    def _change(
        self, name: str, since: int, old: Plan, new: Plan, price: float | None, *, proved: bool
    ) -> DesignChange:
        network = self._at(since).instance.network
        was, now = (plan.open.any(axis=1) & self._deciding for plan in (old, new))
        same = (old.open == new.open).all(axis=1) | ~self._deciding

        def named(sites: Bools) -> list[str]:
            return [network.sites.names[site] for site in np.flatnonzero(sites)]

        def refitted(site: Ints, first: Bools | Floats, second: Bools | Floats) -> list[str]:
            if first.shape != second.shape:
                return []
            differing = site[(np.abs(first * 1.0 - second) > 0.5).any(axis=1)]
            return named(np.isin(np.arange(len(same)), differing) & same)

        return {
            "along": name,
            "since": since,
            "proved": proved,
            "opened": named(now & ~was),
            "closed": named(was & ~now),
            "retimed": named(was & now & ~same),
            "options": refitted(network.options.site, old.chosen, new.chosen),
            "machines": refitted(network.machines.site, old.machines, new.machines),
            "break_even": price,
        }

    def _break_evens(self, name: str, before: _Stretch, after: _Stretch) -> list[tuple[float | None, Plan, Plan]]:
        """Each price at which the design changes, with the plans on either side. Empty where that is not known."""
        ends = (before.cases[-1], after.cases[0])
        first, last = self._fit(before.source, ends[0]).plan, self._fit(after.source, ends[1]).plan
        if first is None or last is None or not all(_is_linear(self._at(case)) for case in ends):
            return []
        low, high = (replace(self._at(case).instance, deadline=self.deadline) for case in ends)
        if verify_plan(low.network, last) or verify_plan(high.network, first):
            return []
        steps = PricePath(low, high, self._signature).changes(first, last) or []
        # A design that only draws level at the last price, and is not known to be better beyond it, is a tie.
        if len(steps) > 1 and steps[-1][0] > 1 - TOLERANCE and len(after.cases) == 1:
            steps.pop()
        least, most = (float(self.cases[case][name]) for case in ends)
        return [(rounded_figure(least + share * (most - least)), old, new) for share, old, new in steps]


def _is_linear(case: SolvedCase) -> bool:
    """A limit on money could rule a plan out, or charge it, at another price."""
    limits = [*case.instance.network.limits, *(each.total for each in case.instance.network.limits if each.total)]
    return (
        case.solve.task.aim is None
        and case.instance.objectives[0].kind == "expected"
        and not any(limit.what in ("cost", "profit") for limit in limits)
    )
