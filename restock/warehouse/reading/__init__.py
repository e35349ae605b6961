"""Turn a file, a frame or a query into clean typed rows, and account for the rest.

`sources` yields a grid of cells, `layout` finds the header and the meaning of each column,
`shaping` and `exports` reduce the grid to one record a row, and `values` reads the cells.
"""

from restock.warehouse.reading.paths import expand
from restock.warehouse.reading.reader import Reading, read, read_all
from restock.warehouse.reading.sources.databases import Query

__all__ = ["Query", "Reading", "expand", "read", "read_all"]
