"""Turn a file, a frame or a query into clean typed rows, and account for the rest.

`sources` yields a grid of cells, `columns` finds the header and the meaning of each column, `rows`
reduces the grid to one record a row, and `conversion` types it with the cell readers of `values`.
What restock knows of languages is in `vocabulary`, and of other systems in columns/systems.toml.
"""

from restock.ingest.columns.headers import usual_fields
from restock.ingest.context import Context, ItemUnits
from restock.ingest.paths import expand
from restock.ingest.preview import Preview, guess_kinds, preview
from restock.ingest.reader import Reading, read, read_all
from restock.ingest.sources.databases import Query
from restock.ingest.sources.frames import as_frame
from restock.ingest.sources.pandas_frames import is_pandas

__all__ = [
    "Context",
    "ItemUnits",
    "Preview",
    "Query",
    "Reading",
    "as_frame",
    "expand",
    "guess_kinds",
    "is_pandas",
    "preview",
    "read",
    "read_all",
    "usual_fields",
]
