"""Fixtures shared by every package's tests."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

POSTGRES_PASSWORD = "not-for-any-log"


@pytest.fixture(scope="session")
def real_data():
    """The folder of public sales histories that RESTOCK_DATA names."""
    folder = os.environ.get("RESTOCK_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("RESTOCK_DATA does not name a folder")
    return Path(folder)


def postgres_programs():
    """Debian keeps the server's programs off the PATH, in a folder per version."""
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    if not found[0]:
        pytest.skip("PostgreSQL is not installed")
    return Path(found[0]).parent


@pytest.fixture(scope="session")
def postgres_url():
    """A real PostgreSQL server on loopback. The URL carries a password, which it demands."""
    programs = postgres_programs()
    pytest.importorskip("psycopg")

    with tempfile.TemporaryDirectory(prefix="restock-postgres-") as folder:
        # The server refuses to run as root.
        user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        data, secret = Path(folder, "data"), Path(folder, "password")
        secret.write_text(POSTGRES_PASSWORD)
        secret.chmod(0o644)

        def run(program, *arguments):
            command = [programs / program, "-D", data, *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, capture_output=True)

        run("initdb", "-U", "restock", "-A", "scram-sha-256", f"--pwfile={secret}", "-N", "-EUTF8")
        # Chosen last, so that no other test has time to take it.
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        with (data / "postgresql.conf").open("a") as settings:
            settings.write(
                f"port = {port}\nlisten_addresses = '127.0.0.1'\n"
                "unix_socket_directories = ''\nfsync = off\n"
            )
        run("pg_ctl", "-w", "-l", Path(folder, "log"), "start")
        try:
            yield f"postgresql://restock:{POSTGRES_PASSWORD}@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "-w", "-m", "immediate", "stop")
