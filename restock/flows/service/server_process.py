"""A Prefect server that lives as long as its standard input stays open.

The pipe closes however the parent ends, so even kill -9 leaves no server behind.
"""

import sys
import threading


def _serve(host: str, port: int) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(final=True)
    server = uvicorn.Server(
        uvicorn.Config(app, host=host, port=port, log_level="warning", timeout_graceful_shutdown=3)
    )

    def stop_with_parent() -> None:
        sys.stdin.buffer.raw.read()  # type: ignore[union-attr]
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


if __name__ == "__main__":
    _serve(sys.argv[1], int(sys.argv[2]))
