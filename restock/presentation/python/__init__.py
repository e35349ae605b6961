"""What `recommend` tells a caller who has no terminal and no database to look into."""
