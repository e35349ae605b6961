"""Lots and reorder periods when demand is known."""
