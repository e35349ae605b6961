"""Many locations: pooled against separate stock, and depots that supply shops."""
