"""Who may use the Prefect server that restock starts: whoever can read its folder."""

import base64
import os
import secrets
from contextlib import suppress
from pathlib import Path

SERVER_PASSWORD = "PREFECT_SERVER_API_AUTH_STRING"
SIGN_IN_PATH = "/sign-in"

# Prefect's web interface sends whatever it finds under this name in the browser's storage.
# The password comes as the fragment of the address, which no request and no log carries.
SIGN_IN_PAGE = """<!doctype html><title>restock</title><script>
if (location.hash.length > 1) localStorage.setItem("prefect-password", location.hash.slice(1));
location.replace("/");
</script>"""


def password_file(folder: Path) -> Path:
    """Where the password of the server in this folder is kept."""
    return folder / "password"


def ensure_password(folder: Path) -> str:
    """The user's own password, else the one made earlier, else a new one. It is stored."""
    password = os.environ.get(SERVER_PASSWORD) or stored_password(folder)
    password = password or f"restock:{secrets.token_urlsafe(24)}"
    _write_private(password_file(folder), password)
    return password


def stored_password(folder: Path) -> str | None:
    """The password that a running server demands."""
    with suppress(FileNotFoundError):
        return password_file(folder).read_text(encoding="utf-8").strip()
    return None


def write_shortcut(folder: Path, origin: str, password: str) -> Path:
    """A page that opens the web interface, signed in. Unlike a log, it is private."""
    token = base64.b64encode(password.encode()).decode()
    address = f"{origin}{SIGN_IN_PATH}#{token}"
    shortcut = folder / "open.html"
    _write_private(
        shortcut,
        f'<!doctype html><meta http-equiv="refresh" content="0;url={address}">'
        f'<title>restock</title><a href="{address}">Open Prefect</a>',
    )
    return shortcut


def _write_private(path: Path, text: str) -> None:
    path.touch(mode=0o600)
    path.write_text(text, encoding="utf-8")
