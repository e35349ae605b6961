"""Purchase orders: what was approved, and what became of each line."""
