"""The questions that the page offers, and their forms, from the workflows' declarations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from loopwright.evolver.settings import Evolution
from loopwright.options import OptionSpec
from loopwright.rpc.conversions.orders import field_path
from loopwright.study.schema.tables import SETTINGS
from loopwright.workflows import catalog

AGAINST_TODAY = "against-today"
_FIRST = ("solve", AGAINST_TODAY, "front", "whatif", "stress", "rank")
_USUAL_SHARED = ("objective", "objectives", "time_limit")
_FOR_EXPERTS = frozenset({"method", "points", "gamma", "ideals", "anti_ideals", "group", *Evolution.specs()})
_UNITS = {"SECONDS": "seconds", "KM": "km"}


@dataclass(frozen=True, kw_only=True)
class Field:
    name: str
    label: str
    help: str
    form: str
    """A Domain's, or `run` for an earlier job."""
    path: tuple[str, ...]
    """To its place in the request."""
    flag: str
    """By which messages speak of it."""
    choices: tuple[str, ...] = ()
    usual: str = ""
    required: bool = False
    expert: bool = False
    """It is folded away at first."""


@dataclass(frozen=True, kw_only=True)
class Question:
    id: str
    words: str
    workflow: str
    help: str
    fields: list[Field]
    preset: Mapping[str, Any] = field(default_factory=dict)
    """Fields of the order, before the form adds its own."""


def questions() -> list[Question]:
    asked = [_question(each, each.question) for each in catalog.WORKFLOWS.values() if each.question]
    solve = _question(catalog.solve, "What would we save against today?")
    asked.append(
        replace(
            solve,
            id=AGAINST_TODAY,
            help="Find the best plan, and set it against the sites that are open now.",
            fields=[each for each in solve.fields if each.name != "baseline"],
            preset={"against": {}},
        )
    )
    return sorted(asked, key=lambda each: _FIRST.index(each.id) if each.id in _FIRST else len(_FIRST))


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def _question(workflow: catalog.Workflow[Any], words: str) -> Question:
    fields = list(_fields(workflow))
    return Question(
        id=workflow.name, words=words, workflow=workflow.name, help=sentence(workflow.summary), fields=fields
    )


def _fields(workflow: catalog.Workflow[Any]) -> Iterator[Field]:
    """An option that names a file of the server's has no place in an order, and so no field."""
    for name, spec in workflow.specs.items():
        if (path := field_path(workflow.name, name)) is None:
            continue
        label = spec.label.removeprefix("The ")
        yield Field(
            name=name,
            label=label[0].upper() + label[1:] + (f", in {_UNITS[spec.metavar]}" if spec.metavar in _UNITS else ""),
            help="A finished run of this study." if spec.flag == "result" else sentence(spec.help),
            form="run" if path[-1].endswith("job_id") else spec.domain.form,
            path=path,
            flag=spec.flag_for(name),
            choices=SETTINGS[name].keywords if name in SETTINGS else spec.domain.choices,
            usual=_usual(spec),
            required=spec.required,
            expert=_for_experts(workflow, name),
        )


def _for_experts(workflow: catalog.Workflow[Any], name: str) -> bool:
    if workflow is catalog.sweep and name in ("objectives", "weights"):
        return True
    if name in workflow.options.specs():
        return name in _FOR_EXPERTS and workflow is not catalog.rank
    return name not in _USUAL_SHARED


def _usual(spec: OptionSpec) -> str:
    usual = spec.usual or spec.default
    if spec.required or usual is None or usual is False or usual == ():
        return ""
    return f"{usual:g}" if isinstance(usual, float) else str(usual)
