"""The web application: a route for each RPC of the orchestrator, their description, the page and a health check."""

from collections.abc import Awaitable, Callable, Mapping
from functools import cache

import anyio
from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException

from loopwright.platform.http.browsers import BrowserGuard
from loopwright.platform.http.exchange import Exchange
from loopwright.platform.http.openapi import TABLES_SCHEMA_PATH, describe
from loopwright.platform.http.responses import JSON, encoded, error, refusal
from loopwright.platform.http.routes import Route, routes_of
from loopwright.platform.page.files import add_files
from loopwright.rpc.generated.internal.v1 import page_pb2
from loopwright.rpc.generated.v1 import orchestrator_pb2
from loopwright.rpc.interceptor import Gate
from loopwright.rpc.settings import PlatformSettings
from loopwright.study.schema.json_schema import tables_schema

_CALLS = 1000
"""At once, each on a thread. More wait. Streams last long, so they have as many again and hold up no other call."""


def create_app(orchestrator: object, page: object, settings: PlatformSettings) -> FastAPI:
    """From the servicers of OrchestratorService and PageService. Only their routes ask for a token."""
    app = FastAPI(openapi_url=None, redirect_slashes=False, exception_handlers={HTTPException: _no_route})
    app.add_middleware(BrowserGuard, settings=settings)
    routes = routes_of(orchestrator_pb2.DESCRIPTOR.services_by_name["OrchestratorService"])
    gate, calls, streams = Gate(settings.tokens), anyio.CapacityLimiter(_CALLS), anyio.CapacityLimiter(_CALLS)

    def endpoint(servicer: object, by_verb: Mapping[str, Route]) -> Callable[[Request], Awaitable[Response]]:
        async def call(request: Request) -> Response:
            route = by_verb[request.method]
            threads = streams if route.method.server_streaming else calls
            return Exchange(route, request, getattr(servicer, route.method.name), gate, threads)

        return call

    for servicer, own in (
        (orchestrator, routes),
        (page, routes_of(page_pb2.DESCRIPTOR.services_by_name["PageService"])),
    ):
        # `{id}` would also match `{id}:watch`.
        for path in sorted({route.path for route in own}, key=lambda path: (":" not in path, path)):
            by_verb = {route.verb: route for route in own if route.path == path}
            app.add_api_route(path, endpoint(servicer, by_verb), methods=list(by_verb))
    add_files(app)

    description = cache(lambda: encoded(describe(routes)))

    @app.get("/openapi.json")
    def openapi() -> Response:
        return Response(description(), media_type=JSON)

    @app.get(TABLES_SCHEMA_PATH)
    def tables() -> Response:
        return Response(encoded(tables_schema()), media_type="application/schema+json")

    @app.get("/healthz")
    async def health() -> Response:
        return Response(encoded({"status": "ok"}), media_type=JSON)

    return app


async def _no_route(_: Request, failure: HTTPException) -> Response:
    code = "NOT_FOUND" if failure.status_code == 404 else "INVALID_ARGUMENT"
    response = refusal(error(code, f"{failure.detail}. /openapi.json lists the calls."), failure.status_code)
    response.headers.update(failure.headers or {})
    return response
