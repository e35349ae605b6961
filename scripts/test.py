"""Set up .venv and run the tests on every core.

python3 scripts/test.py [PYTEST ARGUMENT...]
"""

import sys

from environment import ROOT, prepare, run

prepare("test", "cluster")
# A file's tests stay on one worker, so that they can share a server.
sys.exit(run("pytest", "--numprocesses=auto", "--dist=loadfile", *sys.argv[1:], folder=ROOT))
