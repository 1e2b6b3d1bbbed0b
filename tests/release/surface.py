"""What programs can rely on, as plain data: read alike from a release and from today's code, by public names only."""

import csv
import dataclasses
import inspect
import io
import json
import re
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import loopwright
import loopwright.cli

EVOLVE = "front loop.json --method nsga2 --population 8 --islands 2 --threads 1"
ANSWERS = {
    "solve": "solve loop.json",
    "savings": "solve loop.json --baseline solve",
    "compromise": "compromise loop.json",
    "front": "front loop.json --points 3",
    "evolved": f"{EVOLVE} --generations 2",
    "sweep": "sweep loop.json --vary alpha=0.2,0.8",
    "baseline": "baseline loop.json --design solve",
    "whatif": "whatif loop.json --outages --next-best 1 --tornado 0.1",
    "kept": "whatif loop.json --outages --keep-design",
    "explain": "explain loop.json solve",
    "infeasible": "solve infeasible.json",
    "value": "value loop.json",
    "stress": "stress loop.json solve --draws 4",
    "greenfield": "greenfield loop.json --sites 2",
    "compare": "compare loop.json --seeds 2 --generations 1 --population 6 --islands 1",
    "tune": "tune loop.json --seeds 1 --generations 1 --levels population=4,5,6",
    "rank": "rank providers.json",
}
"""Each writes the folder of its name, which later ones may read."""
VERDICTS = {
    "sound study": "check loop.json",
    "bad study": "check bad.json",
    "refusal": "solve bad.json",
    "bad usage": "solve loop.json --no-such-flag",
    "out of time": "solve kilograms.json --solver cp-sat --time-limit 0.000001",
    "sound result": "verify loop.json solve",
    "violation": "verify changed.json solve",
}


def command(line):
    """The exit code, standard output and standard error of the real entry point, run in this process."""
    out, errors = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["loopwright", *line.split()]),
        # The command dates its launch by the processor time, which here is that of all earlier tests.
        mock.patch("time.process_time", return_value=0.0),
        mock.patch.dict("os.environ", COLUMNS="1000", NO_COLOR="1"),
        redirect_stdout(out),
        redirect_stderr(errors),
    ):
        try:
            code = loopwright.cli.main()
        except SystemExit as ending:
            code = ending.code
    return int(code or 0), out.getvalue(), errors.getvalue()


def python_surface():
    found = {}
    for name in loopwright.__all__:
        thing = getattr(loopwright, name)
        if not inspect.isclass(thing):
            found[name] = _signature(thing)
            continue
        bases = [base.__name__ for base in thing.__mro__[1:] if base.__module__ == "builtins"]
        found[name] = _signature(thing.__init__) | {"bases": dict.fromkeys(bases, True)}
        fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        found |= {f"{name}.{field}": "attribute" for field in fields}
        for member in set(dir(thing)) - set(dir(Exception)) - set(fields):
            if not member.startswith("_") or member in ("__enter__", "__exit__"):
                part = getattr(thing, member)
                found[f"{name}.{member}"] = _signature(part) if inspect.isroutine(part) else "attribute"
    return found


def _signature(function):
    parameters, required = {}, []
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            parameters[each.kind.name] = {}
            continue
        about = parameters[each.name] = {} if each.kind is each.POSITIONAL_ONLY else {"by name": True}
        if each.kind is not each.KEYWORD_ONLY:
            about["position"] = position
        if each.default is each.empty:
            required.append(each.name)
        else:
            about["default"] = repr(each.default)
    return {"parameters": parameters, "required": required}


def command_surface():
    names = re.findall(r"^ {4}([a-z]+)(?:  |$)", command("--help")[1], re.MULTILINE)
    return {name or "loopwright": _options(command(f"{name} --help")[1]) for name in ("", *names)}


def _options(page):
    """A default counts if it is a value, and not a phrase that may be reworded."""
    usage, _, body = page.partition("\n\n")
    flags, arguments = {}, []
    for heading, text in re.findall(r"^  (\S.*?)(?:  +|\n {6,}|$)(.*)$", body, re.MULTILINE):
        default = re.search(r"default: ([^\s;)]+)(?:[;)]|$)", text)
        about = {"default": default[1]} if default else {}
        if heading.startswith("-"):
            takes = "nothing" if heading.split()[-1][0] == "-" else "optional" if heading[-1] == "]" else "value"
            flags |= {flag: about | {"takes": takes} for flag in re.findall(r"(?:^|, )(--?[\w-]+)", heading)}
        elif heading.isupper():
            arguments.append(about)
    while (bare := re.sub(r"\[[^][]*\]", "", usage)) != usage:
        usage = bare
    required = re.findall(r"--[\w-]+", usage)
    count = len(re.findall(r"\b[A-Z]+\b", re.sub(r"--[\w-]+ \S+", "", usage)))
    required += [f"argument {at + 1}" for at in range(count)]
    return {"flags": flags, "arguments": {str(at + 1): each for at, each in enumerate(arguments)}, "required": required}


def answer_surface(name):
    """Runs one of ANSWERS or VERDICTS among the studies, in the working folder."""
    line = VERDICTS.get(name) or f"{ANSWERS[name]} --out {name}"
    one_core = " --threads 1" if name in ANSWERS and name not in ("rank", "greenfield") else ""
    code, out, errors = command(f"{line}{one_core} --json")
    assert out, errors
    files = {path.name: _columns(path) for path in Path(name).glob("*")}
    return {"exit code": code, "fields": shape(json.loads(out)), "files": files}


def _columns(path):
    if path.suffix != ".csv":
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        return {"columns": next(csv.reader(file))}


def shape(content, path=""):
    """The type at each path. The items of a list share a path, and null says only that the field is there."""
    found = {path: {}}
    if isinstance(content, dict | list):
        parts = content.items() if isinstance(content, dict) else (("*", each) for each in content)
        for key, part in parts:
            for inner, types in shape(part, f"{path}/{key}").items():
                found[inner] = found.get(inner, {}) | types
    if content is not None:
        found[path] = {"number" if type(content) in (int, float) else type(content).__name__: True}
    return found


def breaks(then, now, path=""):
    """What was removed or changed. Anything may be added, except to what is required."""
    if isinstance(then, dict) and isinstance(now, dict):
        gone = [f"{path} {key} is gone" for key in then if key not in now]
        return gone + [each for key in then if key in now for each in breaks(then[key], now[key], f"{path} {key}")]
    if isinstance(then, list) and path.endswith(" required"):
        kept = set(now) <= set(then)
    elif isinstance(then, list):
        kept = [each for each in now if each in then] == then
    else:
        kept = then == now
    return [] if kept else [f"{path} was {then}, and is {now}"]
