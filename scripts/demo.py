"""Set up .venv and run `restock demo`.

python3 scripts/demo.py [FOLDER]
"""

import sys

from environment import PYTHON, prepare, run

prepare()
status = run("restock", "demo", *sys.argv[1:])
if status == 0:
    activate = PYTHON.with_name("activate")
    command = activate if PYTHON.suffix else f"source {activate}"
    print(f"\nTo get the restock command in this shell: {command}", file=sys.stderr)
sys.exit(status)
