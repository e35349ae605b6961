"""Which ERP an export is for, and what things are called there."""

from collections.abc import Mapping, Sequence
from typing import Protocol

# Plain "odoo" names no version, and is written as for 17.
ODOO_VERSIONS = {"odoo": 17, "odoo17": 17, "odoo18": 18, "odoo19": 19}
ERP_FORMATS = (*ODOO_VERSIONS, "erpnext")


class ErpRequest(Protocol):
    """The part of an export's options that shapes an ERP's import file."""

    @property
    def format(self) -> str | None: ...
    @property
    def suppliers(self) -> Sequence[str]: ...
    @property
    def locations(self) -> Sequence[str]: ...
    @property
    def warehouses(self) -> Mapping[str, str]: ...
    @property
    def mark_ordered(self) -> bool: ...
    @property
    def purchase_orders(self) -> bool: ...
    @property
    def orders(self) -> Sequence[str]: ...
    @property
    def unit(self) -> str | None: ...
