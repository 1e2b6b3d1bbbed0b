"""The studies that the benchmark runs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks import public_data
from benchmarks.public_data import Tables
from loopwright.examples.catalog import example_sizes, example_tables
from loopwright.examples.papers import PAPERS
from loopwright.tables.write import write_tables


@dataclass(frozen=True)
class Case:
    name: str
    source: str | None
    """A file in the folder of public data, or None for the example of this name."""
    convert: Callable[[Path], Tables] | None = None
    """None where the file is a study already."""
    published: float | None = None
    """The optimum, or the best value known."""
    quick: bool = False
    size: str | None = None
    """Of a published network."""

    def is_available(self) -> bool:
        folder = public_data.data_folder()
        return self.source is None or (folder is not None and (folder / self.source).is_file())

    def study_file(self, scratch: Path) -> Path:
        """The case as an ordinary study, written into `scratch` if it is not one yet."""
        written = scratch / f"{self.name}.json"
        if self.source is None:
            write_tables(example_tables(self.name, self.size), written)
            return written
        folder = public_data.data_folder()
        if folder is None:
            raise FileNotFoundError(public_data.NO_DATA)
        if self.convert is None:
            return (folder / self.source).resolve()
        write_tables(self.convert(folder / self.source), written)
        return written


EXAMPLE_CASES = tuple(Case(name, None, size=example_sizes(name)[-1]) for name in PAPERS)
"""The published networks, each at its largest size."""

CASES = (
    Case("appliances", None, quick=True),
    Case("small", "networks/small.json", quick=True),
    Case("medium", "networks/medium.json", quick=True),
    Case("large", "networks/large.json", quick=True),
    Case("huge", "networks/huge.json"),
    *(
        Case(name, f"orlib/{name}.txt", public_data.orlib, optimum, quick=name == "cap131")
        for name, optimum in public_data.ORLIB_OPTIMA.items()
    ),
    *(
        Case(f"capa-{capacity}", "orlib/capa.txt", partial(public_data.orlib, capacity=capacity), optimum)
        for capacity, optimum in public_data.CAPA_OPTIMA.items()
    ),
    *(
        Case(f"holmberg-{name}", f"holmberg/{name}.txt", public_data.holmberg, optimum, quick=name == "p13")
        for name, optimum in public_data.HOLMBERG_OPTIMA.items()
    ),
    *(
        Case(name.replace("PSC1", "two-stage"), f"two-stage/{name}.txt", public_data.two_stage, best)
        for name, best in public_data.TWO_STAGE_BEST_KNOWN.items()
    ),
    *EXAMPLE_CASES,
)
