"""Writes a folder's files aside and then moves them in, so that a full disk or a stop leaves the earlier ones whole."""

import json
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from loopwright.report.destination import unwritable


@contextmanager
def staged(
    folder: str | Path, names: Sequence[str], is_stale: Callable[[Path], bool] = lambda _: False
) -> Iterator[Path]:
    """Yields a hidden folder to write to. Raises `InvalidInput` if the files cannot be written.

    Unless the block raises, they then move to `folder` in the order of `names`. Where the block wrote none of a name,
    the one in `folder` is removed if it `is_stale`.
    """
    destination = Path(folder).resolve()
    try:
        destination.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=destination, ignore_cleanup_errors=True) as hidden:
            staging = Path(hidden)
            yield staging
            for name in names:
                if (staging / name).exists():
                    (staging / name).replace(destination / name)
                elif is_stale(destination / name):
                    (destination / name).unlink()
    except OSError as error:
        raise unwritable(folder, error) from error


def write_json(content: Mapping[str, object], path: Path) -> None:
    path.write_text(json.dumps(content, allow_nan=False) + "\n", encoding="utf-8")


def write_page(page: str, path: Path) -> None:
    path.write_text(page, encoding="utf-8", errors="replace")


def name_of(source: str | Path | None) -> str | None:
    """What a page calls the study or the assessment at this path."""
    return None if source is None else Path(source).resolve().name
