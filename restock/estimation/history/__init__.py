"""From rows of sales to demand per series and period."""
