"""Putting input into the database so that loading twice never counts twice, and taking it out."""

from restock.warehouse.loading.command import load
from restock.warehouse.loading.context import ComingItems
from restock.warehouse.loading.marks import mark_ordered, unmark
from restock.warehouse.loading.report import LoadReport
from restock.warehouse.loading.undoing import undo

__all__ = ["ComingItems", "LoadReport", "load", "mark_ordered", "undo", "unmark"]
