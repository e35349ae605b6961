"""Reorder rules under random demand, over many periods."""
