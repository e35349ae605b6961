"""Reading files, the database, and export: the only code that stores data."""
