"""The parts of a planning run: survey the warehouse, plan block by block, settle, store."""
