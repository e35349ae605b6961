"""Listen on loopback, and answer only the page that was opened with this start's key."""

import os
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from restock.app.routes import application
from restock.app.workspace import Workspace
from restock.errors import InputError

HOST = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class AppServer:
    """Bound from the start, so its `address` can be opened before it serves."""

    def __init__(self, workspace: Workspace, port: int | None = None) -> None:
        try:
            self._socket = socket.create_server((HOST, port or 0))
        except OSError as error:
            cause = f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}."
            raise InputError(cause, "Choose another with --port, or leave it out.") from None
        # Small answers must not wait for an acknowledgement. Connections inherit this.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, key = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{HOST}:{port}/?key={key}"
        guarded = _guarded(application(workspace), port, key)
        settings = uvicorn.Config(guarded, log_level="error", lifespan="off", proxy_headers=False)
        self._server, self._workspace = uvicorn.Server(settings), workspace
        workspace.jobs.is_stopping = lambda: self._server.should_exit

    def serve(self, started: Callable[[], object] = lambda: None) -> None:
        """Until Ctrl-C or `stop`. A job under way is given up, and changes nothing."""
        with self._socket, suppress(KeyboardInterrupt):
            self._workspace.warm_up()
            started()
            self._server.run([self._socket])
        self._workspace.close()

    def stop(self) -> None:
        self._server.should_exit = True


def _guarded(app: ASGIApp, port: int, key: str) -> ASGIApp:
    """The key keeps out this machine's other users; Host and Origin keep out other sites."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    def refusal(request: Request) -> str | None:
        host = request.headers.get("host")
        if host not in hosts or request.headers.get("origin") not in (None, f"http://{host}"):
            return "restock answers only its own page."
        if not secrets.compare_digest(request.query_params.get("key", "").encode(), key.encode()):
            return "Open the whole address that restock app printed. Its key is new at each start."
        return None

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "http":
            refused = refusal(Request(scope))
            answer = PlainTextResponse(refused, 403) if refused else app
            await answer(scope, receive, send_with_headers)

    return guard
