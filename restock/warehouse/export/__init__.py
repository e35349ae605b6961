"""Orders and levels, written to the user's files and databases."""
