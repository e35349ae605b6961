"""Forecasts changed by what a buyer knows and the sales do not show."""
