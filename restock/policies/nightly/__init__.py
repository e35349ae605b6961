"""The levels and the order of each night, for arrays of series. Quantities are in steps."""
