"""Inner loops, compiled by numba on first use and kept on disk. Import this only where a study gains by it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """It runs without the interpreter's lock. Sums may be reordered, but infinities keep their meaning.

    It can make no array. So numba need not count references, which would take most of the time of a short function.
    """
    options: dict[str, Any] = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
    options["_nrt"] = False
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # No folder can be written to, so each process compiles for itself.
        return cast(F, numba.njit(**options)(function))
