"""The Prefect server that restock starts on loopback, as a process of its own."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from restock.errors import InputError, RestockError
from restock.flows.service import access

LOOPBACK = "127.0.0.1"
ANY_PORT = 0
START_SECONDS = 300
STOP_SECONDS = 20


class OwnServer:
    """A server whose files are in `folder`. `url` is known once it has started."""

    def __init__(self, folder: Path, *, interface: bool) -> None:
        self.folder, self.url = folder, ""
        self.log = folder / "server.log"
        self.password = access.ensure_password(folder)
        self._interface = interface
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def has_exited(self) -> bool:
        return self._process is None or self._process.poll() is not None

    def start(self, ports: Sequence[int]) -> None:
        """Take the first of these ports that is free, and wait until the server answers."""
        self.log.write_bytes(b"")
        self._launch(ports)

    def restart(self) -> None:
        """Replace a dead or silent server, at the address that its clients know."""
        if self._process:
            self._process.kill()
        self.close()
        self._launch([urlsplit(self.url).port or ANY_PORT])

    def close(self) -> None:
        """Closing its standard input asks the server to end."""
        process, self._process = self._process, None
        if process is None:
            return
        try:
            process.communicate(timeout=STOP_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def _launch(self, ports: Sequence[int]) -> None:
        settings = {
            access.SERVER_PASSWORD: self.password,
            "PREFECT_SERVER_UI_ENABLED": str(self._interface),
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(self.folder / "interface"),
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        }
        program = [sys.executable, "-P", "-m", f"{__package__}.server_process"]
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [*program, LOOPBACK, *map(str, ports)],
                env=os.environ | settings,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                **out_of_reach_of_ctrl_c(),
            )
        assert self._process.stdout
        url = self._process.stdout.readline().decode().strip()
        if not url and ANY_PORT not in ports:
            raise InputError(f"Port {ports[0]} cannot be used.", "Choose another with --port.")
        self._await_answer(url)
        self.url = url

    def _await_answer(self, url: str) -> None:
        """The request waits at the open port until the server answers, or fails as it dies."""
        import httpx

        try:
            httpx.get(f"{url}/health", timeout=START_SECONDS, trust_env=False)
        except httpx.HTTPError:
            cause = "The Prefect server did not start."
            raise RestockError(cause, f"Its log is {self.log}.") from None


def out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """Options for Popen. The server has to outlast its clients, which sign off after Ctrl-C."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
