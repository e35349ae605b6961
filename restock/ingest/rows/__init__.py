"""Reduce a grid to one record a row, and leave out the rows that are no records."""
