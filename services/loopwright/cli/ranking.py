"""`rank`, and `check` of an assessment, as the terminal sees them."""

import threading
from argparse import Namespace
from typing import cast

from loopwright.cli.delivering import deliver
from loopwright.cli.exits import BY_STATUS, ExitCode
from loopwright.cli.refusal import refuse, warn
from loopwright.cli.streams import answer, answer_json, tell
from loopwright.orchestrator.orders import Order
from loopwright.plans.ranking import Ranking
from loopwright.plans.result import FORMAT
from loopwright.problems import InvalidInput
from loopwright.ranker.read import read_assessment
from loopwright.report.ranking_files import check_ranking_destination, write_ranking
from loopwright.report.ranking_text import ranking_text
from loopwright.report.wording import counted


def rank_and_show(order: Order, given: Namespace, started: float, stop: threading.Event) -> ExitCode:
    if given.out is not None:
        check_ranking_destination(given.out, given.assessment)
    ranking = cast(Ranking, deliver(order, given, started, stop, writes_files=given.out is not None))
    if ranking.status == "cancelled":
        tell("The ranking was cancelled.")
        if given.json:
            answer_json(ranking.to_dict())
        return BY_STATUS[ranking.status]
    # The files come first, for whoever acts on the answer. If they fail, the answer is still shown.
    try:
        if given.out is not None:
            write_ranking(ranking, given.out, given.assessment)
    except InvalidInput as unwritable:
        _show(ranking, as_json=given.json)
        return refuse(unwritable.problems, as_json=False)
    _show(ranking, as_json=given.json)
    if given.out is not None:
        tell(f"Wrote {given.out}. The report is {given.out / 'report.html'}.")
    return BY_STATUS[ranking.status]


def check_and_show(given: Namespace) -> ExitCode:
    assessment = read_assessment(given.study)
    warn(assessment.warnings)
    if given.json:
        answer_json(
            {"format": FORMAT, "status": "valid", "warnings": list(map(str, assessment.warnings)), "problems": []}
        )
    else:
        sizes = f"{counted(len(assessment.providers), 'provider')}, {counted(len(assessment.dimensions), 'dimension')}"
        answer(
            f"The assessment is valid: {sizes}, {len(assessment.selected)} of {len(assessment.criteria)} criteria used."
        )
    return ExitCode.ANSWER


def _show(ranking: Ranking, *, as_json: bool) -> None:
    warn(ranking.warnings)
    if as_json:
        answer_json(ranking.to_dict())
    else:
        answer(*ranking_text(ranking).splitlines())
