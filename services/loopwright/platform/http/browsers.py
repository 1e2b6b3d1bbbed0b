"""Keeps other sites' pages from using a browser to call this server, and users' text from running on its origin."""

import ipaddress
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from loopwright.platform.http.responses import error, refusal
from loopwright.rpc.settings import PlatformSettings, is_loopback

_UNLESS_SET = {
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "sandbox; default-src 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
"""A route that serves a page of our own sets its own policy."""
_PRIVATE_NAME = re.compile(r"[\w-]+|.+\.(svc|local|internal)")


class BrowserGuard:
    """A browser never adds a bearer token by itself, so a server with tokens needs only the headers."""

    def __init__(self, app: ASGIApp, settings: PlatformSettings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _UNLESS_SET.items():
                    headers.setdefault(name, value)
            await send(message)

        objection = self._objection(scope) if scope["type"] == "http" and not self._settings.tokens else None
        app = refusal(error("PERMISSION_DENIED", objection)) if objection else self._app
        await app(scope, receive, send_guarded)

    def _objection(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if not self._is_ours(re.sub(r":[0-9]*$", "", host)):
            return "Without tokens, this server does not answer to that host name. Use its address, or set tokens."
        foreign = headers.get("origin", f"//{host}").lower().partition("//")[2] != host
        follows_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
        if foreign or not (follows_link or headers.get("sec-fetch-site", "none") in ("none", "same-origin")):
            return "A page of another site may not call this server."
        return None

    def _is_ours(self, name: str) -> bool:
        """Whoever owns a public name can point it at this machine, and their page is then of the same origin."""
        if is_loopback(name) or is_loopback(self._settings.host):
            return is_loopback(name)
        try:
            ipaddress.ip_address(name.strip("[]"))
        except ValueError:
            return name == self._settings.host.lower() or bool(_PRIVATE_NAME.fullmatch(name))
        return True
