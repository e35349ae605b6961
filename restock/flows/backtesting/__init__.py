"""The parts of a backtest: go back to past nights, score their levels, replay their orders."""
