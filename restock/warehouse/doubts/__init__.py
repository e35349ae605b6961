"""The warnings that a careful analyst would give about what has been loaded."""

from restock.warehouse.doubts.calendar import about_calendar
from restock.warehouse.doubts.codes import about_codes
from restock.warehouse.doubts.doubt import Doubt
from restock.warehouse.doubts.recent import load_warnings

__all__ = ["Doubt", "about_calendar", "about_codes", "load_warnings"]
