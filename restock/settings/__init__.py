"""Settings, from options and from restock.toml. Standard library only, so it loads at once."""

from restock.settings.config import Config
from restock.settings.inputs import Input
from restock.settings.kinds import KINDS
from restock.settings.loading import LoadOptions, ReadOptions
from restock.settings.planning import Settings
from restock.settings.values import ROW_SETTINGS, Cost

__all__ = [
    "KINDS",
    "ROW_SETTINGS",
    "Config",
    "Cost",
    "Input",
    "LoadOptions",
    "ReadOptions",
    "Settings",
]
