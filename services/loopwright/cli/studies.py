"""The commands about a study that search for nothing: example, check, verify, export and defuzzify."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from loopwright.cli.flags import (
    Action,
    add_bom,
    add_json,
    add_options,
    add_shared,
    add_study,
    as_assignment,
    as_path,
    as_whole_number,
    request_of,
)
from loopwright.cli.output import ExitCode, conclude_valid, warn
from loopwright.cli.streams import answer, answer_json
from loopwright.problems import InvalidInput, Problem, refuse_warnings
from loopwright.results.phrases import counted
from loopwright.results.result import FORMAT
from loopwright.workflows.options import ResultOptions

if TYPE_CHECKING:
    from loopwright.study.study import Settings


def example(command: ArgumentParser) -> Action:
    command.add_argument("name", metavar="NAME", nargs="?", help="leave out to list the examples")
    command.add_argument(
        "path", metavar="PATH", nargs="?", type=as_path, help="a new folder, .xlsx or .json (default: named after it)"
    )
    command.add_argument("--size", metavar="NAME", help="of a published network, as listed (default: small)")
    command.add_argument("--seed", metavar="N", type=as_whole_number, default=0, help="for its figures (default: 0)")
    add_bom(command)
    return _example


def _example(given: Namespace) -> ExitCode:
    from loopwright.examples.catalog import EXAMPLES, example_sizes, example_summary, write_example

    if given.name is None:
        width = max(map(len, EXAMPLES))
        for name in EXAMPLES:
            answer(f"{name:<{width}}  {example_summary(name)}")
            if sizes := example_sizes(name):
                answer(f"{'':<{width}}  Sizes: {', '.join(sizes)}.")
    else:
        path = given.path or Path("blank.xlsx" if given.name == "blank" else given.name)
        write_example(given.name, path, size=given.size, seed=given.seed, bom=given.bom)
        answer(f"Wrote {path}.")
    return ExitCode.ANSWER


def check(command: ArgumentParser) -> Action:
    add_study(command)
    add_json(command)
    return _check


def _check(given: Namespace) -> ExitCode:
    from loopwright.workflows.check import checked_network, is_assessment, study_sizes

    if is_assessment(given.study):
        return _check_assessment(given)
    network = checked_network(given.study, request_of(given).settings)
    if given.strict:
        refuse_warnings(network.warnings)
    return conclude_valid(study_sizes(network), network.warnings, as_json=given.json)


def _check_assessment(given: Namespace) -> ExitCode:
    from loopwright.ranker.read import read_assessment
    from loopwright.workflows.check import assessment_sizes

    assessment = read_assessment(given.study)
    if given.strict:
        refuse_warnings(assessment.warnings)
    return conclude_valid(assessment_sizes(assessment), assessment.warnings, as_json=given.json)


def verify(command: ArgumentParser) -> Action:
    command.epilog = "Fuzzy numbers are made crisp as they were for the result, unless a flag says otherwise."
    add_study(command)
    add_options(command, ResultOptions.specs())
    add_json(command)
    return _verify


def _verify(given: Namespace) -> ExitCode:
    from loopwright.workflows.setup.load import read_result, refuse_if_doubtful
    from loopwright.workflows.verify import verify_study

    refuse_if_doubtful(given.study, request_of(given).settings, strict=given.strict)
    violations = verify_study(given.study, read_result(given.result), request_of(given))
    if given.json:
        answer_json({"format": FORMAT, "verified": not violations, "violations": list(map(asdict, violations))})
    elif violations:
        answer(*map(str, violations), "The result fails verification.")
    else:
        answer("The result is verified: it keeps every rule of the study, and its figures add up.")
    return ExitCode.VIOLATION if violations else ExitCode.ANSWER


def export(command: ArgumentParser) -> Action:
    add_shared(command, "objective")
    add_study(command)
    command.add_argument("file", metavar="FILE", type=as_path, help="a name that ends in .mps or .lp")
    return _export


def _export(given: Namespace) -> ExitCode:
    from loopwright.workflows.export import export_study
    from loopwright.workflows.setup.load import refuse_if_doubtful

    refuse_if_doubtful(given.study, request_of(given).settings, strict=given.strict)
    warn(export_study(given.study, given.file, request_of(given)))
    answer(f"Wrote {given.file}.")
    return ExitCode.ANSWER


def defuzzify(command: ArgumentParser) -> Action:
    command.epilog = "With --json, the crisp study is printed, and written only if PATH or --out is given."
    add_study(command, required=False)
    command.add_argument(
        "path", metavar="PATH", nargs="?", type=as_path, help="a new folder, .xlsx or .json (default: STUDY-crisp)"
    )
    command.add_argument("--out", metavar="PATH", type=as_path, help="the same as PATH")
    command.add_argument(
        "--setting",
        metavar="NAME=VALUE",
        type=as_assignment,
        action="append",
        default=[],
        help="such as equalities=band; beats the study's own, and may be repeated",
    )
    command.add_argument("--number", metavar="N", action="append", help='in place of STUDY, such as "(20, 30, 50)"')
    command.add_argument("--role", metavar="NAME", help="of --number: requirement, resource or coefficient (default)")
    command.add_argument("--program", metavar="FILE", type=as_path, help="in place of STUDY: a linear program in JSON")
    add_json(command)
    add_bom(command)
    return _defuzzify


def _defuzzify(given: Namespace) -> ExitCode:
    """The settings that have flags of their own beat `--setting`."""
    from loopwright.workflows.defuzzify import defuzzify_numbers, defuzzify_program
    from loopwright.workflows.setup.load import refuse_if_doubtful

    _check_usage(given)
    settings = {**dict(given.setting), **request_of(given).settings}
    if given.number:
        values = defuzzify_numbers(given.number, given.role or "coefficient", settings)
        if given.json:
            answer_json({"format": FORMAT, "values": values})
        else:
            answer(*(f"{value:.15g}" for value in values))
    elif given.program:
        answer_json(defuzzify_program(given.program, settings))
    else:
        refuse_if_doubtful(given.study, settings, strict=given.strict)
        _show_study(given.study, given.path or given.out, settings, as_json=given.json)
    return ExitCode.ANSWER


def _show_study(study: Path, path: Path | None, settings: Mapping[str, object], *, as_json: bool) -> None:
    from loopwright.workflows.defuzzify import defuzzify_study

    if path is None and not as_json:
        place = Path(os.path.abspath(study))
        path = Path(f"{place.name if os.path.isdir(place) else place.stem}-crisp")
    crisp = defuzzify_study(study, settings, path)
    warn(crisp.warnings)
    if as_json:
        answer_json(crisp.tables)
    elif crisp.fuzzy_numbers:
        answer(f"Wrote {path}: {counted(crisp.fuzzy_numbers, 'fuzzy number')} made crisp by {_method(crisp.settings)}.")
    else:
        answer(f"Wrote {path}. The study has no fuzzy numbers.")


def _method(settings: "Settings") -> str:
    if settings.fuzzy_method == "most-likely":
        return settings.fuzzy_method
    side = f" ({settings.alpha_cut_side})" if settings.fuzzy_method == "alpha-cut" else ""
    return f"{settings.fuzzy_method}{side} at alpha {settings.alpha:g}"


def _check_usage(given: Namespace) -> None:
    if sum(map(bool, (given.study, given.number, given.program))) != 1:
        _refuse("Give just one of STUDY, --number and --program.")
    if given.role is not None and not given.number:
        _refuse("--role goes with --number. Elsewhere a number's place gives its role.")
    if given.out and not given.study:
        _refuse("--out goes with STUDY. Numbers and programs are printed.")
    if given.out and given.path:
        _refuse("PATH and --out mean the same. Give one of them.")


def _refuse(message: str) -> NoReturn:
    raise InvalidInput([Problem(message, suggestion='See "loopwright defuzzify --help".')])
