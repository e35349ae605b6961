"""A command that finds `restock serve` running uses its server."""

import os
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from restock.flows.service import server

JOIN = """
import pathlib, sys
from restock.flows.service.server import prefect_api
with prefect_api(pathlib.Path(sys.argv[1])):
    from prefect import get_client
    print(get_client(sync_client=True).api_healthcheck())
"""


class Healthy(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()


@pytest.mark.slow
def test_the_local_server_is_not_reached_through_a_proxy(tmp_path):
    db = tmp_path / "restock.duckdb"
    folder = server.service_folder(db)
    env = {
        name: value
        for name, value in os.environ.items()
        if "PREFECT" not in name and "proxy" not in name.lower()
    }
    with (
        HTTPServer(("127.0.0.1", 0), Healthy) as api,
        socket.socket() as dead_proxy,
        server.sole_use(folder / "server.lock", "held"),
    ):
        threading.Thread(target=api.serve_forever, daemon=True).start()
        (folder / "address").write_text(f"http://127.0.0.1:{api.server_port}/api")
        dead_proxy.bind(("127.0.0.1", 0))
        env["http_proxy"] = f"http://127.0.0.1:{dead_proxy.getsockname()[1]}"
        env["PREFECT_CLIENT_MAX_RETRIES"] = "0"
        command = [sys.executable, "-c", JOIN, db]
        joined = subprocess.run(command, env=env, capture_output=True, text=True)
        api.shutdown()
    assert joined.stdout == "None\n", joined.stderr
