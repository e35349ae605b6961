"""How well the engine does: backtest, replay, service record, drift and choice of model."""
