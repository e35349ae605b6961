"""The demand, levels and orders of a block of items, which any worker can compute."""
