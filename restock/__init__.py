"""Turn a sales history into purchase orders."""

import lazy_loader

from restock.numba_cache import ensure_cache_folder as _ensure_cache_folder

_ensure_cache_folder()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
