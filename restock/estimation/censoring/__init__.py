"""Demand from sales that stock-outs cut short."""
