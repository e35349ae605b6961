"""Stock for a single period of random demand."""
