"""Second stage of a plan: each block's demand, levels and orders, on any worker."""
