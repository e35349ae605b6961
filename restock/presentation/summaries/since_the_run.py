"""What a reader of a stored run should know has happened since."""

from collections.abc import Mapping

from restock.presentation.summary import counted
from restock.settings import Config


def changes_since(
    run_id: int, counts: Mapping[str, int], upgraded: bool, config: Config
) -> list[str]:
    """`counts` has the files `loaded`, the loads `undone` and the lines `ordered`."""
    changes = [f"{counted(counts['loaded'], 'file')} loaded"] * bool(counts["loaded"])
    changes += [f"{counted(counts['undone'], 'load')} undone"] * bool(counts["undone"])
    changes += ["restock changed its version"] * upgraded
    told = []
    if changes:
        told.append(
            f"Since run {run_id}: {', '.join(changes)}. This is still that run's advice, and "
            f"figures worked out again may differ. For new advice: {config.command('plan')}"
        )
    if counts["ordered"]:
        lines = counted(counts["ordered"], "line")
        told.append(f"Already approved or marked as ordered, so not to be sent again: {lines}.")
    return told
