"""Purchase orders: what was approved, and what became of each line.

A line is written once. Receipts, cancellations and the takeover by an orders file are events
beside it, each stamped with the latest run, so that any kept run can be seen as it was.
"""
