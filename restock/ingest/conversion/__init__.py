"""Give whole columns their types, by conventions that hold for the column."""
