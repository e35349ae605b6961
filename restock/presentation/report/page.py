"""Fill the page's template, with its styles, scripts and data inside it."""

import base64
import gzip
import json
from datetime import date
from importlib.resources import files
from pathlib import Path

import jinja2
from markupsafe import Markup

from restock.presentation.report.content import LIKELY, Content
from restock.presentation.report.wording import FILTERS

_SIGNATURE = b'<meta name="generator" content="restock">'
_STYLES = ("vendor/uPlot.min.css", "assets/page.css", "assets/item.css", "assets/media.css")
_SCRIPTS = ("base", "charts", "download", "orders", "item_charts", "item", "evidence")
# Details are packed this many lines together, and unpacked when one of them is opened.
_CHUNK = 100


def render(content: Content) -> str:
    """The whole page. Users' text is escaped here, and the scripts only ever insert it as text."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("restock.presentation.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= FILTERS
    keys = zip(content.lines["item"], content.lines["location"], strict=True)
    library = f"/*\n{_read('vendor/uPlot.LICENSE')}*/\n{_read('vendor/uPlot.iife.min.js')}"
    return templates.get_template("page.html").render(
        vars(content),
        detailed=content.detailed,
        likely=LIKELY,
        line_numbers={key: number for number, key in enumerate(keys)},
        styles=Markup("\n".join(map(_read, _STYLES))),
        library=Markup(library),
        scripts=Markup("\n".join(_read(f"assets/{name}.js") for name in _SCRIPTS)),
        data=_data(content),
    )


def is_report(path: Path) -> bool:
    """Whether a file is one that `render` made."""
    with path.open("rb") as file:
        return _SIGNATURE in file.read(512)


def _data(content: Content) -> Markup:
    details = content.details
    chunks = (details[start : start + _CHUNK] for start in range(0, len(details), _CHUNK))
    data = {
        "run": content.run_id,
        "asOf": content.as_of,
        "likely": LIKELY,
        "totals": content.totals,
        "axes": content.axes,
        "price": content.price,
        "record": content.proof["record"],
        "lines": content.lines,
        "chunk": _CHUNK,
        "details": [_packed(chunk) if any(chunk) else None for chunk in chunks],
    }
    # Without a "<", nothing can end the script element or open a comment in it.
    return Markup(_json(data).replace("<", "\\u003c"))


def _packed(value: object) -> str:
    return base64.b64encode(gzip.compress(_json(value).encode(), 6, mtime=0)).decode()


def _json(value: object) -> str:
    return json.dumps(
        value, separators=(",", ":"), ensure_ascii=False, allow_nan=False, default=date.isoformat
    )


def _read(name: str) -> str:
    return files("restock.presentation.report").joinpath(name).read_text(encoding="utf-8")
