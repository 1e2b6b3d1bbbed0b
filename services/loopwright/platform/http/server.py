"""Uvicorn on a thread of its own, with the platform's address and certificate."""

import socket
import threading

import uvicorn
from starlette.types import ASGIApp

from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.access import check_exposure
from loopwright.rpc.settings import PlatformSettings, join_address


class HttpServer:
    """Making it takes the port, and raises InvalidInput if that cannot be."""

    def __init__(self, app: ASGIApp, settings: PlatformSettings) -> None:
        check_exposure(settings)
        host, port = settings.host.strip("[]"), settings.http_port or 0
        # The access log would quote what callers wrote. The gate logs each call.
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            lifespan="off",
            ws="none",
            workers=1,
            ssl_certfile=settings.tls_cert,
            ssl_keyfile=settings.tls_key,
        )
        config.load()
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            listener = socket.create_server((host, port), family=family, dualstack_ipv6=host == "::")
        except OSError as error:
            message = f"Cannot listen on {join_address(host, port)}: {str(error.strerror).partition(' (while')[0]}."
            raise InvalidInput([Problem(message, suggestion="Choose another LOOPWRIGHT_HTTP_PORT.")]) from None
        # Connections inherit it. Without it, a body waits for the acknowledgement of its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.address = join_address(host, listener.getsockname()[1])
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), name="http", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def drain(self) -> None:
        """Takes no more calls, and returns at once."""
        self._server.should_exit = True

    def stop(self, grace: float = 0.0) -> None:
        """Gives up on the calls that outlast `grace` seconds."""
        self.drain()
        if self._thread.is_alive():
            self._thread.join(grace)
            self._server.force_exit = True
            self._thread.join(1.0)
