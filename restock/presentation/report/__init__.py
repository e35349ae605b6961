"""The HTML report, and the components that the app shares with it."""

from restock.presentation.report.content import Content
from restock.presentation.report.page import is_report, render

__all__ = ["Content", "is_report", "render"]
