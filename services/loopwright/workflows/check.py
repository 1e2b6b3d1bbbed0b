"""The check workflow: tell an assessment from a study, and find what is wrong with a study without solving it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from loopwright.problems import Problem
from loopwright.results.phrases import counted
from loopwright.study.network import Network
from loopwright.study.schema.assessment import ASSESSMENT_TABLES
from loopwright.study.schema.tables import TABLES
from loopwright.study.whatifs import whatif_names
from loopwright.tables.read import Source, table_names
from loopwright.tables.upload import Upload
from loopwright.workflows.infeasibility import obvious_causes
from loopwright.workflows.sensitivity.cases import network_in
from loopwright.workflows.setup.load import StudySource, load_study

if TYPE_CHECKING:
    from loopwright.ranker.assessment import Assessment


def is_assessment(source: Source | Upload) -> bool:
    names = table_names(source, {*TABLES, *ASSESSMENT_TABLES})
    return "sites" not in names and bool(names & {"criteria", "ratings"})


def checked_network(source: StudySource, settings: Mapping[str, object]) -> Network:
    """Its what-ifs are tried too. What plainly leaves it without a plan is among its warnings. Raises InvalidInput."""
    study = load_study(source, settings)
    network = network_in(study, {})
    for name in whatif_names(study):
        network_in(study, {"whatif": name})
    hopeless = (Problem(cause["message"], cause["table"], severity="warning") for cause in obvious_causes(network))
    return replace(network, warnings=(*network.warnings, *hopeless))


def study_sizes(network: Network) -> str:
    sizes = {
        "site": len(network.sites.names),
        "item": len(network.items.names),
        "period": len(network.periods),
        "possible flow": len(network.lanes),
    }
    return f"The study is valid: {', '.join(counted(size, noun) for noun, size in sizes.items())}."


def assessment_sizes(assessment: "Assessment") -> str:
    sizes = f"{counted(len(assessment.providers), 'provider')}, {counted(len(assessment.dimensions), 'dimension')}"
    return f"The assessment is valid: {sizes}, {len(assessment.selected)} of {len(assessment.criteria)} criteria used."
