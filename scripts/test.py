"""Set up .venv and run the tests on every core.

python3 scripts/test.py                       the everyday suite: all but those marked slow
python3 scripts/test.py --all                 every test
python3 scripts/test.py PYTEST-ARGUMENT...    whatever those choose, slow or not
"""

import os
import sys

from environment import ROOT, prepare, run

prepare("test", "cluster")
# The workers fill the cores already, and a numerical library's idle threads spin.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# Many tests start restock as a process, which would otherwise compile it each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

chosen = [word for word in sys.argv[1:] if word != "--all"] if sys.argv[1:] else ["-m", "not slow"]
# A file's tests stay on one worker, so that they can share a server.
status = run("pytest", "--numprocesses=auto", "--dist=loadfile", *chosen, folder=ROOT)
if not sys.argv[1:]:
    print("That was the everyday suite. For the slow tests too, add --all.", file=sys.stderr)
sys.exit(status)
