"""The warnings that a careful analyst would give about what has been loaded."""

from restock.warehouse.checks.calendar import about_calendar
from restock.warehouse.checks.codes import about_codes
from restock.warehouse.checks.finding import Finding
from restock.warehouse.checks.recent import load_warnings

__all__ = ["Finding", "about_calendar", "about_codes", "load_warnings"]
