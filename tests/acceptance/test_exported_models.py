"""An exported model, read by a solver that knows nothing of Loopwright, has the study's optimum."""

from functools import cache
from pathlib import Path

import highspy
import pytest
from ortools.linear_solver.python import model_builder

import loopwright
from tests.reference import answer as reference
from tests.reference.generator import rich_study
from tests.reference.milp import run_apart


def highs_optimum(path: Path) -> float | None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    run_apart(highs)
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def scip_optimum(path: Path) -> float | None:
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    solver.set_solver_specific_parameters("limits/gap = 0")
    return solver.objective_value if solver.solve(model) == model_builder.SolveStatus.OPTIMAL else None


@pytest.fixture(
    params=[(".mps", scip_optimum), (".mps", highs_optimum), (".lp", highs_optimum)],
    ids=["mps-scip", "mps-highs", "lp-highs"],
)
def exported_optimum(request, tmp_path):
    suffix, optimum = request.param

    def exported_optimum(study, **flags) -> float | None:
        loopwright.export(study, tmp_path / f"model{suffix}", **flags)
        return optimum(tmp_path / f"model{suffix}")

    return exported_optimum


@pytest.mark.parametrize(
    ("name", "cost"),
    [("two-plants", 1610), ("huge-capacity.json", 450), ("no-capacity.json", 1_070_000), ("odd-names", 205)],
)
def test_a_known_study_keeps_its_optimum(exported_optimum, cases, name, cost):
    assert exported_optimum(cases / name) == pytest.approx(cost)


def test_the_chosen_objective_is_the_one_exported(exported_optimum, cases):
    assert exported_optimum(cases / "energy.json", objective="co2") == pytest.approx(45_180)


@pytest.mark.parametrize("name", ["too-little-capacity.json", "no-way-there.json"])
def test_an_infeasible_study_stays_infeasible(exported_optimum, cases, name):
    assert exported_optimum(cases / name) is None


@cache
def reference_optimum(seed: int) -> float | None:
    return next(iter(reference.solve(rich_study(seed)).objectives.values()), None)


@pytest.mark.parametrize("seed", range(1000, 1005))
def test_a_random_study_has_the_optimum_of_the_reference(exported_optimum, seed):
    best = reference_optimum(seed)
    assert exported_optimum(rich_study(seed)) == (None if best is None else pytest.approx(best, rel=1e-5, abs=1e-3))
