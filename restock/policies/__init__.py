"""Distributions, costs and targets in, decisions out."""
