"""Turn a file, a frame or a query into clean typed rows, and account for the rest.

`sources` yields a grid of cells, `columns` finds the header and the meaning of each column, `rows`
reduces the grid to one record a row, and `conversion` types it with the cell readers of `values`.
"""

from restock.warehouse.reading.paths import expand
from restock.warehouse.reading.reader import Reading, read, read_all
from restock.warehouse.reading.sources.databases import Query

__all__ = ["Query", "Reading", "expand", "read", "read_all"]
