"""Writes a file so that readers see either the old one or the whole new one."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a hidden path to write to, with the same suffix. It takes the place of `path` unless the block raises."""
    target = Path(path)
    draft = target.with_name(f".{target.stem[:40]}.{os.urandom(6).hex()}{target.suffix}")
    try:
        yield draft
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
