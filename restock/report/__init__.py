"""The HTML report: plain data in, one self-contained page out."""

from restock.report.content import LIKELY, LINE_COLUMNS, Content
from restock.report.page import is_report, render

__all__ = ["LIKELY", "LINE_COLUMNS", "Content", "is_report", "render"]
