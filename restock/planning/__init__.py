"""The planning engine: `prepare` the inputs, then `plan` them. It does no I/O and has no prose."""
