"""The commands and their flags. Each imports its work when it runs, so that help comes at once."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from loopwright.cli.exits import ExitCode
from loopwright.cli.interrupts import stop_on_signals
from loopwright.cli.refusal import warn
from loopwright.cli.streams import answer, answer_json, counted
from loopwright.orchestrator.request import DEFAULT_GAP, DEFAULT_TIME_LIMIT, SOLVERS, Request
from loopwright.plans.result import FORMAT

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _path(text: str) -> Path:
    # An unset shell variable must not come to mean the current folder.
    if not text:
        raise typer.BadParameter("The path is empty.")
    return Path(text)


StudyArgument = Annotated[
    Path, typer.Argument(metavar="STUDY", parser=_path, help="A folder of CSV files, a workbook or a JSON file.")
]
ObjectiveFlag = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="One of the study's objectives, a measure or profit. By default, the first."),
]
FuzzyMethodFlag = Annotated[
    str | None, typer.Option(metavar="NAME", help="How fuzzy numbers become crisp. Beats the study's setting.")
]
AlphaFlag = Annotated[
    float | None,
    typer.Option(metavar="A", help="Caution about fuzzy numbers, from 0 to 1. Beats the study's setting."),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print the answer as JSON, and nothing else.")]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        answer(f"loopwright {version('loopwright')}")
        raise typer.Exit


@app.callback()
def loopwright(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Design a closed-loop supply chain from tables: which sites to open, and what flows where.

    To begin, run "loopwright example starter my-study" and then "loopwright solve my-study".
    """


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Leave out to list the examples.")] = None,
    path: Annotated[
        Path | None,
        typer.Argument(metavar="PATH", parser=_path, help="A new folder, .xlsx or .json. By default, named after it."),
    ] = None,
) -> ExitCode:
    """List the examples, or write one out to edit."""
    from loopwright.examples.catalog import EXAMPLES, write_example

    if name is None:
        width = max(map(len, EXAMPLES))
        answer(*(f"{known:<{width}}  {summary}" for known, summary in EXAMPLES.items()))
        return ExitCode.ANSWER
    path = path or Path("blank.xlsx" if name == "blank" else name)
    write_example(name, path)
    answer(f"Wrote {path}.")
    return ExitCode.ANSWER


@app.command()
def check(
    study: StudyArgument, fuzzy_method: FuzzyMethodFlag = None, alpha: AlphaFlag = None, as_json: JsonFlag = False
) -> ExitCode:
    """Find every problem in a study's tables at once."""
    from loopwright.orchestrator.load import load_network

    network = load_network(study, Request(fuzzy_method=fuzzy_method, alpha=alpha).settings)
    warn(network.warnings)
    if as_json:
        answer_json({"format": FORMAT, "status": "valid", "warnings": list(map(str, network.warnings)), "problems": []})
        return ExitCode.ANSWER
    sizes = {
        "site": len(network.sites.names),
        "item": len(network.items.names),
        "period": len(network.periods),
        "possible flow": len(network.lanes),
    }
    answer(f"The study is valid: {', '.join(counted(size, noun) for noun, size in sizes.items())}.")
    return ExitCode.ANSWER


@app.command()
def solve(
    context: typer.Context,
    study: StudyArgument,
    objective: ObjectiveFlag = None,
    solver: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(SOLVERS)}.")] = "auto",
    gap: Annotated[
        float, typer.Option(metavar="G", help="Stop once the plan is proved within this fraction of the best.")
    ] = DEFAULT_GAP,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Wall-clock time for the whole command.")
    ] = DEFAULT_TIME_LIMIT,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Cores to use. By default, all.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed for the search's random choices.")] = 0,
    fuzzy_method: FuzzyMethodFlag = None,
    alpha: AlphaFlag = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", parser=_path, help="Folder for the files. By default STUDY-result; none with --json."
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> ExitCode:
    """Find the best plan, verify it and write it out.

    At the time limit or on Ctrl-C, the best plan so far is kept.
    """
    request = Request(objective, solver, gap, time_limit, threads, seed, fuzzy_method, alpha)
    with stop_on_signals() as stop:
        from loopwright.cli.solving import solve_and_show

        return solve_and_show(study, request, out, as_json=as_json, started=context.obj, stop=stop)


@app.command()
def verify(
    study: StudyArgument,
    result: Annotated[Path, typer.Argument(metavar="RESULT", parser=_path, help="A result.json, or its folder.")],
    fuzzy_method: FuzzyMethodFlag = None,
    alpha: AlphaFlag = None,
    as_json: JsonFlag = False,
) -> ExitCode:
    """Check a result against a study, without a solver.

    Fuzzy numbers are made crisp as they were for the result, unless a flag says otherwise.
    """
    from loopwright.orchestrator.verify import read_result, verify_study

    violations = verify_study(study, read_result(result), Request(fuzzy_method=fuzzy_method, alpha=alpha))
    if as_json:
        answer_json({"format": FORMAT, "verified": not violations, "violations": list(map(asdict, violations))})
    elif violations:
        answer(*map(str, violations), "The result fails verification.")
    else:
        answer("The result is verified: it keeps every rule of the study, and its figures add up.")
    return ExitCode.VIOLATION if violations else ExitCode.ANSWER


@app.command()
def export(
    study: StudyArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", parser=_path, help="A name that ends in .mps or .lp.")],
    objective: ObjectiveFlag = None,
    fuzzy_method: FuzzyMethodFlag = None,
    alpha: AlphaFlag = None,
) -> ExitCode:
    """Write the mixed-integer model for another solver."""
    from loopwright.orchestrator.export import export_study

    warn(export_study(study, file, Request(objective=objective, fuzzy_method=fuzzy_method, alpha=alpha)))
    answer(f"Wrote {file}.")
    return ExitCode.ANSWER
