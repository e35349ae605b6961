"""The steps that load inputs, or take back a load or a mark."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from restock import ingest
from restock.flows.pipelines import arrivals
from restock.flows.pipelines.execution import Step, Work
from restock.presentation.summaries.load_summary import add_loads
from restock.presentation.summary import Note, counted
from restock.settings import Input
from restock.settings.document import with_secrets
from restock.warehouse import loading

_SQLITE = "sqlite:///"


def loads(inputs: Sequence[Input]) -> list[Step]:
    """A step for each input."""
    return [Step(f"load {one.kind}", partial(_load, one, inputs)) for one in inputs]


def undoing(load_id: int | None) -> Step:
    """The step that undoes a load; by default the latest."""
    return Step("undo", partial(_undo, load_id))


def unmarking(names: Mapping[str, Sequence[str]]) -> Step:
    """The step that takes back lines marked as ordered."""
    return Step("unmark", partial(_unmark, names))


def _load(one: Input, inputs: Sequence[Input], work: Work) -> None:
    files = _finished_files(one, work)
    sources = _query(one) or files
    if not sources:
        return
    with arrivals.unchanging(files):
        reports = loading.load(
            work.con,
            one.kind,
            sources,
            one.read,
            one.load,
            work.progress,
            recent=one.recent,
            as_of=work.config.settings.as_of if one.named else None,
            coming_items=_coming_items(one, inputs),
            more_to_come=one.kind != inputs[-1].kind,
        )
    add_loads(work.summary, reports)


def _coming_items(one: Input, inputs: Sequence[Input]) -> list[loading.ComingItems]:
    later = inputs[inputs.index(one) + 1 :]
    return [
        loading.ComingItems(_query(items) or ingest.expand(items.paths), items.read)
        for items in later
        if items.kind == "items"
    ]


def _query(one: Input) -> list[ingest.Query]:
    return [ingest.Query(_address(one.url), one.query)] if one.url and one.query else []


def _address(url: str) -> str:
    """A query is named and known again by its address, which must not vary with the folder."""
    url = with_secrets(url)
    file = url.removeprefix(_SQLITE)
    if file == url or file.startswith("~"):
        return url
    whole = Path(file).parent.resolve() / Path(file).name
    # A question mark would end the path, and begin the URL's parameters.
    return url if "?" in str(whole.parent) else f"{_SQLITE}{whole}"


def _finished_files(one: Input, work: Work) -> list[Path]:
    files = ingest.expand(one.paths)
    if not work.unattended or not files:
        return files
    late = arrivals.unfinished(files, work.config.schedule.settle_seconds)
    for file in sorted(late):
        message = f"{file} is still being written, and was left for the next run."
        work.summary.warnings.append(Note("stale_file", message))
    return [file for file in files if file not in late]


def _unmark(names: Mapping[str, Sequence[str]], work: Work) -> None:
    lines = counted(loading.unmark(work.con, names), "line")
    work.summary.results.append(f"Unmarked {lines}: no longer counted as on order.")


def _undo(load_id: int | None, work: Work) -> None:
    undone = loading.undo(work.con, load_id)
    restored = f", {undone.replaced:,} restored" if undone.replaced else ""
    work.summary.results.append(
        f"Undid load {undone.load_id}, {undone.kind} from {undone.name}: "
        f"{counted(undone.added, 'row')} removed{restored}."
    )
    work.summary.notes.append("A later run will load that file again if it is still named.")
