"""The database and export: the only code that stores data."""
