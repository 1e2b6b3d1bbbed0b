"""The page's own files. They hold nothing of any client's, so they need no token."""

from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from pathlib import PurePath

from fastapi import FastAPI, Response

from loopwright.report.page.assets import BORDERS, asset, scripts

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".json": "application/json"}
"""Not from `mimetypes`, since Windows may have another type for scripts in its registry."""
_POLICIES = {
    "index.html": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; frame-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    # A report is full of users' text. It runs without an origin, so it can reach neither the token nor the server.
    "frame.html": "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:; frame-ancestors 'self'",
}
_EXPORTS = "export { element, drawn, figure, largest, smallest, grouped, northing, near, centralMeridian, outlines };\n"
"""What the page borrows of the report's scripts."""


def add_files(app: FastAPI) -> None:
    """Each has a route of its own, so no path of a caller's is ever opened."""
    sources: dict[str, Callable[[], str]] = {
        each.name: partial(each.read_text, encoding="utf-8")
        for each in (files("loopwright.platform.page") / "static").iterdir()
        if PurePath(each.name).suffix in _TYPES
    }
    sources["borders.json"] = partial(asset, BORDERS)
    sources["report.js"] = lambda: scripts("basics", "elements") + scripts("map", "geography") + _EXPORTS
    for name, read in sources.items():
        app.add_api_route("/" if name == "index.html" else f"/page/{name}", _endpoint(name, cache(read)))


def _endpoint(name: str, read: Callable[[], str]) -> Callable[[], Response]:
    headers = {"Content-Security-Policy": _POLICIES[name]} if name in _POLICIES else {}
    return lambda: Response(read(), headers=headers, media_type=_TYPES[PurePath(name).suffix])
