"""Pipelines: they read the warehouse, call the engine and store what it returns."""
