"""First stage of a plan: what is known of the night, of each line, and of a block of items."""
