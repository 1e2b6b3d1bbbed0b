"""The verify workflow: check a saved result against the tables, with no solver."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from loopwright.orchestrator.claims import false_claims
from loopwright.orchestrator.load import StudySource, load_study
from loopwright.orchestrator.request import Request
from loopwright.orchestrator.varying import is_choice, network_in
from loopwright.plans.recover import verify_result
from loopwright.plans.result import Result
from loopwright.plans.verify import Violation
from loopwright.problems import InvalidInput, Problem
from loopwright.study.network import Network
from loopwright.study.study import Study

ResultSource: TypeAlias = Result | str | PathLike[str] | Mapping[str, object]
"""A result, its `result.json`, the folder that holds that file, or the file's content."""

MAX_RESULT_BYTES = 2**30

_RUN_SETTINGS = ("fuzzy_method", "alpha")
"""What a flag can set. The other settings are rules of the study, which a result must not be able to relax."""


def verify_study(source: StudySource, result: Result, request: Request) -> list[Violation]:
    """Every rule that the result's plans break, under the fuzzy method that they were made with, or the request's."""
    study = study_behind(result, source, request)
    network = network_in(study, {})

    def varied(case: Mapping[str, object]) -> Network:
        return network if all(map(is_choice, case)) else network_in(study, case)

    return verify_result(network, result, varied) or false_claims(result)


def study_behind(result: Result, source: StudySource, request: Request) -> Study:
    """The study with the fuzzy method and alpha that the result was made with, unless the request names its own."""
    recorded = {name: result.settings[name] for name in _RUN_SETTINGS if result.settings.get(name) is not None}
    return load_study(source, recorded | request.settings)


def read_result(source: ResultSource) -> Result:
    """Raises InvalidInput where `source` is not a result that this version can read."""
    if isinstance(source, Result):
        return source
    if isinstance(source, str | PathLike):
        return Result.from_dict(_read_json(Path(source)))
    return Result.from_dict(source)


def _read_json(path: Path) -> object:
    try:
        if path.is_dir():
            path /= "result.json"
        if path.stat().st_size <= MAX_RESULT_BYTES:
            return json.loads(path.read_bytes())
        message = f"The file is larger than {MAX_RESULT_BYTES // 2**20:,} MiB, the limit for a result."
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}."
    except json.JSONDecodeError as error:
        message = f"This is not valid JSON (line {error.lineno}, column {error.colno}: {error.msg})."
    except (ValueError, RecursionError):
        message = "This is not a result in JSON."
    raise InvalidInput([Problem(message, source=str(path), suggestion="Give the result.json that solve wrote.")])
