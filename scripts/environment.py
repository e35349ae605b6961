"""Make the checkout's own virtual environment, with the versions in constraints.txt.

    python3 scripts/environment.py [EXTRA...]

It lives in .venv, or wherever RESTOCK_VENV says. uv fills it if it is on the PATH, else pip.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

from progress import shown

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
    print(f"Installing into {FOLDER}, once.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(FOLDER, symlinks=os.name != "nt")
    wanted = ["-c", constraints.name, "--editable", f".[{','.join(extras)}]" if extras else "."]
    if not (_install_with_uv(wanted) or _install_with_pip(wanted)):
        sys.exit("The installation failed; the installer's message is above.")
    # Python compiles a module when it first imports it, unless it may not keep the result.
    if sys.dont_write_bytecode:
        shown("Compiling", [PYTHON, "-m", "compileall", "-qq", "-j0", FOLDER], ROOT, may_fail=True)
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


def _install_with_uv(wanted: list) -> bool:
    """uv does not read pip's settings, so it may fail where pip would find a company's index."""
    uv = shutil.which("uv")
    if not uv:
        return False
    # Without a pip of its own, the activated environment would let another one install elsewhere.
    return shown("Installing with uv", [uv, "pip", "install", "-p", PYTHON, "pip", *wanted], ROOT)


def _install_with_pip(wanted: list) -> bool:
    install = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--no-compile"]
    has_pip = shown("Setting up pip", [PYTHON, "-m", "ensurepip", "--default-pip"], ROOT)
    return has_pip and shown("Installing with pip", [*install, *wanted], ROOT)


if __name__ == "__main__":
    prepare(*sys.argv[1:])
