"""A titled table of an appraisal, for the terminal and the page alike."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Section:
    title: str
    lines: Sequence[tuple[str, ...]]
    """A label and its figures."""
    notes: tuple[str, ...] = ()
    header: tuple[str, ...] = ()

    def text_lines(self) -> list[str]:
        """Under a header, figures line up on the right."""
        rows = [self.header, *self.lines] if self.header else self.lines
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = [
            "  ".join(["", label.ljust(first), *(map(str.rjust, cells, widths) if self.header else cells)]).rstrip()
            for label, *cells in rows
        ]
        return [self.title, *table, *self.notes]
