"""Loopwright designs closed-loop supply chains from tables."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from loopwright.examples.catalog import write_example
    from loopwright.examples.questionnaire import write_questionnaire
    from loopwright.orchestrator.api import check, defuzzify, export, rank, solve, stress, value, verify
    from loopwright.orchestrator.inference import infer
    from loopwright.orchestrator.planner_api import baseline, explain, greenfield, whatif
    from loopwright.orchestrator.tradeoff_api import compromise, front, sweep
    from loopwright.plans.appraisal import Appraisal
    from loopwright.plans.ranking import Ranking
    from loopwright.plans.result import PlanResult, Result
    from loopwright.platform.client import Client
    from loopwright.platform.job import Job
    from loopwright.problems import InvalidInput, Problem, ServerError

__all__ = [
    "Appraisal",
    "Client",
    "InvalidInput",
    "Job",
    "PlanResult",
    "Problem",
    "Ranking",
    "Result",
    "ServerError",
    "baseline",
    "check",
    "compromise",
    "defuzzify",
    "explain",
    "export",
    "front",
    "greenfield",
    "infer",
    "rank",
    "solve",
    "stress",
    "sweep",
    "value",
    "verify",
    "whatif",
    "write_example",
    "write_questionnaire",
]

# Imported on first use, so that a command or a child process pays only for the stages that it runs.
_HOMES = {
    "Appraisal": "plans.appraisal",
    "Client": "platform.client",
    "InvalidInput": "problems",
    "Job": "platform.job",
    "PlanResult": "plans.result",
    "Problem": "problems",
    "Ranking": "plans.ranking",
    "Result": "plans.result",
    "ServerError": "problems",
    "baseline": "orchestrator.planner_api",
    "check": "orchestrator.api",
    "compromise": "orchestrator.tradeoff_api",
    "defuzzify": "orchestrator.api",
    "explain": "orchestrator.planner_api",
    "export": "orchestrator.api",
    "front": "orchestrator.tradeoff_api",
    "greenfield": "orchestrator.planner_api",
    "infer": "orchestrator.inference",
    "rank": "orchestrator.api",
    "solve": "orchestrator.api",
    "stress": "orchestrator.api",
    "sweep": "orchestrator.tradeoff_api",
    "value": "orchestrator.api",
    "verify": "orchestrator.api",
    "whatif": "orchestrator.planner_api",
    "write_example": "examples.catalog",
    "write_questionnaire": "examples.questionnaire",
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'loopwright' has no attribute {name!r}")
        return getattr(import_module(f"loopwright.{_HOMES[name]}"), name)

    def __dir__():
        return list(__all__)
