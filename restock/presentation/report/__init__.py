"""The HTML report: plain data in, one self-contained page out."""

from restock.presentation.report.content import LIKELY, LINE_COLUMNS, Content
from restock.presentation.report.page import is_report, render

__all__ = ["LIKELY", "LINE_COLUMNS", "Content", "is_report", "render"]
