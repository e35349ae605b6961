"""What promotions do to demand: their regressors, and effects learnt from past ones."""
