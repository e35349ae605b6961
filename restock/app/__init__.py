"""The server behind `restock app`. Its routes are private to its own page.

It changes the database only through the pipelines of `restock.flows`, and holds no connection
between requests, so a nightly run never waits for it.
"""
