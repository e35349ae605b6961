"""Last stage of a plan, over all lines: settle the orders, give reasons, store them."""
