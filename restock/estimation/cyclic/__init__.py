"""Trade customers who reorder on a rhythm, on top of the rest of demand."""
