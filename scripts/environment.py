"""Make the checkout's own virtual environment, with the versions in constraints.txt.

    python3 scripts/environment.py [EXTRA...]

It lives in .venv, or wherever RESTOCK_VENV says.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = Path(os.environ.get("RESTOCK_VENV") or ROOT / ".venv").resolve()
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(*extras: str) -> None:
    """Install restock and these extras, unless that was done for the same requirements."""
    if sys.version_info < (3, 11):  # noqa: UP036 (any Python may start this script)
        sys.exit("restock needs Python 3.11 or later.")
    constraints = ROOT / "constraints.txt"
    requirements = (ROOT / "pyproject.toml").read_bytes() + constraints.read_bytes()
    digest = hashlib.sha256(requirements).hexdigest()[:12]
    receipts = [FOLDER / f"installed-{part}-{digest}" for part in ("restock", *extras)]
    if all(receipt.exists() for receipt in receipts):
        return
    print(f"Installing into {FOLDER}. This takes a minute or two, once.", file=sys.stderr)
    if not any(FOLDER.glob("installed-*")):
        venv.create(FOLDER, with_pip=True, symlinks=os.name != "nt")
    target = f".[{','.join(extras)}]" if extras else "."
    options = ["--quiet", "--disable-pip-version-check", "-c", constraints.name]
    if run("pip", "install", *options, "--editable", target, folder=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    for receipt in receipts:
        receipt.touch()


def run(module: str, *arguments: str, folder: Path = Path()) -> int:
    """Run a module in the environment, and return its exit status."""
    path = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [str(PYTHON), "-m", module, *arguments]
    with subprocess.Popen(command, cwd=folder, env={**os.environ, "PATH": path}) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            return process.wait()


if __name__ == "__main__":
    prepare(*sys.argv[1:])
