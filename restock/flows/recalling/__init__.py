"""Work a stored run out again, by the code that made it, for the report and for explain."""
