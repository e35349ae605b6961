"""Run a talkative command behind one line, which shows its time and the last thing it said."""

import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

# A terminal's line is rewritten in place. A log gains a line each time.
REFRESH_SECONDS = 0.2 if sys.stderr.isatty() else 10
LINES_ON_FAILURE = 30


def shown(label: str, command: list, folder: Path, may_fail: bool = False) -> bool:
    """Whether the command succeeded. If not, the end of its output is printed."""
    started, said = time.monotonic(), [""]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "errors": "replace"}
    with subprocess.Popen(command, cwd=folder, **pipes) as process:
        listener = threading.Thread(target=_listen, args=(process.stdout, said), daemon=True)
        listener.start()
        try:
            while listener.is_alive():
                _show(f"{label} ({time.monotonic() - started:.0f} s)  {said[-1].strip()}")
                listener.join(REFRESH_SECONDS)
        except KeyboardInterrupt:
            process.terminate()
            sys.exit("\nStopped.")
    failed = process.returncode != 0 and not may_fail
    _show(f"{label}: {'failed' if failed else 'done'} in {time.monotonic() - started:.0f} s.", True)
    if failed:
        print(*said[-LINES_ON_FAILURE:], sep="", file=sys.stderr)
    return not failed


def _listen(output, said: list) -> None:
    for line in output:
        if line.strip():
            said.append(line)


def _show(text: str, lasting: bool = False) -> None:
    width = shutil.get_terminal_size().columns - 1
    if sys.stderr.isatty():
        print(f"\r{text[:width]:{width}}", end="\n" if lasting else "", file=sys.stderr, flush=True)
    else:
        print(text[:width].rstrip(), file=sys.stderr, flush=True)
