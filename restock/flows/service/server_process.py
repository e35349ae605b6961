"""A Prefect server that lives as long as its standard input stays open.

The pipe closes however the parent ends, so even kill -9 leaves no server behind.
Its arguments are a host and the ports to try. It prints its URL, or nothing if all are taken.
"""

import os
import socket
import sys
import threading
from contextlib import suppress

from restock.flows.service.access import SIGN_IN_PAGE, SIGN_IN_PATH


def _listen(host: str, ports: list[int]) -> socket.socket | None:
    """Take the port at once: one merely found free may be gone when Prefect has started."""
    for port in ports:
        with suppress(OSError):
            return socket.create_server((host, port))
    return None


def _announce(listener: socket.socket) -> None:
    host, port = listener.getsockname()
    url = f"http://{host}:{port}/api"
    os.environ["PREFECT_SERVER_UI_API_URL"] = url
    origins = f"http://{host}:{port},http://localhost:{port}"
    os.environ["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = origins
    print(url, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())


def _serve(listener: socket.socket) -> None:
    import uvicorn
    from prefect.server.api.server import create_app
    from starlette.responses import HTMLResponse
    from starlette.routing import Route

    app = create_app(final=True)
    # First, because the web interface answers every address.
    app.router.routes.insert(0, Route(SIGN_IN_PATH, lambda request: HTMLResponse(SIGN_IN_PAGE)))
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3))

    def stop_with_parent() -> None:
        sys.stdin.buffer.raw.read()  # type: ignore[union-attr]
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run([listener])


if __name__ == "__main__" and (listener := _listen(sys.argv[1], list(map(int, sys.argv[2:])))):
    _announce(listener)
    _serve(listener)
