"""Read cells as codes, numbers, dates, flags and settings.

Histories repeat their values, so each distinct text is read once, in Python, and the answers are
spread over the column.
"""
