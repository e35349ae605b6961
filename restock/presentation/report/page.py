"""One self-contained page, with its styles, scripts and data inside it."""

import base64
import gzip
import hashlib
import json
from collections.abc import Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

import jinja2
from markupsafe import Markup

from restock.presentation.report.content import Content
from restock.presentation.summary import counted

_HERE = files("restock.presentation.report")
_SIGNATURE = b'<meta name="generator" content="restock">'
_STYLES = ("vendor/uPlot.min.css", "assets/page.css", "assets/item.css", "assets/media.css")
_LIBRARIES = {
    "uPlot": ("uPlot.iife.min.js",),
    "preact": ("preact.umd.js", "preact.hooks.umd.js"),
    "htm": ("htm.umd.js",),
}
_COMPONENTS = (
    *("base", "hooks", "charts", "item_charts", "download", "parts"),
    *("today", "lines", "item", "proof", "supply"),
)
# Details are packed this many lines together, and unpacked when one of them is opened.
_CHUNK = 100


def render(content: Content) -> str:
    """The report."""
    details, totals = content.details, content.overview["totals"]
    chunks = (details[start : start + _CHUNK] for start in range(0, len(details), _CHUNK))
    data = content.overview | {
        "axes": content.axes,
        "price": content.price,
        "proof": content.proof,
        "lines": content.lines,
        "unlisted": content.unlisted,
        "detailed": content.detailed,
        "chunk": _CHUNK,
        "details": [_packed(chunk) if any(chunk) else None for chunk in chunks],
    }
    worth = "" if totals["order_value"] is None else f", worth {totals['order_value']:,.2f}"
    orders = [f"To order: {counted(totals['views']['orders'], 'line')}{worth}."]
    return page(
        f"restock: {content.overview['order_on']}",
        [_HERE / "assets/report.js"],
        data=data,
        preview=orders * bool(totals["decided"]) + content.overview["warnings"],
    )


def page(
    title: str,
    own_files: Sequence[Traversable],
    *,
    data: object = None,
    preview: Sequence[str] = (),
    is_served: bool = False,
) -> str:
    """The shared components, then `own_files`. `preview` is for a reader without JavaScript.

    Components insert users' text only as text, and the page's policy lets no other script run.
    """
    styles = [*(_HERE / name for name in _STYLES), *_ending(own_files, ".css")]
    scripts = [*(_HERE / f"assets/{name}.js" for name in _COMPONENTS), *_ending(own_files, ".js")]
    script = f'{_libraries()}\n(() => {{\n"use strict";\n{_joined(scripts)}}})();'
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        f"img-src data:; base-uri 'none'; form-action 'none'; "
        f"connect-src '{'self' if is_served else 'none'}'"
    )
    template = jinja2.Template(
        _joined([_HERE / "templates/page.html"]), autoescape=True, trim_blocks=True
    )
    return template.render(
        title=title,
        policy=Markup(policy),
        preview=preview,
        styles=Markup(_joined(styles)),
        script=Markup(script),
        # Without a "<", nothing can end the script element or open a comment in it.
        data=Markup(as_json(data).replace("<", "\\u003c")),
    )


def is_report(path: Path) -> bool:
    """Whether a file is one that `render` made."""
    with path.open("rb") as file:
        return _SIGNATURE in file.read(512)


def as_json(value: object) -> str:
    """Compact JSON, with dates and times in ISO form."""
    return json.dumps(
        value,
        separators=(",", ":"),
        ensure_ascii=False,
        allow_nan=False,
        default=lambda moment: moment.isoformat(),
    )


def _libraries() -> str:
    vendor = _HERE / "vendor"
    return "\n".join(
        f"/*\n{_joined([vendor / f'{name}.LICENSE'])}*/\n{_joined([vendor / x for x in parts])};"
        for name, parts in _LIBRARIES.items()
    )


def _ending(paths: Sequence[Traversable], suffix: str) -> list[Traversable]:
    return [path for path in paths if path.name.endswith(suffix)]


def _joined(paths: Sequence[Traversable]) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _packed(value: object) -> str:
    return base64.b64encode(gzip.compress(as_json(value).encode(), 6, mtime=0)).decode()
