"""The files from which pages are put together."""

from importlib.resources import files

BORDERS = "borders/world_50m.json"


def asset(path: str) -> str:
    return files("loopwright.report").joinpath("assets", *path.split("/")).read_text(encoding="utf-8")


def scripts(folder: str, *names: str) -> str:
    """In order: each may use what the earlier ones declare."""
    return "".join(f"{asset(f'scripts/{folder}/{name}.js')}\n" for name in names)


def styles(*names: str) -> str:
    return "".join(asset(f"styles/{name}.css") for name in names)
