"""Files that arrived as names and bytes."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath, PurePosixPath
from typing import Self

from loopwright.problems import InvalidInput, Problem
from loopwright.tables.cells import cell_text, clean_cell
from loopwright.tables.limits import MAX_TABLES, check_size

_LONGEST_NAME = 255


@dataclass(frozen=True)
class Upload:
    files: dict[PurePath, bytes]
    """A name only tells the format and the table. It is a pure path, which cannot be opened."""

    @classmethod
    def of(cls, named: Iterable[tuple[str, bytes]]) -> Self:
        """Some browsers send a file's folders with its name, and they are dropped. Raises InvalidInput."""
        files: dict[PurePath, bytes] = {}
        for given, content in named:
            name = PurePosixPath(cell_text(clean_cell(given.replace("\\", "/").rpartition("/")[2])))
            if not 0 < len(name.name) <= _LONGEST_NAME:
                raise InvalidInput([Problem(f"Each file needs a name of 1 to {_LONGEST_NAME} characters.")])
            if name in files:
                raise InvalidInput([Problem("Two files have this name.", source=name.name)])
            if len(files) == MAX_TABLES:
                raise InvalidInput([Problem(f"There are more files than the limit of {MAX_TABLES}.")])
            files[name] = content
        return cls(files)

    def read(self, name: PurePath) -> bytes:
        """The content of a file that is within the limit. Raises Unreadable."""
        check_size(len(self.files[name]))
        return self.files[name]
